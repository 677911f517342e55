"""Positions for an instance whose distances do not come from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, warn
from ..._base.types import Floats, Positions
from ..graph import GraphSource
from ..labels import Axis, list_labels, spelling_hint
from ..names import has_bare_numbers
from ..parts import AnyParts, Parts
from ..source import Coordinates
from .layers import (
    Layer,
    converted,
    in_system,
    is_placed,
    shared_systems,
    warn_if_swapped,
    whole_map,
)
from .streets import streets_between

_SAMPLED_PLACES = 20
_OTHER = {"clients": "sites", "sites": "clients"}


def joined(axis: Axis, layer: Layer, owners: Positions) -> Layer:
    """A layer with a row for each label. `owners` has the label's position for each row, or -1."""
    title, noun = layer.title, axis.noun
    rows = np.full((axis.size, 2), np.nan)
    known = np.flatnonzero((owners >= 0) & is_placed(layer.rows))
    rows[owners[known]] = layer.rows[known]
    if len(twice := np.unique(owners[known][(rows[owners[known]] != layer.rows[known]).any(1)])):
        which = list_labels(axis.at(twice).tolist())
        raise InputError(f"{title}: there is more than one position for {noun} {which}")
    if not len(known):
        raise InputError(f"{title}: no {noun} has a position")
    lacking = axis.at(np.flatnonzero(~is_placed(rows))).tolist()
    strangers = list(dict.fromkeys(layer.labels[row] for row in np.flatnonzero(owners < 0)))
    faults = []
    if lacking:
        faults.append(
            f"{len(lacking):,} of {axis.size:,} {noun}s "
            f"{'has no position, and is' if len(lacking) == 1 else 'have no position, and are'} "
            f"not on the map: {list_labels(lacking)}"
        )
    if strangers:
        faults.append(f"ids that are not {noun}s are left out: {list_labels(strangers)}")
    if faults:
        hint = spelling_hint([*map(str, lacking)], [*map(str, strangers)])
        warn(f"{title}: {'; '.join(faults)}{hint}")
    names = None
    if layer.names is not None:
        names = np.full(axis.size, "", object)
        names[owners[owners >= 0]] = layer.names[owners >= 0]
    return Layer(title, rows, layer.crs, names=names)


def placed(instance: AnyParts, layers: dict[str, Layer]) -> AnyParts:
    """With these positions for its "clients" or "sites", in the order of their labels."""
    layers, old = dict(layers), instance._coordinates
    if len(layers) == 1:
        ((name, layer),) = layers.items()
        is_needed = old is None or not is_placed(getattr(old, _OTHER[name])).any()
        if is_needed and (same := same_places(instance, _OTHER[name])) is not None:
            names = None if layer.names is None else np.where(same < 0, "", layer.names[same])
            rows = np.where(same[:, None] < 0, np.nan, layer.rows[same])
            layers[_OTHER[name]] = replace(layer, rows=rows, names=names)
    kept = None if old is None else whole_map(old, "the instance")
    if len(layers) == 2:
        first = layers["clients"]
        first = replace(first, crs=shared_systems(first, layers["sites"])[0])
    else:
        first = layers.get("clients") or kept or layers["sites"]
    clients, sites = (np.full((size, 2), np.nan) for size in instance._source.shape)
    coordinates = Coordinates(clients, sites, False)
    target = first.crs
    if old is not None and kept is not None:
        try:
            reference = layers.get("sites", first) if first is kept else first
            ours, theirs = shared_systems(reference, kept)
            target = theirs if first is kept else ours
            coordinates = converted(old, theirs, target)
        except InputError:
            # Two new layers make a map of their own.
            if len(layers) == 1:
                raise
    changes: dict[str, Any] = {}
    for name, layer in layers.items():
        rows = in_system(layer.rows, layer.crs, target)
        coordinates = replace(coordinates, **{name: rows, **Coordinates.system(target)})
        axis: Axis = getattr(instance, f"_{name}")
        if layer.names is not None and axis.names is None and has_bare_numbers(axis):
            changes[f"_{name}"] = axis.named(layer.names)
    if coordinates.geographic:
        warn_if_swapped(coordinates.clients, coordinates.sites)
    source = instance._source
    if isinstance(source, GraphSource) and source.places is None:
        places: Floats = np.full((source.num_nodes, 2), np.nan)
        for nodes, rows in (
            (source.sites, coordinates.sites),
            (source.clients, coordinates.clients),
        ):
            places[nodes[is_placed(rows)]] = rows[is_placed(rows)]
        streets = streets_between(places, source.tails, source.heads)
        coordinates = replace(coordinates, streets=streets)
    return replace(instance, _placed=coordinates, **changes)


def same_places(instance: Parts, name: str) -> Positions | None:
    """For each of the "clients" or "sites" its position among the others, or -1, if they are alike.

    Two lists that are both numbered share labels by accident, so there the distances must agree.
    """
    axis, other = getattr(instance, f"_{name}"), getattr(instance, f"_{_OTHER[name]}")
    source = instance._source
    if isinstance(source, GraphSource):
        if instance._is_snapped:
            return None
    elif other.find(axis.at(np.zeros(1, np.int64)).tolist()[0]) is None:
        return None
    found: Sequence[int | None] = [*map(other.find, axis.labels.tolist())]
    same = np.array([-1 if at is None else at for at in found], np.int64)
    if isinstance(source, GraphSource):
        return same if same.max() >= 0 else None
    if same.min() < 0:
        return None
    if not has_bare_numbers(axis):
        return same
    sample = np.arange(0, axis.size, axis.size // _SAMPLED_PLACES + 1, dtype=np.int64)
    clients, sites = (sample, same[sample]) if name == "clients" else (same[sample], sample)
    return None if source.rows(clients)[np.arange(len(sample)), sites].any() else same
