"""Clients and sites that are points, each standing at the nearest node of a network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ... import _native
from ..._base import arguments
from ..._base.errors import InputError, warn
from ..._base.types import Floats, Positions
from ..graph import GraphSource
from ..labels import Axis, list_labels
from ..parts import AnyParts
from ..points import PointSource
from ..source import Snaps
from .crs import WGS84, Crs, distorts
from .layers import Layer, converted, in_system, is_placed, shared_systems, system_of
from .streets import Ground

# A walk of about six minutes, which no trip counts.
_FAR_METRES = 500
# Without a unit, this many times the usual gap between the ends of an edge.
_FAR_EDGES = 5
# A layer is in another place altogether if it is farther than this, and than the network is wide.
_ELSEWHERE_METRES = 20_000
# A position that is rounded to four decimals of a degree is still its node's.
_SAME_METRES = 10
# Without a unit, this share of the network's width.
_SAME_SHARE = 1e-3
_METRES_PER_DEGREE = 111_000


def snapped(instance: AnyParts, layers: dict[str, Layer]) -> AnyParts:
    """With these layers as its "clients" or "sites", which must so far be all of the nodes."""
    source, coordinates = instance._source, instance._source.coordinates
    assert isinstance(source, GraphSource)
    assert coordinates is not None
    assert source.places is not None
    network = Layer("the network", source.places, system_of(coordinates))
    # A network without a system takes that of a layer that fits it.
    for layer in sorted(layers.values(), key=lambda layer: layer.crs is None):
        if network.crs is None and layer.crs is not None:
            network = replace(network, crs=shared_systems(layer, network)[1])
    usable = _well_connected(source, is_placed(source.places))
    systems = {name: shared_systems(layer, network)[0] for name, layer in layers.items()}
    target = systems.get("clients") or systems.get("sites")
    coordinates = converted(coordinates, network.crs, target)
    nodes = {"clients": source.clients, "sites": source.sites}
    changes: dict[str, Any] = {}
    for name, layer in layers.items():
        every: Axis = getattr(instance, f"_{name}")
        axis = Axis(every.noun, len(layer.rows), layer.labels).named(layer.names)
        points, places, metric, unit = _measured(layer.rows, systems[name], network)
        slots, distances = _nearest(points, places[usable], metric)
        nodes[name] = usable[slots]
        _check_distances(layer.title, axis, source, points, places, distances, metric, unit)
        at_nodes = getattr(coordinates, name)[nodes[name]]
        snaps = Snaps(every.at(nodes[name]), at_nodes, distances, unit)
        fields: dict[str, Any] = {
            name: in_system(layer.rows, systems[name], target),
            f"{every.noun}_snaps": snaps,
        }
        coordinates, changes[f"_{name}"] = replace(coordinates, **fields), axis
    return replace(instance, _source=source.between(**nodes), _placed=coordinates, **changes)


def are_at_nodes(layer: Layer, nodes: Positions, ground: Ground, *, or_nearest: bool) -> bool:
    """Whether each point lies at the node that its id names, or else has no nearer one."""
    network = Layer("the network", ground.places, ground.crs)
    crs, network_crs = shared_systems(layer, network)
    known = is_placed(layer.rows) & is_placed(ground.places[nodes])
    if not known.any():
        return True
    network = replace(network, crs=network_crs)
    points, places, metric, unit = _measured(layer.rows[known], crs, network)
    own, places = places[nodes[known]], places[is_placed(places)]
    apart = np.abs(points - own).max() * (_METRES_PER_DEGREE if metric == "great-circle" else 1)
    if apart <= (_SAME_METRES if unit else _SAME_SHARE * np.ptp(places, axis=0).max()):
        return True
    return or_nearest and bool((places[_nearest(points, places, metric)[0]] == own).all())


def _measured(rows: Floats, crs: Crs | None, network: Layer) -> tuple[Floats, Floats, str, str]:
    """Points and nodes in a system that is true to the ground, with its metric and unit."""
    system = network.crs
    if system is None or system.unit is None:
        return in_system(rows, crs, system), network.rows, "euclidean", ""
    if system.unit == "m" and not distorts(system, network.rows):
        return in_system(rows, crs, system), network.rows, "euclidean", "m"
    globe = system if system.geographic else WGS84
    return in_system(rows, crs, globe), system.convert(network.rows, globe), "great-circle", "m"


def _nearest(points: Floats, places: Floats, metric: str) -> tuple[Positions, Floats]:
    """The nearest of `places` to each point, and how far it is: on the globe, in metres."""
    control = _native.Control(None, arguments.thread_count(None))
    every = np.arange(len(places), dtype=np.int64)
    slots, distances = PointSource(points, places, metric).native.nearest(every, control)
    return slots, distances * 1000 if metric == "great-circle" else distances


def _check_distances(
    title: str,
    axis: Axis,
    source: GraphSource,
    points: Floats,
    places: Floats,
    distances: Floats,
    metric: str,
    unit: str,
) -> None:
    known = places[is_placed(places)]
    corners = known.min(axis=0, keepdims=True), known.max(axis=0, keepdims=True)
    if distances.min() > max(_nearest(*corners, metric)[1][0], _ELSEWHERE_METRES if unit else 0):
        raise InputError(
            f"{title}: no {axis.noun} is near the network; the nearest is "
            f"{length(distances.min(), unit)} away. Are the coordinates swapped, or in another "
            "system than they say?"
        )
    limit: float = _FAR_METRES
    if not unit:
        gaps = np.hypot(*(places[source.tails] - places[source.heads]).T)
        limit = _FAR_EDGES * float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else np.inf
    far = np.flatnonzero(distances > limit)
    if not len(far):
        return
    far = far[np.argsort(-distances[far], kind="stable")]
    message = (
        f"{title}: {len(far):,} of {axis.size:,} {axis.noun}s moved more than "
        f"{length(limit, unit)} to reach the network, and up to {length(distances.max(), unit)}: "
        f"{list_labels(axis.at(far).tolist())}; no trip counts that way"
    )
    if cut_off := int((_nearest(points[far], known, metric)[1] < distances[far]).sum()):
        message += f". For {cut_off:,} of them a nearer node is cut off from the rest"
    warn(message)


def length(distance: float, unit: str) -> str:
    if not unit:
        return f"{distance:.3g}" if distance < 100 else f"{distance:,.0f}"
    return f"{distance:,.0f} m" if distance < 10_000 else f"{distance / 1000:,.0f} km"


def _well_connected(source: GraphSource, placed: Any) -> Positions:
    """The nodes with a position that can reach, and be reached by, most of the others."""
    tails, heads = source.tails, source.heads
    if not source.directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
    component = strong_components(source.num_nodes, tails, heads)
    sizes = np.bincount(component[placed], minlength=source.num_nodes)
    largest = int(sizes.max())
    is_kept = 2 * sizes > largest
    if 2 * largest > placed.sum():
        is_kept = sizes == largest
    elif is_kept.sum() > 1:
        warn(
            f"no part of the network in which all nodes reach each other has more than "
            f"{largest:,} of its {placed.sum():,} nodes, so points are snapped to the "
            f"{is_kept.sum():,} largest parts, and some trips have no route"
        )
    return np.flatnonzero(is_kept[component] & placed)


def strong_components(num_nodes: int, tails: Positions, heads: Positions) -> Positions:
    """For each node, one node of its strongly connected component, by Kosaraju's algorithm."""

    def adjacent(starts: Positions, ends: Positions) -> tuple[list[int], list[int]]:
        firsts = np.append(0, np.cumsum(np.bincount(starts, minlength=num_nodes)))
        return firsts.tolist(), ends[np.argsort(starts, kind="stable")].tolist()

    firsts, ends = adjacent(tails, heads)
    finished, seen, pending = [], [False] * num_nodes, list(range(num_nodes))
    while pending:
        # ~node lies below a node's successors, and so comes up when they are finished.
        if (node := pending.pop()) < 0:
            finished.append(~node)
        elif not seen[node]:
            seen[node] = True
            pending.append(~node)
            pending += ends[firsts[node] : firsts[node + 1]]
    firsts, ends = adjacent(heads, tails)
    component = [-1] * num_nodes
    for root in reversed(finished):
        pending = [root]
        while pending:
            if component[node := pending.pop()] < 0:
                component[node] = root
                pending += ends[firsts[node] : firsts[node + 1]]
    return np.array(component, np.int64)
