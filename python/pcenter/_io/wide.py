"""Wide tables: a row for each client and a column for each site."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._instance import Instance, roles, routes
from .._instance.labels import list_labels
from .._instance.matrix import MatrixSource
from .._types import Floats
from . import dialect
from .options import Options, setting
from .reading import Reading, without_route
from .second import listed
from .table import Table

_SUMS = {
    "total",
    "totals",
    "grandtotal",
    "sum",
    "mean",
    "average",
    "min",
    "max",
    "minimum",
    "maximum",
}


def read_wide(table: Table, options: Options) -> Reading:
    content = table.content
    label = _label_column(table, options)
    aside = _other_columns(table, label, options.get("exclude"))
    columns = [at for at in range(len(table.names)) if at != label and at not in aside]
    no_sites = content.error(
        "there are no columns of distances or of coordinates; "
        "a file of demand or of sites goes beside a main file"
    )
    if not columns:
        raise no_sites
    unreachable = options.get("unreachable")
    found, matrix = table.read([] if label is None else [label], columns, unreachable)
    if not (kept := _without_margins(table, columns, matrix)):
        raise no_sites
    if len(kept) < len(columns):
        columns, matrix = [columns[at] for at in kept], np.ascontiguousarray(matrix[:, kept])
    table.close_routes(matrix, columns, unreachable)

    clients: Sequence[Any] = range(len(matrix))
    if label is not None:
        table.check_unique(
            found[0], label, f"if this is a long table, set {setting('format', 'long')}"
        )
        clients = found[0].labels
    sites = _site_labels(table, columns)
    _warn_of_slips(table, clients, sites, matrix)
    transposed = options.get("transpose")
    if transposed:
        clients, sites, matrix = sites, clients, np.ascontiguousarray(matrix.T)
    if (chosen := listed(options, "site", sites, None)) is not None:
        sites, matrix = [sites[at] for at in chosen], np.ascontiguousarray(matrix[:, chosen])

    def column(name: str) -> Floats:
        at = table.find(name)
        if transposed:
            raise content.error(f"the rows are sites, so {name!r} cannot hold the clients' values")
        if at in columns:
            raise content.error(f"{name!r} is read as a site; set {setting('exclude', name)}")
        return table.per_id(at, None)

    notes = [without_route(int(np.isinf(matrix).sum()))]
    if label is None:
        notes.append("rows numbered from 0" if table.has_header else "no labels")
    if aside:
        notes.append(f"not sites: {list_labels([table.names[at] for at in sorted(aside)])}")
    instance = Instance._labelled(MatrixSource(matrix, None), clients, sites)
    id_name = table.names[label] if label is not None and table.has_header else None
    return Reading(instance, "wide table", tuple(notes), column, id_name)


def _label_column(table: Table, options: Options) -> int | None:
    name = options.get("id") or options.get("client")
    if name is not None:
        return table.find(name)
    first = table.used[0]
    labelled = options.get("row_labels")
    if labelled is None and (labelled := _has_labels(table)) is None:
        raise table.content.error(
            f"{table.title(first)} could hold ids or distances; "
            f"set {setting('row_labels', True)} or {setting('row_labels', False)}"
        )
    return first if labelled else None


def _has_labels(table: Table) -> bool | None:
    first, *others = table.used
    cells = table.cells(first)
    if table.is_text[first]:
        return True
    if not others:
        return False
    padded = any(re.match(r"0[0-9]", cell) for cell in cells)
    if not table.has_header:
        if padded and dialect.could_be_ids(cells):
            return True
        top = [table.cells(at)[0] for at in table.used[: len(cells)]]
        return None if dialect.is_count(cells) and len(cells) > 4 and top != cells else False
    corner, names = table.names[first], [table.names[at] for at in others]
    shapes = set(map(dialect.shape_of, names))
    if not corner or padded or cells == names[: len(cells)]:
        return True
    if dialect.shape_of(corner) in shapes:
        return False
    if dialect.is_id_name(corner) or (len(names) > 1 and len(shapes) == 1):
        return True
    if not dialect.could_be_ids(cells):
        return False
    if all(table.cells(at)[row : row + 1] == ["0"] for row, at in enumerate(table.used[:20])):
        return False
    return True if dialect.is_count(cells) and len(cells) > 3 else None


def _other_columns(table: Table, label: int | None, excluded: str | None) -> set[int]:
    """The columns that describe the clients, such as their names, places and demand."""
    aside = set()
    if excluded is not None:
        names = [excluded] if excluded in table.names else excluded.split(",")
        aside = {table.find(name.strip()) for name in names}
    for at, name in enumerate(table.names if table.has_header else ()):
        # "12 km" is a distance with a slip, to be reported.
        words = table.is_text[at] and not any(re.match(r"\W*\d", cell) for cell in table.cells(at))
        place = len(name) > 2 and dialect.axis_of(name) in ("lat", "lon")
        key = len(name) > 1 and re.fullmatch("(?:object|f|geo)?id", roles.squash(name))
        if words or place or key or roles.is_demand(name):
            aside.add(at)
    return aside - {label}


def _without_margins(table: Table, columns: list[int], matrix: Floats) -> list[int]:
    """Positions in `columns`, without the columns that have neither a name nor a value."""
    filled = np.asarray(~np.isnan(matrix).all(axis=0))
    if table.has_header:
        return [at for at, column in enumerate(columns) if table.names[column] or filled[at]]
    places = np.flatnonzero(filled)
    return list(range(places[0], places[-1] + 1)) if len(places) else []


def _site_labels(table: Table, columns: list[int]) -> Sequence[Any]:
    if not table.has_header:
        return range(len(columns))
    names = [table.names[at] for at in columns]
    if "" in names:
        raise table.content.error(f"{table.title(columns[names.index('')])} has no name")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise table.content.error(f"{count} columns are named {name!r}")
    return names


def _warn_of_slips(
    table: Table, clients: Sequence[Any], sites: Sequence[Any], matrix: Floats
) -> None:
    for noun, labels in (("row", clients), ("column", sites)):
        if roles.squash(str(labels[-1])) in _SUMS:
            table.content.warn(
                f"the last {noun}, {labels[-1]!r}, is read as a place like the others"
            )
    if len(sites) > 2 and (table.has_header or len(clients) == len(sites)):
        own = routes.same_places(clients, sites)
        if own.min() >= 0 and np.isinf(matrix[own, np.arange(len(sites))]).all():
            table.content.warn(routes.NO_ROUTE_TO_ITSELF)
