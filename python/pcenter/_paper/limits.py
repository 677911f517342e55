"""Refuses what is too large, before any memory is spent on it."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .._base.errors import Argument, InputError, worded

_MOST_INDICES = 2**31 - 1
_ADVICE = Argument("method", "auto"), " needs no such model"

# Our arrays, and the copies that HiGHS makes to presolve and to factorise.
_BYTES_PER_CELL = 40
_BYTES_PER_NONZERO = 100
_BYTES_PER_LINE = 400

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Size(NamedTuple):
    variables: int
    constraints: int
    nonzeros: int
    exact: bool = True


@cache
def memory() -> float:
    """The bytes that this process may use; infinity where the system does not tell."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def check_matrix(clients: int, sites: int) -> None:
    cells = clients * sites
    _check(
        f"the paper's methods need the whole matrix of {clients:,} × {sites:,} distances",
        cells,
        cells * _BYTES_PER_CELL,
    )


def check_model(formulation: str, size: Size) -> None:
    about = "" if size.exact else "about "
    lines = size.variables + size.constraints
    _check(
        f"{formulation} would have {size.variables:,} variables, {about}{size.constraints:,} "
        f"constraints and {about}{size.nonzeros:,} nonzeros",
        max(lines, size.nonzeros),
        lines * _BYTES_PER_LINE + size.nonzeros * _BYTES_PER_NONZERO,
    )


def _check(what: str, indices: int, needed: int) -> None:
    if indices > _MOST_INDICES:
        raise worded(InputError, f"{what}, which is too large for 32-bit indices; ", *_ADVICE)
    if needed > memory():
        raise worded(
            InputError,
            f"{what}, which is too large for memory (about {needed / 1e9:,.1f} GB "
            f"of {memory() / 1e9:,.1f}); ",
            *_ADVICE,
        )
