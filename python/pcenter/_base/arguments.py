"""Checks of plain arguments. Each returns the clean value or raises `InputError`."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .errors import InputError, bad_argument

_MOST_THREADS = 256


def whole_number(name: str, value: object, least: int) -> int:
    if type(value) is int and value >= least:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise bad_argument(name, f" must be an integer of at least {least}, not {value!r}")
    return int(value)


def non_negative(name: str, value: Any) -> float:
    real = type(value) in (float, int) or (
        isinstance(value, numbers.Real) and not isinstance(value, bool)
    )
    if not real or not value >= 0:
        raise bad_argument(name, f" must be a number of at least 0, not {value!r}")
    try:
        # Adding zero turns -0.0 into 0.0.
        return float(value) + 0.0
    except OverflowError:
        return math.inf


def finite(name: str, value: object) -> float:
    number = non_negative(name, value)
    if number == math.inf:
        raise bad_argument(name, f" must be finite, not {value!r}")
    return number


def amount(name: str, value: object) -> float:
    """A finite number, taken as it prints: a 32-bit 0.1 is 0.1."""
    return finite(name, float(str(value)) if isinstance(value, np.floating) else value)


def seed(value: object) -> int:
    return whole_number("seed", value, 0) % (1 << 64)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise bad_argument(name, f" must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise bad_argument(name, f" must be one of {', '.join(map(repr, choices))}, not {value!r}")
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


def executor(value: object) -> None:
    if not callable(getattr(value, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {value!r}")
    if hasattr(value, "get_executor"):
        raise InputError("executor: pass client.get_executor(), not the Dask client itself")
