"""A second file, such as a list of sites or of demand, joined to the first by id."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.types import Positions
from ..._instance.labels import key, list_labels, spelling_hint
from ..._instance.vocabulary import is_demand, is_id_name, is_row_number, squash
from ..content import Content
from ..options import Options
from ..table import Ids, Rows, Table
from .coordinates import has_coordinates

_MOST_ID_COLUMNS = 40


class MainOptions(Options):
    """The main file's options, which may name second files. `load_table` gets the table in one."""

    def __init__(
        self, given: Mapping[str, Any], load_table: Callable[[Any, Options], Content]
    ) -> None:
        super().__init__(given)
        self._load_table = load_table
        self.listings: dict[str, Rows] = {}
        """The second files that list each "site" or "client", once they are read."""

    def open_listing(self, path: Any, labels: Sequence[Any], spaces: bool = False) -> Table:
        """A list of ids may have one column, and spaces in its ids."""
        options, known = Options(self.dialect()), set(map(key, labels))
        return Table(self._load_table(path, options), options, known=known, spaces=spaces)


def matching_column(
    table: Table,
    position: dict[str, int],
    noun: str,
    id_name: str | None,
    columns: Sequence[int],
) -> tuple[int, Ids, Positions]:
    """The column with the most known ids, and each of its ids' position, or -1."""
    columns = list(columns)[:_MOST_ID_COLUMNS]
    found = []
    for column, ids in zip(columns, table.read(columns, [])[0], strict=True):
        places = np.array([position.get(key(label), -1) for label in ids.labels], np.int64)
        name = table.names[column] if table.has_header else ""
        same = bool(id_name) and squash(name) == squash(id_name or "")
        # Small whole numbers, such as row numbers or demand, match numbered ids by chance.
        named = same or (is_id_name(name) and not is_demand(name))
        matches = int(np.count_nonzero(places >= 0))
        merits = (same, named, matches, bool(name)) if table.has_header else (-column,)
        found.append(((matches > 0, *merits), column, ids, places))
    if not found:
        raise table.content.error(f"there is no column of {noun} ids")
    rank, column, ids, places = max(found, key=lambda entry: entry[0])
    is_partial = places.min() < 0 and np.count_nonzero(places >= 0) < len(position)
    if is_partial and is_row_number(table.names[column]):
        # A GIS numbers its features, and those numbers yield to a column with just the right ids.
        exact = [
            (rank, at, its_ids, its_places)
            for _, at, its_ids, its_places in found
            if its_places.min() >= 0
            and len(its_places) == len(its_ids.codes) == len(position)
            and not is_demand(table.names[at])
        ]
        if exact:
            found, (_, column, ids, places) = exact, exact[0]
    if places.max() < 0:
        others = [label for _, _, ids, _ in found for label in ids.labels[:100]]
        raise table.content.error(
            f"no column has the {noun}s' ids, such as {list_labels(list(position)[:3])}"
            f"{spelling_hint(list(position)[:100], others)}"
        )
    for other_rank, other, other_ids, other_places in found:
        if other_rank == rank and (other_places[other_ids.codes] != places[ids.codes]).any():
            raise table.content.error(
                f"both {table.title(column)} and {table.title(other)} could hold the {noun}s' "
                f"ids; name the right one {id_name or 'id'!r}, or take the other out"
            )
    return column, ids, places


def listed(
    options: MainOptions, noun: str, labels: Sequence[Any], id_name: str | None
) -> Positions | None:
    """The positions of the sites or clients that a second file lists, if one is given."""
    path = options.get(f"{noun}s")
    if path is None:
        return None
    return listed_in(options.open_listing(path, labels), options, noun, labels, id_name, True)


def places_all(table: Table, places: Positions, size: int) -> bool:
    """Whether a file has coordinates and all `size` ids. No other id in it is then a misprint."""
    return has_coordinates(table) and len(np.unique(places[places >= 0])) == size


def listed_in(
    table: Table,
    options: MainOptions,
    noun: str,
    labels: Sequence[Any],
    id_name: str | None,
    may_have_more: bool = False,
) -> Positions:
    """With `may_have_more`, a file that places every label may have other ids too."""
    position = {key(label): at for at, label in enumerate(labels)}
    column, ids, places = matching_column(table, position, noun, id_name, table.used)
    table.check_present(ids, column)
    if may_have_more and places_all(table, places, len(labels)):
        places = places[places >= 0]
    for code in np.flatnonzero(places < 0)[:1]:
        hint = spelling_hint([ids.labels[code]], list(position))
        raise table.error(ids.first_row(code), column, f"the main file has no {noun} {{}}{hint}")
    options.listings[noun] = Rows(table, ids, table.names[column] if table.has_header else None)
    return np.unique(places)
