"""Outliers and ties on instances too large to enumerate, and on every kind of instance."""

import numpy as np
import pytest
from scipy import optimize, sparse

import pcenter
from pcenter import _native
from pcenter._runtime.highs import Columns, Highs, one_row
from pcenter._runtime.run import Run
from pcenter._variants.outliers.budget import solve_within
from pcenter._variants.outliers.witnesses import PartialWitnessTuning
from tests.planning.reference import measure


def least_lost(D, p, radius, demand):
    """The least demand beyond `radius`, by the textbook maximal covering model."""
    clients, sites = D.shape
    cover = sparse.hstack([sparse.csr_matrix(radius >= D), sparse.eye(clients)])
    count = np.append(np.ones(sites), np.zeros(clients))
    rows = [optimize.LinearConstraint(cover, lb=1), optimize.LinearConstraint(count, ub=p)]
    cost = np.append(np.zeros(sites), demand)
    answer = optimize.milp(
        cost, constraints=rows, integrality=count, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    return round(answer.fun)


def instance_of(kind, rng):
    points = rng.random((90, 2))
    if kind == "points":
        return pcenter.Instance.from_points(points, rng.random((40, 2)))
    if kind == "globe":
        return pcenter.Instance.from_latlon(points[:, 0] * 60, points[:, 1] * 200 - 100)
    if kind == "sparse":
        D = rng.integers(1, 50, (90, 30)) * (rng.random((90, 30)) < 0.7)
        return pcenter.Instance.from_matrix(sparse.csr_matrix(D))
    arcs = [
        (u, int(v), float(rng.integers(1, 30)))
        for u in range(90)
        for v in ((u + 1) % 90, rng.integers(90))
    ]
    return pcenter.Instance.from_graph(arcs, directed=True)


@pytest.mark.parametrize("kind", ["points", "globe", "sparse", "graph"])
def test_every_kind_agrees_with_its_matrix_and_a_plain_milp(kind, monkeypatch):
    rng = np.random.default_rng(5)
    instance = instance_of(kind, rng)
    D = instance.to_matrix()
    given = {"demand": rng.integers(1, 9, 90), "weights": rng.integers(2, 4, 90), "outliers": 25}
    plain = pcenter.solve(D, 4, fixed=[3], tie_break="mean", **given)
    monkeypatch.setattr(PartialWitnessTuning, "few_pairs", 0)
    result = pcenter.solve(instance, 4, fixed=instance.sites[[3]], tie_break="mean", **given)
    assert (result.status, result.radius, result.tie_break) == ("optimal", plain.radius, "exact")
    assert result.mean_distance == pytest.approx(plain.mean_distance)

    costs = given["weights"][:, None] * D
    costs = np.minimum(costs, costs[:, [3]])
    assert least_lost(costs, 3, result.radius, given["demand"]) <= 25
    assert least_lost(costs, 3, np.nextafter(result.radius, 0), given["demand"]) > 25


@pytest.mark.parametrize(("allowed", "left_out"), [(2e12 + 2, [0]), (2e12 + 3, [2, 3])])
def test_a_solution_that_fits_only_within_tolerances_is_cut_off(allowed, left_out):
    """Leave out as many as possible of four clients whose demands differ by 1 in 10**12."""
    allowance = _native.Allowance(1e12 + np.arange(4.0, 0, -1), allowed)
    columns = Columns(-np.arange(13.0, 9, -1), np.zeros(4), np.ones(4), np.ones(4, bool))
    highs, run = Highs(columns, one_row(np.arange(4), 0, 4)), Run(None, 1)
    answer = solve_within(highs, allowance, 0, lambda x: np.flatnonzero(x > 0.5), run)
    assert np.flatnonzero(answer.values > 0.5).tolist() == left_out
    assert run.counters["demand_cuts"] > 0


def test_a_model_too_large_falls_back_on_local_search(monkeypatch):
    monkeypatch.setattr("pcenter._variants.mean.TieBreak._new_bound", lambda self: None)
    instance = pcenter.Instance.from_points(np.random.default_rng(0).random((2500, 2)))
    plain = pcenter.solve(instance, 3, gap=0.2, threads=1)
    result = pcenter.solve(instance, 3, gap=0.2, threads=1, tie_break="mean")
    assert result.tie_break == "heuristic"
    assert result.radius <= plain.radius
    assert result.mean_distance < plain.mean_distance


def test_local_search_ends_where_no_swap_helps(monkeypatch):
    monkeypatch.setattr("pcenter._variants.mean.TieBreak._prove", lambda self, radius: False)
    rng = np.random.default_rng(1)
    for allowed in (0, 4, 9):
        D = rng.integers(0, 9, (30, 16)).astype(float)
        given = {"demand": rng.integers(1, 4, 30), "outliers": allowed}
        result = pcenter.solve(D, 6, tie_break="mean", **given)
        assert result.tie_break == "heuristic"
        for closed in result.centers:
            for opened in range(16):
                radius, mean, _ = measure(
                    D, {*result.centers, opened} - {closed} | {opened}, **given
                )
                assert (radius, mean + 1e-9) > (result.radius, result.mean_distance)


def test_one_thread_repeats_exactly():
    instance = pcenter.Instance.from_points(np.random.default_rng(2).random((600, 2)))
    first, second = (pcenter.solve(instance, 4, outliers=6, threads=1, seed=3) for _ in range(2))
    assert (first.centers, first.stats.counters) == (second.centers, second.stats.counters)


def test_a_sweep_does_not_pile_up_witnesses():
    instance, ps = (
        pcenter.Instance.from_points(np.random.default_rng(3).random((5000, 2))),
        range(1, 9),
    )
    swept = pcenter.sweep(instance, ps, threads=1)
    apart = [pcenter.solve(instance, p, threads=1) for p in ps]
    assert [result.radius for result in swept] == [result.radius for result in apart]
    ours, theirs = (sum(r.stats.counters["witnesses"] for r in rs) for rs in (swept, apart))
    assert ours < 1.25 * theirs
