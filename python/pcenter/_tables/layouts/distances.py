"""A table's columns of distances, which hold either numbers or durations."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.errors import warn
from ..._base.types import Floats
from ..._instance.vocabulary import measure_of
from ..cells import durations
from ..cells.profile import Form, number
from ..options import setting
from ..table import Ids, Table


class Distances(NamedTuple):
    """`values` has a column for each that was asked for. `unit` is as in `Reading`."""

    ids: list[Ids]
    values: Floats
    unit: str


def read_distances(
    table: Table, ids: Sequence[int], columns: Sequence[int], unreachable: float | None
) -> Distances:
    """As `Table.read`, with durations in minutes."""
    if not any(holds_durations(table, at) for at in columns):
        is_typed = any(table.names[at] in table.content.timed for at in columns)
        return Distances(*table.read(ids, columns, unreachable), "min" if is_typed else "")
    found = table.read([*ids, *columns], [])[0]
    texts = dict(zip(columns, found[len(ids) :], strict=True))
    in_hours = _short_is_hours(table, texts)
    values = np.empty((len(found[0].codes), len(columns)))
    known: dict[str, float | None] = {}
    for place, (column, cells) in enumerate(texts.items()):
        for code, label in enumerate(cells.labels):
            if label not in known:
                known[label] = _minutes(label, in_hours, unreachable)
            if known[label] is None:
                raise table.error(cells.first_row(code), column, _fault(table, columns, label))
        values[:, place] = np.array([known[label] for label in cells.labels])[cells.codes]
    return Distances(found[: len(ids)], values, "min")


def holds_durations(table: Table, column: int) -> bool:
    """Under the name of a time, 12m is minutes and not metres."""
    if table.forms[column] is not Form.TEXT:
        return table.forms[column] is Form.DURATION
    return measure_of(table.names[column]) == "time" and any(
        durations.minutes(cell) is not None for cell in table.cells(column)[:3]
    )


def _minutes(cell: str, short_is_hours: bool, unreachable: float | None) -> float | None:
    value = math.nan if cell == "NaT" else number(cell)
    if value is None:
        return durations.minutes(cell, short_is_hours)
    # These are the same in any unit.
    return value if value in (0, unreachable) or not math.isfinite(value) else None


def _fault(table: Table, columns: Sequence[int], cell: str) -> str:
    if number(cell) is None:
        return "{} is not a duration such as 0:12:30 or 12 min, nor empty or NA"
    numeric = [at for at in columns if table.forms[at] is Form.NUMBER]
    plain = [table.names[at] for at in numeric if table.profile(at).numbers.any()]
    fault = "{} has no unit, though other cells are durations"
    if plain and 2 * len(plain) <= len(columns):
        return f"{fault}; if this is no site, set {setting('exclude', ','.join(plain))}"
    if plain:
        timed = ",".join(table.names[at] for at in columns if at not in numeric)
        return f"{fault}; if those are not distances, set {setting('exclude', timed)}"
    if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]{1,9})?", cell):
        return f"{fault}; if it means no route, set {setting('unreachable', cell)}"
    return fault


def _short_is_hours(table: Table, texts: dict[int, Ids]) -> bool:
    """Whether 12:30 is hours and minutes, as it is to a spreadsheet."""
    cells = ((at, label) for at, ids in texts.items() for label in ids.labels)
    column, cell = next((one for one in cells if durations.is_short_clock(one[1])), (0, ""))
    names = f"{table.names[table.used[0]]} {table.names[column]}".casefold()
    if not cell or re.search(r"h:mm?(?!:|m)|hours?\b", names):
        return True
    if re.search(r"m:ss|(?<![a-z])min(?:ute)?s?\b", names):
        return False
    if any(durations.shows_seconds(label) for ids in texts.values() for label in ids.labels):
        return False
    message = (
        "{} is read as hours and minutes; to say so, or that it is minutes and seconds, put h:mm "
        "or m:ss in the name of this column or of the first"
    )
    row = texts[column].first_row(texts[column].labels.index(cell))
    warn(str(table.error(row, column, message)))
    return True
