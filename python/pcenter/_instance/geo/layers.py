"""Places in a coordinate system, and how those of two systems come onto one map."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, warn
from ..._base.types import Floats, Labels
from ..source import Coordinates
from .crs import WGS84, Crs, defined, named


@dataclass(frozen=True)
class Layer:
    """Rows of (x, y), or of NaN for no position. Messages call them by `title`."""

    title: str
    rows: Floats
    crs: Crs | None
    labels: Any = None
    names: Labels | None = None


def is_placed(rows: Floats) -> Any:
    return np.isfinite(rows).all(axis=1)


def system_of(coordinates: Coordinates) -> Crs | None:
    if coordinates.crs is None:
        return WGS84 if coordinates.geographic else None
    is_code = re.fullmatch(r"(?:EPSG|ESRI|IGNF):\w+", coordinates.crs)
    crs = named(coordinates.crs) if is_code else defined(coordinates.crs)
    return crs and replace(crs, given=coordinates.given_crs)


def whole_map(coordinates: Coordinates, title: str) -> Layer:
    rows = np.concatenate([coordinates.clients, coordinates.sites])
    return Layer(title, rows, system_of(coordinates))


def shared_systems(layer: Layer, other: Layer) -> tuple[Crs | None, Crs | None]:
    """The system of each. One that names none has the other's, if their numbers bear that out."""
    if (layer.crs is None) == (other.crs is None):
        return layer.crs, other.crs
    bare, known = (layer, other) if layer.crs is None else (other, layer)
    assert known.crs is not None
    if not lie_together(bare.rows, known.rows) or (
        known.crs.geographic and (np.abs(bare.rows) > [360, 90]).any()
    ):
        raise InputError(
            f"the coordinates of {bare.title} name no system, and do not fit those of "
            f"{known.title}, which are in {known.crs.name}; give both a CRS, or latitude and "
            "longitude"
        )
    return known.crs, known.crs


def lie_together(rows: Floats, others: Floats) -> bool:
    """Whether the boxes around two sets of points are no farther apart than the larger is wide."""
    one, other = rows[is_placed(rows)], others[is_placed(others)]
    if not len(one) or not len(other):
        return True
    gap = np.maximum(one.min(axis=0) - other.max(axis=0), other.min(axis=0) - one.max(axis=0))
    return bool(gap.max() <= max(np.ptp(one, axis=0).max(), np.ptp(other, axis=0).max()))


def warn_if_swapped(clients: Floats, sites: Floats) -> None:
    """Of two sets of longitudes and latitudes that meet only if one is turned round."""
    if not lie_together(clients, sites) and lie_together(clients, sites[:, ::-1]):
        warn(
            "the sites lie far from the clients, and would lie among them with latitude and "
            "longitude swapped; check the columns of both"
        )


def in_system(rows: Floats, source: Crs | None, target: Crs | None) -> Floats:
    return rows if source is None or target is None else source.convert(rows, target)


def converted(coordinates: Coordinates, source: Crs | None, target: Crs | None) -> Coordinates:
    """A whole map in the system `target`."""
    changes: dict[str, Any] = {
        name: in_system(getattr(coordinates, name), source, target) for name in ("clients", "sites")
    }
    for name, rows in (("streets", "points"), ("client_snaps", "places"), ("site_snaps", "places")):
        if (part := getattr(coordinates, name)) is not None:
            changes[name] = replace(part, **{rows: in_system(getattr(part, rows), source, target)})
    return replace(coordinates, **changes, **Coordinates.system(target))
