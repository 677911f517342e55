"""From geometry to one point each. Points need no library; all else goes through Shapely."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import InputError
from ..._base.extras import require
from ..._base.types import Floats
from ..._instance.geo.crs import Crs, named

_KINDS = "(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|MULTISURFACE|CURVEPOLYGON"
_BODY = rf"(?:\(\s*(?:[-+.\d(]|{_KINDS}|EMPTY|CIRCULAR|COMPOUND|CURVE)|EMPTY$)"
_WKT = re.compile(rf"(?i)(?:SRID=(\d{{1,9}});\s*)?((?:{_KINDS})\s*(?:(?:ZM?|M)\s*)?{_BODY})")
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_WKT_POINT = re.compile(
    rf"(?i)POINT\s*(?:(?:ZM?|M)\s*)?"
    rf"(?:EMPTY|\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER}){{0,2}}\s*\))"
)
# A byte order, and a type from 1 to 7 with PostGIS's flags or ISO's thousands.
_HEX_WKB = re.compile(
    r"(?i)(?:\\x)?((?:01(?:0[1-7]0000[02468ACE]0|[B-F].0[37B]0000)|00[02468ACE]000000[1-7])"
    r"(?:[0-9A-F]{2}){16,})"
)
_HAS_SRID = 0x20000000
_POINT, _LINES, _POLYGON = 1, (2, 8), 3
_NOWHERE = math.nan, math.nan
# GEOS recurses into collections, and would run out of stack.
_MOST_DEPTH = 100


class GeometryError(InputError):
    """A geometry that no one point stands for. `reason` goes on from "this geometry"."""

    def __init__(self, row: int, reason: str, is_line: bool = False) -> None:
        super().__init__(f"geometry {row + 1} {reason}")
        self.row, self.reason, self.is_line = row, reason, is_line


@dataclass(frozen=True)
class Located:
    """A row of (x, y) for each geometry, with NaN for one that is missing or empty."""

    rows: Floats
    notes: list[str]
    crs: Crs | None


def is_geometry(cell: str) -> bool:
    """Whether text is WKT, or WKB as PostGIS prints it."""
    return bool(_WKT.match(cell) or _HEX_WKB.fullmatch(cell))


def locate(cells: Sequence[Any]) -> Located:
    """The points of WKT, WKB, GeoJSON geometries or pairs. A polygon stands for one inside it."""
    rows = np.empty((len(cells), 2))
    srids: dict[int, int] = {}
    polygons = 0
    for row, cell in enumerate(cells):
        srid, point, body = _parse(row, cell)
        if srid:
            srids.setdefault(srid, row)
        if point is None:
            point, is_polygon = _point_of(row, body)
            polygons += is_polygon
        rows[row] = point
    if len(srids) > 1:
        first, other, *_ = srids
        raise GeometryError(srids[other], f"has the SRID {other}, but an earlier one has {first}")
    notes = ["each polygon stands for a point inside it"] if polygons else []
    return Located(rows, notes, named(f"EPSG:{next(iter(srids))}") if srids else None)


def whole_shapes(cells: Sequence[Any]) -> tuple[NDArray[Any], Crs | None]:
    """Shapely's geometry, or None, for each cell that `locate` takes; and the system they name."""
    shapely = require("shapely", "Reading geometry other than points")
    shapes, system = np.full(len(cells), None, object), 0
    for row, cell in enumerate(cells):
        srid, point, body = _parse(row, cell)
        system = system or srid
        if point is None:
            with _sound(row):
                shapes[row] = _shape(shapely, body)
        elif all(map(math.isfinite, point)):
            shapes[row] = shapely.Point(point)
    return shapes, named(f"EPSG:{system}") if system else None


