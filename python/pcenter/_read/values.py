"""Values joined by id: demand to the clients, and capacities and groups to the sites."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Positions
from .._instance import Instance
from .._instance.labels import counted, key, list_labels, spelling_hint
from .._instance.vocabulary import axis_of, is_demand, is_id_name, squash
from .._tables.content import SeveralParts
from .._tables.layouts.join import matching_column
from .._tables.options import Options, setting
from .._tables.reading import Reading
from .._tables.table import Ids, Rows, Table
from .sources import second_table, split_part

# The names that mark one column among several as the one for a keyword.
_NAMES = {
    "backup": "(?:n|num)?backups?(?:needed)?",
    "capacity": ".*capacit(?:y|ies).*|cap|supply",
    "groups": "groups?|districts?|regions?|zones?",
    "per_group": "k|(?:at)?least|min(?:imum)?|quotas?|pergroup",
}


def read_values(
    path: str | os.PathLike[str], instance: Instance, column: str | None = None, **options: Any
) -> dict[Any, float]:
    """Read a number for each client, to pass as ``demand`` or ``weights``.

    Rows are joined to the clients by id, never by their order.

    Parameters
    ----------
    path
        A table in any format that `read` takes. It may be the instance's own file.
    instance
        The instance whose clients need values.
    column
        The column of values, where there is more than one candidate.
    **options
        ``id`` names the column of ids. ``sheet``, ``header``, ``encoding``, ``delimiter`` and
        ``decimal`` are as in `read`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> instance = Instance.from_matrix([[3], [7]], clients=["007", "012"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "people.csv")
    ...     _ = path.write_text("tract,people\\n012,80\\n007,150\\n")
    ...     read_values(path, instance)
    {'007': 150.0, '012': 80.0}
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
    if column is not None and not isinstance(column, str):
        raise InputError(f"column must be text, not {column!r}")
    clients = _Wanted("client", instance.clients.tolist(), "demand")
    return _in_file(clients, path, column, Options(options)).numbers()


def load_client_values(reading: Reading, spec: str, keyword: str = "demand") -> dict[Any, float]:
    """A number for each client. `spec` is FILE[:LAYER][:COLUMN], or a column beside them."""
    clients = _Wanted("client", reading.instance.clients.tolist(), keyword, reading.id_name)
    if (column := _in_named_file(clients, reading, spec)) is not None:
        return column.numbers()
    having = [rows for rows in reading.client_rows if rows.table.has(spec)]
    # The main file comes last, and goes before the file of clients.
    if having and (reading.column is None or having[-1] is not reading.client_rows[-1]):
        return _in_rows(clients, having, spec).numbers()
    if reading.column is None:
        raise InputError(f"there is no file {spec!r}, and the main file has no such column")
    try:
        return dict(zip(clients.labels, reading.column(spec).tolist(), strict=True))
    except InputError as error:
        if "there is no column" not in str(error):
            raise
        raise InputError(f"{error}; nor is there a file of that name") from None


def load_site_values(reading: Reading, spec: str, keyword: str = "capacity") -> dict[Any, float]:
    """A number for each site. `spec` is a file as for clients, or a column beside the sites."""
    return _site_column(reading, spec, keyword).numbers()


@dataclass(frozen=True)
class Groups:
    """The sites in each group that a column names."""

    title: str
    members: dict[str, list[Any]]
    _rows: Rows
    _reading: Reading

    def values(self, spec: str) -> dict[Any, float]:
        """A number for each group, from a file or from a column beside the groups."""
        groups = _Wanted("group", list(self.members), "per_group", self._rows.id_name)
        column = _in_named_file(groups, self._reading, spec)
        return (column or _in_rows(groups, [self._rows], spec)).numbers()


def load_groups(reading: Reading, spec: str) -> Groups:
    """`spec` is as for `load_site_values`. A site with an empty cell is in no group."""
    column = _site_column(reading, spec, "groups")
    table, sites = column.table, column.wanted.labels
    cells = table.read([column.at], [])[0][0]
    names = list(map(key, cells.labels))
    places = column.places[column.ids.codes]
    rows = np.flatnonzero(places >= 0)
    first = rows[np.unique(places[rows], return_index=True)[1]]
    for row in rows[cells.codes[rows] != cells.codes[first[places[rows]]]][:1]:
        both = int(first[places[row]]), int(row)
        one, other = (names[cells.codes[at]] for at in both)
        raise InputError(
            f"{table.place(*both)}: site {sites[places[row]]!r} has two groups in "
            f"{table.title(column.at)}, {one!r} and {other!r}"
        )
    members: dict[str, list[Any]] = {}
    for site, code in zip(sites, cells.codes[first].tolist(), strict=True):
        if names[code]:
            members.setdefault(names[code], []).append(site)
    if not members:
        raise table.content.error(f"{table.title(column.at)} puts no site in a group")
    if empty := [name for name in names if name and name not in members]:
        table.content.warn(f"groups without a site get no quota: {list_labels(empty)}")
    spellings: dict[str, str] = {}
    for name in members:
        loose = re.sub(r"[\s_-]|[.,;:]+$", "", unicodedata.normalize("NFKC", name).casefold())
        if (other := spellings.setdefault(loose, name)) != name:
            table.content.warn(f"{other!r} and {name!r} are read as two groups")
    title = table.names[column.at] if table.has_header else None
    return Groups(title or "group", members, Rows(table, cells, title), reading)


@dataclass(frozen=True)
class _Wanted:
    """Who needs a value, for which keyword, and the name that their ids go by."""

    noun: str
    labels: list[Any]
    keyword: str
    id_name: str | None = None

    def positions(self) -> dict[str, int]:
        return {key(label): at for at, label in enumerate(self.labels)}


@dataclass(frozen=True)
class _Column:
    """Column `at` of a table. `places` has the position of each of `ids` in `wanted`, or -1."""

    wanted: _Wanted
    table: Table
    at: int
    ids: Ids
    places: Positions

    def numbers(self) -> dict[Any, float]:
        known = np.flatnonzero(self.places >= 0)
        values = np.empty(len(self.wanted.labels))
        values[self.places[known]] = self.table.per_id(self.at, self.ids, known)[known]
        return dict(zip(self.wanted.labels, values.tolist(), strict=True))


def _site_column(reading: Reading, spec: str, keyword: str) -> _Column:
    id_name = next((rows.id_name for rows in reading.site_rows), None)
    sites = _Wanted("site", reading.instance.sites.tolist(), keyword, id_name)
    return _in_named_file(sites, reading, spec) or _in_rows(sites, reading.site_rows, spec)


def _in_rows(wanted: _Wanted, tables: Sequence[Rows], name: str) -> _Column:
    """The column in the first of the tables to have it."""
    for rows in tables:
        table = rows.table
        if not table.has(name):
            continue
        at = table.find(name)
        if at in rows.distances:
            raise table.content.error(
                f"{name!r} is read as distances; set {setting('exclude', table.names[at])}"
            )
        ids = rows.ids
        if ids is None:
            ids = Ids.of(list(map(str, range(len(table.read([at], [])[0][0].codes)))))
        position = wanted.positions()
        places = np.array([position.get(key(label), -1) for label in ids.labels], np.int64)
        return _complete(_Column(wanted, table, at, ids, places), "this file")
    if not tables:
        raise InputError(
            f"there is no file {name!r}, and the main file has no rows of sites for such a "
            "column; give a file with a row for each site"
        )
    names = list(dict.fromkeys(name for rows in tables for name in rows.table.names))
    raise tables[0].table.content.error(
        f"there is no column {name!r}; there are {list_labels(names, 12)}; "
        "nor is there a file of that name"
    )


def _in_named_file(wanted: _Wanted, reading: Reading, spec: str) -> _Column | None:
    """None unless `spec` is FILE[:LAYER][:COLUMN]."""
    path, _, column = spec.rpartition(":")
    if spec == "-" or (os.path.exists(spec) and not os.path.isdir(spec)):
        path, column = spec, ""
    elif not os.path.exists(split_part(path)[0]):
        return None
    options = Options(reading.dialect)
    # These were given for the main file, so this one need have no use for them.
    for name in reading.dialect:
        options.get(name)
    try:
        return _in_file(wanted, path, column or None, options)
    except SeveralParts as error:
        if column not in error.names:
            raise
    return _in_file(wanted, spec, None, options)


def _in_file(wanted: _Wanted, path: Any, name: str | None, options: Options) -> _Column:
    noun, position = wanted.noun, wanted.positions()
    table = Table(second_table(path, options), options, known=position)
    column = None if name is None else table.find(name)
    given = options.get("id")
    options.refuse_unused(table.content.name, "a table of values")
    candidates = [at for at in table.used if at != column] if given is None else [table.find(given)]
    id_column, ids, places = matching_column(table, position, noun, wanted.id_name, candidates)
    if column is None:
        column = _value_column(table, id_column, wanted.keyword)

    found = _complete(_Column(wanted, table, column, ids, places), table.title(id_column))
    strangers = [ids.labels[code] for code in np.flatnonzero(places < 0)]
    # A site in no group has an empty cell.
    if strangers := [label for label in strangers if label or noun != "group"]:
        table.content.warn(f"ids that are not {noun}s are left out: {list_labels(strangers)}")
    return found


def _complete(column: _Column, title: str) -> _Column:
    noun, labels = column.wanted.noun, column.wanted.labels
    if len(absent := np.setdiff1d(np.arange(len(labels)), column.places)):
        missing = [str(labels[at]) for at in absent]
        raise column.table.content.error(
            f"{title} lacks {counted(len(missing), noun)}: "
            f"{list_labels(missing)}{spelling_hint(missing, column.ids.labels)}"
        )
    return column


def _is_named_for(keyword: str) -> Callable[[str], bool]:
    if keyword not in _NAMES:
        return is_demand
    return lambda name: re.fullmatch(_NAMES[keyword], squash(name)[:100]) is not None


def _value_column(table: Table, id_column: int, keyword: str) -> int:
    names, is_named = table.names, _is_named_for(keyword)
    others = [at for at in table.used if at != id_column]
    if keyword == "groups":
        kind, plausible = "groups", [at for at in others if not axis_of(names[at])]
    else:
        kind, others = "numbers", [at for at in others if not table.is_text[at]]
        plausible = [
            at for at in others if names[at] and not (is_id_name(names[at]) or axis_of(names[at]))
        ]
    found = [at for at in others if is_named(names[at])] or plausible
    if not found:
        raise table.content.error(f"there is no column of {kind} beside the ids")
    if len(found) > 1:
        raise table.content.error(
            f"the values could be in any of {list_labels([names[at] for at in found], 8)}; "
            "name the column with column= (FILE:COLUMN on the command line)"
        )
    return found[0]
