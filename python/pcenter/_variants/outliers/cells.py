"""Clients in cells around sites, for samples that are spread evenly and groups that are tight."""

from __future__ import annotations

import numpy as np

from ..._base.types import NO_SITES, Floats, Positions
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work


class CellTuning:
    first_cells: int = 32
    """The cells of the first division. Each later one at most doubles them."""
    counted_allowances: float = 6
    """Cells are divided as if demand were capped evenly, at this many allowances in all. So a city
    gets no more cells than a bound can use."""


class Cells:
    """Each client with demand belongs to the nearest *landmark*. Cells can be made finer."""

    def __init__(
        self, problem: Problem, run: Run, shares: Floats, rng: np.random.Generator
    ) -> None:
        self._problem, self._run, self._shares, self._rng = problem, run, shares, rng
        self.landmarks = NO_SITES
        """Sites, of which any first few are spread evenly."""
        self.clients = np.flatnonzero(shares)
        """Cell after cell, neighbouring cells mostly side by side, from the landmark outward."""
        self.cells = np.zeros(len(self.clients), np.int64)
        """The ascending cell of each of those."""
        self._spreads = [(0, np.inf)]
        """After each division, the landmarks and the clients' median distance to them."""
        self._ranks = NO_SITES
        """The cell of each landmark."""
        self._distances = np.ones(len(shares))
        self._count = 0
        """The landmarks that were sought. There may be too few sites."""

    def divide(self, count: int) -> None:
        """Until there are about `count` cells."""
        while self._count < min(count, len(self.clients)):
            more = min(max(self._count, CellTuning.first_cells), count - self._count)
            self._add(more)
            self._count += more

    def spread_at(self, count: int) -> float:
        """The median distance to a landmark, when there were last at most `count` of those."""
        return min(spread for landmarks, spread in self._spreads if landmarks <= count)

    def totals(self, values: Floats) -> Floats:
        """For each cell, the sum of its clients' `values`."""
        return np.bincount(self.cells, values[self.clients]).astype(float)

    def _add(self, count: int) -> None:
        """New landmarks lie at clients that are far from the old ones, as in k-means++."""
        native, control = self._problem.native, self._run.control
        demands = self.totals(self._shares)
        cap = level_for(demands, CellTuning.counted_allowances)
        weights = (self._shares * self._distances)[self.clients]
        weights *= cap / np.maximum(demands, cap)[self.cells]
        seeds = self.clients[systematic(chances_of(weights, count), self._rng)]
        sites, seeds = native.cheapest_sites(seeds, control)
        new = self._rng.permutation(np.flatnonzero(~np.isin(sites, self.landmarks)))
        if not len(new):
            return
        cell_of = np.zeros(len(self._shares), np.int64)
        cell_of[self.clients] = self.cells
        # A new cell comes right after the one that it was cut from.
        order = np.argsort(np.append(self._ranks, cell_of[seeds[new]]), kind="stable")
        self.landmarks, self._ranks = np.append(self.landmarks, sites[new]), np.argsort(order)

        slots, distances = native.nearest(self.landmarks, control)
        self._spreads.append((len(order), float(np.median(distances[self.clients]))))
        is_reached = distances < np.inf
        longest = distances.max(where=is_reached, initial=0) or 1
        self._distances = np.divide(distances, longest, out=np.ones(len(slots)), where=is_reached)
        cell_of = np.where(is_reached, self._ranks[slots], len(order))
        self.clients = self.clients[np.argsort((cell_of + self._distances / 2)[self.clients])]
        self.cells = cell_of[self.clients]
        control.count(Work.sorted_client * len(slots))


def level_for(amounts: Floats, total: float) -> float:
    """The cap under which `amounts` sum to `total`, or else their largest."""
    ordered = np.sort(amounts)
    levels = (total - (ordered.cumsum() - ordered)) / np.arange(len(ordered), 0, -1)
    return float(min(levels.max(), ordered[-1]))


def chances_of(weights: Floats, count: float) -> Floats:
    """In proportion to `weights` and at most 1, for a draw of at most about `count`."""
    chances: Floats = np.minimum(count * (weights / (weights.sum() or 1)), 1)
    return chances


def systematic(chances: Floats, rng: np.random.Generator) -> Positions:
    """A draw with these chances in which any run of places has its due, give or take one."""
    return np.flatnonzero(np.diff(np.floor(chances.cumsum() + rng.random()), prepend=0))
