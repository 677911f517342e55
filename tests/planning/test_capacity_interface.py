"""Capacities on examples that can be checked by hand, and what they refuse."""

import math
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import pcenter
from pcenter._variants.capacity.subproblem import PlanTuning
from tests.planning.test_capacity import check

LINE = abs(np.subtract.outer([0.0, 1, 2, 10], [0.0, 1, 2, 10]))


def tight(seed, count=60, p=15):
    rng = np.random.default_rng(seed)
    D = pcenter.Instance.from_points(rng.random((count, 2))).to_matrix()
    demand = rng.integers(1, 20, count)
    return D, p, {"demand": demand, "capacity": [math.ceil(1.08 * demand.sum() / p)] * count}


def test_a_full_site_sends_a_client_farther():
    result = pcenter.solve(LINE, 2, capacity=2)
    assert (result.status, result.radius, result.loads.tolist()) == ("optimal", 8, [2, 2])
    assert pickle.loads(pickle.dumps(result)).to_dict()["loads"] == [2, 2]
    assert pcenter.solve(LINE, 2).loads is None


def test_a_fixed_site_fills_up():
    result = pcenter.solve([[0, 5], [0, 7]], 2, fixed=[0], capacity=1)
    assert (result.lower_bound, result.assignment.tolist()) == (5, [1, 0])


def test_loads_are_the_decimals_that_they_print_as():
    assert pcenter.solve(np.ones((3, 1)), 1, demand=[0.1] * 3, capacity=0.3).loads.tolist() == [0.3]
    with pytest.raises(pcenter.InfeasibleError):
        pcenter.solve(np.ones((3, 1)), 1, demand=[0.1, 0.2, 1e-25], capacity=0.3)
    assert pcenter.solve(LINE, 1, demand=[1e-60, 1, 1, 1], capacity=1e100).radius == 8
    with pytest.raises(pcenter.InputError, match="orders of magnitude"):
        pcenter.solve(LINE, 2, demand=[1e50, 1, 1, 1], capacity=[1e50, 3, 3, 3])


@pytest.mark.parametrize("fixed", [[], [0]])
def test_a_missing_route_is_not_blamed_on_capacity(fixed):
    with pytest.raises(pcenter.InfeasibleError, match="they have no usable site within reach: 1"):
        pcenter.solve([[1, 2], [None, None]], 1, capacity=5, fixed=fixed)
    with pytest.raises(pcenter.InfeasibleError, match="has the capacity for their demand: 1"):
        pcenter.solve([[1, 2], [3, None]], 2, capacity=[1, 9], demand=[1, 2], fixed=fixed)


@pytest.mark.parametrize(
    ("call", "given", "message", "clients"),
    [
        (pcenter.solve, {"p": 3, "capacity": 1}, "p = 3 sites can serve at most 3, .* is 4", []),
        (pcenter.solve, {"p": 3, "capacity": 3, "demand": [1, 4, 1, 1]}, "fit nowhere", [1]),
        (pcenter.solve, {"p": 3, "capacity": 3, "demand": [2] * 4}, "every client whole", []),
        (pcenter.sweep, {"ps": [1, 2], "capacity": 1}, "total capacity is too small", []),
        (pcenter.evaluate, {"centers": [0], "capacity": 3}, "open sites can serve at most 3", []),
        (pcenter.min_centers, {"radius": 5, "capacity": [4, 4, 4, 0]}, "within 5", [3]),
        (pcenter.min_centers, {"radius": 5, "capacity": [1, 1, 0, 4]}, "whole .* within 5", []),
    ],
)
def test_an_impossible_request_says_why(call, given, message, clients):
    with pytest.raises(pcenter.InfeasibleError, match=message) as caught:
        call(LINE, **given)
    assert caught.value.clients == clients


def test_evaluate_says_when_it_was_cut_short():
    D, p, given = tight(0)
    result = pcenter.evaluate(D, range(p), time_limit=0, **given)
    assert (result.status, result.lower_bound) == ("time_limit", 0)
    check(D, result, **given)
    assert pcenter.evaluate(D, range(p), time_limit=0).status == "evaluated"


def test_a_sweep_carries_plans_between_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = pcenter.sweep(LINE, [1, 2, 3], capacity=2, executor=pool)
    assert [result.radius for result in results] == [math.inf, 8, 1]
    check(LINE, results[2], [2] * 4)


@pytest.mark.parametrize("seed", range(3))
def test_the_provers_agree_and_runs_repeat(monkeypatch, seed):
    D, p, given = tight(seed, 24, 6)
    first, second = (pcenter.solve(D, p, threads=1, prover="highs", **given) for _ in range(2))
    assert first.assignment.tolist() == second.assignment.tolist()
    assert first.stats.counters == second.stats.counters
    monkeypatch.setattr(PlanTuning, "tree_trial", math.inf)
    assert pcenter.solve(D, p, **given).lower_bound == first.radius == first.lower_bound
    for thread in threading.enumerate():
        if thread.name == "pcenter-highs":
            thread.join(20)
            assert not thread.is_alive()


def test_large_clusters_get_a_valid_plan():
    rng = np.random.default_rng(0)
    instance = pcenter.Instance.from_points(rng.random((1500, 2)) ** 2)
    given = {"demand": rng.integers(0, 9, 1500), "capacity": [1400] * 1500, "fixed": [3]}
    given["weights"] = 1 + rng.random(1500)
    result = pcenter.solve(instance, 5, gap=0.6, threads=1, **given)
    assert result.status == "gap_limit"
    check(instance.to_matrix(), result, **given)


def test_a_plain_run_does_not_import_the_variant():
    script = "import pcenter, sys; pcenter.solve([[1]], 1)\n"
    script += "assert 'pcenter._variants.capacity' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_min_centers_cut_short_never_offers_a_plan_beyond_its_target():
    result = pcenter.min_centers([[1, 50, 2], [1, 50, 60]], 2, capacity=1, time_limit=0)
    assert (result.status, result.radius) == ("time_limit", float("inf"))


def test_short_floats_in_a_mapping_count_as_they_print():
    demand = dict.fromkeys(range(4), np.float32(0.1))
    assert pcenter.solve([[1]] * 4, 1, capacity=0.4, demand=demand).loads.tolist() == [0.4]
