"""The MILP of one radius, for HiGHS."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import Floats, Positions
from ..._model.loads import capacities
from ..._model.problem import Problem
from ..._runtime.highs import NO_HEURISTICS, Columns, Highs, PausingMilp, Rows, Verdict
from ..._runtime.run import Run


class MilpTuning:
    patterns_per_client: float = 20
    """A site with more patterns for each client in its reach gets assignment variables."""
    root_call_work: float = 4000
    """Steps that HiGHS takes for each nonzero between two callbacks at its root."""
    tree_call_work: float = 300
    """Steps that HiGHS takes for each nonzero between two callbacks in its tree."""


def _rows(start: NDArray[np.int32], index: NDArray[np.int32], value: Floats, upper: Floats) -> Rows:
    return Rows(start, index, value, np.full(len(upper), -np.inf), upper)


class PlanMilp:
    """Its rows are rounded in HiGHS's favour, so a "no" holds, and a plan is checked exactly."""

    def __init__(
        self, problem: Problem, run: Run, reach: _native.Reach, prices: _native.KnapsackBound
    ) -> None:
        self._problem, self._run = problem, run
        self._model = _native.PlanModel(reach, prices, MilpTuning.patterns_per_client, run.control)
        costs, rows = self._model.costs(), _rows(*self._model.rows())
        width = len(costs)
        self.shape = len(rows), width, len(rows.index)
        self.assignment: Positions | None = None
        self._milp = None
        # An empty row with a negative bound is a client that the prices leave no site for.
        if not np.any((np.diff(rows.start) == 0) & (rows.upper < 0)):
            columns = Columns(costs, np.zeros(width), np.ones(width), np.ones(width, np.bool_))
            options = {**NO_HEURISTICS, "objective_target": problem.free + 0.5}
            self._highs = Highs(columns, rows, options)
            self._milp = self._start()

    def advance(self, work: float) -> bool:
        """Go on for about `work` steps. True once `assignment` is a plan, or provably None.

        With a thread to spare, HiGHS goes on meanwhile until it is told to `pause`.
        """
        if self._milp is None:
            return True
        run = self._run
        answer = self._milp.advance(work, in_background=run.control.threads > 1)
        if answer is None:
            return False
        run.counters.update(milp_solves=1, nodes=answer.nodes, pivots=answer.pivots)
        if answer.verdict is Verdict.INFEASIBLE:
            return True
        if answer.values is None:
            raise _native.Stopped
        chosen = np.flatnonzero(answer.values > 0.5)
        assignment = self._model.assignment(chosen)
        if capacities(self._problem).admit(assignment):
            self.assignment = assignment
            return True
        cuts = _rows(*self._model.cover_inequalities(chosen))
        if not len(cuts):
            raise PCenterError("HiGHS left a client without a site")
        self._highs.add_rows(cuts)
        self._milp = self._start()
        return False

    def _start(self) -> PausingMilp:
        size = self.shape[2]
        work = MilpTuning.root_call_work * size, MilpTuning.tree_call_work * size
        return PausingMilp(self._highs, self._run.control, *work)

    def pause(self) -> None:
        if self._milp is not None:
            self._milp.pause()

    def close(self) -> None:
        if self._milp is not None:
            self._milp.abandon()
