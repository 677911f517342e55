"""The moves that only long runs make, forced on instances small enough for brute force."""

import math

import numpy as np
import pytest

import pcenter
from pcenter import Instance, _native
from pcenter._base.types import NO_SITES
from pcenter._engine.branching import BranchingSearch
from pcenter._engine.dual import LpSearch, LpTuning
from pcenter._engine.primal import PrimalTuning
from pcenter._engine.schedule import ScheduleTuning
from pcenter._engine.strides import DualTuning
from pcenter._model.conditions import Conditions
from pcenter._model.problem import Problem
from pcenter._variants.cover.incumbent import CoverTuning
from pcenter._variants.cover.local import LocalSearch, LocalTuning
from pcenter._variants.cover.separation import WitnessTuning
from pcenter._variants.cover.subproblem import CoverSubproblem, QuestionTuning
from pcenter._variants.outliers.witnesses import PartialWitnessTuning
from tests.planning.reference import best, check, random_conditions
from tests.tuning import tune

EAGER = {
    DualTuning: {"dual_delay": 0, "least_priority": 1},
    LpTuning: {"first_bound_delay": 0},
    ScheduleTuning: {"trial_work": 0, "patience": 0},
    PrimalTuning: {"heuristic_lead": 0},
    CoverTuning: {"slow_question": 0, "most_clients_per_center": 0},
    LocalTuning: {
        **dict.fromkeys(["least_witnesses", "relocation_clients", "pool_question"], 0),
        "sites_per_center": 1,
        "most_witnesses": 3,
    },
    QuestionTuning: {
        **dict.fromkeys(["least_scattered_unit", "near_miss_after"], 0),
        "kept_columns": 1.1,
        "scattered_share": 0.9,
    },
    WitnessTuning: {"first_per_center": 2},
}


@pytest.fixture
def calls(monkeypatch):
    """Makes every activity start at once, and collects the names of the moves that were made."""
    for tuning, numbers in EAGER.items():
        tune(monkeypatch, tuning, **numbers)
    made = set()

    def record(owner, name):
        move = getattr(owner, name)

        def recorded(self):
            made.add(f"{owner.__name__}.{name}")
            return move(self)

        monkeypatch.setattr(owner, name, recorded)

    record(LpSearch, "step")
    record(BranchingSearch, "step")
    record(LocalSearch, "_search")
    record(LocalSearch, "_relocate")
    record(CoverSubproblem, "_search_on")
    return made


def random_instance(rng, kind):
    clients, sites = int(rng.integers(40, 160)), int(rng.integers(6, 13))
    if kind == "graph":
        ends = rng.integers(clients, size=(3 * clients, 2)).tolist()
        ends += [(node, node + 1) for node in range(clients - 1)]
        edges = [(*pair, float(rng.integers(0, 30))) for pair in ends]
        chosen = rng.choice(clients, sites, replace=False).tolist()
        return Instance.from_graph(edges, sites=chosen, directed=False)
    dimension = {"plane": 2, "islands": 2, "features": 6, "embeddings": 40}[kind]
    points = rng.normal(size=(clients + sites, dimension)).round(int(rng.integers(0, 4)))
    if kind != "plane":
        points[:, 0] += 30 * (np.arange(len(points)) % 3)
    return Instance.from_points(points[:clients], sites=points[clients:])


@pytest.mark.parametrize("kind", ["plane", "islands", "features", "embeddings", "graph"])
def test_every_activity_keeps_the_optimum_between_the_bounds(calls, kind):
    for seed in range(80):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng, kind)
        D = instance.to_matrix()
        given = random_conditions(rng, D.shape, outliers=seed % 4 == 0)
        p = len(given.get("fixed", ())) + int(rng.integers(1, 5))
        radius, labelled = best(D, p, **given)[0], dict(given)
        for name in {"fixed", "forbidden"} & set(given):
            labelled[name] = np.isin(np.arange(D.shape[1]), given[name])
        result = pcenter.solve(instance, p, **labelled, certificate=True, threads=1, seed=seed)
        assert (result.status, result.radius) == ("optimal", radius)
        assert all(step.lower_bound <= radius <= step.radius for step in result.stats.history)
        assert pcenter.verify(instance, result.certificate).optimal
        if kind != "graph":
            check(D, result, p, **given)
        if seed % 5 == 0:
            other = pcenter.solve(instance, p, **labelled, prover="highs", threads=1)
            assert (other.status, other.radius) == ("optimal", radius)
    expected = {"LpSearch.step", "BranchingSearch.step", "CoverSubproblem._search_on"}
    if kind in ("plane", "islands", "graph"):
        expected.add("LocalSearch._relocate")
    if kind in ("plane", "islands"):
        expected.add("LocalSearch._search")
    assert expected <= calls


def test_outliers_in_groups_reach_a_gap_and_refuse_a_proof(monkeypatch):
    tune(monkeypatch, PartialWitnessTuning, ungrouped_pairs=300_000, most_pairs=300_000)
    instance = Instance.from_points(np.random.default_rng(0).random((1000, 2)))
    assert pcenter.solve(instance, 3, outliers=200, gap=0.1, threads=1).gap <= 0.1
    with pytest.raises(pcenter.PCenterError, match="too large for a proof"):
        pcenter.solve(instance, 3, outliers=200, threads=1)


@pytest.mark.parametrize("kind", ["plane", "graph"])
def test_relocation_shortens_a_farthest_first_start(kind):
    rng, control, side = np.random.default_rng(0), _native.Control(None, 1), 100
    if kind == "plane":
        instance = Instance.from_points(rng.random((side * side, 2)))
    else:
        ends = [(u, u + step) for u in range(side * (side - 1)) for step in (1, side)]
        edges = [(u, v, int(rng.integers(10, 99))) for u, v in ends if v % side or v - u > 1]
        instance = Instance.from_graph(edges, directed=False)
    forbidden = np.arange(0, instance.shape[1], 3)
    native = Problem(instance, 9, control, Conditions(forbidden=forbidden)).native
    start = native.farthest_first(NO_SITES, 9, control)
    moved = native.relocate(start, 0, control)
    assert len(moved) <= 9
    assert not np.isin(moved, forbidden).any()
    assert native.radius(moved, control) < 0.9 * native.radius(start, control)


def test_a_next_cost_that_is_cut_short_skips_no_cost():
    """Among this many pairs the search may end at the next float instead."""
    rng, control = np.random.default_rng(0), _native.Control(None, 1)
    instance = Instance.from_points(rng.random((300, 6)), sites=rng.random((60_000, 6)))
    native, clients = Problem(instance, 1, control).native, np.arange(300)
    costs, shortened = np.sort(instance.to_matrix(), axis=None), 0
    for radius in [*costs[:3], *rng.choice(costs, 5)]:
        found = native.next_cost(clients, radius, math.inf, control)
        following = costs[costs.searchsorted(radius, "right")]
        assert found in (following, math.nextafter(radius, math.inf))
        shortened += found < following
    assert 0 < shortened < 8


@pytest.mark.parametrize("kind", ["embeddings", "graph"])
def test_a_run_does_not_depend_on_the_runs_before_it(kind):
    instance = random_instance(np.random.default_rng(1), kind)
    first, second = (pcenter.solve(instance, 3, threads=1).stats.counters for _ in range(2))
    assert first == second
