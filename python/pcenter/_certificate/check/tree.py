"""Walks the branch-and-bound tree of one part, in integer arithmetic.

A *row* lists columns, with repeats for coefficients above 1, and says how many entries of that
list must be open. A *node* stands for the covers of at most `budget` columns that satisfy its rows
and use only its live columns. Every step keeps all those covers in some node, and a node is only
closed when it has none. So if no node is left, no such cover exists.

With outliers, columns have costs, and the budget is one of cost.
"""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter, mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import CertificateError
from ..._base.types import Positions
from ..certificate import Step, Steps

SCALE = 2**20
"""The integer that stands for a dual of 1."""
SITE_COST = 64 * SCALE
"""What a site costs in a proof with outliers."""

# With duals below 2**32, no sum over this many entries can overflow 64 bits.
_MOST_ENTRIES = 2**28
_NONE = np.empty(0, np.int64)

Row = tuple[Positions, int]
Live = NDArray[np.bool_]
# A cut sums dozens of short rows, and a loop in Python would take longer than the sum.
_ENTRIES, _NEEDS = itemgetter(0), itemgetter(1)


class Slack(NamedTuple):
    """With outliers, the sites are followed by a column for each row, which leaves it out."""

    costs: Positions
    """Of every column. They are below 2**32."""
    rate: int
    """The most that the slack columns may cost together."""
    demands: list[int]
    limit: int


class Tree:
    """The node that the steps have reached. Columns are numbered by their place in `columns`."""

    def __init__(
        self, covers: list[Row], columns: Positions, budget: int, slack: Slack | None = None
    ) -> None:
        self.columns = columns
        self.rows: list[Row] = [(np.searchsorted(columns, cover), needs) for cover, needs in covers]
        self.live: Live = np.ones(len(columns), bool)
        self.is_open = True
        self._costs = np.full(len(columns), SCALE, np.int64) if slack is None else slack.costs
        self._most = budget * SCALE if slack is None else budget * SITE_COST + slack.rate
        self._most_needs = sum(needs for _, needs in covers) + 1000
        self._waiting: list[tuple[int, Live]] = []

    def walk(self, steps: Steps) -> Iterator[tuple[int, Step, list[Row]]]:
        """Each step with its number and the rows that it names. The caller takes the step."""
        for number, step in enumerate(steps):
            kind, names = step.kind, step.names.tolist()
            if not self.is_open:
                raise CertificateError(f"step {number} comes after the last branch was closed")
            if kind != "site" and (not names or max(names) >= len(self.rows)):
                raise CertificateError(f"step {number} names no row, or one that does not exist")
            named = [] if kind == "site" else list(map(self.rows.__getitem__, names))
            if sum(map(len, map(_ENTRIES, named))) > _MOST_ENTRIES:
                raise CertificateError(f"step {number} is too large to check")
            if kind == "cut" and len(set(names)) < len(names):
                raise CertificateError(f"step {number} sums a row twice")
            yield number, step, named
        if self.is_open:
            raise CertificateError(
                "a branch is missing: the steps end before every branch is closed"
            )

    def cut(self, step: Step, named: list[Row]) -> Positions:
        """Appends half the sum of the rows, and of ``-x >= -1`` for each of the step's columns that
        is in them. Returns those columns.

        Rounding the left side up keeps it true and makes it whole, so the right side may be rounded
        up too.
        """
        counts = np.bincount(_entries(named), minlength=len(self.live))
        lowered = _NONE
        if step.columns is not None:
            lowered = np.flatnonzero(np.isin(self.columns, step.columns) & (counts > 0))
            counts[lowered] -= 1
        needs = (sum(map(_NEEDS, named)) - len(lowered) + 1) // 2
        if needs > self._most_needs:
            raise CertificateError("a cut is too large to check")
        kept = ((counts > 0) & self.live).nonzero()[0]
        self.rows.append((kept.repeat((counts[kept] + 1) >> 1), needs))
        return lowered

    def branch(self, step: Step, named: list[Row]) -> Positions:
        """Either one of the columns that it returns opens, or none does."""
        if step.kind == "site":
            chosen = np.flatnonzero(self.columns == step.names[0])
        else:
            chosen = np.intersect1d(named[0][0], named[1][0])
        without = self.live.copy()
        without[chosen] = False
        self._waiting.append((len(self.rows), without))
        self.rows.append((chosen, 1))
        return chosen

    def fix(self, named: list[Row], duals: Positions) -> Positions:
        """Returns the columns that were live, and would now exceed the budget."""
        gap, reduced = self.gap(named, duals)
        fixed = np.flatnonzero(self.live & (reduced.clip(min=0) > min(max(gap, -1), 2**32)))
        self.live[fixed] = False
        return fixed

    def gap(self, named: list[Row], duals: Positions) -> tuple[int, Positions]:
        """The budget less a bound on the cost of the open columns, and what opening each adds.

        For a cover x and duals y >= 0, cx >= cx - y(Ax - b) = yb + sum(x * reduced).
        """
        reduced = self._costs.copy()
        lengths = list(map(len, map(_ENTRIES, named)))
        np.subtract.at(reduced, _entries(named), duals.repeat(lengths))
        demanded = sum(map(mul, duals.tolist(), map(_NEEDS, named)))
        return self._most - demanded - int(reduced[self.live].clip(max=0).sum()), reduced

    def close(self) -> None:
        """Goes on to the other side of the last branch, if one waits."""
        self.is_open = bool(self._waiting)
        if self._waiting:
            length, self.live = self._waiting.pop()
            del self.rows[length:]


def check_part(
    covers: list[Row], columns: Positions, budget: int, steps: Steps, slack: Slack | None = None
) -> None:
    """Confirm that no `budget` sites among `columns` satisfy every row of `covers`."""
    tree = Tree(covers, columns, budget, slack)
    for number, step, named in tree.walk(steps):
        kind, names, duals, _ = step
        if kind == "cut":
            tree.cut(step, named)
        elif kind in ("pair", "site"):
            tree.branch(step, named)
        elif kind == "fix" and duals is not None:
            tree.fix(named, duals)
        else:
            if kind == "lost" and not _are_too_much(names, named, tree.live, slack):
                raise CertificateError(f"the rows of step {number} are not lost, or not too much")
            if kind == "empty" and tree.live[named[0][0]].sum() >= named[0][1]:
                raise CertificateError(f"step {number} calls a row empty that is not")
            if duals is not None and tree.gap(named, duals)[0] >= 0:
                raise CertificateError(f"the duals of step {number} do not exceed {budget} sites")
            tree.close()


def columns_of(rows: list[Row]) -> Positions:
    return np.unique(_entries(rows)) if rows else _NONE


def _entries(rows: list[Row]) -> Positions:
    return np.concatenate(list(map(_ENTRIES, rows)))


def _are_too_much(names: Positions, rows: list[Row], live: Live, slack: Slack | None) -> bool:
    """Whether no live site is in these rows, and their demand exceeds the limit."""
    if slack is None or names.max() >= len(slack.demands):
        return False
    entries = _entries(rows)
    if live[entries[entries < len(live) - len(slack.demands)]].any():
        return False
    return sum(slack.demands[name] for name in set(names.tolist())) > slack.limit
