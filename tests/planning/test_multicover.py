"""Backup, exempt centers and quotas, against brute force."""

import functools
import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import pcenter
from pcenter import InfeasibleError, InputError, Instance
from tests.brute import random_matrix
from tests.engine.test_activities import calls  # noqa: F401
from tests.planning.reference import choices, random_conditions
from tests.planning.test_kinds import instance_of


def random_needs(rng, shape):
    clients, sites = shape
    given = {}
    if rng.random() < 0.8:
        given["backup"] = [1, 1, 2, rng.integers(0, 3, clients)][rng.integers(4)]
        given["exempt_centers"] = bool(rng.random() < 0.4)
    if not given or rng.random() < 0.4:
        groups = [rng.permutation(sites)[: rng.integers(1, sites + 1)] for _ in range(3)]
        given["quotas"] = [
            (group.tolist(), int(rng.integers(min(len(group), 3) + 1)))
            for group in groups[: rng.integers(1, 4)]
        ]
    return given


def random_case(seed):
    """Some sites are twins or are dominated, and clients share only some of their labels."""
    rng = np.random.default_rng(seed)
    D = random_matrix(rng, 16, 8)
    copies = D[:, rng.integers(D.shape[1], size=rng.integers(4))]
    D = np.column_stack([D, copies * rng.choice([1, 1.1])])
    labels = [0, *(1 + rng.permutation(len(D) + 2)[: len(D) - 1]), "far"]
    D = np.vstack([D, D[:1]])
    given = random_conditions(rng, D.shape, outliers=False) | random_needs(rng, D.shape)
    p = len(given.get("fixed", ())) + int(rng.integers(0, 6))
    return Instance.from_matrix(D, clients=labels), max(p, 1), given


matrix_of = functools.lru_cache(1)(Instance.to_matrix)


def radius_of(instance, sites, weights=None, backup=0, exempt_centers=False, quotas=(), **_):
    if any(len(set(group) & set(sites)) < least for group, least in quotas):
        return math.inf
    D = matrix_of(instance)
    ranks = np.broadcast_to(backup, len(D))
    if exempt_centers:
        ranks = np.where(np.isin(instance.clients, instance.sites[list(sites)]), 0, ranks)
    ordered = np.column_stack([np.sort(D[:, list(sites)]), np.full((len(D), 3), math.inf)])
    last = ordered[np.arange(len(D)), ranks]
    return float((last if weights is None or math.inf in last else last * weights).max())


def least_radius(instance, p, **given):
    every = choices(np.empty(instance.shape), p, **given)
    return min(radius_of(instance, sites, **given) for sites in every)


@pytest.mark.parametrize("prover", ["native", "highs"])
def test_solve_and_its_certificate(prover):
    feasible = 0
    for seed in range(500 if prover == "native" else 130):
        instance, p, given = random_case(seed)
        least = least_radius(instance, p, **given)
        options = {"prover": prover, "certificate": prover == "native", **given}
        if least == math.inf:
            with pytest.raises(InfeasibleError):
                pcenter.solve(instance, p, **options)
            continue
        feasible += 1
        result = pcenter.solve(instance, p, **options)
        assert (result.status, result.radius) == ("optimal", least), seed
        assert result.centers in list(choices(np.empty(instance.shape), p, **given))
        assert radius_of(instance, result.centers, **given) == least
        assert pcenter.evaluate(instance, result.centers, **given).radius == least
        if prover == "native":
            proven = pcenter.verify(instance, result.certificate)
            assert (proven.optimal, proven.radius) == (True, least)
    assert feasible > 60


