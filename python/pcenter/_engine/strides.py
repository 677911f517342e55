"""The dual search, which raises the bound, so that a run that is cut short has one to report.

Both its activities aim a stride above the bound, as a share of the gap. The stride grows with a
refutation and shrinks with a miss.
"""

from __future__ import annotations

import math

from .._runtime.run import Run
from .primal import PrimalSearch
from .schedule import ScheduleTuning


class DualTuning:
    """Strides are shares of the gap."""

    dual_delay: float = 2e8
    """Runs with less work than this are over before anyone would ask for their bound."""
    dual_turn: float = 300
    """Units for one turn."""
    least_stride: float = 0.04
    """The shortest stride above the bound."""
    most_stride: float = 0.5
    """The longest stride that successes lead to."""
    least_priority: float = 0.15
    """What is left of the dual search's weights when a proof looks certain."""
    closed_gap: float = 1e-4
    """Within this gap a question is as hard as the last one, and tells a user nothing."""


def bound_priority(run: Run, primal: PrimalSearch) -> float:
    """From 0 to 1: a bound matters little to a run that is short, or about to end in a proof."""
    is_open = run.bound <= (1 - DualTuning.closed_gap) * run.value < math.inf
    if not is_open or run.work < DualTuning.dual_delay:
        return 0
    return max(1 - primal.proof_chance, DualTuning.least_priority)


def aimed_radius(run: Run, stride: float) -> float:
    low, high = run.bound, run.value
    return min(low + stride * (high - low), math.nextafter(high, 0))


def longer(stride: float) -> float:
    return min(ScheduleTuning.stride_growth * stride, DualTuning.most_stride)
