"""Walks the branch-and-bound tree of one part, in integer arithmetic.

A *row* lists columns, with repeats for coefficients above 1, and says how many entries of that
list must be open. A *node* stands for the covers of at most `budget` columns that satisfy its rows
and use only its live columns. Every step keeps all those covers in some node, and a node is only
closed when it has none. So if no node is left, no such cover exists.

With outliers, columns have costs, and the budget is one of cost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import CertificateError
from .._types import Positions
from .certificate import Steps

SCALE = 2**20
"""The integer that stands for a dual of 1."""
SITE_COST = 64 * SCALE
"""What a site costs in a proof with outliers."""

# With duals below 2**32, no sum over this many entries can overflow 64 bits.
_MOST_ENTRIES = 2**28

Row = tuple[Positions, int]
Live = NDArray[np.bool_]


class Slack(NamedTuple):
    """With outliers, the sites are followed by a column for each row, which leaves it out."""

    costs: Positions
    """Of every column. They are below 2**32."""
    rate: int
    """The most that the slack columns may cost together."""
    demands: list[int]
    limit: int


def check_part(
    covers: list[Row],
    columns: Positions,
    budget: int,
    steps: Steps,
    slack: Slack | None = None,
) -> None:
    """Confirm that no `budget` sites among `columns` satisfy every row of `covers`."""
    costs = np.full(len(columns), SCALE, np.int64) if slack is None else slack.costs
    most = budget * SCALE if slack is None else budget * SITE_COST + slack.rate
    rows: list[Row] = [(np.searchsorted(columns, cover), needs) for cover, needs in covers]
    most_needs = sum(needs for _, needs in rows) + 1000
    live: Live | None = np.ones(len(columns), bool)
    waiting: list[tuple[int, Live]] = []
    for number, (kind, names, duals, lowered) in enumerate(steps):
        if live is None:
            raise CertificateError(f"step {number} comes after the last branch was closed")
        if kind != "site" and (len(names) == 0 or names.max() >= len(rows)):
            raise CertificateError(f"step {number} names no row, or one that does not exist")
        named = [] if kind == "site" else [rows[name] for name in names.tolist()]
        if sum(len(entries) for entries, _ in named) > _MOST_ENTRIES:
            raise CertificateError(f"step {number} is too large to check")

        if kind == "cut":
            if len(np.unique(names)) < len(names):
                raise CertificateError(f"step {number} sums a row twice")
            is_lowered = np.zeros_like(live) if lowered is None else np.isin(columns, lowered)
            rows.append(_halve(named, is_lowered, live, most_needs))
        elif kind in ("pair", "site"):
            chosen = np.flatnonzero(columns == names[0]) if kind == "site" else _shared(named)
            # Either one of the chosen columns opens, or none does.
            without = live.copy()
            without[chosen] = False
            waiting.append((len(rows), without))
            rows.append((chosen, 1))
        elif kind == "fix" and duals is not None:
            bound, reduced = _bound(named, duals, live, costs)
            live &= reduced.clip(min=0) <= min(max(most - bound, -1), 2**32)
        else:
            if kind == "lost" and not _are_too_much(names, named, live, slack):
                raise CertificateError(f"the rows of step {number} are not lost, or not too much")
            if kind == "empty" and live[named[0][0]].sum() >= named[0][1]:
                raise CertificateError(f"step {number} calls a row empty that is not")
            if duals is not None and _bound(named, duals, live, costs)[0] <= most:
                raise CertificateError(f"the duals of step {number} do not exceed {budget} sites")
            length, live = waiting.pop() if waiting else (0, None)
            del rows[length:]
    if live is not None:
        raise CertificateError("a branch is missing: the steps end before every branch is closed")


def _are_too_much(names: Positions, rows: list[Row], live: Live, slack: Slack | None) -> bool:
    """Whether no live site is in these rows, and their demand exceeds the limit."""
    if slack is None or names.max() >= len(slack.demands):
        return False
    entries = np.concatenate([entries for entries, _ in rows])
    if live[entries[entries < len(live) - len(slack.demands)]].any():
        return False
    return sum(slack.demands[name] for name in set(names.tolist())) > slack.limit


def _shared(pair: list[Row]) -> Positions:
    return np.intersect1d(pair[0][0], pair[1][0])


def _halve(rows: list[Row], is_lowered: Live, live: Live, most_needs: int) -> Row:
    """Half the sum of the rows, and of ``-x >= -1`` for each lowered column that is in them.

    Rounding the left side up keeps it true and makes it whole, so the right side may be rounded up
    too.
    """
    counts = np.bincount(np.concatenate([entries for entries, _ in rows]), minlength=len(live))
    is_lowered = is_lowered & (counts > 0)
    counts -= is_lowered
    needs = (sum(needs for _, needs in rows) - int(is_lowered.sum()) + 1) // 2
    if needs > most_needs:
        raise CertificateError("a cut is too large to check")
    return np.repeat(np.arange(len(live)), (counts + 1) // 2 * live), needs


def _bound(
    rows: list[Row], duals: Positions, live: Live, costs: Positions
) -> tuple[int, Positions]:
    """A bound on the cost of the open columns, and what opening each adds to it.

    For a cover x and duals y >= 0, cx >= cx - y(Ax - b) = yb + sum(x * reduced).
    """
    reduced = costs.copy()
    lengths = [len(entries) for entries, _ in rows]
    np.subtract.at(reduced, np.concatenate([entries for entries, _ in rows]), duals.repeat(lengths))
    demanded = sum(dual * needs for dual, (_, needs) in zip(duals.tolist(), rows, strict=True))
    return demanded + int(reduced[live].clip(max=0).sum()), reduced
