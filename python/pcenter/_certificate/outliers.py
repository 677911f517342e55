"""Checks the lower bound of a certificate with outliers.

A *row* is a group of clients, and a site is in it if it covers any of them. A plan below the bound
leaves out the stranded clients, and all clients of each row in which it opens no site. Those rows
must fit in what the stranded leave of the allowance, so their penalties sum to at most the rate.
Either prices or a tree show that no plan manages that.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._errors import CertificateError
from .._types import Positions
from .allowance import Allowance, penalties
from .certificate import Certificate, Part, Refutation
from .claims import check_kept_sites, free_sites, rows_of
from .data import Data
from .tree import SITE_COST, Live, Row, Slack, check_part


def check_partial_cover(data: Data, claim: Certificate, proof: Refutation) -> None:
    if len(proof.parts) != 1 or (partial := proof.parts[0].partial) is None:
        raise CertificateError("a proof with outliers must have exactly one part")
    part, free = proof.parts[0], free_sites(data, claim)
    if part.needs <= free:
        raise CertificateError(
            f"the proof shows a need for {part.needs} sites, but {free} may open"
        )
    if np.isin(partial.stranded, part.clients).any():
        raise CertificateError("a client is both stranded and in a row")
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
        _check_tree(rows, len(proof.sites), part, costs, (demands, limit, partial.rate))
        return

    # The rows that a plan covers are worth no more than the loads of its sites.
    loads, total = np.zeros(data.shape[1], np.int64), 0
    unions = _unions(data, claim, part)
    for members, price, most in zip(unions, partial.prices.tolist(), costs, strict=True):
        if most is not None and price > most:
            raise CertificateError("a row's price exceeds its penalty")
        loads[members] += price
        total += price

    def is_enough(loads: Positions) -> bool:
        largest: list[int] = np.sort(loads)[::-1][: part.needs - 1].tolist()
        return total > partial.rate + sum(largest)

    if is_enough(loads):
        return
    if not len(proof.sites) or not is_enough(loads[proof.sites]):
        raise CertificateError(f"the prices do not exceed the rate and {part.needs - 1} sites")
    _kept_rows(data, claim, proof)


def _unions(data: Data, claim: Certificate, part: Part) -> Iterator[Live]:
    """For each row, the usable sites in it."""
    assert part.partial is not None
    singles = (members for members, *_ in rows_of(data, claim, part.clients))
    for size in part.partial.sizes.tolist():
        union = next(singles)
        for members in islice(singles, size - 1):
            union |= members
        yield union


def _kept_rows(data: Data, claim: Certificate, proof: Refutation) -> list[Row]:
    """Confirm that kept sites suffice, and return each row's."""
    part = proof.parts[0]
    assert part.partial is not None
    covered = np.zeros((len(part.partial.sizes) // 8 + 1, data.shape[1]), np.uint8)
    rows: list[Row] = []
    for row, members in enumerate(_unions(data, claim, part)):
        covered[row // 8] |= members.view(np.uint8) << np.uint8(row % 8)
        rows.append((np.flatnonzero(members[proof.sites]), 1))
    check_kept_sites(covered, rows, proof.sites)
    return rows


def _check_tree(
    rows: list[Row],
    width: int,
    part: Part,
    costs: list[int | None],
    allowance: tuple[list[int], int, int],
) -> None:
    """Opening more sites loses nothing. So if a plan exists, one opens exactly `count` kept sites,
    and with a slack column for each row that it leaves out it is a cover within the budget."""
    demands, limit, rate = allowance
    count = min(part.needs - 1, width)
    for row, cost in enumerate(costs):
        if cost is not None:
            rows[row] = (np.append(rows[row][0], width + row), 1)
    rows.append((np.arange(width), count))
    all_costs = np.array([SITE_COST] * width + [cost or 0 for cost in costs], np.int64)
    slack = Slack(all_costs, rate, demands, limit)
    check_part(rows, np.arange(len(all_costs)), count, part.steps, slack)
