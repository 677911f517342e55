"""The LP's latest solution, and the witnesses that it calls for."""

from __future__ import annotations

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._engine.separation import SeparationTuning
from ..._runtime.work import Work
from .witnesses import Witnesses


class PricedWitnessTuning:
    scattered_allowances: float = 3
    """The first bound comes from random clients with this many times the allowance."""
    scattered_per_center: int = 10
    """Further random clients for each center."""
    witness_lives: int = 3
    """A witness is dropped after this many LPs without a price."""
    intake: float = 0.5
    """Each LP adds this share of the witnesses that have a price."""
    least_lack: float = 0.02
    """A client whose fractional cover is this close to 1 is not worth adding."""


class DualWitnesses:
    """Trades clients without a price for those that the fractional answer leaves out.

    It holds prices by client and fractions by site, so that any question can start from them.
    """

    def __init__(self, witnesses: Witnesses) -> None:
        self._witnesses, self._shares = witnesses, witnesses.shares
        self._problem, self._run = witnesses.problem, witnesses.run
        num_clients, num_sites = self._problem.instance.shape
        self._prices, self._fractions = np.zeros(num_clients), np.zeros(num_sites)
        self._allowance_price = 0.0
        self._order = witnesses.rng.permutation(num_clients)
        """Samples are the first of these. They stay, since their distances may be cached."""
        self._lives = np.zeros(num_clients, np.int8)
        """For how many more LPs each client stays without a price."""
        self._wanted = np.zeros(num_clients, bool)

    @property
    def priced(self) -> Positions:
        return np.flatnonzero((self._prices > 0) | self._wanted)

    def clients(self) -> Positions:
        """At first random ones, of a few times the allowance."""
        if not self._lives.any():
            clients = np.flatnonzero(self._shares)
            draws = self._witnesses.rng.exponential(size=len(clients))
            clients = clients[np.argsort(draws / np.maximum(self._shares[clients], 1e-200))]
            shares = self._shares[clients].cumsum()
            enough = int(shares.searchsorted(PricedWitnessTuning.scattered_allowances))
            enough += PricedWitnessTuning.scattered_per_center * self._problem.free + 1
            self._lives[clients[:enough]] = 1
        return np.flatnonzero(self._lives)

    def start(self, question: _native.PartialCover) -> _native.PartialLagrangian:
        sizes, clients = question.clients()
        rows = np.arange(len(sizes)).repeat(sizes)
        prices = np.bincount(rows, self._prices[clients], len(sizes)).astype(float)
        fractions = self._fractions[question.sites()]
        return _native.PartialLagrangian(question, prices, fractions, self._allowance_price)

    def keep(self, question: _native.PartialCover, lp: _native.PartialLagrangian) -> None:
        sizes, clients = question.clients()
        rows, shares = np.arange(len(sizes)).repeat(sizes), self._shares[clients]
        self._prices[:] = self._fractions[:] = 0
        self._prices[clients] = lp.prices()[rows] * (shares / np.bincount(rows, shares)[rows])
        self._fractions[question.sites()], self._allowance_price = (
            lp.fractions(),
            lp.allowance_price,
        )
        self._lives -= self._lives > 0
        self._lives[self._prices > 0] = self._lives[question.stranded()] = (
            PricedWitnessTuning.witness_lives
        )
        self._wanted[:] = False
        self._wanted[question.stranded()] = True

    def separate(self, asked: Positions, radius: float) -> float:
        """Take in other clients that the fractions leave short. Returns what all of those lack, in
        centers: about the most that they could add to the LP's bound."""
        is_other = self._shares > 0
        is_other[asked] = False
        others = self._order[is_other[self._order]]
        count = (
            int(PricedWitnessTuning.intake * len(self.priced)) + SeparationTuning.spare_witnesses
        )
        # While many are short, a few of them show it.
        losses = np.zeros(0)
        while len(losses) < len(others) and np.count_nonzero(losses) < 2 * count:
            if len(losses) > SeparationTuning.sample_per_witness * len(asked):
                break
            batch = others[len(losses) : 2 * len(losses) + 4 * count]
            losses = np.append(losses, self._losses(batch, radius))
        short = np.flatnonzero(losses)
        # The very worst lie side by side, so a random draw that favours them is better.
        draws = self._witnesses.rng.exponential(size=len(short))
        chosen = others[short[np.argsort(draws / np.maximum(losses[short] ** 2, 1e-200))[:count]]]
        self._lives[chosen], self._wanted[chosen] = PricedWitnessTuning.witness_lives, True
        return float(losses.sum()) * len(others) / max(len(losses), 1)

    def _losses(self, clients: Positions, radius: float) -> Floats:
        control, native = self._run.control, self._problem.native
        sites = np.flatnonzero(self._fractions > SeparationTuning.least_fraction)
        lacks = 1 - native.fractional_cover(clients, sites, self._fractions[sites], radius, control)
        control.count(Work.sorted_client * len(clients))
        lacks[lacks < PricedWitnessTuning.least_lack] = 0
        losses: Floats = lacks * np.minimum(self._allowance_price * self._shares[clients], 1)
        return losses
