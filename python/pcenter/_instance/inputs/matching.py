"""Which of a frame's columns has an instance's labels, and which label each row has."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Positions
from .. import vocabulary
from ..labels import Axis, key, list_labels, spelling_hint
from ..names import has_bare_numbers

_NUMBER = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?")


class IdColumn(NamedTuple):
    heading: Any
    cells: list[Any]
    is_index: bool = False

    @property
    def title(self) -> str:
        return "the index" if self.is_index else f"column {self.heading!r}"


def best_ids(name: str, columns: list[IdColumn], axis: Axis) -> tuple[list[Any], Positions]:
    """The ids in the column that fits best, and each one's position among the labels, or -1."""
    finder, is_bare, found = _Finder(axis), has_bare_numbers(axis), []
    for column in columns:
        if (merit := _merit(column, axis, is_bare)) is not None:
            owners = finder.find(column.cells)
            matches = len(np.unique(owners[owners >= 0]))
            # Numbers match by chance, so a column that is not meant as ids needs twice as many.
            found.append(
                ((matches * (2 if merit > 0 or not is_bare else 1), merit), column, owners)
            )
    if not any(rank[0] for rank, _, _ in found):
        wanted = axis.labels[:100].tolist()
        present = [str(cell) for column in columns for cell in column.cells[:100]]
        raise InputError(
            f"{name}: neither the index nor a column has the {axis.noun}s' labels, such as "
            f"{list_labels(wanted[:3])}{spelling_hint([*map(str, wanted)], present)}; "
            "make them the index"
        )
    rank, column, owners = max(found, key=lambda entry: entry[0])
    for other_rank, other, other_owners in found:
        if other_rank == rank and (other_owners != owners).any():
            raise InputError(
                f"{name}: both {column.title} and {other.title} could hold the labels; "
                "choose with set_index"
            )
    return column.cells, owners


def _merit(column: IdColumn, axis: Axis, is_bare: bool) -> int | None:
    """How plainly a column is meant as ids: above 0 if it is, and None if it cannot be."""
    if not column.is_index:
        heading = str(column.heading)
        if vocabulary.is_demand(heading) or vocabulary.is_attribute(heading):
            return None if is_bare else 0
        return 2 if vocabulary.is_id_name(heading) and not vocabulary.is_row_number(heading) else 0
    if column.heading is not None or any(type(cell) is not int for cell in column.cells):
        return 3
    # pandas' row numbers are ids only of places that are numbered in the same way.
    if axis.is_numbered and {*column.cells} == {*range(axis.size)}:
        return 1
    return None if column.cells == [*range(len(column.cells))] else 0


class _Finder:
    """Text matches text exactly. A number has lost its spelling, and so matches by its value."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis
        self._texts: dict[str, int] = {}
        self._numbers: dict[Decimal, int] = {}
        self._spelled: dict[Decimal, int] = {}
        for at, label in enumerate(axis.labels.tolist()):
            if isinstance(label, str):
                self._texts[key(label)] = at
            if (value := _value(label)) is not None:
                values = self._spelled if isinstance(label, str) else self._numbers
                # "7" and "07" are two places, and 7 is neither.
                values[value] = -1 if value in values else at

    def find(self, cells: list[Any]) -> Positions:
        return np.array([*map(self._position, cells)], np.int64)

    def _position(self, cell: Any) -> int:
        if (at := self._axis.find(cell)) is not None:
            return at
        if isinstance(cell, str) and (at := self._texts.get(key(cell.strip()))) is not None:
            return at
        if (value := _value(cell)) is None:
            return -1
        spelled = -1 if isinstance(cell, str) else self._spelled.get(value, -1)
        return self._numbers.get(value, spelled)


def _value(label: Any) -> Decimal | None:
    if not isinstance(label, str | numbers.Number) or isinstance(label, bool):
        return None
    text = str(label).strip()
    return Decimal(text) if _NUMBER.fullmatch(text) else None
