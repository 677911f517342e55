"""An instance with p and the planner's conditions: what every method solves."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _native
from .._base.errors import InputError, bad_argument
from .._base.types import NO_SITES, Floats, Positions
from .._instance import Instance
from .checks import refuse_forbidden
from .conditions import Conditions, Reductions

_UNCONDITIONAL = Conditions()
SAMPLED_CLIENTS = 64
"""Enough to estimate the number of pairs of a client and a site within a radius."""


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
        conditions: Conditions = _UNCONDITIONAL,
    ) -> None:
        self.instance, self.conditions = instance, conditions
        self._set_p(p)
        needs = conditions.backup, conditions.exempt_centers, conditions.quotas
        self.native = _native.Problem(
            instance._source.native,
            conditions.weights,
            conditions.fixed,
            conditions.forbidden,
            control,
            needs if conditions.is_multicover else None,
        )
        self.allowance = self._exact_allowance() if conditions.outliers else None
        self.capacities = self._exact_capacities()

    @property
    def fixed(self) -> Positions:
        return self.conditions.fixed

    @property
    def demand(self) -> Floats:
        """1 for each client, unless it was given."""
        demand = self.conditions.demand
        return np.ones(self.instance.shape[0]) if demand is None else demand

    def _exact_allowance(self) -> _native.Allowance:
        outliers = self.conditions.outliers
        allowance = _native.Allowance(self.demand, outliers)
        if allowance.excuses_everyone:
            fault = (
                f" must be less than the total demand of {self.demand.sum():g}, not {outliers:g}"
            )
            raise bad_argument("outliers", fault)
        return allowance

    def _exact_capacities(self) -> _native.Capacities | None:
        if self.conditions.capacity is None:
            return None
        try:
            return _native.Capacities(self.native, self.demand, self.conditions.capacity)
        except ValueError:
            raise InputError(
                "demand and capacity span too many orders of magnitude to be compared exactly; "
                "round the smallest to 0"
            ) from None

    def _set_p(self, p: int) -> None:
        if len(self.fixed) > p:
            fault = f" has {len(self.fixed)} sites, but p is {p}; fixed sites count toward p"
            raise bad_argument("fixed", fault)
        self.p = p
        self.free = min(p, self.instance.shape[1] - len(self.conditions.forbidden)) - len(
            self.fixed
        )

    def with_p(self, p: int) -> Problem:
        """The same conditions with another number of centers."""
        other = copy.copy(self)
        other._set_p(p)
        return other

    def with_sites(
        self, fixed: Positions, forbidden: Positions, control: _native.Control
    ) -> Problem:
        """With these sites fixed and forbidden too. The two problems share cached distances."""
        other, fixed = copy.copy(self), np.union1d(self.fixed, fixed)
        forbidden = np.union1d(self.conditions.forbidden, forbidden)
        other.conditions = replace(self.conditions, fixed=fixed, forbidden=forbidden)
        other._set_p(self.p)
        other.native = self.native.with_sites(fixed, forbidden, control)
        other.capacities = other._exact_capacities()
        return other

    def with_open(self, sites: Positions, control: _native.Control) -> Problem:
        """These sites and the fixed ones are open, and no others may be."""
        fixed = np.union1d(sites, self.fixed)
        conditions = replace(self.conditions, fixed=fixed, forbidden=NO_SITES)
        return Problem(self.instance, len(fixed), control, conditions)

    def uncapacitated(self) -> Problem:
        """A relaxation: its bounds hold for this problem too."""
        other = copy.copy(self)
        other.conditions, other.capacities = self.conditions.without(["capacity"]), None
        return other

    def with_spare_centers(self, centers: Positions, control: _native.Control) -> Positions:
        """`centers`, and as many more as may open, farthest first."""
        if len(centers) >= self.free or not self.conditions.allow(Reductions.SPARE_CENTERS):
            return centers
        return self.native.farthest_first(centers, self.free, control)

    def usable(self) -> Positions:
        """The sites that are neither fixed nor forbidden."""
        sites = np.arange(self.instance.shape[1], dtype=np.int64)
        return np.delete(sites, np.concatenate([self.fixed, self.conditions.forbidden]))

    def costs(self, distances: Floats) -> Floats:
        """Weight × distance. No route stays no route under a weight of 0."""
        if self.conditions.weights is None:
            return distances
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(distances == np.inf, np.inf, self.conditions.weights * distances)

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
        refuse_forbidden(self.instance, "initial", start, self.conditions.forbidden)
        if len(start) > self.free:
            besides = " besides the fixed ones" if len(self.fixed) else ""
            raise bad_argument(
                "initial", f" has {len(start)} sites{besides}, but only {self.free} may open"
            )
        return start
