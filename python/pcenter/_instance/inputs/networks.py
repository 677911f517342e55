"""From NetworkX graphs, SciPy adjacencies and edge lists to a `GraphSource` and its labels."""

from __future__ import annotations

from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base import arguments
from ..._base.errors import InputError, PCenterError, warn
from ..._base.types import Floats, Positions
from ..columns import without_na
from ..geo.crs import WGS84, Crs, defined, named
from ..geo.layers import Layer
from ..geo.snapping import are_at_nodes
from ..geo.streets import Ground, ground_of_edges, ground_of_nodes
from ..graph import GraphSource, both_ways
from ..labels import Axis, list_labels
from ..matrix import is_number
from ..sparse import is_scipy_sparse, stored_entries
from ..vocabulary import is_distance, is_end, is_start, reverse_pairs, squash
from .frames import points_to_snap, system_of_frame
from .places import as_floats, is_geometry


@dataclass
class _Network:
    nodes: Axis
    tails: Any
    heads: Any
    lengths: Any
    directed: bool
    ground: Ground | None = None
    # pgRouting's costs of the way back.
    reverse: Any = None

    def edge(self, position: int) -> str:
        tail, head = self.nodes.at(np.array([self.tails[position], self.heads[position]])).tolist()
        return f"the edge from {tail!r} to {head!r}"


def graph_source(
    graph: Any, weight: Any, clients: Any, sites: Any, directed: bool | None, travel: str
) -> tuple[GraphSource, tuple[Any, Any], dict[str, Layer]]:
    """The source, the labels of its clients and sites, and the points still to be snapped."""
    directed = None if directed is None else arguments.flag("directed", directed)
    if hasattr(graph, "is_directed") and hasattr(graph, "is_multigraph"):
        network = _from_networkx(graph, weight)
        if directed and not network.directed:
            raise InputError("directed=True, but the graph's edges have no direction")
    elif weight != "weight" and not (weight is not None and hasattr(graph, "columns")):
        raise InputError(f"weight={weight!r} needs a NetworkX graph or a frame of edges")
    else:
        network = _from_scipy(graph) if is_scipy_sparse(graph) else _from_edges(graph, weight)
    if network.reverse is not None:
        back = _numbers(network, network.reverse)
        arcs = both_ways(network.tails, network.heads, _numbers(network, network.lengths), back)
        network = replace(network, tails=arcs[0], heads=arcs[1], lengths=arcs[2], directed=True)
    chosen = {
        name: _points(network, name, given)
        if hasattr(given, "columns") or is_geometry(given)
        else _chosen(network.nodes, name, given)
        for name, given in (("clients", clients), ("sites", sites))
    }
    layers = {name: one for name, one in chosen.items() if isinstance(one, Layer)}
    source = GraphSource(
        network.nodes.size,
        network.tails,
        network.heads,
        _lengths(network),
        directed=network.directed if directed is None else directed,
        travel=travel,
        clients=None if "clients" in layers else chosen["clients"],
        sites=None if "sites" in layers else chosen["sites"],
        ground=network.ground,
    )
    return source, (network.nodes.at(source.clients), network.nodes.at(source.sites)), layers


def _points(network: _Network, argument: str, frame: Any) -> Layer | Positions:
    """Points to snap, unless they are some of the nodes, as OSMnx's frame of nodes is."""
    layer = points_to_snap(argument, frame)
    if network.ground is None:
        raise InputError(
            f"{argument} are points, but the graph's nodes have no x and y to snap them to; "
            "pass the labels of nodes"
        )
    found = [] if layer.labels is None else [*map(network.nodes.find, layer.labels)]
    if not found or None in found:
        return layer
    nodes = np.array(found, np.int64)
    return nodes if are_at_nodes(layer, nodes, network.ground, or_nearest=False) else layer


def _numbers(network: _Network, lengths: Any) -> Floats:
    if isinstance(lengths, list) and not {*map(type, lengths)} <= {int, float}:
        for edge, length in enumerate(lengths):
            if length is not None and not is_number(length):
                raise InputError(f"{network.edge(edge)} has the length {length!r}, not a number")
    return as_floats("the edge lengths", lengths)


def _lengths(network: _Network) -> Floats:
    lengths = _numbers(network, network.lengths)
    for edge in np.flatnonzero(lengths < 0)[:1].tolist():
        raise InputError(f"{network.edge(edge)} has the negative length {lengths[edge]}")
    return lengths


