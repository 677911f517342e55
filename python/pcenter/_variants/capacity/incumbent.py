"""The incumbent plan under capacities, and the bound from the plain cover."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import NO_SITES, Floats, Positions
from ..._engine import RadiusSearch
from ..._model.loads import assigned_costs, candidates, capacities, obstacle
from ..._model.problem import SAMPLED_CLIENTS, Problem
from ..._runtime.run import Run
from ..cover import Cover


class CapacityTuning:
    """A *pair* is a client and a site within reach."""

    pair_unit: float = 20
    """Steps that a pair adds to a question's unit."""
    pairs_in_memory: float = 5e7
    """The most pairs that are ever listed."""
    large_cluster: float = 50
    """With more clients to a center, the coarse search runs beside that on whole questions."""


class Incumbent:
    """The best plan: centers, and an assignment that overloads none.

    Every client is a witness, since each takes room. It starts from the run's plan, if there is
    one, and tells the run of each better plan itself. It has none while its radius is infinite.
    """

    hint = 0.0

    def __init__(
        self, problem: Problem, run: Run, start: Positions = NO_SITES, prover: str = "auto"
    ) -> None:
        self.problem, self.run, self.prover, self.p = problem, run, prover, problem.free
        self.capacities = capacities(problem)
        self.candidates = candidates(problem)
        self.rng = np.random.default_rng(run.seed)
        self.prices: Floats | None = None
        """From the last Lagrangian, for the next to start from."""
        self.centers, self.radius = start, math.inf
        self.assignment: Positions | None = None
        self.has_large_clusters = (
            problem.instance.shape[0] > CapacityTuning.large_cluster * problem.p
        )
        self.can_improve = self.has_large_clusters and problem.free > 0
        with run.phase("start"):
            if obstacle(problem, run.control):
                run.update_bound(math.inf)
                return
            if run.assignment is not None:
                self.take(run.centers, run.assignment)
            self._start(start)

    def _start(self, start: Positions) -> None:
        problem, control = self.problem, self.run.control
        centers = problem.native.farthest_first(start, problem.free, control)
        if self.assignment is not None:
            self.centers = centers
        if not self.capacities.suffice(np.append(centers, problem.fixed)):
            centers = self.candidates[: problem.free]
        if self.assignment is None:
            self.centers = centers
        self.take(centers, self.capacities.greedy(np.append(centers, problem.fixed), control))

    def take(self, centers: Positions, assignment: Positions) -> None:
        """Make a plan the incumbent if it is better. A client without a site makes it no plan."""
        problem = self.problem
        radius = float(assigned_costs(problem, assignment, self.run.control).max())
        if radius >= self.radius:
            return
        is_open = np.isin(assignment, np.append(centers, problem.fixed)).all()
        if not (is_open and len(centers) <= problem.free and self.capacities.admit(assignment)):
            raise PCenterError("internal error: a plan overloads a site, or opens too many")
        self.centers, self.assignment, self.radius = centers, assignment, radius
        self.run.update_incumbent(np.sort(centers), radius, assignment)

    @cached_property
    def plain(self) -> Run:
        """The run of the same problem without capacities."""
        return self.run.aside()

    @cached_property
    def _plain_search(self) -> RadiusSearch:
        return RadiusSearch(
            Cover(self.problem.uncapacitated(), self.plain, prover=self.prover), self.plain
        )

    def refute_plainly(self, radius: float, work: float) -> bool:
        """Sites that cannot reach everyone cannot serve everyone either. Only for this bound may
        sites be dominated, and fixed ones be folded into the costs."""
        if self.plain.bound <= radius < self.plain.value:
            self._plain_search.advance(work)
        return radius < self.plain.bound

    @cached_property
    def _unfolded(self) -> _native.Problem:
        """Its costs ignore the fixed sites, which may be full."""
        problem = self.problem
        if not len(problem.fixed):
            return problem.native
        distances = problem.instance._source.native
        return _native.Problem(
            distances, problem.conditions.weights, NO_SITES, NO_SITES, self.run.control
        )

    def next_radius(self, radius: float) -> float:
        """The bound that holds if `radius` is refuted."""
        clients = np.arange(self.problem.instance.shape[0], dtype=np.int64)
        if radius < self.plain.bound:
            return self.plain.bound
        if self.has_large_clusters and not self.problem.free:
            # Nearly all costs are those of sites that stay closed, and not worth a pass.
            return math.nextafter(radius, math.inf)
        return self._unfolded.next_cost(clients, radius, self.radius, self.run.control)

    def count_pairs(self, sites: Positions, radius: float) -> float:
        """An estimate of the pairs of a client and one of `sites` within `radius`."""
        num_clients = self.problem.instance.shape[0]
        sample = self.rng.integers(num_clients, size=SAMPLED_CLIENTS)
        ones, control = np.ones(len(sites)), self.run.control
        reached = self._unfolded.fractional_cover(sample, sites, ones, radius, control)
        return num_clients * float(reached.mean())
