"""One partial covering question: who searches, bounds and proves it."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import NO_SITES, Positions
from ..._certificate import Part, Partial, Refutation
from ..._engine import Outcome, RecordedSteps, branch, chance_by_progress
from ..._engine.strides import DualTuning
from ..._engine.trees import TreeTuning
from ..._model.problem import Problem
from ..._runtime.work import steps
from . import highs
from .incumbent import Incumbent, unit_of


class PartialTuning:
    most_lp_unit: float = 1e6
    """The largest unit of an LP bound, which gains more from new witnesses than from steps."""
    lp_share: float = 1 / 25
    """In a long run an LP may take this share of all work so far."""
    near_lp_gap: float = 1.2
    """Cuts and branching can close an LP gap of this many centers."""
    searched_columns: int = 100
    """After an LP, search goes on with this many columns for each center."""
    load_noise: float = 0.03
    """Noise on the loads by which those columns are chosen."""
    milp_work: float = 5e7
    """With `prover="highs"`, the steps that an attempt is counted as."""
    milp_nodes: int = 300
    """Nodes of HiGHS in a first exact attempt."""
    attempt_growth: int = 4
    """HiGHS cannot be resumed, so each attempt gets this many times more than the last."""


class PartialSubproblem:
    """A `Subproblem`: can p sites leave no more of the witnesses out than the allowance?"""

    forecast = None

    def __init__(
        self, outliers: Incumbent, clients: Positions, radius: float, for_bound: bool = False
    ) -> None:
        self._outliers, self._witnesses, self._run = outliers, outliers.witnesses, outliers.run
        self._clients, self._for_bound = clients, for_bound
        self._question = self._witnesses.ask(clients, radius, for_bound)
        self._narrowed = self._question
        """For search alone: without the columns that the LP finds poor."""
        self._grouped = self._witnesses.are_grouped(clients)
        self._pairs = self._witnesses.pairs
        self._sites = NO_SITES
        """The best that search or a prover has found."""
        self._lp: _native.PartialLagrangian | None = None
        self._has_lp = False
        self._tree: _native.PartialTree | None = None
        self._credit, self._effort, self._searches = 0.0, 1, 0
        self.radius, self.unit = radius, unit_of(self._question)
        if for_bound:
            self.unit = min(self.unit, PartialTuning.most_lp_unit)

    @property
    def is_outdated(self) -> bool:
        return self._outliers.radius <= self.radius or self._witnesses.pairs != self._pairs

    @property
    def may_refute(self) -> bool:
        return not self._has_lp

    @property
    def can_branch(self) -> bool:
        return self._outliers.prover != "highs" and self._question.fits_tree

    @property
    def proof_chance(self) -> float:
        lp, tree = self._lp, self._tree
        is_near = lp is not None and lp.gaps[0] <= PartialTuning.near_lp_gap
        # A question that no tree can take is like one whose tree has stalled.
        progress = (tree and tree.progress) if self._question.fits_tree else 0.0
        return chance_by_progress(is_near, progress)

    def search(self, work: float) -> Outcome:
        outliers, question, run = self._outliers, self._narrowed, self._run
        if self._question.hopeless:
            return Outcome.REFUTED
        with run.phase("search"):
            # Every other search starts from nothing, lest all stay in the incumbent's basin.
            start = NO_SITES if self._searches % 2 else outliers.columns_of_incumbent(question)
            self._searches += 1
            columns, fits = outliers.anneal(question, start, work)
            self._sites = question.sites()[columns]
            if not fits and self._has_lp:
                outliers.consider(self._sites)
        return Outcome.FOUND if fits else Outcome.OPEN

    def bound(self, work: float) -> Outcome:
        outliers, question, run = self._outliers, self._question, self._run
        if question.hopeless:
            return Outcome.REFUTED
        if self._has_lp:
            return Outcome.OPEN
        self._has_lp = True
        with run.phase("relax"):
            lp = self._lp = outliers.dual.start(question)
            lp.run(steps(max(work, PartialTuning.lp_share * run.work)), run.control)
            outliers.dual.keep(question, lp)
        is_refuted, gap, lack = lp.proof() is not None, sum(lp.gaps) / 2, 0.0
        if not self._witnesses.complete and (self._for_bound or not is_refuted):
            # A refutation stands even if time runs out here.
            with run.phase("separate"), suppress(_native.Stopped):
                lack = outliers.dual.separate(self._clients, self.radius)
        if is_refuted:
            outliers.hint *= self.radius < outliers.hint
            return Outcome.REFUTED
        if outliers.widens(lack, gap):
            return Outcome.WIDENED
        if lack < 2 * gap < math.inf or not lack:
            # In the plane, the number of centers needed grows as the radius to the power -2.
            share = min(max(lp.gaps[1], 0) / max(question.p, 1), 0.5)
            outliers.hint = self.radius * math.sqrt(1 - share)
        if not self._for_bound:
            self._narrow(lp)
        return Outcome.OPEN

    def _narrow(self, lp: _native.PartialLagrangian) -> None:
        """Keep the LP's columns, the incumbent's, and a draw that favours high loads. The very
        highest are twins of a few."""
        question, loads, rng = self._question, lp.loads(), self._witnesses.rng
        count = PartialTuning.searched_columns * (question.p + 1)
        if 2 * count > len(loads):
            return
        scores = loads + PartialTuning.load_noise * rng.gumbel(size=len(loads))
        scores[lp.fractions() > 0] = scores[self._outliers.columns_of_incumbent(question)] = np.inf
        kept = np.argsort(-scores, kind="stable")[: count + np.count_nonzero(scores == np.inf)]
        with self._run.phase("reduce"):
            self._narrowed = question.narrowed(np.sort(kept), self._run.control)

    def prove(self, work: float) -> Outcome:
        question, run = self._question, self._run
        self._credit += work
        if question.hopeless:
            return Outcome.REFUTED
        if not self.can_branch:
            return self._prove_by_highs()
        with run.phase("prove"):
            if self._tree is None:
                allowance_price = 1.0 if self._lp is None else self._lp.allowance_price
                self._tree = _native.PartialTree(
                    question, allowance_price, run.certify, run.control
                )
            cover = branch(self._tree, self.radius, work, run)
        lp_solves, nodes, pivots = self._tree.take_effort(run.control)
        run.counters.update(lp_solves=lp_solves, nodes=nodes, pivots=pivots)
        return self._outcome("native", cover, self._tree.refuted)

    def _prove_by_highs(self) -> Outcome:
        """HiGHS cannot be resumed, so work is saved up for ever larger attempts."""
        run, prover, effort = self._run, self._outliers.prover, self._effort
        if prover == "highs":
            due = (effort - 1) * PartialTuning.milp_work
        else:
            due = effort * TreeTuning.search_before_highs * self._question.shape[2]
        if self._credit < due:
            return Outcome.OPEN
        if prover == "native" or run.certify:
            self._give_up(
                "too large for the native prover", ', or prover="auto" without a certificate'
            )
            return Outcome.OPEN
        self._effort *= PartialTuning.attempt_growth
        with run.phase("milp"):
            answer = highs.decide(self._question, effort * PartialTuning.milp_nodes, run)
        return self._outcome("highs", *answer)

    def _outcome(self, prover: str, columns: Positions | None, refuted: bool) -> Outcome:
        if columns is None and not refuted:
            return Outcome.OPEN
        self._run.record_decision(prover, self.radius, self._question.shape, not refuted)
        if columns is None:
            return Outcome.REFUTED
        self._sites = self._question.sites()[columns]
        return Outcome.FOUND

    def separate(self) -> Outcome:
        outliers, witnesses, run = self._outliers, self._witnesses, self._run
        _, costs = outliers.problem.native.trips(self._sites, run.control)
        outliers.consider(self._sites)
        if outliers.radius <= self.radius:
            return Outcome.REACHED
        if witnesses.learn(costs, self.radius, self._clients):
            return Outcome.WIDENED
        if not self._grouped:
            raise PCenterError("internal error: a cover misses clients that it was found for")
        # The candidate serves a member of each group, but not the others.
        if self.is_outdated or (self._credit > 0 and witnesses.refine()):
            return Outcome.WIDENED
        if self._credit > 0:
            self._give_up("too large for a proof")
        return Outcome.OPEN

    def _give_up(self, why: str, advice: str = "") -> None:
        """Unless a time limit ends the run, or refuting a smaller radius can reach its gap."""
        run = self._run
        low, high = run.bound, self._outliers.radius
        is_small_step = self.radius <= low + DualTuning.least_stride * (high - low)
        if run.control.remaining is None and (run.tolerance == 0 or is_small_step):
            raise PCenterError(
                f"with this many outliers the instance is {why} (radius {high!r}, "
                f"lower bound {low!r}); set time_limit or gap{advice}"
            )

    def next_radius(self) -> float:
        outliers, control = self._outliers, self._run.control
        if self._witnesses.are_many:
            # A search from each of so many clients would take longer than the question did.
            return math.nextafter(self.radius, math.inf)
        native = outliers.problem.native
        return native.next_cost(self._clients, self.radius, outliers.radius, control)

    def proof(self, bound: float) -> Refutation | None:
        if not self._run.certify:
            return None
        return refutation(self._outliers.problem, bound, self._question, self._lp, self._tree)


def refutation(
    problem: Problem,
    bound: float,
    question: _native.PartialCover,
    lp: _native.PartialLagrangian | None,
    tree: _native.PartialTree | None = None,
) -> Refutation | None:
    """Why the question has no answer, for a certificate."""
    sizes, clients = question.clients()
    sites, rate, prices, walk = NO_SITES, 0, None, None
    if question.hopeless:
        sizes = clients = NO_SITES
    elif lp is not None and (priced := lp.proof()) is not None:
        rate, prices = priced
        used = prices > 0
        if question.shape[1] < len(problem.usable()):
            sites = question.sites()
        clients, sizes, prices = clients[used.repeat(sizes)], sizes[used], prices[used]
    elif tree is not None and (recorded := tree.take_proof()) is not None:
        sites, rate, walk = question.sites(), tree.rate, RecordedSteps(recorded)
    else:
        return None
    partial = Partial(sizes, question.stranded(), rate, prices)
    return Refutation(bound, sites, [Part(clients, question.p + 1, walk or [], partial)])
