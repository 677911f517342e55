"""Names to show beside ids that are bare numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.types import Labels
from .labels import Axis
from .vocabulary import rank_as_name

_BARE_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_LETTER = re.compile(r"[^\W\d_]")


def has_bare_numbers(axis: Axis) -> bool:
    labels = axis.labels
    return labels.dtype.kind == "i" or all(_BARE_NUMBER.fullmatch(str(one)) for one in labels)


def obvious_names(
    headings: Sequence[str], cells: Callable[[int], Labels | None]
) -> tuple[str, Labels] | None:
    """The heading and the cells of the column that names the places, and not what they lie in."""
    ranks = {at: rank for at, name in enumerate(headings) if (rank := rank_as_name(name))}
    for rank in sorted({*ranks.values()}):
        found = []
        for at in (at for at in ranks if ranks[at] == rank):
            if (names := cells(at)) is None:
                continue
            given = [name for name in names.tolist() if name]
            words = sum(1 for name in {*given} if _LETTER.search(name))
            # Towns share their names now and then, but a state has its name on row after row.
            if 2 * words > len(given) or (rank == 1 and words > 1):
                found.append((words, -at, names))
        if found:
            _, at, names = max(found, key=lambda entry: entry[:2])
            return headings[-at], names
    return None


def as_names(cells: Sequence[Any]) -> Labels:
    return np.array([cell if isinstance(cell, str) else "" for cell in cells], object)
