"""One radius under capacities: who searches, bounds and proves it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import NO_SITES, Positions
from ..._engine import Outcome
from ..._engine.trees import TreeTuning
from ..._runtime.run import Shape
from ..._runtime.work import Work, steps
from .highs import PlanMilp
from .incumbent import CapacityTuning, Incumbent
from .split import SplitSearch


class PlanTuning:
    large_unit: float = 3e5
    """The unit of a question with too many pairs to list."""
    longest_search: float = 4e7
    """The most steps in one turn of a small search, so that HiGHS's answer is soon heard."""
    least_search: float = 20
    """Units that a turn of the search may take in any case."""
    first_restart: float = 1500
    """Units of search before it starts afresh."""
    restart_growth: float = 1.15
    """Each start gets this many times more than the last."""
    longest_proof: float = 1.5e8
    """The most steps in one turn of the provers."""
    plain_share: float = 0.25
    """The plain cover's work, as a share of the Lagrangian's."""
    hall_share: float = 0.05
    """The Lagrangian's share where the search can refute as well: with large, fixed clusters."""
    tree_trial: float = 500
    """Units for the tree before HiGHS gets any."""
    work_before_milp: float = 500
    """The run's work before HiGHS gets any, as a multiple of the pairs to the power 1.5."""
    least_tree_share: float = 0.1
    """The tree's share of the provers' work while none of it is closed."""
    most_tree_share: float = 0.8
    """The tree's largest share of the provers' work."""
    stalled_chance: float = 0.2
    """The chance of a proof once the provers have taken long."""
    stalled_share: float = 0.25
    """The provers have taken long once they have had this share of the run's work."""


