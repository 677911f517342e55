"""GraphML, as OSMnx, NetworkX and igraph save it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._base.types import Floats, Labels, Positions
from ..._instance import vocabulary
from ..._instance.geo.crs import WGS84, Crs, named
from ..._instance.geo.streets import ground_of_nodes
from ..._instance.labels import Axis, list_labels
from ..._instance.names import as_names, has_bare_numbers, obvious_names
from ..._instance.source import Streets
from ..._instance.vocabulary import axis_of, squash
from ..._tables.content import Content
from ..._tables.layouts.join import MainOptions
from ..._tables.layouts.network import Network, network_reading
from ..._tables.measures import Measure, choose_measure
from ..._tables.options import Options, setting
from ..._tables.reading import Reading
from ..containers.markup import local_name, parse_xml, root_name
from .tokenizer import number_or_nan

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

# The likeliest first. The units are OSMnx's, and hold only for its files.
_USUAL = {"travel_time": "s", "length": "m", "weight": ""}
_MOST_ATTRIBUTES = 200


def is_graphml(content: Content) -> bool:
    return root_name(content) == "graphml"


class _Attributes:
    """The values that one kind of element has, by their names. OSMnx saves them all as text."""

    def __init__(self, root: Element, kind: str, elements: list[Element]) -> None:
        self._count = len(elements)
        self._keys: dict[str, list[Element]] = {}
        for key in root.iterfind("{*}key"):
            if key.get("for", "all") in (kind, "all"):
                self._keys.setdefault(key.get("attr.name") or key.get("id", ""), []).append(key)
        self._values: dict[str | None, dict[int, str]] = {}
        for at, element in enumerate(elements):
            for data in element:
                if data.text and not data.text.isspace():
                    self._values.setdefault(data.get("key"), {})[at] = data.text.strip()
        self.names = [
            name
            for name, keys in self._keys.items()
            if any(key.get("id") in self._values or key.findtext("{*}default") for key in keys)
        ]

    def texts(self, name: str) -> list[str | None]:
        """NetworkX gives a name two keys if some values are integers and others floats."""
        keys = self._keys.get(name, [])
        default = next(filter(None, (key.findtext("{*}default") for key in keys)), None)
        texts = [default] * self._count
        for key in {key.get("id") for key in keys}:
            for at, text in self._values.get(key, {}).items():
                texts[at] = text
        return texts

    def numbers(self, name: str) -> Floats:
        """With NaN for what is missing, or is no number."""
        return np.array([number_or_nan(text or "") for text in self.texts(name)], np.float64)


class _Graph:
    """The one graph of a file, with its edges' ends as positions among `nodes`."""

    def __init__(self, content: Content) -> None:
        root = parse_xml(content)
        graphs = root.findall(".//{*}graph")
        if len(graphs) != 1:
            raise content.error(
                f"GraphML must hold one graph, with none nested; this has {len(graphs)}"
            )
        parts: dict[str, list[Element]] = {"node": [], "edge": []}
        for element in graphs[0]:
            parts.setdefault(local_name(element), []).append(element)
        if "hyperedge" in parts or not parts["edge"]:
            raise content.error(
                "the graph has hyperedges, or no edges; it needs edges with two ends"
            )
        self.nodes, self.edges = [node.get("id", "") for node in parts["node"]], parts["edge"]
        self.tails, self.heads = _ends(content, self.nodes, self.edges)
        self.is_directed = graphs[0].get("edgedefault") == "directed"
        self.of_graph = _Attributes(root, "graph", graphs)
        self.of_nodes = _Attributes(root, "node", parts["node"])
        self.of_edges = _Attributes(root, "edge", self.edges)
        with content.blamed():
            found = _places(self.of_nodes, self.of_graph.texts("crs")[0])
        shapes = self.of_edges.texts("geometry")
        self.ground = found and ground_of_nodes(*found, self.tails, self.heads, shapes)


