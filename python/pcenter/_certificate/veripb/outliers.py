"""The proof with outliers. It derives the groups of clients and their penalties from the model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..certificate import Certificate, Part, Partial
from ..check.allowance import penalties
from ..check.coverage import Coverage
from ..check.outliers import only_part, prices_suffice, with_slack
from ..check.tree import SITE_COST, Slack, Tree
from .dominance import close_dropped_sites, kept_rows
from .model import BUDGET, Model, outlier_name
from .syntax import Proof, at_least, at_most, combination, terms, total
from .tree import Translation


class _Groups(NamedTuple):
    """The certificate's rows, and the demand of those that are left out."""

    coverage: Coverage
    rows: list[int]
    """Each says that a site in the row opens, or that its variable in `names` is 1."""
    names: list[str]
    demands: list[int]
    limit: int
    allowance: int


def refute_partial_cover(model: Model, proof: Proof, claim: Certificate) -> int:
    """Writes the model's rows and the proof. Returns the contradiction."""
    part, partial = only_part(claim._refutation)
    coverage = Coverage(len(partial.sizes), len(model.usable), claim._refutation.sites)
    groups = _groups(model, proof, coverage, part, partial)
    if groups.limit < 0:
        return groups.allowance
    if partial.prices is None:
        return _by_tree(model, proof, groups, part, partial.rate)
    return _by_prices(model, proof, groups, part, partial.prices.tolist(), partial.rate)


def _groups(
    model: Model, proof: Proof, coverage: Coverage, part: Part, partial: Partial
) -> _Groups:
    clients, sizes = np.concatenate([part.clients, partial.stranded]), partial.sizes.tolist()
    singles = (members for members, *_ in model.write_rows(clients))
    for size in sizes:
        union = next(singles)
        for members in islice(singles, size - 1):
            union |= members
        coverage.append(union)
    for _ in singles:
        pass
    allowance, amounts, limit = model.write_allowance(clients)
    proof.begin(model.size)

    outs = [outlier_name(client) for client in clients.tolist()]
    rows, names, demands, multiples, links, first = [], [], [], [(allowance, 1)], [], 0
    for number, size in enumerate(sizes):
        own = range(first, first := first + size)
        demands.append(sum(amounts[at] for at in own))
        names.append(outs[own[0]] if size == 1 else f"group{number}")
        if size == 1:
            rows.append(BUDGET + 1 + own[0])
            continue
        # A new variable is 1 if no site in the row opens, and only if all its clients are out.
        for at in own:
            proof.repair(f"1 ~{names[-1]} 1 {outs[at]} >= 1", zeros=names[-1:])
            multiples.append((link := proof.end(), amounts[at]))
            links += [link, BUDGET + 1 + at]
        sites = model.names(coverage.members(number))
        proof.repair(at_least(1, [*sites, names[-1]]), ones=names[-1:])
        rows.append(proof.end())
    multiples += [(BUDGET + 1 + at, amounts[at]) for at in range(first, len(clients))]
    for_groups = proof.derive(combination(multiples))
    if links:
        # A site stands in for another in a group's row, but need not in each client's.
        proof.forget(links)
    return _Groups(coverage, rows, names, demands, limit - sum(amounts[first:]), for_groups)


def _penalty_limit(proof: Proof, groups: _Groups, rate: int) -> int:
    """Derives that the `penalties` of the rows left out sum to at most `rate`."""
    limit = groups.limit
    step = math.gcd(*(demand for demand in groups.demands if demand <= limit))
    if not step or not rate:
        return proof.derive("")
    pairs = zip(groups.names, groups.demands, strict=True)
    fitting = "".join(f" {name} w" for name, demand in pairs if demand > limit)
    return proof.derive(f"{groups.allowance}{fitting} {step} c {rate} * {limit // step} c")


def _without_excess(proof: Proof, groups: _Groups, rows: Sequence[int]) -> list[int]:
    """A row whose demand exceeds the limit alone cannot be left out."""
    stronger = []
    for row, name, demand in zip(rows, groups.names, groups.demands, strict=True):
        if demand > groups.limit:
            stays = proof.propagate(f"1 ~{name} >= 1", [groups.allowance])
            row = proof.derive(f"{row} {stays} +")
        stronger.append(row)
    return stronger


def _by_prices(
    model: Model, proof: Proof, groups: _Groups, part: Part, prices: list[int], rate: int
) -> int:
    """With the budget at the price of the next load, only the largest loads stay in the sum."""
    coverage, multiples = groups.coverage, []
    loads = np.zeros(len(model.usable), np.int64)
    for row, price in enumerate(prices):
        loads[coverage.members(row)] += price
    if len(coverage.kept) and not prices_suffice(part, loads):
        closed = close_dropped_sites(model, proof, coverage, groups.rows)
        multiples.append((closed, int(loads.max())))
        loads = loads[coverage.kept]
    next_load = sum(np.sort(loads)[::-1][max(model.free, 0) :][:1].tolist())
    multiples += zip(_without_excess(proof, groups, groups.rows), prices, strict=True)
    multiples += [(_penalty_limit(proof, groups, rate), 1), (BUDGET, next_load)]
    return proof.derive(combination(multiples))


def _by_tree(model: Model, proof: Proof, groups: _Groups, part: Part, rate: int) -> int:
    coverage, sites = groups.coverage, model.names(groups.coverage.kept)
    costs = penalties(groups.demands, groups.limit, rate)
    problem = with_slack(coverage.rows, len(sites), part.needs, costs)
    before = proof.last
    closed = close_dropped_sites(model, proof, coverage, groups.rows)
    over_kept = proof.derive(f"{BUDGET} {closed} +")
    rows = kept_rows(model, proof, coverage, groups.rows, closed, groups.names)
    budget = proof.weaken(at_most(problem.open_sites, sites), over_kept)
    # Nothing but this budget may stand in the way of opening more kept sites.
    proof.forget([BUDGET])
    proof.forget_between(before + 1, over_kept)
    rows = [*_without_excess(proof, groups, rows), _open_enough(proof, sites, problem.open_sites)]

    slack = Slack(problem.costs, rate, groups.demands, groups.limit)
    tree = Tree(problem.rows, np.arange(len(problem.costs)), problem.open_sites, slack)
    cost = [(budget, SITE_COST), (_penalty_limit(proof, groups, rate), 1)]
    translation = Translation(proof, tree, sites + groups.names, rows, cost, groups.allowance)
    return translation.refute(part.steps)


def _open_enough(proof: Proof, sites: list[str], count: int) -> int:
    """Derives that `count` of the sites open: while fewer do, each of the first may be opened."""
    either = []
    for at, site in enumerate(sites[:count]):
        others = terms(sites[:at] + sites[at + 1 :])
        proof.repair(f"{count} {site} {others} >= {count}", ones=[site])
        either.append(proof.end())
    too_few = proof.assume_not(at_least(count, sites))
    opened = [f"{constraint} {too_few} + s" for constraint in either]
    return proof.end(proof.derive(total([too_few, *opened])))
