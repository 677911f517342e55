"""The LP bound where the allowance holds thousands of clients: its rows are parts of cells.

A bound prices sparse demand in full, and dense demand only in part. So each cell gives just the
clients nearest to its landmark, up to a quota that follows its last price. Any choice of clients
and groups gives a valid bound, as `PartialCover.coarse` says; the tighter the groups, the better.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ... import _native
from ..._base.types import Floats
from ..._runtime.work import Work, steps
from .cells import CellTuning, level_for
from .witnesses import Witnesses


class CellPriceTuning:
    first_rows: int = 400
    """The rows of the first LP, whatever p is."""
    first_rows_per_center: int = 12
    """Its further rows for each center."""
    growth: float = 2
    """Each LP has this many times the rows of the last."""
    most_words: int = 1 << 23
    """They stop growing at this many words of 16 bytes."""
    few_pairs: int = 1 << 27
    """Up to this many pairs of a client and a site, every client is a row of its own."""
    loosest_cells: float = 0.5
    """The first cells must be at most this share as wide as those of p landmarks. In many
    dimensions they are not, and a group would be covered far too easily."""
    first_allowances: float = 4
    """The first quotas are equal, and sum to this many allowances."""
    even_allowances: float = 1
    """Later quotas have an equal part, which sums to this many."""
    headroom: float = 2
    """Their other part is this many times the demand that a cell's last price needs."""
    rounds_per_build: float = 3
    """The ascent gets this many times the work of building its matrix."""
    least_work: float = 1e8
    """And at least this much."""
    first_aim: float = 0.55
    """The first LP's radius, as a share of the incumbent's."""
    exponent: float = 0.55
    """The radius is taken to fall as the number of centers to this power."""
    most_stride: float = 0.8
    """An LP aims at most this share of the way from the last one's radius to the incumbent's."""
    optimism: float = 0.7
    """The share of the gap that is blamed on the size of the cells."""


class CellPrices:
    """Holds prices by client and fractions by site, from one LP to the next."""

    def __init__(self, witnesses: Witnesses) -> None:
        self._witnesses, self._problem, self._run = witnesses, witnesses.problem, witnesses.run
        num_clients, num_sites = self._problem.instance.shape
        self._priced = np.zeros(num_clients)
        """Each client's price, as a share of the allowance's."""
        self.fractions, self._allowance_price = np.zeros(num_sites), 0.0
        self._rows = (
            CellPriceTuning.first_rows + CellPriceTuning.first_rows_per_center * self._problem.free
        )
        self._has_few_pairs = len(witnesses.cells.clients) * num_sites <= CellPriceTuning.few_pairs
        self._is_grouped = True
        self.aim = 0.0
        """A radius that the next LP can probably just refute, or 0."""

    @cached_property
    def suits(self) -> bool:
        """Whether it is likely to give a better bound than single witnesses."""
        witnesses, cells = self._witnesses, self._witnesses.cells
        if not witnesses.are_many or self._has_few_pairs:
            return witnesses.are_many
        cells.divide(self._rows)
        # Few centers would flatter the cells.
        widest = cells.spread_at(max(self._problem.free, CellTuning.first_cells))
        return cells.spread_at(self._rows) <= CellPriceTuning.loosest_cells * widest

    def relax(
        self, radius: float, incumbent: float
    ) -> tuple[_native.PartialCover, _native.PartialLagrangian]:
        """A question whose "no" holds for all clients, and its LP."""
        run, begun, tuning = self._run, self._run.work, CellPriceTuning
        with run.phase("reduce"):
            question = self._ask(radius)
        with run.phase("relax"):
            lp = self._start(question)
            work = max(tuning.rounds_per_build * (run.work - begun), tuning.least_work)
            if question.hopeless:
                self.aim = 0
                return question, lp
            lp.run(steps(work), run.control, measures=True)
            self._keep(question, lp)

        growth = max(min(tuning.growth, tuning.most_words / (question.num_words + 1)), 1)
        self._rows = min(int(self._rows * growth), len(self._priced))
        share = min(max(sum(lp.gaps) / 2 / max(question.p, 1), -1), 0.3)
        limit = radius * (1 - share) ** tuning.exponent
        if self._is_grouped:
            limit += tuning.optimism * max(incumbent - limit, 0) * (1 - growth**-0.5)
        self.aim = min(limit, radius + tuning.most_stride * (incumbent - radius))
        return question, lp

    def _ask(self, radius: float) -> _native.PartialCover:
        witnesses, tuning = self._witnesses, CellPriceTuning
        cells, shares = witnesses.cells, witnesses.shares
        self._run.control.count(Work.sorted_client * len(shares))
        if self._has_few_pairs:
            clients, self._is_grouped = cells.clients, False
            return witnesses.ask_groups(clients, np.ones(len(clients), np.int64), radius)

        if self._is_grouped:
            cells.divide(self._rows)
        demands = cells.totals(shares)
        even = tuning.even_allowances if self._allowance_price else tuning.first_allowances
        quotas = level_for(demands, even) + tuning.headroom * cells.totals(self._priced)
        ahead = shares[cells.clients].cumsum() - shares[cells.clients]
        is_chosen = ahead < (demands.cumsum() - demands + quotas)[cells.cells]
        if not self._is_grouped:
            is_chosen |= self._priced[cells.clients] > 0
        clients, sizes = cells.clients[is_chosen], np.bincount(cells.cells[is_chosen])
        if self._is_grouped:
            given = np.zeros(len(shares))
            given[clients] = shares[clients]
            self._priced = self._moved(self._priced, given)
        # With few sites the cells cannot get finer, but a row for each client is short.
        is_finest = 2 * len(cells.landmarks) < self._rows and not witnesses.are_grouped(clients)
        self._is_grouped = len(clients) > self._rows and not is_finest
        if not self._is_grouped:
            sizes = np.ones(len(clients), np.int64)
        return witnesses.ask_groups(clients, sizes, radius)

    def _start(self, question: _native.PartialCover) -> _native.PartialLagrangian:
        sizes, clients = question.clients()
        rows = np.arange(len(sizes)).repeat(sizes)
        prices = self._allowance_price * np.bincount(rows, self._priced[clients], len(sizes))
        fractions = self.fractions[question.sites()]
        return _native.PartialLagrangian(
            question, prices.astype(float), fractions, self._allowance_price
        )

    def _keep(self, question: _native.PartialCover, lp: _native.PartialLagrangian) -> None:
        shares, (sizes, clients) = self._witnesses.shares, question.clients()
        rows = np.arange(len(sizes)).repeat(sizes)
        rates = lp.prices() / lp.allowance_price / np.bincount(rows, shares[clients], len(sizes))
        self._priced[:] = self.fractions[:] = 0
        self._priced[clients] = shares[clients] * rates[rows]
        self._priced[question.stranded()] = shares[question.stranded()]
        if self._is_grouped:
            # Finer cells will give other clients.
            self._priced = self._moved(self._priced, shares)
        self.fractions[question.sites()], self._allowance_price = lp.fractions(), lp.allowance_price

    def _moved(self, amounts: Floats, weights: Floats) -> Floats:
        """Each cell's `amounts`, shared among its clients in proportion to `weights`."""
        cells, moved = self._witnesses.cells, np.zeros(len(amounts))
        rates = cells.totals(amounts) / np.maximum(cells.totals(weights), 1e-200)
        moved[cells.clients] = weights[cells.clients] * rates[cells.cells]
        return moved
