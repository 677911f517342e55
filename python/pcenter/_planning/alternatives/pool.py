"""The plans found within the radius limit, and the one way to ask for another."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ... import _engine, _native
from ..._base.errors import PCenterError
from ..._base.types import NO_SITES, Floats, Positions
from ..._engine import Outcome
from ..._model.problem import SAMPLED_CLIENTS, Problem
from ..._runtime.run import Run
from ..._runtime.work import steps
from ..._search.method import Method


class PoolTuning:
    """A *solve* is the work that the best radius took."""

    least_solve: float = 1e6
    """The fewest steps that a solve counts as."""
    most_solve: float = 5e9
    """The most steps that a solve counts as."""
    attempt: float = 0.5
    """Solves for a question that may stay open."""
    pair_work: float = 10
    """Steps to list a pair of a client and a site within the limit. All may take a solve."""
    few_pairs: float = 1e6
    """So many pairs are always listed."""
    most_pairs: float = 3e7
    """More pairs are never listed."""
    patience: float = 0.1
    """Solves without a gain, after which the swaps end."""
    patience_per_swap: float = 200
    """The most steps of patience for each pair of a center and a site."""
    patience_share: float = 0.05
    """The most patience as a share of a time limit, divided among the plans or the sites."""


def widened(radius: float, within: float) -> float:
    """``(1 + within) * radius`` of the decimals that they print as: 15% over 100 is 115."""
    if radius == math.inf:
        return radius
    product = (1 + Fraction(repr(within))) * Fraction(repr(radius))
    return float(product) if product < sys.float_info.max else sys.float_info.max


@dataclass(eq=False)
class Plan:
    centers: Positions
    """Ascending, without the fixed sites, and exactly as many as may open."""
    radius: float
    assignment: Positions | None = None


class Pool:
    """Distinct plans within `limit`, which falls if one of them beats the best.

    It is never below the true limit, since the best radius is never below the optimum. So what is
    refuted at the limit stays refuted.
    """

    def __init__(self, problem: Problem, how: Method, within: float) -> None:
        self.problem, self.within, self._how = problem, within, how
        self.rng = np.random.default_rng(how.seed)
        self.num_sites = problem.instance.shape[1]
        self.best, self.limit, self.lower_bound = Plan(NO_SITES, math.inf), math.inf, 0.0
        self._plans: dict[bytes, Plan] = {}
        self.is_essential = np.zeros(self.num_sites, bool)
        """Proven, of the sites that are not fixed."""
        self.witnesses = NO_SITES
        self._has_swaps: bool | None = None
        self._exchange: _native.Exchange | None = None
        self.solve_work = PoolTuning.least_solve
        self.most_patience = math.inf

    @property
    def plans(self) -> list[Plan]:
        return list(self._plans.values())

    def __len__(self) -> int:
        return len(self._plans)

    @property
    def proven_limit(self) -> float:
        """A plan within this is within the true limit too, whatever the optimum is."""
        return widened(self.lower_bound, self.within)

    def add(self, plan: Plan) -> Plan:
        """Keep a plan, unless its centers are known with as good a radius."""
        if plan.radius > self.limit or len(plan.centers) != self.problem.free:
            raise PCenterError("internal error: a plan exceeds the limit, or lacks centers")
        known = self._plans.get(key := plan.centers.tobytes())
        if known is not None and known.radius <= plan.radius:
            return known
        self._plans[key] = plan
        if plan.radius < self.best.radius or len(self) == 1:
            self.best, self.limit = plan, widened(plan.radius, self.within)
            self._exchange = None
            self._plans = {key: one for key, one in self._plans.items() if one.radius <= self.limit}
        return plan

    def common(self, radius: float) -> Positions:
        """The usable sites, not proven essential, that no plan within `radius` goes without."""
        found = [plan.centers for plan in self._plans.values() if plan.radius <= radius < math.inf]
        sites = found[0] if found else self.problem.usable()
        counts = np.bincount(np.concatenate([NO_SITES, *found]), minlength=self.num_sites)
        return sites.compress((counts[sites] == len(found)) & ~self.is_essential[sites])

    def overlaps(self, plan: Plan, others: list[Plan]) -> Positions:
        """How many centers it shares with each of `others`."""
        is_open = np.zeros(self.num_sites, bool)
        is_open[plan.centers] = True
        return np.asarray(is_open[np.array([other.centers for other in others])].sum(axis=1))

    def ask(
        self,
        run: Run,
        forbidden: Positions,
        work: float,
        *,
        fixed: Positions = NO_SITES,
        start: Positions | None = None,
        radius: float = math.inf,
    ) -> Plan | Outcome:
        """A plan within the limit and `radius` that also keeps to these sites. Without one, that
        is REFUTED, or OPEN after about `work` steps. It notes a site that this proves essential."""
        run.control.check()
        base = self.problem
        if self.num_sites - len(base.conditions.forbidden) - len(forbidden) < base.free + len(
            base.fixed
        ):
            # The problem would make do with fewer centers, and that is no plan.
            return Outcome.REFUTED
        is_about_one_site = len(forbidden) == 1 and not len(fixed) and radius >= self.limit
        # Every plan within the limit has the essential sites, so fixing them loses none.
        fixed = np.union1d(fixed, np.flatnonzero(self.is_essential))
        problem = base.with_sites(fixed, forbidden, run.control)
        is_usable = np.ones(self.num_sites, bool)
        is_usable[fixed] = is_usable[forbidden] = False
        start = self.best.centers if start is None else start
        aside = run.aside()
        aside.witnesses, aside.seed = self.witnesses, self._seed()
        variant = self._how.variant(problem, aside, start[is_usable[start]][: problem.free])
        outcome = _engine.decide(variant, aside, min(radius, self.limit), work)
        self.witnesses = aside.witnesses
        if outcome is Outcome.REFUTED and is_about_one_site:
            self.is_essential[forbidden] = True
        if outcome is not Outcome.REACHED:
            return outcome
        centers = problem.with_spare_centers(variant.centers, run.control)
        centers = np.sort(np.concatenate([centers, fixed]))
        if aside.assignment is not None:
            # The variant has checked its plan.
            return self.add(Plan(centers, aside.value, aside.assignment))
        return self._add_cover(centers, run)

    def _add_cover(self, centers: Positions, run: Run) -> Plan:
        known = self._plans.get(centers.tobytes())
        return known or self.add(Plan(centers, self.problem.radius(centers, run.control)))

    def has_swaps(self, run: Run) -> bool:
        """Whether a cover is a plan, and the cover matrix of all clients and sites is small."""
        if self._has_swaps is None:
            problem = self.problem
            self._has_swaps = problem.capacities is None and self._are_few(problem.usable(), run)
        return self._has_swaps

    def _exchange_from(self, start: Plan, run: Run) -> _native.Exchange | None:
        if start.radius > self.limit or not self.has_swaps(run):
            return None
        if self._exchange is None:
            native, sites, control = self.problem.native, self.problem.usable(), run.control
            clients = np.arange(self.problem.instance.shape[0])
            if self.problem.conditions.outliers:
                # Any cover of the clients that `start` serves is a plan, but not the reverse.
                clients = clients[native.trips(start.centers, control)[1] <= self.limit]
                return _native.Exchange(native, clients, sites, self.limit, control)
            self._exchange = _native.Exchange(native, clients, sites, self.limit, control)
            # It has every usable site, so a row that needs one of them needs it in any plan.
            self.is_essential[self._exchange.forced()] = True
        return self._exchange

    def _are_few(self, sites: Positions, run: Run) -> bool:
        """Whether the pairs of a client and a site within the limit are."""
        most = max(PoolTuning.few_pairs, self.solve_work / PoolTuning.pair_work)
        most, num_clients = min(most, PoolTuning.most_pairs), self.problem.instance.shape[0]
        if num_clients * len(sites) <= most:
            return True
        sample = self.rng.integers(num_clients, size=SAMPLED_CLIENTS)
        native, ones = self.problem.native, np.ones(len(sites))
        reached = native.fractional_cover(sample, sites, ones, self.limit, run.control)
        # Those are shares of what each client needs.
        needs = (
            1
            if self.problem.conditions.backup is None
            else 1 + self.problem.conditions.backup[sample]
        )
        return bool(num_clients * np.mean(needs * reached) <= most)

    def swap(self, run: Run, start: Plan, others: list[Positions], costs: Floats) -> Plan:
        """Swaps from `start` toward few sites of each of `others`, and then a low cost."""
        if (exchange := self._exchange_from(start, run)) is None:
            return start
        with run.phase("swaps"):
            patience = self._patience(PoolTuning.patience)
            cover = exchange.depart(
                start.centers, others, costs, patience, self._seed(), run.control
            )
        return self._add_cover(cover, run)

    def swap_out(self, run: Run, start: Plan, sites: Positions, effort: float) -> None:
        """Add plans that go without some of `sites`, if swaps find any."""
        if not len(sites) or (exchange := self._exchange_from(start, run)) is None:
            return
        with run.phase("swaps"):
            patience = self._patience(effort, len(sites))
            covers = exchange.go_without(start.centers, sites, patience, self._seed(), run.control)
        for cover in covers:
            run.control.check()
            if (radius := self.problem.radius(cover, run.control)) <= self.limit:
                self.add(Plan(cover, radius))

    def _patience(self, solves: float, searches: int = 1) -> int:
        small = PoolTuning.patience_per_swap * self.problem.free * self.num_sites
        return steps(min(solves * self.solve_work, self.most_patience / searches, small))

    def _seed(self) -> int:
        return int(self.rng.integers(2**63))
