"""Checks of plain arguments. Each returns the clean value or raises `InputError`."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Sequence

import numpy as np

from ._errors import InputError

_MOST_THREADS = 256


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def non_negative(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number of at least 0, not {value!r}")
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def seconds(time_limit: object) -> float | None:
    limit = math.inf if time_limit is None else non_negative("time_limit", time_limit)
    return None if limit == math.inf else limit


def thread_count(threads: object) -> int:
    if threads is not None:
        return min(whole_number("threads", threads, 1), _MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
