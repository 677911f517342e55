"""The half of the dual search that refutes radii by LPs."""

from __future__ import annotations

import math

from .._stats import relative_gap
from .primal import PrimalSearch
from .rows import RowGeneration
from .schedule import Activity
from .strides import DualTuning, aimed_radius, bound_priority, longer
from .variant import Outcome


class LpTuning:
    weight: float = 0.15
    """The weight of the LP search while it does not gain."""
    gaining_weight: float = 1.5
    """The weight of the LP search while it gains."""
    first_bound_weight: float = 10
    """The weight of the LP search while the bound is 0."""
    first_bound_delay: float = 2e7
    """Steps before the first bound is sought."""
    first_bound_tries: int = 12
    """Misses after which the optimum may be 0, and a first bound is no longer sought."""
    first_stride: float = 0.4
    """The share of the gap by which the LP first aims above the bound."""
    idle_turns: int = 6
    """After this many misses in a row the LP has half its weight, and branching starts."""
    usual_gap: float = 0.06
    """The LP's weights are for this gap, and grow in proportion to the gap."""
    widest_gap: float = 0.18
    """Beyond this gap the LP's weights grow no more."""


class LpSearch(Activity):
    """Refutes radii by the LP of the variant's relaxation."""

    def __init__(self, rows: RowGeneration, primal: PrimalSearch) -> None:
        super().__init__(rows.run)
        self._rows, self._primal = rows, primal
        self._stride = LpTuning.first_stride
        self._misses = self._misses_in_a_row = 0
        self.is_overtaken = False
        """Whether a tree that will end soon is about to give a better bound."""

    @property
    def weight(self) -> float:
        run = self._run
        if self._seeks_first_bound:
            return LpTuning.first_bound_weight * (run.work > LpTuning.first_bound_delay)
        if self.is_overtaken:
            return 0
        weight = LpTuning.gaining_weight if self.is_gaining else LpTuning.weight
        # The LP gains little in a narrow gap, however much that is of the gap.
        gap = min(relative_gap(run.value, run.bound), LpTuning.widest_gap)
        width = gap / LpTuning.usual_gap
        weight /= 1 + self._misses_in_a_row / LpTuning.idle_turns
        return weight * width * bound_priority(run, self._primal)

    @property
    def has_stalled(self) -> bool:
        return not self.is_gaining or self._misses_in_a_row >= LpTuning.idle_turns

    @property
    def _seeks_first_bound(self) -> bool:
        """It gives up in the end, since the optimum may be 0."""
        run = self._run
        has_tries = self._misses < LpTuning.first_bound_tries
        return run.bound == 0 and run.value < math.inf and has_tries

    def step(self) -> None:
        rows, run, stride = self._rows, self._run, self._stride
        radius = aimed_radius(run, stride)
        if rows.variant.hint:
            radius = min(radius, max(rows.variant.hint, aimed_radius(run, stride / 4)))
        subproblem = rows.ask(radius, for_bound=True)
        outcome = rows.settle(subproblem, subproblem.bound(DualTuning.dual_turn * subproblem.unit))
        if outcome is Outcome.REFUTED:
            self._stride, self._misses_in_a_row = longer(stride), 0
        elif outcome is Outcome.OPEN:
            self._misses += 1
            self._misses_in_a_row += 1
            least = 0 if self._seeks_first_bound else DualTuning.least_stride
            self._stride = max(stride / 2, least)
