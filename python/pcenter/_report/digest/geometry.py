"""What a map of a plan shows: points, each center's reach, and colours that tell them apart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance.source import Coordinates

COLOURS = (
    "#3274a1", "#e1812c", "#3a923a", "#9372b2", "#2aa5b3",
    "#d684bd", "#b5a11e", "#845b53", "#4a4fb5", "#78848f",
)  # fmt: skip
INK = "#1c2733"
MUTED = "#66727f"
ALERT = "#c62828"
BETTER = "#1b7fb8"
WORSE = "#d9600f"
SAME = "#9aa3ad"
ESSENTIAL = "#f5c518"
NAMED_COLOURS = ("INK", "MUTED", "ALERT", "BETTER", "WORSE", "SAME", "ESSENTIAL")

_EARTH_KM = 6371.0088
_NORMS = {"euclidean": 2.0, "manhattan": 1.0, "chebyshev": math.inf}
_ANGLES = np.linspace(0, 2 * math.pi, 97)


@dataclass(frozen=True)
class Canvas:
    """The coordinates as they are drawn. A place without a position is a row of NaN."""

    clients: Floats
    sites: Floats
    geographic: bool
    aspect: float
    """How much longer a unit of y is than a unit of x."""

    @classmethod
    def of(cls, coordinates: Coordinates) -> Canvas:
        clients, sites = coordinates.clients, coordinates.sites
        if not coordinates.geographic:
            return cls(clients, sites, False, 1.0)
        points = np.concatenate([clients, sites])
        placed = ~np.isnan(points[:, 0])
        points[placed, 0] = _in_one_piece(points[placed, 0])
        middle = (points[placed, 1].min() + points[placed, 1].max()) / 2
        aspect = 1 / max(math.cos(math.radians(middle)), 0.1)
        return cls(points[: len(clients)], points[len(clients) :], True, aspect)

    @cached_property
    def box(self) -> Floats:
        """The lower left and the upper right corner."""
        points = np.concatenate([self.clients, self.sites])
        return np.array([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])

    @property
    def size(self) -> Floats:
        """Width and height, in units of x."""
        return np.asarray((self.box[1] - self.box[0]) * (1, self.aspect))

    @property
    def span(self) -> float:
        return float(self.size.max())

    @property
    def is_shared(self) -> bool:
        """Whether the clients are the sites."""
        return np.array_equal(self.clients, self.sites, equal_nan=True)

    def nearby(self, x: Floats) -> Floats:
        """Longitudes on the map's side of the date line."""
        return x + 360 * np.round((self.box[:, 0].mean() - x) / 360) if self.geographic else x

    def outline(self, site: int, distance: float, metric: str) -> Floats:
        """The points at `distance` from a site."""
        x, y = self.sites[site]
        if metric in _NORMS:
            ring = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
            ring /= np.linalg.norm(ring, _NORMS[metric], axis=1, keepdims=True)
            return np.asarray(ring * distance + (x, y))
        arc, latitude = distance / _EARTH_KM, math.radians(y)
        north, east = math.sin(arc) * np.cos(_ANGLES), math.sin(arc) * np.sin(_ANGLES)
        up = math.sin(latitude) * math.cos(arc) + math.cos(latitude) * north
        out = math.cos(latitude) * math.cos(arc) - math.sin(latitude) * north
        # A circle around a pole is cut opposite its center, where the first angle points.
        turn = np.arctan2(east, out)
        order = np.argsort(turn) if out[0] < 0 or out[48] < 0 else slice(None)
        angles = np.column_stack([turn, np.arcsin(up.clip(-1, 1))])
        return np.array(np.degrees(angles[order]) + np.array([x, 0]), np.float64)


def _in_one_piece(longitudes: Floats) -> Floats:
    """Longitudes that do not jump at the date line, if the points straddle it."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered)
    if not len(gaps) or gaps.max() <= max(90, 360 - (ordered[-1] - ordered[0])):
        return longitudes
    beyond = longitudes > ordered[gaps.argmax()]
    west = longitudes - 360.0 * beyond
    return np.array(west if beyond.mean() < 0.5 else west + 360, np.float64)


def metric_of(
    coordinates: Coordinates, clients: Positions, sites: Positions, distances: Floats
) -> str | None:
    """The metric on the map that gives these trips' distances, if there is one.

    A circle would misstate the reach of travel times, so it is drawn only where it is true.
    """
    start, end = coordinates.clients[clients], coordinates.sites[sites]
    if not len(distances) or not distances.max() > 0 or np.isnan([start, end]).any():
        return None
    if coordinates.streets is not None:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        if coordinates.geographic:
            lengths = {"great-circle": _great_circle(start, end)}
        else:
            lengths = {name: np.linalg.norm(start - end, n, axis=1) for name, n in _NORMS.items()}
    errors = {name: np.abs(length - distances).max() for name, length in lengths.items()}
    best = min(errors, key=errors.__getitem__)
    # TSPLIB rounds distances to integers.
    rounding = 1.0 if (distances % 1 == 0).all() and not coordinates.geographic else 0.0
    return best if errors[best] <= max(rounding, 1e-5 * distances.max()) else None


def _great_circle(start: Floats, end: Floats) -> Floats:
    start, end = np.radians(start), np.radians(end)
    across, along = (np.sin((start - end) / 2) ** 2).T
    haversine = along + np.cos(start[:, 1]) * np.cos(end[:, 1]) * across
    return np.asarray(2 * _EARTH_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def colouring(centers: Floats, aspect: float, given: Positions) -> Positions:
    """For each center a position in `COLOURS`, such that equal colours lie far apart.

    Those whose colour is not -1 in `given` keep it.
    """
    if len(centers) > 5000:
        return np.arange(len(centers), dtype=np.int64) % len(COLOURS)
    chosen = given.copy()
    for center in np.flatnonzero(given < 0):
        done = chosen >= 0
        offsets = centers[done] - centers[center]
        apart = np.nan_to_num(np.hypot(offsets[:, 0], offsets[:, 1] * aspect), nan=1e300)
        nearest = np.full(len(COLOURS), math.inf)
        np.minimum.at(nearest, chosen[done], apart)
        chosen[center] = nearest.argmax()
    return chosen
