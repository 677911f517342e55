"""The second files of a network: lists of its nodes, or points to snap to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Positions
from ..._instance import vocabulary
from ..._instance.geo.layers import Layer
from ..._instance.geo.snapping import are_at_nodes
from ..._instance.geo.streets import Ground, ground_of_nodes
from ..._instance.labels import key, list_labels
from ..options import Options, setting
from ..table import Table
from .coordinates import axes_of, has_coordinates, placed_rows
from .join import MainOptions, listed_in, matching_column, places_all
from .points import points_in

_SHARE_OF_NODES = 0.9
_AXES = f"{setting('lat')} and {setting('lon')}, or {setting('x')} and {setting('y')}"


def chosen_places(
    nodes: Sequence[Any], tails: Any, heads: Any, ground: Ground | None, options: MainOptions
) -> tuple[Ground | None, dict[str, Positions | Layer]]:
    """Where the network lies, and the nodes or the points that are its "clients" and "sites"."""
    tables = {
        name: options.open_listing(path, nodes)
        for name in ("clients", "sites")
        if (path := options.get(name)) is not None
    }
    position = {key(node): at for at, node in enumerate(nodes)} if tables else {}
    found = {name: _nodes_in(table, position) for name, table in tables.items()}
    for name, table in tables.items():
        if ground is None and (listed := found[name]) is not None:
            ground = _ground_in(table, listed[1], len(nodes), tails, heads, options)
    chosen: dict[str, Positions | Layer] = {}
    expects_points = "id" in options or any(
        listed is None and has_coordinates(tables[name]) for name, listed in found.items()
    )
    for name, table in tables.items():
        noun = name[:-1]
        if ground is not None and _are_points(table, found[name], ground, options, expects_points):
            chosen[name] = _points(table, noun, options)
            continue
        try:
            chosen[name] = listed_in(table, options, noun, nodes, None, found[name] is not None)
        except InputError as error:
            if has_coordinates(table):
                advice = "nor can these points be snapped, as the network has no coordinates"
            elif ground is not None and len(table.used) > 2:
                advice = f"for points, name the coordinates with {_AXES}"
            else:
                raise
            raise InputError(f"{error}; {advice}") from None
    return ground, chosen


def _nodes_in(table: Table, position: dict[str, int]) -> tuple[int, Positions] | None:
    """The column whose ids are nodes, and each row's node: -1 for one that is on no edge."""
    try:
        column, ids, places = matching_column(table, position, "node", None, table.used)
    except InputError:
        return None
    if places.min() < 0:
        # A network's own file of nodes may have some that no edge touches.
        if not (_names_nodes(table, column) and places_all(table, places, len(position))):
            return None
        stray = [ids.labels[code] for code in np.flatnonzero(places < 0)]
        table.content.warn(f"nodes on no edge are left out: {list_labels(stray)}")
    return column, places[ids.codes]


def _names_nodes(table: Table, column: int) -> bool:
    heading = table.names[column] if table.has_header else ""
    return vocabulary.is_node(heading) or vocabulary.squash(heading) == "osmid"


def _ground_in(
    table: Table, listed: Positions, size: int, tails: Any, heads: Any, options: Options
) -> Ground | None:
    """A file that places nearly all the nodes places the network."""
    if len(np.unique(listed)) < _SHARE_OF_NODES * size:
        return None
    try:
        found = placed_rows(table, options)
    except InputError:
        # `with_positions` warns of it.
        return None
    if found is None:
        return None
    places = np.full((size, 2), np.nan)
    rows, listed = found.rows[listed >= 0], listed[listed >= 0]
    places[listed] = rows
    # So it does of gaps, and of two positions for one node.
    if not np.array_equal(places[listed], rows):
        return None
    return ground_of_nodes(places, found.crs, tails, heads)


def _are_points(
    table: Table,
    listed: tuple[int, Positions] | None,
    ground: Ground,
    options: Options,
    expects_points: bool,
) -> bool:
    """Ids of nodes mean those nodes, though homes numbered from 1 may have them by chance."""
    if listed is None:
        return axes_of(table, options) is not None
    column, nodes = listed
    if _names_nodes(table, column):
        return False
    try:
        found = placed_rows(table, options)
        if found is None or are_at_nodes(
            Layer("this file", found.rows, found.crs), nodes, ground, or_nearest=True
        ):
            return False
    except InputError as error:
        reason = str(error).removeprefix(table.content.name).lstrip(":, ")
        table.content.warn(
            f"{table.title(column)} is read as nodes, and not the positions: {reason}"
        )
        return False
    heading = table.names[column]
    if expects_points or vocabulary.is_demand(heading) or vocabulary.is_row_number(heading):
        return True
    table.content.warn(
        f"{table.title(column)} is read as nodes, but the points lie elsewhere; if nodes are "
        f"meant, name the column 'node', and to snap the points, set {setting('id', heading)}"
    )
    return False


def _points(table: Table, noun: str, options: MainOptions) -> Layer:
    axes = axes_of(table, options)
    assert axes is not None
    id_name = options.get("id") if "id" in options and table.has(options.peek("id")) else None
    points = points_in(table, axes, id_name, options)
    options.listings[noun] = points.source
    return Layer(table.content.name, points.rows, points.crs, points.labels)
