"""Points in space or on the globe."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _native
from .._base import arguments
from .._base.errors import InputError
from .._base.types import Floats
from .source import Coordinates, Source

PLAIN_METRICS = ("euclidean", "manhattan", "chebyshev")
# The number of coordinates that each of the other metrics takes.
_DIMENSIONS = {
    "great-circle": 2,
    **dict.fromkeys(("EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO"), 2),
    **dict.fromkeys(("EUC_3D", "MAN_3D", "MAX_3D"), 3),
}
# Within these, no distance overflows and no squared difference vanishes.
_LARGEST = 1e300
_WIDEST_RATIO = 1e280
_BLOCK_CELLS = 1 << 20


class PointSource(Source):
    """Rows of coordinates, which it keeps. Without `sites`, the clients are the sites.

    "great-circle" takes (longitude, latitude) in degrees. TSPLIB's metrics go by their own names
    and take coordinates as its files give them. "chord" is the straight line between the rows as
    unit vectors. Rows that are `borrowed` stay in the caller's array, whatever its floats.
    """

    def __init__(self, clients: Any, sites: Any, metric: str, borrowed: bool = False) -> None:
        self.metric = arguments.one_of("metric", metric, [*PLAIN_METRICS, "chord", *_DIMENSIONS])
        self.kind = f"{metric} distance"
        self.clients = _checked("points", clients, metric, borrowed)
        self.sites = None if sites is None else _checked("sites", sites, metric, borrowed)
        if self.sites is not None and self.sites.shape[1] != self.clients.shape[1]:
            raise InputError(
                f"points have {self.clients.shape[1]} coordinates, "
                f"but sites have {self.sites.shape[1]}"
            )
        self.shape = len(self.clients), len(self.clients if self.sites is None else self.sites)
        if metric not in ("great-circle", "GEO", "chord"):
            _check_range([self.clients] if self.sites is None else [self.clients, self.sites])
        # The index is built now, so that it never eats into a time limit.
        self._loaded = self.load()

    @property
    def definition(self) -> tuple[Any, ...]:
        return self.metric, self.clients, self.sites

    def load(self) -> _native.Distances:
        control = _native.Control(None, arguments.thread_count(None))
        sites = None if self.sites is None else _for_native(self.sites)
        return _native.points(_for_native(self.clients), sites, self.metric, control)

    @property
    def coordinates(self) -> Coordinates:
        clients = self._on_map(self.clients)
        sites = clients if self.sites is None else self._on_map(self.sites)
        geographic = self.metric in ("great-circle", "GEO")
        return Coordinates(clients, sites, geographic, self.crs, self.given_crs)

    def _on_map(self, points: Floats) -> Floats:
        if self.metric == "GEO":
            minutes, degrees = np.modf(points[:, ::-1])
            return np.asarray(degrees + minutes * 5 / 3)
        if points.shape[1] == 1:
            return np.column_stack([points, np.zeros(len(points))])
        return points[:, :2]


def _checked(name: str, rows: Any, metric: str, borrowed: bool) -> Floats:
    kind = rows.dtype if borrowed and rows.dtype in (np.float16, np.float32) else np.float64
    points = np.require(rows, kind, ["C", "A", "E"]).view()
    points.flags.writeable = False
    if points.size == 0:
        raise InputError(f"{name} is empty (shape {points.shape})")
    if points.ndim != 2:
        hint = "; for points on a line, use reshape(-1, 1)" if points.ndim == 1 else ""
        raise InputError(f"{name} must be 2-D (a row per point), but it is {points.ndim}-D{hint}")
    if len(points) >= 2**32 - 1:
        raise InputError(f"{name} has {len(points)} rows; at most 2**32 - 2 fit")
    if points.shape[1] != _DIMENSIONS.get(metric, points.shape[1]):
        raise InputError(
            f"{metric} distance takes {_DIMENSIONS[metric]} coordinates, "
            f"but {name} have {points.shape[1]}"
        )
    if not all(np.isfinite(block).all() for block in _blocks(points)):
        row, column = np.argwhere(~np.isfinite(points))[0]
        raise InputError(
            f"{name}[{row}, {column}] (row {row}, column {column}) is {points[row, column]}; "
            "coordinates must be finite"
        )
    if metric == "great-circle":
        check_degrees(f"{name}: the latitude", points[:, 1], f"{name}: the longitude", points[:, 0])
    elif metric == "GEO" and np.abs(points).max() > _LARGEST:
        raise InputError(f"{name} has a coordinate beyond {_LARGEST:g}, which is not in degrees")
    return points


def check_degrees(lat_name: str, lat: Floats, lon_name: str, lon: Floats) -> None:
    for name, degrees, most in ((lat_name, lat, 90), (lon_name, lon, 360)):
        for row in np.flatnonzero(~(np.abs(degrees) <= most))[:1]:
            hint = ""
            if abs(degrees[row]) <= 360:
                hint = "; are latitude and longitude swapped?"
            elif np.isfinite(degrees[row]):
                hint = "; are they swapped, or projected coordinates such as metres?"
            raise InputError(
                f"{name} in row {row} is {degrees[row]}, "
                f"not between -{most} and {most} degrees{hint}"
            )


def look_like_degrees(rows: Floats) -> bool:
    """A small patch far from the origin, or the whole world, in the range of degrees."""
    if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows) or (np.abs(rows) > [180, 90]).any():
        return False
    spread, offset = np.ptp(rows, axis=0).max(), np.abs(rows).min(axis=0).max()
    if not (rows != rows.round(2)).any():
        # Coarse decimals need a smaller patch.
        return bool(offset > max(10, 4 * spread) and (rows != rows.round()).any())
    is_world = rows[:, 0].min() < -90 and np.ptp(rows[:, 0]) > 1.5 * np.ptp(rows[:, 1])
    return bool(offset > max(10, spread / 2) or is_world)


def _for_native(points: Any) -> Any:
    return points.view(np.uint16) if points.dtype == np.float16 else points


def _blocks(points: Floats) -> list[Floats]:
    """So that a pass over the points needs little memory besides."""
    return np.array_split(points, points.size // _BLOCK_CELLS + 1)


def _check_range(arrays: list[Floats]) -> None:
    if all(points.itemsize < 8 for points in arrays):
        return
    largest = max(max(float(points.max()), -float(points.min())) for points in arrays)
    if largest > _LARGEST / arrays[0].shape[1]:
        raise InputError(f"a coordinate of size {largest:g} would overflow distances; rescale")
    for points in arrays:
        for sizes in map(np.abs, _blocks(points)):
            for tiny in sizes[(sizes < largest / _WIDEST_RATIO) & (sizes > 0)][:1]:
                raise InputError(
                    f"coordinates of size {tiny:g} and {largest:g} are too far apart for "
                    "64-bit floats; round the tiny ones to 0"
                )
