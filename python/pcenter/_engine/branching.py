"""The half of the dual search that refutes radii by trees."""

from __future__ import annotations

import math

from .dual import LpSearch
from .primal import PrimalSearch
from .rows import RowGeneration
from .schedule import Activity
from .strides import DualTuning, aimed_radius, bound_priority, longer
from .trees import TreeTuning
from .variant import Outcome, Subproblem


class BranchingTuning:
    weight: float = 0.6
    """The weight of the branching search once the LP has stalled."""
    foreseen_weight: float = 8
    """Its weight once trees have forecasts, unless a whole proof is near."""
    hopeless_weight: float = 0.05
    """Its weight when even the shortest stride has no chance."""
    turn_share: float = 1 / 25
    """In a long run a turn is this share of all work so far."""
    first_stride: float = 0.15
    """The share of the gap by which a tree first aims above the bound."""
    chance_to_finish: float = 0.4
    """With less chance than this, a tree makes way for one at a smaller radius."""
    bound_horizon: float = 3
    """A tree for a bound is planned within this many times the work so far."""
    bound_share: float = 0.85
    """A tree that is forecast to take more than this share of that horizon is given up."""
    aimed_share: float = 0.27
    """The next radius is one whose tree should take this share of that horizon."""
    tree_exponent: float = 6.5
    """A tree grows as the radius to the power of this times p: in the plane the centers needed go
    with the radius to the power -2, and each that the LP falls short is a factor of about 30."""
    telling_tree: float = 1000
    """A tree that ended within so many units tells little about larger ones."""
    most_foreseen_stride: float = 0.8
    """The longest stride that a forecast leads to."""
    least_retreat: float = 0.8
    """A tree that is given up shortens the stride by at least this factor."""


class BranchingSearch(Activity):
    """Refutes radii by the exact prover, once the LP has stalled or trees have forecasts."""

    def __init__(self, rows: RowGeneration, primal: PrimalSearch, lp: LpSearch) -> None:
        super().__init__(rows.run)
        self._rows, self._primal, self._lp = rows, primal, lp
        self._stride = BranchingTuning.first_stride
        self._is_hopeless = self._has_forecasts = False
        self.begun: Subproblem | None = None
        """A subproblem whose tree is worth finishing."""
        self._spent = 0.0
        """On that tree."""
        self._given_up = 0.0
        """The radius of the last tree that made way for a smaller one."""

    def resume(self, begun: Subproblem) -> None:
        """At the least stride, a tree is never given up for a smaller radius."""
        self.begun, self._stride = begun, DualTuning.least_stride
        self._has_forecasts = begun.forecast is not None

    @property
    def weight(self) -> float:
        if self._goes_by_forecasts:
            weight = BranchingTuning.foreseen_weight
        elif self._lp.has_stalled:
            weight = BranchingTuning.weight
        else:
            return 0
        if self._is_hopeless:
            weight = BranchingTuning.hopeless_weight
        return weight * bound_priority(self._run, self._primal)

    @property
    def _goes_by_forecasts(self) -> bool:
        """Whether trees have them, and the last question's does not show a proof to be near."""
        proof_chance = self._primal.foreseen_chance
        return (
            self._has_forecasts
            if proof_chance is None
            else proof_chance < BranchingTuning.chance_to_finish
        )

    def step(self) -> None:
        rows, run = self._rows, self._run
        subproblem = begun = self.begun
        if subproblem is None or subproblem.is_outdated or subproblem.radius < run.bound:
            subproblem = self.begun = self._ask()
            self._spent = 0.0
        work = max(DualTuning.dual_turn * subproblem.unit, BranchingTuning.turn_share * run.work)
        outcome, before = Outcome.OPEN, run.work
        if subproblem is not begun:
            outcome = rows.settle(subproblem, subproblem.bound(work))
        if outcome is Outcome.OPEN and subproblem.proof_chance and subproblem.can_branch:
            outcome = rows.settle(subproblem, subproblem.prove(work / run.control.threads))

        self._spent += run.work - before
        self._has_forecasts |= subproblem.forecast is not None
        can_aim_lower = self._stride > DualTuning.least_stride
        self._is_hopeless, self.begun = False, None
        if outcome is not Outcome.OPEN:
            self._stride = longer(self._stride)
            if self._spent > BranchingTuning.telling_tree * subproblem.unit and self._has_forecasts:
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
            self._stride = min(stride, BranchingTuning.least_retreat * self._stride)
        is_on_course = self.begun is not None and not self._is_hopeless
        self._lp.is_overtaken = is_on_course and subproblem.forecast is not None

    def _ask(self) -> Subproblem:
        """Where distances are few, a smaller radius may be the very question that was given up."""
        if not self._has_forecasts and (last := self._primal.last) and last.forecast is not None:
            self._stride = max(self._stride, self._stride_from(last.radius, last.forecast))
        while True:
            subproblem = self._rows.ask(aimed_radius(self._run, self._stride))
            is_same = subproblem.radius < self._given_up < subproblem.next_radius()
            if not is_same or self._stride <= DualTuning.least_stride:
                return subproblem
            self._stride *= BranchingTuning.least_retreat

    def _stride_from(self, radius: float, work: float) -> float:
        """For a tree that will end soon, given that the one at `radius` takes so much `work`."""
        run = self._run
        affordable = BranchingTuning.aimed_share * run.horizon(BranchingTuning.bound_horizon)
        exponent = BranchingTuning.tree_exponent * max(self._rows.variant.p, 1)
        aim = radius * (affordable / max(work, 1)) ** (1 / exponent)
        if not run.bound < aim < math.inf or run.closed:
            return DualTuning.least_stride
        stride = (aim - run.bound) / (run.value - run.bound)
        return min(max(stride, DualTuning.least_stride), BranchingTuning.most_foreseen_stride)

    def _is_worth_finishing(self, subproblem: Subproblem, can_aim_lower: bool) -> bool:
        if (forecast := subproblem.forecast) is not None:
            factor = BranchingTuning.bound_horizon if can_aim_lower else TreeTuning.proof_horizon
            horizon = BranchingTuning.bound_share * self._run.horizon(factor)
            return forecast <= max(horizon, self._spent)
        least_chance = BranchingTuning.chance_to_finish if can_aim_lower else 0
        return subproblem.proof_chance > least_chance and subproblem.can_branch