def _parse(row: int, cell: Any) -> tuple[int, tuple[float, float] | None, Any]:
    """A cell's SRID or 0, its coordinates if it is a plain point, and the geometry itself."""
    if not cell:
        return 0, _NOWHERE, cell
    if isinstance(cell, tuple | dict):
        return 0, cell if isinstance(cell, tuple) else None, cell
    if isinstance(cell, bytes):
        return _parse_wkb(cell)
    if found := _HEX_WKB.fullmatch(cell):
        return _parse_wkb(bytes.fromhex(found[1]))
    if not (found := _WKT.match(cell)):
        if cell.casefold() in ("na", "n/a", "nan", "null", "none", "\\n"):
            return 0, _NOWHERE, cell
        raise GeometryError(row, "is neither WKT nor WKB")
    srid, text = int(found[1] or 0), cell[found.start(2) :]
    if point := _WKT_POINT.fullmatch(text):
        return srid, (float(point[1]), float(point[2])) if point[1] else _NOWHERE, text
    return srid, None, text


def _parse_wkb(data: bytes) -> tuple[int, tuple[float, float] | None, bytes]:
    order = "<" if data[0] else ">"
    try:
        kind, srid = struct.unpack_from(f"{order}II", data, 1)
        srid, start = (srid, 9) if kind & _HAS_SRID else (0, 5)
        is_point = (kind & 0xFFFF) % 1000 == _POINT
        return srid, struct.unpack_from(f"{order}dd", data, start) if is_point else None, data
    except struct.error:
        return 0, None, data


def _wkt_depth(text: str) -> int:
    letters = np.frombuffer(text.encode(errors="replace"), np.uint8)
    return int(np.cumsum((letters == ord("(")).astype(np.int8) - (letters == ord(")"))).max())


def _wkb_depth(data: bytes) -> int:
    """How deeply collections nest, counted no further than the limit."""
    parts_left, at, deepest = [1], 0, 0
    while parts_left and (deepest := max(deepest, len(parts_left))) <= _MOST_DEPTH:
        if parts_left[-1] == 0:
            parts_left.pop()
            continue
        parts_left[-1] -= 1
        read = {0: struct.Struct(">I"), 1: struct.Struct("<I")}[data[at]].unpack_from
        (flags,) = read(data, at + 1)
        thousands, kind = divmod(flags & 0xFFFF, 1000)
        has_z, has_m = flags >> 31 or thousands in (1, 3), flags >> 30 & 1 or thousands in (2, 3)
        size = 8 * (2 + has_z + has_m)
        at += 9 if flags & _HAS_SRID else 5
        if kind == _POINT:
            at += size
        elif kind in _LINES:
            at += 4 + size * read(data, at)[0]
        elif kind == _POLYGON:
            (rings,), at = read(data, at), at + 4
            for _ in range(rings):
                at += 4 + size * read(data, at)[0]
        else:
            parts_left.append(read(data, at)[0])
            at += 4
    return deepest


def _shape(shapely: Any, geometry: Any) -> Any:
    if isinstance(geometry, dict):
        return shapely.geometry.shape(geometry)
    is_text = isinstance(geometry, str)
    if (_wkt_depth(geometry) if is_text else _wkb_depth(geometry)) > _MOST_DEPTH:
        raise ValueError("nested too deeply")
    return shapely.from_wkt(geometry) if is_text else shapely.from_wkb(geometry)


@contextmanager
def _sound(row: int) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:
        reason = str(error).strip().partition("\n")[0][:100]
        raise GeometryError(row, f"is not sound ({reason})") from None


def _point_of(row: int, geometry: Any) -> tuple[tuple[float, float], bool]:
    """The point that stands for any geometry, and whether that has an area."""
    shapely = require("shapely", "Reading geometry other than points")
    with _sound(row):
        shape = _shape(shapely, geometry)
        point = shape.representative_point()
    if point.is_empty:
        return _NOWHERE, False
    dimensions = shapely.get_dimensions(shape)
    if dimensions == 1:
        raise GeometryError(row, f"is a {shape.geom_type}, not a point or a polygon", is_line=True)
    if dimensions == 0 and (count := shapely.get_num_coordinates(shape)) > 1:
        raise GeometryError(row, f"has {count} points, not one; split it into single parts")
    return (point.x, point.y), dimensions == 2
