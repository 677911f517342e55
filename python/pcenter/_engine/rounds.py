"""The moves of the default method. Other modules decide which to make, and with how much work."""

from __future__ import annotations

import enum
import math

import numpy as np

from .. import _native
from .._certificate import Part, Refutation, Step
from .._errors import PCenterError
from .._problem import Problem
from .._run import Run
from .._types import Positions
from . import highs_prover

# With all clients as witnesses no cover is found in vain and the LP bound is at its best. That
# pays once the work so far is this many times the likely size of their matrix, times its rows'
# likely length.
_EVERYONE_AFTER = 3
_MOST_CLIENTS_PER_CENTER = 160
_WORTH_SALVAGING = 3e7


class Outcome(enum.Enum):
    REACHED = enum.auto()
    """All clients are served within the question's radius."""
    WIDENED = enum.auto()
    """The witnesses are, but others are not, and some of those are witnesses now."""
    REFUTED = enum.auto()
    OPEN = enum.auto()


class Rounds:
    """Owns the native engine, and tells the run what it finds and proves, if it `reports`.

    Work is counted in elementary steps, never in seconds, so that a run can be repeated.
    """

    def __init__(self, problem: Problem, run: Run, start: Positions, reports: bool = True) -> None:
        self.run = run
        self.p = problem.free
        self.work = 0
        self.hint = 0.0
        """A radius that the LP bound can probably refute."""
        self._reports = reports
        self._beyond_lp = (math.inf, 0)
        """A radius that the LP bound clearly failed to refute, and with how many witnesses."""
        self._num_clients, num_sites = problem.instance.shape
        per_center = self._num_clients / max(self.p, 1)
        self._everyone_after = math.inf
        if per_center <= _MOST_CLIENTS_PER_CENTER:
            self._everyone_after = _EVERYONE_AFTER * per_center * min(per_center, 60) * num_sites
        with run.phase("start"):
            self.engine = _native.Engine(
                problem.native, self.p, start, run.witnesses, run.seed, run.control
            )
        self._offer()

    def __enter__(self) -> Rounds:
        return self

    def __exit__(self, *_: object) -> None:
        self.run.witnesses = self.engine.witnesses()
        self.run.counters["witnesses"] = len(self.run.witnesses)
        self.run.counters["steps"] += self.work

    def _offer(self) -> None:
        if self._reports and self.engine.radius < self.run.radius:
            self.run.offer(self.engine.best(), self.engine.radius)

    def ask(self, radius: float) -> _native.Question:
        """Can p sites serve the witnesses within `radius`?"""
        self.run.control.check()
        self.run.counters["rounds"] += 1
        if self._wants_everyone():
            self.engine.add_witnesses(np.arange(self._num_clients, dtype=np.int64))
        with self.run.phase("reduce"):
            return self.engine.ask(radius, self.run.certify)

    def _wants_everyone(self) -> bool:
        return self.work > self._everyone_after and self.engine.num_witnesses < self._num_clients

    def is_outdated(self, question: _native.Question) -> bool:
        """Whether asking anew would be better than going on."""
        reached = self.engine.radius <= question.radius
        return reached or (self._wants_everyone() and question.num_witnesses < self._num_clients)

    def is_last(self, question: _native.Question) -> bool:
        """Whether refuting the question would prove the best radius optimal."""
        if self.is_outdated(question):
            return False
        just_below = math.nextafter(question.radius, math.inf) >= self.run.radius
        return just_below or self.engine.next_cost(question) >= self.run.radius

    def may_refute(self, radius: float) -> bool:
        """Whether the LP bound is worth a try."""
        failed, witnesses = self._beyond_lp
        return radius < failed or self.engine.num_witnesses > 1.2 * witnesses

    def search(self, question: _native.Question, work: float) -> Outcome:
        """Look for a cover. A search that fails proves nothing."""
        cover = None
        if not question.refuted:
            with self.run.phase("search"):
                cover = self.engine.search(question, _steps(work))
            if cover is None and work > _WORTH_SALVAGING:
                with self.run.phase("check"):
                    self.engine.salvage(question)
                self._offer()
        return self._settle(question, cover)

    def relax(self, question: _native.Question, work: float) -> Outcome:
        """Try to refute by a Lagrangian bound."""
        with self.run.phase("relax"):
            question.relax(_steps(work), self.run.control)
        if question.is_beyond_lp and self.may_refute(question.radius):
            self._beyond_lp = (question.radius, question.num_witnesses)
        if 0 < question.shortfall < self.p:
            # In the plane, the number of centers needed grows as the radius to the power -2.
            self.hint = question.radius * (1 - question.shortfall / self.p) ** 0.65
        return self._settle(question, None)

    def prove(self, question: _native.Question, work: float) -> Outcome:
        """Go on with the native branch and bound."""
        with self.run.phase("prove"):
            cover = question.prove(_steps(work), self.run.control)
        return self._settle(question, cover, "native")

    def relax_in_highs(self, question: _native.Question) -> Outcome:
        """Try to refute by the LP."""
        with self.run.phase("highs"):
            answer = highs_prover.relax(question, self.run.control)
        self.run.counters["lp_solves"] += 1
        self.run.counters["pivots"] += answer.pivots
        return self._settle(question, None)

    def prove_in_highs(self, question: _native.Question) -> Outcome:
        """Solve the MILP to the end."""
        self.run.counters["milp_solves"] += 1
        with self.run.phase("highs"):
            cover, answer = highs_prover.decide(question, self.p, self.run.control)
        self.run.counters["nodes"] += answer.nodes
        self.run.counters["pivots"] += answer.pivots
        return self._settle(question, cover, "highs", refuted=cover is None)

    def _settle(
        self,
        question: _native.Question,
        cover: Positions | None,
        prover: str | None = None,
        refuted: bool = False,
    ) -> Outcome:
        work, lp_solves, nodes, pivots = question.take_effort()
        self.work += work
        if pivots:
            self.run.counters.update(lp_solves=lp_solves, nodes=nodes, pivots=pivots)
        if cover is None and not (refuted or question.refuted):
            self.run.control.check()
            return Outcome.OPEN
        if prover is not None:
            model = dict(zip(("rows", "columns", "nonzeros"), question.shape, strict=True))
            answer = "no cover" if cover is None else "cover"
            self.run.models.append(
                {"prover": prover, "radius": question.radius, **model, "answer": answer}
            )
        if cover is not None:
            return self._adopt(cover, question)
        if self._reports:
            self._lift(question)
        return Outcome.REFUTED

    def _adopt(self, cover: Positions, question: _native.Question) -> Outcome:
        with self.run.phase("check"):
            self.engine.adopt(cover, question.radius)
        self._offer()
        if self.engine.radius <= question.radius:
            return Outcome.REACHED
        if self.engine.num_witnesses == question.num_witnesses:
            self.run.control.check()
            raise PCenterError("internal error: a cover misses clients that it was found for")
        return Outcome.WIDENED

    def _lift(self, question: _native.Question) -> None:
        """No cost lies between the refuted radius and the next, so the optimum is at least that."""
        with self.run.phase("bound"):
            bound, proof = self.engine.next_cost(question), self.run.proof
            parts = question.take_proof() if self.run.certify else None
            if parts is not None:
                proof = Refutation(
                    bound,
                    question.sites(),
                    [Part(rows, needs, [Step(*s) for s in steps]) for rows, needs, steps in parts],
                )
        self.run.lift(bound, proof)


def _steps(work: float) -> int:
    return int(min(work, 1e15))
