"""The tie-break's lower bound, against enumeration and against HiGHS."""

import math

import numpy as np
import pytest

import pcenter
from pcenter import _native
from pcenter._variants.mean import TieBreak
from pcenter._variants.mean.mean import MeanTuning
from tests.planning.reference import best, check, choices, measure, random_case, random_conditions


def hard_case(seed, outliers=None):
    """Large enough for branching. Half have twin sites, and a third demands from 1 to 1e9."""
    rng = np.random.default_rng(seed)
    D = rng.random((40, 12))
    if seed % 4 == 0:
        D = np.ceil(D * 6)
    if seed % 2:
        D[:, 0] = D[:, 1]
    given = random_conditions(rng, D.shape, outliers)
    if seed % 3 == 0:
        given["demand"] = np.round(10 ** rng.uniform(0, 9, len(D)))
        if "outliers" in given:
            given["outliers"] = float(given["demand"][:4].sum())
    return D, len(given.get("fixed", ())) + int(rng.integers(2, 5)), given


def cases(count, outliers=None):
    yield from (random_case(seed, outliers) for seed in range(2000, 2000 + 2 * count))
    yield from (hard_case(seed, outliers) for seed in range(count))


def turns(D, p, given, most_pairs, rank):
    """After each short turn from a poor choice: the bound, and all choices within its radius."""
    measured = sorted((*measure(D, sites, **given)[:2], sites) for sites in choices(D, p, **given))
    radius, mean, sites = measured[min(rank, len(measured) - 1)]
    fixed, forbidden = (
        np.array(sorted(given.get(key, ())), np.int64) for key in ("fixed", "forbidden")
    )
    centers = np.setdiff1d(sites, fixed)
    if radius == math.inf or mean == 0 or not len(centers):
        return
    control, demand = _native.Control(None, 1), given.get("demand", np.ones(len(D)))
    weights = given["weights"].astype(float) if "weights" in given else None
    source = pcenter.Instance.from_matrix(D)._source.native
    allowance = given["outliers"] / demand.sum() * (1 + 1e-13) if given.get("outliers") else None
    bound = _native.MeanBound(
        _native.Problem(source, weights, fixed, forbidden, control),
        *(fixed, centers, demand / demand.sum(), allowance, radius, mean, most_pairs, 0, control),
    )
    within = [(mean, sites) for other, mean, sites in measured if other <= radius]
    for _ in range(100 if most_pairs else 4):
        can_go_on = bound.advance(4, 1 << 60, control)
        yield bound, within
        if bound.is_exact or not can_go_on:
            return


@pytest.mark.parametrize("most_pairs", [1 << 20, 0], ids=["tree", "core"])
@pytest.mark.parametrize("outliers", [False, True])
def test_the_bound_and_the_viable_sites_hold_after_every_turn(most_pairs, outliers):
    ratios, nodes = [], 0
    for index, (D, p, given) in enumerate(cases(12 if outliers else 40, outliers)):
        fixed, bound = list(given.get("fixed", ())), None
        for bound, within in turns(D, p, given, most_pairs, [0, 3, 40][index % 3]):
            least = min(within)[0]
            assert bound.lower_bound <= least
            found = sorted([*bound.centers().tolist(), *fixed])
            [mean] = [mean for mean, sites in within if sites == found]
            better = [sites for other, sites in within if other < mean * (1 - 1e-9)]
            assert {site for sites in better for site in sites} <= {*bound.viable(), *fixed}
            assert not (better and bound.is_exact)
        if bound is not None:
            assert bound.is_exact or given.get("outliers") or not most_pairs
            ratios.append(bound.lower_bound / least if least else 1)
            nodes = max(nodes, bound.nodes)
    assert np.median(ratios) > 0.7
    assert nodes > 3 or outliers or not most_pairs


