"""A formulation over a ranked matrix, on its way into HiGHS."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _native
from .._base.errors import PCenterError
from .._base.types import Floats
from .._runtime.highs import Columns, Highs, Rows, Verdict
from . import limits

_LEAST_BATCH = 30
_ROUNDING = 1e-10
"""Relative to the sum of the terms' sizes, far more than floats lose in adding them."""


@dataclass(frozen=True)
class Relaxation:
    value: float
    """The LP's optimum, to HiGHS's tolerances. Infinity if it is infeasible."""
    bound: float
    """At most the optimum, whatever the tolerances."""
    rows: int
    solves: int
    pivots: int


class Program:
    """`worth` is what each level counts for in the objective."""

    def __init__(
        self, name: str, ranked: _native.Ranked, p: int, worth: Floats, control: _native.Control
    ) -> None:
        self.name = name
        self.native = _native.Milp(name, ranked, p, worth, control)
        self._clients = ranked.shape[0]
        self._p = p
        self._control = control

    @cached_property
    def size(self) -> limits.Size:
        rows, nonzeros, counted = self.native.count(self._control)
        rows, nonzeros = (count * self._clients // counted for count in (rows, nonzeros))
        return limits.Size(self.native.num_variables, rows, nonzeros, counted == self._clients)

    def _columns(self, relaxed: bool) -> Columns:
        cost, upper, integer = self.native.columns()
        return Columns(cost, np.zeros(len(cost)), upper, integer & (not relaxed))

    def _all_rows(self) -> Rows:
        limits.check_model(self.name, self.size)
        return Rows(*self.native.rows(True, self._control))

    def load(self, options: Mapping[str, bool | int | float | str] | None = None) -> Highs:
        """The whole MILP."""
        rows = self._all_rows()
        return Highs(self._columns(relaxed=False), rows, options, self.native.offset)

    def relax(self, enough: float = math.inf) -> Relaxation:
        """Solve the LP, once; or stop with a part of its rows, if those prove more than `enough`.

        Client rows join a warm LP only when violated. A solution that violates none is optimal for
        the whole LP, being optimal for a relaxation of it.
        """
        lazy, offset, control = self.native.is_lazy, self.native.offset, self._control
        blocks = [Rows(*self.native.rows(False, control)) if lazy else self._all_rows()]
        columns = self._columns(relaxed=True)
        highs = Highs(columns, blocks[0], {"presolve": "off"} if lazy else None, offset)
        rows, nonzeros, pivots = len(blocks[0]), len(blocks[0].index), 0
        while True:
            answer = highs.solve(control)
            pivots += answer.pivots
            if answer.verdict is Verdict.INFEASIBLE:
                return Relaxation(math.inf, math.inf, rows, len(blocks), pivots)
            if answer.values is None or answer.duals is None:
                raise _native.Stopped
            more = None
            if lazy and answer.objective <= enough:
                most = max(_LEAST_BATCH, 2 * self._p, rows // 4)
                more = Rows(*self.native.violated(answer.values, most, control))
            if not more:
                bound = offset + dual_bound(columns, blocks, answer.duals)
                return Relaxation(answer.objective, bound, rows, len(blocks), pivots)
            rows, nonzeros = rows + len(more), nonzeros + len(more.index)
            limits.check_model(f"the LP of {self.name}", limits.Size(len(columns), rows, nonzeros))
            highs.add_rows(more)
            blocks.append(more)


def dual_bound(columns: Columns, blocks: list[Rows], duals: Floats) -> float:
    """A lower bound on an LP whose variables run from 0 to finite bounds, from any multipliers.

    For feasible x, ``c x = y A x + (c - y A) x``, and the bounds on the rows and on x limit each
    term. So inexact multipliers weaken the bound but never falsify it (Neumaier and Shcherbina).
    """
    if not np.isfinite(duals).all():
        raise PCenterError("HiGHS returned multipliers that are not numbers")
    reduced = columns.cost.copy()
    bound, magnitude, first = 0.0, float(np.abs(columns.cost) @ columns.upper), 0
    for rows in blocks:
        multipliers = duals[first : first + len(rows)]
        first += len(rows)
        sides = np.where(multipliers > 0, rows.lower, rows.upper)
        multipliers = np.where(np.isfinite(sides), multipliers, 0.0)
        terms = multipliers * np.where(np.isfinite(sides), sides, 0.0)
        products = np.repeat(multipliers, np.diff(rows.start)) * rows.value
        reduced -= np.bincount(rows.index, products, len(columns))
        bound += terms.sum()
        magnitude += np.abs(terms).sum() + (np.abs(products) * columns.upper[rows.index]).sum()
    return float(bound + (np.minimum(reduced, 0) * columns.upper).sum() - _ROUNDING * magnitude)
