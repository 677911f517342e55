"""A heuristic for large instances: the local search, on groups of clients and a pool of sites."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import Positions
from ..._engine.schedule import ScheduleTuning
from ..._model.loads import ANY_RADIUS, assigned_costs
from ..._runtime.work import Work, steps
from .cells import Cells
from .incumbent import CapacityTuning, Incumbent


class CoarseTuning:
    groups_per_center: tuple[int, ...] = (12, 40, 120)
    """Groups of clients for each center, at each level."""
    pool_per_center: int = 12
    """Sites for each center from everywhere, and as many again from near the centers."""
    central_share: float = 0.1
    """The share of the clients that count as near their centers."""
    first_stride: float = 0.08
    """The share of the radius by which the first level aims lower."""
    next_stride: float = 0.02
    """The share of the radius by which each later level first aims lower."""
    stride_decay: float = 3
    """A miss divides the stride by this."""
    least_stride: float = 0.004
    """Below this stride, the next level takes over."""
    floor_ratio: float = 1.4
    """It aims at most this far above the plain radius, or above one that it has missed."""
    plain_ratio: float = 1.08
    """From the plain cover's centers, it aims at most this far above their radius."""
    search: float = 100
    """Units of search in a step, times the number of cycles through the levels."""
    longest_search: float = 2e8
    """The most steps in one cycle's search."""
    least_polish_gain: float = 0.003
    """Recentering and shortening trips are repeated while they gain this share of the radius."""


class CoarseSearch:
    """Large groups let centers move far, and small ones then let the borders settle."""

    def __init__(self, variant: Incumbent, cells: Cells) -> None:
        self._variant, self._problem, self._run = variant, variant.problem, variant.run
        self._control, self._rng = variant.run.control, variant.rng
        self._turn = 0
        """Of the levels, which take turns."""
        self._stride = CoarseTuning.first_stride
        self._cells = cells
        self._floor = self._problem.radius(variant.centers, self._control)
        self._plain_radius = math.inf

    def step(self) -> None:
        variant = self._variant
        self._control.count(Work.turn)
        if self._try_plain_centers():
            return
        below = min((1 - self._stride) * variant.radius, ANY_RADIUS)
        radius = max(min(below, CoarseTuning.floor_ratio * self._floor or below), self._run.bound)
        level = self._turn % len(CoarseTuning.groups_per_center)
        is_found = self._search(radius, level, variant.centers, variant.assignment)
        if is_found is None:
            self._floor = radius / CoarseTuning.floor_ratio**2
        elif is_found:
            self._stride = min(
                ScheduleTuning.stride_growth * self._stride, CoarseTuning.first_stride
            )
        elif self._floor < radius < below:
            self._floor = radius
        else:
            self._stride /= CoarseTuning.stride_decay
            if self._stride < CoarseTuning.least_stride:
                self._turn, self._stride = self._turn + 1, CoarseTuning.next_stride

    def _search(
        self, radius: float, level: int, centers: Positions, assignment: Positions | None
    ) -> bool | None:
        """Whether it found a plan, or None if the pairs would not fit in memory."""
        variant, problem, control = self._variant, self._problem, self._control
        groups, pool = self._groups(level, assignment), self._pool(centers)
        pairs = variant.count_pairs(np.append(pool, problem.fixed), radius)
        if pairs * (groups.max() + 1) / len(groups) > CapacityTuning.pairs_in_memory:
            return None
        reach = variant.capacities.reach(problem.fixed, pool, groups, problem.free, radius, control)
        seeds = self._rng.integers(1 << 63, size=control.threads).tolist()
        searches = [_native.PlanSearch(reach, centers, assignment, seed) for seed in seeds]
        cycles = 1 + self._turn // len(CoarseTuning.groups_per_center)
        work = CoarseTuning.search * CapacityTuning.pair_unit * reach.num_pairs
        work = steps(cycles * min(work, CoarseTuning.longest_search))
        winner = _native.PlanSearch.race(searches, work, control)
        if winner is not None:
            self._polish(searches[winner].centers(), searches[winner].assignment())
        return winner is not None

    def _try_plain_centers(self) -> bool:
        """Where capacities hardly bind, the plain cover's centers are the best start."""
        variant, plain = self._variant, self._variant.plain
        least = variant.radius / CoarseTuning.floor_ratio
        if not least < plain.value < min(self._plain_radius, variant.radius):
            return False
        self._plain_radius = plain.value
        sites = np.append(plain.centers, self._problem.fixed)
        variant.take(plain.centers, variant.capacities.greedy(sites, self._control))
        radius = min((plain.value + variant.radius) / 2, CoarseTuning.plain_ratio * plain.value)
        if radius < variant.radius:
            self._search(radius, len(CoarseTuning.groups_per_center) - 1, plain.centers, None)
        return True

    def _polish(self, centers: Positions, assignment: Positions) -> None:
        variant, control = self._variant, self._control
        while True:
            before = variant.radius
            variant.take(centers, assignment)
            if variant.radius >= (1 - CoarseTuning.least_polish_gain) * before:
                return
            sites = np.append(centers, self._problem.fixed)
            assignment = variant.capacities.shorten(assignment, sites, variant.radius, control)
            centers, assignment = variant.capacities.recenter(centers, assignment, control)

    def _groups(self, level: int, assignment: Positions | None) -> Positions:
        """Clients that share a cell and a center. Crowded groups are split."""
        problem = self._problem
        num_clients, num_sites = problem.instance.shape
        most = 2 * num_clients // (CoarseTuning.groups_per_center[level] * problem.p)
        if most <= 2:
            return np.arange(num_clients, dtype=np.int64)
        cells = self._cells.of(CoarseTuning.groups_per_center[level])[1]
        keys = cells * num_sites + (0 if assignment is None else assignment)
        order = np.argsort(keys, kind="stable")
        rank = np.arange(num_clients) - np.searchsorted(keys[order], keys[order])
        groups = np.empty(num_clients, np.int64)
        groups[order] = np.cumsum(rank % most == 0) - 1
        self._control.count(Work.sorted_client * num_clients)
        return groups

    def _pool(self, centers: Positions) -> Positions:
        variant, problem, rng = self._variant, self._problem, self._rng
        count = CoarseTuning.pool_per_center * problem.free
        if len(variant.candidates) <= 2 * count or not count:
            return variant.candidates
        costs = problem.native.trips(centers, self._control)[1]
        central = np.flatnonzero(
            costs <= np.quantile(costs, CoarseTuning.central_share, method="lower")
        )
        if variant.assignment is not None:
            costs = assigned_costs(problem, variant.assignment, self._control)
        parts = [
            centers,
            rng.choice(self._cells.of(CoarseTuning.groups_per_center[1])[0], count),
            self._cells.nearest_site[rng.choice(central, count)],
            self._cells.nearest_site[np.argsort(-costs)[: problem.free]],
            rng.choice(variant.candidates, problem.free),
        ]
        return np.unique(np.concatenate(parts))
