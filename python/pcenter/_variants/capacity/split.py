"""The bound of a large instance: which radii the relaxation with split demand is asked about."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._runtime.work import Work
from .cells import Cells
from .incumbent import Incumbent


class SplitTuning:
    groups_per_center: int = 40
    """Groups of clients for each center. Each has one price."""
    most_entries: float = 2e7
    """A radius with more pairs of a group and a site is given up, for want of memory."""
    patience: int = 8
    """Rounds over which the gain at a radius is measured, at first."""
    most_patience: int = 1000
    """The patience stops growing here."""
    optimism: float = 2
    """A radius is given up once it lacks this many times that gain."""
    finest_gap: float = 0.004
    """Within this share of a radius that was given up, the patience doubles."""
    second_chance: float = 0.02
    """The radii up to this share above the bound are then tried again."""
    longest_try: int = 5
    """While the pool's own estimate says that it may be refuted, a radius gets this many times
    the patience."""


class SplitSearch:
    """Bisects between the run's bound and the least radius that it has failed to refute."""

    def __init__(self, variant: Incumbent, cells: Cells) -> None:
        self._variant, problem = variant, variant.problem
        seeds, groups = cells.of(SplitTuning.groups_per_center)
        self._bound = _native.SplitBound(
            variant.capacities,
            problem.fixed,
            variant.candidates,
            problem.free,
            groups,
            seeds,
            variant.run.seed,
        )
        self._groups_per_client = min(len(seeds) / len(groups), 1)
        self._radius, self._failed = -math.inf, math.inf
        self._patience = SplitTuning.patience
        self._shares: list[float] = []
        """After each round at this radius, the best prices as a share of what refutes it."""

    @property
    def has_settled(self) -> bool:
        """Whether the bound has once come close to a radius that was given up."""
        return self._patience > SplitTuning.patience

    def advance(self, work: float, most: float) -> None:
        """Until the bound rises, or for about `work` steps.

        Without an incumbent, it tries radii up to `most`.
        """
        variant, run = self._variant, self._variant.run
        end = run.work + work
        while run.work < end and run.bound < variant.radius:
            run.control.check()
            run.control.count(Work.turn)
            if not run.bound <= self._radius < min(self._failed, variant.radius):
                self._aim(most)
                continue
            shares = self._bound.advance(run.control)
            if self._bound.is_refuted:
                return run.update_bound(variant.next_radius(self._radius))
            if shares is not None:
                self._note(*shares)

    def _aim(self, most: float) -> None:
        variant, problem, low = self._variant, self._variant.problem, self._variant.run.bound
        if self._failed <= (1 + SplitTuning.finest_gap) * low:
            self._failed = math.nextafter((1 + SplitTuning.second_chance) * low, math.inf)
            self._patience = min(2 * self._patience, SplitTuning.most_patience)
        high = min(self._failed, variant.radius if variant.radius < math.inf else max(most, low))
        self._radius = max(low, min(low + (high - low) / 2, math.nextafter(high, 0)))
        self._shares = []
        self._bound.restart(self._radius)
        pairs = variant.count_pairs(np.append(problem.fixed, variant.candidates), self._radius)
        if pairs * self._groups_per_client > SplitTuning.most_entries:
            self._failed = self._radius

    def _note(self, share: float, estimate: float) -> None:
        shares = self._shares
        shares.append(max([share, *shares[-1:]]))
        if len(shares) > self._patience * (1 if estimate < 1 else SplitTuning.longest_try):
            gain = shares[-1] - shares[-1 - self._patience]
            if shares[-1] + SplitTuning.optimism * gain <= 1:
                self._failed = self._radius
