"""MILPs that may leave out only so much demand, judged in exact arithmetic."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._runtime.highs import NO_HEURISTICS, Answer, Highs, one_row
from ..._runtime.run import Run

MILP_OPTIONS = {
    **NO_HEURISTICS,
    # On these models, probing, restarts and a pool of cuts cost several times what they save.
    "presolve_rule_off": 1 << 15 | 1 << 16,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 1,
}


def solve_within(
    highs: Highs,
    allowance: _native.Allowance | None,
    first: int,
    left_out: Callable[[Floats], Positions],
    run: Run,
    start: Floats | None = None,
) -> Answer:
    """Solve a MILP whose column ``first + i`` is 1 if client i is left out.

    HiGHS gets the allowance rounded in its favour, so it can miss no solution. If it offers one
    that leaves out too much, as `left_out` and integer sums tell, that is cut off.
    """
    if allowance is not None:
        coefficients, bound = allowance.budget_row()
        counted = np.flatnonzero(coefficients)
        highs.add_rows(one_row(first + counted, -np.inf, bound, coefficients[counted]))
    while True:
        if start is not None:
            highs.start_from(start)
        answer = highs.solve(run.control)
        run.count_solve("milp_solves", answer)
        if allowance is None or answer.values is None:
            return answer
        cut = allowance.cover_inequality(left_out(answer.values))
        if cut is None:
            return answer
        run.counters["demand_cuts"] += 1
        highs.add_rows(one_row(first + cut[0], -np.inf, cut[1]))
