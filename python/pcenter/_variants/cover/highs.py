"""Covering questions for HiGHS."""

from __future__ import annotations

import numpy as np

from ... import _native
from ..._base.errors import PCenterError
from ..._base.types import Positions
from ..._runtime.highs import NO_HEURISTICS, Answer, Columns, Highs, Rows, Verdict, one_row


def load(question: _native.Question, integer: bool) -> Highs:
    height, width, size = question.shape
    (start, index), needs = question.csr(), question.needs()
    # A repeated entry stands for a coefficient above 1.
    is_first = np.diff(index, prepend=-1) != 0
    is_first[start[start < size]] = True
    firsts = np.flatnonzero(is_first)
    coefficients = np.diff(firsts, append=size).astype(np.float64)
    start = np.searchsorted(firsts, start).astype(np.int32)
    rows = Rows(start, index[firsts], coefficients, needs, np.full(height, np.inf))
    upper = np.full(width, 1.0 if integer or (needs > 1).any() else np.inf)
    columns = Columns(np.ones(width), np.zeros(width), upper, np.full(width, integer))
    return Highs(columns, rows, NO_HEURISTICS if integer else None)


def relax(question: _native.Question, control: _native.Control) -> Answer:
    """Solve the LP. Its duals refute the question only if they do so in integer arithmetic."""
    answer = load(question, integer=False).solve(control)
    if answer.duals is not None:
        question.try_duals(answer.duals)
    return answer


def decide(
    question: _native.Question, p: int, control: _native.Control
) -> tuple[Positions | None, Answer]:
    """The sites of a cover of at most p, or None if there is none. Raises `Stopped` otherwise."""
    highs = load(question, integer=True)
    # A row, because `objective_bound` misreports in 1.15 and does nothing in 1.16.
    highs.add_rows(one_row(np.arange(question.shape[1]), 0, p))
    highs.set_option("objective_target", p + 0.5)
    answer = highs.solve(control)
    if answer.verdict is Verdict.INFEASIBLE:
        return None, answer
    if answer.values is None:
        raise _native.Stopped
    cover = question.sites()[answer.values > 0.5]
    if len(cover) > p:
        raise PCenterError(f"HiGHS opened {len(cover)} sites where {p} were allowed")
    return cover, answer