def test_sweep_and_min_centers():
    for seed in range(50):
        instance, _, given = random_case(seed)
        ps = range(max(len(given.get("fixed", ())), 1), instance.shape[1] + 1)
        least = [least_radius(instance, p, **given) for p in ps]
        if least[-1] == math.inf:
            with pytest.raises(InfeasibleError):
                pcenter.sweep(instance, ps, **given)
            with pytest.raises(InfeasibleError):
                pcenter.min_centers(instance, 1e300, **given)
            continue
        assert [result.radius for result in pcenter.sweep(instance, ps, **given)] == least
        for radius in set(least) - {math.inf}:
            fewest = pcenter.min_centers(instance, radius, **given)
            assert (fewest.status, fewest.p) == ("optimal", ps[least.index(radius)]), seed
            assert radius_of(instance, fewest.centers, **given) == fewest.radius <= radius


def test_the_moves_of_long_runs(calls):  # noqa: F811
    for seed in range(60):
        rng = np.random.default_rng(seed)
        points = rng.random((int(rng.integers(40, 120)), 2))
        instance = Instance.from_points(points, points[: rng.integers(8, 12)])
        given = random_conditions(rng, instance.shape, False) | random_needs(rng, instance.shape)
        p = len(given.get("fixed", ())) + 4
        if (least := least_radius(instance, p, **given)) < math.inf:
            for gap in (0, 0.3):
                result = pcenter.solve(instance, p, gap=gap, certificate=True, **given)
                assert result.lower_bound <= least <= result.radius
                assert result.gap <= gap
                assert result.radius == radius_of(instance, result.center_indices, **given)
                proven = pcenter.verify(instance, result.certificate)
                assert proven.lower_bound == result.lower_bound
    assert {"LpSearch.step", "LocalSearch._search", "CoverSubproblem._search_on"} <= calls


def fewest_sites(covers, need):
    rows = optimize.LinearConstraint(covers, lb=need)
    ones = np.ones(covers.shape[1])
    answer = optimize.milp(ones, constraints=rows, integrality=ones, bounds=(0, 1))
    return round(answer.fun) if answer.success else math.inf


@pytest.mark.parametrize("kind", ["points", "globe", "sparse", "graph"])
def test_every_kind_agrees_with_a_plain_milp(kind):
    instance = instance_of(kind, np.random.default_rng(5))
    result = pcenter.solve(instance, 14, backup=2, certificate=True)
    D = instance.to_matrix()
    assert pcenter.verify(D, result.certificate).optimal
    assert fewest_sites(result.radius >= D, 3) <= 14 < fewest_sites(result.radius > D, 3)
    trips = np.column_stack([result.distances, result.backup_distances])
    assert (trips == np.sort(D[:, result.center_indices])[:, :3]).all()
    for client, labels in enumerate(np.column_stack([result.assignment, result.backups]).tolist()):
        sites = [instance.sites.tolist().index(label) for label in labels]
        assert (len(set(sites)), D[client, sites].tolist()) == (3, trips[client].tolist())


@pytest.mark.parametrize("kind", ["plane", "features", "graph"])
@pytest.mark.parametrize("exempt", [False, True])
def test_many_sites_are_thinned_out_in_layers(kind, exempt):
    """Every site has a twin, and the checker confirms each one that was dropped."""
    rng = np.random.default_rng(1)
    if kind == "graph":
        edges = [(int(rng.integers(node)), node, float(node % 3)) for node in range(1, 2400)]
        instance = Instance.from_graph(edges, directed=False)
    else:
        points = rng.normal(size=(1200, 2)).repeat(2, axis=0)
        instance = Instance.from_points(points if kind == "plane" else np.tile(points, 8))
    given = {"backup": 1, "exempt_centers": exempt, "quotas": [(range(5), 1)]}
    result = pcenter.solve(instance, 5, certificate=True, **given)
    assert pcenter.verify(instance, result.certificate).optimal


def test_backups_that_are_not_needed_or_not_there():
    D = [[0, 4, 9], [4, 0, math.inf], [9, 5, 0]]
    result = pcenter.evaluate(D, [0, 1, 2], backup=[1, 2, 0])
    assert result.backups.tolist() == [[1, None], [0, None], [None, None]]
    expected = [[4, math.nan], [4, math.inf], [math.nan, math.nan]]
    np.testing.assert_array_equal(result.backup_distances, expected)
    assert (result.radius, result.critical_clients) == (math.inf, [1])
    assert pickle.loads(pickle.dumps(result)).to_dict()["backup_distances"][0] == [4, None]
    assert pcenter.evaluate(D, [0, 1]).backups is None


