"""The methods "two-step" (Algorithm 1 of Ales and Elloumi) and "direct" (one MILP).

Every model here minimises the rank of the radius, so the size and spacing of the distances never
reach HiGHS, and a bound can be rounded up to a whole number.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .. import _engine, _native
from .._base.errors import PCenterError
from .._base.types import NO_SITES, Floats, Positions
from .._model.problem import Problem
from .._runtime.highs import NO_HEURISTICS, Verdict
from .._runtime.run import Run
from .._variants.cover import Cover
from . import limits, ranking
from .arguments import bound_pair, formulation_name
from .program import Program

_MILP_TOLERANCE = 0.01
"""In ranks, and far above HiGHS's own tolerances."""
_CLEARLY_ABOVE = 1e-3


def minimise_radius(
    problem: Problem,
    run: Run,
    method: str,
    formulation: str | None,
    bounds: tuple[float, float] | None,
) -> None:
    name, (lower, upper) = formulation_name(formulation), bound_pair(bounds)
    if problem.free == 0:
        run.update_incumbent(NO_SITES, problem.radius(NO_SITES, run.control))
        run.update_bound(run.value)
        return
    limits.check_matrix(problem.instance.shape[0], len(problem.usable()))
    if bounds is None:
        with run.phase("upper bound"):
            _engine.upper_bound(Cover(problem, run, run.centers), run)
    with run.phase("ranking"):
        matrix = _native.Ranked(problem.native, run.value, run.control)
        run.update_bound(matrix.level(matrix.lb1(problem.free)))

    def solve_between(lower: float, upper: float, searched: bool) -> None:
        upper = min(upper, run.value)
        if run.closed or lower > upper or upper < run.bound:
            return
        window = Window(problem, run, name, matrix.clamp(lower, upper))
        if method == "two-step":
            with run.phase("step 1"):
                window.tighten()
        if window.is_open:
            with run.phase("step 2" if method == "two-step" else "milp"):
                window.solve(searched)

    if bounds is not None:
        solve_between(lower, upper, searched=False)
        if run.value <= upper and not run.closed:
            # The radius reached the given lb, which nothing has proven: ask about the level below.
            below = int(np.searchsorted(matrix.levels(), run.value)) - 1
            solve_between(matrix.level(below), run.value, searched=True)
        if not run.closed:
            with run.phase("upper bound"):
                _engine.upper_bound(Cover(problem, run, run.centers), run)
    # One pass closes the gap, unless tolerances let a model with large coefficients fall short.
    while not run.closed:
        before = run.bound, run.value
        solve_between(*before, searched=True)
        if (run.bound, run.value) == before:
            raise PCenterError(f'HiGHS cannot solve {name} precisely enough; use method="auto"')


class Window:
    """The problem with its costs clamped to two bounds, which need not be true.

    Its optimum is the true one, clamped. So a bound on it holds for the true optimum as soon as it
    exceeds the level that the window started from, and says nothing until then.
    """

    def __init__(self, problem: Problem, run: Run, name: str, ranked: _native.Ranked) -> None:
        self._problem = problem
        self._run = run
        self._name = name
        self._ranked = ranked
        self._assumed = self._lower = ranked.level(0)

    @property
    def is_open(self) -> bool:
        ranked = self._ranked
        beyond = ranked.capped and self._lower >= ranked.level(ranked.top)
        return not (self._run.closed or self._run.value <= self._lower or beyond)

    def _lift(self, rank: float) -> None:
        """Take a bound on the rank of the optimum. An infeasible model gives infinity."""
        if rank > self._ranked.top:
            if not self._ranked.capped:
                raise PCenterError(f"HiGHS found {self._name} infeasible, which it is not")
            rank = self._ranked.top
        self._lower = max(self._lower, self._ranked.level(math.ceil(max(rank, 0))))
        if self._lower > self._assumed:
            self._run.update_bound(self._lower)

    def _offer(self, centers: Positions) -> None:
        # Clients that dominance dropped count again here.
        self._run.update_incumbent(centers, self._problem.radius(centers, self._run.control))

    def tighten(self) -> None:
        """Step 1: round the LP's value up to a level, until it is one."""
        while True:
            with self._run.phase("reductions"):
                self._reduce()
            if not self.is_open:
                return
            before = self._lower
            with self._run.phase("lp"):
                self._relax()
            if self._lower == before:
                return

    def _reduce(self) -> None:
        """Alternate dominance and bounds until neither gains."""
        run, p = self._run, self._problem.free
        while self.is_open:
            before = self._lower, run.value
            self._ranked = self._ranked.clamp(*before).reduce(run.control)
            self._lift(self._ranked.lb1(p))
            self._offer(self._ranked.ub1(p, run.control)[1])
            if (self._lower, run.value) == before:
                return

    def _relax(self) -> None:
        run = self._run
        # Past this rank the best solution is proven, and more rows would add nothing.
        last = int(np.searchsorted(self._ranked.levels(), run.value)) - 1
        with self._program("lp") as (program, record):
            relaxation = program.relax(last + _CLEARLY_ABOVE)
            record.update(value=self._as_distance(relaxation.value), rows_used=relaxation.rows)
            run.counters.update(lp_rounds=1, lp_solves=relaxation.solves, pivots=relaxation.pivots)
            self._lift(relaxation.bound)

    def solve(self, searched: bool) -> None:
        """Step 2: the MILP, from the best solution known."""
        run, sites = self._run, self._ranked.sites()

        def watch(values: Floats | None, bound: float) -> bool:
            if values is not None:
                centers = sites[values[: len(sites)] > 0.5]
                if len(centers) <= self._problem.free:
                    self._offer(centers)
            # Only the final status may say that the model is infeasible.
            if bound <= self._ranked.top:
                self._lift(bound - _MILP_TOLERANCE)
            return not self.is_open

        with self._program("milp") as (program, record):
            start = program.native.solution(run.centers)
            highs = program.load(NO_HEURISTICS if searched and start is not None else None)
            if start is not None:
                highs.start_from(start)
            answer = highs.solve(run.control, watch)
            record.update(value=self._as_distance(answer.objective), nodes=answer.nodes)
            run.counters.update(milp_solves=1, nodes=answer.nodes, pivots=answer.pivots)
            watch(answer.values, min(answer.bound, answer.objective))
            if answer.verdict is Verdict.INFEASIBLE:
                self._lift(math.inf)
            elif answer.verdict is Verdict.UNFINISHED and self.is_open:
                raise _native.Stopped

    @contextmanager
    def _program(self, kind: str) -> Iterator[tuple[Program, dict[str, Any]]]:
        """The model as it stands, and its entry in `Stats.models`."""
        run, ranked, start = self._run, self._ranked, self._run.seconds
        program = Program(
            self._name, ranked, self._problem.free, ranking.ranks(ranked), run.control
        )
        record = {
            "kind": kind,
            "formulation": self._name,
            "lb": self._lower,
            "ub": ranked.level(ranked.top - ranked.capped),
            "clients": ranked.shape[0],
            "sites": ranked.shape[1],
            "levels": ranked.top + 1,
            "variables": program.size.variables,
            "constraints": program.size.constraints,
            "nonzeros": program.size.nonzeros,
            "value": None,
        }
        run.models.append(record)
        try:
            yield program, record
        finally:
            record.update(lower_bound=run.bound, seconds=run.seconds - start)

    def _as_distance(self, rank: float) -> float | None:
        if rank == math.inf:
            return None
        ranked = self._ranked
        upper = ranked.level(ranked.top - ranked.capped)
        return ranking.interpolate(ranking.distances(ranked, upper), rank)