@pytest.mark.parametrize("stored", [1 << 20, 0], ids=["tree", "core"])
def test_results_bound_every_choice_within_their_radius(monkeypatch, stored):
    """With a gap, smaller radii exist, and with outliers they count other clients."""
    monkeypatch.setattr(MeanTuning, "stored_pairs", stored)
    for D, p, given in cases(12):
        measured = [measure(D, sites, **given)[:2] for sites in choices(D, p, **given)]
        if min(measured)[0] < math.inf:
            result = pcenter.solve(D, p, gap=0.6, tie_break="mean", **given)
            check(D, result, p, **given)
            least = min(mean for radius, mean in measured if radius <= result.radius)
            slack = 1e-9 if result.tie_break == "exact" else 0
            assert result.mean_lower_bound <= least * (1 + slack)
            assert result.tie_break == "exact" or given.get("outliers")


def test_highs_alone_finds_the_least_mean(monkeypatch):
    monkeypatch.setattr(TieBreak, "_new_bound", lambda self: None)
    monkeypatch.setattr(TieBreak, "_search", lambda self, pairs: None)
    for D, p, given in cases(10):
        radius, mean = best(D, p, **given)
        if radius < math.inf:
            result = pcenter.solve(D, p, tie_break="mean", **given)
            assert result.tie_break == "exact"
            assert result.mean_distance == pytest.approx(mean, rel=1e-8, abs=0)


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e300])
def test_extreme_units_give_the_same_choice(scale):
    D = np.random.default_rng(0).random((30, 10))
    result = pcenter.solve(D * scale, 4, tie_break="mean")
    assert result.tie_break == "exact"
    assert result.mean_distance / scale == pytest.approx(best(D, 4)[1])


def town(seed):
    rng = np.random.default_rng(seed)
    places = rng.random((1540, 2)) @ [1, 1j]
    D = np.abs(places[:1500, None] - places[1500:]) * rng.uniform(1, 1.3, (1500, 40))
    return D, np.ceil(rng.lognormal(6, 1.2, 1500))


def test_a_run_cut_short_keeps_its_bound(monkeypatch):
    D, demand = town(1)
    exact = pcenter.solve(D, 8, demand=demand, tie_break="mean")
    assert exact.tie_break == "exact"
    consider = TieBreak._consider

    def cancel_once_bounded(self, sites):
        if self.mean.bound:
            self.run.control.cancel()
        return consider(self, sites)

    monkeypatch.setattr(TieBreak, "_consider", cancel_once_bounded)
    monkeypatch.setattr(MeanTuning, "stored_pairs", 0)
    result = pcenter.solve(D, 8, demand=demand, tie_break="mean")
    assert result.tie_break == "heuristic"
    assert 0.3 * exact.mean_distance < result.mean_lower_bound <= exact.mean_distance


def test_a_mean_does_not_underflow_with_small_demands():
    D = np.array([[1, 1], [3e-30, 2e-30], [0, 0]]) * 1e-20
    given = {"demand": [0, 1e-300, 1e-300], "tie_break": "mean"}
    for initial in ([0], [1]):
        result = pcenter.solve(D, 1, initial=initial, **given)
        assert (result.centers, result.tie_break) == ([1], "exact")
        assert result.mean_distance == pytest.approx(1e-50, rel=1e-12, abs=0)


def test_a_client_with_nearly_all_demand_does_not_hide_the_others(monkeypatch):
    """It travels no distance, so each other trip is over 1e100 times the mean."""
    monkeypatch.setattr(TieBreak, "_search", lambda self, pairs: None)
    for seed in range(10):
        D = np.random.default_rng(seed).random((20, 8))
        D[0], D[1] = 0, 2
        demand = np.append(1e100, np.full(19, 1e-50))
        result = pcenter.solve(D, 3, demand=demand, tie_break="mean")
        assert result.tie_break == "exact"
        assert result.mean_distance == pytest.approx(best(D, 3, demand=demand)[1], rel=1e-8, abs=0)
