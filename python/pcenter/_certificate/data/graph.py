"""Distances along a network.

Lengths are whole numbers of *ticks*, which add exactly; a distance is rounded once, at the end.
Sums of ticks may need 127 bits. Python's integers hold them but are slow, so a search first tries
*coarse* ticks, which lack the last bits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Positions
from ..._instance import Instance
from ..._instance.graph import GraphSource
from .base import BLOCK_CELLS, Data, Least, Mask, unions
from .paths import Arcs, Roots


class Graph(Data):
    def __init__(self, instance: Instance, source: GraphSource) -> None:
        super().__init__(instance)
        self._source = source
        self._per_unit = _ticks_per_unit(source.lengths, source.num_nodes)
        self._ticks = _rounded(source.lengths * self._per_unit)
        self._beyond = int(self._ticks.sum() * 1.001) + 1
        """More than any shortest path."""
        self._shift = max(self._beyond.bit_length() - 61, 0)
        self._forward = Arcs(source.num_nodes, source.tails, source.heads, source.directed)
        self._backward = self._forward
        if source.directed:
            self._backward = Arcs(source.num_nodes, source.heads, source.tails, True)

    @cached_property
    def _coarse(self) -> NDArray[Any]:
        return np.ldexp(self._ticks, -self._shift).astype(np.int64)

    @cached_property
    def _exact(self) -> NDArray[Any]:
        return np.fromiter(map(int, self._ticks), object) if self._shift else self._coarse

    def covering(self, clients: Positions, weights: Floats, bound: float) -> Iterator[Mask]:
        return self._covering(self._source.clients[clients, None], weights, bound)

    def covering_any(
        self, clients: Positions, weights: Floats, sizes: Positions, bound: float
    ) -> Iterator[Mask]:
        """Of the clients in a group that share a weight, the nearest to a site decides."""
        groups = np.arange(len(sizes)).repeat(sizes)
        order = np.lexsort((weights, groups))
        nodes, weights = self._source.clients[clients[order]], weights[order]
        is_first = np.ones(len(nodes), bool)
        is_first[1:] = (groups[1:] != groups[:-1]) | (weights[1:] != weights[:-1])
        firsts = np.flatnonzero(is_first)
        masks = self._covering(np.split(nodes, firsts)[1:], weights[firsts], bound)
        return unions(masks, np.bincount(groups[firsts]))

    def _covering(self, roots: Roots, weights: Floats, bound: float) -> Iterator[Mask]:
        limit_for = cache(lambda weight: self._least_ticks(weight, bound))
        limits, sites = list(map(limit_for, weights.tolist())), self._source.sites
        coarse = [-(-limit >> self._shift) for limit in limits]
        # Each arc of a path loses less than one coarse tick.
        loss = self._source.num_nodes if self._shift else 0
        searches = self._searches(self._forward, self._coarse, roots, coarse)
        for nodes, limit, rough, labels in zip(roots, limits, coarse, searches, strict=True):
            members = (labels < rough).take(sites)
            if loss and (labels[sites[members]] >= rough - loss).any():
                members = self._forward.search(self._exact, [nodes], [limit])[0][sites] < limit
            yield members

    def nearest(self, centers: Positions, ranks: Positions, guess: float) -> Floats:
        roots, clients = self._source.sites[centers], self._source.clients
        if not ranks.any():
            labels = self._backward.search(self._exact, [roots], [self._beyond])[0][clients]
            return np.where(labels < self._beyond, self._lengths(labels), math.inf)
        for limit in sorted({self._least_ticks(1.0, guess * 1.001 + 1e-300), self._beyond}):
            least = Least(ranks)
            limits = [limit] * len(roots)
            for labels in self._searches(self._backward, self._exact, roots[:, None], limits):
                reached = np.flatnonzero(labels[clients] < limit)
                least.offer(self._lengths(labels[clients[reached]]), reached)
            if (distances := least.at_ranks()).max() < math.inf:
                break
        return distances

    def _searches(
        self, arcs: Arcs, ticks: NDArray[Any], roots: Roots, limits: list[int]
    ) -> Iterator[NDArray[Any]]:
        step = max(1, 2 * BLOCK_CELLS // self._source.num_nodes)
        for first in range(0, len(roots), step):
            block = slice(first, first + step)
            yield from arcs.search(ticks, roots[block], limits[block])

    def _lengths(self, ticks: NDArray[Any]) -> Floats:
        return ticks.astype(np.float64) / self._per_unit

    def _least_ticks(self, weight: float, bound: float) -> int:
        """The fewest that cost `bound` or more, or else more than any shortest path has."""
        low, high = 0, self._beyond
        while low < high:
            middle = (low + high) // 2
            if float(middle) / self._per_unit * weight < bound:
                low = middle + 1
            else:
                high = middle
        return low


def _ticks_per_unit(lengths: Floats, num_nodes: int) -> float:
    """A power of ten if the lengths have few decimals, else the finest power of two that fits."""
    total = float(lengths.cumsum()[-1]) if len(lengths) else 0.0
    for power in (float(10**digits) for digits in range(16)):
        if total * power < 4e15 and (_rounded(lengths * power) / power == lengths).all():
            return power
    return math.ldexp(1.0, min(126 - int(num_nodes).bit_length() - math.frexp(total)[1], 1000))


def _rounded(values: Floats) -> Floats:
    """Halves go up."""
    fractions, wholes = np.modf(values)
    return np.asarray(wholes + (fractions >= 0.5))
