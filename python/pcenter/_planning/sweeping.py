"""`sweep`: the best radius for each of several values of p."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .. import _native
from .._base import arguments
from .._base.errors import InputError, Interrupted
from .._instance import as_instance
from .._model.conditions import Conditions, Keywords, takes_conditions
from .._model.infeasibility import infeasible
from .._result import Result, Status
from .._runtime.progress import Watcher, watching
from .._search.method import Method
from .sweep_state import SweepState

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Sequence[Result]):
    """One `Result` for each p, in the order asked for. Frozen and picklable."""

    _results: tuple[Result, ...]

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> Sweep: ...
    def __getitem__(self, index: int | slice) -> Result | Sweep:
        return Sweep(self._results[index]) if isinstance(index, slice) else self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def to_dict(self) -> dict[str, Any]:
        """``{"results": [...]}``, with `Result.to_dict` of each."""
        return {"results": [result.to_dict() for result in self]}

    def to_frame(self) -> Any:
        """A pandas frame with one row for each p."""
        from .._report.files.tables import sweep_frame

        return sweep_frame(self._results)

    def plot(self, ax: Any = None) -> Any:
        """Draw the radius against p, and return the `Axes`."""
        from .._report.plots.figures import plot_sweep

        return plot_sweep(self._results, ax)

    def _repr_html_(self) -> str:
        from .._report.html.notebook import sweep_html

        return sweep_html(self._results)

    def __repr__(self) -> str:
        lines = [f"  p={r.p}: radius={r.radius!r}, status={r.status.value!r}\n" for r in self]
        return f"Sweep(\n{''.join(lines)})"


@takes_conditions
def sweep(
    instance: Any,
    ps: Iterable[int],
    *,
    executor: Executor | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Watcher = False,
    method: str = "auto",
    formulation: str | None = None,
    prover: str = "auto",
    certificate: bool = False,
    tie_break: str | None = None,
    **conditions: Unpack[Keywords],
) -> Sweep:
    """Solve for several values of p, each with the help of the others.

    The radii never rise with p, even in a sweep that is cut short. A p too small to reach every
    client gets a result with the status ``"infeasible"``.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    ps
        The values of p, each once.
    executor
        A `concurrent.futures.Executor` to spread the work over, such as a process pool or
        Dask's ``client.get_executor()``. It is left running.
    time_limit
        Wall-clock seconds for the whole sweep.
    threads
        With an executor, the threads of each task, and 1 when None.
    progress
        As for `solve`, for one p after the other. It is not supported with an executor.
    gap, seed, method, formulation, prover, certificate, tie_break
        As for `solve`.
    fixed, forbidden, weights, demand, outliers, backup, exempt_centers, quotas, capacity
        As for `solve`.

    Raises
    ------
    InfeasibleError
        Even the largest p does not reach every client.
    Interrupted
        Ctrl-C was pressed; its ``result`` is the `Sweep` so far.

    Examples
    --------
    >>> [result.radius for result in sweep([[0, 4, 9], [4, 0, 5], [9, 5, 0]], range(1, 4))]
    [5.0, 4.0, 0.0]
    """
    if executor is not None:
        arguments.executor(executor)
        if progress is not False and progress is not None:
            raise InputError("progress is not supported with an executor")
        threads = 1 if threads is None else threads
    how = Method(gap, threads, seed, method, formulation, None, prover, certificate, tie_break)
    clock = _native.Control(arguments.seconds(time_limit), how.threads)
    counts = _counts(ps)
    instance = as_instance(instance)
    how.check(given := Conditions.of(instance, conditions, "sweep"))
    state = SweepState(instance, given, how, sorted(counts), clock)
    with watching(progress) as watcher:
        try:
            state.reserve_time_for_results()
            if executor is None:
                state.work(watcher)
            else:
                from .executor import distribute

                distribute(state, executor)
        except KeyboardInterrupt:
            state.interrupted = True
    by_p = state.results()
    if by_p[max(counts)].status is Status.INFEASIBLE:
        raise infeasible(state.problem.with_p(max(counts)), clock)
    results = Sweep(tuple(by_p[p] for p in counts))
    if state.interrupted:
        raise Interrupted(results)
    return results


def _counts(ps: Any) -> list[int]:
    if isinstance(ps, str | bytes) or not np.iterable(ps):
        raise InputError(f"ps must be a sequence of integers, such as range(1, 11), not {ps!r}")
    counts: dict[int, None] = {}
    for value in ps:
        p = arguments.whole_number("each of ps", value, 1)
        if p in counts:
            raise InputError(f"ps lists {p} more than once")
        counts[p] = None
    if not counts:
        raise InputError("ps is empty: name at least one p")
    return list(counts)
