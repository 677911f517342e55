"""`solve`: checks the arguments, runs a method and builds the result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _arguments, _engine, _paper
from ._errors import InputError
from ._instance import as_instance
from ._outcome import conclude
from ._problem import Problem
from ._progress import Watcher, watching
from ._result import Result
from ._run import Run


def solve(
    instance: Any,
    p: int | None = None,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Watcher = False,
    initial: Iterable[Any] | None = None,
    method: str = "auto",
    formulation: str | None = None,
    bounds: tuple[float, float] | None = None,
    prover: str = "auto",
    certificate: bool = False,
) -> Result:
    """Open p sites so that the farthest client is as near as can be.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix as `Instance.from_matrix` takes it.
    p
        How many sites to open. It may be left out if the instance's file gave one.
    time_limit
        Wall-clock seconds for the whole call. The best solution and bound so far come back.
    gap
        Stop once ``(radius - lower_bound) / radius`` is at most this.
    threads
        All usable cores when None. With 1, equal input and `seed` give an identical result.
    seed
        Seeds the search.
    progress
        True shows live bounds on stderr. A callable gets a `Progress` at each improvement.
    initial
        At most p sites to start from. The result is never worse.
    method
        ``"auto"``, or from Ales and Elloumi ``"two-step"`` (their Algorithm 1) or ``"direct"``
        (one MILP).
    formulation
        The model for those two methods: P1, P2, P2', P3, P4, CP1 (the default) or CP2. Naming one
        without a method means ``"two-step"``.
    bounds
        ``(lb, ub)`` to start those two methods from. Wrong bounds never give a wrong answer.
    prover
        Who closes the gap in ``"auto"``: ``"highs"``, ``"native"``, or whichever suits.
    certificate
        Attach a proof that `pcenter.verify` checks.

    Raises
    ------
    InputError
        An argument is wrong.
    InfeasibleError
        No p sites reach every client.
    Interrupted
        Ctrl-C was pressed; its ``result`` holds the best so far.

    Examples
    --------
    >>> solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
    Result(status='optimal', radius=5.0, lower_bound=5.0, centers=[1])
    """
    run = Run(
        _arguments.seconds(time_limit),
        _arguments.thread_count(threads),
        _arguments.non_negative("gap", gap),
        _arguments.whole_number("seed", seed, 0) % 2**64,
        _arguments.flag("certificate", certificate),
    )
    method = _arguments.one_of("method", method, ("auto", "two-step", "direct"))
    prover = _arguments.one_of("prover", prover, ("auto", "highs", "native"))
    if method == "auto" and formulation is not None:
        method = "two-step"
    if method == "auto" and bounds is not None:
        raise InputError('bounds needs method="two-step" or "direct"')
    if method != "auto" and (certificate or prover != "auto"):
        name = "certificate" if certificate else "prover"
        raise InputError(f'{name} is not supported with method="{method}"; use method="auto"')
    if certificate and prover == "highs":
        raise InputError('certificate is not supported with prover="highs", which leaves no proof')
    instance = as_instance(instance)
    if p is None and instance.p is None:
        raise InputError("p is missing: say how many sites to open")
    p = _arguments.whole_number("p", instance.p if p is None else p, 1)
    problem = Problem(instance, p, run.control)
    start = np.setdiff1d(instance._sites.select("initial", initial), problem.fixed)
    if len(start) > problem.free:
        raise InputError(f"initial has {len(start)} sites, but only {problem.free} may open")

    def work() -> None:
        if len(start):
            run.offer(start, problem.radius(start, run.control))
        if method == "auto":
            _engine.minimise_radius(problem, run, start, prover)
        else:
            _paper.minimise_radius(problem, run, method, formulation, bounds)

    with watching(progress) as watcher:
        run.execute(work, watcher)
    return conclude(problem, run, method)
