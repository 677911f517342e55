"""Distances between points.

Each is a non-decreasing function of a *key*, such as the sum of the squared differences, taken
from the first axis to the last. So keys can be compared in place of distances.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance import Instance
from ..._instance.points import PointSource
from . import globe
from .base import BLOCK_CELLS, Data, Least, Mask, weigh

_SUMS = ("manhattan", "MAN_2D", "MAN_3D")
_MAXIMA = ("chebyshev", "MAX_2D", "MAX_3D")
_ON_GLOBE = ("great-circle", "GEO")
_TO_NEAREST = ("EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D")
# So many keys and their terms stay in the processor's cache.
_CACHED_KEYS = 1 << 15
# From here on, a matrix product rules out most pairs faster than their keys can be summed.
_MANY_DIMENSIONS = 8
_INFINITY = 0x7FF << 52


class Points(Data):
    """Positions are held as a row for each axis."""

    def __init__(self, instance: Instance, source: PointSource) -> None:
        super().__init__(instance)
        self._metric = source.metric
        given = [source.clients] if source.sites is None else [source.clients, source.sites]
        if self._metric == "great-circle":
            placed = [globe.from_degrees(points) for points in given]
        elif self._metric == "GEO":
            placed = list(map(globe.from_tsplib, given, (0, source.clients.size)))
        else:
            # A power of two changes no digit, and this one keeps all squares in range.
            largest = max(max(points.max(), -points.min()) for points in given)
            self._unit = math.ldexp(1.0, max(math.frexp(largest)[1] - 490, -1000))
            placed = [np.divide(points.T, self._unit, order="C") for points in given]
        self._clients, self._sites = placed[0], placed[-1]
        self._has_estimates = self._metric == "euclidean" and len(placed[0]) >= _MANY_DIMENSIONS

    def covering(self, clients: Positions, weights: Floats, bound: float) -> Iterator[Mask]:
        limits, origins = self._least_keys(weights, bound), self._clients[:, clients]
        if not self._has_estimates:
            yield from self._covering_in_slabs(origins, limits)
            return
        brackets = _brackets(origins, self._sites)
        for origin, limit, (low, high) in zip(origins.T, limits, brackets, strict=True):
            members = high < limit
            unsure = np.flatnonzero((low < limit) & ~members)
            members[unsure] = self._keys(origin, self._sites[:, unsure]) < limit
            yield members

    def _covering_in_slabs(self, origins: Floats, limits: Floats) -> Iterator[Mask]:
        """A key is at least each of its terms, so sites that are far along one axis are skipped."""
        axis = int(np.ptp(self._sites, axis=1).argmax())
        order = np.argsort(self._sites[axis])
        sites = self._sites.take(order, axis=1)
        reach = limits if self._metric in _SUMS + _MAXIMA else np.sqrt(limits) * (1 + 1e-9)
        if self._metric in _ON_GLOBE:
            reach = np.where(limits > 2, math.inf, reach)
        with np.errstate(over="ignore"):
            firsts = sites[axis].searchsorted(np.nextafter(origins[axis] - reach, -math.inf))
            ends = sites[axis].searchsorted(np.nextafter(origins[axis] + reach, math.inf), "right")
        for origin, limit, first, end in zip(origins.T, limits, firsts, ends, strict=True):
            members = np.zeros(len(order), bool)
            members[order[first:end][self._keys(origin, sites[:, first:end]) < limit]] = True
            yield members

    def nearest(self, centers: Positions, ranks: Positions, guess: float) -> Floats:
        least, origins = Least(ranks), self._sites[:, centers]
        if self._has_estimates:
            for origin, (low, _) in zip(origins.T, _brackets(origins, self._clients), strict=True):
                nearer = np.flatnonzero(low < least.values[-1])
                least.offer(self._keys(origin, self._clients[:, nearer]), nearer)
        else:
            for first in range(0, self.shape[0], _CACHED_KEYS):
                block = slice(first, first + _CACHED_KEYS)
                for origin in origins.T:
                    least.offer(self._keys(origin, self._clients[:, block]), block)
        keys = least.at_ranks()
        return np.where(keys == math.inf, math.inf, self._distances(keys))

    def _keys(self, origin: Floats, others: Floats) -> Floats:
        keys = np.zeros(others.shape[1])
        for first in range(0, len(keys), _CACHED_KEYS):
            block = slice(first, first + _CACHED_KEYS)
            self._add_terms(origin, others[:, block], keys[block])
        if self._metric in _ON_GLOBE:
            # Past a quarter turn the chord hardly grows, so the antipode is measured from.
            far = np.flatnonzero(keys > 2)
            chords = np.zeros(len(far))
            self._add_terms(-origin, others[:, far], chords)
            keys[far] = np.maximum(2.0, 4.0 / np.maximum(chords, 1e-300))
        return keys

    def _add_terms(self, origin: Floats, others: Floats, keys: Floats) -> None:
        size = np.abs if self._metric in _SUMS + _MAXIMA else np.square
        combine = np.maximum if self._metric in _MAXIMA else np.add
        if len(keys) < len(origin):
            # Unlike a sum, `accumulate` keeps to the order of the axes.
            keys[:] = combine.accumulate(size(others - origin[:, None]))[-1]
            return
        terms = np.empty_like(keys)
        for coordinate, axis in zip(origin.tolist(), others, strict=True):
            combine(keys, size(np.subtract(axis, coordinate, out=terms), out=terms), out=keys)

    def _distances(self, keys: Floats) -> Floats:
        if self._metric == "great-circle":
            return globe.kilometres(keys)
        if self._metric == "GEO":
            return globe.tsplib_kilometres(keys)
        if self._metric not in _SUMS + _MAXIMA:
            keys = np.sqrt(keys / 10 if self._metric == "ATT" else keys)
        with np.errstate(over="ignore"):
            lengths = keys * self._unit
        if self._metric in ("ATT", "CEIL_2D"):
            return np.ceil(lengths)
        return np.floor(lengths + 0.5) if self._metric in _TO_NEAREST else lengths

    def _least_keys(self, weights: Floats, bound: float) -> Floats:
        """For each weight, the least key that costs `bound` or more, or else infinity."""
        distinct, which = np.unique(weights, return_inverse=True)
        # Floats that are not negative have the order of their bits. So count those that cost less,
        # from the top digit down. With few weights, larger digits save calls.
        width = 7 if len(distinct) < 30 else 1
        counts, digits = np.zeros(len(distinct), np.int64), np.arange(1, 1 << width, dtype=np.int64)
        for shift in range(63 - width, -1, -width):
            probes = counts[:, None] + (digits << shift) - 1
            keys = np.minimum(probes, _INFINITY - 1).view(np.float64)
            is_below = weigh(self._distances(keys), distinct[:, None]) < bound
            counts += (is_below & (probes < _INFINITY)).sum(axis=1, dtype=np.int64) << shift
        return counts.view(np.float64)[which]


def _brackets(origins: Floats, others: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each origin, bounds from below and above on its Euclidean keys to the others.

    In d dimensions, in whatever order they are summed, the key and |a|² + |b|² - 2ab each lie
    within about (d + 3)(|a|² + |b|²) / 2**52 of the true square. The margin is four times both.
    """
    share = (len(others) + 3) * 2.0**-49
    squares = np.einsum("ij,ij->j", others, others)
    step = max(1, BLOCK_CELLS // others.shape[1])
    for first in range(0, origins.shape[1], step):
        block = origins[:, first : first + step].T
        for origin, products in zip(block, 2 * block @ others, strict=True):
            both = squares + origin @ origin
            estimates, margins = both - products, both * share + 1e-290
            yield estimates - margins, estimates + margins
