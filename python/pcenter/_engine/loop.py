"""Chooses the radii to try, and how hard."""

from __future__ import annotations

import math

from .._problem import NO_SITES, Problem
from .._run import Run
from .._types import Positions
from .rounds import PROOF, SEARCH, K, Outcome, Rounds

_MOST_BISECTIONS = 100


def between(low: float, high: float) -> float:
    """A radius from `low` up to, but not including, `high`."""
    below = math.nextafter(high, 0)
    if high == math.inf:
        return below
    if high > 1e4 * low > 0:
        return math.sqrt(low) * math.sqrt(high)
    return min(below, low + (high - low) / 2)


def minimise_radius(problem: Problem, run: Run, start: Positions, prover: str = "auto") -> None:
    rounds = Rounds(problem, run, start, prover)
    try:
        _descend(rounds, run)
    finally:
        run.witnesses = rounds.engine.witnesses()


def _descend(rounds: Rounds, run: Run) -> None:
    stride, misses, effort = math.inf, 0, 1.0
    radius = None
    while not run.closed:
        upper = run.radius
        below = math.nextafter(upper, 0)
        last = radius is not None
        if radius is None:
            radius = min(below, max(between(run.lower_bound, upper), upper - stride))
        outcome = rounds.attempt(radius, SEARCH * effort, PROOF * effort, last)
        if outcome is Outcome.REACHED:
            stride, misses, effort = 2 * (upper - run.radius), 0, max(1, effort / 2)
        elif (
            outcome is Outcome.OPEN
            and run.radius == upper
            and (last or rounds.engine.next_cost(rounds.question) >= upper)
        ):
            effort *= 2
            continue
        elif run.radius == upper:
            misses += 1
            stride = 0 if misses > K("MISSES", 3) else (upper - radius) / 2
        radius = None


def upper_bound(problem: Problem, run: Run) -> None:
    """A short bisection by search alone. It offers solutions, and leaves the lower bound be."""
    rounds = Rounds(problem, run, run.centers, "native")
    floor = run.lower_bound
    for _ in range(_MOST_BISECTIONS):
        if floor >= run.radius:
            return
        question = rounds.ask(between(floor, run.radius))
        cover = rounds.search(question, 10 * SEARCH)
        if cover is None:
            floor = rounds.engine.next_cost(question)
        else:
            rounds.adopt(cover, question.radius)


def find_cover(
    problem: Problem, run: Run, radius: float, start: Positions = NO_SITES, prover: str = "auto"
) -> Positions | None:
    """Centers that serve every client within `radius`, or None if there provably are none.

    The run's bounds are left alone, so that one run can ask about several p.
    """
    rounds = Rounds(problem, run, start, prover, reports=False)
    try:
        effort = 1.0
        while rounds.engine.radius > radius:
            if (
                rounds.attempt(radius, SEARCH * effort, PROOF * effort, effort > 1)
                is Outcome.REFUTED
            ):
                return None
            effort *= 2
        return rounds.engine.best()
    finally:
        run.witnesses = rounds.engine.witnesses()