LINE = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"backup": -1}, "backup must be an integer"),
        ({"backup": True}, "backup must be an integer"),
        ({"backup": 10**30}, "at most 1000"),
        ({"backup": [1, 0.5, 0]}, "client 1 must be whole"),
        ({"backup": [1, 1]}, "2 values for 3 clients"),
        ({"exempt_centers": 1}, "True or False"),
        ({"quotas": ([0, 1], 1)}, r"quotas\[1\] is not a pair"),
        ({"quotas": {"north": 1}}, "must be pairs"),
        ({"quotas": [([0, 7], 1)]}, r"quotas\[0\]: there is no site 7"),
        ({"quotas": [([0], 2)]}, "names only 1"),
        ({"quotas": [([0], 0.5)]}, r"k of quotas\[0\]"),
        ({"backup": 1, "outliers": 1}, "backup is not supported with outliers"),
        ({"quotas": [([0], 1)], "capacity": 9}, "capacity is not supported with quotas"),
        ({"backup": 1, "tie_break": "mean"}, "tie_break is not supported with backup"),
        ({"quotas": [([0], 1)], "method": "direct"}, '"direct" is not supported with quotas'),
    ],
)
def test_wrong_arguments(given, reason):
    with pytest.raises(InputError, match=reason):
        pcenter.solve(LINE, 2, **given)


def test_snapped_layers_share_no_place_by_their_numbers():
    street = nx.path_graph(3)
    nx.set_node_attributes(street, {node: (node, 0) for node in street}, "pos")
    homes = pd.DataFrame({"x": [0, 2], "y": 0.1}, index=["1", "2"])
    same = Instance.from_graph(street, clients=homes, sites=homes)
    assert pcenter.solve(same, 2, backup=1, exempt_centers=True).radius == 0
    apart = Instance.from_graph(street, clients=homes, sites=homes.assign(x=[1, 2]))
    with pytest.raises(InputError, match="client '1' and site '1' lie apart"):
        pcenter.solve(apart, 2, backup=1, exempt_centers=True)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        ([[1, 2, 3]], "only numbered"),
        (Instance.from_matrix([[5, 9]] * 3, clients=[1, 2, 3], sites=[1, 2]), "only numbered"),
        (Instance.from_matrix(LINE, clients=list("abc")), "no client has"),
        (Instance.from_points([[0, 0], [1, 1]], [[0, 0], [2, 2]]), "1 lie apart"),
    ],
)
def test_exempt_centers_need_shared_labels(instance, reason):
    with pytest.raises(InputError, match=reason):
        pcenter.solve(instance, 2, backup=1, exempt_centers=True)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"backup": 2}, "takes 3 open sites"),
        ({"backup": [0, 0, 2], "forbidden": [0]}, "too few usable sites: 2"),
        ({"quotas": [([0, 1], 2)], "forbidden": [0]}, "only 1 of its sites"),
        ({"quotas": [([site], 1) for site in range(3)]}, "meets the quotas"),
    ],
)
def test_impossible_requests_say_why(given, reason):
    with pytest.raises(InfeasibleError, match=reason):
        pcenter.solve(LINE, 2, **given)


def test_more_districts_than_centers_are_refused_at_once():
    instance = Instance.from_points(np.random.default_rng(0).random((5000, 2)))
    districts = [(range(first, first + 10), 1) for first in range(0, 5000, 10)]
    with pytest.raises(InfeasibleError, match="share no site, and take 500"):
        pcenter.solve(instance, 499, quotas=districts, time_limit=20)


def test_evaluate_refuses_centers_that_miss_a_quota():
    with pytest.raises(InputError, match="asks for 1 sites, but has 0"):
        pcenter.evaluate(LINE, [0], quotas=[([1, 2], 1)])
