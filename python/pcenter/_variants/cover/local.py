"""The plain cover's heuristic, for instances on which a whole question is slow to build."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ... import _native
from ..._model.problem import NO_SITES, Problem
from ..._parameters import PARAMETERS
from ..._runtime.run import Run


class LocalSearch:
    """Moves centers by the geometry while that gains, then asks about pools of nearby sites."""

    def __init__(self, problem: Problem, run: Run, master: _native.Master) -> None:
        self._problem, self._run, self._master = problem, run, master
        (clients, sites), p = problem.instance.shape, problem.free
        has_choice = sites >= PARAMETERS.local_sites * p > 0
        is_dense = clients >= PARAMETERS.relocation_clients * p
        self._relocates = has_choice and is_dense and problem.native.can_relocate
        self._has_pools = has_choice and problem.native.suits_pools
        self._relocations = 0
        self._stride = PARAMETERS.most_local_stride
        self._target = 0.0
        self.lp_sites = NO_SITES
        """Those that the last LP opened in part. They join the pools."""

    def has_moves(self, question_work: float) -> bool:
        """Whether it can beat whole questions that take so much work to build."""
        clients = self._problem.instance.shape[0]
        # With all clients for witnesses, one question lasts, and no cover is found in vain.
        is_hard = PARAMETERS.local_after_witnesses <= self._master.num_witnesses < clients
        is_slow = question_work > PARAMETERS.pool_question * clients
        return self._relocates or (self._has_pools and is_hard and is_slow)

    @cached_property
    def _local(self) -> _native.Master:
        """Witnesses of its own, since it drops the slack ones, which a proof would need."""
        problem, run, start = self._problem, self._run, self._master.best()
        return _native.Master(problem.native, problem.free, start, NO_SITES, run.seed, run.control)

    def step(self) -> None:
        """One relocation or one round. The master hears of a better solution."""
        if self._relocates:
            self._relocate()
        else:
            self._search()

    def _relocate(self) -> None:
        master, before = self._master, self._master.radius
        native, control = self._problem.native, self._run.control
        master.take(native.relocate(master.best(), self._relocations, control))
        is_few = self._problem.free < PARAMETERS.many_centers
        self._relocates = master.radius < (1 - is_few * PARAMETERS.least_relocation_gain) * before
        self._relocations += 1
        if self._relocates:
            self._stride = PARAMETERS.stride_after_relocation

    def _search(self) -> None:
        local, master = self._local, self._master
        if master.radius < local.radius:
            local.take(master.best())
        if not 0 < self._target < local.radius:
            self._target = (1 - self._stride) * local.radius
            most = PARAMETERS.local_witnesses * self._problem.free
            if local.num_witnesses > most:
                local.drop_slack(int(PARAMETERS.kept_witnesses * most))
        pool = np.append(local.draw_pool(self._target), self.lp_sites)
        if not local.search_among(pool, self._target, PARAMETERS.local_search):
            self._stride, self._target = max(self._stride / 2, PARAMETERS.least_local_stride), 0
        elif local.radius <= self._target:
            longer = PARAMETERS.stride_growth * self._stride
            self._stride = min(longer, PARAMETERS.most_local_stride)
        if local.radius < master.radius:
            master.take(local.best())
