"""Lifts the lower bound, so that a run that is cut short has one worth reporting."""

from __future__ import annotations

import math

from .. import _native
from . import answering
from .rounds import Outcome, Rounds

_GRACE = 1e8
"""Runs with less work than this are over before anyone would ask for their bound."""
_LEAST_STRIDE = 0.04
_CLOSE_ENOUGH = 1e-4
"""Within this gap, a question is as hard as the last one, and its answer tells a user nothing."""


class Ascent:
    """Refutes radii above the bound: by the LP for as long as that gains, then by branching."""

    def __init__(self, rounds: Rounds, prover: str) -> None:
        self._rounds = rounds
        self._prover = prover
        self._work = 0.0
        self._stride = 0.4
        """As a share of the gap."""
        self._branches = False
        self._begun: _native.Question | None = None
        """A question whose tree is worth finishing."""

    def is_due(self, promise: float) -> bool:
        """It gets a fifth of the work, or less once the run looks like ending in a proof."""
        share = 0.2 - 0.17 * promise if self._branches else 0.2
        run = self._rounds.run
        if run.radius == math.inf or run.lower_bound > (1 - _CLOSE_ENOUGH) * run.radius:
            return False
        return self._work < share * (self._rounds.work - _GRACE)

    def step(self) -> None:
        rounds, before = self._rounds, self._rounds.work
        low, high = rounds.run.lower_bound, rounds.run.radius
        begun, self._begun = self._begun, None
        question = begun
        if question is None or not low <= question.radius < high:
            question = rounds.ask(self._aim(low, high))
        work = max(200 * answering.unit(question), rounds.work / 25)
        outcome = Outcome.OPEN
        if question is not begun:
            outcome = answering.relax(rounds, question, self._prover, work)
        if outcome is Outcome.OPEN and self._branches and answering.promise(rounds, question):
            outcome = rounds.prove(question, work / rounds.run.control.threads)
        self._work += work if self._prover == "highs" else rounds.work - before

        if outcome is not Outcome.OPEN:
            self._stride = min(1.5 * self._stride, 0.5)
        elif self._branches and self._is_worth_finishing(question):
            self._begun = question
        elif self._stride > _LEAST_STRIDE:
            self._stride /= 2
        elif self._prover != "highs" and not self._branches:
            self._branches, self._stride = True, 0.15

    def _is_worth_finishing(self, question: _native.Question) -> bool:
        promise = answering.promise(self._rounds, question)
        # The prover does no work on a question that is too large, so its turn would never end.
        return promise > (0.4 if self._stride > _LEAST_STRIDE else 0) and question.fits()

    def _aim(self, low: float, high: float) -> float:
        hint, self._rounds.hint = self._rounds.hint, 0.0
        if low + _LEAST_STRIDE * (high - low) < hint < high:
            return hint
        return min(low + self._stride * (high - low), math.nextafter(high, 0))
