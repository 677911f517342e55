"""When a run is saved, and how it goes on."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from typing import BinaryIO

from ..._base.errors import InputError, PCenterWarning, bad_argument
from ..._base.files import PathLike
from ..._engine import Subproblem, Writer
from ..._model.loads import assigned_costs
from ..._model.problem import Problem
from ..._runtime.run import Run
from . import file
from .fingerprint import fingerprint


class SavingTuning:
    share: float = 1 / 20
    """Saves lie this share of the run's time apart, and take no more than this share of it."""
    least_seconds: float = 1
    """The shortest time between two saves."""
    most_seconds: float = 60
    """The longest time between two saves, unless saving is slow."""


class Checkpoint:
    """A `Store` for a run's solution, its bound with the proof, and its unfinished trees."""

    def __init__(self, path: PathLike, problem: Problem, run: Run) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise bad_argument("checkpoint", f" must be the name of a file, not {path!r}")
        self._path, self._problem, self._run = path, problem, run
        self._fingerprint = fingerprint(problem)
        self._trees: file.Trees | None = None
        self._due = 0.0
        self._has_warned = False

    def restore(self) -> None:
        """Put what was saved into the run."""
        saved, problem, run = file.read(self._path), self._problem, self._run
        if saved is None:
            # A folder that cannot be written is better known now than after an hour.
            self._write([])
            return
        state, self._trees = saved
        self._refuse_other(state)
        if state.assignment is not None:
            radius = float(assigned_costs(problem, state.assignment, run.control).max())
            run.update_incumbent(state.centers, radius, state.assignment)
        elif problem.capacities is None and len(state.centers):
            run.update_incumbent(state.centers, problem.radius(state.centers, run.control))
        run.update_bound(state.lower_bound, state.proof)
        run.witnesses, run.earlier_work = state.witnesses, state.work

    def _refuse_other(self, state: file.State) -> None:
        name, advice = os.fspath(self._path), "choose another name, or delete it to start afresh"
        # Either of the two may have a condition that the other lacks.
        for key in self._fingerprint | state.fingerprint:
            if state.fingerprint.get(key) != self._fingerprint.get(key):
                other = "other data" if key == "data" else f"another question: its {key} differs"
                raise bad_argument("checkpoint", f": {name} belongs to {other}; {advice}")
        if state.certify != self._run.certify:
            how = "with" if state.certify else "without"
            raise bad_argument(
                "checkpoint", f": {name} was saved {how} a certificate; go on {how} one, {advice}"
            )

    def begin(self, load: Callable[[BinaryIO], Subproblem]) -> Iterator[Subproblem]:
        self._due = self._run.seconds + SavingTuning.least_seconds
        return iter(()) if self._trees is None else self._trees.read(load)

    @property
    def is_due(self) -> bool:
        return self._run.seconds >= self._due

    def save(self, writers: list[Writer]) -> None:
        run, began = self._run, self._run.seconds
        try:
            with run.phase("checkpoint"):
                self._write(writers)
        except InputError as error:
            # The disk may have room again later, and the run itself is worth more than its copy.
            if not self._has_warned:
                self._has_warned = True
                warnings.warn(f"{error}; the run goes on", PCenterWarning, stacklevel=2)
        usual = min(
            max(SavingTuning.share * began, SavingTuning.least_seconds), SavingTuning.most_seconds
        )
        self._due = run.seconds + max(usual, (run.seconds - began) / SavingTuning.share)

    def _write(self, writers: list[Writer]) -> None:
        run = self._run
        state = file.State(
            fingerprint=self._fingerprint,
            certify=run.certify,
            centers=run.centers,
            assignment=run.assignment,
            lower_bound=run.bound,
            proof=run.proof,
            witnesses=run.witnesses,
            work=run.earlier_work + run.work,
        )
        file.write(self._path, state, writers)
