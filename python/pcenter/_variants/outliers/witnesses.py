"""The clients that a covering question with outliers is asked about."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ... import _native
from ..._base.types import Floats, Positions
from ..._engine.separation import SeparationTuning
from ..._model.problem import Problem
from ..._runtime.run import Run
from ..._runtime.work import Work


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
    sampled_pairs: int = 1 << 27
    """The most pairs in the heuristic's sample."""
    marginal_witnesses: float = 0.15
    """A candidate that fails adds at least this share of the clients that it was found for."""
    sample: int = 1000
    """Clients in the heuristic's sample, whatever p is."""
    sample_per_center: int = 20
    """Further clients in the sample for each center."""
    least_interest: float = 0.003
    """How likely the nearest client is to be drawn, against one at the radius."""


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
                return _native.PartialCover(native, allowance, p, clients, None, radius, control)
            sites = self.problem.usable()
            return _native.PartialCover.among(native, allowance, p, clients, sites, radius, control)
        seeds = self.rng.choice(clients, max(self.pairs // self.num_sites, 1), replace=False)
        landmarks = np.unique(self._nearest_site[seeds])
        slots = native.nearest(landmarks, control)[0][clients]
        order = np.argsort(slots, kind="stable")
        groups = np.split(clients[order], np.flatnonzero(np.diff(slots[order])) + 1)
        return _native.PartialCover.coarse(native, allowance, p, groups, radius, control)

    @cached_property
    def _nearest_site(self) -> Positions:
        sites = np.arange(self.num_sites)
        return np.maximum(self.problem.native.nearest(sites, self.run.control)[0], 0)

    def sample(self, costs: Floats, radius: float, focus: float) -> _native.PartialCover:
        """A question about a sample that stands for all clients. It proves nothing.

        Clients that cost much now are the likelier to be drawn, the more so with a high `focus`.
        """
        size = (
            PartialWitnessTuning.sample + PartialWitnessTuning.sample_per_center * self.problem.free
        )
        size = min(size, max(PartialWitnessTuning.sampled_pairs // self.num_sites, 100))
        nearness = np.divide(costs, radius, out=np.ones(len(costs)), where=costs < radius)
        interest = self.shares * (PartialWitnessTuning.least_interest + nearness**focus)
        chances = np.minimum(size * interest / interest.sum(), 1)
        clients = np.flatnonzero(self.rng.random(len(chances)) < chances)
        native, p, factors = self.problem.native, self.problem.free, 1 / chances[clients]
        control = self.run.control
        return _native.PartialCover(native, self._allowance, p, clients, factors, radius, control)
