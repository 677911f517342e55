"""The heuristic: anneals a sample of the clients against a pool of the sites.

It works in *epochs*, each longer than the last. Within one, the temperature falls from round to
round, the sample grows, and the pool closes in on the centers. It never gives a bound.
"""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import NO_SITES, Floats, Positions
from ..._runtime.work import Work, steps
from .cells import chances_of, systematic
from .witnesses import Witnesses


class PoolTuning:
    """A pair holds the values for an epoch's first round and its last."""

    rounds: int = 6
    """The rounds of an epoch."""
    growth: float = 2
    """Each epoch has this many times the effort of the last."""
    most_effort: float = 16
    """Effort stops growing here."""
    heat: tuple[float, float] = (0.3, 0.002)
    """The temperature, as a share of a center's part of the allowance."""
    work: float = 4e5
    """Steps of annealing in a round, for each center and unit of effort."""
    haste: float = 4
    """Until the radius is fair, a round's work is divided by this."""
    clients: tuple[float, float] = (80, 300)
    """The sample's size, for each center and unit of effort."""
    least_interest: float = 0.1
    """How likely the nearest client is to be drawn, against one at the radius."""
    spread_sites: float = 12
    """Landmarks in the pool of the first rounds, for each center."""
    few_sites: float = 30
    """With at most this many usable sites for each center, all are in the pool."""
    near_sites: float = 8
    """Sites around each center."""
    reach: tuple[float, float] = (1.0, 0.1)
    """How far those may be from it, as a share of the radius."""
    least_centers: int = 20
    """Fewer centers than this get the sample, the pool and the work of this many."""
    first_stride: float = 0.35
    """The share of the radius by which the very first round aims lower."""
    fair_stride: float = 0.04
    """The radius counts as fair once a round aims lower by less than this share."""


class PoolSearch:
    def __init__(self, witnesses: Witnesses) -> None:
        self._witnesses, self._problem, self._run = witnesses, witnesses.problem, witnesses.run
        self._centers, self._slots, self._costs = NO_SITES, NO_SITES, np.zeros(0)
        self._usable = self._problem.usable()
        self._round, self._effort, self._stride = 0, 1.0, PoolTuning.first_stride

    @property
    def is_between_epochs(self) -> bool:
        return self._round == 0

    @property
    def is_fair(self) -> bool:
        """Whether the radius has stopped falling fast."""
        return self._stride < PoolTuning.fair_stride

    def scattered(self) -> Positions:
        """Centers that follow the demand. Farthest-first ones go to the outliers."""
        self._witnesses.cells.divide(self._problem.free)
        return self._witnesses.cells.landmarks[: self._problem.free]

    def step(self, best: Positions, radius: float, hints: Positions) -> tuple[Positions, float]:
        """One round's centers and their radius. An epoch starts from the `best` centers, which
        reach the finite `radius`. `hints` are sites that may be good."""
        problem, control, rng = self._problem, self._run.control, self._witnesses.rng
        if self.is_between_epochs:
            self._take(best)
        first, last = self._round / PoolTuning.rounds, (self._round + 1) / PoolTuning.rounds
        progress = self._round / (PoolTuning.rounds - 1)
        size = max(problem.free, PoolTuning.least_centers)
        aim = max(radius * (1 - self._stride), self._run.bound)
        pool = [self._centers, best, self._near(size, aim * _along(PoolTuning.reach, progress))]
        if progress < 0.5:
            pool += [self._spread(size), rng.permutation(hints)[: len(pool[-1])]]
        sites = np.unique(np.concatenate(pool))
        if len(self._usable) <= PoolTuning.few_sites * size:
            sites = self._usable
        sample = self._sample(size * self._effort * _along(PoolTuning.clients, progress), aim)
        assert problem.allowance is not None
        question = _native.PartialCover.sampled(
            problem.native, problem.allowance, problem.free, sample, sites, aim, control
        )
        start = np.flatnonzero(np.isin(question.sites(), self._centers))
        heat = _along(PoolTuning.heat, first), _along(PoolTuning.heat, last)
        haste = 1 if self.is_fair else PoolTuning.haste
        work = steps(PoolTuning.work * size * self._effort / haste)
        columns = question.cool(start, heat, work, int(rng.integers(2**63)), control)
        self._take(problem.with_spare_centers(question.sites()[columns], control))

        reached = problem.allowance.radius(self._costs)
        self._stride = min(max(1 - reached / radius, 0) / 3, PoolTuning.first_stride)
        self._round = (self._round + 1) % PoolTuning.rounds
        if self.is_between_epochs:
            self._effort = min(self._effort * PoolTuning.growth, PoolTuning.most_effort)
        return self._centers, reached

    def _take(self, centers: Positions) -> None:
        self._centers = centers
        self._slots, self._costs = self._problem.native.trips(centers, self._run.control)

    def _spread(self, size: int) -> Positions:
        count = int(PoolTuning.spread_sites * size * math.sqrt(self._effort))
        self._witnesses.cells.divide(count)
        return self._witnesses.cells.landmarks[:count]

    def _near(self, size: int, reach: float) -> Positions:
        """The sites at some clients of each center, at distances that are spread evenly."""
        control, count = self._run.control, len(self._centers)
        near = np.flatnonzero((self._costs < reach) & (self._slots < count))
        if not len(near):
            return NO_SITES
        keys = self._slots[near] + self._costs[near] / reach
        order = np.argsort(keys)
        draws = self._witnesses.rng.random(int(PoolTuning.near_sites * size))
        places = keys[order].searchsorted(np.arange(len(draws)) % count + draws)
        control.count(Work.sorted_client * len(near))
        seeds = near[order[np.minimum(places, len(near) - 1)]]
        return self._problem.native.cheapest_sites(np.unique(seeds), control)[0]

    def _sample(self, size: float, radius: float) -> tuple[Positions, Floats]:
        """Clients, and for how many each stands. Those that cost much now are the likelier."""
        witnesses = self._witnesses
        clients = witnesses.cells.clients
        costs = self._costs[clients]
        nearness = np.divide(costs, radius, out=np.ones(len(costs)), where=costs < radius)
        interest = witnesses.shares[clients] * (PoolTuning.least_interest + nearness**2)
        chances = chances_of(interest, size)
        drawn = systematic(chances, witnesses.rng)
        self._run.control.count(Work.sorted_client * len(clients))
        return clients[drawn], 1 / chances[drawn]


def _along(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
