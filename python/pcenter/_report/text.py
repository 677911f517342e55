"""Numbers and labels as people read them."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal

from .._base.types import Positions
from .._instance.labels import Axis
from .._instance.labels import counted as counted

_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
# These reorder the text around them, so a label could disguise the figures beside it.
_DIRECTION_MARKS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    texts: tuple[int, ...]
    """The columns that do not hold numbers."""

    @classmethod
    def of(cls, columns: dict[str, list[str]], texts: tuple[int, ...]) -> Table:
        return cls(list(columns), [list(row) for row in zip(*columns.values(), strict=True)], texts)

    def shortened(self, most: int) -> tuple[Table, int]:
        """About `most` rows, and how many are left out. A few more are not worth the remark."""
        if len(self.rows) <= most + 5:
            return self, 0
        return Table(self.header, self.rows[:most], self.texts), len(self.rows) - most


def printable(label: object, most: int | None = None) -> str:
    """A label on one line, with control characters spelled out, cut to `most` characters."""
    text = str(label)
    if not text.isprintable():
        text = "".join(ascii(char)[1:-1] if _is_control(char) else char for char in text)
    return text if most is None or len(text) <= most else text[: most - 1] + "…"


def _is_control(char: str) -> bool:
    return char in _DIRECTION_MARKS or unicodedata.category(char) in _UNPRINTABLE


def titles(axis: Axis, positions: Positions, most: int | None = None) -> list[str]:
    """Each label, after its name if it has one. Either is cut to `most` characters."""
    labels = [printable(label, most) for label in axis.at(positions).tolist()]
    if axis.names is None:
        return labels
    names = (printable(name, most) for name in axis.names[positions].tolist())
    pairs = zip(names, labels, strict=True)
    return [label if name in ("", label) else f"{name} ({label})" for name, label in pairs]


def captions(axis: Axis, positions: Positions) -> list[str]:
    """Titles that are short enough for a map."""
    return titles(axis, positions, 28)


def round_step(span: float, most: int, least: float = 0.0) -> float:
    """A round step that cuts `span` into at most `most` parts."""
    rough = max(span / most, 1e-300) if span > 0 else 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    return max(least, next(power * n for n in (1, 2, 5, 10) if power * n >= rough))


def number(value: float, unit: str = "") -> str:
    """Two decimals or four digits, whichever says more, without trailing zeros."""
    text = column([value])[0]
    return f"{text} {unit}" if unit and math.isfinite(value) else text


def column(values: Sequence[float]) -> list[str]:
    """Numbers with as many decimals each, so that they line up."""
    finite = [value for value in values if math.isfinite(value)]
    largest = max(finite, default=0.0)
    style = ".6g"
    if largest == 0 or 1e-6 <= largest < 1e16:
        decimals = _decimals(largest)
        while decimals and all(f"{value:.{decimals}f}".endswith("0") for value in finite):
            decimals -= 1
        style = f".{decimals}f"
    return [
        format(value, style) if math.isfinite(value) else "no route" if value > 0 else "-"
        for value in values
    ]


def _decimals(value: float) -> int:
    return max(2, 3 - math.floor(math.log10(value))) if value > 0 else 0


def bound(lower_bound: float, radius: float, unit: str = "") -> str:
    """A lower bound, rounded down so that it stays true and never looks equal to the radius."""
    if lower_bound == radius:
        return number(radius, unit)
    text = repr(lower_bound)
    if lower_bound == 0 or 1e-6 <= lower_bound < 1e16:
        step = Decimal(1).scaleb(-_decimals(lower_bound))
        rounded = number(float(Decimal(text).quantize(step, ROUND_FLOOR)))
        text = text if rounded == number(radius) else rounded
    return f"{text} {unit}".rstrip()


def amount(value: float) -> str:
    """A count or a demand."""
    return f"{value:,.0f}" if 1000 <= value < 1e16 else number(value)


def percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def listing(labels: Sequence[object], most: int = 3) -> str:
    return _joined([printable(label, 200) for label in labels[:most]], len(labels))


def list_places(axis: Axis, positions: Positions, most: int = 3) -> str:
    return _joined(titles(axis, positions[:most], 200), len(positions))


def _joined(names: list[str], total: int) -> str:
    shown = ("; " if any("," in name for name in names) else ", ").join(names)
    return shown if total == len(names) else f"{shown} and {total - len(names):,} more"
