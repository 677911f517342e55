"""From the frames and GeoDataFrames that users hold to layers of places."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Labels
from .. import vocabulary
from ..columns import without_na
from ..geo.crs import WGS84, Crs, defined
from ..geo.layers import Layer, is_placed
from ..geo.positions import joined, placed
from ..labels import Axis, list_labels
from ..names import as_names, has_bare_numbers, obvious_names
from ..parts import AnyParts
from ..points import check_degrees
from .matching import IdColumn, best_ids
from .places import as_floats, crs_of, index_of, is_geometry

_MOST_ID_COLUMNS = 200


def with_frames(instance: AnyParts, clients: Any, sites: Any) -> AnyParts:
    if clients is None and sites is None:
        raise InputError("with_positions needs clients, sites or both")
    layers = {}
    for name, frame in (("clients", clients), ("sites", sites)):
        if frame is not None:
            axis, layer = getattr(instance, f"_{name}"), frame_layer(name, frame)
            ids, owners = best_ids(name, _id_columns(name, frame, len(layer.rows)), axis)
            layers[name] = joined(axis, replace(layer, labels=ids), owners)
    return placed(instance, layers)


def described(instance: AnyParts, points: Any, sites: Any) -> AnyParts:
    """An instance of these geometries, with their system and their names."""
    frames = {"clients": points, "sites": points if sites is None else sites}
    crs = system_of_frame(points)
    if crs is not None and crs.geographic and crs.unit != "degree":
        return placed(instance, {name: frame_layer(name, one) for name, one in frames.items()})
    instance._source.set_system(crs)
    for name, frame in frames.items():
        axis = getattr(instance, f"_{name}")
        if is_geometry(frame) and has_bare_numbers(axis):
            axis.names = _names(frame)
    return instance


def points_to_snap(name: str, frame: Any) -> Layer:
    layer = replace(frame_layer(name, frame), labels=index_of(frame))
    axis = Axis(name[:-1], len(layer.rows), layer.labels)
    if len(lacking := np.flatnonzero(~is_placed(layer.rows))):
        raise InputError(
            f"{name}: there is no position for {list_labels(axis.at(lacking).tolist())}; "
            "drop those rows"
        )
    return layer if has_bare_numbers(axis) else replace(layer, names=None)


def system_of_frame(frame: Any) -> Crs | None:
    crs = crs_of(frame)
    return None if crs is None or crs.is_geocentric else defined(crs.to_string())


def frame_layer(name: str, frame: Any) -> Layer:
    """A frame's geometry, or else its columns of coordinates."""
    if is_geometry(frame) and hasattr(frame, "geometry"):
        rows, crs = _points_of(name, frame.geometry), system_of_frame(frame)
        if crs is not None and crs.geographic and crs.unit != "degree":
            rows, crs = crs.convert(rows, WGS84), replace(WGS84, given=crs.definition)
    elif hasattr(frame, "columns") or isinstance(frame, dict):
        rows, crs = _coordinates(name, frame)
    else:
        hint = f"; use pcenter.read(..., {name}=) for a file" if isinstance(frame, str) else ""
        raise InputError(
            f"{name} must be a GeoDataFrame, or a frame with columns of coordinates, "
            f"not {type(frame).__name__}{hint}"
        )
    if not len(rows):
        raise InputError(f"{name} has no rows")
    if crs is not None and crs.geographic:
        known = np.where(np.isnan(rows), 0, rows)
        check_degrees(f"{name}: the latitude", known[:, 1], f"{name}: the longitude", known[:, 0])
    return Layer(name, np.where(is_placed(rows)[:, None], rows, np.nan), crs, names=_names(frame))


def _points_of(name: str, shapes: Any) -> Floats:
    """A polygon stands for a point inside it."""
    kinds = shapes.geom_type.to_numpy()
    is_there = ~(shapes.isna() | shapes.is_empty).to_numpy()
    for row in np.flatnonzero(is_there & ~np.isin(kinds, ["Point", "Polygon", "MultiPolygon"])):
        if kinds[row] != "MultiPoint" or len(shapes.iloc[row].geoms) > 1:
            raise InputError(
                f"{name}: row {row} is a {kinds[row]}, not a point or a polygon; "
                "use representative_point()"
            )
    rows = np.full((len(shapes), 2), np.nan)
    # The representative point of (NaN, NaN) would be (0, 0).
    is_point, is_other = is_there & (kinds == "Point"), is_there & (kinds != "Point")
    inner = shapes[is_other].representative_point()
    for chosen, points in ((is_point, shapes[is_point]), (is_other, inner)):
        rows[chosen] = np.column_stack([points.x, points.y])
    return rows


def _headings(frame: Any) -> list[Any]:
    if isinstance(frame, dict):
        return list(frame)
    return list(
        getattr(frame, "column_names" if hasattr(type(frame), "column_names") else "columns", ())
    )


def _cells(frame: Any, heading: Any) -> list[Any]:
    column = frame[heading]
    if hasattr(column, "columns"):
        raise InputError(f"more than one column is named {heading!r}; rename one")
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _coordinates(name: str, frame: Any) -> tuple[Floats, Crs | None]:
    headings = _headings(frame)
    for pair, crs in ((("lon", "lat"), WGS84), (("x", "y"), None)):
        found = [[one for one in headings if vocabulary.axis_of(str(one)) == axis] for axis in pair]
        if not all(found):
            continue
        for axis, columns in zip(pair, found, strict=True):
            if len(columns) > 1:
                raise InputError(
                    f"{name}: {axis} could be any of {list_labels(columns)}; pass only one of them"
                )
        east, north = (
            as_floats(f"{name}[{one[0]!r}]", without_na(_cells(frame, one[0]))) for one in found
        )
        if east.ndim != 1 or east.shape != north.shape:
            raise InputError(f"{name}: {pair[0]} and {pair[1]} must be columns of one length")
        return np.column_stack([east, north]), crs
    raise InputError(
        f"{name} has no geometry, and no columns lat and lon, or x and y; "
        f"it has {list_labels(headings, 12) or 'none'}"
    )


def _names(frame: Any) -> Labels | None:
    every = _headings(frame)
    headings = [one for one in every[:_MOST_ID_COLUMNS] if every.count(one) == 1]
    found = obvious_names([*map(str, headings)], lambda at: as_names(_cells(frame, headings[at])))
    return None if found is None else found[1]


def _id_columns(name: str, frame: Any, size: int) -> list[IdColumn]:
    """The index, or else the rows' numbers, and each column that is no coordinate."""
    index = frame.index if hasattr(frame, "iloc") else range(size)
    found = [IdColumn(getattr(index, "name", None), list(index), is_index=True)]
    shapes = getattr(frame.geometry, "name", None) if is_geometry(frame) else None
    for heading in _headings(frame)[:_MOST_ID_COLUMNS]:
        if heading != shapes and not vocabulary.axis_of(str(heading)):
            if len(cells := _cells(frame, heading)) != size:
                raise InputError(f"{name}: {heading!r} has {len(cells)} values for {size} rows")
            found.append(IdColumn(heading, cells))
    return found
