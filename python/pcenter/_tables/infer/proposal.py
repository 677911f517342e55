"""`Proposal`: one way to read a table, with what speaks for it and against it."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..reading import Reading


class Support(enum.IntEnum):
    """How far the evidence goes."""

    IMPOSSIBLE = enum.auto()
    """Its reader would refuse the table."""
    NONE = enum.auto()
    """It is named only if nothing has more."""
    WEAK = enum.auto()
    """It casts doubt on any other reading."""
    PLAUSIBLE = enum.auto()
    """A wide table that its values allow. It is accepted unless another has more."""
    STRONG = enum.auto()
    """No other reading is accepted, but the user must confirm this one."""
    CLEAR = enum.auto()
    """It is accepted, unless another is strong."""


@dataclass(frozen=True)
class Proposal:
    layout: str
    # What the table would be, as in "this could be ...".
    title: str
    # All the options that select it, with no question left to ask.
    options: Mapping[str, str | float]
    read: Callable[[], Reading]
    support: Support
    evidence: Sequence[str] = ()
    objections: Sequence[str] = ()
    # The columns of numbers that have no role in it.
    unexplained: Sequence[int] = ()
    # Whether the cells bear the evidence out, and not only the names or the table's shape.
    rests_on_values: bool = False
