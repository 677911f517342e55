"""Checks of the arguments that the paper's methods share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from .. import _native
from .._base import arguments
from .._base.errors import bad_argument
from .._instance import Instance, as_p

MINIMISES_RANK = dict(_native.formulations())
"""By formulation: whether its objective is the radius's rank."""


def formulation_name(formulation: object) -> str:
    if formulation is None:
        return "CP1"
    if isinstance(formulation, str) and formulation.upper() in MINIMISES_RANK:
        return formulation.upper()
    return arguments.one_of("formulation", formulation, list(MINIMISES_RANK))


def bound_pair(bounds: Any) -> tuple[float, float]:
    if bounds is None:
        return 0.0, math.inf
    ordered = np.iterable(bounds) and not isinstance(bounds, str | bytes | Set | Mapping)
    pair = tuple(bounds) if ordered else ()
    if len(pair) != 2:
        raise bad_argument("bounds", f" must be a pair (lb, ub), not {bounds!r}")
    lower = arguments.finite("lb in bounds", pair[0])
    upper = arguments.non_negative("ub in bounds", pair[1])
    if lower > upper:
        raise bad_argument("bounds", f" must have lb <= ub, not ({lower!r}, {upper!r})")
    return lower, upper


def center_count(instance: Instance, p: object) -> int:
    return min(as_p(instance, p), instance.shape[1])
