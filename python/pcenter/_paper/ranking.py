"""From an instance to its ranked matrix, and from ranks back to distances."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .. import _native
from .._base import arguments
from .._base.types import Floats
from .._instance import Instance
from .._model.problem import Problem
from .._runtime.run import Run
from . import limits

T = TypeVar("T")


def interruptibly(work: Callable[[_native.Control], T]) -> T:
    """The value of `work`, computed so that Ctrl-C is heard meanwhile."""
    run = Run(None, arguments.thread_count(None))
    values: list[T] = []
    run.execute(lambda: values.append(work(run.control)))
    if run.interrupted:
        raise KeyboardInterrupt
    return values[0]


def rank(
    instance: Instance, control: _native.Control, lower: float = 0.0, upper: float = math.inf
) -> _native.Ranked:
    """The whole matrix, clamped to the bounds."""
    limits.check_matrix(*instance.shape)
    ranked = _native.Ranked(Problem(instance, 1, control).native, upper, control)
    return ranked.clamp(lower, upper) if lower else ranked


def distances(ranked: _native.Ranked, upper: float) -> Floats:
    """The levels, with the paper's ``ub + 1`` for all that lies above the upper bound."""
    levels = ranked.levels()
    if ranked.capped:
        if levels[-1] == math.inf and (ranked.top or upper == math.inf):
            # Only missing routes lie above, so the longest route is as good a bound.
            upper = float(levels[-2]) if ranked.top else 0.0
        # Adding 1 would be lost on a huge bound, and would dwarf tiny distances.
        moderate = upper == 0 or 2.0**-10 <= upper <= 2.0**52
        levels[-1] = upper + 1 if moderate else min(2 * upper, sys.float_info.max)
    return levels


def interpolate(levels: Floats, fractional_rank: float) -> float:
    position = min(max(fractional_rank, 0.0), len(levels) - 1)
    below = math.floor(position)
    if position == below:
        return float(levels[below])
    return float(levels[below] + (position - below) * (levels[below + 1] - levels[below]))


def ranks(ranked: _native.Ranked) -> Floats:
    return np.arange(ranked.top + 1.0)