def _chosen(nodes: Axis, argument: str, chosen: Any) -> Positions | None:
    """The positions of some nodes, in the order given; a mask or a set keeps the graph's order."""
    if chosen is None:
        return None
    is_node = type(chosen) is tuple and nodes.find(chosen) is not None
    if is_node or isinstance(chosen, str | bytes) or not np.iterable(chosen):
        chosen = [chosen]
    items = list(chosen)
    is_keyed = isinstance(chosen, Mapping) or hasattr(chosen, "iloc")
    positions = nodes.select(argument, chosen if is_keyed else items)
    values = chosen.values() if isinstance(chosen, Mapping) else items
    if isinstance(chosen, Set) or all(isinstance(value, bool | np.bool_) for value in values):
        return positions
    return np.array([nodes.locate(argument, item) for item in items], np.int64)


def _from_networkx(graph: Any, weight: Any) -> _Network:
    if weight is not None and not isinstance(weight, str | int):
        raise InputError(f"weight must be the name of an edge attribute or None, not {weight!r}")
    position = {node: at for at, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    bare = weight == "weight" and not any(attributes for _, _, attributes in edges)
    try:
        lengths = [1 if weight is None or bare else edge[2][weight] for edge in edges]
    except KeyError:
        raise _missing_weight(edges, weight) from None
    tails, heads = [position[edge[0]] for edge in edges], [position[edge[1]] for edge in edges]
    nodes = Axis("node", len(position), position)
    network = _Network(nodes, tails, heads, lengths, graph.is_directed())
    network.reverse = _reverse_attribute(graph, edges, weight)
    network.ground = _ground(graph, tails, heads, [edge[2].get("geometry") for edge in edges])
    return network


def _ground(graph: Any, tails: list[int], heads: list[int], shapes: list[Any]) -> Ground | None:
    """Positions are in the nodes' x and y, as in OSMnx, or else in lon and lat, or in pos."""
    nodes = [node for _, node in graph.nodes(data=True)]
    for names in (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("pos",)):
        if any(names[0] in node for node in nodes):
            places = np.array([_position(node, names) for node in nodes], np.float64)
            crs = WGS84 if names[0].startswith("lon") else _system(graph.graph.get("crs"))
            return ground_of_nodes(places, crs, tails, heads, shapes)
    return None


def _position(node: Any, names: tuple[str, ...]) -> Any:
    pair = [node.get(name) for name in names] if len(names) == 2 else node.get(names[0])
    is_pair = isinstance(pair, list | tuple | np.ndarray) and np.iterable(pair) and len(pair) == 2
    return pair if is_pair and all(map(is_number, pair)) else (np.nan, np.nan)


def _reverse_attribute(graph: Any, edges: list[Any], weight: Any) -> list[Any] | None:
    """The costs of the way back, in a graph that was made from pgRouting's rows as they are."""
    name = _reverse_of(list(edges[0][2]), weight) if edges else None
    if name is None:
        return None
    reverse = [attributes.get(name) for _, _, attributes in edges]
    if not graph.is_directed():
        if any(cost != edge[2][weight] for cost, edge in zip(reverse, edges, strict=True)):
            warn(
                f"{name!r} is left out, since the graph's edges have no direction; "
                "pass a DiGraph, or the frame of edges"
            )
        return None
    # Whoever has added the arcs back has also given them their costs.
    ways_back = [
        graph.has_edge(head, tail)
        for (tail, head, _), cost in zip(edges, reverse, strict=True)
        if is_number(cost) and cost >= 0
    ]
    return None if ways_back and all(ways_back) else reverse


def _reverse_of(names: list[Any], weight: Any) -> Any:
    pairs = reverse_pairs(list(map(str, names)))
    return next((names[back] for at, back in pairs.items() if names[at] == weight), None)


def _system(crs: Any) -> Crs | None:
    if crs is None:
        return None
    found = None
    with suppress(PCenterError):
        found = named(str(crs))
        found = found if found.unit else defined(str(crs))
    return found


def _missing_weight(edges: list[Any], weight: Any) -> InputError:
    lacking = [edge for edge in edges if weight not in edge[2]]
    if len(lacking) < len(edges):
        return InputError(
            f"the edge from {lacking[0][0]!r} to {lacking[0][1]!r} has no attribute {weight!r} "
            f"({len(lacking)} of {len(edges)} edges lack it)"
        )
    names = sorted({name for edge in edges for name in edge[2]}, key=str)
    return InputError(
        f"no edge has the attribute {weight!r}; they have {list_labels(names, 30) or 'none'}. "
        "Name the one that holds the length as weight, or pass weight=None to count edges"
    )


def _from_scipy(matrix: Any) -> _Network:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, but its shape is {matrix.shape}")
    return _Network(Axis("node", matrix.shape[0]), *stored_entries("graph", matrix), directed=True)


def _from_edges(edges: Any, weight: Any) -> _Network:
    tails, heads, lengths, *reverse = _columns(edges, weight)
    ends = [end for pair in zip(tails, heads, strict=True) for end in pair]
    try:
        names = list(dict.fromkeys(ends))
    except TypeError as error:
        raise InputError(f"graph: nodes must be hashable: {error}") from None
    for at, name in enumerate(names):
        name = name.item() if isinstance(name, np.generic) else name
        if name is None or type(name).__name__ == "NAType" or name != name:
            edge = next(place for place, end in enumerate(ends) if end is names[at]) // 2
            raise InputError(f"graph: edge {edge} lacks a node")
        # An array of edges holds its node numbers as floats.
        names[at] = int(name) if isinstance(name, float) and name.is_integer() else name
    if all(type(name) is int for name in names):
        names.sort()
    position = {name: at for at, name in enumerate(names)}
    numbered = np.array([position[end] for end in ends], np.int64)
    nodes, back = Axis("node", len(names), names), reverse[0] if reverse else None
    network = _Network(nodes, numbered[::2], numbered[1::2], lengths, False, reverse=back)
    if is_geometry(edges) and hasattr(edges, "geometry"):
        crs, shapes = system_of_frame(edges), list(edges.geometry)
        network.ground = ground_of_edges(nodes.size, crs, network.tails, network.heads, shapes)
    return network


def _frame_columns(frame: Any, weight: Any) -> list[list[Any]]:
    # OSMnx keeps the ends of its edges in the index.
    if hasattr(frame, "iloc") and _named_ends(list(frame.index.names)):
        frame = frame.reset_index(drop=any(name in frame.columns for name in frame.index.names))
    names = list(frame.columns)
    costs = [names[at] for at in reverse_pairs(list(map(str, names)))]
    if weight == "weight" and weight not in names and len(costs) == 1:
        weight = costs[0]
    others = [name for name in names if name != weight]
    ends = _named_ends(others) or (others[:2] if len(names) == 3 else [])
    lengths = [weight] if weight in names else [name for name in names if name not in ends]
    if (
        len(ends) != 2
        or len(lengths) != 1
        or any(names.count(name) != 1 for name in (*ends, *lengths))
        or weight not in ("weight", *names)
        or not (lengths[0] in (weight, names[-1]) or is_distance(str(lengths[0])))
    ):
        raise InputError(
            f"graph has the columns {list_labels(names, 30)}; it needs just the two ends and the "
            "length, in that order, or ends called u and v and a length named by weight"
        )
    if (reverse := _reverse_of(names, lengths[0])) is not None:
        lengths.append(reverse)
    elif costs:
        warn(
            f"{_reverse_of(names, costs[0])!r} may close some directions, which {lengths[0]!r} "
            f"does not; pass weight={costs[0]!r}, or drop that column"
        )
    tails, heads, *cells = (frame[name].to_list() for name in (*ends, *lengths))
    return [tails, heads, *map(without_na, cells)]


def _named_ends(names: list[Any]) -> list[Any]:
    """The columns of the edges' tails and heads, if their names leave no doubt."""
    tails = [name for name in names if is_start(str(name))]
    # A column called d is as likely to hold the distance as the destination.
    heads = [name for name in names if is_end(str(name)) and squash(str(name)) != "d"]
    ends = tails[:1] + heads[:1]
    return ends if len(tails) == len(heads) == 1 or (len(ends) == 2 and ends == names[:2]) else []


def _columns(edges: Any, weight: Any) -> list[list[Any]]:
    if isinstance(edges, str | bytes | Mapping) or not np.iterable(edges):
        hint = "; use pcenter.read for a file" if isinstance(edges, str) else ""
        raise InputError(
            "graph must be a NetworkX graph, a SciPy sparse matrix or a sequence of "
            f"(u, v, length), not {type(edges).__name__}{hint}"
        )
    if hasattr(edges, "columns"):
        return _frame_columns(edges, weight)
    rows = edges.tolist() if isinstance(edges, np.ndarray) else list(edges)
    for at, row in enumerate(rows):
        if isinstance(row, str | Set | Mapping) or not hasattr(row, "__len__") or len(row) != 3:
            raise InputError(f"graph: edge {at} is {row!r}, but it must be (u, v, length)")
    return [[row[field] for row in rows] for field in range(3)]
