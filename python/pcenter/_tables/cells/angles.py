"""Coordinates as people type them: degrees, minutes and seconds, and two in one cell."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

_LONGEST = 200
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_DEGREES = r"(?:\s*(?:[°º˚*:d度-]|deg)\s*|\s+)"
# Keyboards and word processors offer many marks for a prime.
_PRIMES = "'`\u2032\u2019\u2018\u00b4"
_MINUTES = rf"(?:\s*[{_PRIMES}:m分-]\s*|\s+)"
_SECONDS = rf"""\s*(?:["″”“秒]|[{_PRIMES}]{{2}}|(?<=[0-9])s(?=\s*[NSEWO]$))?"""
_ANGLE = re.compile(
    rf"(?:([NSEWOnsew])\s*)?([-+\u2212])?({_NUMBER})"
    rf"(?:{_DEGREES}(?:({_NUMBER})(?:{_MINUTES}(?:({_NUMBER}){_SECONDS})?)?)?)?"
    r"\s*([NSEWOnsew])?"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
# The likeliest first: a comma may also be a decimal mark, and a space may be part of an angle.
_BETWEEN = [
    re.compile(between)
    for between in (r"[;/|]", r",\s", ",", r"(?<=[NSEWO])\s*(?=\d)", r"\s(?=[NSEWO]\s*\d)", r"\s+")
]


class Angle(NamedTuple):
    """`axis` is "lat" or "lon" where a letter gives the hemisphere."""

    value: float
    axis: str | None = None
    # O is west in some languages and east in others, so the sign is not known.
    is_two_faced: bool = False


def angle(cell: str) -> Angle | None:
    """A number, or degrees with minutes and seconds, with a sign or a hemisphere."""
    found = _ANGLE.fullmatch(cell) if len(cell) < _LONGEST else None
    if found is None:
        return None
    before, sign, *parts, after = found.groups()
    parts = [part.replace(",", ".") for part in parts if part]
    letter = (before or after or "").upper()
    negative = sign in ("-", "\u2212")
    values = list(map(float, parts))
    if (before and after) or (negative and letter in ("N", "E")):
        return None
    # Only the last part has a fraction. Rounding may leave 60 seconds.
    if "." in "".join(parts[:-1]) or any(value > 60 for value in values[1:]):
        return None
    # 0130E is packed degrees and minutes, and 44d6m5s ends in seconds or in the south.
    if (letter and len(parts[0].partition(".")[0]) > 3) or (after == "s" and "m" in cell):
        return None
    value = math.fsum(value / 60**at for at, value in enumerate(values))
    axis = None if not letter else "lat" if letter in "NS" else "lon"
    return Angle(-value if negative or letter in ("S", "W") else value, axis, letter == "O")


def is_angle(cell: str) -> bool:
    """Whether a cell can be nothing else: 12N may be an id, and 12:30 a time."""
    found = angle(cell)
    if found is None:
        return False
    return bool(re.search("[°º˚度]", cell) or (found.axis and re.search(r"\d\D+\d", cell)))


def pair(cell: str) -> tuple[Angle, Angle] | None:
    """Two coordinates, in the cell's order. In brackets, they may follow an address."""
    if found := _BRACKETS.search(cell[-_LONGEST:]):
        cell = found[1]
    if len(cell) > _LONGEST:
        return None
    for between in _BETWEEN:
        halves = between.split(cell.strip())
        # KML adds a height.
        if len(halves) == 3 and "." in halves[0] and "." in halves[1] and "," in between.pattern:
            halves.pop()
        if len(halves) == 2:
            first, second = (angle(half.strip()) for half in halves)
            if first and second and not (first.axis and first.axis == second.axis):
                return first, second
    return None


def is_pair(cell: str) -> bool:
    """Whether a cell can be nothing else: 12/2024 may be a date, and 44 06 one angle."""
    found = pair(cell)
    if found is None or angle(cell) is not None:
        return False
    marked = found[0].axis and found[1].axis
    return bool(
        marked or cell[-1] in ")]" or re.search(r"\d[.°].*[\s,;/|]|\d[,;] |\d,\d+[;\s]", cell)
    )
