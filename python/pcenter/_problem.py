"""An instance with p and the planner's conditions: what every method solves."""

from __future__ import annotations

import numpy as np

from . import _native
from ._instance import Instance
from ._types import Floats, Positions

NO_SITES: Positions = np.empty(0, np.int64)


class Problem:
    """Open `free` of the usable sites, so that the largest cost is least.

    `native` folds weights, fixed sites and forbidden sites into its costs, so methods see a plain
    p-center problem. To them, "centers" never includes the fixed sites.
    """

    def __init__(
        self,
        instance: Instance,
        p: int,
        control: _native.Control,
        *,
        fixed: Positions = NO_SITES,
        forbidden: Positions = NO_SITES,
        weights: Floats | None = None,
    ) -> None:
        self.instance = instance
        self.p = p
        self.fixed = fixed
        self.forbidden = forbidden
        self.weights = weights
        self.free = min(p, instance.shape[1] - len(forbidden)) - len(fixed)
        self.native = _native.Problem(instance._source.native, weights, fixed, forbidden, control)

    def usable(self) -> Positions:
        """The sites that are neither fixed nor forbidden."""
        sites = np.arange(self.instance.shape[1], dtype=np.int64)
        return np.delete(sites, np.concatenate([self.fixed, self.forbidden]))

    def radius(self, centers: Positions, control: _native.Control) -> float:
        """The objective, recomputed from the data."""
        return self.native.radius(centers, control)
