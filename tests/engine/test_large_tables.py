"""The paths for large data, forced on small instances: the start, patches, isolated witnesses."""

import numpy as np
import pytest

import pcenter
from pcenter import Instance, _native
from pcenter._base.types import NO_SITES
from pcenter._engine.primal import PrimalTuning
from pcenter._model.conditions import Conditions
from pcenter._model.problem import Problem
from pcenter._runtime.run import Run
from pcenter._variants.cover.incumbent import CoverTuning
from pcenter._variants.cover.isolated import IsolatedClients, IsolationTuning
from pcenter._variants.cover.local import LocalTuning
from pcenter._variants.cover.patches import PatchSearch, PatchTuning
from tests.engine.test_activities import random_instance
from tests.planning.reference import best, random_conditions
from tests.tuning import tune

KINDS = ["plane", "islands", "features", "embeddings", "graph"]


def gonzalez(D, p, weights):
    costs, centers = np.full(len(D), np.inf), []
    for _ in range(p):
        centers.append(int(costs.argmax()))
        costs = np.minimum(costs, weights * D[:, centers[-1]])
    return centers


@pytest.mark.parametrize("kind", ["plane", "features", "embeddings", "matrix", "graph"])
@pytest.mark.parametrize("p", [5, 40, 700])
def test_the_start_picks_what_a_plain_loop_picks(kind, p):
    rng, control = np.random.default_rng(p), _native.Control(None, 2)
    points = rng.normal(size=(1500, {"features": 8, "embeddings": 64}.get(kind, 2)))
    instance = Instance.from_points(points)
    if kind == "matrix":
        instance = Instance.from_matrix(instance.to_matrix())
    elif kind == "graph":
        edges = [(node, int(rng.integers(node)), 1 + rng.random()) for node in range(1, 1500)]
        instance = Instance.from_graph(edges, directed=False)
    for weights in (None, 1 + rng.random(1500)):
        native = Problem(instance, p, control, Conditions(weights=weights)).native
        expected = gonzalez(instance.to_matrix(), p, 1 if weights is None else weights)
        assert native.farthest_first(NO_SITES, p, control).tolist() == expected


@pytest.mark.parametrize("kind", KINDS)
def test_patches_and_isolated_witnesses_keep_the_optimum(monkeypatch, kind):
    tune(monkeypatch, CoverTuning, large_table=0, slow_question=0, all_clients_after=0)
    tune(monkeypatch, IsolationTuning, most_pairs=40, sampled_sites=4)
    tune(monkeypatch, PatchTuning, least_centers=1, least_network_centers=1)
    tune(monkeypatch, LocalTuning, relocation_clients=np.inf)
    tune(monkeypatch, PrimalTuning, heuristic_lead=2e5)
    calls = set()
    for owner, name in ((PatchSearch, "step"), (IsolatedClients, "add")):
        move = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda self, m=move, n=name: calls.add(n) or m(self))
    for seed in range(80):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng, kind)
        D = instance.to_matrix()
        given = random_conditions(rng, D.shape, outliers=False)
        p = len(given.get("fixed", ())) + int(rng.integers(1, 6))
        radius = best(D, p, **given)[0]
        for name in {"fixed", "forbidden"} & set(given):
            given[name] = np.isin(np.arange(D.shape[1]), given[name])
        result = pcenter.solve(instance, p, **given, certificate=True, threads=1, seed=seed)
        assert (result.status, result.radius) == ("optimal", radius)
        assert all(step.lower_bound <= radius <= step.radius for step in result.stats.history)
        assert pcenter.verify(instance, result.certificate).optimal
    assert calls == ({"add"} if kind in ("features", "embeddings") else {"add", "step"})


@pytest.mark.parametrize("fixed", [0, 150])
def test_patches_beat_their_start_and_leave_the_bound_alone(fixed):
    rng, run = np.random.default_rng(0), Run(None, 2)
    instance = Instance.from_points(rng.random((6000, 2)) ** 2)
    problem = Problem(instance, 200 + fixed, run.control, Conditions(fixed=np.arange(fixed)))
    master = _native.Master(problem.native, 200, NO_SITES, NO_SITES, 0, run.control)
    start = problem.radius(problem.with_spare_centers(NO_SITES, run.control), run.control)
    search = PatchSearch(problem, run, master, start)
    # Its patience with a radius is a share of the work that it may plan for.
    horizon = run.horizon(1)
    while run.work < horizon and master.radius >= 0.9 * start:
        search.step()
    assert len(master.best()) <= 200
    assert problem.radius(master.best(), run.control) == master.radius < 0.9 * start
    assert run.bound == 0


def test_listed_pairs_give_the_answer_of_the_matrix():
    """The size at which lists take the place of bitsets, with many pairs at the very radius."""
    points = np.random.default_rng(0).integers(0, 3, (5000, 48))
    instance, control = Instance.from_points(points), _native.Control(None, 2)
    D, problem = instance.to_matrix(), Problem(instance, 300, control)
    master = _native.Master(problem.native, 300, NO_SITES, np.arange(5000), 0, control)
    for share in (0.02, 0.012):
        question = master.ask(radius := np.quantile(D, share, method="lower"), False)
        start, index = question.csr()
        covers = np.zeros(D.shape, bool)
        covers[question.clients().repeat(np.diff(start)), question.sites()[index]] = True
        assert np.array_equal(covers, radius >= D)
    for seed in range(6):
        # Most centers stay from one call to the next, in another order.
        centers = np.random.default_rng(seed).permutation(900)[:800]
        slots, distances = problem.native.nearest(centers, control)
        assert np.array_equal(slots, D[:, centers].argmin(axis=1))
        assert np.array_equal(distances, D[:, centers].min(axis=1))
    result = pcenter.solve(instance, 300, gap=0.1, certificate=True)
    assert pcenter.verify(instance, result.certificate).lower_bound == result.lower_bound > 0
