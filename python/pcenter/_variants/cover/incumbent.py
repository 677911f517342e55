"""The incumbent and the witnesses of the plain cover."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.types import NO_SITES, Positions
from ..._engine.separation import SeparationTuning
from ..._model.conditions import Reductions
from ..._model.multicover import least_for_quotas
from ..._model.problem import Problem
from ..._runtime.run import Run
from .isolated import IsolatedClients
from .local import LocalSearch


class CoverTuning:
    few_clients_per_center: float = 12
    """With at most this many, all are witnesses from the start: nearly all would become so."""
    all_clients_after: float = 3
    """With all clients as witnesses no cover is found in vain, and the LP is at its best. That pays
    after this many times their matrix's likely size, times its rows' length."""
    all_clients_delay: float = 6
    """All clients come this many times later while the local search does the same job."""
    longest_row: float = 60
    """Dominance seldom leaves longer rows than this."""
    most_clients_per_center: float = 160
    """With more clients to a center, the matrix of all clients never pays."""
    large_table: float = 2e8
    """With more pairs of a client and a site, not all clients may fit into a question."""
    near_lp_gap: float = 4.5
    """Cuts and branching can close an LP gap of this many centers, whatever p is."""
    gap_share: float = 0.05
    """The gap that they can close grows by this share of p."""
    multicover_gap_share: float = 0.015
    """With backup or quotas, the gap that they can close grows by this share of p."""
    slow_question: float = 1e7
    """A question is slow if it takes so many steps to build."""


class Incumbent:
    """The best cover, the witnesses, and what one question has learnt for the next."""

    def __init__(
        self, problem: Problem, run: Run, start: Positions = NO_SITES, prover: str = "auto"
    ) -> None:
        problem.conditions.require(Reductions.ALL)
        self.run, self.prover, self.p = run, prover, problem.free
        self._problem = problem
        self.hint = 0.0
        share = (
            CoverTuning.multicover_gap_share
            if problem.conditions.is_multicover
            else CoverTuning.gap_share
        )
        self.closable_gap = CoverTuning.near_lp_gap + share * self.p
        """The largest gap of the LP, in centers, that a tree may close."""
        self.kept_work = 0
        """Of the last search that kept its question's columns."""
        self.beyond_lp = (math.inf, 0)
        """A radius that the LP bound clearly failed to refute, and with how many witnesses."""
        self.num_clients, self.num_sites = problem.instance.shape
        per_center = self.num_clients / max(self.p, 1)
        self._all_clients_after = math.inf
        if per_center <= CoverTuning.most_clients_per_center:
            size = per_center * self.num_sites * min(per_center, CoverTuning.longest_row)
            self._all_clients_after = CoverTuning.all_clients_after * size
        if problem.conditions.quotas and least_for_quotas(problem) > self.p:
            run.update_bound(math.inf)
        is_large = self.num_clients * self.num_sites > CoverTuning.large_table and self.p > 0
        before, witnesses = run.work, run.witnesses
        if self.num_clients <= CoverTuning.few_clients_per_center * self.p and not is_large:
            witnesses = np.arange(self.num_clients, dtype=np.int64)
        with run.phase("start"):
            self.master = _native.Master(
                problem.native, self.p, start, witnesses, run.seed, run.control
            )
        self._start_work = run.work - before
        self.isolated = None
        """Where all clients may be too many, those that come instead."""
        if is_large:
            self.isolated = IsolatedClients(problem, run, self.master, self._start_work / self.p)
        self._question_work = 0
        """Of building the slowest question. Before the first, the start's work is a guess."""

    @property
    def radius(self) -> float:
        return self.master.radius

    @property
    def centers(self) -> Positions:
        return self.master.best()

    @property
    def wants_witnesses(self) -> bool:
        """Whether many are due at once."""
        delay = CoverTuning.all_clients_delay if self.can_improve else 1
        is_due = self.run.work > delay * self._all_clients_after
        if self.isolated is not None:
            return is_due and self.isolated.wants_more
        return is_due and self.master.num_witnesses < self.num_clients

    @property
    def can_improve(self) -> bool:
        local, work = self._local_search, self._question_work or self._start_work
        is_slow = max(self._start_work, self._question_work) > CoverTuning.slow_question
        return (local.has_patches or (is_slow and local.has_moves(work))) and self.radius < math.inf

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self._problem, self.run, self.master, self.isolated is not None)

    def improve(self) -> None:
        self._local_search.step()

    def note_lp(self, question: _native.Question) -> None:
        solution = question.lp_solution()
        if solution is not None and self.can_improve:
            self._local_search.lp_sites = question.sites()[
                solution[1] > SeparationTuning.least_fraction
            ]
