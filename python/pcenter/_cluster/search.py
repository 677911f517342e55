"""A search that ends soon and still repeats, and a bound for when it ends very soon."""

from __future__ import annotations

import threading

import numpy as np

from .._base.types import NO_SITES
from .._instance import Instance
from .._model.problem import Problem
from .._planning.evaluation import evaluate
from .._result import Result
from .._search.method import Method
from .._search.outcome import conclude


class BriefTuning:
    work: float = 2e9
    """Steps for a fit without a time limit of its own: about two seconds on one core."""
    usual_start: float = 1e8
    """Large data gets that much again for each so many steps that its start took."""
    most_ratio: float = 5
    """No fit gets more than this many times `work`."""
    seconds: float = 20
    """The longest fit. Work is only looked at between turns, which can be long."""


def solve_briefly(instance: Instance, p: int, gap: float, threads: int | None, seed: int) -> Result:
    """As `solve`, under a limit on work: unlike the clock, it ends each run at the same point.

    The farthest-first start is never cut short, since that would leave centers to chance.
    """
    how = Method(gap, threads, seed)
    run = how.new_run(None)
    timer = threading.Timer(BriefTuning.seconds, run.control.cancel)
    most_work: float | None = None

    def between_turns() -> None:
        nonlocal most_work
        if most_work is None:
            most_work = BriefTuning.work * min(
                1 + run.work / BriefTuning.usual_start, BriefTuning.most_ratio
            )
            timer.start()
        if run.work > most_work:
            run.control.cancel()
            run.control.check()

    run.pause = between_turns
    problem = Problem(instance, p, run.control)
    try:
        how.apply(problem, run, NO_SITES, None, None)
    finally:
        timer.cancel()
    return conclude(problem, run, how.name)


def packing_bound(points: Instance, threads: int | None) -> float:
    """A lower bound on the radius of one center fewer than there are of these points.

    Two of them must share a center, and by the triangle inequality one is then at least half their
    distance from it (Gonzalez). The margins outweigh the rounding of three distances.
    """
    second = evaluate(points, np.ones(points.shape[1], bool), backup=1, threads=threads)
    assert second.backup_distances is not None
    return max(float(second.backup_distances.min()) / 2 * (1 - 1e-6) - 1e-300, 0.0)
