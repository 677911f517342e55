"""The only module that talks to highspy. It checks every status, since highspy never raises."""

from __future__ import annotations

import atexit
import enum
import errno
import math
import os
import threading
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._base.errors import PCenterError
from .._base.types import Floats, Positions

_ROWWISE = 2
_MINIMISE = 1
_FEASIBLE = 2
_GRACE_SECONDS = 0.15
_POLL_SECONDS = 0.02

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


def one_row(columns: Positions, lower: float, upper: float, values: Floats | None = None) -> Rows:
    values = np.ones(len(columns)) if values is None else values
    start = np.array([0, len(columns)], np.int32)
    return Rows(start, columns.astype(np.int32), values, np.array([lower]), np.array([upper]))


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
    size: int = 0
    """The model's rows and columns together."""


Watcher = Callable[[Floats | None, float], bool]
"""Hears of a running MILP: a better solution if there is one, and the bound. True ends it."""


class _News:
    """Carries a MILP's progress to the waiting thread, since HiGHS's own may be left behind."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._solutions: list[Floats] = []
        self.bound = -math.inf
        self.enough = False

    def hear_solution(self, event: Any) -> None:
        self._solutions.append(np.array(event.data_out.mip_solution))

    def deliver(self) -> None:
        while self._solutions:
            self._watcher(self._solutions.pop(0), -math.inf)
        self.enough |= self._watcher(None, self.bound)


_Listener = Callable[[Any], None]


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
        self._has_failed = False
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

    def write(self, path: Path, column_names: list[str], row_names: list[str]) -> None:
        """Write the model as MPS or LP, by the suffix of `path`."""
        model = self._highs.getLp()
        if model.offset_ != 0 or not np.any(model.col_cost_):
            # Solvers differ on a constant's sign in MPS, and GLPK's LP format has neither a
            # constant nor an empty objective. All agree on a variable that is fixed.
            cost, value = (model.offset_, 1.0) if model.offset_ else (1.0, 0.0)
            no_rows = 0, np.empty(0, np.int32), np.empty(0)
            self._check(self._highs.addCol(cost, value, value, *no_rows), "add a column")
            model, column_names = self._highs.getLp(), [*column_names, "constant"]
            model.offset_ = 0.0
        model.col_names_, model.row_names_ = column_names, row_names
        model.model_name_ = "pcenter"
        self._check(self._highs.passModel(model), "name the model")
        self._check(self._highs.writeModel(os.fsencode(path)), "write the model")
        # HiGHS reports success on a full disk.
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 16))
            if file.read().split()[-1:] not in ([b"ENDATA"], [b"end"]):
                raise OSError(errno.EIO, "the file was cut short; is the disk full?")

    def solve(self, control: _native.Control, watcher: Watcher | None = None) -> Answer:
        """Solve within the control's deadline. Once that has passed, the object is spent.

        Only a MILP calls `watcher`, and does so in the caller's thread.
        """
        news = _News(watcher) if watcher and self._is_mip else None

        def poll(event: Any) -> None:
            if news:
                news.bound = event.data_out.mip_dual_bound
            event.interrupt(control.stopped or bool(news and news.enough))

        worker = self._start(control, poll, news.hear_solution if news else None)
        while worker.is_alive() and not control.stopped:
            worker.join(_POLL_SECONDS)
            if news:
                news.deliver()
        return self._finish(worker)

    def _start(
        self,
        control: _native.Control,
        poll: _Listener,
        hear_solution: _Listener | None,
        end: Callable[[], None] = lambda: None,
    ) -> threading.Thread:
        """Run in a fresh thread, which can be left behind: presolve hears no interrupt."""
        control.check()
        highs, remaining = self._highs, control.remaining
        if remaining is not None:
            # An LP's limit counts all runs of the object, a MILP's only this one.
            spent = 0.0 if self._is_mip else highs.getRunTime()
            self.set_option("time_limit", spent + remaining)
        hooks = [(highs.cbMipInterrupt if self._is_mip else highs.cbSimplexInterrupt, poll)]
        if hear_solution:
            hooks.append((highs.cbMipImprovingSolution, hear_solution))
        self._has_failed = True

        def work() -> None:
            for hook, listener in hooks:
                hook.subscribe(listener)
            try:
                self._has_failed = highs.run() == self._library.HighsStatus.kError
            finally:
                end()
            for hook, listener in hooks:
                hook.unsubscribe(listener)

        worker = threading.Thread(target=work, name="pcenter-highs", daemon=True)
        _RUNNING[worker] = control
        worker.start()
        return worker

    def _finish(self, worker: threading.Thread) -> Answer:
        worker.join(_GRACE_SECONDS)
        if worker.is_alive():
            raise _native.Stopped
        if self._has_failed:
            raise PCenterError(f"HiGHS failed ({self._highs.getModelStatus().name})")
        return self._answer()

    def _answer(self) -> Answer:
        status = self._highs.getModelStatus().name
        info = self._highs.getInfo()
        size = self._highs.getNumRow() + self._highs.getNumCol()
        work = max(info.mip_node_count, 0), max(info.simplex_iteration_count, 0), size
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


class PausingMilp:
    """One solve that waits inside its callback between turns, and so keeps its tree.

    Its work is told from its callbacks, each worth `root_work` or `tree_work`, so that runs repeat.
    """

    def __init__(
        self, highs: Highs, control: _native.Control, root_work: float, tree_work: float
    ) -> None:
        self._highs, self._control, self._call_work = highs, control, (root_work, tree_work)
        self._condition = threading.Condition()
        self._allowed = self._spent = 0.0
        self._has_ended = self._is_abandoned = False
        self._worker: threading.Thread | None = None

    def advance(self, work: float, in_background: bool) -> Answer | None:
        """The answer, if there is one after `work` more steps, or in the background, by now."""
        with self._condition:
            before = self._spent
            self._allowed = math.inf if in_background else self._allowed + work
            if self._worker is None:
                self._worker = self._highs._start(self._control, self._poll, None, self._end)
            self._condition.notify_all()
            while not (in_background or self._spent > self._allowed or self._is_over):
                self._condition.wait(_POLL_SECONDS)
            if not in_background:
                self._control.count(int(self._spent - before))
        if not self._has_ended:
            return None
        self._worker.join()
        return self._highs._finish(self._worker)

    def pause(self) -> None:
        with self._condition:
            self._allowed = min(self._allowed, self._spent)

    def abandon(self) -> None:
        with self._condition:
            self._is_abandoned = True
            self._condition.notify_all()

    @property
    def _is_over(self) -> bool:
        return self._is_abandoned or self._has_ended or self._control.stopped

    def _poll(self, event: Any) -> None:
        with self._condition:
            self._spent += self._call_work[event.data_out.mip_node_count > 0]
            while self._spent > self._allowed and not self._is_over:
                self._condition.notify_all()
                self._condition.wait(_POLL_SECONDS)
        event.interrupt(self._is_over)

    def _end(self) -> None:
        with self._condition:
            self._has_ended = True
            self._condition.notify_all()


_RUNNING: weakref.WeakKeyDictionary[threading.Thread, _native.Control] = weakref.WeakKeyDictionary()


@atexit.register
def _wait_for_highs() -> None:
    """HiGHS aborts the process if it calls back into an interpreter that is shutting down."""
    for worker, control in list(_RUNNING.items()):
        if worker.is_alive():
            control.cancel()
            worker.join()
