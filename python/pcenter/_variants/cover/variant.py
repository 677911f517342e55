"""The `Variant` of the plain cover."""

from __future__ import annotations

import math
from functools import cached_property
from typing import BinaryIO, cast

import numpy as np

from ... import _native
from ..._engine import Subproblem, Writer
from .incumbent import Incumbent
from .separation import DualWitnesses
from .subproblem import CoverSubproblem


class Cover(Incumbent):
    """Asks covering questions, from which dominated sites and clients are dropped."""

    @cached_property
    def _dual_witnesses(self) -> DualWitnesses:
        return DualWitnesses(self._problem, self.run, self.master)

    def subproblem(self, radius: float) -> CoverSubproblem:
        if self.wants_witnesses and self.isolated is None:
            self.master.add_witnesses(np.arange(self.num_clients, dtype=np.int64))
        elif self.wants_witnesses and self.isolated is not None:
            self.isolated.add()
        question = self.master.ask(radius, self.run.certify)
        self._question_work = max(self._question_work, question.build_work)
        return CoverSubproblem(self, question)

    def relaxation(self, radius: float) -> CoverSubproblem:
        # Without geometry to exploit, a second set of witnesses would only be listed in vain.
        is_listed = self.isolated is not None and not self._problem.native.is_spatial
        if self.prover == "highs" or (is_listed and self._all_clients_after < math.inf):
            return self.subproblem(radius)
        witnesses = self._dual_witnesses
        question = self.master.ask(radius, self.run.certify, witnesses.clients)
        return CoverSubproblem(self, question, witnesses)

    def save(self, unfinished: list[Subproblem]) -> list[Writer]:
        self.run.witnesses = self.master.witnesses()
        questions = [one.question for one in cast(list[CoverSubproblem], unfinished)]
        return [question.save for question in questions if question.is_open]

    def load(self, file: BinaryIO) -> CoverSubproblem:
        return CoverSubproblem(self, _native.Question.load(file))

    def close(self) -> None:
        self.run.witnesses = self.master.witnesses()
        self.run.counters["witnesses"] = len(self.run.witnesses)
