"""Groups of neighbouring clients, for instances with too many pairs to list."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._base.types import Positions
from .incumbent import Incumbent


class Cells:
    """A *cell* is the clients that share their nearest among some sites."""

    def __init__(self, variant: Incumbent) -> None:
        self._problem, self._control, self._rng = variant.problem, variant.run.control, variant.rng
        self._known: dict[int, tuple[Positions, Positions]] = {}

    @cached_property
    def nearest_site(self) -> Positions:
        """Each client's nearest usable site, or any if it reaches none."""
        sites = self._problem.usable()
        return sites[self._problem.native.nearest(sites, self._control)[0]]

    def of(self, per_center: int) -> tuple[Positions, Positions]:
        """Sites that are spread both over space and over the clients, and each client's nearest."""
        if per_center not in self._known:
            problem, control = self._problem, self._control
            count, sites = per_center * problem.p // 2, problem.fixed
            if len(problem.usable()):
                dense = np.unique(self._rng.choice(self.nearest_site, count))
                sites = problem.native.farthest_first(dense, len(dense) + count, control)
            self._known[per_center] = sites, problem.native.nearest(sites, control)[0]
        return self._known[per_center]
