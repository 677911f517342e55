"""Lowers the radius."""

from __future__ import annotations

import math

from .. import _native
from .answering import GROWTH, glance, insist, promise
from .rounds import Outcome, Rounds

_FINEST_STRIDE = 0.003
"""After a miss this close to the best radius, only the question just below it is left."""


def between(low: float, high: float) -> float:
    """A finite radius from `low` up to, but not including, `high`."""
    below = math.nextafter(high, 0)
    if high == math.inf:
        return below
    if high > 1e4 * low > 0:
        return min(below, math.sqrt(low) * math.sqrt(high))
    return min(below, low + (high - low) / 2)


class Descent:
    """Aims below the best radius, in strides that grow with a success and shrink with a miss.

    It ends at the last question: is there a cover just below the best radius?
    """

    def __init__(self, rounds: Rounds, prover: str) -> None:
        self._rounds = rounds
        self._prover = prover
        self._stride = math.inf
        self._effort = 1.0
        self._target = math.inf
        self._origin = math.inf
        self._last: _native.Question | None = None

    @property
    def promise(self) -> float:
        """From 0 to 1, how likely it looks that the run will soon end in a proof."""
        return 0.0 if self._last is None else promise(self._rounds, self._last)

    def step(self) -> None:
        rounds, run = self._rounds, self._rounds.run
        if not run.lower_bound <= self._target < run.radius:
            self._aim(run.lower_bound, run.radius)

        question, self._last = self._last, None
        if question is None:
            question = rounds.ask(self._target)
            outcome = glance(rounds, question, self._prover, self._effort)
        else:
            outcome = insist(rounds, question, self._prover, self._effort)
            self._effort *= GROWTH

        if outcome is Outcome.OPEN and rounds.is_last(question):
            self._last = question
        elif outcome is Outcome.REACHED:
            self._stride = 2 * (self._origin - run.radius)
            self._effort = max(1, self._effort / 3)
        elif outcome is not Outcome.WIDENED:
            stride = (run.radius - self._target) / 2
            is_fine = outcome is Outcome.OPEN and stride < _FINEST_STRIDE * run.radius
            self._stride, self._target = 0 if is_fine else stride, math.inf

    def _aim(self, low: float, high: float) -> None:
        self._last, self._origin, self._target = None, high, between(low, high)
        if self._stride < high:
            self._target = min(max(self._target, high - self._stride), math.nextafter(high, 0))
