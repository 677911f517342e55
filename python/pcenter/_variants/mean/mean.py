"""The least mean distance among the solutions of one radius: local search, a bound, and a MILP."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._model.problem import Problem
from ..._model.trips import Trips
from ..._runtime.highs import Columns, Highs, Rows, Verdict, one_row
from ..._runtime.objective import MEAN, Bounds
from ..._runtime.run import Run
from ..._runtime.work import Work, steps
from ..outliers.budget import MILP_OPTIONS, solve_within

_SCALE = 1e6
"""The current mean in the MILP's objective, far above HiGHS's absolute tolerances."""
_TOLERANCE = 1e-9
"""A mean that can fall by no more than this share of itself is the least."""
_LEAST_RATIO = 0.5
"""Of the mean that a model certifies to the mean that it was scaled by."""
_MOST_COST = 1e15
_TINY = 1e-200
"""Above this, products in the native bound lose nothing that matters by underflow."""
_LEAST_SHARE = 1e-99
"""The native bound cuts trips off at 1e100 times the mean. With a smaller share of the demand, such
a trip would not rule its choice out, and a worse choice could pass for the best."""


class MeanTuning:
    """A *pair* is a client and a site."""

    first_pairs: int = 1 << 23
    """Pairs that local search looks at before there is a bound, which finds better choices."""
    turn_pairs: int = 1 << 25
    """Pairs that local search looks at between two turns of a bound that has no tree."""
    last_pairs: int = 1 << 28
    """Pairs that local search looks at in the end, with outliers or without a tree."""
    stored_pairs: int = 12_000_000
    """The most pairs to store. Each takes 12 bytes, and as much again for each node."""
    first_turn: float = 1e8
    """Steps for the bound's first turn. Each later one gets as many as all before it."""
    work: float = 1e10
    """Steps for the bound when there is no time limit."""
    least_gain: float = 0.02
    """The bound has stalled when two turns in a row each close less of the gap than this."""
    milp_nodes: int = 2000
    """Nodes of HiGHS for the least mean."""


