"""The geometry in a Parquet file: GeoParquet's, Parquet's own types for it, or bare WKB."""

from __future__ import annotations

import itertools
import json
import re
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import PCenterError
from ..._base.extras import require
from ..._base.types import Floats
from ..._instance.geo.crs import Crs, defined, named
from ..._instance.vocabulary import axis_of
from ..._tables.cells.geometry import GeometryError, is_geometry, locate
from ..._tables.content import Content
from ..._tables.options import Options, setting, settings
from ..containers.json_formats import member
from ..geo.features import wants_attributes
from .attribute_evidence import holds_distances, holds_numbers

_SAMPLE_ROWS = 200
_DEFAULT_CRS = "OGC:CRS84"


class GeometryColumn(NamedTuple):
    """`system` is a code, WKT or PROJJSON, or None if the file does not say."""

    name: str
    system: Any

    def crs(self) -> Crs | None:
        if self.system is None:
            return None
        system = self.system
        system = json.loads(system) if str(system).startswith('{"') else system
        if authority := member(system, "id"):
            return named(f"{authority['authority']}:{authority['code']}")
        if not isinstance(system, str):
            return defined(json.dumps(system))
        if re.match(r"[A-Z]+\[", system):
            return defined(system)
        return named(re.sub(r"\Asrid:", "EPSG:", system))


def geometry_column(file: Any) -> GeometryColumn | None:
    """An absent `crs` means degrees on WGS 84, while null means that the system is not known."""
    metadata = file.metadata.metadata or {}
    if (geo := json.loads(metadata.get(b"geo", "null"))) is not None:
        name = geo["primary_column"]
        return GeometryColumn(name, geo["columns"][name].get("crs", _DEFAULT_CRS))
    fields = [file.schema.column(at) for at in range(file.metadata.num_columns)]
    fields = [one for one in fields if one.physical_type == "BYTE_ARRAY" and one.path == one.name]
    for field in fields:
        if str(field.logical_type).startswith(("Geometry", "Geography")):
            system = json.loads(field.logical_type.to_json()).get("crs") or _DEFAULT_CRS
            if isinstance(system, str) and system.startswith("projjson:"):
                system = metadata[system.removeprefix("projjson:").encode()].decode()
            return GeometryColumn(field.name, system)
    untyped = [field.name for field in fields if str(field.logical_type) == "None"]
    for name in untyped:
        batches = itertools.islice(file.iter_batches(_SAMPLE_ROWS, columns=[name]), 1)
        cells = [cell for batch in batches for cell in batch[name].to_pylist() if cell]
        if cells and all(is_geometry(cell[:32].hex()) for cell in cells):
            return GeometryColumn(name, None)
    return None


def is_layer(
    content: Content,
    columns: dict[str, Any],
    geometry: GeometryColumn,
    cells: Any,
    options: Options,
    is_main: bool,
) -> bool:
    """Whether the geometry in `cells` places the rows. A table may merely carry one along."""
    given = ("x", "y", "lat", "lon", "columns", "site", "distance")
    if any(name in options for name in given) or wants_attributes(options):
        return False
    if options.peek("format") in ("gis", "geojson"):
        return True
    axes = {axis_of(name): name for name in columns}
    if {"lon", "lat"} <= {*axes} or ({"x", "y"} <= {*axes} and geometry.system is None):
        return False
    points = _first_points(content, cells)
    as_layer = f"{setting('format', 'gis')} for the geometry"
    if {"x", "y"} <= {*axes}:
        chosen: dict[str, str] = {axis: axes[axis] for axis in ("x", "y", "z") if axis in axes}
        if points is not None and _repeat(columns[axes["x"]], columns[axes["y"]], points):
            # The geometry adds their system, but has no use for a height on the globe.
            return "z" not in axes or not (np.abs(points) > [360, 90]).any()
        content.warn(
            f"columns {axes['x']!r} and {axes['y']!r} are read, though they differ from the "
            f"geometry; set {settings(chosen)} for them, or {as_layer}"
        )
        return False
    if options.peek("format") is not None:
        return True
    return not holds_distances(content, columns, points, options, is_main)


def _first_points(content: Content, cells: Any) -> Floats | None:
    """None if the geometry does not give points, as lines do not."""
    try:
        return locate(shapes(content, cells.slice(0, _SAMPLE_ROWS))).rows
    except (GeometryError, PCenterError):
        return None


def _repeat(x: Any, y: Any, points: Floats) -> bool:
    """Whether two columns are only a copy of the points."""
    if not (holds_numbers(x) and holds_numbers(y)):
        return False
    rows = np.array([one.slice(0, len(points)).to_pylist() for one in (x, y)], np.float64).T
    return np.allclose(rows, points, rtol=1e-9, atol=0, equal_nan=True)


def shapes(content: Content, column: Any) -> list[Any]:
    """WKB, or the pairs of GeoArrow's points."""
    types = require("pyarrow", "Reading Parquet").types
    if types.is_struct(column.type):
        return [point and (point["x"], point["y"]) for point in column.to_pylist()]
    if types.is_nested(column.type):
        raise content.error("of GeoArrow's encodings only points are read; save it with WKB")
    if not types.is_dictionary(column.type):
        return list(column.to_pylist())
    distinct = column.dictionary.to_pylist()
    return [None if at is None else distinct[at] for at in column.indices.to_pylist()]