def read_graphml(content: Content, options: MainOptions) -> Reading:
    graph = _Graph(content)
    tails, heads = graph.tails, graph.heads
    name, lengths = _lengths(content, graph.of_edges, graph.edges, options)

    usual = "true" if graph.is_directed else "false"
    one_way = np.array([edge.get("directed", usual) in ("true", "1") for edge in graph.edges])
    if one_way.any():
        back = ~one_way
        tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
        lengths = np.append(lengths, lengths[back])

    names = _names(graph.of_nodes, graph.nodes, options)
    network = Network(graph.nodes, tails, heads, lengths, bool(one_way.any()), graph.ground, names)
    reading = network_reading(content, network, options, "GraphML network", name)
    is_osmnx = "osmnx" in str(graph.of_graph.texts("created_with")[0]).lower()
    return replace(reading, unit=_USUAL.get(name, "") if is_osmnx else "")


def graphml_streets(content: Content) -> tuple[Streets, Crs | None]:
    ground = _Graph(content).ground
    if ground is None or ground.streets is None:
        raise content.error("the nodes have no x and y, so the network cannot be drawn")
    return ground.streets, ground.crs


def _ends(content: Content, nodes: list[str], edges: list[Element]) -> list[Positions]:
    position = {node: at for at, node in enumerate(nodes)}
    if "" in position:
        raise content.error("a node has no id")
    if len(position) < len(nodes):
        repeat = next(node for at, node in enumerate(nodes) if position[node] != at)
        raise content.error(f"the node {repeat!r} appears twice")
    try:
        return [
            np.array([position[edge.get(end, "")] for edge in edges], np.int64)
            for end in ("source", "target")
        ]
    except KeyError as error:
        raise content.error(f"an edge ends at {error}, which is not a node") from None


def _lengths(
    content: Content, attributes: _Attributes, edges: list[Element], options: Options
) -> tuple[str, Floats]:
    """The name of the attribute that holds the lengths, and its values."""
    every = [*(name for name in _USUAL if name in attributes.names), *attributes.names]
    every = list(dict.fromkeys(every))
    numeric = [
        name
        for name in every[:_MOST_ATTRIBUTES]
        if not np.isnan(attributes.numbers(name)).all() and not name.lower().endswith("id")
    ]
    # Lengths that are all text, such as "3 km", get an error below, and do not count as 1.
    names = [*filter(_is_length, numeric)] or [*filter(_is_length, every)]
    if (wanted := options.peek("distance")) is not None:
        names = [name for name in every if name in names or squash(name) == squash(wanted)]
        if not every:
            raise content.error(f"the edges have no attribute for {setting('distance')} to name")
    elif not names and not numeric:
        content.warn("the edges have no lengths, so each counts as 1")
        return "", np.ones(len(edges))
    if not names:
        choices = " or ".join(setting("distance", name) for name in (numeric or every)[:8])
        fault = "as a length" if wanted is None else repr(wanted)
        raise content.error(f"no attribute of the edges is named {fault}; set {choices}")
    name = choose_measure(content, list(map(Measure, names)), options).name
    lengths = attributes.numbers(name)
    for at in np.flatnonzero(np.isnan(lengths))[:1]:
        text, ends = attributes.texts(name)[at], [edges[at].get("source"), edges[at].get("target")]
        fault = f"has no {name!r}" if text is None else f"has the {name} {text[:40]!r}"
        raise content.error(
            f"the edge between {list_labels(ends)} {fault}; give it a number, or inf to close it"
        )
    return name, lengths


def _is_length(name: str) -> bool:
    """OpenStreetMap's maxlength is a limit on vehicles."""
    return name.lower() in _USUAL or (vocabulary.is_distance(name) and name != "maxlength")


def _places(nodes: _Attributes, crs: str | None) -> tuple[Floats, Crs | None] | None:
    """The nodes' positions, and their system."""
    axes = {axis_of(name): name for name in reversed(nodes.names)}
    for pair in (["x", "y"], ["lon", "lat"]):
        if {*pair} <= axes.keys():
            places = np.column_stack([nodes.numbers(axes[axis]) for axis in pair])
            if np.isfinite(places).any():
                return places, WGS84 if pair[0] == "lon" else None if crs is None else named(crs)
    return None


def _names(nodes: _Attributes, ids: list[str], options: Options) -> tuple[str, Labels] | None:
    """The attribute that names the nodes, and its values."""
    for name in nodes.names:
        if "names" in options and squash(name) == squash(options.peek("names")):
            options.get("names")
            return name, as_names(nodes.texts(name))
    if not has_bare_numbers(Axis("node", len(ids), ids)):
        return None
    return obvious_names(nodes.names, lambda at: as_names(nodes.texts(nodes.names[at])))
