"""A GIS layer's whole geometries, to draw under a map."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .._base.types import Floats
from .._instance.geo.crs import WGS84, Crs
from .._instance.geo.layers import Layer, is_placed, lie_together, shared_systems, whole_map
from .._instance.source import Coordinates
from .._tables.cells.geometry import GeometryError, whole_shapes
from .._tables.cells.profile import Form
from .._tables.content import Content
from .._tables.layouts.coordinates import placed_rows
from .._tables.options import Options
from .._tables.table import Table
from . import sources
from .networks.graphml import graphml_streets, is_graphml

# Projections for one country or zone still hold this far outside it.
_MARGIN_DEGREES = 10.0
_SAMPLES = 21


def read_layer(path: Any, coordinates: Coordinates) -> NDArray[Any]:
    """Shapely's geometries of FILE or FILE:LAYER, in the system of `coordinates`."""
    shapely = require("shapely", "Drawing a layer")
    content = sources.second_table(path, Options({}, wants_shapes=True))
    try:
        shapes, crs = _shapes(shapely, content)
    except GeometryError as error:
        raise content.error(f"feature {error.row + 1} {error.reason}") from None
    shapes = shapes[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    shapes = _without_lost(shapely, shapes, shapely.get_coordinates(shapes))
    if not len(shapes):
        raise content.error("no feature has a geometry")
    places = whole_map(coordinates, "the map")
    with content.blamed():
        layer = Layer("this layer", shapely.get_coordinates(shapes), crs)
        source, target = shared_systems(layer, places)
        if source is not None and target is not None and source.definition != target.definition:
            around = target.convert(places.rows[is_placed(places.rows)], WGS84, False)
            shapes = _converted(shapely, _clipped(shapely, shapes, source, around), source, target)
    if not len(shapes) or not lie_together(shapely.get_coordinates(shapes), places.rows):
        content.warn("this layer lies far off the map; is its coordinate system right?")
    return shapes


def _clipped(shapely: Any, shapes: NDArray[Any], crs: Crs, around: Floats) -> NDArray[Any]:
    """The parts near the longitudes and latitudes `around`.

    A local projection folds the far side of the world over the map, or has no place for it.
    """
    if not len(around := around[is_placed(around)]):
        return shapes
    east = _unwrapped(around[:, 0], around[0, 0])
    margin = max(_MARGIN_DEGREES, np.ptp(east) / 4, np.ptp(around[:, 1]) / 4)
    latitudes = np.linspace(around[:, 1].min() - margin, around[:, 1].max() + margin, _SAMPLES)
    boxes = []
    # A box for each side of the date line.
    for turn in (-360, 0, 360):
        low, high = np.clip([east.min() - margin + turn, east.max() + margin + turn], -180, 180)
        grid = np.meshgrid(np.linspace(low, high, _SAMPLES), latitudes.clip(-90, 90))
        rows = WGS84.convert(np.reshape(grid, (2, -1)).T, crs, False)
        if low < high and len(rows := rows[is_placed(rows)]):
            boxes.append(np.append(rows.min(axis=0), rows.max(axis=0)))
    # Where the layer's system has no seam there, they are one.
    if any(shapely.box(*one).intersects(shapely.box(*other)) for one, other in pairwise(boxes)):
        boxes = [np.append(np.min(boxes, axis=0)[:2], np.max(boxes, axis=0)[2:])]
    bounds = shapely.bounds(shapes)
    if crs.geographic and bounds[:, 2].max() > 181:
        boxes += [box + np.array([360, 0, 360, 0]) for box in boxes]
    is_whole = np.zeros(len(shapes), bool)
    for box in boxes:
        is_whole |= ((bounds[:, :2] >= box[:2]) & (bounds[:, 2:] <= box[2:])).all(axis=1)
    # A cut is a long straight line, which the conversion must be able to bend.
    parts = [
        shapely.segmentize(shapely.clip_by_rect(shapes[~is_whole], *box), (box[3] - box[1]) / 100)
        for box in boxes
    ]
    shapes = np.concatenate([shapes[is_whole], *parts])
    return np.asarray(shapes[~shapely.is_empty(shapes)])


def _converted(shapely: Any, shapes: NDArray[Any], source: Crs, target: Crs) -> NDArray[Any]:
    rows, owners = shapely.get_coordinates(shapes, return_index=True)
    rows = source.convert(rows, target, False)
    if target.geographic and not source.geographic:
        # A projected shape may cross the date line, and must not be torn there.
        middles = shapely.bounds(shapes).reshape(-1, 2, 2).mean(axis=1)
        middles = np.nan_to_num(source.convert(middles, target, False)[:, 0])
        rows[:, 0] = _unwrapped(rows[:, 0], middles[owners])
    return _without_lost(shapely, shapes, rows)


def _unwrapped(longitudes: Floats, near: Any) -> Floats:
    return np.asarray(longitudes - 360 * np.round((longitudes - near) / 360))


def _without_lost(shapely: Any, shapes: NDArray[Any], rows: Floats) -> NDArray[Any]:
    """The shapes with `rows` as their coordinates, except those that would get a NaN."""
    owners = shapely.get_coordinates(shapes, return_index=True)[1]
    lost = np.unique(owners[~is_placed(rows)])
    kept = shapely.force_2d(np.delete(shapes, lost))
    return np.asarray(shapely.set_coordinates(kept, rows[~np.isin(owners, lost)]))


def _shapes(shapely: Any, content: Content) -> tuple[NDArray[Any], Crs | None]:
    if content.shapes is not None:
        cells, crs = content.shapes()
        shapes, named = whole_shapes(cells)
        return shapes, crs or named
    if is_graphml(content):
        streets, crs = graphml_streets(content)
        lines = np.repeat(np.arange(len(streets.offsets) - 1), np.diff(streets.offsets))
        return shapely.linestrings(streets.points, indices=lines), crs
    table = Table(content, Options({}))
    for column in (at for at in table.used if table.forms[at] is Form.GEOMETRY):
        texts = table.read([column], [])[0][0]
        shapes, crs = whole_shapes(texts.labels)
        return shapes, crs
    found = placed_rows(table, Options({}))
    if found is None:
        raise content.error("there is no geometry, and there are no columns of coordinates")
    return shapely.points(found.rows[np.isfinite(found.rows).all(axis=1)]), found.crs
