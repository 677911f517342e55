"""The plain cover's heuristic for many centers: fix a radius, and save centers patch by patch."""

from __future__ import annotations

from ... import _native
from ..._model.problem import Problem
from ..._runtime.run import Run


class PatchTuning:
    least_centers: int = 100
    """Among points, with fewer centers one search over all of them does as well."""
    least_network_centers: int = 600
    """Dominance leaves little of a network, so there one search does as well up to this many."""
    most_clients: float = 1000
    """With more clients to a center, the matrix of a patch is too slow to build."""
    size: int = 100
    """Centers in a patch, unless that is more than half of them."""
    spacing: float = 0.25
    """Points within this share of the radius from each other are near twins."""
    network_spacing: float = 0.05
    """Nodes within this share of the radius from each other are near twins."""
    near_sites: int = 10
    """Sites that a patch draws from close to each of its centers."""
    first_passes: float = 40
    """Passes over a patch's matrix for each attempt to save a center, at first."""
    growth: float = 1.15
    """The passes grow by this factor whenever a radius proves too ambitious."""
    first_stride: float = 0.16
    """The share of the radius by which it first aims below a farthest-first start."""
    stride: float = 0.008
    """The share by which it aims below what the spare centers alone should reach."""
    least_patience: float = 3
    """A radius is kept if it should take no more than so many further rounds."""
    patience_share: float = 0.3
    """In a long run, a radius may take this share of the work that is worth planning for."""


class PatchSearch:
    """Its centers cover the clients within a target radius, and may be more than p."""

    def __init__(self, problem: Problem, run: Run, master: _native.Master, start: float) -> None:
        """`start` is the radius that the run began with."""
        self._problem, self._run, self._master = problem, run, master
        self._known = master.radius
        """The best radius as of its last step."""
        self._target = min(self._below(PatchTuning.stride), (1 - PatchTuning.first_stride) * start)
        self._passes, self._saved = PatchTuning.first_passes, 0.0
        self._rounds = 0
        share = PatchTuning.spacing if problem.native.suits_pools else PatchTuning.network_spacing
        self._patches = _native.Patches(
            problem.native, master.best(), share * self._target, run.seed, run.control
        )

    @staticmethod
    def suits(problem: Problem) -> bool:
        p, native = problem.free, problem.native
        least = (
            PatchTuning.least_centers if native.suits_pools else PatchTuning.least_network_centers
        )
        is_sized = p >= least and problem.instance.shape[0] <= PatchTuning.most_clients * p
        return is_sized and native.is_spatial and not problem.conditions.is_multicover

    def _below(self, share: float) -> float:
        return max((1 - share) * self._master.radius, self._run.bound)

    def step(self) -> None:
        """One round. The master hears of a better solution."""
        problem, master, patches, p = self._problem, self._master, self._patches, self._problem.free
        if master.radius < self._known and master.radius <= self._target:
            patches.centers, self._target = master.best(), self._below(PatchTuning.stride)
        self._target, before = max(self._target, self._run.bound), len(patches.centers)
        self._rounds += 1
        # Quarters keep two threads busy, and halves make the larger moves.
        size = min(PatchTuning.size, p // (2 + self._rounds % 2 * 2) + 1)
        effort = size, self._passes, PatchTuning.near_sites
        began = self._run.work
        unrepaired = patches.round(self._target, *effort, self._run.control)
        count = len(patches.centers)
        self._saved += (max(before - count, 0) - self._saved) / 3
        affordable = PatchTuning.patience_share * self._run.horizon(2) / (self._run.work - began)
        rounds = max(affordable, PatchTuning.least_patience)
        if count <= p:
            master.consider(problem.with_spare_centers(patches.centers, self._run.control))
        if master.radius <= self._target or (count < p and unrepaired < (p - count) / 4):
            # In the plane, the number of centers needed grows as the radius to the power -2.
            lower = self._target * (min(count, p) / p) ** 0.5
            self._target = (1 - PatchTuning.stride) * min(lower, master.radius)
        elif not unrepaired and count - p > rounds * self._saved:
            higher = self._target * (count / p) ** 0.25
            self._target = min(higher, (self._target + master.radius) / 2)
            self._passes *= PatchTuning.growth
        self._known = master.radius
