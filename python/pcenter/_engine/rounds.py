"""Attempts on one radius: ask about the witnesses, search, prove, and add witnesses."""

from __future__ import annotations

import enum
import os

from .. import _native
from .._certificate import Refutation
from .._errors import PCenterError
from .._problem import Problem
from .._run import Run
from .._types import Positions
from . import highs_prover

K = lambda n, d: float(os.environ.get(n, d))
TRACE = K("TRACE", 0)
QUICK, SEARCH, PROOF, LARGE = K("QUICK", 5), K("SEARCH", 40), K("PROOF", 100), K("LARGE", 400)


class Outcome(enum.Enum):
    REACHED = enum.auto()
    REFUTED = enum.auto()
    OPEN = enum.auto()


def _work(question: _native.Question, effort: float) -> int:
    height, _, size = question.shape
    return int(min(effort * (size + 50 * height + question.build_work // 40), 1e15))


class Rounds:
    """Owns the native engine, and reports what it finds and proves to the run.

    Work is counted in elementary steps, never in seconds, so that a run can be repeated.
    """

    def __init__(
        self, problem: Problem, run: Run, start: Positions, prover: str, reports: bool = True
    ) -> None:
        self.reports = reports
        self.run = run
        self.p = problem.free
        self.prover = prover
        with run.phase("start"):
            self.engine = _native.Engine(
                problem.native, self.p, start, run.witnesses, run.seed, run.control
            )
        self._offer()
        self.question: _native.Question | None = None

    def _offer(self) -> None:
        if self.reports and self.engine.radius < self.run.radius:
            self.run.offer(self.engine.best(), self.engine.radius)

    def ask(self, radius: float) -> _native.Question:
        self.run.control.check()
        self.run.counters["rounds"] += 1
        with self.run.phase("reduce"):
            return self.engine.ask(radius, self.run.certify)

    def attempt(self, radius: float, search: float, proof: float, last: bool = False) -> Outcome:
        while True:
            if self.question is None or self.question.radius != radius:
                self.question = self.ask(radius)
            question = self.question
            cover, refuted = self._answer(question, search, proof, last)
            self.run.control.check() if not refuted and cover is None else None
            if TRACE:
                print(
                    f"{self.run.seconds:8.3f} r={radius:.6g} [{self.run.lower_bound:.6g} {self.run.radius:.6g}] W={self.engine.num_witnesses} {question.shape} s={search:g} p={proof:g} {'cover' if cover is not None else refuted} {question.progress:.3g} {self.run.counters['nodes']}"
                )
            if refuted:
                self.lift(question)
                return Outcome.REFUTED
            if cover is None:
                return Outcome.OPEN
            if self.adopt(cover, radius):
                return Outcome.REACHED

    def adopt(self, cover: Positions, radius: float) -> bool:
        """Check a cover of the witnesses against all clients. Is the radius reached?"""
        known = self.engine.num_witnesses
        with self.run.phase("check"):
            self.engine.adopt(cover, radius)
        self._offer()
        self.question = None
        if self.engine.radius > radius and self.engine.num_witnesses == known:
            raise PCenterError("internal error: a cover misses clients that it was found for")
        return self.engine.radius <= radius

    def _answer(
        self, question: _native.Question, search: float, proof: float, last: bool
    ) -> tuple[Positions | None, bool]:
        if question.refuted:
            return None, True
        height = question.shape[0]
        cover = self.search(question, search)
        if cover is not None or proof == 0:
            return cover, False
        if self.prover == "highs":
            return self._ask_highs(question, last)
        work = _work(question, proof)
        with self.run.phase("prove"):
            if height > LARGE:
                question.relax(work, self.run.control)
            if height <= LARGE or last:
                cover = question.prove(work, self.run.control)
        self.count(question)
        return cover, question.refuted

    def search(self, question: _native.Question, effort: float) -> Positions | None:
        if question.refuted:
            return None
        with self.run.phase("search"):
            return self.engine.search(question, _work(question, effort))

    def _ask_highs(self, question: _native.Question, last: bool) -> tuple[Positions | None, bool]:
        with self.run.phase("highs"):
            self.run.counters["lp_solves"] += 1
            highs_prover.relax(question, self.run.control)
            if question.refuted or not last:
                return None, question.refuted
            self.run.counters["milp_solves"] += 1
            cover, _ = highs_prover.decide(question, self.p, self.run.control)
            return cover, cover is None

    def count(self, question: _native.Question) -> None:
        _, nodes, pivots, refactors = question.take_effort()
        self.run.counters["nodes"] += nodes
        self.run.counters["pivots"] += pivots
        self.run.counters["refactors"] += refactors

    def lift(self, question: _native.Question) -> None:
        """Raise the lower bound past a refuted question's radius."""
        if not self.reports:
            return
        with self.run.phase("bound"):
            self.run.lift(self.engine.next_cost(question))
