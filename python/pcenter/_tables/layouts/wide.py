"""Wide tables: a row for each client and a column for each site."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Floats
from ..._instance import Instance, vocabulary
from ..._instance.labels import list_labels
from ..._instance.matrix import MatrixSource
from .. import dialect, routes
from ..cells.profile import Form, number
from ..options import Options, setting
from ..reading import NO_PLACE_IS_BOTH, NO_ROUTE_TO_ITSELF, ONE_WAY_ONLY, Reading, without_route
from ..table import Rows, Table
from .coordinates import has_coordinates
from .distances import read_distances
from .ends import with_rows
from .join import MainOptions, listed


@dataclass(frozen=True)
class WideColumns:
    label: int | None
    sites: list[int]
    # The columns that describe the clients, such as their names, places and demand.
    aside: set[int]
    # False if the first column could hold ids or distances.
    is_sure: bool
    warnings: list[str]


def wide_columns(table: Table, options: Options) -> WideColumns:
    warnings: list[str] = []
    label, is_sure = _label_column(table, options, warnings)
    aside = _other_columns(table, label, options.peek("exclude"), warnings)
    sites = [at for at in range(len(table.names)) if at != label and at not in aside]
    if label not in (None, table.used[0]) and _has_row_numbers(table):
        sites = [at for at in sites if at != table.used[0]]
    return WideColumns(label, sites, aside, is_sure, warnings)


def read_wide(table: Table, options: MainOptions, chosen: WideColumns) -> Reading:
    content, label, columns, aside = table.content, chosen.label, chosen.sites, chosen.aside
    for name in ("id" if "id" in options else "client", "exclude"):
        options.get(name)
    if "id" not in options and "client" not in options:
        options.get("row_labels")
    no_sites = content.error(
        "there are no columns of distances or of coordinates; "
        "a file of demand or of sites goes beside a main file"
    )
    if not columns:
        raise no_sites
    unreachable = options.get("unreachable")
    found, matrix, unit = read_distances(
        table, [] if label is None else [label], columns, unreachable
    )
    if not (kept := _without_margins(table, columns, matrix)):
        raise no_sites
    if len(kept) < len(columns):
        columns, matrix = [columns[at] for at in kept], np.ascontiguousarray(matrix[:, kept])
    table.close_routes(matrix, columns, unreachable)

    clients: Sequence[Any] = range(len(matrix))
    if label is not None:
        table.check_unique(found[0], label, "a wide table has one row for each client")
        clients = found[0].labels
    sites = _site_labels(table, columns)
    for warning in chosen.warnings:
        content.warn(warning)
    diagonal = options.get("diagonal")
    _warn_of_slips(table, clients, sites, matrix)
    _fill_diagonal(table, clients, sites, matrix, diagonal)
    if table.has_header and not {*clients} >= {*sites}:
        _warn_of_doubtful_sites(table, sites)
    transposed = options.get("transpose")
    if transposed is None and label is not None and not {*clients} & {*sites}:
        name = table.names[label]
        if vocabulary.is_site(name) and not vocabulary.is_start(name):
            content.warn(
                f"the rows are read as clients, though their column is named {name!r}; "
                f"set {setting('transpose', True)} or {setting('transpose', False)}"
            )
    if transposed:
        clients, sites, matrix = sites, clients, np.ascontiguousarray(matrix.T)
    if (wanted := listed(options, "site", sites, None)) is not None:
        sites, matrix = [sites[at] for at in wanted], np.ascontiguousarray(matrix[:, wanted])

    def column(name: str) -> Floats:
        at = table.find(name)
        if transposed:
            raise content.error(f"the rows are sites, so {name!r} cannot hold the clients' values")
        if at in columns:
            raise content.error(f"{name!r} is read as a site; set {setting('exclude', name)}")
        return table.per_row(at)

    notes = [without_route(int(np.isinf(matrix).sum()))]
    if diagonal is not None:
        notes.append(f"{diagonal:g} from a place to itself")
    if label not in (None, table.used[0]):
        notes.append(f"ids in {table.title(label or 0)}")
    if label is None:
        notes.append("rows numbered from 0" if table.has_header else "no labels")
    if aside:
        notes.append(f"not sites: {list_labels([table.names[at] for at in sorted(aside)])}")
    instance = Instance._labelled(MatrixSource(matrix, None), clients, sites)
    id_name = table.names[label] if label is not None and table.has_header else None
    rows = Rows(table, found[0] if found else None, id_name, columns)
    instance = with_rows(instance, "sites" if transposed else "clients", rows)
    has_sites = transposed or (label is not None and {*clients} >= {*sites})
    site_rows = (rows,) if has_sites else ()
    return Reading(
        instance,
        "wide table",
        tuple(notes),
        column,
        id_name,
        unit=unit,
        site_rows=site_rows,
        client_rows=() if transposed else (rows,),
    )


def _label_column(table: Table, options: Options, warnings: list[str]) -> tuple[int | None, bool]:
    """The column of the clients' ids, and whether that is certain."""
    name = options.peek("id") or options.peek("client")
    if name is not None:
        return table.find(name), True
    labelled = options.peek("row_labels")
    if labelled is None and _has_row_numbers(table):
        return table.used[1], True
    if labelled is None and (moved := _moved_labels(table, warnings)) is not None:
        return moved, True
    if labelled is None:
        labelled = _has_labels(table)
    return table.used[0] if labelled else None, labelled is not None


def _has_row_numbers(table: Table) -> bool:
    """Whether pandas or R has written its unnamed row numbers before a column of ids."""
    if not table.has_header or len(table.used) < 3:
        return False
    first, second, third = table.used[:3]
    name, cells = table.names[second], table.cells(second)
    return (
        not table.names[first]
        and dialect.is_count(table.cells(first))
        and _names_clients(name)
        and dialect.shape_of(name) != dialect.shape_of(table.names[third])
        and all(cells)
        and (
            len(set(cells)) == len(cells) if table.is_text[second] else dialect.could_be_ids(cells)
        )
    )


