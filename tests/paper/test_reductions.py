"""Bounds and dominance, against their definitions and brute force."""

import numpy as np
import pytest
from scipy.optimize import linprog

import pcenter
from pcenter import bounds
from tests.brute import least_radius, random_matrix
from tests.paper.cases import random_bounds


def greedy_radius(D, p):
    trips, closed = np.full((len(D), 1), np.inf), list(range(D.shape[1]))
    for _ in range(min(p, len(closed))):
        site = closed.pop(np.minimum(trips, D[:, closed]).max(axis=0).argmin())
        trips = np.minimum(trips, D[:, [site]])
    return trips.max()


def covers_in_fractions(D, p, radius):
    answer = linprog(np.ones(D.shape[1]), -1.0 * (radius >= D), -np.ones(len(D)))
    return answer.success and answer.fun <= p + 1e-7


def test_bounds_follow_their_definitions_and_hold():
    rng = np.random.default_rng(0)
    for _ in range(150):
        D, p = random_matrix(rng), int(rng.integers(1, 5))
        lb0, lb1, lb_star = bounds.lb0(D), bounds.lb1(D, p), bounds.lb_star(D, p)
        assert lb0 <= lb1 <= least_radius(D, p) <= bounds.ub1(D, p) <= bounds.ub0(D)
        assert lb0 <= lb_star <= least_radius(D, p)
        assert (lb0, bounds.ub0(D)) == (D.min(axis=1).max(), D.max(axis=0).min())
        assert bounds.ub1(D, p) == greedy_radius(D, p)
        if p < (sites := D.shape[1]):
            without = sorted(np.delete(D, j, 1).min(axis=1).max() for j in range(sites))
            assert lb1 == without[sites - p - 1]
        assert covers_in_fractions(D, p, lb_star)
        assert not covers_in_fractions(D, p, np.nextafter(lb_star, -1))


def clamp(D, lower, upper):
    first = D[(lower <= D) & (upper >= D)].min(initial=upper)
    return np.where(upper < D, np.inf, np.maximum(D, first))


def assert_no_dominance(D):
    for lines in (D, D.T):
        assert sum((lines <= line).all(axis=1).sum() for line in lines) == len(lines)


def test_dominance_keeps_the_optimum_and_reaches_a_fixed_point():
    rng = np.random.default_rng(1)
    for trial in range(300):
        D = random_matrix(rng)
        given = random_bounds(rng, D) if trial % 2 else None
        kept = pcenter.reduce(D, given)
        clamped = clamp(D, *given) if given else D
        rest = clamped[np.ix_(kept.clients, kept.sites)]
        assert_no_dominance(rest)
        for p in (1, 2, 3):
            assert least_radius(rest, p) == least_radius(clamped, p)


@pytest.mark.parametrize("levels", [200, 20_000, 10**9])
def test_dominance_over_many_batches_and_wide_ranks(levels):
    rng = np.random.default_rng(2)
    core = rng.integers(2, levels, (170, 150)).astype(float)
    D = np.vstack([core, core - rng.integers(0, 2, core.shape) * rng.integers(1, 3)])
    D = np.hstack([D, D + rng.integers(0, levels // 10, D.shape)])
    kept = pcenter.reduce(D)
    assert (kept.clients, kept.sites) == (list(range(170)), list(range(150)))


def test_of_twins_the_first_stays_under_its_label():
    D = [[1, 1, 5], [5, 5, 1], [1, 1, 5]]
    kept = pcenter.reduce(pcenter.Instance.from_matrix(D, clients=list("abc"), sites=list("xyz")))
    assert (kept.clients, kept.sites, kept.site_indices) == (["a", "b"], ["x", "z"], [0, 2])


@pytest.mark.parametrize("bound", [bounds.lb1, bounds.ub1, bounds.lb_star])
def test_p_is_checked(bound):
    assert bound([[3, 1], [2, 5]], 10**30) == 2
    for p in (None, 0, 1.5):
        with pytest.raises(pcenter.InputError, match=r"^p "):
            bound([[1]], p)
