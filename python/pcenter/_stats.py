"""What a run records about itself."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any


def relative_gap(upper: float, lower: float) -> float:
    if lower >= upper:
        return 0.0
    return 1.0 if upper == math.inf else (upper - lower) / upper


@dataclass(frozen=True)
class Progress:
    """The bounds after an improvement.

    Attributes
    ----------
    seconds
        Since the run began.
    lower_bound, radius
        The proven bound and the best radius so far.
    p
        For a `progress` callable, since it changes in the course of a sweep. It is None in
        `Stats.history`.
    """

    seconds: float
    lower_bound: float
    radius: float
    p: int | None = field(default=None, compare=False)

    @property
    def gap(self) -> float:
        """``(radius - lower_bound) / radius``."""
        return relative_gap(self.radius, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class TreeProgress(Progress):
    """No improvement, but news of a long proof. Only the package's own displays get it."""

    asked: float
    """The radius that the tree may refute."""
    closed: float
    """Its closed share, if each branch halves it."""

    @property
    def remark(self) -> str:
        return f"tree at {self.asked:.6g}: {math.floor(1000 * self.closed) / 10}% closed"


@dataclass(frozen=True)
class Stats:
    """How the result was reached. Which keys the dictionaries have depends on the method.

    Attributes
    ----------
    method
        The method that ran.
    seconds
        Wall-clock time of the whole call.
    phases
        Seconds by phase.
    counters
        Work done, such as ``rounds``, ``lp_solves``, ``nodes`` and ``pivots``. With ``threads=1``
        and no time limit they repeat exactly.
    history
        The bounds after each improvement.
    models
        The size and outcome of each LP round or exact solve.
    """

    method: str
    seconds: float
    phases: dict[str, float] = field(default_factory=dict)
    counters: dict[str, int] = field(default_factory=dict)
    history: list[Progress] = field(default_factory=list, repr=False)
    models: list[dict[str, Any]] = field(default_factory=list, repr=False)


def combine(method: str, seconds: float, parts: list[Stats]) -> Stats:
    """The work of several runs, one after the other, as that of one."""
    phases: dict[str, float] = {}
    counters: dict[str, int] = {}
    history: list[Progress] = []
    elapsed = 0.0
    for part in parts:
        for name, spent in part.phases.items():
            phases[name] = phases.get(name, 0.0) + spent
        for name, count in part.counters.items():
            counters[name] = counters.get(name, 0) + count
        history += [replace(step, seconds=elapsed + step.seconds) for step in part.history]
        elapsed += part.seconds
    models = [model for part in parts for model in part.models]
    return Stats(method, seconds, phases, counters, history, models)
