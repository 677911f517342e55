"""What the rest of the package asks of the default method."""

from __future__ import annotations

from .._problem import NO_SITES, Problem
from .._run import Run
from .._types import Positions
from .answering import GROWTH, glance, insist, unit
from .ascent import Ascent
from .descent import Descent, between
from .rounds import Outcome, Rounds

_MOST_ROUNDS = 200


def minimise_radius(problem: Problem, run: Run, start: Positions, prover: str = "auto") -> None:
    """Work until the run is closed."""
    with Rounds(problem, run, start) as rounds:
        descent, ascent = Descent(rounds, prover), Ascent(rounds, prover)
        while not run.closed:
            if ascent.is_due(descent.promise):
                ascent.step()
            else:
                descent.step()


def upper_bound(problem: Problem, run: Run) -> None:
    """A short bisection by search alone. It offers solutions, and leaves the lower bound be."""
    rounds = Rounds(problem, run, run.centers, reports=False)
    floor = run.lower_bound
    for _ in range(_MOST_ROUNDS):
        run.offer(rounds.engine.best(), rounds.engine.radius)
        if floor >= run.radius:
            return
        question = rounds.ask(between(floor, run.radius))
        if rounds.search(question, 200 * unit(question)) in (Outcome.OPEN, Outcome.REFUTED):
            floor = rounds.engine.next_cost(question)


def find_cover(
    problem: Problem, run: Run, radius: float, start: Positions = NO_SITES, prover: str = "auto"
) -> Positions | None:
    """Centers that serve every client within the finite `radius`, or None if provably none do.

    The run's bounds are left alone, so that one run can ask about several p.
    """
    with Rounds(problem, run, start, reports=False) as rounds:
        effort = 1.0
        while rounds.engine.radius > radius:
            question = rounds.ask(radius)
            outcome = glance(rounds, question, prover, effort)
            while outcome is Outcome.OPEN and not rounds.is_outdated(question):
                outcome = insist(rounds, question, prover, effort)
                effort *= GROWTH
            if outcome is Outcome.REFUTED:
                return None
            effort = max(1, effort / 3)
        return rounds.engine.best()
