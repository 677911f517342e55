"""The positions that a table of distances or edges has itself. Faulty ones only cost the map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import PCenterError
from ..._base.types import Floats, Positions
from ..._instance import Instance
from ..._instance.geo.crs import WGS84, Crs, named
from ..._instance.geo.layers import Layer
from ..._instance.geo.positions import placed
from ..._instance.geo.streets import Ground, ground_of_edges, ground_of_nodes
from ..._instance.vocabulary import end_axis_of
from ..cells.geometry import whole_shapes
from ..cells.profile import Form
from ..options import Options
from ..table import Ids, Rows, Table
from .coordinates import has_coordinates, named_axes, placed_rows

_MOST_COLUMNS = 200


def ground_in(table: Table, size: int, tails: Positions, heads: Positions) -> Ground | None:
    """Where an edge list lies: by its lines, or by columns such as x1, y1, x2 and y2."""
    try:
        shapes, crs = _lines(table)
        if len(shapes) == len(tails) and (
            found := ground_of_edges(size, crs, tails, heads, shapes)
        ):
            return found
    except PCenterError:
        pass
    if (ends := end_positions(table)) is None:
        return None
    places = each_place(size, np.append(tails, heads), np.concatenate(ends[:2]))
    return None if places is None else ground_of_nodes(places, ends[2], tails, heads)


def _lines(table: Table) -> tuple[Sequence[Any], Crs | None]:
    cells: Any = []
    crs = None
    if table.content.shapes is not None:
        cells, crs = table.content.shapes()
    elif columns := [at for at in table.used if table.forms[at] is Form.GEOMETRY]:
        texts = table.read(columns[:1], [])[0][0]
        cells = [texts.labels[code] for code in texts.codes.tolist()]
    first = next(filter(None, cells), None)
    if isinstance(first, bytes) or (isinstance(first, str) and "(" not in first):
        cells, system = whole_shapes(cells)
        return cells, crs or system
    if isinstance(first, str) and (srid := re.match(r"(?i)SRID=([1-9]\d*);", first)):
        crs = named(f"EPSG:{srid[1]}")
    return cells, crs


def end_positions(table: Table) -> tuple[Floats, Floats, Crs | None] | None:
    """Where each row starts and where it ends, and in which system."""
    found = [end_axis_of(name) for name in table.names[:_MOST_COLUMNS]]
    for axes, crs in ((("lon", "lat"), WGS84), (("x", "y"), None)):
        wanted = [(end, axis) for end in (0, 1) for axis in axes]
        if all(found.count(one) == 1 for one in wanted):
            try:
                rows = table.read([], [found.index(one) for one in wanted])[1]
            except PCenterError:
                return None
            if crs is None or not (np.abs(rows) > [360, 90, 360, 90]).any():
                return rows[:, :2], rows[:, 2:], crs
    return None


def with_ends(instance: Instance, table: Table, clients: Ids, sites: Ids) -> Instance:
    """A long table's instance, with the positions that its rows give."""
    if (ends := end_positions(table)) is None:
        return instance
    given = {"clients": (clients, ends[0]), "sites": (sites, ends[1])}
    layers = {}
    for name, (ids, rows) in given.items():
        axis = getattr(instance, f"_{name}")
        places = each_place(axis.size, Rows(table, ids).owners(axis, len(rows)), rows)
        if places is not None:
            layers[name] = Layer(table.content.name, places, ends[2])
    return placed(instance, layers) if layers else instance


def with_rows(instance: Instance, name: str, rows: Rows) -> Instance:
    """A wide table's instance, with the positions in its columns that are not distances."""
    table, axis = rows.table, getattr(instance, f"_{name}")
    try:
        if not has_coordinates(table) or (axes := named_axes(table, {})) is None:
            return instance
        if any(at in rows.distances for at in axes.values()):
            return instance
        found = placed_rows(table, Options({}))
    except PCenterError:
        return instance
    assert found is not None
    places = each_place(axis.size, rows.owners(axis, len(found.rows)), found.rows)
    if places is None:
        return instance
    return placed(instance, {name: Layer(table.content.name, places, found.crs)})


def each_place(size: int, owners: Any, rows: Floats) -> Floats | None:
    """The one position that the rows give to each id. None if they disagree, or give none."""
    known = np.isfinite(rows).all(axis=1) & (owners >= 0)
    places = np.full((size, 2), np.nan)
    places[owners[known]] = rows[known]
    return places if known.any() and np.allclose(places[owners[known]], rows[known]) else None
