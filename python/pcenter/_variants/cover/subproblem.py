"""One covering question: who searches, bounds and proves it."""

from __future__ import annotations

import math

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import NO_SITES, Positions
from ..._certificate import Part, Refutation
from ..._engine import Outcome, RecordedSteps, branch, chance_by_progress
from ..._engine.trees import TreeTuning
from ..._runtime.work import Work, steps
from . import highs
from .incumbent import CoverTuning, Incumbent
from .separation import DualWitnesses


class QuestionTuning:
    build_unit: float = 1 / 40
    """The share of the work of building a question that counts toward its unit."""
    near_miss_after: float = 3e7
    """A failed search of this much work has missed so few that its centers are checked."""
    new_witness_ratio: float = 1.2
    """An LP bound that failed is tried again once the witnesses have grown by this factor."""
    near_root_gap: float = 3.5
    """Branching seldom gains more centers than this over the root's bound."""
    kept_columns: float = 0.1
    """A slow question with at most this share of the sites keeps them when rows are added."""
    kept_search: float = 30
    """Passes of search on the columns that were kept."""
    scattered_share: float = 0.25
    """A question whose largest part has less than this share goes straight to the prover."""
    least_scattered_unit: float = 1e5
    """In a question with a smaller unit, looking for parts costs more than it saves."""
    highs_after: float = 600
    """Units of search before `prover="highs"` starts a MILP, which cannot be paused."""


