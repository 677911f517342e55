"""The incumbent of a problem with outliers, and the heuristic that improves it."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import Positions
from ..._engine import Subproblem
from ..._model.problem import NO_SITES, Problem
from ..._parameters import PARAMETERS
from ..._runtime.run import Run, steps
from .separation import DualWitnesses
from .subproblem import PartialSubproblem, unit_of
from .witnesses import Witnesses


class Outliers:
    """A `Variant` that drops dominated sites, but no clients: the harder one may be left out."""

    def __init__(
        self, problem: Problem, run: Run, start: Positions = NO_SITES, prover: str = "auto"
    ) -> None:
        assert problem.allowance is not None
        self.problem, self.run, self.allowance = problem, run, problem.allowance
        self.prover, self.hint, self.p = prover, 0.0, problem.free
        self.witnesses = Witnesses(problem, run)
        self.dual = DualWitnesses(self.witnesses)
        self.centers, self.radius = start, math.inf
        self._costs = np.full(problem.instance.shape[0], math.inf)
        self._stride = PARAMETERS.first_sample_stride
        self._failures = self._widened = 0
        self._rest_until = 0.0
        """After a cycle of failures the heuristic waits until the run has done this much work."""
        with run.phase("start"):
            self.consider(start)

    def consider(self, centers: Positions) -> None:
        """Complete and polish `centers`, and keep them if they are the best yet."""
        native, control = self.problem.native, self.run.control
        centers = native.farthest_first(centers, self.problem.free, control)
        centers = self.allowance.recenter(native, centers, control)
        _, costs = native.trips(centers, control)
        radius = self.allowance.radius(costs)
        if radius <= self.radius:
            self.centers, self._costs, self.radius = centers, costs, radius

    @property
    def can_improve(self) -> bool:
        is_rested = self.run.work >= self._rest_until
        return is_rested and not self.witnesses.complete and self.radius < math.inf

    def improve(self) -> None:
        """Search on a sample of the clients, which is cheap at any size."""
        before = self.radius
        radius = max(before * (1 - self._stride), self.run.lower_bound)
        focus = 2 + 2 * (self._failures % PARAMETERS.focus_cycle)
        question = self.witnesses.sample(self._costs, radius, focus)
        work = PARAMETERS.sample_search * unit_of(question)
        columns, _ = self.anneal(question, self.columns_of_incumbent(question), work)
        self.consider(question.sites()[columns])
        if self.radius > before * (1 - self._stride / 4):
            self._stride = max(self._stride / 2, PARAMETERS.least_sample_stride)
            self._failures += 1
            if self._failures % PARAMETERS.focus_cycle == 0:
                self._stride = PARAMETERS.first_sample_stride
                self._rest_until = PARAMETERS.rest_ratio * self.run.work + PARAMETERS.trial_work

    def columns_of_incumbent(self, question: _native.PartialCover) -> Positions:
        native, control = self.problem.native, self.run.control
        return question.columns_like(native, self.centers, self.radius, control)

    def anneal(
        self, question: _native.PartialCover, start: Positions, work: float
    ) -> tuple[Positions, bool]:
        seed = int(self.witnesses.rng.integers(2**63))
        return question.anneal(start, steps(work), seed, self.run.control)

    def subproblem(self, radius: float) -> PartialSubproblem:
        witnesses = self.witnesses
        if not len(witnesses.clients):
            witnesses.learn(self._costs, radius, NO_SITES)
        return PartialSubproblem(self, np.union1d(witnesses.clients, self.dual.priced), radius)

    def relaxation(self, radius: float) -> PartialSubproblem:
        clients = self.witnesses.clients if self.witnesses.complete else self.dual.clients()
        return PartialSubproblem(self, clients, radius, for_bound=True)

    def widens(self, lack: float, gap: float) -> bool:
        """Whether to ask again, after an LP with this `gap` whose answer other clients `lack`."""
        widens = lack > gap and self._widened < PARAMETERS.most_widenings
        self._widened = widens * (self._widened + 1)
        return widens

    def save(self, unfinished: list[Subproblem]) -> list[_native.Question]:
        """Its trees start anew after a checkpoint."""
        return []

    def load(self, questions: list[_native.Question]) -> list[Subproblem]:
        return []

    def close(self) -> None:
        self.run.witnesses = self.witnesses.clients
