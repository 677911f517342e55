"""A question that is too large to be asked exactly, at least so far."""

from __future__ import annotations

import math

from ... import _native
from ..._certificate import Refutation
from ..._engine import Outcome
from .incumbent import Incumbent
from .subproblem import refutation


class RoughTuning:
    rounding_clients: int = 16
    """A radius is raised to just below the next cost of this many clients."""


class RoughSubproblem:
    """A `Subproblem` that searches by the heuristic, bounds by cells, and proves nothing."""

    unit, proof_chance, forecast, can_branch = 1.0, 0.0, None, False
    is_outdated = True

    def __init__(self, outliers: Incumbent, radius: float) -> None:
        self._outliers, self._run, self.radius = outliers, outliers.run, radius
        self._refuted = radius
        """With a proof, the radius that it is for."""
        self._proof: tuple[_native.PartialCover, _native.PartialLagrangian] | None = None

    @property
    def may_refute(self) -> bool:
        prices = self._outliers.cell_prices
        return (not prices.aim or self.radius <= prices.aim) and prices.suits

    def search(self, work: float) -> Outcome:
        outliers = self._outliers
        with self._run.phase("improve"):
            outliers.improve()
        return Outcome.FOUND if outliers.radius <= self.radius else Outcome.OPEN

    def separate(self) -> Outcome:
        return Outcome.REACHED

    def bound(self, work: float) -> Outcome:
        """Finding the next cost of all clients would take as long as the LP. So it asks about a
        radius just below a likely one, and a refutation holds for its own radius too."""
        outliers, witnesses = self._outliers, self._outliers.witnesses
        if not outliers.pools.is_fair:
            # The bound aims by the radius, and a large one is slow to ask about.
            return self.search(work)
        some = witnesses.rng.choice(witnesses.cells.clients, RoughTuning.rounding_clients)
        native, control = outliers.problem.native, self._run.control
        cost = native.next_cost(some, self.radius, outliers.radius, control)
        radius = max(math.nextafter(cost, 0), self.radius)
        question, lp = outliers.cell_prices.relax(radius, outliers.radius)
        if not question.hopeless and lp.proof() is None:
            return Outcome.OPEN
        self._refuted, self._proof = radius, (question, lp)
        return Outcome.REFUTED

    def prove(self, work: float) -> Outcome:
        return Outcome.OPEN

    def next_radius(self) -> float:
        return math.nextafter(self._refuted, math.inf)

    def proof(self, bound: float) -> Refutation | None:
        if not self._run.certify or self._proof is None:
            return None
        return refutation(self._outliers.problem, bound, *self._proof)
