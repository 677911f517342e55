"""Row generation: ask about the witnesses, check a candidate against all clients, add rows."""

from __future__ import annotations

import math

from .._runtime.run import Run
from .variant import Outcome, Subproblem, Variant


class PassTuning:
    """A *unit* is the work of a few passes over a subproblem. *Effort* multiplies it."""

    first_search: float = 5
    """Units of search before the bound is tried. Most covers are found at once."""
    search: float = 20
    """Units of search after the bound has failed."""
    bound: float = 60
    """Units for the LP bound."""
    least_proof_share: float = 0.1
    """The prover's work as a multiple of the search's, when a proof looks out of reach."""
    most_proof_share: float = 8.1
    """The prover's work as a multiple of the search's, when a proof looks certain."""
    effort_growth: float = 1.5
    """Each exact pass gets this many times the effort of the last."""
    most_effort: float = 1e9
    """Effort stops growing here: a variant that cuts its turns short gets thousands."""
    effort_decay: float = 3
    """A better solution divides the effort by this, since the next question may be easy."""


class RowGeneration:
    """Makes passes over a variant's subproblems. If it `reports`, the run hears of the bounds."""

    def __init__(self, variant: Variant, run: Run, reports: bool = True) -> None:
        self.variant, self.run = variant, run
        self._reports = reports
        self.update_incumbent()

    def update_incumbent(self) -> None:
        if self._reports and self.variant.radius < self.run.value:
            self.run.update_incumbent(self.variant.centers, self.variant.radius)

    def ask(self, radius: float, for_bound: bool = False) -> Subproblem:
        self.run.control.check()
        self.run.counters["rounds"] += 1
        with self.run.phase("reduce"):
            return self.variant.relaxation(radius) if for_bound else self.variant.subproblem(radius)

    def is_last(self, subproblem: Subproblem) -> bool:
        """Whether refuting the subproblem would prove the incumbent optimal."""
        if subproblem.is_outdated:
            return False
        just_below = math.nextafter(subproblem.radius, math.inf) >= self.run.value
        if just_below or subproblem.next_radius() >= self.run.value:
            return True
        # Once stopped, `next_radius` answers too low, and a tree would be given up unsaved.
        self.run.control.check()
        return False

    def heuristic_pass(self, subproblem: Subproblem, effort: float) -> Outcome:
        """Search, and failing that, try the LP bound and search some more."""
        work = effort * subproblem.unit
        outcome = self.settle(subproblem, subproblem.search(PassTuning.first_search * work))
        if outcome is Outcome.OPEN and subproblem.may_refute:
            outcome = self.settle(subproblem, subproblem.bound(PassTuning.bound * work))
        if outcome is Outcome.OPEN:
            outcome = self.settle(subproblem, subproblem.search(PassTuning.search * work))
        return outcome

    def exact_pass(self, subproblem: Subproblem, effort: float) -> Outcome:
        """One turn each for the bound, the prover and search. Call it again with more effort."""
        work = effort * subproblem.unit
        outcome = self.settle(subproblem, subproblem.bound(PassTuning.bound * work))
        if outcome is Outcome.OPEN:
            least, most = PassTuning.least_proof_share, PassTuning.most_proof_share
            share = least + (most - least) * subproblem.proof_chance
            outcome = self.settle(subproblem, subproblem.prove(share * PassTuning.search * work))
        if outcome is Outcome.OPEN:
            outcome = self.settle(subproblem, subproblem.search(PassTuning.search * work))
        return outcome

    def decide(self, radius: float, work: float = math.inf) -> Outcome:
        """Whether the incumbent has REACHED the finite `radius`, or that is REFUTED. It stays
        OPEN if about `work` steps do not tell."""
        run, effort = self.run, 1.0
        end = run.work + work
        if run.bound > radius:
            return Outcome.REFUTED
        while self.variant.radius > radius:
            if run.work > end:
                return Outcome.OPEN
            subproblem = self.ask(radius)
            outcome = self.heuristic_pass(subproblem, effort)
            while outcome is Outcome.OPEN and not subproblem.is_outdated and run.work <= end:
                outcome = self.exact_pass(subproblem, effort)
                effort = min(effort * PassTuning.effort_growth, PassTuning.most_effort)
            if outcome is Outcome.REFUTED:
                return outcome
            effort = max(1, effort / PassTuning.effort_decay)
        return Outcome.REACHED

    def settle(self, subproblem: Subproblem, outcome: Outcome) -> Outcome:
        """Check a candidate, or turn a refutation into a bound."""
        if outcome is Outcome.FOUND:
            with self.run.phase("check"):
                outcome = subproblem.separate()
        self.update_incumbent()
        if outcome is Outcome.OPEN:
            self.run.control.check()
        elif outcome is Outcome.REFUTED and self._reports:
            # No cost lies between the refuted radius and the next, so the optimum is at least that.
            with self.run.phase("bound"):
                bound = subproblem.next_radius()
                self.run.update_bound(bound, subproblem.proof(bound) or self.run.proof)
        return outcome
