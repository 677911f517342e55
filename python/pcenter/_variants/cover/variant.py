"""The incumbent and the witnesses of the plain cover."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import cast

import numpy as np

from ... import _native
from ..._base.types import Positions
from ..._engine import Subproblem
from ..._model.multicover import least_for_quotas
from ..._model.problem import NO_SITES, Problem
from ..._parameters import PARAMETERS
from ..._runtime.run import Run
from .local import LocalSearch
from .separation import DualWitnesses
from .subproblem import CoverSubproblem


class Cover:
    """A `Variant` that drops dominated sites and clients."""

    def __init__(
        self, problem: Problem, run: Run, start: Positions = NO_SITES, prover: str = "auto"
    ) -> None:
        self.run, self.prover, self.p = run, prover, problem.free
        self._problem = problem
        self.hint = 0.0
        share = PARAMETERS.multicover_gap_share if problem.is_multicover else PARAMETERS.gap_share
        self.closable_gap = PARAMETERS.near_lp_gap + share * self.p
        """The largest gap of the LP, in centers, that a tree may close."""
        self.kept_work = 0
        """Of the last search that kept its question's columns."""
        self.beyond_lp = (math.inf, 0)
        """A radius that the LP bound clearly failed to refute, and with how many witnesses."""
        self.num_clients, self.num_sites = problem.instance.shape
        per_center = self.num_clients / max(self.p, 1)
        self._all_clients_after = math.inf
        if per_center <= PARAMETERS.most_clients_per_center:
            size = per_center * self.num_sites * min(per_center, PARAMETERS.longest_row)
            self._all_clients_after = PARAMETERS.all_clients_after * size
        if problem.quotas and least_for_quotas(problem) > self.p:
            run.update_bound(math.inf)
        before = run.work
        with run.phase("start"):
            self.master = _native.Master(
                problem.native, self.p, start, run.witnesses, run.seed, run.control
            )
        self._start_work = run.work - before
        self._question_work = 0
        """Of building the slowest question. Before the first, the start's work is a guess."""

    @property
    def radius(self) -> float:
        return self.master.radius

    @property
    def centers(self) -> Positions:
        return self.master.best()

    @property
    def wants_all_clients(self) -> bool:
        delay = PARAMETERS.all_clients_delay if self.can_improve else 1
        is_due = self.run.work > delay * self._all_clients_after
        return is_due and self.master.num_witnesses < self.num_clients

    @property
    def can_improve(self) -> bool:
        if max(self._start_work, self._question_work) <= PARAMETERS.slow_question:
            return False
        work = self._question_work or self._start_work
        return self._local_search.has_moves(work) and self.radius < math.inf

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self._problem, self.run, self.master)

    @cached_property
    def _dual_witnesses(self) -> DualWitnesses:
        return DualWitnesses(self._problem, self.run, self.master)

    def improve(self) -> None:
        self._local_search.step()

    def subproblem(self, radius: float) -> CoverSubproblem:
        if self.wants_all_clients:
            self.master.add_witnesses(np.arange(self.num_clients, dtype=np.int64))
        question = self.master.ask(radius, self.run.certify)
        self._question_work = max(self._question_work, question.build_work)
        return CoverSubproblem(self, question)

    def relaxation(self, radius: float) -> CoverSubproblem:
        if self.prover == "highs":
            return self.subproblem(radius)
        witnesses = self._dual_witnesses
        question = self.master.ask(radius, self.run.certify, witnesses.clients)
        return CoverSubproblem(self, question, witnesses)

    def note_lp(self, question: _native.Question) -> None:
        solution = question.lp_solution()
        if solution is not None and self.can_improve:
            self._local_search.lp_sites = question.sites()[solution[1] > PARAMETERS.least_fraction]

    def save(self, unfinished: list[Subproblem]) -> list[_native.Question]:
        self.run.witnesses = self.master.witnesses()
        questions = [one.question for one in cast(list[CoverSubproblem], unfinished)]
        return [question for question in questions if question.is_open]

    def load(self, questions: list[_native.Question]) -> Iterator[CoverSubproblem]:
        # Popping frees each tree once the search is done with it.
        while questions:
            yield CoverSubproblem(self, questions.pop())

    def close(self) -> None:
        self.run.witnesses = self.master.witnesses()
        self.run.counters["witnesses"] = len(self.run.witnesses)
