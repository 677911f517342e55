"""What tells one question from another. The digests are part of the stored format."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from ..._model.problem import Problem

_CELLS_AT_ONCE = 1 << 20


def fingerprint(problem: Problem) -> dict[str, str]:
    """A digest of each thing that a bound depends on, by the name that a user knows it by."""
    counts_demand = problem.outliers or problem.capacity is not None
    values = {
        "data": problem.instance._source.definition,
        "p": problem.p,
        "fixed": np.sort(problem.fixed),
        "forbidden": np.sort(problem.forbidden),
        "weights": problem.weights,
        "outliers": problem.outliers,
        "backup": problem.backup,
        "exempt_centers": problem.own_sites,
        "quotas": problem.quotas,
        "capacity": problem.capacity,
        "demand": problem.demand if counts_demand else None,
    }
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
