"""Shortest paths in whole numbers, by delta-stepping: each round relaxes many nodes at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Positions

Roots = Positions | list[Positions]
"""For each of some searches, the nodes that it starts from."""


class Arcs:
    """Those that leave each node."""

    def __init__(self, num_nodes: int, tails: Positions, heads: Positions, directed: bool) -> None:
        edges = np.arange(len(tails))
        if not directed:
            tails, heads, edges = (
                np.append(tails, heads),
                np.append(heads, tails),
                np.tile(edges, 2),
            )
        order = np.argsort(tails)
        self._edges, self._strides = edges[order], (heads - tails)[order]
        self._degrees = np.bincount(tails, minlength=num_nodes)
        self._ends = self._degrees.cumsum()

    def search(self, lengths: NDArray[Any], roots: Roots, limits: list[int]) -> NDArray[Any]:
        """For each row of `roots`, the distance from them to each node, or its limit if less.

        A label is always the length of a path. The search ends when no arc can lower any, and so
        all are least, in whatever order the nodes were taken.
        """
        size = len(self._degrees)
        labels = np.array(limits, lengths.dtype).repeat(size)
        pending = np.concatenate(
            [row * size + nodes.astype(np.int64) for row, nodes in enumerate(roots)]
        )
        labels[pending] = 0
        is_pending, claims = np.zeros(len(labels), bool), np.empty(len(labels), np.int64)
        sample = lengths[:: len(lengths) // 1000 + 1]
        delta = sum(sample.tolist()) // max(len(sample), 1)
        while len(pending):
            known = labels[pending]
            is_near = known <= known.min() + delta
            taken, known, pending = pending[is_near], known[is_near], pending[~is_near]
            is_pending[taken] = False

            nodes = taken % size
            degrees = self._degrees[nodes]
            arcs = (self._ends[nodes] - degrees.cumsum()).repeat(degrees)
            arcs += np.arange(len(arcs))
            heads = taken.repeat(degrees) + self._strides[arcs]
            offers = known.repeat(degrees) + lengths[self._edges[arcs]]
            is_better = offers < labels[heads]
            heads = heads[is_better]
            np.minimum.at(labels, heads, offers[is_better])

            # Of the entries that name one node, exactly one finds its own number there.
            heads = heads[~is_pending[heads]]
            claims[heads] = numbers = np.arange(len(heads))
            heads = heads[claims[heads] == numbers]
            is_pending[heads] = True
            pending = np.concatenate([pending, heads])
        return labels.reshape(len(limits), size)
