"""The only module that talks to highspy. It checks every status, since highspy never raises."""

from __future__ import annotations

import atexit
import enum
import math
import threading
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import PCenterError
from ._types import Floats

_ROWWISE = 2
_MINIMISE = 1
_FEASIBLE = 2
_GRACE_SECONDS = 0.15

_DEFAULTS: Mapping[str, bool | int | float | str] = {
    "output_flag": False,
    # More threads give little on these models, and make a forked child hang.
    "threads": 1,
    "mip_rel_gap": 0.0,
    # It overruns time limits by many seconds on large covers.
    "mip_heuristic_run_feasibility_jump": False,
}

NO_HEURISTICS: Mapping[str, bool | int | float | str] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""Options for a MILP whose best solution is probably known already."""


@dataclass(frozen=True)
class Rows:
    """The constraints ``lower <= A x <= upper``, with A in CSR form."""

    start: NDArray[np.int32]
    index: NDArray[np.int32]
    value: Floats
    lower: Floats
    upper: Floats

    def __post_init__(self) -> None:
        # highspy reads past the end of short arrays, and wraps wide indices in silence.
        if not (
            self.start.dtype == self.index.dtype == np.int32
            and len(self.start) - 1 == len(self.lower) == len(self.upper)
            and self.start[-1] == len(self.index) == len(self.value)
        ):
            raise PCenterError("internal error: malformed rows for HiGHS")

    def __len__(self) -> int:
        return len(self.lower)


@dataclass(frozen=True)
class Columns:
    """The variables of a minimisation."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]

    def __post_init__(self) -> None:
        if not len(self.cost) == len(self.lower) == len(self.upper) == len(self.integer):
            raise PCenterError("internal error: malformed columns for HiGHS")

    def __len__(self) -> int:
        return len(self.cost)


class Verdict(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()
    """A limit or a target ended the solve. That is never evidence of infeasibility."""


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    values: Floats | None = None
    """A feasible solution, if there is one."""
    objective: float = math.inf
    bound: float = -math.inf
    """A bound on the objective, good to HiGHS's tolerances."""
    duals: Floats | None = None
    nodes: int = 0
    pivots: int = 0


class Highs:
    """One LP or MILP. An LP keeps its basis between solves."""

    def __init__(
        self,
        columns: Columns,
        rows: Rows,
        options: Mapping[str, bool | int | float | str] | None = None,
        offset: float = 0.0,
    ) -> None:
        # Imported late: most solves never need it, and it can clash with ortools.
        import highspy

        self._library: Any = highspy
        self._highs: Any = self._library.Highs()
        self._is_mip = bool(columns.integer.any())
        for name, value in {**_DEFAULTS, **(options or {})}.items():
            self.set_option(name, value)
        status = self._highs.passModel(
            *(len(columns), len(rows), len(rows.index), _ROWWISE, _MINIMISE, offset),
            *(columns.cost, columns.lower, columns.upper),
            *(rows.lower, rows.upper, rows.start, rows.index, rows.value),
            columns.integer.astype(np.int32),
        )
        self._check(status, "load the model")

    def _check(self, status: Any, action: str) -> None:
        # A warning counts too: it is how HiGHS says that it dropped coefficients.
        if status != self._library.HighsStatus.kOk:
            raise PCenterError(f"HiGHS could not {action} ({status.name})")

    def set_option(self, name: str, value: bool | int | float | str) -> None:
        self._check(self._highs.setOptionValue(name, value), f"set {name}")

    def add_rows(self, rows: Rows) -> None:
        sizes = (len(rows), rows.lower, rows.upper, len(rows.index))
        self._check(self._highs.addRows(*sizes, rows.start, rows.index, rows.value), "add rows")

    def start_from(self, values: Floats) -> None:
        """Give a MILP a first solution. Adding rows afterwards discards it."""
        index = np.arange(len(values), dtype=np.int32)
        self._check(self._highs.setSolution(len(values), index, values), "take a start")

    def solve(self, control: _native.Control) -> Answer:
        """Solve within the control's deadline. Once that has passed, the object is spent."""
        control.check()
        remaining = control.remaining
        if remaining is not None:
            # An LP's limit counts all runs of the object, a MILP's only this one.
            spent = 0.0 if self._is_mip else self._highs.getRunTime()
            self.set_option("time_limit", spent + remaining)
        self._run(control)
        return self._answer()

    def _run(self, control: _native.Control) -> None:
        """Run in a fresh thread, which can be left behind: presolve hears no interrupt."""
        highs, statuses = self._highs, []
        interrupts = [highs.cbMipInterrupt] if self._is_mip else [highs.cbSimplexInterrupt]

        def poll(event: Any) -> None:
            event.interrupt(control.stopped)

        def work() -> None:
            for interrupt in interrupts:
                interrupt.subscribe(poll)
            statuses.append(highs.run())
            for interrupt in interrupts:
                interrupt.unsubscribe(poll)

        worker = threading.Thread(target=work, name="pcenter-highs", daemon=True)
        _RUNNING[worker] = control
        worker.start()
        while worker.is_alive() and not control.stopped:
            worker.join(0.02)
        worker.join(_GRACE_SECONDS)
        if worker.is_alive():
            raise _native.Stopped
        if not statuses or statuses[0] == self._library.HighsStatus.kError:
            raise PCenterError(f"HiGHS failed ({highs.getModelStatus().name})")

    def _answer(self) -> Answer:
        status = self._highs.getModelStatus().name
        info = self._highs.getInfo()
        work = max(info.mip_node_count, 0), max(info.simplex_iteration_count, 0)
        if status == "kInfeasible":
            return Answer(Verdict.INFEASIBLE, None, math.inf, math.inf, None, *work)
        limits = ("kTimeLimit", "kInterrupt", "kSolutionLimit", "kIterationLimit")
        if status not in ("kOptimal", "kObjectiveTarget", *limits):
            raise PCenterError(f"HiGHS ended without an answer ({status})")
        verdict = Verdict.OPTIMAL if status == "kOptimal" else Verdict.UNFINISHED
        solution = self._highs.getSolution()
        values, objective, bound, duals = None, math.inf, -math.inf, None
        if verdict is Verdict.OPTIMAL or info.primal_solution_status == _FEASIBLE:
            values, objective = np.array(solution.col_value), info.objective_function_value
        if self._is_mip:
            bound = info.mip_dual_bound
        elif verdict is Verdict.OPTIMAL:
            bound, duals = objective, np.array(solution.row_dual)
        return Answer(verdict, values, objective, bound, duals, *work)


_RUNNING: weakref.WeakKeyDictionary[threading.Thread, _native.Control] = weakref.WeakKeyDictionary()


@atexit.register
def _wait_for_highs() -> None:
    """HiGHS aborts the process if it calls back into an interpreter that is shutting down."""
    for worker, control in list(_RUNNING.items()):
        if worker.is_alive():
            control.cancel()
            worker.join()
