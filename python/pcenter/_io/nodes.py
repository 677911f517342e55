"""The second files of a network: lists of its nodes, or points to snap to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._instance import vocabulary
from .._instance.labels import key
from .._instance.layers import Layer
from .._instance.snapping import are_at_nodes
from .._instance.streets import Ground, ground_of_nodes
from .._types import Positions
from .coordinates import has_coordinates
from .join import listed_in, matching_column, open_listing
from .options import Options
from .placing import axes_of, placed_rows
from .points import points_in
from .table import Table

_SHARE_OF_NODES = 0.9


def chosen_places(
    nodes: Sequence[Any], tails: Any, heads: Any, ground: Ground | None, options: Options
) -> tuple[Ground | None, dict[str, Positions | Layer]]:
    """Where the network lies, and the nodes or the points that are its "clients" and "sites"."""
    tables = {
        name: open_listing(path, options, nodes)
        for name in ("clients", "sites")
        if (path := options.get(name)) is not None
    }
    position = {key(node): at for at, node in enumerate(nodes)} if tables else {}
    found = {name: _nodes_in(table, position) for name, table in tables.items()}
    for name, table in tables.items():
        if ground is None and (listed := found[name]) is not None:
            ground = _ground_in(table, listed[1], len(nodes), tails, heads, options)
    chosen: dict[str, Positions | Layer] = {}
    for name, table in tables.items():
        noun = name[:-1]
        if ground is not None and _are_points(table, found[name], ground, options):
            chosen[name] = _points(table, noun, options)
            continue
        try:
            chosen[name] = listed_in(table, options, noun, nodes, None)
        except InputError as error:
            if not has_coordinates(table):
                raise
            raise InputError(
                f"{error}; nor can these points be snapped, as the network has no coordinates"
            ) from None
    return ground, chosen


def _nodes_in(table: Table, position: dict[str, int]) -> tuple[int, Positions] | None:
    """The column in which every id is a node's, and each row's node."""
    try:
        column, ids, places = matching_column(table, position, "node", None, table.used)
    except InputError:
        return None
    return None if places.min() < 0 else (column, places[ids.codes])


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
    places[listed] = found.rows
    # So it does of gaps, and of two positions for one node.
    if not np.array_equal(places[listed], found.rows):
        return None
    return ground_of_nodes(places, found.crs, tails, heads)


def _are_points(
    table: Table, listed: tuple[int, Positions] | None, ground: Ground, options: Options
) -> bool:
    """Homes numbered from 1 are not the nodes numbered from 1, unless they lie there."""
    if listed is None:
        return axes_of(table, options) is not None
    column, nodes = listed
    heading = table.names[column] if table.has_header else ""
    if vocabulary.is_node(heading) or vocabulary.squash(heading) == "osmid":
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
    if not (vocabulary.is_demand(heading) or vocabulary.is_row_number(heading)):
        table.content.warn(
            f"the ids in {table.title(column)} are also those of nodes, but the points lie "
            "elsewhere, and so are snapped; if nodes are meant, name the column 'node'"
        )
    return True


def _points(table: Table, noun: str, options: Options) -> Layer:
    axes = axes_of(table, options)
    assert axes is not None
    id_name = options.get("id") if "id" in options and table.has(options.peek("id")) else None
    points = points_in(table, axes, id_name, options)
    options.listings[noun] = points.source
    return Layer(table.content.name, points.rows, points.crs, points.labels)