def _moved_labels(table: Table, warnings: list[str]) -> int | None:
    """The column of ids, where it is not the first."""
    first, last, names = table.used[0], table.used[-1], table.names
    if not table.has_header or table.is_text[first] or not names[first]:
        return None
    named = [at for at in table.used if vocabulary.is_id_name(names[at])]
    found = [at for at in named if _names_clients(names[at])]
    found = found or ([last] if table.is_text[last] else [])
    if len(found) != 1 or first in named:
        return None
    column, cells = found[0], table.cells(found[0])
    if dialect.shape_of(names[column]) == dialect.shape_of(names[first]):
        return None
    if len(set(cells)) < len(cells) or not all(cells):
        return None
    if all(map(str.isdigit, cells)):
        warnings.append(
            f"{table.title(column)} is read as the ids; "
            f"if it is a site, set {setting('row_labels', False)}"
        )
        return column
    # "12 km" is a distance with a slip, to be reported.
    words = [cell for cell in cells if number(cell) is None and not cell[0].isdigit()]
    return column if words and (column in named or len(words) == len(cells)) else None


def _has_labels(table: Table) -> bool | None:
    first, *others = table.used
    cells = table.cells(first)
    if table.is_text[first]:
        return True
    if not others or table.forms[first] is Form.DURATION:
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
    if vocabulary.is_id_name(corner) or (len(names) > 1 and len(shapes) == 1):
        return True
    if not dialect.could_be_ids(cells):
        return False
    if all(table.cells(at)[row : row + 1] == ["0"] for row, at in enumerate(table.used[:20])):
        return False
    return True if dialect.is_count(cells) and len(cells) > 3 else None


def _other_columns(
    table: Table, label: int | None, excluded: str | None, warnings: list[str]
) -> set[int]:
    aside = table.find_all(excluded)
    numeric = [at for at in table.used if at != label and not table.is_text[at]]
    series = {dialect.shape_of(table.names[at]) for at in numeric}
    for at, name in enumerate(table.names if table.has_header else ()):
        # "12 km" is a distance with a slip, to be reported.
        words = table.is_text[at] and not any(re.match(r"\W*\d", cell) for cell in table.cells(at))
        words = words and dialect.shape_of(name) not in series
        if words and numeric and at > numeric[0] and at not in aside and at != label:
            warnings.append(f"{table.title(at)} holds words, so it is not read as a site")
        place = (len(name) > 2 or not name.isascii()) and vocabulary.axis_of(name) in ("lat", "lon")
        # Ha Long is a town, unless a latitude goes with it and no row has that name.
        if place and (
            name.endswith((" Lat", " Long")) or not vocabulary.axis_of(name, translate=False)
        ):
            place = has_coordinates(table) and (label is None or name not in table.cells(label))
        key = len(name) > 1 and re.fullmatch("(?:object|f|geo)?id", vocabulary.squash(name))
        if words or place or key or vocabulary.is_demand(name):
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


def _warn_of_doubtful_sites(table: Table, names: Sequence[str]) -> None:
    """Columns named like ids or like x and y, and unlike the other sites."""
    shapes = Counter(map(dialect.shape_of, names))
    found = [name for name in names if shapes[dialect.shape_of(name)] == 1 and _names_clients(name)]
    if shapes["A"] == 2 and {"x", "y"} <= {name.casefold() for name in names}:
        found += [name for name in names if name.casefold() in ("x", "y")]
    if 0 < len(found) < len(names):
        table.content.warn(
            f"the sites include {list_labels(found)}; "
            f"if that is wrong, set {setting('exclude', ','.join(found))}"
        )


def _fill_diagonal(
    table: Table, clients: Sequence[Any], sites: Sequence[Any], matrix: Floats, value: float | None
) -> None:
    """Give the places that have no route to themselves `value`, or else warn if none has one."""
    is_bare = isinstance(clients, range) or isinstance(sites, range)
    if is_bare:
        own = np.arange(len(sites)) if len(clients) == len(sites) else np.full(len(sites), -1)
    else:
        own = routes.same_places(clients, sites)
    columns = np.flatnonzero(own >= 0)
    empty = columns[np.isinf(matrix[own[columns], columns])]
    if value is None:
        if len(empty) == len(sites) > 2:
            table.content.warn(NO_ROUTE_TO_ITSELF)
    elif not len(columns):
        raise table.content.error(f"{setting('diagonal')} {NO_PLACE_IS_BOTH}")
    else:
        matrix[own[empty], empty] = value


def _names_clients(name: str) -> bool:
    return (
        vocabulary.is_id_name(name)
        and not vocabulary.is_site(name)
        and not vocabulary.is_demand(name)
    )


def _warn_of_slips(
    table: Table, clients: Sequence[Any], sites: Sequence[Any], matrix: Floats
) -> None:
    for noun, labels in (("row", clients), ("column", sites)):
        if vocabulary.squash(str(labels[-1])) in vocabulary.SUMMARIES:
            table.content.warn(
                f"the last {noun}, {labels[-1]!r}, is read as a place like the others"
            )
    if len(clients) == len(sites) > 2 and _is_triangle(matrix):
        table.content.warn(ONE_WAY_ONLY)


def _is_triangle(matrix: Floats) -> bool:
    """Whether one side of the diagonal is full and the other empty."""
    return any(
        all(
            np.isfinite(row[:at]).all() and np.isinf(row[at + 1 :]).all()
            for at, row in enumerate(half)
        )
        for half in (matrix, matrix.T)
    )
