"""Rows with two ids and a distance, which long tables and edge lists both have."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np

from ..._base.types import Floats
from ..._instance import vocabulary
from ..measures import Measure, choose_measure
from ..options import Options
from ..table import Ids, Table
from .distances import holds_durations, read_distances

# As in ArcGIS's "Ash - North".
JOINT = re.compile(r" (?:[-–>|]|to) | ?(?:->|→) ?")


@dataclass(frozen=True)
class PairColumns:
    """`client` and `site` are one column where it holds both ids. Edges may lack a `distance`."""

    client: int
    site: int
    distance: int | None
    # As `Roles.basis`.
    basis: str = "name"
    # Other times and lengths, where `distance` was chosen for the user.
    alternatives: tuple[int, ...] = ()

    def swapped(self) -> PairColumns:
        return replace(self, client=self.site, site=self.client)


@dataclass(frozen=True)
class Pairs:
    columns: PairColumns
    starts: Ids
    ends: Ids
    distances: Floats
    unit: str

    def swapped(self) -> Pairs:
        return replace(self, columns=self.columns.swapped(), starts=self.ends, ends=self.starts)


def read_pairs(table: Table, columns: PairColumns, unreachable: float | None) -> Pairs:
    wanted = list(dict.fromkeys([columns.client, columns.site]))
    if columns.distance is None:
        ids, unit = table.read(wanted, [])[0], ""
        distances = np.ones(len(ids[0].codes))
    else:
        ids, values, unit = read_distances(table, wanted, [columns.distance], unreachable)
        distances = values[:, 0]
    for column, found in zip(wanted, ids, strict=True):
        table.check_present(found, column)
    starts, ends = ids if len(ids) == 2 else _halves(table, columns.client, ids[0])
    return Pairs(columns, starts, ends, distances, unit)


def _halves(table: Table, column: int, joined: Ids) -> list[Ids]:
    """Two ids from each cell. Where an id itself has a dash, the other rows show which one."""
    splits = [
        [(label[: at.start()], label[at.end() :]) for at in JOINT.finditer(label[:1000])]
        for label in joined.labels
    ]
    known = [{ways[0][side] for ways in splits if len(ways) == 1} for side in (0, 1)]
    for code, ways in enumerate(splits):
        if len(ways) > 1:
            ways[:] = [way for way in ways if way[0] in known[0] or way[1] in known[1]]
        if len(ways) != 1:
            message = "{} does not split into two ids in just one way, as 'Ash - North' would"
            raise table.error(joined.first_row(code), column, message)
    return [Ids.of([ways[0][side] for ways in splits]).at(joined.codes) for side in (0, 1)]


def check_pairs(table: Table, options: Options, pairs: Pairs) -> None:
    """What holds for either layout, once the table is accepted."""
    columns = pairs.columns
    for name in ("client", "site", "distance"):
        options.get(name)
    if columns.distance is not None and columns.alternatives:
        # Whoever is not content with a length most likely wants the durations.
        found = [columns.distance, *columns.alternatives]
        found.sort(key=lambda at: not holds_durations(table, at))
        measures = [Measure(table.names[at]) for at in found]
        choose_measure(table.content, measures, options, found.index(columns.distance))
    _warn_of_twins(table, pairs.starts.labels + pairs.ends.labels)


def _warn_of_twins(table: Table, labels: list[str]) -> None:
    """Two spellings of one id make two places of it, each with only some of its routes."""
    joined = "\n".join([*labels, ""])
    if joined.isascii() and ".0\n" not in joined and joined in (joined.lower(), joined.upper()):
        return
    seen: dict[str, str] = {}
    for label in labels:
        plain = label if label.isascii() else unicodedata.normalize("NFKC", label)
        # Short ids, such as a and A, often differ by case on purpose.
        plain = plain.casefold() if len(plain) > 2 else plain
        if (twin := seen.setdefault(plain.removesuffix(".0"), label)) != label:
            table.content.warn(f"the ids {twin!a} and {label!a} look alike, but are two places")
            return


def reverse_columns(table: Table) -> dict[int, int]:
    """Each cost that has a column for the way back, and that column."""
    names = [table.names[at] for at in table.used]
    pairs = vocabulary.reverse_pairs(names)
    return {table.used[forward]: table.used[reverse] for forward, reverse in pairs.items()}
