"""Lifts the lower bound, so that a run that is cut short has one worth reporting."""

from __future__ import annotations

import math

from . import answering
from .rounds import Outcome, Rounds

_GRACE = 1e8
"""Runs with less work than this are over before anyone would ask for their bound."""
_LEAST_STRIDE = 0.04


class Ascent:
    """Refutes radii above the bound: by the LP for as long as that gains, then by branching."""

    def __init__(self, rounds: Rounds, prover: str) -> None:
        self._rounds = rounds
        self._prover = prover
        self._work = 0.0
        self._stride = 0.4
        """As a share of the gap."""
        self._branches = False

    def is_due(self, promise: float) -> bool:
        """It gets a fifth of the work, or less once the run looks like ending in a proof."""
        share = 0.2 - 0.17 * promise if self._branches else 0.2
        rounds = self._rounds
        return self._work < share * (rounds.work - _GRACE) and rounds.run.radius < math.inf

    def step(self) -> None:
        rounds, before = self._rounds, self._rounds.work
        question = rounds.ask(self._aim(rounds.run.lower_bound, rounds.run.radius))
        work = max(200 * answering.unit(question), rounds.work / 25)
        outcome = answering.relax(rounds, question, self._prover, work)
        if outcome is Outcome.OPEN and self._branches and answering.promise(rounds, question):
            outcome = rounds.prove(question, work / rounds.run.control.threads)
        self._work += work if self._prover == "highs" else rounds.work - before

        if outcome is not Outcome.OPEN:
            self._stride = min(1.5 * self._stride, 0.5)
        elif self._stride > _LEAST_STRIDE:
            self._stride /= 2
        elif self._prover != "highs" and not self._branches:
            self._branches, self._stride = True, 0.15

    def _aim(self, low: float, high: float) -> float:
        hint, self._rounds.hint = self._rounds.hint, 0.0
        if low + _LEAST_STRIDE * (high - low) < hint < high:
            return hint
        return min(low + self._stride * (high - low), math.nextafter(high, 0))
