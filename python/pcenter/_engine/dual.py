"""The dual search, which raises the bound, so that a run that is cut short has one to report.

Both its activities aim a stride above the bound, as a share of the gap. The stride grows with a
refutation and shrinks with a miss.
"""

from __future__ import annotations

import math

from .._parameters import PARAMETERS
from .._runtime.run import Run
from .._stats import relative_gap
from .primal import PrimalSearch
from .rows import RowGeneration
from .schedule import Activity
from .variant import Outcome, Subproblem


class LpSearch(Activity):
    """Refutes radii by the LP of the variant's relaxation."""

    def __init__(self, rows: RowGeneration, primal: PrimalSearch) -> None:
        super().__init__(rows.run)
        self._rows, self._primal = rows, primal
        self._stride = PARAMETERS.first_dual_stride
        self._misses = self._misses_in_a_row = 0
        self.is_overtaken = False
        """Whether a tree that will end soon is about to give a better bound."""

    @property
    def weight(self) -> float:
        run = self._run
        if self._seeks_first_bound:
            return PARAMETERS.first_bound_weight * (run.work > PARAMETERS.first_bound_delay)
        if self.is_overtaken:
            return 0
        weight = PARAMETERS.gaining_lp_weight if self.is_gaining else PARAMETERS.lp_weight
        # The LP gains little in a narrow gap, however much that is of the gap.
        gap = min(relative_gap(run.radius, run.lower_bound), PARAMETERS.widest_gap)
        width = gap / PARAMETERS.usual_gap
        weight /= 1 + self._misses_in_a_row / PARAMETERS.idle_lp_turns
        return weight * width * _urgency(run, self._primal)

    @property
    def has_stalled(self) -> bool:
        return not self.is_gaining or self._misses_in_a_row >= PARAMETERS.idle_lp_turns

    @property
    def _seeks_first_bound(self) -> bool:
        """It gives up in the end, since the optimum may be 0."""
        run = self._run
        has_tries = self._misses < PARAMETERS.first_bound_tries
        return run.lower_bound == 0 and run.radius < math.inf and has_tries

    def step(self) -> None:
        rows, run, stride = self._rows, self._run, self._stride
        radius = _aim(run, stride)
        if rows.variant.hint:
            radius = min(radius, max(rows.variant.hint, _aim(run, stride / 4)))
        subproblem = rows.ask(radius, for_bound=True)
        outcome = rows.settle(subproblem, subproblem.bound(PARAMETERS.dual_turn * subproblem.unit))
        if outcome is Outcome.REFUTED:
            self._stride, self._misses_in_a_row = _longer(stride), 0
        elif outcome is Outcome.OPEN:
            self._misses += 1
            self._misses_in_a_row += 1
            least = 0 if self._seeks_first_bound else PARAMETERS.least_dual_stride
            self._stride = max(stride / 2, least)


