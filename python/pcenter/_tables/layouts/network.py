"""From the arcs that a network's file lists to an instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.types import Floats, Labels, Positions
from ..._instance import Instance
from ..._instance.geo.layers import Layer
from ..._instance.geo.snapping import length, snapped
from ..._instance.geo.streets import Ground
from ..._instance.graph import GraphSource
from ..._instance.labels import counted
from ..content import Content
from ..options import setting
from ..reading import Reading
from ..routes import close_routes
from ..table import warn_of_marker
from .join import MainOptions
from .nodes import chosen_places


@dataclass(frozen=True)
class Network:
    """`tails` and `heads` are positions among `nodes`."""

    nodes: Sequence[Any]
    tails: Positions
    heads: Positions
    lengths: Floats
    directed: bool = True
    ground: Ground | None = None
    # The attribute that holds the nodes' names, and its values.
    names: tuple[str, Labels] | None = None


def network_reading(
    content: Content, network: Network, options: MainOptions, layout: str, lengths_in: str = ""
) -> Reading:
    nodes, lengths, unreachable = network.nodes, network.lengths.copy(), options.get("unreachable")
    if (arc := close_routes(lengths, unreachable)) is not None:
        raise content.error(
            f"the edge from {nodes[network.tails[arc]]!r} to {nodes[network.heads[arc]]!r} has "
            f"the negative length {lengths[arc]:g}; if that closes it, set "
            f"{setting('unreachable', f'{lengths[arc]:g}')}"
        )
    if unreachable is None:
        warn_of_marker(content, lengths)
    if options.get("directed") and not network.directed:
        raise content.error(f"the edges have no direction for {setting('directed', True)}")
    directed = network.directed and options.get("directed") is not False
    network = replace(network, lengths=lengths, directed=directed)
    note = f"lengths in {lengths_in!r}" if lengths_in else ""
    return paths_reading(content, network, options, layout, note)


def paths_reading(
    content: Content, network: Network, options: MainOptions, layout: str, note: str
) -> Reading:
    """The shortest paths between the nodes, or the points, that the second files give."""
    nodes = network.nodes
    ground, chosen = chosen_places(nodes, network.tails, network.heads, network.ground, options)
    layers = {name: one for name, one in chosen.items() if isinstance(one, Layer)}
    lists = {name: one for name, one in chosen.items() if not isinstance(one, Layer)}
    with content.blamed():
        source = GraphSource(
            len(nodes),
            network.tails,
            network.heads,
            network.lengths,
            directed=network.directed,
            travel=options.get("travel") or "to_site",
            clients=lists.get("clients"),
            sites=lists.get("sites"),
            ground=ground,
        )
    labels = ([nodes[at] for at in one.tolist()] for one in (source.clients, source.sites))
    instance = Instance._labelled(source, next(labels), next(labels))
    edges = counted(len(source.lengths), "one-way edge" if network.directed else "two-way edge")
    notes = [edges, note] if note else [edges]
    if network.names is not None and len(layers) < 2:
        instance._clients.names = network.names[1][source.clients]
        instance._sites.names = network.names[1][source.sites]
        notes.append(f"names in {network.names[0]!r}")
    if layers:
        instance = snapped(instance, layers)
        notes += _moves(instance)
        for noun in (name[:-1] for name in layers):
            heading = options.listings[noun].id_name
            notes.append(f"{noun} ids in {heading!r}" if heading else f"{noun}s numbered from 0")
    return Reading(instance, layout, tuple(notes), is_placed=ground is not None)


def _moves(instance: Instance) -> list[str]:
    places = instance._coordinates
    assert places is not None
    return [
        f"{name} snapped to nodes (median {length(np.median(snaps.distances), snaps.unit)}, "
        f"at most {length(snaps.distances.max(), snaps.unit)})"
        for name, snaps in (("clients", places.client_snaps), ("sites", places.site_snaps))
        if snaps is not None
    ]
