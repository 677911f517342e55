"""From the arrays, frames and geometries that users hold to a `PointSource` and its labels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import arguments
from ..._base.errors import InputError, warn
from ..._base.types import Floats
from ..columns import as_numpy
from ..matrix import from_frame, from_lists, is_number, is_rounded, not_a_number
from ..points import PLAIN_METRICS, PointSource, check_degrees, look_like_degrees


def points_source(points: Any, sites: Any, metric: str) -> tuple[PointSource, Any, Any]:
    arguments.one_of("metric", metric, PLAIN_METRICS)
    crs = crs_of(points)
    if crs is None:
        crs = crs_of(sites)
    elif crs_of(sites) is not None and crs_of(sites) != crs:
        sites = sites.to_crs(crs)
    if crs is not None and sites is not None and None in (crs_of(points), crs_of(sites)):
        bare = "points" if crs_of(points) is None else "sites"
        raise InputError(f"{bare} have no CRS, but the others are in {crs.name}; give both one")
    to_degrees = 1.0
    if crs is not None and crs.is_geographic:
        if metric != "euclidean":
            raise InputError(
                f"metric={metric!r} is meaningless in degrees ({crs.name}); "
                "project the points first with to_crs"
            )
        metric = "great-circle"
        # A few systems count in grads.
        to_degrees = round(float(np.degrees(crs.axis_info[0].unit_conversion_factor)), 12)
    client_rows = _rows("points", points, to_degrees)
    if crs is None and is_geometry(points) and look_like_degrees(client_rows):
        warn(
            "the points have no CRS and are read as planar, but look like longitude and latitude; "
            "if they are, call set_crs(4326) first, and if not, pass get_coordinates()"
        )
    if sites is None:
        return PointSource(client_rows, None, metric), index_of(points), index_of(points)
    site_rows = _rows("sites", _in_column_order(sites, points), to_degrees)
    return PointSource(client_rows, site_rows, metric), index_of(points), index_of(sites)


def latlon_source(lat: Any, lon: Any, site_lat: Any, site_lon: Any) -> tuple[PointSource, Any, Any]:
    if (site_lat is None) != (site_lon is None):
        raise InputError("site_lat and site_lon must be given together")
    clients, labels = _lon_lat("", lat, lon)
    if site_lat is None:
        return PointSource(clients, None, "great-circle"), labels, labels
    sites, site_labels = _lon_lat("site_", site_lat, site_lon)
    return PointSource(clients, sites, "great-circle"), labels, site_labels


def _lon_lat(prefix: str, lat: Any, lon: Any) -> tuple[Floats, Any]:
    lat_name, lon_name = f"{prefix}lat", f"{prefix}lon"
    north, east = as_floats(lat_name, lat), as_floats(lon_name, lon)
    for name, degrees in ((lat_name, north), (lon_name, east)):
        if degrees.ndim != 1 or degrees.size == 0:
            raise InputError(f"{name} must be 1-D and not empty, but its shape is {degrees.shape}")
    if len(north) != len(east):
        raise InputError(f"{lat_name} has {len(north)} values, but {lon_name} has {len(east)}")
    if hasattr(lat, "iloc") and hasattr(lon, "iloc") and not lat.index.equals(lon.index):
        raise InputError(f"{lat_name} and {lon_name} have different indexes; align them first")
    check_degrees(lat_name, north, lon_name, east)
    return np.column_stack([east, north]), index_of(lat if hasattr(lat, "iloc") else lon)


def is_geometry(points: Any) -> bool:
    return hasattr(type(points), "geom_type")


def crs_of(points: Any) -> Any:
    return getattr(points, "crs", None) if is_geometry(points) else None


def index_of(points: Any) -> Any:
    """A pandas index as labels, unless it only counts the rows."""
    if not hasattr(points, "iloc"):
        return None
    index = points.index
    if isinstance(index.dtype, np.dtype) and index.dtype.kind == "i":
        return None if np.array_equal(index, np.arange(len(index))) else index.to_numpy()
    return index


def _in_column_order(sites: Any, points: Any) -> Any:
    """Two frames with the same columns are matched by name."""
    if not all(hasattr(frame, "columns") and not is_geometry(frame) for frame in (sites, points)):
        return sites
    names = list(points.columns)
    return sites[names] if names != list(sites.columns) and {*names} == {*sites.columns} else sites


def _rows(name: str, points: Any, scale: float) -> Floats:
    if not is_geometry(points) or not hasattr(points, "geometry"):
        return as_floats(name, points)
    shapes = points.geometry
    for row in np.flatnonzero((shapes.geom_type != "Point") | shapes.is_empty)[:1]:
        shape = shapes.iloc[row]
        if shape is None or shape.is_empty:
            raise InputError(f"{name}: row {row} has no geometry")
        raise InputError(
            f"{name}: row {row} is a {shape.geom_type}, not a Point; "
            "use centroid or representative_point()"
        )
    return np.column_stack([shapes.x * scale, shapes.y * scale])


def _as_array(values: Any) -> NDArray[Any]:
    if hasattr(values, "columns") and hasattr(values, "to_numpy"):
        return from_frame(values)
    if isinstance(values, list | tuple) or not hasattr(values, "__len__"):
        return from_lists(list(values))
    return as_numpy(values)


def as_floats(name: str, values: Any) -> Floats:
    """A C-ordered copy, with NaN for what is missing. Text is never read as a number."""
    if isinstance(values, str) or not np.iterable(values):
        hint = "; use pcenter.read for a file" if isinstance(values, str) else ""
        raise InputError(f"{name} must be an array of numbers, not {type(values).__name__}{hint}")
    try:
        array = _as_array(values)
    except ValueError:
        raise InputError(f"{name} is ragged: its rows differ in length") from None
    if array.dtype.kind in "OUS":
        for cell, value in np.ndenumerate(array):
            if value is not None and not is_number(value):
                where = f"{name}[{', '.join(map(str, cell))}]" if cell else name
                raise not_a_number(where, value)
    elif array.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    try:
        floats = np.array(array, np.float64, order="C")
    except OverflowError:
        raise InputError(f"{name} holds a number too large for a 64-bit float") from None
    if array.dtype.kind != "f":
        for at in np.flatnonzero(np.abs(floats) >= 2**53):
            value = array.flat[at]
            if is_rounded(value, float(floats.flat[at])):
                raise InputError(f"{name} holds {value}, which a 64-bit float cannot hold exactly")
    if isinstance(values, np.ma.MaskedArray):
        floats[np.ma.getmaskarray(values)] = np.nan
    return floats
