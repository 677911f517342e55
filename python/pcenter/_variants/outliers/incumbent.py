"""The incumbent of a problem with outliers, and the heuristic that improves it."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import NO_SITES, Positions
from ..._engine.schedule import ScheduleTuning
from ..._model.conditions import Reductions
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work, steps
from .separation import DualWitnesses
from .witnesses import Witnesses


class SampleTuning:
    first_stride: float = 0.2
    """The share of the radius by which the heuristic first aims lower."""
    least_stride: float = 0.01
    """The smallest share of the radius by which it aims lower."""
    focus_cycle: int = 6
    """Each failure draws the sample more from the farthest clients, in cycles of this length."""
    rest_ratio: float = 1.6
    """After a cycle, the heuristic rests until the run's work has grown by this factor."""
    search: float = 100
    """Units of search on a sample."""
    most_unit: float = 4e6
    """Annealing touches little of a large question, so its unit has this limit."""
    most_widenings: int = 5
    """An LP that new witnesses could help is repeated at most this often in a row."""


def unit_of(question: _native.PartialCover) -> float:
    height, _, size = question.shape
    return min(2 * size + Work.row * (height + 1), SampleTuning.most_unit)


class Incumbent:
    """The best centers, the witnesses, and what one question has learnt for the next."""

    def __init__(
        self, problem: Problem, run: Run, start: Positions = NO_SITES, prover: str = "auto"
    ) -> None:
        problem.conditions.require(Reductions.SITE_DOMINANCE | Reductions.FOLDING)
        assert problem.allowance is not None
        self.problem, self.run, self.allowance = problem, run, problem.allowance
        self.prover, self.hint, self.p = prover, 0.0, problem.free
        self.witnesses = Witnesses(problem, run)
        self.dual = DualWitnesses(self.witnesses)
        self.centers, self.radius = start, math.inf
        self._costs = np.full(problem.instance.shape[0], math.inf)
        self._stride = SampleTuning.first_stride
        self._failures = self._widened = 0
        self._rest_until = 0.0
        """After a cycle of failures the heuristic waits until the run has done this much work."""
        with run.phase("start"):
            self.consider(start)

    def consider(self, centers: Positions) -> None:
        """Complete and polish `centers`, and keep them if they are the best yet."""
        native, control = self.problem.native, self.run.control
        centers = self.problem.with_spare_centers(centers, control)
        centers = self.allowance.recenter(native, centers, control)
        _, costs = native.trips(centers, control)
        radius = self.allowance.radius(costs)
        if radius <= self.radius:
            self.centers, self._costs, self.radius = centers, costs, radius

    @property
    def can_improve(self) -> bool:
        is_rested = self.run.work >= self._rest_until
        return is_rested and not self.witnesses.complete and self.radius < math.inf

    def improve(self) -> None:
        """Search on a sample of the clients, which is cheap at any size."""
        before = self.radius
        radius = max(before * (1 - self._stride), self.run.bound)
        focus = 2 + 2 * (self._failures % SampleTuning.focus_cycle)
        question = self.witnesses.sample(self._costs, radius, focus)
        work = SampleTuning.search * unit_of(question)
        columns, _ = self.anneal(question, self.columns_of_incumbent(question), work)
        self.consider(question.sites()[columns])
        if self.radius > before * (1 - self._stride / 4):
            self._stride = max(self._stride / 2, SampleTuning.least_stride)
            self._failures += 1
            if self._failures % SampleTuning.focus_cycle == 0:
                self._stride = SampleTuning.first_stride
                self._rest_until = (
                    SampleTuning.rest_ratio * self.run.work + ScheduleTuning.trial_work
                )

    def columns_of_incumbent(self, question: _native.PartialCover) -> Positions:
        native, control = self.problem.native, self.run.control
        return question.columns_like(native, self.centers, self.radius, control)

    def anneal(
        self, question: _native.PartialCover, start: Positions, work: float
    ) -> tuple[Positions, bool]:
        seed = int(self.witnesses.rng.integers(2**63))
        return question.anneal(start, steps(work), seed, self.run.control)

    def widens(self, lack: float, gap: float) -> bool:
        """Whether to ask again, after an LP with this `gap` whose answer other clients `lack`."""
        widens = lack > gap and self._widened < SampleTuning.most_widenings
        self._widened = widens * (self._widened + 1)
        return widens
