"""Networks, in which the distance is the length of the shortest path."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _native
from .._base import arguments
from .._base.errors import InputError
from .._base.types import Floats, Positions
from .source import Coordinates, Source, Streets

if TYPE_CHECKING:
    from .geo.streets import Ground


class GraphSource(Source):
    """Arcs, clients and sites by node position. An infinite or NaN length means no arc.

    `places` holds a row of (x, y) for each node, for maps.
    """

    streets: Streets | None = None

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
        ground: Ground | None = None,
    ) -> None:
        self.directed = arguments.flag("directed", directed)
        self.kind = "directed graph" if directed else "graph"
        if not 0 < num_nodes < 2**32 - 1:
            raise InputError(f"the graph has {num_nodes} nodes; it needs 1 to 2**32 - 2")
        self.num_nodes = num_nodes
        lengths = np.asarray(lengths, np.float64)
        for edge in np.flatnonzero(lengths < 0)[:1]:
            raise InputError(f"edge {edge} has the negative length {lengths[edge]}")
        if arguments.one_of("travel", travel, ("to_site", "from_site")) == "from_site":
            tails, heads = heads, tails
        passable = np.isfinite(lengths)
        self.tails = np.asarray(tails, np.int64)[passable]
        self.heads = np.asarray(heads, np.int64)[passable]
        self.lengths = lengths[passable]
        self.clients = _nodes("clients", clients, num_nodes)
        self.sites = _nodes("sites", sites, num_nodes)
        self.shape = len(self.clients), len(self.sites)
        self.places: Floats | None = None
        self.geographic = False
        if ground is not None:
            self.places, self.streets = ground.places, ground.streets
            self.geographic = ground.crs is not None and ground.crs.geographic
            self.set_system(ground.crs)
        self._loaded = self.load()

    def between(self, clients: Positions, sites: Positions) -> GraphSource:
        """The same network with other clients and sites, of which several may share a node.

        The core takes one site at a node, so each further one gets a twin of that node. The two
        are joined both ways at no length, and the twin has no other edge, so no distance changes.
        """
        further = np.setdiff1d(np.arange(len(sites)), np.unique(sites, return_index=True)[1])
        nodes, twins = sites[further], self.num_nodes + np.arange(len(further), dtype=np.int64)
        other = copy.copy(self)
        other.num_nodes += len(twins)
        other.tails = np.concatenate([self.tails, nodes, twins])
        other.heads = np.concatenate([self.heads, twins, nodes])
        other.lengths = np.append(self.lengths, np.zeros(2 * len(twins)))
        if self.places is not None:
            other.places = np.concatenate([self.places, self.places[nodes]])
        other.clients, other.sites = clients, sites.copy()
        other.sites[further] = twins
        other.shape = len(clients), len(sites)
        other._loaded = other.load()
        return other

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
        clients, sites = self.places[self.clients], self.places[self.sites]
        if np.isnan(clients).all() and np.isnan(sites).all():
            return None
        return Coordinates(clients, sites, self.geographic, self.crs, self.given_crs, self.streets)


def _nodes(name: str, chosen: Any, num_nodes: int) -> Positions:
    if chosen is None:
        return np.arange(num_nodes, dtype=np.int64)
    nodes = np.array(chosen, np.int64)
    if nodes.size == 0:
        raise InputError(f"{name} is empty; it needs at least one node")
    if len(np.unique(nodes)) < len(nodes):
        raise InputError(f"{name} lists a node more than once")
    return nodes


def both_ways(
    tails: Any, heads: Any, costs: Floats, reverse_costs: Floats
) -> tuple[Positions, Positions, Floats]:
    """Two arcs for each of pgRouting's edges, in which a negative cost closes that direction."""
    lengths = np.column_stack([costs, reverse_costs]).ravel()
    return (
        np.column_stack([tails, heads]).ravel(),
        np.column_stack([heads, tails]).ravel(),
        np.where(lengths < 0, np.inf, lengths),
    )
