"""The primal search and the variant's heuristic, which lower the radius."""

from __future__ import annotations

import math

from .rows import PassTuning, RowGeneration
from .schedule import Activity
from .variant import Outcome, Subproblem


class PrimalTuning:
    """Activities share the work in proportion to their weights."""

    primal_weight: float = 1
    """The weight of the primal search while it does not gain."""
    gaining_primal_weight: float = 3
    """Its weight while it gains, or while its last question may well be refuted."""
    heuristic_weight: float = 1
    """The weight of the variant's heuristic while it does not gain."""
    gaining_heuristic_weight: float = 5
    """The heuristic's weight while it gains."""
    heuristic_lead: float = 3e8
    """A heuristic that is ready at the start gets this times its weight before any round."""
    finest_stride: float = 0.003
    """After a miss within this share of the radius, only the last question is left."""
    geometric_ratio: float = 1e4
    """Bounds that differ by more than this factor are bisected at their geometric mean."""


def between(low: float, high: float) -> float:
    """A finite radius from `low` up to, but not including, `high`."""
    below = math.nextafter(high, 0)
    if high == math.inf:
        return below
    if high > PrimalTuning.geometric_ratio * low > 0:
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
        self.clock = PrimalTuning.heuristic_lead if rows.variant.can_improve else 0
        self._stride = math.inf
        self._effort = 1.0
        self._target: float | None = None
        self._origin = math.inf
        """The incumbent's radius when the target was set."""
        self.last: Subproblem | None = None
        """The last question, once it is reached."""
        self.foreseen_chance: float | None = None
        """That of the latest last question with a forecast."""

    def resume(self, last: Subproblem) -> None:
        self.last, self._target, self._origin = last, last.radius, self._run.value
        self._stride = 0

    @property
    def proof_chance(self) -> float:
        """From 0 to 1, how likely it looks that the run will soon end in a proof."""
        return 0.0 if self.last is None else self.last.proof_chance

    @property
    def weight(self) -> float:
        least, most = PrimalTuning.primal_weight, PrimalTuning.gaining_primal_weight
        return (
            most if self.is_gaining else min(least + (most - least) * 2 * self.proof_chance, most)
        )

    def step(self) -> None:
        rows, run = self._rows, self._run
        if self._target is None or not run.bound <= self._target < run.value:
            self.last, self._origin, self._target = None, run.value, self._aim()

        subproblem = self.last
        if subproblem is None:
            subproblem = rows.ask(self._target)
            outcome = rows.heuristic_pass(subproblem, self._effort)
        else:
            outcome = rows.exact_pass(subproblem, self._effort)
            if subproblem.forecast is not None:
                self.foreseen_chance = subproblem.proof_chance
            self._effort = min(self._effort * PassTuning.effort_growth, PassTuning.most_effort)

        is_last = outcome is Outcome.OPEN and rows.is_last(subproblem)
        self.last = subproblem if is_last else None
        if is_last:
            return
        if outcome is Outcome.REACHED:
            self._stride = 2 * (self._origin - run.value)
            self._effort = max(1, self._effort / PassTuning.effort_decay)
        elif outcome is not Outcome.WIDENED:
            self._stride = (run.value - self._target) / 2
            if outcome is Outcome.OPEN and self._stride < PrimalTuning.finest_stride * run.value:
                self._stride = 0
            self._target = None

    def _aim(self) -> float:
        low, high = self._run.bound, self._run.value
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
            return PrimalTuning.gaining_heuristic_weight
        return PrimalTuning.heuristic_weight * (1 - self._primal.proof_chance)

    def step(self) -> None:
        with self._run.phase("improve"):
            self._rows.variant.improve()
        self._rows.update_incumbent()
