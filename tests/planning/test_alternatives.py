"""`alternatives` against brute force, under every condition."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import pcenter
from pcenter._planning.alternatives.diversity import DiversityTuning
from pcenter._planning.alternatives.pool import PoolTuning
from tests.planning import reference, test_capacity, test_multicover
from tests.tuning import tune


def plain(seed, outliers=False):
    D, p, given = reference.random_case(seed, outliers)
    return D, p, given, lambda sites: reference.measure(D, sites, **given)[0]


def multicover(seed):
    instance, p, given = test_multicover.random_case(seed)
    return instance, p, given, lambda sites: test_multicover.radius_of(instance, sites, **given)


def capacitated(seed):
    D, p, given = test_capacity.random_case(seed)
    return D, p, given, lambda sites: test_capacity.least_radius(D, sites, **given)


KINDS = {
    "plain": plain,
    "outliers": lambda seed: plain(seed, True),
    "multicover": multicover,
    "capacity": capacitated,
}


def cases(kind, seeds):
    """The arguments of a call, and the radius of every choice of sites."""
    for seed in range(seeds):
        instance, p, given, radius_of = KINDS[kind](seed)
        radii = {tuple(s): radius_of(s) for s in reference.choices(instance, p, **given)}
        options = {"within": [0, 0.05, 0.3, 1][seed % 4], "count": [1, 3, 5, 500][seed // 4 % 4]}
        yield instance, p, given | options | {"seed": seed, "threads": 1}, radii


def widened(radius, within):
    return float(Fraction(repr(float(radius))) * (1 + Fraction(repr(within))))


def all_plans(radii, within):
    limit = widened(min(radii.values()), within)
    return [sites for sites, radius in radii.items() if radius <= limit]


def check_claims(plans, radii):
    """All that holds even of a run that is cut short."""
    best, found = min(radii.values()), [tuple(plan.center_indices) for plan in plans]
    good = all_plans(radii, plans.within)
    essential = set.intersection(*map(set, good))
    assert set(plans.essential_indices) <= essential
    assert essential <= {*plans.essential_indices, *plans.unsettled_indices}
    assert not set(plans.essential_indices) & set(plans.unsettled_indices)
    assert 1 <= len(set(found)) == len(plans) <= plans.requested
    for plan, sites in zip(plans, found, strict=True):
        assert plan.lower_bound <= best <= radii[sites] <= plan.radius <= plans.radius_limit
        assert plan.radius >= plans[0].radius
        assert (plan.status == "optimal") == (plan.radius == plan.lower_bound)
        assert plan.status != "gap_limit" or sites in good
    if plans.exhaustive:
        assert set(found) == {s for s, radius in radii.items() if radius <= plans.radius_limit}
    if plans.status == "optimal":
        assert (plans[0].radius, plans.essential_indices) == (best, sorted(essential))
        assert plans.radius_limit == widened(best, plans.within)
        assert (len(plans), plans.unsettled) == (min(len(good), plans.requested), [])
        assert plans.exhaustive == (len(good) < plans.requested)


@pytest.fixture(params=["swaps", "engine"])
def route(request, monkeypatch):
    """Large instances go without the whole cover matrix, and have twins."""
    if request.param == "engine":
        tune(monkeypatch, PoolTuning, most_pairs=-1)
        tune(monkeypatch, DiversityTuning, twin_share=0.7, fewest_twins=1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("route")
def test_agrees_with_brute_force(kind):
    with_essential = with_choice = 0
    for instance, p, options, radii in cases(kind, 160):
        if min(radii.values()) == math.inf:
            with pytest.raises(pcenter.InfeasibleError):
                pcenter.alternatives(instance, p, **options)
            continue
        plans = pcenter.alternatives(instance, p, **options)
        assert plans.status == "optimal"
        check_claims(plans, radii)
        assert all(plan.radius == radii[tuple(plan.center_indices)] for plan in plans)
        with_essential += len(options.get("fixed", ())) < len(plans.essential) < p
        with_choice += len(plans) > 1
    assert min(with_essential, with_choice) >= 10


def least_difference(plans):
    return min(len(set(a) - set(b)) for a, b in combinations(plans, 2))


def unlikeness(seed, count, **options):
    """The least difference of the plans found, and the most that any with the first can have."""
    rng = np.random.default_rng(seed)
    D = pcenter.Instance.from_points(rng.random((14, 2))).to_matrix()
    radii = {tuple(s): reference.measure(D, s, **options)[0] for s in reference.choices(D, 5)}
    plans = pcenter.alternatives(D, 5, count=count, within=0.3, threads=1, **options)
    if len(plans) < count:
        return None
    good, first = [set(sites) for sites in all_plans(radii, 0.3)], set(plans[0].centers)

    def exist(others, more, least):
        return not more or any(
            exist([b for b in others[at + 1 :] if len(a - b) >= least], more - 1, least)
            for at, a in enumerate(others)
        )

    most = max(
        least
        for least in range(1, 6)
        if exist([a for a in good if len(a - first) >= least], count - 1, least)
    )
    return least_difference([plan.centers for plan in plans]), most


@pytest.mark.parametrize(
    ("count", "outliers", "share"), [(2, 0, 0.95), (2, 1, 0.95), (4, 0, 0.9), (4, 1, 0.8)]
)
def test_plans_are_about_as_unlike_as_can_be(count, outliers, share):
    """Never more than one site short of brute force, and in this share of the cases equal."""
    pairs = list(filter(None, (unlikeness(seed, count, outliers=outliers) for seed in range(25))))
    assert len(pairs) >= 20
    assert all(most - 1 <= found <= most for found, most in pairs)
    assert np.mean([found == most for found, most in pairs]) >= share


def test_dense_points_get_more_than_twins():
    """Each center of a plan has a dozen near copies, so that disjoint plans cost nothing."""
    rng = np.random.default_rng(0)
    places = rng.random((150, 2))
    points = np.repeat(places, 12, axis=0) + 1e-6 * rng.random((1800, 2))
    plans = pcenter.alternatives(pcenter.Instance.from_points(points), 6, count=3, within=0.3)
    assert least_difference([[site // 12 for site in plan.centers] for plan in plans]) >= 5
