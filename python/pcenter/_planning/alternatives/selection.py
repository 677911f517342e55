"""Which plans of the pool to return."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ... import _native
from ..._base.types import Floats
from .diversity import DiversityTuning
from .pool import Plan, Pool


class SelectionTuning:
    comparisons: float = 2e5
    """Centers compared in the search for the most unlike plans of the pool."""
    compared_clients: int = 256
    """Two plans' trips are compared on a sample of this size."""


def select(pool: Pool, count: int, control: _native.Control) -> list[Plan]:
    """The best plan and others of the pool, so that the two most alike differ as much as may be:
    farthest first, a short search of all choices, and then exchanges."""
    plans = [pool.best, *(plan for plan in pool.plans if plan is not pool.best)]
    if len(plans) <= count or count == 1:
        return plans[:count]
    num_clients = pool.problem.instance.shape[0]
    sample = np.arange(0, num_clients, num_clients // SelectionTuning.compared_clients + 1)
    trips = np.array([pool.problem.native.trips(one.centers, control, sample)[1] for one in plans])
    # As shares of the limit, the change of the trips counts for less than one site.
    trips = np.minimum(trips, pool.limit) / (pool.limit or 1) / 2

    def differences(at: int) -> Floats:
        sites = pool.problem.free - pool.overlaps(plans[at], plans)
        return np.asarray(sites + abs(trips - trips[at]).mean(axis=1))

    chosen, rows = [0], [differences(0)]
    nearest = rows[0]
    while len(chosen) < count:
        chosen.append(int(nearest.argmax()))
        rows.append(differences(chosen[-1]))
        nearest = np.minimum(nearest, rows[-1])
    is_gaining = count <= DiversityTuning.most_revisited
    if is_gaining and (better := _share_less(plans, chosen)) != chosen:
        chosen, rows = better, [differences(at) for at in better]
    while is_gaining:
        is_gaining = False
        for slot in range(1, count):
            nearest = np.min(rows[:slot] + rows[slot + 1 :], axis=0)
            if nearest[other := int(nearest.argmax())] > nearest[chosen[slot]]:
                chosen[slot], rows[slot], is_gaining = other, differences(other), True
    return [plans[at] for at in chosen]


def _share_less(plans: list[Plan], chosen: list[int]) -> list[int]:
    """As many plans, with the same first, of which the two most alike share fewer sites, or else
    `chosen`. Exchanges get stuck where two plans must change at once."""
    sites = [frozenset(plan.centers.tolist()) for plan in plans]
    comparisons = SelectionTuning.comparisons / len(sites[0])

    def extend(taken: list[int], candidates: list[int], cap: int) -> list[int] | None:
        nonlocal comparisons
        if len(taken) == len(chosen):
            return taken
        comparisons -= len(candidates)
        candidates = [at for at in candidates if len(sites[at] & sites[taken[-1]]) <= cap]
        while len(taken) + len(candidates) >= len(chosen) and comparisons > 0:
            if found := extend([*taken, candidates.pop()], candidates, cap):
                return found
        return None

    while most := max(len(sites[a] & sites[b]) for a, b in combinations(chosen, 2)):
        if not (found := extend(chosen[:1], list(range(1, len(plans))), most - 1)):
            break
        chosen = found
    return chosen
