"""Measuring a plan: each client's trip, the radius and the mean."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _native
from .._base.types import Floats, Positions
from .loads import assigned_trips
from .multicover import find_backups
from .problem import Problem


class Trips:
    """To the open `sites`, sorted and fixed ones included.

    With capacities they follow `assignment`, each client's site. Without one, nobody is served.
    """

    def __init__(
        self,
        problem: Problem,
        sites: Positions,
        control: _native.Control,
        assignment: Positions | None = None,
    ) -> None:
        self.loads = self.backups = None
        if problem.capacities is not None:
            slots, distances, self.loads = assigned_trips(problem, sites, assignment, control)
        elif problem.conditions.backup is not None:
            self.backups = find_backups(problem, sites, control)
            slots, distances = self.backups.nearest
        else:
            slots, distances = problem.native.nearest(sites, control)
        self.slots, self.distances = slots, distances
        self.costs = problem.costs(distances) if self.backups is None else self.backups.costs
        self.radius = float(self.costs.max())
        served: Any = slice(None)
        if problem.allowance is not None:
            self.radius = problem.allowance.radius(self.costs)
            served = self.costs <= self.radius
        demand = problem.conditions.demand
        self.mean = _mean(distances[served], None if demand is None else demand[served])


def _mean(distances: Floats, demand: Floats | None) -> float:
    if demand is not None:
        # A client without demand adds nothing, even if it has no route.
        distances, demand = distances[demand > 0], demand[demand > 0]
        # A power of two changes no digit, and keeps small demands from underflowing in products.
        demand = np.ldexp(demand, max(0, -math.frexp(demand.max())[1]))
    with np.errstate(over="ignore"):
        if demand is None:
            mean = float(distances.sum()) / len(distances)
        else:
            mean = float((distances * demand).sum() / demand.sum())
    if mean < math.inf or distances.max() == math.inf:
        return mean
    shares = 1 / len(distances) if demand is None else demand / demand.sum()
    return float((distances * shares).sum())
