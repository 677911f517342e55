"""Checks the lower bound of a certificate with outliers.

A *row* is a group of clients, and a site is in it if it covers any of them. A plan below the bound
leaves out the stranded clients, and all clients of each row in which it opens no site. Those rows
must fit in what the stranded leave of the allowance, so their penalties sum to at most the rate.
Either prices or a tree show that no plan manages that.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.errors import CertificateError
from ..._base.types import Positions
from ..certificate import Certificate, Part, Partial, Refutation
from ..data import Data
from .allowance import Allowance, penalties
from .claims import free_sites, rows_of, weights_of
from .coverage import Coverage
from .tree import SITE_COST, Live, Row, Slack, check_part


def check_partial_cover(data: Data, claim: Certificate, proof: Refutation) -> None:
    (part, partial), free = only_part(proof), free_sites(data, claim)
    if part.needs <= free:
        raise CertificateError(
            f"the proof shows a need for {part.needs} sites, but {free} may open"
        )
    if any(members.any() for members, *_ in rows_of(data, claim, partial.stranded)):
        raise CertificateError("a usable site covers a client that is called stranded")
    allowance = Allowance(claim._demand, claim._outliers)
    limit = allowance.limit - allowance.units(partial.stranded)
    if limit < 0:
        return

    groups = np.split(part.clients, partial.sizes.cumsum())[:-1]
    demands = [allowance.units(group) for group in groups]
    costs = penalties(demands, limit, partial.rate)
    if partial.prices is None:
        rows = _kept_rows(data, claim, proof)
        problem = with_slack(rows, len(proof.sites), part.needs, costs)
        slack = Slack(problem.costs, partial.rate, demands, limit)
        check_part(problem.rows, np.arange(len(slack.costs)), problem.open_sites, part.steps, slack)
        return

    loads = np.zeros(data.shape[1], np.int64)
    unions = _unions(data, claim, part)
    for members, price, most in zip(unions, partial.prices.tolist(), costs, strict=True):
        if most is not None and price > most:
            raise CertificateError("a row's price exceeds its penalty")
        loads[np.flatnonzero(members)] += price
    if prices_suffice(part, loads):
        return
    if not len(proof.sites) or not prices_suffice(part, loads[proof.sites]):
        raise CertificateError(f"the prices do not exceed the rate and {part.needs - 1} sites")
    _kept_rows(data, claim, proof)


def only_part(proof: Refutation) -> tuple[Part, Partial]:
    if len(proof.parts) != 1 or (partial := proof.parts[0].partial) is None:
        raise CertificateError("a proof with outliers must have exactly one part")
    if np.isin(partial.stranded, proof.parts[0].clients).any():
        raise CertificateError("a client is both stranded and in a row")
    return proof.parts[0], partial


def prices_suffice(part: Part, loads: Positions) -> bool:
    """The rows that a plan covers are worth no more than the loads of its sites."""
    assert part.partial is not None
    assert part.partial.prices is not None
    largest = np.sort(loads)[::-1][: part.needs - 1].tolist()
    return bool(sum(part.partial.prices.tolist()) > part.partial.rate + sum(largest))


def _unions(data: Data, claim: Certificate, part: Part) -> Iterator[Live]:
    """For each row, the usable sites in it."""
    assert part.partial is not None
    clients, bound = part.clients, claim._refutation.bound
    for members in data.covering_any(
        clients, weights_of(data, claim)[clients], part.partial.sizes, bound
    ):
        if members[claim._fixed].any():
            raise CertificateError("a fixed site serves a client of a row below the bound")
        members[claim._forbidden] = False
        yield members


def _kept_rows(data: Data, claim: Certificate, proof: Refutation) -> list[Row]:
    """Confirm that kept sites suffice, and return each row's."""
    part = proof.parts[0]
    assert part.partial is not None
    coverage = Coverage(len(part.partial.sizes), data.shape[1], proof.sites)
    for members in _unions(data, claim, part):
        coverage.append(members)
    coverage.check()
    return coverage.rows


class SlackProblem(NamedTuple):
    rows: list[Row]
    open_sites: int
    costs: Positions


def with_slack(rows: list[Row], width: int, needs: int, costs: list[int | None]) -> SlackProblem:
    """Opening more sites loses nothing. So if a plan exists, one opens exactly `count` kept sites,
    and with a slack column for each row that it leaves out it is a cover within the budget."""
    count = min(needs - 1, width)
    rows = [
        row if cost is None else (np.append(row[0], width + number), 1)
        for number, (row, cost) in enumerate(zip(rows, costs, strict=True))
    ]
    all_costs = np.array([SITE_COST] * width + [cost or 0 for cost in costs], np.int64)
    return SlackProblem([*rows, (np.arange(width), count)], count, all_costs)
