"""Plans that are unlike each other. It is all heuristic, and proves nothing.

Two plans differ by the number of one's sites that the other does not open. Where that is equal,
as it is when sites are dense, they differ by the mean change of the clients' trips.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._base.types import NO_SITES, Floats, Positions
from ..._runtime.run import Run
from .pool import Plan, Pool, PoolTuning

_BLOCK_CELLS = 1 << 22


class DiversityTuning:
    """A *solve* is the work that the best radius took."""

    most_revisited: int = 20
    """Up to so many plans are each sought again, now unlike all the others."""
    revisits: int = 10
    """The most rounds of that."""
    revisit_work: float = 0.4
    """Solves after which no further round starts."""
    attempts: float = 4
    """Solves for all the questions that lead to one plan."""
    least_attempts: float = 3e7
    """Steps that those questions may take in any case."""
    twin_share: float = 1 / 8
    """At first a center has this share of the sites per center for twins."""
    twin_decay: int = 3
    """Whenever no plan is found without the twins, their number is divided by this."""
    fewest_twins: int = 3
    """With fewer twins to a center, swaps do better than the engine."""
    twin_cells: float = 3e7
    """Twins are sought if that reads at most so many distances, or as many as a solve's steps."""


def diversify(pool: Pool, run: Run, count: int) -> None:
    """Fill the pool, with each next plan as unlike the nearest of those before it as may be."""
    # Swaps keep a plan's outliers, and only the engine chooses others.
    swaps_suffice = pool.has_swaps(run) and not pool.problem.conditions.outliers
    chosen, twins = [pool.best], _Twins(pool, run, swaps_suffice)

    def swap(start: Plan, others: list[Plan]) -> Plan:
        run.control.check()
        if not pool.has_swaps(run):
            return start
        costs = _uses(pool, others) + twins.nearness(others)
        return pool.swap(run, start, [other.centers for other in others], costs)

    def depart(start: Plan, others: list[Plan]) -> Plan:
        return swap(
            start if swaps_suffice else _forbid(pool, run, swap(start, others), others), others
        )

    while len(chosen) < count:
        plan = twins.avoid(chosen) or depart(chosen[-1], chosen)
        if plan in chosen:
            break
        chosen.append(plan)
    if 2 < len(chosen) <= DiversityTuning.most_revisited and not twins.are_avoided:
        if not swaps_suffice and run.work < DiversityTuning.least_attempts:
            _revisit(pool, run, chosen, depart, run.work)
        if pool.has_swaps(run):
            # With outliers it takes more starts, as each brings its own.
            least = 0 if swaps_suffice else DiversityTuning.least_attempts
            work = max(DiversityTuning.revisit_work * pool.solve_work, least)
            _revisit(pool, run, chosen, swap, work)


def _revisit(
    pool: Pool,
    run: Run,
    chosen: list[Plan],
    depart: Callable[[Plan, list[Plan]], Plan],
    work: float,
) -> None:
    """An early plan has taken the sites that suited it, whatever that left for the later ones."""
    end = run.work + work
    for again in range(DiversityTuning.revisits):
        for at in range(1, len(chosen)):
            others = chosen[:at] + chosen[at + 1 :]
            # From elsewhere it may end at a plan that is only as good, but frees the others.
            start = pool.plans[pool.rng.integers(len(pool))] if again else chosen[at]
            plan = depart(start, others)
            if pool.overlaps(plan, others).max() <= pool.overlaps(chosen[at], others).max():
                chosen[at] = plan
        if run.work > end:
            return


def _uses(pool: Pool, plans: list[Plan]) -> Positions:
    return np.bincount(np.concatenate([plan.centers for plan in plans]), minlength=pool.num_sites)


