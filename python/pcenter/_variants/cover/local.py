"""The plain cover's heuristic, for instances on which a whole question is slow to build."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ... import _native
from ..._base.types import NO_SITES
from ..._engine.schedule import ScheduleTuning
from ..._model.problem import Problem
from ..._runtime.run import Run
from .patches import PatchSearch


class LocalTuning:
    sites_per_center: float = 80
    """With fewer sites to a center, a pool would hold most of them."""
    least_witnesses: int = 200
    """With fewer witnesses, the whole question is easy to search."""
    pool_question: float = 100
    """Pools pay beside whole questions that take so many steps for each client."""
    relocation_clients: float = 500
    """With this many clients to a center, they behave like a continuum."""
    least_relocation_gain: float = 0.02
    """Relocation is repeated while it gains this share of the radius."""
    many_centers: int = 300
    """From this many centers on, any gain repeats it: a search would need many rounds."""
    most_stride: float = 0.04
    """The largest share of the radius by which a search aims lower."""
    least_stride: float = 0.002
    """The smallest share of the radius by which a search aims lower."""
    stride_after_relocation: float = 0.005
    """The stride of the first search after relocation has gained."""
    passes: float = 50
    """Passes of search over a pool's matrix."""
    most_witnesses: float = 80
    """With more witnesses than this to a center, the slack ones are dropped."""
    patches_after: float = 2e10
    """A small instance gets patches after so many steps, when one search over all has stalled."""
    kept_witnesses: float = 0.6
    """The share of `most_witnesses` that then stays."""


class LocalSearch:
    """Moves centers by the geometry while that gains, then asks about pools of nearby sites."""

    def __init__(self, problem: Problem, run: Run, master: _native.Master, is_large: bool) -> None:
        self._problem, self._run, self._master = problem, run, master
        (clients, sites), p = problem.instance.shape, problem.free
        has_choice = sites >= LocalTuning.sites_per_center * p > 0
        is_dense = clients >= LocalTuning.relocation_clients * p
        self._relocates = has_choice and is_dense and problem.native.can_relocate
        self._has_pools = has_choice and problem.native.suits_pools
        self._patches_after = 0 if is_large else LocalTuning.patches_after
        if not PatchSearch.suits(problem):
            self._patches_after = math.inf
        self._relocations, self._start = 0, master.radius
        self._stride = LocalTuning.most_stride
        self._target = 0.0
        self.lp_sites = NO_SITES
        """Those that the last LP opened in part. They join the pools."""

    @property
    def has_patches(self) -> bool:
        return self._run.work >= self._patches_after

    def has_moves(self, question_work: float) -> bool:
        """Whether it can beat whole questions that take so much work to build."""
        clients = self._problem.instance.shape[0]
        # With all clients for witnesses, one question lasts, and no cover is found in vain.
        is_hard = LocalTuning.least_witnesses <= self._master.num_witnesses < clients
        is_slow = question_work > LocalTuning.pool_question * clients
        return self._relocates or (self._has_pools and is_hard and is_slow)

    @cached_property
    def _local(self) -> _native.Master:
        """Witnesses of its own, since it drops the slack ones, which a proof would need."""
        problem, run, start = self._problem, self._run, self._master.best()
        return _native.Master(problem.native, problem.free, start, NO_SITES, run.seed, run.control)

    @cached_property
    def _patches(self) -> PatchSearch:
        return PatchSearch(self._problem, self._run, self._master, self._start)

    def step(self) -> None:
        """One relocation or one round. The master hears of a better solution."""
        if self._relocates:
            self._relocate()
        elif self.has_patches:
            self._patches.step()
        else:
            self._search()

    def _relocate(self) -> None:
        master, before = self._master, self._master.radius
        native, control = self._problem.native, self._run.control
        master.take(native.relocate(master.best(), self._relocations, control))
        is_few = self._problem.free < LocalTuning.many_centers
        self._relocates = master.radius < (1 - is_few * LocalTuning.least_relocation_gain) * before
        self._relocations += 1
        if self._relocates:
            self._stride = LocalTuning.stride_after_relocation

    def _search(self) -> None:
        local, master = self._local, self._master
        if master.radius < local.radius:
            local.take(master.best())
        if not 0 < self._target < local.radius:
            self._target = (1 - self._stride) * local.radius
            most = LocalTuning.most_witnesses * self._problem.free
            if local.num_witnesses > most:
                local.drop_slack(int(LocalTuning.kept_witnesses * most))
        pool = np.append(local.draw_pool(self._target), self.lp_sites)
        if not local.search_among(pool, self._target, LocalTuning.passes):
            self._stride, self._target = max(self._stride / 2, LocalTuning.least_stride), 0
        elif local.radius <= self._target:
            longer = ScheduleTuning.stride_growth * self._stride
            self._stride = min(longer, LocalTuning.most_stride)
        if local.radius < master.radius:
            master.take(local.best())
