"""Where a network lies: its nodes' positions, and its edges as lines to draw."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._base.types import Floats, Positions
from ..source import Streets
from .crs import Crs
from .layers import is_placed

_WKT_LINE = re.compile(
    r"(?i)(?:SRID=\d+;\s*)?(?:MULTI)?LINESTRING\s*(?:ZM?|M)?\s*\(\s*\(?([^()]+)\)?\s*\)"
)
_NO_POINTS: Floats = np.empty((0, 2))


@dataclass(frozen=True)
class Ground:
    """`places` has a row for each node, of NaN where it has no position."""

    places: Floats
    crs: Crs | None
    streets: Streets | None


def ground_of_nodes(
    places: Floats, crs: Crs | None, tails: Any, heads: Any, shapes: Sequence[Any] | None = None
) -> Ground | None:
    """`shapes` has each edge's geometry, or None for a straight one."""
    return _ground(places, crs, tails, heads, None if shapes is None else _lines(shapes))


def ground_of_edges(
    num_nodes: int, crs: Crs | None, tails: Positions, heads: Positions, shapes: Sequence[Any]
) -> Ground | None:
    """The nodes lie at the ends of the edges' geometries."""
    lines = _lines(shapes)
    drawn = np.flatnonzero(np.diff(lines.offsets))
    if not len(drawn):
        return None
    starts, ends = lines.points[lines.offsets[drawn]], lines.points[lines.offsets[drawn + 1] - 1]
    turned = _are_turned(num_nodes, tails[drawn], heads[drawn], starts, ends)[:, None]
    places = np.full((num_nodes, 2), np.nan)
    places[heads[drawn]] = np.where(turned, starts, ends)
    places[tails[drawn]] = np.where(turned, ends, starts)
    return _ground(places, crs, tails, heads, lines)


def _are_turned(
    num_nodes: int, tails: Positions, heads: Positions, starts: Floats, ends: Floats
) -> Any:
    """Which lines are drawn from head to tail. A node lies where most of its lines meet."""
    both = np.concatenate([starts, ends])
    spots, spot = np.unique(both[:, 0] + 1j * both[:, 1], return_inverse=True)
    first, last = np.split(spot, 2)
    nodes = np.concatenate([tails, heads, tails, heads])
    pairs, pair = np.unique(
        nodes * len(spots) + np.concatenate([first, last, last, first]), return_inverse=True
    )
    # The direction in which a line is drawn breaks ties.
    votes = np.bincount(pair, np.repeat([1.001, 1.0], 2 * len(tails)))
    order = np.argsort(votes)
    owners, chosen = np.divmod(pairs[order], len(spots))
    best, support = np.zeros(num_nodes, np.int64), np.zeros(num_nodes)
    best[owners], support[owners] = chosen, votes[order]
    return np.where(support[tails] >= support[heads], best[tails] == last, best[heads] == first)


def _ground(
    places: Floats, crs: Crs | None, tails: Any, heads: Any, lines: Streets | None
) -> Ground | None:
    placed = is_placed(places)
    if not placed.any():
        return None
    places = np.where(placed[:, None], places, np.nan)
    if crs is not None and crs.geographic:
        is_degrees = crs.unit == "degree" and not (np.abs(places) > [360, 90]).any()
        crs = crs if is_degrees else None
    return Ground(places, crs, streets_between(places, tails, heads, lines))


def streets_between(
    places: Floats, tails: Any, heads: Any, lines: Streets | None = None
) -> Streets | None:
    """A line for each street, whether one edge runs along it or two. None if most have no place."""
    tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    if lines is None:
        lines = Streets(_NO_POINTS, np.zeros(len(tails) + 1, np.int64))
    counts, placed = np.diff(lines.offsets), is_placed(places)
    straight = np.flatnonzero((counts == 0) & placed[tails] & placed[heads] & (tails != heads))
    edges = np.concatenate([np.flatnonzero(counts), straight])
    if 2 * len(edges) <= len(tails):
        return None
    ends = np.stack([places[tails[straight]], places[heads[straight]]], axis=1)
    points = np.concatenate([lines.points, ends.reshape(-1, 2)])
    counts = np.concatenate([counts[counts > 0], np.full(len(straight), 2)])
    starts = np.cumsum(counts) - counts
    # None of these changes when a line is turned round.
    box = np.minimum.reduceat(points, starts) + np.maximum.reduceat(points, starts)
    low, high = np.minimum(tails, heads)[edges], np.maximum(tails, heads)[edges]
    keys = np.stack([*box.T, counts, low, high])
    order = np.lexsort(keys)
    kept = np.ones(len(edges), bool)
    kept[order[1:]] = (np.diff(keys[:, order]) != 0).any(axis=0)
    return Streets(points[np.repeat(kept, counts)], np.append(0, np.cumsum(counts[kept])))


def _lines(shapes: Sequence[Any]) -> Streets:
    """A line for each shape, without points if it is none."""
    lines = [_NO_POINTS if shape is None else _line(shape) for shape in shapes]
    points, counts = np.concatenate([_NO_POINTS, *lines]), np.array([*map(len, lines)], np.int64)
    is_sound = counts > 1
    is_sound[np.repeat(np.arange(len(counts)), counts)[~is_placed(points)]] = False
    return Streets(points[np.repeat(is_sound, counts)], np.append(0, np.cumsum(counts * is_sound)))


def _line(shape: Any) -> Floats:
    """The points of WKT, GeoJSON or Shapely's geometry. Only a map is lost if it is not sound."""
    if hasattr(type(shape), "geom_type"):
        shapely = require("shapely", "Reading geometry")
        is_line = isinstance(shape, shapely.LineString | shapely.MultiLineString)
        return np.asarray(shapely.get_coordinates(shape)) if is_line else _NO_POINTS
    try:
        if isinstance(shape, str) and (found := _WKT_LINE.fullmatch(shape)):
            numbers = np.array(found[1].replace(",", " ").split(), np.float64)
            rows = numbers.reshape(found[1].count(",") + 1, -1)
        elif isinstance(shape, dict) and shape["type"] in ("LineString", "MultiLineString"):
            parts = shape["coordinates"]
            points = parts if shape["type"] == "LineString" else [p for one in parts for p in one]
            rows = np.array(points, np.float64)
        else:
            return _NO_POINTS
    except (KeyError, TypeError, ValueError, OverflowError):
        return _NO_POINTS
    return rows[:, :2] if rows.ndim == 2 and rows.shape[1] > 1 else _NO_POINTS