def _forbid(pool: Pool, run: Run, plan: Plan, chosen: list[Plan]) -> Plan:
    """Forbids ever more of the sites shared with the nearest plan, in groups that halve when the
    engine finds no plan without them."""
    uses, work = _uses(pool, chosen), PoolTuning.attempt * pool.solve_work
    end = run.work + max(DiversityTuning.attempts * pool.solve_work, DiversityTuning.least_attempts)
    forbidden, is_kept = NO_SITES, pool.is_essential.copy()
    found, size = [plan], len(plan.centers) // 2 + 1
    while run.work < end:
        nearest = chosen[pool.overlaps(plan, chosen).argmax()]
        shared = pool.rng.permutation(np.intersect1d(plan.centers, nearest.centers))
        shared = shared[~is_kept[shared]]
        group = shared[np.argsort(-uses[shared], kind="stable")[:size]]
        if not len(group):
            break
        answer = pool.ask(run, np.append(forbidden, group), work, start=plan.centers)
        if isinstance(answer, Plan):
            plan, forbidden, size = answer, np.append(forbidden, group), 2 * len(group)
            found.append(plan)
        else:
            is_kept[group], size = len(group) == 1, max(len(group) // 2, 1)
    return min(found, key=lambda plan: int(pool.overlaps(plan, chosen).max()))


class _Twins:
    """A center's twins are the sites nearest to its nearest client: a table tells no more."""

    def __init__(self, pool: Pool, run: Run, swaps_suffice: bool) -> None:
        self._pool, self._run = pool, run
        # Swaps are quicker than the engine at avoiding the centers alone.
        self._fewest = DiversityTuning.fewest_twins if swaps_suffice else 0
        p = pool.problem.free
        is_quick = p * pool.num_sites <= max(DiversityTuning.twin_cells, pool.solve_work)
        self._most = int(DiversityTuning.twin_share * pool.num_sites / p) if is_quick else 0
        self._avoided = self._most
        self._lists: dict[Plan, Positions] = {}

    @property
    def are_avoided(self) -> bool:
        return self._avoided >= self._fewest

    def avoid(self, plans: list[Plan]) -> Plan | None:
        """A plan without their centers, or as many of each one's twins as it can do without."""
        if not self.are_avoided:
            return None
        found = self._ask(plans, self._avoided)
        if found is None:
            # If the fewest twins cannot be avoided either, that saves the steps between.
            found = self._ask(plans, self._fewest) if self._avoided > self._fewest else None
            if found is None:
                self._avoided = -1
            while self._avoided > self._fewest:
                self._avoided = max(self._avoided // DiversityTuning.twin_decay, self._fewest)
                if self._avoided > self._fewest and (plan := self._ask(plans, self._avoided)):
                    return plan
        return found

    def _ask(self, plans: list[Plan], twins: int) -> Plan | None:
        pool = self._pool
        is_near = _uses(pool, plans) > 0
        for plan in plans if twins else ():
            is_near[self._of(plan)[:, :twins]] = True
        is_near[pool.problem.fixed] = is_near[pool.problem.conditions.forbidden] = False
        forbidden = np.flatnonzero(is_near & ~pool.is_essential)
        if not len(forbidden):
            return None
        # From the best plan, the search would only step around the twins.
        start = pool.rng.choice(pool.problem.usable(), 1)
        answer = pool.ask(self._run, forbidden, PoolTuning.attempt * pool.solve_work, start=start)
        return answer if isinstance(answer, Plan) else None

    def nearness(self, plans: list[Plan]) -> Floats:
        """For each site, from 0 up to 1/2 for the nearest twin of a center of every plan."""
        nearness = np.zeros(self._pool.num_sites)
        if self._most >= DiversityTuning.fewest_twins:
            for plan in plans:
                nearness[self._of(plan)] += np.linspace(0.5 / len(plans), 0, self._most, False)
        return nearness

    def _of(self, plan: Plan) -> Positions:
        """A row for each center that has a client, the nearest twin first."""
        if plan not in self._lists:
            problem, control = self._pool.problem, self._run.control
            slots, distances = problem.native.nearest(plan.centers, control)
            order = np.argsort(distances, kind="stable")
            anchors = order[np.unique(slots[order], return_index=True)[1]]
            lists = []
            step = max(1, _BLOCK_CELLS // self._pool.num_sites)
            for first in range(0, len(anchors), step):
                rows = problem.instance._source.native.rows(anchors[first : first + step], control)
                near = np.argpartition(rows, self._most, axis=1)[:, : self._most]
                ranks = np.argsort(np.take_along_axis(rows, near, 1), axis=1, kind="stable")
                lists.append(np.take_along_axis(near, ranks, 1))
            self._lists[plan] = np.concatenate(lists)
        return self._lists[plan]
