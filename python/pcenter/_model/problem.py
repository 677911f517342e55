"""An instance with p and the planner's conditions: what every method solves."""

from __future__ import annotations

import copy
from itertools import combinations
from typing import Any

import numpy as np

from .. import _native
from .._base.errors import InputError
from .._base.types import Floats, Positions, Quota
from .._instance import Instance
from .conditions import refuse_forbidden

NO_SITES: Positions = np.empty(0, np.int64)


class Problem:
    """Open `free` of the usable sites, so that the largest cost is least.

    `native` folds weights, fixed sites and forbidden sites into its costs, so methods see a plain
    p-center problem. To them, "centers" never includes the fixed sites. With backup or quotas,
    a client's cost is that of the last center that it needs, and a radius is infinite while a quota
    is unmet. Outliers and capacities change the question itself, and have variants of their own.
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
        demand: Floats | None = None,
        outliers: float = 0.0,
        backup: Positions | None = None,
        own_sites: Positions | None = None,
        quotas: tuple[Quota, ...] = (),
        capacity: Floats | None = None,
    ) -> None:
        self.instance = instance
        self.fixed = fixed
        self.forbidden = forbidden
        self.weights = weights
        self.demand = demand
        self.outliers = outliers
        self.backup = backup
        self.own_sites = own_sites
        """With `exempt_centers`, the site that each client is, or -1."""
        self.quotas = quotas
        self.capacity = capacity
        self._refuse_combinations()
        self._set_p(p)
        needs = (backup, own_sites, quotas) if self.is_multicover else None
        distances = instance._source.native
        self.native = _native.Problem(distances, weights, fixed, forbidden, control, needs)
        self.allowance = None
        if outliers:
            amounts = np.ones(instance.shape[0]) if demand is None else demand
            self.allowance = _native.Allowance(amounts, outliers)
            if self.allowance.excuses_everyone:
                raise InputError(
                    f"outliers must be less than the total demand of {amounts.sum():g}, "
                    f"not {outliers:g}"
                )
        self.capacities = None if capacity is None else self._exact_capacities(capacity)

    def _exact_capacities(self, capacity: Floats) -> _native.Capacities:
        demand = np.ones(self.instance.shape[0]) if self.demand is None else self.demand
        try:
            return _native.Capacities(self.native, demand, capacity)
        except ValueError:
            raise InputError(
                "demand and capacity span too many orders of magnitude to be compared exactly; "
                "round the smallest to 0"
            ) from None

    @property
    def is_multicover(self) -> bool:
        """Whether some covering row may need more than one site, or is not a client's."""
        return not {"backup", "quotas"}.isdisjoint(self.extensions)

    @property
    def extensions(self) -> list[str]:
        """The keywords in force that take it beyond the plain cover."""
        given = {
            "outliers": self.outliers > 0,
            "backup": self.backup is not None,
            "quotas": any(least for _, least in self.quotas),
            "capacity": self.capacity is not None,
        }
        return [name for name, is_given in given.items() if is_given]

    def _refuse_combinations(self) -> None:
        for pair in combinations(self.extensions, 2):
            if pair != ("backup", "quotas"):
                raise InputError(f"{pair[1]} is not supported with {pair[0]}")

    def _set_p(self, p: int) -> None:
        if len(self.fixed) > p:
            raise InputError(
                f"fixed has {len(self.fixed)} sites, but p is {p}; fixed sites count toward p"
            )
        self.p = p
        self.free = min(p, self.instance.shape[1] - len(self.forbidden)) - len(self.fixed)

    def with_p(self, p: int) -> Problem:
        """The same conditions with another number of centers."""
        other = copy.copy(self)
        other._set_p(p)
        return other

    def with_sites(
        self, fixed: Positions, forbidden: Positions, control: _native.Control
    ) -> Problem:
        """With these sites fixed and forbidden too. The two problems share cached distances."""
        other = copy.copy(self)
        other.fixed = np.union1d(self.fixed, fixed)
        other.forbidden = np.union1d(self.forbidden, forbidden)
        other._set_p(self.p)
        other.native = self.native.with_sites(other.fixed, other.forbidden, control)
        if self.capacity is not None:
            other.capacities = other._exact_capacities(self.capacity)
        return other

    def with_open(self, sites: Positions, control: _native.Control) -> Problem:
        """Under capacities: these sites and the fixed ones are open, and no others may be."""
        fixed = np.union1d(sites, self.fixed)
        given: dict[str, Any] = {"weights": self.weights, "demand": self.demand}
        return Problem(
            self.instance, len(fixed), control, fixed=fixed, capacity=self.capacity, **given
        )

    def usable(self) -> Positions:
        """The sites that are neither fixed nor forbidden."""
        sites = np.arange(self.instance.shape[1], dtype=np.int64)
        return np.delete(sites, np.concatenate([self.fixed, self.forbidden]))

    def costs(self, distances: Floats) -> Floats:
        """Weight × distance. No route stays no route under a weight of 0."""
        if self.weights is None:
            return distances
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(distances == np.inf, np.inf, self.weights * distances)

    def radius(self, centers: Positions, control: _native.Control) -> float:
        """The objective, recomputed from the data. It ignores capacities."""
        if self.allowance is None:
            return self.native.radius(centers, control)
        return self.allowance.radius(self.native.trips(centers, control)[1])

    def start(self, initial: Any) -> Positions:
        """The centers that the argument `initial` names. Fixed sites are open anyway."""
        if initial is None:
            return NO_SITES
        sites = self.instance._sites
        start = np.setdiff1d(sites.select("initial", initial), self.fixed)
        refuse_forbidden(self.instance, "initial", start, self.forbidden)
        if len(start) > self.free:
            besides = " besides the fixed ones" if len(self.fixed) else ""
            raise InputError(
                f"initial has {len(start)} sites{besides}, but only {self.free} may open"
            )
        return start
