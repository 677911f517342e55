"""The questions that the checker asks of the data."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Positions
from ..._instance import Instance

Mask = NDArray[np.bool_]

BLOCK_CELLS = 1 << 22


class Data:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.shape = instance, instance.shape

    def covering(self, clients: Positions, weights: Floats, bound: float) -> Iterator[Mask]:
        """For each of these clients, the sites whose distance × its weight is below `bound`."""
        raise NotImplementedError

    def covering_any(
        self, clients: Positions, weights: Floats, sizes: Positions, bound: float
    ) -> Iterator[Mask]:
        """Likewise for any client of each group. The groups have these `sizes`, all above 0."""
        return unions(self.covering(clients, weights, bound), sizes)

    def nearest(self, centers: Positions, ranks: Positions, guess: float) -> Floats:
        """From every client to the center that has its rank in nearness, counted from 0.

        It may save time if none exceeds `guess`. The answer is the same.
        """
        raise NotImplementedError


def unions(masks: Iterator[Mask], sizes: Positions) -> Iterator[Mask]:
    """Of so many `masks` in a row, each time."""
    for size in sizes.tolist():
        union = next(masks)
        for mask in islice(masks, size - 1):
            union |= mask
        yield union


def weigh(distances: Floats, weights: Floats | float) -> Floats:
    """No route stays no route, even under a weight of zero."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(distances == math.inf, math.inf, distances * weights)


class Least:
    """The few least values that each client was offered."""

    def __init__(self, ranks: Positions) -> None:
        self._ranks = ranks
        self.values = np.full((1 + ranks.max(), len(ranks)), math.inf)

    def offer(self, values: Floats, clients: Any = slice(None)) -> None:
        for row in self.values[:-1]:
            known = row[clients]
            row[clients], values = np.minimum(known, values), np.maximum(known, values)
        self.values[-1, clients] = np.minimum(self.values[-1, clients], values)

    def at_ranks(self) -> Floats:
        return self.values[self._ranks, np.arange(len(self._ranks))]
