"""A GIS layer's whole geometries, to draw under a map."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .._instance.crs import Crs
from .._instance.layers import Layer, lie_together, shared_systems, whole_map
from .._instance.source import Coordinates
from . import sources
from .decoding import Content
from .geometry import GeometryError, whole_shapes
from .graphml import graphml_streets, is_graphml
from .options import Options
from .placing import placed_rows
from .profile import Form
from .table import Table


def read_layer(path: Any, coordinates: Coordinates) -> NDArray[Any]:
    """Shapely's geometries of FILE or FILE:LAYER, in the system of `coordinates`."""
    shapely = require("shapely", "Drawing a layer")
    content = sources.second_table(path, Options({}, wants_shapes=True))
    try:
        shapes, crs = _shapes(shapely, content)
    except GeometryError as error:
        raise content.error(f"feature {error.row + 1} {error.reason}") from None
    shapes = shapes[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    if not len(shapes):
        raise content.error("no feature has a geometry")
    places = whole_map(coordinates, "the map")
    with content.blamed():
        layer = Layer("this layer", shapely.get_coordinates(shapes), crs)
        source, target = shared_systems(layer, places)
        if source is not None and target is not None:
            # A layer of the whole world reaches beyond any local projection.
            shapes = shapely.transform(shapes, lambda rows: source.convert(rows, target, False))
    rows, owners = shapely.get_coordinates(shapes, return_index=True)
    lost = np.unique(owners[~np.isfinite(rows).all(axis=1)])
    shapes = np.delete(shapes, lost)
    if not len(shapes) or not lie_together(shapely.get_coordinates(shapes), places.rows):
        content.warn("this layer lies far off the map; is its coordinate system right?")
    return shapes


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
