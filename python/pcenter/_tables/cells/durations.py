"""Durations written as text, such as 0:12:30, 750s, 1 hour 5 mins and PT12M30S."""

from __future__ import annotations

import re

from ..._instance.vocabulary import SECONDS_IN

_LONGEST = 80
# The days are pandas' and PostgreSQL's "1 day, ", or .NET's "1.".
_CLOCK = re.compile(
    r"(?:([0-9]+)(?: days?,? \+?|\.))?([0-9]+):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)"
)
_SHORT_CLOCK = re.compile(r"([0-9]+):([0-5][0-9])([.,][0-9]+)?")
# The comma of 1,250 s may set off thousands.
_AMOUNT = r"[0-9]+(?:\.[0-9]+|,(?![0-9]{3}(?![0-9]))[0-9]+)?"
_ISO = re.compile(rf"p(?:({_AMOUNT})d)?(?:t(?:({_AMOUNT})h)?(?:({_AMOUNT})m)?(?:({_AMOUNT})s)?)?")
_PART = re.compile(rf"({_AMOUNT})\s*([^\W\d]+)\.?(?:,? (?:and )?)?")
_BARE_MINUTES = re.compile(r"([0-9]+) ?h ?([0-5][0-9])")


def minutes(cell: str, short_is_hours: bool = True) -> float | None:
    """A duration in minutes, or None. `short_is_hours` says whether 12:30 is h:mm or m:ss."""
    if len(cell) > _LONGEST:
        return None
    text = cell.casefold().replace("\xa0", " ")
    seconds = _seconds(text.removeprefix("-"), short_is_hours)
    return None if seconds is None else seconds / (-60 if text.startswith("-") else 60)


def is_duration(cell: str) -> bool:
    """Whether a cell can be nothing else: 750m may be metres, and 3d an id."""
    return minutes(cell) is not None and not re.fullmatch(r"(?i)[-0-9.,\s]+[md]|p[0-9]+d", cell)


def is_short_clock(cell: str) -> bool:
    """Whether a cell could be hours and minutes as well as minutes and seconds."""
    found = _SHORT_CLOCK.fullmatch(cell)
    return found is not None and not found[3]


def shows_seconds(cell: str) -> bool:
    """Whether a cell is written as by a stopwatch, which leaves out the hours below one.

    A spreadsheet also mixes the two forms, but adds the seconds only from 24 hours on.
    """
    if found := _CLOCK.fullmatch(cell):
        return int(found[2]) < 24
    return _SHORT_CLOCK.fullmatch(cell) is not None and not is_short_clock(cell)


def _seconds(text: str, short_is_hours: bool) -> float | None:
    if found := _CLOCK.fullmatch(text) or _ISO.fullmatch(text):
        return _sum(found.groups(), (86400, 3600, 60, 1)) if any(found.groups()) else None
    if found := _SHORT_CLOCK.fullmatch(text):
        scale = 60 if short_is_hours and not found[3] else 1
        return _sum((found[1], found[2] + (found[3] or "")), (60 * scale, scale))
    if found := _BARE_MINUTES.fullmatch(text):
        return _sum(found.groups(), (3600, 60))
    amounts: list[str] = []
    units: list[float] = []
    at = 0
    while found := _PART.match(text, at):
        unit = SECONDS_IN.get(found[2])
        if unit is None or (units and unit >= units[-1]):
            return None
        amounts.append(found[1])
        units.append(unit)
        at = found.end()
    return _sum(tuple(amounts), tuple(units)) if units and at == len(text) else None


def _sum(amounts: tuple[str | None, ...], units: tuple[float, ...]) -> float:
    parts = zip(amounts, units, strict=True)
    return sum(float(amount.replace(",", ".")) * unit for amount, unit in parts if amount)
