"""The incumbent plan under capacities, and the questions that are open."""

from __future__ import annotations

import math
from contextlib import closing
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import Floats, Positions
from ..._engine import RadiusSearch, Subproblem
from ..._model.loads import assigned_costs, candidates, capacities, obstacle
from ..._model.problem import NO_SITES, Problem
from ..._parameters import CAPACITY
from ..._runtime.run import Run
from ..cover import Cover
from .coarse import CoarseSearch
from .subproblem import CapacitySubproblem, LargeSubproblem


class Capacitated:
    """A `Variant` whose solutions are plans: centers, and an assignment that overloads none.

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
        self.has_large_clusters = problem.instance.shape[0] > CAPACITY.large_cluster * problem.p
        self.can_improve = self.has_large_clusters and problem.free > 0
        self._questions: list[CapacitySubproblem] = []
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
        return RadiusSearch(Cover(self.problem, self.plain, prover=self.prover), self.plain)

    def refute_plainly(self, radius: float, work: float) -> bool:
        """Sites that cannot reach everyone cannot serve everyone either. Only for this bound may
        sites be dominated, and fixed ones be folded into the costs."""
        if self.plain.lower_bound <= radius < self.plain.radius:
            self._plain_search.advance(work)
        return radius < self.plain.lower_bound

    @cached_property
    def _unfolded(self) -> _native.Problem:
        """Its costs ignore the fixed sites, which may be full."""
        problem = self.problem
        if not len(problem.fixed):
            return problem.native
        distances = problem.instance._source.native
        return _native.Problem(distances, problem.weights, NO_SITES, NO_SITES, self.run.control)

    def next_radius(self, radius: float) -> float:
        """The bound that holds if `radius` is refuted."""
        clients = np.arange(self.problem.instance.shape[0], dtype=np.int64)
        if radius < self.plain.lower_bound:
            return self.plain.lower_bound
        if self.has_large_clusters and not self.problem.free:
            # Nearly all costs are those of sites that stay closed, and not worth a pass.
            return math.nextafter(radius, math.inf)
        return self._unfolded.next_cost(clients, radius, self.radius, self.run.control)

    @cached_property
    def _coarse_search(self) -> CoarseSearch:
        return CoarseSearch(self)

    def improve(self) -> None:
        self._coarse_search.step()

    def count_pairs(self, sites: Positions, radius: float) -> float:
        """An estimate of the pairs of a client and one of `sites` within `radius`."""
        num_clients = self.problem.instance.shape[0]
        sample = self.rng.integers(num_clients, size=CAPACITY.sampled_clients)
        ones, control = np.ones(len(sites)), self.run.control
        reached = self._unfolded.fractional_cover(sample, sites, ones, radius, control)
        return num_clients * float(reached.mean())

    def subproblem(self, radius: float) -> Subproblem:
        problem, run = self.problem, self.run
        run.control.count(CAPACITY.ask_work)
        sites = np.append(problem.fixed, self.candidates)
        affordable = min(run.work / CAPACITY.work_per_pair, CAPACITY.pairs_in_memory)
        most = max(CAPACITY.most_pairs, affordable)
        if problem.instance.shape[0] * len(sites) > most < self.count_pairs(sites, radius):
            return LargeSubproblem(self, radius)
        reach = self.capacities.reach(
            problem.fixed, self.candidates, None, problem.free, radius, run.control
        )
        for question in self._questions:
            if question.reach.num_pairs == reach.num_pairs:
                question.radius = radius
                break
        else:
            question = CapacitySubproblem(self, radius, reach)
        self._keep(question)
        return question

    relaxation = subproblem

    def _keep(self, newest: CapacitySubproblem) -> None:
        kept, others = [newest], [other for other in self._questions if other is not newest]
        for question in sorted(others, key=lambda question: -question.proof_work):
            is_open = self.run.lower_bound <= question.radius < self.radius
            if is_open and len(kept) < CAPACITY.kept_questions:
                kept.append(question)
            else:
                question.close()
        self._questions = kept

    def pause_others(self, running: CapacitySubproblem) -> None:
        """Leave one thread for the search, and see to it that `running` is closed in the end."""
        self._keep(running)
        for question in self._questions[max(self.run.control.threads - 1, 1) :]:
            question.pause()

    def save(self, unfinished: list[Subproblem]) -> list[_native.Question]:
        """Its trees start anew after a checkpoint."""
        return []

    def load(self, questions: list[_native.Question]) -> list[Subproblem]:
        return []

    def close(self) -> None:
        for question in self._questions:
            question.close()


def assign_initial(problem: Problem, run: Run, start: Positions) -> None:
    """Give the run the best plan that a short search finds for the sites of `start`."""
    aside = run.aside()
    try:
        with closing(Capacitated(problem.with_open(start, run.control), aside)) as variant:
            RadiusSearch(variant, aside).advance(CAPACITY.initial_work)
    finally:
        run.update_incumbent(start, aside.radius, aside.assignment)
