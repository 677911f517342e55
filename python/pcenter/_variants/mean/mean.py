"""The least mean distance among the solutions of one radius: local search, a bound, and a MILP."""

from __future__ import annotations

import math

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._model.problem import Problem
from ..._parameters import PARAMETERS
from ..._runtime.highs import Columns, Highs, Rows, Verdict
from ..._runtime.run import Run, steps
from ..._search.outcome import describe
from ..outliers.budget import MILP_OPTIONS, one_row, solve_within

_SCALE = 1e6
"""The current mean in the MILP's objective, far above HiGHS's absolute tolerances."""
_TOLERANCE = 1e-9
"""A mean that can fall by no more than this share of itself is the least."""
_LEAST_RATIO = 0.5
"""Of the mean that a model certifies to the mean that it was scaled by."""
_MOST_COST = 1e15
_STEPS_PER_SECOND = 1e9
_TINY = 1e-200
"""Above this, products in the native bound lose nothing that matters by underflow."""
_LEAST_SHARE = 1e-99
"""The native bound cuts trips off at 1e100 times the mean. With a smaller share of the demand, such
a trip would not rule its choice out, and a worse choice could pass for the best."""


class TieBreak:
    """Replaces a run's centers by others of no larger radius and a smaller mean."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.native = _native.Ties(problem.native, problem.allowance)
        demand = np.ones(problem.instance.shape[0]) if problem.demand is None else problem.demand
        self.demand = demand / demand.sum()
        self.least_served = 1.0
        """The share of the demand that every choice serves. Tolerances are relative to it."""
        if problem.outliers:
            rest = math.fsum([*demand.tolist(), -problem.outliers])
            self.least_served = max(rest, demand[demand > 0].min()) / demand.sum()
        self.mean = math.inf
        self.lower_bound = 0.0
        """No choice within the run's radius has a smaller mean."""
        self.exact = False
        self._end = run.work + PARAMETERS.tie_work
        """Without a time limit, the bound stops at this work."""

    def minimise_mean(self) -> None:
        problem, run = self.problem, self.run
        if run.radius == math.inf:
            return
        with run.phase("tie_break"):
            centers = problem.native.farthest_first(run.centers, problem.free, run.control)
            self._consider(np.concatenate([centers, problem.fixed]))
            if problem.free in (0, len(problem.usable())):
                self.exact = True
                return
            radius = math.inf
            # Only a radius that was not optimal can fall, and then the question is a new one.
            while run.radius < radius:
                radius = run.radius
                self._search(PARAMETERS.tie_first_pairs)
                if not self.lower_bound:
                    # The radius may go on falling until time is up, and a bound outlasts that.
                    radius = run.radius
                proven = run.radius == radius and self._prove(radius)
            self.exact = proven

    def _consider(self, sites: Positions) -> bool:
        """Keep these open sites, fixed ones included, if they are better."""
        sites = np.sort(sites)
        fields = describe(self.problem, sites, self.run.control)
        if (fields["radius"], fields["mean_distance"]) >= (self.run.radius, self.mean):
            return False
        self.sites, self.mean = sites, fields["mean_distance"]
        self.run.centers = np.setdiff1d(sites, self.problem.fixed)
        self.run.update_incumbent(self.run.centers, fields["radius"])
        return True

    def _search(self, pairs: int) -> None:
        run = self.run
        self._consider(
            self.native.lower_mean(
                self.sites, self.demand, run.radius, pairs, run.seed, run.control
            )
        )

    def _prove(self, radius: float) -> bool:
        """Whether the mean is shown to be the least, by the native bound or else by HiGHS."""
        problem, run = self.problem, self.run
        if self.mean == 0:
            return True
        bound = self._new_bound()
        if bound is not None and self._raise(bound, radius):
            return True
        run.control.check()
        if run.radius < radius:
            return False
        if problem.outliers or bound is None or not bound.nodes:
            self._search(PARAMETERS.tie_search_pairs)
        viable = problem.usable() if bound is None else bound.viable()
        # The MILP counts the clients within this radius. A choice of a smaller one counts fewer.
        is_conclusive = not problem.outliers or run.lower_bound == radius
        return self._solve_models(radius, np.union1d(viable, self.sites)) and is_conclusive

    def _new_bound(self) -> _native.MeanBound | None:
        """None if the mean or a share of the demand is too extreme to bound its rounding."""
        problem, run = self.problem, self.run
        demand = np.ones(len(self.demand)) if problem.demand is None else problem.demand
        if not _TINY < self.mean < math.inf or self.demand[demand > 0].min() < _LEAST_SHARE:
            return None
        # Rounded up by more than the sum can be off, or a decimal from its float.
        margin = 1 + (len(demand) + 8) * math.ulp(1)
        allowance = problem.outliers / demand.sum() * margin if problem.outliers else None
        return _native.MeanBound(
            problem.native,
            problem.fixed,
            run.centers,
            self.demand,
            allowance,
            run.radius,
            self.mean,
            PARAMETERS.tie_stored_pairs,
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
            left = self._end - run.work if seconds is None else seconds * _STEPS_PER_SECOND
            if left <= 0:
                break
            gap, nodes = self.mean - bound.lower_bound, bound.nodes
            work = min(max(PARAMETERS.tie_first_turn, run.work - start), left)
            can_go_on = bound.advance(steps(work), steps(left), run.control)
            run.counters["tie_nodes"] += bound.nodes - nodes
            self.lower_bound = max(self.lower_bound, bound.lower_bound)
            self._consider(np.concatenate([bound.centers(), self.problem.fixed]))
            if can_go_on and not (bound.is_exact or bound.nodes):
                # There is no tree to find better choices, and the next turn may outlast the time.
                self._search(PARAMETERS.tie_turn_pairs)
            if run.radius < radius:
                return False
            if bound.is_exact:
                return True
            has_gained = self.mean - bound.lower_bound < (1 - PARAMETERS.tie_least_gain) * gap
            stalls = 0 if has_gained else stalls + 1
        return False

    def _solve_models(self, radius: float, viable: Positions) -> bool:
        """Solve ever better models until one shows that the mean cannot fall.

        Outliers change the demand that the mean divides by. So each model asks whether the present
        mean can be beaten, and a better one is put to the next (Dinkelbach's method).
        """
        horizons = self.native.second_nearest(self.sites, self.run.control)
        while self.run.radius == radius:
            if self.mean == 0:
                return True
            mean = self.mean
            solved = self._solve(radius, horizons, viable)
            if solved is None:
                return False
            sites, bound = solved
            improved = self._consider(sites)
            # HiGHS's tolerances are relative to the mean that scaled the model, so its bound says
            # too little of a far smaller mean. That one gets a model of its own.
            ratio = self.mean / mean
            is_comparable = not improved if self.problem.outliers else ratio >= _LEAST_RATIO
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
        most_open = count if problem.outliers else None
        model = self.native.mean_model(
            problem.fixed, self.demand, horizons, radius, self.mean, most_open, run.control
        )
        if model is None:
            return None
        (start, index), value, floor, cost, offset = model
        with np.errstate(all="ignore"):
            cost = cost / self.mean / self.least_served * _SCALE
            offset = np.float64(offset) / self.mean / self.least_served * _SCALE
        if not problem.outliers:
            # Lower costs keep the bound valid, and one this high rules its variable out anyway.
            cost = np.minimum(cost, _SCALE**2)
        if not np.abs(cost).max() < _MOST_COST:
            return None
        lower, upper = np.zeros(len(cost)), np.ones(len(cost))
        lower[problem.fixed] = 1
        upper[:num_sites] = np.isin(np.arange(num_sites), viable)
        upper[num_sites : num_sites + num_clients] = bool(problem.outliers)
        highs = Highs(
            Columns(cost, lower, upper, np.arange(len(cost)) < num_sites + num_clients),
            Rows(start, index, value, floor, np.full(len(floor), np.inf)),
            {**MILP_OPTIONS, "mip_max_nodes": PARAMETERS.tie_nodes},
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
