"""Distances that are given: matrices and sparse tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance import Instance
from ..._instance.matrix import MatrixSource
from ..._instance.sparse import SparseSource
from .base import BLOCK_CELLS, Data, Least, Mask, weigh


class Dense(Data):
    def __init__(self, instance: Instance, source: MatrixSource) -> None:
        super().__init__(instance)
        self._cells, self._unreachable = source.cells, source.unreachable

    def covering(self, clients: Positions, weights: Floats, bound: float) -> Iterator[Mask]:
        step = max(1, BLOCK_CELLS // self.shape[1])
        for first in range(0, len(clients), step):
            block = slice(first, first + step)
            distances = _as_distances(self._cells[clients[block]], self._unreachable)
            yield from weigh(distances, weights[block, None]) < bound

    def nearest(self, centers: Positions, ranks: Positions, guess: float) -> Floats:
        least = Least(ranks)
        for site in centers.tolist():
            least.offer(_as_distances(self._cells[:, site], self._unreachable))
        return least.at_ranks()


class Sparse(Data):
    def __init__(self, instance: Instance, source: SparseSource) -> None:
        super().__init__(instance)
        self._starts, self._sites, self._values = source.indptr, source.indices, source.values
        self._unreachable = source.unreachable

    def covering(self, clients: Positions, weights: Floats, bound: float) -> Iterator[Mask]:
        for client, weight in zip(clients.tolist(), weights.tolist(), strict=True):
            entries = slice(*self._starts[client : client + 2])
            distances = _as_distances(self._values[entries], self._unreachable)
            members = np.zeros(self.shape[1], bool)
            members[self._sites[entries]] = weigh(distances, weight) < bound
            yield members

    def nearest(self, centers: Positions, ranks: Positions, guess: float) -> Floats:
        is_open = np.zeros(self.shape[1], bool)
        is_open[centers] = True
        entries = np.flatnonzero(is_open[self._sites[self._starts[0] : self._starts[-1]]])
        entries += self._starts[0]
        clients = np.searchsorted(self._starts, entries, "right") - 1
        distances = _as_distances(self._values[entries], self._unreachable)
        ascending = np.append(distances[np.lexsort((distances, clients))], np.inf)
        counts = np.bincount(clients, minlength=self.shape[0])
        return ascending[np.where(ranks < counts, counts.cumsum() - counts + ranks, -1)]


def _as_distances(cells: Any, unreachable: float | None) -> Floats:
    distances: Floats = cells.astype(np.float64)
    distances[np.isnan(distances)] = np.inf
    if unreachable is not None:
        with np.errstate(over="ignore"):
            distances[cells == np.array(unreachable).astype(cells.dtype)] = np.inf
    return distances