class BranchingSearch(Activity):
    """Refutes radii by the exact prover, once the LP has stalled or trees have forecasts."""

    def __init__(self, rows: RowGeneration, primal: PrimalSearch, lp: LpSearch) -> None:
        super().__init__(rows.run)
        self._rows, self._primal, self._lp = rows, primal, lp
        self._stride = PARAMETERS.first_branching_stride
        self._is_hopeless = self._has_forecasts = False
        self.begun: Subproblem | None = None
        """A subproblem whose tree is worth finishing."""
        self._spent = 0.0
        """On that tree."""
        self._given_up = 0.0
        """The radius of the last tree that made way for a smaller one."""

    def resume(self, begun: Subproblem) -> None:
        """At the least stride, a tree is never given up for a smaller radius."""
        self.begun, self._stride = begun, PARAMETERS.least_dual_stride
        self._has_forecasts = begun.forecast is not None

    @property
    def weight(self) -> float:
        if self._goes_by_forecasts:
            weight = PARAMETERS.foreseen_branching_weight
        elif self._lp.has_stalled:
            weight = PARAMETERS.branching_weight
        else:
            return 0
        if self._is_hopeless:
            weight = PARAMETERS.hopeless_weight
        return weight * _urgency(self._run, self._primal)

    @property
    def _goes_by_forecasts(self) -> bool:
        """Whether trees have them, and the last question's does not show a proof to be near."""
        promise = self._primal.foreseen_promise
        return self._has_forecasts if promise is None else promise < PARAMETERS.promise_to_finish

    def step(self) -> None:
        rows, run = self._rows, self._run
        subproblem = begun = self.begun
        if subproblem is None or subproblem.is_outdated or subproblem.radius < run.lower_bound:
            subproblem = self.begun = self._ask()
            self._spent = 0.0
        work = max(PARAMETERS.dual_turn * subproblem.unit, PARAMETERS.dual_turn_share * run.work)
        outcome, before = Outcome.OPEN, run.work
        if subproblem is not begun:
            outcome = rows.settle(subproblem, subproblem.bound(work))
        if outcome is Outcome.OPEN and subproblem.promise and subproblem.can_branch:
            outcome = rows.settle(subproblem, subproblem.prove(work / run.control.threads))

        self._spent += run.work - before
        self._has_forecasts |= subproblem.forecast is not None
        can_aim_lower = self._stride > PARAMETERS.least_dual_stride
        self._is_hopeless, self.begun = False, None
        if outcome is not Outcome.OPEN:
            self._stride = _longer(self._stride)
            if self._spent > PARAMETERS.telling_tree * subproblem.unit and self._has_forecasts:
                self._stride = self._stride_from(subproblem.radius, self._spent)
        elif self._is_worth_finishing(subproblem, can_aim_lower):
            self.begun = subproblem
        elif not can_aim_lower:
            self._is_hopeless = True
            self.begun = None if subproblem.forecast is None else subproblem
        elif subproblem.forecast is None:
            self._stride /= 2
        else:
            self._given_up = subproblem.radius
            stride = self._stride_from(subproblem.radius, self._spent + subproblem.forecast)
            self._stride = min(stride, PARAMETERS.least_retreat * self._stride)
        is_on_course = self.begun is not None and not self._is_hopeless
        self._lp.is_overtaken = is_on_course and subproblem.forecast is not None

    def _ask(self) -> Subproblem:
        """Where distances are few, a smaller radius may be the very question that was given up."""
        if not self._has_forecasts and (last := self._primal.last) and last.forecast is not None:
            self._stride = max(self._stride, self._stride_from(last.radius, last.forecast))
        while True:
            subproblem = self._rows.ask(_aim(self._run, self._stride))
            is_same = subproblem.radius < self._given_up < subproblem.next_radius()
            if not is_same or self._stride <= PARAMETERS.least_dual_stride:
                return subproblem
            self._stride *= PARAMETERS.least_retreat

    def _stride_from(self, radius: float, work: float) -> float:
        """For a tree that will end soon, given that the one at `radius` takes so much `work`."""
        run = self._run
        affordable = PARAMETERS.aimed_share * run.horizon(PARAMETERS.bound_horizon)
        exponent = PARAMETERS.tree_exponent * max(self._rows.variant.p, 1)
        aim = radius * (affordable / max(work, 1)) ** (1 / exponent)
        if not run.lower_bound < aim < math.inf or run.closed:
            return PARAMETERS.least_dual_stride
        stride = (aim - run.lower_bound) / (run.radius - run.lower_bound)
        return min(max(stride, PARAMETERS.least_dual_stride), PARAMETERS.most_foreseen_stride)

    def _is_worth_finishing(self, subproblem: Subproblem, can_aim_lower: bool) -> bool:
        if (forecast := subproblem.forecast) is not None:
            factor = PARAMETERS.bound_horizon if can_aim_lower else PARAMETERS.proof_horizon
            horizon = PARAMETERS.bound_share * self._run.horizon(factor)
            return forecast <= max(horizon, self._spent)
        least_promise = PARAMETERS.promise_to_finish if can_aim_lower else 0
        return subproblem.promise > least_promise and subproblem.can_branch


def _urgency(run: Run, primal: PrimalSearch) -> float:
    """From 0 to 1: a bound matters little to a run that is short, or about to end in a proof."""
    is_open = run.lower_bound <= (1 - PARAMETERS.closed_gap) * run.radius < math.inf
    if not is_open or run.work < PARAMETERS.dual_delay:
        return 0
    return max(1 - primal.promise, PARAMETERS.least_urgency)


def _aim(run: Run, stride: float) -> float:
    low, high = run.lower_bound, run.radius
    return min(low + stride * (high - low), math.nextafter(high, 0))


def _longer(stride: float) -> float:
    return min(PARAMETERS.stride_growth * stride, PARAMETERS.most_dual_stride)
