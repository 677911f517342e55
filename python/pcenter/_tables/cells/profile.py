"""What the first cells of a column show, whatever the column is called."""

from __future__ import annotations

import enum
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.types import Floats
from . import angles, durations
from .geometry import is_geometry

_CELLS_FOR_FORM = 20


class Form(enum.Enum):
    NUMBER = enum.auto()
    TEXT = enum.auto()
    DURATION = enum.auto()
    ANGLE = enum.auto()
    PAIR = enum.auto()
    GEOMETRY = enum.auto()


_TESTS = {
    Form.GEOMETRY: is_geometry,
    Form.DURATION: durations.is_duration,
    Form.PAIR: angles.is_pair,
    Form.ANGLE: angles.is_angle,
}


def number(cell: str) -> float | None:
    """The value with either decimal mark: NaN if the cell is missing, and None if it is text."""
    value = _native.table_number(cell, False)
    return _native.table_number(cell, True) if value is None else value


def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and not math.isnan(value)


def is_text(cells: Sequence[str]) -> bool:
    """Whether most cells are text, so that one slip does not make a column of numbers text."""
    values = [number(cell) for cell in cells]
    return values.count(None) > sum(value is not None and value == value for value in values)


def form_of(cell: str) -> Form:
    if number(cell) is not None:
        return Form.NUMBER
    return next((form for form, test in _TESTS.items() if test(cell)), Form.TEXT)


class Profile:
    """Each property is worked out once, and only if a reader asks for it."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = cells

    @cached_property
    def form(self) -> Form:
        if not is_text(self.cells):
            return Form.NUMBER
        texts = [cell for cell in self.cells if number(cell) is None and cell != "NaT"]
        texts = texts[:_CELLS_FOR_FORM]
        forms = list(map(form_of, texts))
        if Form.DURATION in forms:
            # Beside 1h 5m, 12m is minutes.
            forms = [Form.TEXT if durations.minutes(c) is None else Form.DURATION for c in texts]
        found = (form for form in _TESTS if 2 * forms.count(form) > len(forms))
        return next(found, Form.TEXT)

    @cached_property
    def values(self) -> Floats:
        """A number for each cell, or NaN where there is no finite one."""
        if self.form is Form.DURATION:
            found = list(map(durations.minutes, self.cells))
        else:
            readings = (
                [_native.table_number(cell, comma) for cell in self.cells]
                for comma in (False, True)
            )
            found = min(readings, key=lambda values: values.count(None))
        values = np.array(found, np.float64)
        # Beyond this lie only markers, whose sums would overflow.
        return np.where(np.abs(values) < 1e100, values, np.nan)

    @cached_property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    def share_finer_than(self, decimals: int) -> float:
        """The share of the numbers that need more decimals, but for a float's rounding error."""
        scaled = self.numbers * 10.0**decimals
        return float(np.mean(np.abs(scaled - scaled.round()) > 1e-6)) if len(scaled) else 0.0

    @cached_property
    def is_whole(self) -> bool:
        return self.form is Form.NUMBER and len(self.numbers) > 0 and not self.share_finer_than(0)

    @cached_property
    def is_signed(self) -> bool:
        """Whether there are negative numbers, and not just one that may mean no route."""
        return len(np.unique(self.numbers[self.numbers < 0])) > 1

    @cached_property
    def could_be_ids(self) -> bool:
        """Whether every cell has text or a whole number, as a column of ids must."""
        if self.form is Form.NUMBER:
            padded = all(cell[:1] == "0" and cell[1:2].isdigit() for cell in self.cells)
            return padded or (self.is_whole and bool((self.values >= 0).all()))
        return self.form is Form.TEXT and all(self.cells)

    @cached_property
    def counts_rows(self) -> bool:
        return self.is_whole and len(self.cells) > 1 and bool((np.diff(self.values) == 1).all())

    @cached_property
    def distinct(self) -> int:
        return len(set(self.cells))
