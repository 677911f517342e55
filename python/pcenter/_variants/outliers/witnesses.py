"""The clients that a covering question with outliers is asked about."""

from __future__ import annotations

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._engine.separation import SeparationTuning
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work
from .cells import Cells


class PartialWitnessTuning:
    """A *pair* is a client and a site, and takes a bit."""

    few_pairs: int = 1 << 21
    """Up to this many pairs, every client is a witness."""
    ungrouped_pairs: int = 1 << 30
    """Beyond this many pairs, witnesses go in groups."""
    most_pairs: int = 1 << 31
    """Groups are refined up to this many pairs, which memory allows."""
    most_reduced_witnesses: int = 4000
    """With more witnesses, few sites are dominated, and finding them does not pay."""
    marginal_witnesses: float = 0.15
    """A candidate that fails adds at least this share of the clients that it was found for."""
    many_outliers: float = 1500
    """From this many clients in the allowance, the LP goes by cells, and exact questions wait."""
    wait_per_pair: float = 40
    """They wait for this many steps for each pair of such a client and a site."""
    wait_per_client: float = 2e5
    """And for this many more for each such client."""


class Witnesses:
    """A growing set of clients. What it must leave out, all clients must."""

    def __init__(self, problem: Problem, run: Run) -> None:
        assert problem.allowance is not None
        self.problem, self.run = problem, run
        self._allowance = problem.allowance
        self.shares = problem.allowance.shares()
        self.rng = np.random.default_rng(run.seed)
        clients, self.num_sites = problem.instance.shape
        self.pairs = PartialWitnessTuning.ungrouped_pairs
        # A client without demand is left out for free, so it says nothing.
        self.others = self.shares > 0
        self.others[run.witnesses] = False
        if clients * self.num_sites <= PartialWitnessTuning.few_pairs:
            self.others[:] = False
        self.clients = np.flatnonzero(~self.others & (self.shares > 0))
        self.cells = Cells(problem, run, self.shares, self.rng)
        self._left_out = len(self.cells.clients) / max(self.shares.sum(), 1)
        """How many clients of the mean demand make the allowance."""
        self.are_many = not self.complete and self._left_out >= PartialWitnessTuning.many_outliers

    @property
    def must_wait(self) -> bool:
        """Whether an exact question would take too much of the work so far."""
        tuning = PartialWitnessTuning
        wait = self._left_out * (tuning.wait_per_client + tuning.wait_per_pair * self.num_sites)
        return self.are_many and self.run.work < wait

    @property
    def complete(self) -> bool:
        return not self.others.any()

    def are_grouped(self, clients: Positions) -> bool:
        return len(clients) * self.num_sites > self.pairs

    def refine(self) -> bool:
        """Make the groups smaller, if memory allows."""
        refined = self.pairs < PartialWitnessTuning.most_pairs
        self.pairs *= 1 + refined
        return refined

    def learn(self, costs: Floats, radius: float, asked: Positions) -> bool:
        """Rule out centers with these `costs`, if clients beyond `radius` were not `asked` about.

        It adds the worst of those, up to about the allowance, and a few of the rest. If they are
        few, it adds the clients just within the radius too, whom a small move would lose.
        """
        is_missed, is_new = costs > radius, self.shares > 0
        # They may have been asked about for the LP's sake alone.
        self.others[asked[is_missed[asked]]] = is_new[asked] = False
        new = np.flatnonzero(is_new)
        new = new[np.argsort(-costs[new], kind="stable")]
        missed = new[: np.count_nonzero(is_missed[new])]
        worst = int(np.searchsorted(self.shares[missed].cumsum(), 1.0)) + 1
        others = worst // 2 + 2 * self.problem.free + SeparationTuning.spare_witnesses
        self.others[
            new[: max(worst, int(PartialWitnessTuning.marginal_witnesses * len(asked)))]
        ] = False
        self.others[self.rng.permutation(missed[worst:])[:others]] = False
        self.clients = np.flatnonzero(~self.others & (self.shares > 0))
        self.run.control.count(Work.sorted_client * len(costs))
        return len(missed) > 0

    def ask(self, clients: Positions, radius: float, for_bound: bool) -> _native.PartialCover:
        """A question whose "no" holds for all clients."""
        native, p, control = self.problem.native, self.problem.free, self.run.control
        allowance = self._allowance
        if not self.are_grouped(clients):
            if not for_bound and len(clients) <= PartialWitnessTuning.most_reduced_witnesses:
                return _native.PartialCover(native, allowance, p, clients, radius, control)
            sites = self.problem.usable()
            return _native.PartialCover.among(native, allowance, p, clients, sites, radius, control)
        shares = np.zeros(len(self.shares))
        shares[clients] = self.shares[clients]
        cells = Cells(self.problem, self.run, shares, self.rng)
        cells.divide(max(self.pairs // self.num_sites, 1))
        question = self.ask_groups(cells.clients, np.bincount(cells.cells), radius)
        return question if for_bound else question.narrowed(np.arange(question.shape[1]), control)

    def ask_groups(
        self, clients: Positions, sizes: Positions, radius: float
    ) -> _native.PartialCover:
        """Likewise about `clients` in groups of these `sizes`."""
        native, p, control = self.problem.native, self.problem.free, self.run.control
        groups = clients, sizes[sizes > 0]
        return _native.PartialCover.coarse(native, self._allowance, p, groups, radius, control)
