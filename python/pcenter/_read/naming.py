"""The names to show beside ids: the column that `names` gives, or else an obvious one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from .._base.errors import InputError
from .._base.types import Labels
from .._instance.geo.positions import same_places
from .._instance.labels import Axis, list_labels
from .._instance.names import has_bare_numbers, obvious_names
from .._instance.points import PointSource
from .._instance.vocabulary import rank_as_name, squash
from .._tables.layouts.join import MainOptions
from .._tables.options import Options, setting
from .._tables.reading import Reading
from .._tables.table import Rows

_MOST_COLUMNS = 1000


def with_names(reading: Reading, options: MainOptions) -> Reading:
    instance = reading.instance
    axes = {"clients": instance._clients, "sites": instance._sites}
    tables = {"clients": reading.client_rows, "sites": reading.site_rows}
    wanted = _wanted(reading, options)
    found: dict[str, tuple[str, Labels]] = {}
    for name, axis in axes.items():
        # A column that was asked for goes before an obvious one in an earlier file.
        readers = [partial(_asked, rows, axis, wanted) for rows in tables[name]]
        readers += [partial(_obvious, rows, axis) for rows in tables[name]]
        if column := next(filter(None, (read() for read in readers)), None):
            found[name] = column
    for heading in {*map(squash, wanted)} - {squash(heading) for heading, _ in found.values()}:
        unused = next(name for name in wanted if squash(name) == heading)
        raise InputError(
            f"{setting('names')}: {unused!r} cannot be the one name of each client or of each site"
        )
    for name in reading.without_positions:
        if name not in found:
            _refuse(reading, options, name)
    headings = list(dict.fromkeys(heading for heading, _ in found.values()))
    names = {name: cells for name, (_, cells) in found.items()}
    if len(names) == 1:
        ((given, cells),) = names.items()
        other = "sites" if given == "clients" else "clients"
        if not isinstance(instance._source, PointSource) and (
            (same := same_places(instance, other)) is not None
        ):
            names[other] = np.where(same < 0, "", cells[same])
    if not names:
        return reading
    clients, sites = (axis.named(names.get(name, axis.names)) for name, axis in axes.items())
    notes = (*reading.notes, f"names in {' and '.join(map(repr, headings))}")
    return replace(reading, instance=replace(instance, _clients=clients, _sites=sites), notes=notes)


def _wanted(reading: Reading, options: Options) -> list[str]:
    """The columns that the option lists. Each must be in one of the files."""
    tables = [rows.table for rows in (*reading.client_rows, *reading.site_rows)]
    if not tables or "names" not in options:
        return []
    if "names" not in options.unused():
        # The network's nodes have it, so no table needs to.
        return [name for name in [options.get("names")] if any(one.has(name) for one in tables)]
    given: str = options.get("names")
    is_whole = any(table.has(given) for table in tables)
    wanted = [given] if is_whole else [name.strip() for name in given.split(",")]
    for name in wanted:
        if not any(table.has(name) for table in tables):
            headings = list(dict.fromkeys(one for table in tables for one in table.names if one))
            raise InputError(
                f"{setting('names')}: there is no column {name!r}; "
                f"there are {list_labels(headings, 12)}"
            )
    return wanted


def _refuse(reading: Reading, options: MainOptions, name: str) -> None:
    raise options.listings[name[:-1]].table.content.error(
        f"there are no coordinates here, and without them {setting(name)} does not apply to the "
        f"main file ({reading.layout}); name the columns lat and lon, or x and y"
    )


def _asked(rows: Rows, axis: Axis, wanted: list[str]) -> tuple[str, Labels] | None:
    table = rows.table
    for column in (table.find(name) for name in wanted if table.has(name)):
        if column in rows.distances:
            heading = table.names[column]
            raise table.content.error(
                f"{heading!r} is read as distances; set {setting('exclude', heading)}"
            )
        if (cells := _cells(rows, axis, column)) is not None:
            return table.names[column], cells
    return None


def _obvious(rows: Rows, axis: Axis) -> tuple[str, Labels] | None:
    table = rows.table
    if not table.has_header or axis.names is not None:
        return None
    headings = [
        name if table.is_text[at] and name != rows.id_name and at not in rows.distances else ""
        for at, name in enumerate(table.names[:_MOST_COLUMNS])
    ]
    if not any(map(rank_as_name, headings)) or not has_bare_numbers(axis):
        return None
    return obvious_names(headings, partial(_cells, rows, axis))


def _cells(rows: Rows, axis: Axis, column: int) -> Labels | None:
    """A name for each label. None if the column describes something else, as it gives one two."""
    cells = rows.table.read([column], [])[0][0]
    owners = rows.owners(axis, len(cells.codes))
    known = owners >= 0
    codes = np.full(axis.size, len(cells.labels))
    codes[owners[known]] = cells.codes[known]
    if (codes[owners[known]] != cells.codes[known]).any():
        return None
    return np.asarray(np.array([*cells.labels, ""], object)[codes])
