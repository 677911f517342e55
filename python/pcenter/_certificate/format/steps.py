"""Checks the form of steps, and hands them on one at a time: a proof may not fit in memory."""

from __future__ import annotations

import os
import struct
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from ..._base.errors import CertificateError, InputError
from ..._base.types import Positions
from ..certificate import VERSION, Step, Steps

LARGEST_INTEGER = 2**32 - 1
_OPERANDS = {
    "cut": None,
    "fix": None,
    "close": None,
    "lost": None,
    "empty": 1,
    "pair": 2,
    "site": 1,
}
_KINDS = list(_OPERANDS)
# In a spool, a step is its kind, the lengths of its two lists (-1 for none), and their numbers.
_HEADER = struct.Struct("=Bqq")


def integers(values: Any, name: str) -> Positions:
    if not isinstance(values, list) or not set(map(type, values)) <= {int}:
        raise CertificateError(f"{name} must be a list of integers")
    try:
        return np.array(array("I", values), np.int64)
    except OverflowError:
        raise CertificateError(f"{name} must lie between 0 and {LARGEST_INTEGER}") from None


def _array_of_integers(values: Any, name: str) -> Positions:
    if values.dtype == np.uint32 and values.ndim == 1:
        return np.array(values, np.int64)
    return integers(values.tolist(), name)


def parse_step(
    step: Any, version: int, convert: Callable[[Any, str], Positions] = integers
) -> Step:
    if not (isinstance(step, list) and step and type(step[0]) is str and step[0] in _OPERANDS):
        raise CertificateError(f"a step must be a list that starts with one of {_KINDS}")
    kind = step[0]
    if kind == "lost" and version < 2:
        raise CertificateError("a 'lost' step needs format version 2")
    lists = [convert(values, f"the numbers of a {kind!r} step") for values in step[1:]]
    is_lowering = version > 1 and kind == "cut" and len(lists) == 2
    if not is_lowering and (
        len(lists) != (2 if kind in ("fix", "close") else 1)
        or len(lists[0]) != len(lists[-1])
        or _OPERANDS[kind] not in (None, len(lists[0]))
    ):
        raise CertificateError(f"a {kind!r} step has the wrong number of entries")
    return _step(kind, lists)


def _step(kind: str, lists: Sequence[Positions]) -> Step:
    return Step(kind, lists[0], None, *lists[1:]) if kind == "cut" else Step(kind, *lists)


class HeldSteps:
    """Those of a `Certificate` object. Each is checked as it is read."""

    def __init__(self, steps: Steps, version: int = VERSION) -> None:
        self._steps, self._version = steps, version

    def in_version(self, version: int) -> Steps:
        return HeldSteps(self._steps, version)

    def __len__(self) -> int:
        return len(self._steps)

    def __iter__(self) -> Iterator[Step]:
        for kind, *lists in self._steps:
            given = [numbers for numbers in lists if numbers is not None]
            yield parse_step([kind, *given], self._version, _array_of_integers)


class SpooledSteps:
    """Those of a file, copied to the end of a temporary one.

    The field that gives the version may come after them, so a fault waits until that is known.
    """

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool, self._start, self._count = spool, spool.seek(0, os.SEEK_END), 0
        self._malformed: list[Any] = []
        self._newer: list[Any] = []

    def append(self, value: Any) -> None:
        if self._malformed:
            return
        try:
            kind, names, duals, columns = parse_step(value, VERSION)
        except CertificateError:
            self._malformed = [value]
            return
        if not self._newer and (kind == "lost" or columns is not None):
            self._newer = [value]
        second = columns if duals is None else duals
        header = _HEADER.pack(_KINDS.index(kind), len(names), -1 if second is None else len(second))
        numbers = names if second is None else np.concatenate([names, second])
        try:
            self._spool.write(header + numbers.astype(np.uint32).tobytes())
            self._spool.flush()
        except OSError as error:
            raise InputError(
                f"cannot keep the steps in a temporary file: {error.strerror}; "
                "TMPDIR chooses its folder"
            ) from None
        self._count += 1

    def in_version(self, version: int) -> Steps:
        for value in self._newer + self._malformed:
            parse_step(value, version)
        return self

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Step]:
        position = self._start
        for _ in range(self._count):
            self._spool.seek(position)
            kind, first, second = _HEADER.unpack(self._spool.read(_HEADER.size))
            packed = self._spool.read(4 * (first + max(second, 0)))
            position += _HEADER.size + len(packed)
            numbers = np.frombuffer(packed, np.uint32).astype(np.int64)
            yield _step(
                _KINDS[kind], [numbers] if second < 0 else [numbers[:first], numbers[first:]]
            )
