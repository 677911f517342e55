"""Why a problem has no plan."""

from __future__ import annotations

import math

import numpy as np

from .. import _native
from .._base.errors import Argument, InfeasibleError, bad_argument, worded
from .._instance.labels import list_labels
from .loads import overload
from .multicover import refuse_short_quotas, shortfall
from .problem import Problem

_BLOCK_CELLS = 1 << 20
_MOST_SCANNED_CELLS = 1 << 25


def infeasible(problem: Problem, control: _native.Control) -> InfeasibleError:
    refuse_overflow(problem)
    if problem.capacities is not None:
        return overload(problem)
    refuse_short_quotas(problem)
    _, costs = problem.native.trips(problem.usable(), control)
    stranded = problem.instance._clients.at(np.flatnonzero(costs == math.inf)).tolist()
    parts: list[object] = ["no choice of ", Argument("p", problem.p), " sites reaches every client"]
    if problem.conditions.is_multicover:
        return worded(InfeasibleError, *parts, *shortfall(problem, stranded), clients=stranded)
    if problem.conditions.outliers:
        parts += [" but ", Argument("outliers", problem.conditions.outliers)]
    if stranded:
        parts += [f"; these clients reach no usable site at all: {list_labels(stranded)}"]
    return worded(InfeasibleError, *parts, clients=stranded)


def refuse_overflow(problem: Problem) -> None:
    """Call it when the radius is infinite: a cost that overflows looks like a missing route.

    A finite optimum is right in any case, since such a cost lies above it either way.
    """
    if (weights := problem.conditions.weights) is None:
        return
    instance = problem.instance
    step = max(1, _BLOCK_CELLS // instance.shape[1])
    heaviest = np.argsort(-weights)[: _MOST_SCANNED_CELLS // instance.shape[1] + 1]
    heaviest = heaviest[weights[heaviest] > 1]
    for first in range(0, len(heaviest), step):
        clients = heaviest[first : first + step]
        rows = instance._source.native.rows(clients, _native.Control(None, 1))
        rows[rows == math.inf] = rows[:, problem.conditions.forbidden] = 0
        with np.errstate(over="ignore"):
            costs = weights[clients] * rows.max(axis=1)
        for label in instance._clients.at(clients[costs == math.inf]).tolist():
            raise bad_argument(
                "weights", f": weight × distance overflows for client {label!r}; rescale either"
            )
