"""The `Variant` of a problem with capacities."""

from __future__ import annotations

from contextlib import closing
from functools import cached_property

import numpy as np

from ..._base.types import Positions
from ..._engine import RadiusSearch, SavesNoTrees, Subproblem
from ..._model.problem import Problem
from ..._runtime.run import Run
from .cells import Cells
from .coarse import CoarseSearch
from .incumbent import CapacityTuning, Incumbent
from .split import SplitSearch
from .subproblem import CapacitySubproblem, LargeSubproblem


class AskingTuning:
    most_pairs: float = 1e6
    """A question with more pairs has at first only the heuristic and the quick bounds."""
    work_per_pair: float = 5000
    """Its pairs are listed once the run has done so many steps for each."""
    split_after: float = 3e8
    """Steps after which large clusters get the split bound, even if their pairs can be listed."""
    split_share: float = 1
    """A turn of the split bound may take this share of the work so far, since it gains nothing
    until its table is listed and its prices have settled."""
    initial_work: float = 1e9
    """Steps for the assignment to the sites of `initial`."""
    kept_questions: int = 4
    """Questions whose search, bound and MILP can be resumed."""
    ask_work: int = 300_000
    """Steps that a turn on a question takes, however little there is left to do."""


class Capacitated(Incumbent, SavesNoTrees):
    """Asks for plans, and keeps the few questions that may be asked again."""

    _questions: tuple[CapacitySubproblem, ...] = ()

    @cached_property
    def _coarse_search(self) -> CoarseSearch:
        return CoarseSearch(self, self._cells)

    @cached_property
    def _split_search(self) -> SplitSearch:
        return SplitSearch(self, self._cells)

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self)

    def improve(self) -> None:
        self._coarse_search.step()

    def subproblem(self, radius: float) -> Subproblem:
        problem, run = self.problem, self.run
        run.control.count(AskingTuning.ask_work)
        sites = np.append(problem.fixed, self.candidates)
        affordable = min(run.work / AskingTuning.work_per_pair, CapacityTuning.pairs_in_memory)
        most = max(AskingTuning.most_pairs, affordable)
        if problem.instance.shape[0] * len(sites) > most < self.count_pairs(sites, radius):
            return LargeSubproblem(self, radius, self.improve, self._split_search)
        reach = self.capacities.reach(
            problem.fixed, self.candidates, None, problem.free, radius, run.control
        )
        for question in self._questions:
            if question.reach.num_pairs == reach.num_pairs:
                question.radius = radius
                break
        else:
            question = CapacitySubproblem(self, radius, reach, self._pause_others)
        self._keep(question)
        return question

    def relaxation(self, radius: float) -> Subproblem:
        """Large clusters lose little by splitting demand, and that bound is far quicker."""
        is_slow = self.has_large_clusters and self.run.work > AskingTuning.split_after
        if is_slow and not self._split_search.has_settled:
            self.run.control.count(AskingTuning.ask_work)
            question: Subproblem = LargeSubproblem(self, radius, self.improve, self._split_search)
        else:
            question = self.subproblem(radius)
        if isinstance(question, LargeSubproblem) and not self._split_search.has_settled:
            question.least_bound_work = AskingTuning.split_share * self.run.work
        return question

    def _keep(self, newest: CapacitySubproblem) -> None:
        kept, others = [newest], [other for other in self._questions if other is not newest]
        for question in sorted(others, key=lambda question: -question.proof_work):
            is_open = self.run.bound <= question.radius < self.radius
            if is_open and len(kept) < AskingTuning.kept_questions:
                kept.append(question)
            else:
                question.close()
        self._questions = tuple(kept)

    def _pause_others(self, running: CapacitySubproblem) -> None:
        """Leave one thread for the search, and see to it that `running` is closed in the end."""
        self._keep(running)
        for question in self._questions[max(self.run.control.threads - 1, 1) :]:
            question.pause()

    def close(self) -> None:
        for question in self._questions:
            question.close()


def assign_initial(problem: Problem, run: Run, start: Positions) -> None:
    """Give the run the best plan that a short search finds for the sites of `start`."""
    aside = run.aside()
    try:
        with closing(Capacitated(problem.with_open(start, run.control), aside)) as variant:
            RadiusSearch(variant, aside).advance(AskingTuning.initial_work)
    finally:
        run.update_incumbent(start, aside.value, aside.assignment)
