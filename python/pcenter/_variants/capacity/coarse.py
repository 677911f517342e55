"""A heuristic for large instances: the local search, on groups of clients and a pool of sites."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ... import _native
from ..._base.types import Positions
from ..._model.loads import ANY_RADIUS, assigned_costs
from ..._parameters import CAPACITY, PARAMETERS
from ..._runtime.run import steps

if TYPE_CHECKING:
    from .variant import Capacitated


class CoarseSearch:
    """Large groups let centers move far, and small ones then let the borders settle."""

    def __init__(self, variant: Capacitated) -> None:
        self._variant, self._problem, self._run = variant, variant.problem, variant.run
        self._control, self._rng = variant.run.control, variant.rng
        self._turn = 0
        """Of the levels, which take turns."""
        self._stride = CAPACITY.first_stride
        self._cells: dict[int, tuple[Positions, Positions]] = {}
        self._floor = self._problem.radius(variant.centers, self._control)
        self._plain_radius = math.inf

    def step(self) -> None:
        variant = self._variant
        self._control.count(PARAMETERS.turn_work)
        if self._try_plain_centers():
            return
        below = min((1 - self._stride) * variant.radius, ANY_RADIUS)
        radius = max(min(below, CAPACITY.floor_ratio * self._floor or below), self._run.lower_bound)
        level = self._turn % len(CAPACITY.groups_per_center)
        is_found = self._search(radius, level, variant.centers, variant.assignment)
        if is_found is None:
            self._floor = radius / CAPACITY.floor_ratio**2
        elif is_found:
            self._stride = min(PARAMETERS.stride_growth * self._stride, CAPACITY.first_stride)
        elif self._floor < radius < below:
            self._floor = radius
        else:
            self._stride /= CAPACITY.stride_decay
            if self._stride < CAPACITY.least_stride:
                self._turn, self._stride = self._turn + 1, CAPACITY.next_stride

    def _search(
        self, radius: float, level: int, centers: Positions, assignment: Positions | None
    ) -> bool | None:
        """Whether it found a plan, or None if the pairs would not fit in memory."""
        variant, problem, control = self._variant, self._problem, self._control
        groups, pool = self._groups(level, assignment), self._pool(centers)
        pairs = variant.count_pairs(np.append(pool, problem.fixed), radius)
        if pairs * (groups.max() + 1) / len(groups) > CAPACITY.pairs_in_memory:
            return None
        reach = variant.capacities.reach(problem.fixed, pool, groups, problem.free, radius, control)
        search = _native.PlanSearch(reach, centers, assignment, int(self._rng.integers(1 << 63)))
        cycles = 1 + self._turn // len(CAPACITY.groups_per_center)
        work = CAPACITY.coarse_search * CAPACITY.pair_unit * reach.num_pairs
        is_found = search.run(steps(cycles * min(work, CAPACITY.longest_coarse_search)), control)
        if is_found:
            self._polish(search.centers(), search.assignment())
        return is_found

    def _try_plain_centers(self) -> bool:
        """Where capacities hardly bind, the plain cover's centers are the best start."""
        variant, plain = self._variant, self._variant.plain
        least = variant.radius / CAPACITY.floor_ratio
        if not least < plain.radius < min(self._plain_radius, variant.radius):
            return False
        self._plain_radius = plain.radius
        sites = np.append(plain.centers, self._problem.fixed)
        variant.take(plain.centers, variant.capacities.greedy(sites, self._control))
        radius = min((plain.radius + variant.radius) / 2, CAPACITY.plain_ratio * plain.radius)
        if radius < variant.radius:
            self._search(radius, len(CAPACITY.groups_per_center) - 1, plain.centers, None)
        return True

    def _polish(self, centers: Positions, assignment: Positions) -> None:
        variant, control = self._variant, self._control
        while True:
            before = variant.radius
            variant.take(centers, assignment)
            if variant.radius >= (1 - CAPACITY.least_polish_gain) * before:
                return
            sites = np.append(centers, self._problem.fixed)
            assignment = variant.capacities.shorten(assignment, sites, variant.radius, control)
            centers, assignment = variant.capacities.recenter(centers, assignment, control)

    @cached_property
    def _nearest_site(self) -> Positions:
        """Each client's nearest usable site, or any if it reaches none."""
        sites = self._problem.usable()
        return sites[self._problem.native.nearest(sites, self._control)[0]]

    def _cells_of(self, level: int) -> tuple[Positions, Positions]:
        """Sites that are spread both over space and over the clients, and each client's nearest."""
        if level not in self._cells:
            problem, control = self._problem, self._control
            count = CAPACITY.groups_per_center[level] * problem.p // 2
            sites = problem.fixed
            if len(problem.usable()):
                dense = np.unique(self._rng.choice(self._nearest_site, count))
                sites = problem.native.farthest_first(dense, len(dense) + count, control)
            self._cells[level] = sites, problem.native.nearest(sites, control)[0]
        return self._cells[level]

    def _groups(self, level: int, assignment: Positions | None) -> Positions:
        """Clients that share a cell and a center. Crowded groups are split."""
        problem = self._problem
        num_clients, num_sites = problem.instance.shape
        most = 2 * num_clients // (CAPACITY.groups_per_center[level] * problem.p)
        if most <= 2:
            return np.arange(num_clients, dtype=np.int64)
        keys = self._cells_of(level)[1] * num_sites + (0 if assignment is None else assignment)
        order = np.argsort(keys, kind="stable")
        rank = np.arange(num_clients) - np.searchsorted(keys[order], keys[order])
        groups = np.empty(num_clients, np.int64)
        groups[order] = np.cumsum(rank % most == 0) - 1
        self._control.count(PARAMETERS.sorting_work * num_clients)
        return groups

    def _pool(self, centers: Positions) -> Positions:
        variant, problem, rng = self._variant, self._problem, self._rng
        count = CAPACITY.pool_per_center * problem.free
        if len(variant.candidates) <= 2 * count or not count:
            return variant.candidates
        costs = problem.native.trips(centers, self._control)[1]
        central = np.flatnonzero(
            costs <= np.quantile(costs, CAPACITY.central_share, method="lower")
        )
        if variant.assignment is not None:
            costs = assigned_costs(problem, variant.assignment, self._control)
        parts = [
            centers,
            rng.choice(self._cells_of(1)[0], count),
            self._nearest_site[rng.choice(central, count)],
            self._nearest_site[np.argsort(-costs)[: problem.free]],
            rng.choice(variant.candidates, problem.free),
        ]
        return np.unique(np.concatenate(parts))
