"""The `Variant` of a problem with outliers."""

from __future__ import annotations

import math

import numpy as np

from ..._base.types import NO_SITES
from ..._engine import SavesNoTrees, Subproblem
from .cell_prices import CellPriceTuning
from .incumbent import Incumbent
from .rough import RoughSubproblem
from .subproblem import PartialSubproblem


class Outliers(Incumbent, SavesNoTrees):
    """Asks partial covering questions. They drop dominated sites, but no clients."""

    def subproblem(self, radius: float) -> Subproblem:
        witnesses = self.witnesses
        if witnesses.must_wait and self.radius < math.inf:
            return RoughSubproblem(self, radius)
        if not len(witnesses.clients):
            _, costs = self.problem.native.trips(self.centers, self.run.control)
            witnesses.learn(costs, radius, NO_SITES)
        return PartialSubproblem(self, np.union1d(witnesses.clients, self.dual.priced), radius)

    def relaxation(self, radius: float) -> Subproblem:
        is_early = self.witnesses.are_many and not self.pools.is_fair
        if self.radius < math.inf and (is_early or self.cell_prices.suits):
            aim = self.cell_prices.aim or CellPriceTuning.first_aim * self.radius
            return RoughSubproblem(self, aim if self.run.bound < aim < self.radius else radius)
        clients = self.witnesses.clients if self.witnesses.complete else self.dual.clients()
        return PartialSubproblem(self, clients, radius, for_bound=True)

    def close(self) -> None:
        self.run.witnesses = self.witnesses.clients