class CoverSubproblem:
    """A `Subproblem`: can p sites cover the witnesses?"""

    def __init__(
        self, cover: Incumbent, question: _native.Question, witnesses: DualWitnesses | None = None
    ) -> None:
        self._cover, self._master, self._run = cover, cover.master, cover.run
        self.question, self._dual_witnesses = question, witnesses
        self._candidate = NO_SITES
        self._searched = self._debt = 0.0
        self._has_lp = False
        self.radius = question.radius
        height, _, size = question.shape
        build = QuestionTuning.build_unit * question.build_work if witnesses is None else 0
        self.unit = size + Work.row * height + build

    @property
    def is_outdated(self) -> bool:
        cover = self._cover
        lacks_clients = cover.wants_witnesses and self.question.num_witnesses < cover.num_clients
        return cover.radius <= self.radius or lacks_clients

    @property
    def may_refute(self) -> bool:
        failed, witnesses = self._cover.beyond_lp
        has_grown = self._master.num_witnesses > QuestionTuning.new_witness_ratio * witnesses
        return self.radius < failed or has_grown

    @property
    def can_branch(self) -> bool:
        return self._cover.prover != "highs" and self.question.fits()

    @property
    def forecast(self) -> float | None:
        tree = self.question.tree
        return None if tree is None else tree.forecast

    @property
    def proof_chance(self) -> float:
        if (forecast := self.forecast) is not None:
            return min(1.0, self._run.horizon(TreeTuning.proof_horizon) / (forecast + 1)) ** 2
        question = self.question
        is_near = (
            question.lp_gap <= self._cover.closable_gap
            or question.root_gap <= QuestionTuning.near_root_gap
        )
        return chance_by_progress(is_near, question.progress)

    def search(self, work: float) -> Outcome:
        self._searched += work
        cover = None
        if not self.question.refuted:
            with self._run.phase("search"):
                turns = self._run.slices(work)
                while cover is None and (turn := next(turns, None)) is not None:
                    cover = self._master.search(self.question, turn)
            if cover is None and work > QuestionTuning.near_miss_after:
                with self._run.phase("check"):
                    self._master.adopt_partial_cover(self.question)
        return self._outcome(cover)

    def bound(self, work: float) -> Outcome:
        question, cover, run = self.question, self._cover, self._run
        if cover.prover == "highs":
            if not self._has_lp and not question.refuted and question.shape[0]:
                self._has_lp = True
                with run.phase("highs"):
                    run.count_solve("lp_solves", highs.relax(question, run.control))
            return self._outcome(None)
        if self._dual_witnesses is None and self._is_scattered():
            return self.prove(work)
        if self.forecast is not None:
            # The tree's root has gone beyond the LP.
            return Outcome.OPEN
        before = run.work
        with run.phase("relax"):
            question.relax(steps(work), run.control)
        outcome = self._outcome(None)
        cover.note_lp(question)
        if self._dual_witnesses is not None:
            with run.phase("separate"):
                self._dual_witnesses.update(question, question.build_work + run.work - before)
            # In the plane, the number of centers needed grows as the radius to the power -2.
            cover.hint = self.radius * math.sqrt(1 - question.lp_gap / max(cover.p, 1))
        elif question.is_beyond_lp and self.may_refute:
            cover.beyond_lp = (self.radius, question.num_witnesses)
        return outcome

    def _is_scattered(self) -> bool:
        """Far-apart parts each need a whole number of centers, which one LP over all misses. The
        prover solves them one by one, and small ones at once."""
        if self.question.refuted or self.unit < QuestionTuning.least_scattered_unit:
            return False
        return self.question.largest_share() < QuestionTuning.scattered_share and self.can_branch

    def prove(self, work: float) -> Outcome:
        run = self._run
        if self.can_branch:
            return self._branch(work)
        if not self._is_turn_of_highs():
            return self._outcome(None)
        with run.phase("highs"):
            cover, answer = highs.decide(self.question, self._cover.p, run.control)
        run.count_solve("milp_solves", answer)
        return self._outcome(cover, "highs", refuted=cover is None)

    def _branch(self, work: float) -> Outcome:
        """A round of cuts on a large question outlasts many turns, which then pay it back."""
        run, before = self._run, self._run.work
        self._debt -= work
        if self._debt > 0 and self.question.is_open and self.proof_chance < 1:
            return Outcome.OPEN
        with run.phase("prove"):
            outcome = self._outcome(branch(self.question, self.radius, work, run), "native")
        overrun = (run.work - before) / run.control.threads - work
        self._debt = 0.0 if self.forecast is None else max(overrun, 0.0)
        return outcome

    def _is_turn_of_highs(self) -> bool:
        """HiGHS cannot be paused, so search must have had its chance."""
        run, prover, searched = self._run, self._cover.prover, self._searched / (self.unit + 1)
        if prover == "highs":
            return searched >= QuestionTuning.highs_after
        if searched < TreeTuning.search_before_highs:
            return False
        has_other_end = run.control.remaining is not None or run.tolerance > 0
        if prover == "auto" and not run.certify:
            return self.proof_chance > 0 or not has_other_end
        if not has_other_end:
            raise PCenterError(
                f"the last question has {self.question.shape[0]} clients, too many for the native "
                'prover; set time_limit or gap, or use prover="auto" without a certificate'
            )
        return False

    def _outcome(
        self, cover: Positions | None, prover: str | None = None, refuted: bool = False
    ) -> Outcome:
        question, run = self.question, self._run
        lp_solves, nodes, pivots = question.take_effort(run.control)
        if lp_solves:
            run.counters.update(lp_solves=lp_solves, nodes=nodes, pivots=pivots)
        if cover is None and not (refuted or question.refuted):
            return Outcome.OPEN
        if prover is not None:
            run.record_decision(prover, self.radius, question.shape, cover is not None)
        if cover is None:
            return Outcome.REFUTED
        self._candidate = cover
        return Outcome.FOUND

    def separate(self) -> Outcome:
        self._master.adopt(self._candidate, self.radius)
        if self._master.num_witnesses > self.question.num_witnesses:
            self._search_on()
        if self._master.radius <= self.radius:
            return Outcome.REACHED
        if self._master.num_witnesses > self.question.num_witnesses:
            return Outcome.WIDENED
        if self._run.control.stopped:
            return Outcome.OPEN
        raise PCenterError("internal error: a cover misses clients that it was found for")

    def _search_on(self) -> None:
        """Add rows and keep the columns, while that finds covers. It is a heuristic: with the new
        rows, a site that was dominated may be needed."""
        master, question = self._master, self.question
        cover, run = self._cover, self._run
        is_narrow = question.shape[1] < QuestionTuning.kept_columns * cover.num_sites
        goes_on = is_narrow and question.build_work > CoverTuning.slow_question
        while goes_on and master.radius > self.radius and cover.kept_work < question.build_work:
            before = run.work
            goes_on = master.search_among(question.sites(), self.radius, QuestionTuning.kept_search)
            cover.kept_work = run.work - before if goes_on else 0

    def next_radius(self) -> float:
        return self._master.next_cost(self.question)

    def proof(self, bound: float) -> Refutation | None:
        parts = self.question.take_proof() if self._run.certify else None
        if parts is None:
            return None
        return Refutation(
            bound,
            self.question.sites(),
            [Part(rows, needs, RecordedSteps(part)) for rows, needs, part in parts],
        )
