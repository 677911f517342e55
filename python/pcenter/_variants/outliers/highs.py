"""The MILP of a covering question with outliers."""

from __future__ import annotations

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._runtime.highs import Columns, Highs, Rows, Verdict, one_row
from ..._runtime.run import Run
from .budget import MILP_OPTIONS, solve_within


def decide(
    question: _native.PartialCover, most_nodes: int, run: Run
) -> tuple[Positions | None, bool]:
    """Columns that answer the question, if found, and whether there provably are none."""
    height, width, _ = question.shape
    allowance = question.allowance()
    coefficients, bound = allowance.budget_row()
    start, index = question.rows()
    index = np.insert(index, start[1:], np.arange(width, width + height)).astype(np.int32)
    start = (start + np.arange(height + 1)).astype(np.int32)
    cover = Rows(start, index, np.ones(len(index)), np.ones(height), np.full(height, np.inf))
    variables = Columns(
        np.append(np.zeros(width), coefficients),
        np.zeros(width + height),
        np.append(np.ones(width), coefficients <= bound),
        np.ones(width + height, bool),
    )
    options = {"mip_max_nodes": min(most_nodes, 2**31 - 1), "mip_max_improving_sols": 1}
    highs = Highs(variables, cover, {**MILP_OPTIONS, **options})
    highs.add_rows(one_row(np.arange(width), 0, question.p))

    def chosen(values: Floats) -> Positions:
        return np.flatnonzero(values[:width] > 0.5)

    answer = solve_within(highs, allowance, width, lambda x: question.left_out(chosen(x)), run)
    if answer.values is None:
        return None, answer.verdict is Verdict.INFEASIBLE
    return chosen(answer.values), False