class CapacitySubproblem:
    """A `Subproblem` that has every client and every site."""

    may_refute = can_branch = True
    forecast = None

    def __init__(
        self,
        variant: Incumbent,
        radius: float,
        reach: _native.Reach,
        pause_others: Callable[[CapacitySubproblem], None],
    ) -> None:
        self._pause_others = pause_others
        self._variant, self._run = variant, variant.run
        self.radius, self.reach = radius, reach
        num_clients = variant.problem.instance.shape[0]
        self.unit = CapacityTuning.pair_unit * reach.num_pairs + Work.row * num_clients
        self.proof_work = 0.0
        self._num_sites = len(variant.candidates) + len(variant.problem.fixed)
        self._candidate = NO_SITES, NO_SITES
        self._search: _native.PlanSearch | None = None
        self._search_left, self._restarts = 0.0, 0
        self._milp: PlanMilp | None = None

    @property
    def is_outdated(self) -> bool:
        return self._variant.radius <= self.radius

    @property
    def proof_chance(self) -> float:
        has_stalled = self.proof_work > PlanTuning.stalled_share * self._run.work
        return PlanTuning.stalled_chance if has_stalled else TreeTuning.chance_of_near

    @cached_property
    def _lagrangian(self) -> _native.KnapsackBound:
        return _native.KnapsackBound(self.reach, self._variant.prices)

    @cached_property
    def _tree(self) -> _native.PlanTree:
        return _native.PlanTree(self.reach, self._lagrangian)

    def search(self, work: float) -> Outcome:
        work = min(work, max(PlanTuning.longest_search, PlanTuning.least_search * self.unit))
        with self._run.phase("search"):
            search = self._next_search(work)
            if not search.run(steps(work), self._run.control):
                return Outcome.REFUTED if search.is_refuted else Outcome.OPEN
        self._candidate = np.sort(search.centers()), search.assignment()
        return Outcome.FOUND

    def _next_search(self, work: float) -> _native.PlanSearch:
        """The first starts from the incumbent. Ever longer ones then start at random, or from the
        incumbent again, in turns."""
        variant = self._variant
        if self._search is None or self._search_left <= 0:
            start = (
                (NO_SITES, None) if self._restarts % 2 else (variant.centers, variant.assignment)
            )
            self._search = _native.PlanSearch(
                self.reach, *start, int(variant.rng.integers(1 << 63))
            )
            growth = PlanTuning.restart_growth**self._restarts
            self._search_left = PlanTuning.first_restart * growth * self.unit
            self._restarts += 1
        self._search_left -= work
        return self._search

    def _limited(self, work: float) -> float:
        leaves_it_to_search = self._variant.has_large_clusters and not self._variant.problem.free
        return min(work, PlanTuning.longest_proof) * (
            PlanTuning.hall_share if leaves_it_to_search else 1
        )

    def bound(self, work: float) -> Outcome:
        run, variant, work = self._run, self._variant, self._limited(work)
        with run.phase("relax"):
            if self._lagrangian.ascend(steps(work), run.control):
                return Outcome.REFUTED
        variant.prices = self._lagrangian.prices()
        is_refuted = variant.refute_plainly(self.radius, PlanTuning.plain_share * work)
        return Outcome.REFUTED if is_refuted else Outcome.OPEN

    def prove(self, work: float) -> Outcome:
        """The tree is quick where centers are few, and HiGHS's cuts where clusters are small."""
        run, work = self._run, self._limited(work)
        with run.phase("relax"):
            if self._lagrangian.ascend(steps(work), run.control):
                return Outcome.REFUTED
        if not self._lagrangian.has_converged:
            return Outcome.OPEN
        share = self._tree_share
        self.proof_work += work
        outcome = self._branch(share * work) if share else Outcome.OPEN
        if outcome is Outcome.OPEN and share < 1:
            outcome = self._ask_highs((1 - share) * work)
        return outcome

    @property
    def _tree_share(self) -> float:
        """Of the provers' work. HiGHS may run for long without a pause, so it starts late."""
        pairs, run = self.reach.num_pairs, self._run
        if self._variant.prover == "highs":
            return 0.0
        is_early = run.work < PlanTuning.work_before_milp * pairs**1.5
        if is_early or self.proof_work < PlanTuning.tree_trial * self.unit:
            return 1.0
        least, most = PlanTuning.least_tree_share, PlanTuning.most_tree_share
        return min(least + TreeTuning.chance_per_progress * self._tree.progress, most)

    def _branch(self, work: float) -> Outcome:
        run, tree = self._run, self._tree
        before = tree.nodes
        with run.phase("prove"):
            is_decided = tree.explore(steps(work), run.control)
        run.counters["nodes"] += tree.nodes - before
        if not is_decided:
            return Outcome.OPEN
        shape = self._variant.problem.instance.shape[0], self._num_sites, self.reach.num_pairs
        return self._decided("native", shape, tree.assignment())

    def _ask_highs(self, work: float) -> Outcome:
        run, variant = self._run, self._variant
        if self._milp is None:
            with run.phase("reduce"):
                self._milp = PlanMilp(variant.problem, run, self.reach, self._lagrangian)
        self._pause_others(self)
        with run.phase("highs"):
            if not self._milp.advance(work):
                return Outcome.OPEN
        return self._decided("highs", self._milp.shape, self._milp.assignment)

    def _decided(self, prover: str, shape: Shape, plan: Positions | None) -> Outcome:
        self._run.record_decision(prover, self.radius, shape, plan is not None)
        if plan is None:
            return Outcome.REFUTED
        self._candidate = np.setdiff1d(plan, self._variant.problem.fixed), plan
        return Outcome.FOUND

    def separate(self) -> Outcome:
        self._variant.take(*self._candidate)
        if self._variant.radius > self.radius:
            raise PCenterError("internal error: a plan misses the radius that it was found for")
        return Outcome.REACHED

    def next_radius(self) -> float:
        return self._variant.next_radius(self.radius)

    def proof(self, bound: float) -> None:
        return None

    def pause(self) -> None:
        if self._milp is not None:
            self._milp.pause()

    def close(self) -> None:
        if self._milp is not None:
            self._milp.close()
            self._milp = None


class LargeSubproblem:
    """A `Subproblem` with too many pairs to list yet. It has the heuristic, and the bounds of
    the plain cover and of split demand."""

    forecast = None
    may_refute = is_outdated = True
    can_branch = False
    proof_chance = 0.0

    def __init__(
        self, variant: Incumbent, radius: float, improve: Callable[[], None], split: SplitSearch
    ) -> None:
        self._variant, self.radius, self._improve, self._split = variant, radius, improve, split
        self.unit = PlanTuning.large_unit
        self.least_bound_work = 0.0

    def search(self, work: float) -> Outcome:
        with self._variant.run.phase("improve"):
            self._improve()
        return Outcome.FOUND if self._variant.radius <= self.radius else Outcome.OPEN

    def bound(self, work: float) -> Outcome:
        """Even where this radius is too large to refute, the bound may rise."""
        variant, run = self._variant, self._variant.run
        if variant.plain.value > run.bound:
            variant.refute_plainly(variant.plain.bound, work)
            run.update_bound(variant.plain.bound)
        with run.phase("relax"):
            self._split.advance(max(work, self.least_bound_work), self.radius)
        return Outcome.REFUTED if self.radius < run.bound else Outcome.OPEN

    prove = bound

    def separate(self) -> Outcome:
        return Outcome.REACHED

    def next_radius(self) -> float:
        return max(self._variant.run.bound, math.nextafter(self.radius, math.inf))

    def proof(self, bound: float) -> None:
        return None
