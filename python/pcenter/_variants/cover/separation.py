"""Witnesses for the LP bound alone. Any clients give a valid bound, and few give a quick one."""

from __future__ import annotations

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._engine.separation import SeparationTuning
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work


class WitnessTuning:
    first_per_center: int = 10
    """The first witnesses for each center, drawn from the primal search's."""
    intake: float = 0.3
    """The share by which each LP adds to the witnesses."""
    turnover: float = 0.75
    """Witnesses dropped for each one added. With fewer the LP slows; with more it cycles."""
    sample_growth: float = 1.4
    """The sample grows by this factor while checking it is cheaper than the LP."""
    idle_dual: float = 0.1
    """A witness whose recent duals sum to more is never dropped."""


class DualWitnesses:
    """Trades clients whose duals stay near 0 for those that the fractional cover misses most."""

    def __init__(self, problem: Problem, run: Run, master: _native.Master) -> None:
        self._problem, self._run, self._master = problem, run, master
        self._rng = np.random.default_rng(run.seed)
        self._order = self._rng.permutation(problem.instance.shape[0])
        """The sample is the first of these. They stay, since their distances may be cached."""
        self._scores = np.zeros(len(self._order), np.float32)
        """Each client's recent duals, the older the less."""
        known = self._rng.permutation(master.witnesses())
        self.clients = np.sort(known[: WitnessTuning.first_per_center * problem.free + 1])
        self._sample_size = float(len(self.clients))

    def update(self, question: _native.Question, work: float) -> None:
        """Learn from a question's LP. The sample grows until checking it takes as much `work`."""
        solution, clients, scores = question.lp_solution(), self.clients, self._scores
        if solution is None:
            return
        duals, fractions = solution
        scores[clients] /= 2
        rows = question.clients()
        is_client = rows < len(scores)
        scores[rows[is_client]] += duals[is_client]

        before = self._run.work
        missed = self._missed(question, fractions)
        if self._run.work - before < work:
            most = SeparationTuning.sample_per_witness * len(clients)
            self._sample_size = min(WitnessTuning.sample_growth * self._sample_size, most)

        idle = np.count_nonzero(scores[clients] < WitnessTuning.idle_dual)
        dropped = min(int(WitnessTuning.turnover * len(missed)), int(idle))
        kept = clients[np.argsort(scores[clients], kind="stable")[dropped:]]
        self.clients = np.union1d(kept, missed)

    def _missed(self, question: _native.Question, fractions: Floats) -> Positions:
        """Some clients of the sample, or of the primal witnesses, that `fractions` leave short."""
        control, num_witnesses = self._run.control, len(self.clients)
        candidates = self._order[: int(self._sample_size)]
        if self._master.num_witnesses <= SeparationTuning.sample_per_witness * num_witnesses:
            candidates = np.append(candidates, self._master.witnesses())
        candidates = np.setdiff1d(candidates, self.clients)
        is_open = fractions > SeparationTuning.least_fraction
        cover = self._problem.native.fractional_cover(
            candidates, question.sites()[is_open], fractions[is_open], question.radius, control
        )
        control.count(Work.sorted_client * len(candidates))
        # The very worst lie side by side, so a random half of twice as many is better.
        count = int(WitnessTuning.intake * num_witnesses) + SeparationTuning.spare_witnesses
        worst = np.argsort(cover, kind="stable")[: 2 * count]
        return self._rng.permutation(candidates[worst[cover[worst] < 1]])[:count]
