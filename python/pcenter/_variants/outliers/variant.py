"""The `Variant` of a problem with outliers."""

from __future__ import annotations

import numpy as np

from ..._base.types import NO_SITES
from ..._engine import SavesNoTrees
from .incumbent import Incumbent
from .subproblem import PartialSubproblem


class Outliers(Incumbent, SavesNoTrees):
    """Asks partial covering questions. They drop dominated sites, but no clients."""

    def subproblem(self, radius: float) -> PartialSubproblem:
        witnesses = self.witnesses
        if not len(witnesses.clients):
            witnesses.learn(self._costs, radius, NO_SITES)
        return PartialSubproblem(self, np.union1d(witnesses.clients, self.dual.priced), radius)

    def relaxation(self, radius: float) -> PartialSubproblem:
        clients = self.witnesses.clients if self.witnesses.complete else self.dual.clients()
        return PartialSubproblem(self, clients, radius, for_bound=True)

    def close(self) -> None:
        self.run.witnesses = self.witnesses.clients
