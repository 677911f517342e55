"""`solve`: checks the arguments, runs a method and builds the result."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .._base import arguments
from .._base.errors import PCenterWarning
from .._base.files import PathLike
from .._instance import as_instance, as_p
from .._model.conditions import Conditions, Keywords, takes_conditions
from .._model.problem import Problem
from .._result import Result
from .._runtime.progress import Watcher, watching
from .._runtime.run import Run
from .._search.method import Method
from .._search.outcome import conclude

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from typing_extensions import Unpack


@takes_conditions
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
    tie_break: str | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    **conditions: Unpack[Keywords],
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
        All usable cores when None. With 1 and no `executor`, equal input and `seed` give an
        identical result.
    seed
        Seeds the search.
    progress
        True shows live bounds on stderr. A callable gets a `Progress` at each improvement.
    initial
        At most p sites to start from. The result is never worse; with `capacity`, than the best
        assignment to them that a short search finds.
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
    fixed
        Sites that are open already, as labels or a boolean mask. They count toward p.
    forbidden
        Sites that may not open, likewise.
    weights
        For each client; the radius becomes the largest ``weight * distance``. An array in client
        order, or a mapping or Series matched by label.
    demand
        For each client, likewise; 1 each by default. It counts in `outliers`, in `capacity` and in
        the mean.
    outliers
        How much demand may lie beyond the radius. With 0, every client counts.
    backup
        How many further open sites each client needs within the radius: one number, or one for
        each client.
    exempt_centers
        A client that is itself an open site, by its label, needs no backup.
    quotas
        Pairs ``(sites, k)``: at least k of these sites open.
    capacity
        The demand that a site can serve: one number, or one for each site. Each client goes whole
        to one open site, which need not be its nearest.
    tie_break
        ``"mean"``: of the choices with the best radius, the one with the least mean distance.
    executor
        A `concurrent.futures.Executor` whose workers share a long proof, such as Dask's
        ``client.get_executor()``. It is left running.
    checkpoint
        A file to save the run in now and then. If it exists, the run goes on from it.

    Raises
    ------
    InputError
        An argument is wrong.
    InfeasibleError
        No p sites reach every client under these conditions.
    Interrupted
        Ctrl-C was pressed; its ``result`` holds the best so far.

    Examples
    --------
    >>> solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
    Result(status='optimal', radius=5.0, lower_bound=5.0, centers=[1])
    >>> solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1, forbidden=[1], outliers=1).outliers
    [2]
    """
    how = Method(gap, threads, seed, method, formulation, bounds, prover, certificate, tie_break)
    time_limit = arguments.seconds(time_limit)
    run = how.new_run(time_limit)
    instance = as_instance(instance)
    p = as_p(instance, p)
    given = Conditions.of(instance, conditions, "solve")
    how.check(given, executor is not None, checkpoint is not None)
    problem = Problem(instance, p, run.control, given)
    start, saved = problem.start(initial), None
    with watching(progress) as watcher, _sharing(executor, run):
        if checkpoint is not None:
            from .._search.checkpoint import Checkpoint

            saved = Checkpoint(checkpoint, problem, run)
            saved.restore()
        tie = how.apply(problem, run, start, time_limit, watcher, saved)
    return conclude(problem, run, how.name, tie)


@contextmanager
def _sharing(executor: Executor | None, run: Run) -> Iterator[None]:
    if executor is None:
        yield
        return
    from .._runtime.dispatch import Dispatcher

    arguments.executor(executor)
    dispatcher = run.dispatcher = Dispatcher(executor, run.control)
    try:
        yield
    finally:
        dispatcher.close()
    run.counters.update(dispatcher.counters)
    if dispatcher.failure is not None and not run.interrupted:
        message = f"the executor failed with {dispatcher.failure!r}; the proof went on without it"
        warnings.warn(message, PCenterWarning, stacklevel=4)
