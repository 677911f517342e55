"""Option values as people type them: numbers, labels, ranges of p and pairs of bounds."""

from __future__ import annotations

import argparse
import contextlib
import csv
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from .._base.errors import InputError
from .._instance.labels import Axis

_MOST_PS = 100_000
_RANGE = re.compile(
    r"\s*([0-9]{1,18})\s*(?:(?:\.\.|-)\s*([0-9]{1,18})\s*(?::\s*([0-9]{1,18}))?)?\s*"
)


def whole(typed: str) -> int:
    try:
        return int(typed)
    except ValueError:
        hint = " (for several values of p, use 'pcenter sweep')" if ".." in typed else ""
        raise argparse.ArgumentTypeError(f"{typed!r} is not a whole number{hint}") from None


def count(typed: str) -> int:
    if (value := whole(typed)) < 0:
        raise argparse.ArgumentTypeError(f"{typed!r} is less than 0")
    return value


def number(typed: str) -> float:
    """An integer stays one, since a float would round a marker such as 2**63 - 1."""
    with contextlib.suppress(ValueError):
        if abs(int(typed)) < 2**64:
            return int(typed)
    try:
        return float(typed)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{typed!r} is not a number like 30 or 0.5") from None


def share(typed: str) -> float:
    """``0.05`` or ``5%``. A bare 5 is more likely meant as the second than as 500%."""
    if typed.endswith("%"):
        return number(typed[:-1]) / 100
    if 1 < (value := number(typed)) < math.inf:
        raise argparse.ArgumentTypeError(
            f"{typed} would mean {100 * value:g}%; write {typed}% or {100 * value:g}%"
        )
    return value


def number_or_name(typed: str) -> float | str:
    """A number, or else the name of a column or of a file."""
    try:
        return number(typed)
    except argparse.ArgumentTypeError:
        # 1,000 and 1,5 are meant as numbers.
        if re.fullmatch(r"[0-9][0-9,. ]*", typed):
            raise
        return typed


def ps(typed: str) -> list[int]:
    """``1..20``, ``10..100:10``, ``2,4,8``, or a mix."""
    chosen: set[int] = set()
    for part in typed.split(","):
        if not (match := _RANGE.fullmatch(part)):
            raise argparse.ArgumentTypeError(f"{part!r} is not like 5, 1..20 or 10..100:10")
        first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
        if not 1 <= first <= last or step < 1:
            raise argparse.ArgumentTypeError(f"{part!r} must count upward from 1 or more")
        if len(chosen) + (last - first) // step >= _MOST_PS:
            raise argparse.ArgumentTypeError(f"a sweep takes at most {_MOST_PS:,} values")
        chosen.update(range(first, last + 1, step))
    return sorted(chosen)


def bounds(typed: str) -> tuple[float, float]:
    try:
        lower, upper = map(float, typed.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{typed!r} is not two numbers, like 59,133") from None
    return lower, upper


@contextlib.contextmanager
def blamed(option: str) -> Iterator[None]:
    """Name the option whose file or column is at fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from error


def labels(option: str, typed: Sequence[str], axis: Axis) -> list[Any]:
    """The labels that the values of a repeatable, comma-separated option name."""
    known = {str(label): label for label in axis.labels.tolist()}
    names = [name for value in typed for name in _names(option, value, known)]
    for name in names:
        if name not in known:
            axis.locate(option, int(name) if _is_position(name, axis) else name)
    return [known[name] for name in names]


def _is_position(name: str, axis: Axis) -> bool:
    return axis.labels.dtype.kind == "i" and bool(re.fullmatch("0|-?[1-9][0-9]{0,18}", name))


def _names(option: str, value: str, known: dict[str, Any]) -> list[str]:
    """Cut `value` at those commas that are not part of a label."""
    pieces = value.split(",")
    longest = 1 + max(name.count(",") for name in known)
    # For each number of pieces, up to two ways to read that many as labels.
    readings: list[list[list[str]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        ways: list[list[str]] = []
        for start in range(max(0, end - longest), end):
            name = _trimmed(",".join(pieces[start:end]), known)
            if name in known:
                ways += [[*way, name] for way in readings[start]]
        readings.append(ways[:2])
    if len(readings[-1]) > 1:
        one, other = readings[-1]
        raise InputError(
            f"{option}: {value!r} could mean {one} or {other}; "
            f'put each label in double quotes, as in {option} \'"a,b","c"\''
        )
    if readings[-1]:
        return readings[-1][0]
    # What cannot be read is quoted, or else the caller reports its first unknown label.
    done = 0 if '"' in value else max(end for end, ways in enumerate(readings) if ways)
    try:
        rest = next(csv.reader([",".join(pieces[done:])], skipinitialspace=True), [])
    except csv.Error:
        rest = [value]
    return [*readings[done][0], *(_trimmed(name, known) for name in rest if name)]


def _trimmed(name: str, known: dict[str, Any]) -> str:
    return name if name in known else name.strip()
