"""The incumbent of a problem with outliers, and the heuristic that improves it."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from ... import _native
from ..._base.types import NO_SITES, Positions
from ..._engine.schedule import ScheduleTuning
from ..._model.conditions import Reductions
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work, steps
from .cell_prices import CellPrices
from .pools import PoolSearch
from .separation import DualWitnesses
from .witnesses import Witnesses


class IncumbentTuning:
    rest_ratio: float = 1.6
    """After an epoch without gain, the heuristic rests until the work has grown by this factor."""
    most_unit: float = 4e6
    """Annealing touches little of a large question, so its unit has this limit."""
    most_widenings: int = 5
    """An LP that new witnesses could help is repeated at most this often in a row."""


def unit_of(question: _native.PartialCover) -> float:
    height, _, size = question.shape
    return min(2 * size + Work.row * (height + 1), IncumbentTuning.most_unit)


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
        self.cell_prices, self.pools = CellPrices(self.witnesses), PoolSearch(self.witnesses)
        self.centers, self.radius = start, math.inf
        self._widened = 0
        self._before_epoch = math.inf
        """The radius before the heuristic's present epoch."""
        self._rest_until = 0.0
        """After an epoch without gain the heuristic waits until the run has done this much work."""
        with run.phase("start"):
            self.consider(start)
            if self.witnesses.are_many:
                with suppress(_native.Stopped):
                    self.consider(self.pools.scattered())

    def consider(self, centers: Positions) -> None:
        """Complete and polish `centers`, and keep them if they are the best yet."""
        native, control = self.problem.native, self.run.control
        centers = self.problem.with_spare_centers(centers, control)
        if not self.witnesses.are_many:
            centers = self.allowance.recenter(native, centers, control)
        self._offer(centers, self.problem.radius(centers, control))

    def _offer(self, centers: Positions, radius: float) -> None:
        if radius <= self.radius:
            self.centers, self.radius = centers, radius

    @property
    def can_improve(self) -> bool:
        is_rested = self.run.work >= self._rest_until
        return is_rested and not self.witnesses.complete and 0 < self.radius < math.inf

    def improve(self) -> None:
        """Search on a sample of the clients and a pool of the sites, which is cheap at any size."""
        hints = np.flatnonzero(self.cell_prices.fractions)
        self._offer(*self.pools.step(self.centers, self.radius, hints))
        if self.pools.is_between_epochs:
            self.consider(self.centers)
            if self.radius == self._before_epoch:
                self._rest_until = (
                    IncumbentTuning.rest_ratio * self.run.work + ScheduleTuning.trial_work
                )
            self._before_epoch = self.radius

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
        widens = lack > gap and self._widened < IncumbentTuning.most_widenings
        self._widened = widens * (self._widened + 1)
        return widens
