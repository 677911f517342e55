"""Random planners' problems, and their answers by enumeration in exact arithmetic."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from tests.brute import random_matrix


def random_conditions(rng, shape, outliers=None):
    """Keywords for `solve`, each present about half the time."""
    clients, sites = shape
    order = rng.permutation(sites).tolist()
    given = {}
    if rng.random() < 0.4:
        given["fixed"] = order[: rng.integers(0, sites // 3 + 1)]
    if rng.random() < 0.4:
        given["forbidden"] = order[sites - rng.integers(0, sites // 2 + 1) :]
    if rng.random() < 0.4:
        given["weights"] = (
            rng.integers(0, 4, clients) if rng.random() < 0.5 else rng.random(clients)
        )
    demand = np.ones(clients)
    if rng.random() < 0.6:
        demand = [
            rng.integers(0, 5, clients).astype(float),
            rng.integers(0, 5, clients) / 10,
            rng.random(clients) * 10.0 ** rng.integers(-6, 7, clients),
            1e9 + rng.integers(0, 3, clients),
        ][rng.integers(4)]
        demand[rng.integers(clients)] += 1
        given["demand"] = demand
    if rng.random() < 0.5 if outliers is None else outliers:
        # The sum of some demands, so that the allowance is met to the last digit.
        allowed = float(
            sum(map(_decimal, rng.permutation(demand)[: rng.integers(clients // 2 + 1)]))
        )
        if allowed < 0.999 * demand.sum():
            given["outliers"] = allowed
    return given


def random_case(seed, outliers=None, most_clients=14, most_sites=9):
    rng = np.random.default_rng(seed)
    D = random_matrix(rng, most_clients, most_sites)
    given = random_conditions(rng, D.shape, outliers)
    p = len(given.get("fixed", ())) + int(rng.integers(0, 4))
    return D, max(p, 1), given


def _decimal(value):
    return Fraction(repr(float(value)))


def measure(D, sites, weights=None, demand=None, outliers=0, **_):
    """The radius, the mean and the outliers of these open sites."""
    distances = D[:, list(sites)].min(axis=1).tolist()
    weights = np.ones(len(D)) if weights is None else weights
    demand = np.ones(len(D)) if demand is None else demand
    costs = [d if d == math.inf else float(w) * d for w, d in zip(weights, distances, strict=True)]
    radius, lost = max(costs), Fraction(0)
    if outliers:
        for radius, amount in sorted(zip(costs, demand, strict=True), reverse=True):  # noqa: B007
            lost += _decimal(amount)
            if lost > _decimal(outliers):
                break
    served = [i for i, cost in enumerate(costs) if cost <= radius and demand[i] > 0]
    mean = math.fsum(demand[i] * distances[i] for i in served) / math.fsum(demand[served])
    return radius, mean, [i for i, cost in enumerate(costs) if cost > radius]


def choices(D, p, fixed=(), forbidden=(), **_):
    usable = [site for site in range(D.shape[1]) if site not in fixed and site not in forbidden]
    for free in combinations(usable, min(p - len(fixed), len(usable))):
        yield sorted([*fixed, *free])


def best(D, p, **given):
    """The least radius, and the least mean at that radius."""
    return min(measure(D, sites, **given)[:2] for sites in choices(D, p, **given))


def check(D, result, p, **given):
    """Everything that a result says of its own centers is true, and they are allowed."""
    assert result.centers in list(choices(D, p, **given))
    radius, mean, outliers = measure(D, result.centers, **given)
    assert (result.radius, result.outliers) == (radius, outliers)
    assert math.isclose(result.mean_distance, mean, rel_tol=1e-12)
    assert result.distances.tolist() == D[:, result.centers].min(axis=1).tolist()
