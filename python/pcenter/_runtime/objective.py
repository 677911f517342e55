"""What is made best, how good the best solution is, and how much better any could be."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._stats import relative_gap


class Objective(NamedTuple):
    """A figure of a plan that is never negative."""

    name: str
    is_maximised: bool = False

    def is_better(self, one: float, other: float) -> bool:
        return one > other if self.is_maximised else one < other


RADIUS, COUNT, MEAN = Objective("radius"), Objective("sites"), Objective("mean")


class Bounds:
    """The optimum lies between the best solution's `value` and the proven `bound`."""

    def __init__(self, objective: Objective, tolerance: float = 0.0) -> None:
        self.objective, self.tolerance = objective, tolerance
        self.value, self.bound = (0.0, math.inf) if objective.is_maximised else (math.inf, 0.0)

    @property
    def interval(self) -> tuple[float, float]:
        """The two, the lower first."""
        return (self.value, self.bound) if self.objective.is_maximised else (self.bound, self.value)

    @property
    def gap(self) -> float:
        lower, upper = self.interval
        return relative_gap(upper, lower)

    @property
    def closed(self) -> bool:
        """Whether the gap is within the tolerance. No tolerance makes up for an infinite end."""
        lower, upper = self.interval
        return lower == upper if upper == math.inf else relative_gap(upper, lower) <= self.tolerance

    def improve(self, value: float) -> bool:
        """Keep a solution's value if it is better."""
        if is_better := self.objective.is_better(value, self.value):
            self.value = value
        return is_better

    def tighten(self, bound: float) -> bool:
        """Keep a proven bound if it says more."""
        if is_tighter := self.objective.is_better(self.bound, bound):
            self.bound = bound
        return is_tighter
