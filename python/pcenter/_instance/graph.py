"""Networks, in which the distance is the length of the shortest path."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _arguments, _native
from .._errors import InputError
from .._types import Floats, Positions
from .source import Coordinates, Source


class GraphSource(Source):
    """Arcs, clients and sites by node position. An infinite or NaN length means no arc.

    `places` holds a row of (x, y) for each node, for maps.
    """

    def __init__(
        self,
        num_nodes: int,
        tails: Any,
        heads: Any,
        lengths: Any,
        *,
        directed: bool,
        travel: str = "to_site",
        clients: Any = None,
        sites: Any = None,
        places: Floats | None = None,
        geographic: bool = False,
    ) -> None:
        self.directed = _arguments.flag("directed", directed)
        self.kind = "directed graph" if directed else "graph"
        if not 0 < num_nodes < 2**32 - 1:
            raise InputError(f"the graph has {num_nodes} nodes; it needs 1 to 2**32 - 2")
        self.num_nodes = num_nodes
        lengths = np.asarray(lengths, np.float64)
        for edge in np.flatnonzero(lengths < 0)[:1]:
            raise InputError(f"edge {edge} has the negative length {lengths[edge]}")
        if _arguments.one_of("travel", travel, ("to_site", "from_site")) == "from_site":
            tails, heads = heads, tails
        passable = np.isfinite(lengths)
        self.tails = np.asarray(tails, np.int64)[passable]
        self.heads = np.asarray(heads, np.int64)[passable]
        self.lengths = lengths[passable]
        self.clients = _nodes("clients", clients, num_nodes)
        self.sites = _nodes("sites", sites, num_nodes)
        self.shape = len(self.clients), len(self.sites)
        self.places, self.geographic = places, geographic
        self._loaded = self.load()

    @property
    def definition(self) -> tuple[Any, ...]:
        return self.kind, self.tails, self.heads, self.lengths, self.clients, self.sites

    def load(self) -> _native.Distances:
        arcs = self.tails, self.heads, self.lengths
        try:
            return _native.graph(self.num_nodes, *arcs, self.directed, self.clients, self.sites)
        except OverflowError:
            raise InputError(
                f"edge lengths from {self.lengths[self.lengths > 0].min():g} to "
                f"{self.lengths.max():g} cannot be added exactly; "
                "give a closed edge the length inf, and round tiny lengths to 0"
            ) from None

    @property
    def coordinates(self) -> Coordinates | None:
        if self.places is None:
            return None
        return Coordinates(self.places[self.clients], self.places[self.sites], self.geographic)


def _nodes(name: str, chosen: Any, num_nodes: int) -> Positions:
    if chosen is None:
        return np.arange(num_nodes, dtype=np.int64)
    nodes = np.array(chosen, np.int64)
    if nodes.size == 0:
        raise InputError(f"{name} is empty; it needs at least one node")
    if len(np.unique(nodes)) < len(nodes):
        raise InputError(f"{name} lists a node more than once")
    return nodes