class TieBreak:
    """Replaces a run's centers by others of no larger radius and a smaller mean."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.native = _native.Ties(problem.native, problem.allowance)
        demand = problem.demand
        self.demand = demand / demand.sum()
        self.least_served = 1.0
        """The share of the demand that every choice serves. Tolerances are relative to it."""
        if problem.conditions.outliers:
            rest = math.fsum([*demand.tolist(), -problem.conditions.outliers])
            self.least_served = max(rest, demand[demand > 0].min()) / demand.sum()
        self.mean = Bounds(MEAN)
        """Among the choices within the run's radius."""
        self._end = run.work + MeanTuning.work
        """Without a time limit, the bound stops at this work."""

    def minimise_mean(self) -> None:
        problem, run = self.problem, self.run
        if run.value == math.inf:
            return
        with run.phase("tie_break"):
            centers = problem.with_spare_centers(run.centers, run.control)
            self._consider(np.concatenate([centers, problem.fixed]))
            if problem.free in (0, len(problem.usable())):
                self.mean.tighten(self.mean.value)
                return
            radius = math.inf
            # Only a radius that was not optimal can fall, and then the question is a new one.
            while run.value < radius:
                radius = run.value
                self._search(MeanTuning.first_pairs)
                if not self.mean.bound:
                    # The radius may go on falling until time is up, and a bound outlasts that.
                    radius = run.value
                proven = run.value == radius and self._prove(radius)
            if proven:
                self.mean.tighten(self.mean.value)

    def _consider(self, sites: Positions) -> bool:
        """Keep these open sites, fixed ones included, if they are better."""
        sites = np.sort(sites)
        trips = Trips(self.problem, sites, self.run.control)
        if (trips.radius, trips.mean) >= (self.run.value, self.mean.value):
            return False
        # The radius comes first, so the mean may rise.
        self.sites, self.mean.value = sites, trips.mean
        self.run.centers = np.setdiff1d(sites, self.problem.fixed)
        self.run.update_incumbent(self.run.centers, trips.radius)
        return True

    def _search(self, pairs: int) -> None:
        run = self.run
        self._consider(
            self.native.lower_mean(self.sites, self.demand, run.value, pairs, run.seed, run.control)
        )

    def _prove(self, radius: float) -> bool:
        """Whether the mean is shown to be the least, by the native bound or else by HiGHS."""
        problem, run = self.problem, self.run
        if self.mean.value == 0:
            return True
        bound = self._new_bound()
        if bound is not None and self._raise(bound, radius):
            return True
        run.control.check()
        if run.value < radius:
            return False
        if problem.conditions.outliers or bound is None or not bound.nodes:
            self._search(MeanTuning.last_pairs)
        viable = problem.usable() if bound is None else bound.viable()
        # The MILP counts the clients within this radius. A choice of a smaller one counts fewer.
        is_conclusive = not problem.conditions.outliers or run.bound == radius
        return self._solve_models(radius, np.union1d(viable, self.sites)) and is_conclusive

    def _new_bound(self) -> _native.MeanBound | None:
        """None if the mean or a share of the demand is too extreme to bound its rounding."""
        problem, run = self.problem, self.run
        demand = problem.demand
        if not _TINY < self.mean.value < math.inf or self.demand[demand > 0].min() < _LEAST_SHARE:
            return None
        # Rounded up by more than the sum can be off, or a decimal from its float.
        margin = 1 + (len(demand) + 8) * math.ulp(1)
        allowance = (
            problem.conditions.outliers / demand.sum() * margin
            if problem.conditions.outliers
            else None
        )
        return _native.MeanBound(
            problem.native,
            problem.fixed,
            run.centers,
            self.demand,
            allowance,
            run.value,
            self.mean.value,
            MeanTuning.stored_pairs,
            run.seed,
            run.control,
        )

    def _raise(self, bound: _native.MeanBound, radius: float) -> bool:
        """Give the bound ever longer turns while it gains. True if it meets the mean."""
        run, start = self.run, self.run.work
        can_go_on, stalls = True, 0
        while can_go_on and stalls < 2:
            run.control.check()
            seconds = run.control.remaining
            left = self._end - run.work if seconds is None else seconds * Work.per_second
            if left <= 0:
                break
            gap, nodes = self.mean.value - bound.lower_bound, bound.nodes
            work = min(max(MeanTuning.first_turn, run.work - start), left)
            can_go_on = bound.advance(steps(work), steps(left), run.control)
            run.counters["tie_nodes"] += bound.nodes - nodes
            self.mean.tighten(bound.lower_bound)
            self._consider(np.concatenate([bound.centers(), self.problem.fixed]))
            if can_go_on and not (bound.is_exact or bound.nodes):
                # There is no tree to find better choices, and the next turn may outlast the time.
                self._search(MeanTuning.turn_pairs)
            if run.value < radius:
                return False
            if bound.is_exact:
                return True
            has_gained = self.mean.value - bound.lower_bound < (1 - MeanTuning.least_gain) * gap
            stalls = 0 if has_gained else stalls + 1
        return False

    def _solve_models(self, radius: float, viable: Positions) -> bool:
        """Solve ever better models until one shows that the mean cannot fall.

        Outliers change the demand that the mean divides by. So each model asks whether the present
        mean can be beaten, and a better one is put to the next (Dinkelbach's method).
        """
        horizons = self.native.second_nearest(self.sites, self.run.control)
        while self.run.value == radius:
            if self.mean.value == 0:
                return True
            mean = self.mean.value
            solved = self._solve(radius, horizons, viable)
            if solved is None:
                return False
            sites, bound = solved
            improved = self._consider(sites)
            # HiGHS's tolerances are relative to the mean that scaled the model, so its bound says
            # too little of a far smaller mean. That one gets a model of its own.
            ratio = self.mean.value / mean
            is_comparable = (
                not improved if self.problem.conditions.outliers else ratio >= _LEAST_RATIO
            )
            if is_comparable and 1 + bound >= ratio * (1 - _TOLERANCE):
                return True
            wider = np.maximum(horizons, self.native.second_nearest(sites, self.run.control))
            if bound == -math.inf or (not improved and (wider == horizons).all()):
                return False
            horizons = wider
        return False

    def _solve(
        self, radius: float, horizons: Floats, viable: Positions
    ) -> tuple[Positions, float] | None:
        """The model's best sites, and a bound on the mean's relative change; or None."""
        problem, run = self.problem, self.run
        num_clients, num_sites = problem.instance.shape
        count = len(self.sites)
        most_open = count if problem.conditions.outliers else None
        model = self.native.mean_model(
            problem.fixed, self.demand, horizons, radius, self.mean.value, most_open, run.control
        )
        if model is None:
            return None
        (start, index), value, floor, cost, offset = model
        with np.errstate(all="ignore"):
            cost = cost / self.mean.value / self.least_served * _SCALE
            offset = np.float64(offset) / self.mean.value / self.least_served * _SCALE
        if not problem.conditions.outliers:
            # Lower costs keep the bound valid, and one this high rules its variable out anyway.
            cost = np.minimum(cost, _SCALE**2)
        if not np.abs(cost).max() < _MOST_COST:
            return None
        lower, upper = np.zeros(len(cost)), np.ones(len(cost))
        lower[problem.fixed] = 1
        upper[:num_sites] = np.isin(np.arange(num_sites), viable)
        upper[num_sites : num_sites + num_clients] = bool(problem.conditions.outliers)
        highs = Highs(
            Columns(cost, lower, upper, np.arange(len(cost)) < num_sites + num_clients),
            Rows(start, index, value, floor, np.full(len(floor), np.inf)),
            {**MILP_OPTIONS, "mip_max_nodes": MeanTuning.milp_nodes},
            offset,
        )
        highs.add_rows(one_row(np.arange(num_sites), count, count))

        def chosen(values: Floats) -> Positions:
            return np.flatnonzero(values[:num_sites] > 0.5)

        def left_out(values: Floats) -> Positions:
            return np.flatnonzero(problem.native.trips(chosen(values), run.control)[1] > radius)

        present = np.isin(np.arange(num_sites), self.sites).astype(np.float64)
        answer = solve_within(highs, problem.allowance, num_sites, left_out, run, present)
        outcome = answer.verdict.name.lower()
        run.models.append(
            {"rows": len(floor), "columns": len(cost), "nonzeros": len(index), "outcome": outcome}
        )
        if answer.values is None:
            return None
        finished = answer.verdict is Verdict.OPTIMAL
        return chosen(answer.values), answer.bound / _SCALE if finished else -math.inf
