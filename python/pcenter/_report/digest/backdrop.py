"""What lies under a map: a network's streets and the user's layers, cut down to a sensible size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..._base.extras import require
from ..._base.types import Floats, Positions
from ..._instance.source import Streets
from .geometry import Canvas

Kind = Literal["area", "line", "dot", "street"]
STYLES: dict[Kind, dict[str, Any]] = {
    "area": {"fill": "#eef0e9", "stroke": "#c5cabb", "width": 0.8},
    "line": {"fill": None, "stroke": "#b9c9d6", "width": 0.9},
    "dot": {"fill": "#bcc4b3", "stroke": None, "width": 1.8},
    "street": {"fill": None, "stroke": "#aab3bd", "width": 0.9},
}

# A point takes 11 bytes of a report. The user's layers share one allowance.
_MOST_STREET_POINTS = 400_000
_MOST_LAYER_POINTS = 200_000
# Anything this small is kept whole, however far it reaches.
_FEW_POINTS = 20_000


@dataclass(frozen=True)
class Paths:
    """Path k is ``points[offsets[k] : offsets[k + 1]]``. Holes run against their outer rings."""

    kind: Kind
    points: Floats
    offsets: Positions
    window: Floats | None = None
    """The two corners of the box outside which the paths are not true, if they were trimmed."""

    @property
    def owners(self) -> Positions:
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def only(self, kept: NDArray[np.bool_]) -> Paths:
        """With the `kept` points, and without the paths that are left too short to see."""
        owners, least = self.owners, {"dot": 1, "area": 4}.get(self.kind, 2)
        sizes = np.bincount(owners[kept], minlength=len(self.offsets) - 1)
        offsets = np.append(0, np.cumsum(sizes[sizes >= least]))
        return replace(self, points=self.points[kept & (sizes >= least)[owners]], offsets=offsets)


def backdrop(canvas: Canvas, streets: Streets | None, layers: Sequence[Any] = ()) -> list[Paths]:
    """In drawing order. Each of `layers` is an array of Shapely's geometries."""
    found = [_near(paths, canvas) for layer in layers for paths in _paths_of(layer)]
    total = max(1, sum(len(paths.points) for paths in found))
    found = [
        _coarsened(paths, canvas, max(_FEW_POINTS, _MOST_LAYER_POINTS * len(paths.points) // total))
        for paths in sorted(found, key=lambda paths: paths.kind != "area")
    ]
    if streets is not None:
        near = _near(Paths("street", streets.points, streets.offsets), canvas)
        found.append(_coarsened(near, canvas, _MOST_STREET_POINTS))
    return [paths for paths in found if len(paths.points)]


def _paths_of(layer: Any) -> list[Paths]:
    shapely = require("shapely", "--background")
    parts = np.asarray(layer, object)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    dimensions = shapely.get_dimensions(parts)
    groups: dict[Kind, Any] = {
        "area": shapely.get_rings(shapely.normalize(parts[dimensions == 2])),
        "line": parts[dimensions == 1],
        "dot": parts[dimensions == 0],
    }
    found = []
    for kind, shapes in groups.items():
        offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64))
        paths = Paths(kind, shapely.get_coordinates(shapes), offsets)
        found.append(paths.only(np.isfinite(paths.points.sum(axis=1))))
    return found


def _near(paths: Paths, canvas: Canvas) -> Paths:
    """On the map's side of the date line, and without what lies far off the map."""
    if not len(paths.points):
        return paths
    owners, starts = paths.owners, paths.offsets[:-1]
    if canvas.geographic:
        x = paths.points[:, 0]
        middles = (np.minimum.reduceat(x, starts) + np.maximum.reduceat(x, starts)) / 2
        shifts = (canvas.nearby(middles) - middles).round()[owners]
        paths = replace(paths, points=np.column_stack([x + shifts, paths.points[:, 1]]))
    if len(paths.points) <= _FEW_POINTS or canvas.span == 0:
        return paths
    margin = canvas.span * np.array([1, 1 / canvas.aspect])
    window = canvas.box + np.array([-margin, margin])
    # Cohen and Sutherland's codes: a bit for each side of the window that a point lies beyond.
    codes = np.hstack([paths.points < window[0], paths.points > window[1]]) @ np.array([1, 2, 4, 8])
    # The points of one code share a convex region, so a short cut between them stays outside.
    is_skipped = (codes > 0) & (codes == np.roll(codes, 1)) & (codes == np.roll(codes, -1))
    is_skipped[starts] = is_skipped[paths.offsets[1:] - 1] = False
    is_off = np.bitwise_and.reduceat(codes, starts) > 0
    trimmed = paths.only(~is_skipped & ~is_off[owners])
    return paths if len(trimmed.points) == len(paths.points) else replace(trimmed, window=window)


def _coarsened(paths: Paths, canvas: Canvas, most: int) -> Paths:
    """Rounded to the finest grid that leaves `most` points. Paths that met still meet."""
    if len(paths.points) <= most:
        return paths
    span = canvas.span or float(np.ptp(paths.points, axis=0).max()) or 1.0
    cell, coarse = span / 2**15 * np.array([1, 1 / canvas.aspect]), paths
    while len(coarse.points) > most:
        cell = cell * 2
        points = np.round(coarse.points / cell) * cell
        moved = np.append(True, (points[1:] != points[:-1]).any(axis=1))
        moved[coarse.offsets[:-1]] = True
        if paths.kind == "dot":
            moved[:] = False
            moved[np.unique(points @ np.array([1, 1j]), return_index=True)[1]] = True
        coarse = replace(coarse, points=points).only(moved)
    return coarse
