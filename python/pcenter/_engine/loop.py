"""Which radii to ask about: down from the best radius, and up from the lower bound."""

from __future__ import annotations

import math

from .. import _native
from .._problem import NO_SITES, Problem
from .._run import Run
from .._types import Positions
from . import answering
from .answering import GROW, glance, insist
from .rounds import K, Outcome, Rounds

TRACE = K("TRACE", 0)
_MOST_ROUNDS = 200
_FINEST_STRIDE = K("FINEST", 0.003)
"""After a miss this close to the best radius, only the question just below it is left."""
_ASCENT_AFTER = 2e8
"""Shorter runs are over before anyone would ask for their bound."""


def minimise_radius(problem: Problem, run: Run, start: Positions, prover: str = "auto") -> None:
    """Work until the run is closed."""
    rounds = Rounds(problem, run, start)
    descent, ascent = Descent(rounds, prover), Ascent(rounds, prover)
    try:
        while not run.closed:
            if ascent.work < descent.share_of_ascent * (rounds.work - _ASCENT_AFTER):
                ascent.step()
            else:
                descent.step()
    finally:
        run.witnesses = rounds.engine.witnesses()
        run.counters["witnesses"] = len(run.witnesses)


def between(low: float, high: float) -> float:
    """A finite radius from `low` up to, but not including, `high`."""
    below = math.nextafter(high, 0)
    if high == math.inf:
        return below
    if high > 1e4 * low > 0:
        return math.sqrt(low) * math.sqrt(high)
    return min(below, low + (high - low) / 2)


def trace(tag, rounds, question, outcome, effort):
    run = rounds.run
    print(f"{run.seconds:8.3f} {tag} r={question.radius:.6g} [{run.lower_bound:.6g} {run.radius:.6g}] W={rounds.engine.num_witnesses} {question.shape} e={effort:.3g} {outcome.name} short={question.shortfall:.3g} {question.progress:.3g} {run.counters['nodes']} work={rounds.work/1e9:.2f}")


class Descent:
    """Lowers the radius, in strides that grow with each success and shrink with each miss.

    It ends at the last question: is there a cover just below the best radius?
    """

    def __init__(self, rounds: Rounds, prover: str) -> None:
        self.rounds = rounds
        self.prover = prover
        self.share_of_ascent = 0.2
        self._stride = math.inf
        self._effort = 1.0
        self._target = math.inf
        self._upper = math.inf
        self._last: _native.Question | None = None

    def step(self) -> None:
        rounds, run = self.rounds, self.rounds.run
        if not run.lower_bound <= self._target < run.radius:
            self._last, self._upper = None, run.radius
            self._target = max(between(run.lower_bound, run.radius), run.radius - self._stride)
            self._target = min(self._target, math.nextafter(run.radius, 0))

        question = self._last
        if question is None:
            question = rounds.ask(self._target)
            outcome = glance(rounds, question, self.prover, self._effort)
        else:
            outcome = insist(rounds, question, self.prover, self._effort)
        if TRACE:
            trace("last" if self._last else "down", rounds, question, outcome, self._effort)

        if outcome is Outcome.OPEN and (self._last or rounds.engine.next_cost(question) >= run.radius):
            self._effort *= GROW if self._last else 1
            self._last = question
            self.share_of_ascent = 0.04 if answering.is_within_reach(rounds, question) else 0.2
            return
        self._last = None
        if outcome is Outcome.REACHED:
            self._stride = 2 * (self._upper - run.radius) if self._upper < math.inf else math.inf
            self._effort = max(1, self._effort / K("RELIEF", 2))
        elif outcome is not Outcome.WIDENED:
            stride = (run.radius - self._target) / 2
            fine = outcome is Outcome.OPEN and stride < _FINEST_STRIDE * run.radius
            self._stride, self._target = 0 if fine else stride, math.inf
            if run.radius == math.inf:
                self._stride = math.inf


class Ascent:
    """Lifts the lower bound, so that a run that is cut short has one worth reporting."""

    def __init__(self, rounds: Rounds, prover: str) -> None:
        self.rounds = rounds
        self.prover = prover
        self.work = 0
        self._share_of_gap = 0.4

    def step(self) -> None:
        rounds, run = self.rounds, self.rounds.run
        before = rounds.work
        self.work += self._lift(run.lower_bound, run.radius) + rounds.work - before

    def _lift(self, low: float, high: float) -> int:
        rounds = self.rounds
        if high == math.inf:
            return int(_ASCENT_AFTER)
        question = rounds.ask(min(low + self._share_of_gap * (high - low), between(low, high)))
        work = max(300 * answering.unit(question), rounds.work / 30)
        outcome = answering.relax(rounds, question, self.prover, work)
        if outcome is Outcome.OPEN and self.prover != "highs" and question.shortfall < 2 + 0.01 * rounds.p:
            outcome = rounds.prove(question, work / rounds.run.control.threads)
        if TRACE:
            trace("up  ", rounds, question, outcome, self._share_of_gap)
        if outcome is Outcome.OPEN:
            self._share_of_gap = max(self._share_of_gap / 2, 0.03)
        else:
            self._share_of_gap = min(self._share_of_gap * 1.5, 0.5)
        return int(work) if self.prover == "highs" else 0


def upper_bound(problem: Problem, run: Run) -> None:
    """A short bisection by search alone. It offers solutions, and leaves the lower bound be."""
    rounds = Rounds(problem, run, run.centers, reports=False)
    floor = run.lower_bound
    for _ in range(_MOST_ROUNDS):
        run.offer(rounds.engine.best(), rounds.engine.radius)
        if floor >= run.radius:
            return
        question = rounds.ask(between(floor, run.radius))
        outcome = rounds.search(question, 200 * answering.unit(question))
        if outcome in (Outcome.OPEN, Outcome.REFUTED):
            floor = rounds.engine.next_cost(question)


def find_cover(
    problem: Problem, run: Run, radius: float, start: Positions = NO_SITES, prover: str = "auto"
) -> Positions | None:
    """Centers that serve every client within the finite `radius`, or None if provably none do.

    The run's bounds are left alone, so that one run can ask about several p.
    """
    rounds = Rounds(problem, run, start, reports=False)
    try:
        effort = 1.0
        while rounds.engine.radius > radius:
            question = rounds.ask(radius)
            outcome = glance(rounds, question, prover, effort)
            while outcome is Outcome.OPEN:
                outcome = insist(rounds, question, prover, effort)
                effort *= GROW
            if outcome is Outcome.REFUTED:
                return None
            effort = max(1, effort / 2)
        return rounds.engine.best()
    finally:
        run.witnesses = rounds.engine.witnesses()
