"""Witnesses for large tables: the clients with the fewest sites in reach.

On real data they decide the radius, while the clients in dense places are most of the pairs.
"""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._model.problem import Problem
from ..._runtime.run import Run


class IsolationTuning:
    most_pairs: float = 6e6
    """The sites that the chosen clients may have within the best radius, in all."""
    sampled_sites: int = 1024
    """The sites from which it is guessed how many a client has."""
    least_work: float = 6e9
    """Steps that finding the sites of new witnesses may take at any time."""
    work_ratio: float = 2
    """In a long run, that may take this many times the work so far."""
    least_fall: float = 0.02
    """More clients fit once the radius has fallen by this share."""


class IsolatedClients:
    def __init__(self, problem: Problem, run: Run, master: _native.Master, row_work: float) -> None:
        """`row_work` is about what the distances from one client to all sites take."""
        self._problem, self._run, self._master, self._row_work = problem, run, master, row_work
        self._radius, self._most = math.inf, 0.0
        """The best radius at the last choice, and how many clients the work then allowed."""

    @property
    def _affordable(self) -> float:
        work = max(IsolationTuning.least_work, IsolationTuning.work_ratio * self._run.work)
        return min(work / max(self._row_work, 1), self._problem.instance.shape[0])

    @property
    def wants_more(self) -> bool:
        master = self._master
        has_fallen = master.radius < (1 - IsolationTuning.least_fall) * self._radius
        has_room = master.num_witnesses < self._affordable
        return has_room and (has_fallen or self._affordable > 2 * self._most > 0)

    def add(self) -> None:
        """Make witnesses of as many as fit."""
        problem, run, radius = self._problem, self._run, self._master.radius
        sites, clients = problem.usable(), np.arange(problem.instance.shape[0])
        self._radius, self._most = radius, self._affordable
        count = min(IsolationTuning.sampled_sites, int(self._most) // 4 + 1)
        sample = np.sort(np.random.default_rng(run.seed).permutation(sites)[:count])
        shares = np.full(len(sample), len(sites) / len(sample))
        sizes = problem.native.fractional_cover(clients, sample, shares, radius, run.control)
        # Among those that meet equally few, the costliest are likely to have the fewest.
        order = np.lexsort((-problem.native.trips(self._master.best(), run.control)[1], sizes))
        fits = np.cumsum(sizes[order] + shares[0] / 4) <= IsolationTuning.most_pairs
        self._master.add_witnesses(order[fits][: int(self._most)])
