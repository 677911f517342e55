"""The primal search and the variant's heuristic, which lower the radius."""

from __future__ import annotations

import math

from .._parameters import PARAMETERS
from .rows import RowGeneration
from .schedule import Activity
from .variant import Outcome, Subproblem


def between(low: float, high: float) -> float:
    """A finite radius from `low` up to, but not including, `high`."""
    below = math.nextafter(high, 0)
    if high == math.inf:
        return below
    if high > PARAMETERS.geometric_ratio * low > 0:
        return min(below, math.sqrt(low) * math.sqrt(high))
    return min(below, low + (high - low) / 2)


class PrimalSearch(Activity):
    """Aims below the incumbent, in strides that grow with a success and shrink with a miss.

    It ends at the last question: is there a solution just below the incumbent's radius?
    """

    def __init__(self, rows: RowGeneration) -> None:
        super().__init__(rows.run)
        self._rows = rows
        # Witnesses that are found for a poor incumbent only weigh later questions down.
        self.clock = PARAMETERS.heuristic_lead if rows.variant.can_improve else 0
        self._stride = math.inf
        self._effort = 1.0
        self._target: float | None = None
        self._origin = math.inf
        """The incumbent's radius when the target was set."""
        self.last: Subproblem | None = None
        """The last question, once it is reached."""
        self.foreseen_promise: float | None = None
        """That of the latest last question with a forecast."""

    def resume(self, last: Subproblem) -> None:
        self.last, self._target, self._origin = last, last.radius, self._run.radius
        self._stride = 0

    @property
    def promise(self) -> float:
        """From 0 to 1, how likely it looks that the run will soon end in a proof."""
        return 0.0 if self.last is None else self.last.promise

    @property
    def weight(self) -> float:
        least, most = PARAMETERS.primal_weight, PARAMETERS.gaining_primal_weight
        return most if self.is_gaining else min(least + (most - least) * 2 * self.promise, most)

    def step(self) -> None:
        rows, run = self._rows, self._run
        if self._target is None or not run.lower_bound <= self._target < run.radius:
            self.last, self._origin, self._target = None, run.radius, self._aim()

        subproblem = self.last
        if subproblem is None:
            subproblem = rows.ask(self._target)
            outcome = rows.heuristic_pass(subproblem, self._effort)
        else:
            outcome = rows.exact_pass(subproblem, self._effort)
            if subproblem.forecast is not None:
                self.foreseen_promise = subproblem.promise
            self._effort = min(self._effort * PARAMETERS.effort_growth, PARAMETERS.most_effort)

        is_last = outcome is Outcome.OPEN and rows.is_last(subproblem)
        self.last = subproblem if is_last else None
        if is_last:
            return
        if outcome is Outcome.REACHED:
            self._stride = 2 * (self._origin - run.radius)
            self._effort = max(1, self._effort / PARAMETERS.effort_decay)
        elif outcome is not Outcome.WIDENED:
            self._stride = (run.radius - self._target) / 2
            if outcome is Outcome.OPEN and self._stride < PARAMETERS.finest_stride * run.radius:
                self._stride = 0
            self._target = None

    def _aim(self) -> float:
        low, high = self._run.lower_bound, self._run.radius
        if self._stride >= high:
            return between(low, high)
        return min(max(between(low, high), high - self._stride), math.nextafter(high, 0))


class Heuristic(Activity):
    """Gives turns to the variant's own heuristic."""

    def __init__(self, rows: RowGeneration, primal: PrimalSearch) -> None:
        super().__init__(rows.run)
        self._rows, self._primal = rows, primal

    @property
    def weight(self) -> float:
        if not self._rows.variant.can_improve:
            return 0
        if self.is_gaining:
            return PARAMETERS.gaining_heuristic_weight
        return PARAMETERS.heuristic_weight * (1 - self._primal.promise)

    def step(self) -> None:
        with self._run.phase("improve"):
            self._rows.variant.improve()
        self._rows.update_incumbent()
