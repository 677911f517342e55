"""What tells one question from another. The digests are part of the stored format."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from ..._base.types import NO_SITES
from ..._model.problem import Problem

_CELLS_AT_ONCE = 1 << 20
_IGNORE_DEMAND = frozenset(("backup", "quotas"))
_UNUSED: dict[str, Any] = {
    **dict.fromkeys(("fixed", "forbidden"), NO_SITES),
    "weights": None,
    "outliers": 0.0,
    **dict.fromkeys(("backup", "exempt_centers")),
    "quotas": (),
    **dict.fromkeys(("capacity", "demand")),
}
"""Format 1 names these even when they are not in use. Any later condition appears only in use."""


def fingerprint(problem: Problem) -> dict[str, str]:
    """A digest of each thing that a bound depends on, by the name that a user knows it by."""
    conditions = problem.conditions
    if _IGNORE_DEMAND.issuperset(conditions.extensions):
        conditions = conditions.without(["demand"])
    question = {"data": problem.instance._source.definition, "p": problem.p}
    values = question | _UNUSED | conditions.in_use()
    return {name: _digest(value).hex() for name, value in values.items()}


def _digest(value: Any) -> bytes:
    if isinstance(value, tuple):
        return hashlib.sha256(b"tuple" + b"".join(map(_digest, value))).digest()
    if value is None or isinstance(value, str):
        return hashlib.sha256(repr(value).encode()).digest()
    # Every number in use is exact as a double, so its type and its layout in memory do not count.
    array = np.atleast_1d(value)
    digest = hashlib.sha256(repr(array.shape).encode())
    rows = max(1, _CELLS_AT_ONCE * len(array) // max(array.size, 1))
    for first in range(0, len(array), rows):
        digest.update(np.ascontiguousarray(array[first : first + rows], "<f8").data)
    return digest.digest()
