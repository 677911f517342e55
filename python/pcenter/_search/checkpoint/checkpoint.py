"""When a run is saved, and how it goes on."""

from __future__ import annotations

import os
import warnings

from ... import _native
from ..._base.errors import InputError, PCenterWarning
from ..._base.files import PathLike
from ..._model.loads import assigned_costs
from ..._model.problem import Problem
from ..._parameters import SAVING
from ..._runtime.run import Run
from . import file
from .fingerprint import fingerprint


class Checkpoint:
    """A `Store` for a run's solution, its bound with the proof, and its unfinished trees."""

    def __init__(self, path: PathLike, problem: Problem, run: Run) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f"checkpoint must be the name of a file, not {path!r}")
        self._path, self._problem, self._run = path, problem, run
        self._fingerprint = fingerprint(problem)
        self._questions: list[_native.Question] = []
        self._due = 0.0
        self._has_warned = False

    def restore(self) -> None:
        """Put what was saved into the run."""
        state, problem, run = file.read(self._path), self._problem, self._run
        if state is None:
            # A folder that cannot be written is better known now than after an hour.
            self._write([])
            return
        self._refuse_other(state)
        if state.assignment is not None:
            radius = float(assigned_costs(problem, state.assignment, run.control).max())
            run.update_incumbent(state.centers, radius, state.assignment)
        elif problem.capacity is None and len(state.centers):
            run.update_incumbent(state.centers, problem.radius(state.centers, run.control))
        run.update_bound(state.lower_bound, state.proof)
        run.witnesses, run.earlier_work = state.witnesses, state.work
        self._questions = state.questions

    def _refuse_other(self, state: file.State) -> None:
        name, advice = os.fspath(self._path), "choose another name, or delete it to start afresh"
        for key, digest in self._fingerprint.items():
            if state.fingerprint.get(key) != digest:
                other = "other data" if key == "data" else f"another question: its {key} differs"
                raise InputError(f"checkpoint: {name} belongs to {other}; {advice}")
        if state.certify != self._run.certify:
            how = "with" if state.certify else "without"
            raise InputError(
                f"checkpoint: {name} was saved {how} a certificate; go on {how} one, {advice}"
            )

    def begin(self) -> list[_native.Question]:
        self._due = self._run.seconds + SAVING.least_seconds
        questions, self._questions = self._questions, []
        return questions

    @property
    def is_due(self) -> bool:
        return self._run.seconds >= self._due

    def save(self, questions: list[_native.Question]) -> None:
        run, began = self._run, self._run.seconds
        try:
            with run.phase("checkpoint"):
                self._write(questions)
        except InputError as error:
            # The disk may have room again later, and the run itself is worth more than its copy.
            if not self._has_warned:
                self._has_warned = True
                warnings.warn(f"{error}; the run goes on", PCenterWarning, stacklevel=2)
        usual = min(max(SAVING.share * began, SAVING.least_seconds), SAVING.most_seconds)
        self._due = run.seconds + max(usual, (run.seconds - began) / SAVING.share)

    def _write(self, questions: list[_native.Question]) -> None:
        run = self._run
        state = file.State(
            fingerprint=self._fingerprint,
            certify=run.certify,
            centers=run.centers,
            assignment=run.assignment,
            lower_bound=run.lower_bound,
            proof=run.proof,
            witnesses=run.witnesses,
            work=run.earlier_work + run.work,
            questions=questions,
        )
        file.write(self._path, state)
