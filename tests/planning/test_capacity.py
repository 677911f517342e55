"""Capacities against enumeration in exact arithmetic."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import pcenter
from pcenter import _native
from pcenter._engine import Outcome
from pcenter._engine.primal import PrimalTuning
from pcenter._model.conditions import Conditions
from pcenter._model.loads import candidates
from pcenter._model.problem import Problem
from pcenter._runtime.run import Run
from pcenter._variants.capacity.coarse import CoarseTuning
from pcenter._variants.capacity.highs import MilpTuning, PlanMilp
from pcenter._variants.capacity.incumbent import CapacityTuning
from pcenter._variants.capacity.split import SplitTuning
from pcenter._variants.capacity.subproblem import CapacitySubproblem, PlanTuning
from pcenter._variants.capacity.variant import AskingTuning
from tests.brute import random_matrix
from tests.planning.reference import choices, random_conditions
from tests.tuning import tune


def exact(values):
    return [Fraction(repr(float(value))) for value in values]


def costs_of(D, weights=None, **_):
    with np.errstate(invalid="ignore"):
        return D if weights is None else np.where(np.isinf(D), np.inf, weights[:, None] * D)


def least_radius(D, sites, capacity, demand=None, below=math.inf, **given):
    """Of the assignments to these sites, or `below` if that is smaller."""
    costs, room = costs_of(D, **given).tolist(), exact(capacity)
    demand = exact(np.ones(len(D)) if demand is None else demand)
    order = sorted(range(len(D)), key=lambda client: -demand[client])
    if sum(room[site] for site in sites) < sum(demand):
        return below

    def extend(at, radius, best):
        if at == len(order):
            return radius
        client = order[at]
        for site in sites:
            if max(radius, costs[client][site]) < best and demand[client] <= room[site]:
                room[site] -= demand[client]
                best = extend(at + 1, max(radius, costs[client][site]), best)
                room[site] += demand[client]
        return best

    return extend(0, max(min(row[site] for site in sites) for row in costs), below)


def optimum(D, p, **given):
    best = math.inf
    for sites in choices(D, p, **given):
        best = least_radius(D, sites, below=best, **given)
    return best


def check(D, result, capacity, demand=None, **given):
    """The plan is allowed, the result tells the truth of it, and no nearer center has room."""
    clients, sites = np.arange(len(D)), result.assignment.astype(int)
    demand = exact(np.ones(len(D)) if demand is None else demand)
    loads = [sum(demand[i] for i in clients[sites == site]) for site in result.centers]
    room = {
        j: exact([capacity[j]])[0] - load for j, load in zip(result.centers, loads, strict=True)
    }
    assert set(given.get("fixed", ())) | set(sites) <= set(result.centers)
    assert not set(given.get("forbidden", ())) & set(result.centers)
    assert min(room.values()) >= 0
    assert result.loads.tolist() == [float(load) for load in loads]
    assert result.distances.tolist() == D[clients, sites].tolist()
    assert result.radius == costs_of(D, **given)[clients, sites].max()
    for i, site in enumerate(sites):
        assert not [j for j in room if D[i, j] < D[i, site] and demand[i] <= room[j]]


def random_case(seed, D=None):
    rng = np.random.default_rng(seed)
    if D is None:
        D = random_matrix(rng, 9, 6)
        if rng.random() < 0.4:
            # A twin and a dominated site, which are needed once the first is full.
            D = np.column_stack([D[:, :4], D[:, 0], D[:, 0] + 1])
    given = random_conditions(rng, D.shape, outliers=False)
    p = max(len(given.get("fixed", ())) + int(rng.integers(0, 4)), 1)
    demand = exact(given.get("demand", np.ones(len(D))))

    def capacity():
        """The sum of some demands, so that it can be met to the last digit, or just missed."""
        count = rng.integers(len(D) // p, len(D) // p + 3)
        total = float(sum(demand[i] for i in rng.permutation(len(D))[:count]))
        return math.nextafter(total, 0) if rng.random() < 0.2 else total

    same = rng.random() < 0.4
    given["capacity"] = [capacity()] * D.shape[1] if same else [capacity() for _ in D.T]
    return D, p, given


def solve_and_check(instance, D, p, given, **options):
    best = optimum(D, p, **given)
    if best == math.inf:
        with pytest.raises(pcenter.InfeasibleError):
            pcenter.solve(instance, p, **given, **options)
        return
    result = pcenter.solve(instance, p, **given, **options)
    assert (result.status, result.radius, result.lower_bound) == ("optimal", best, best)
    assert result.centers in list(choices(D, p, **given))
    check(D, result, **given)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_solve(first):
    for seed in range(first, first + 100):
        D, p, given = random_case(seed)
        solve_and_check(D, D, p, given, seed=seed, threads=1 + seed % 2)


@pytest.mark.parametrize(("prover", "patterns"), [("auto", 0), ("highs", 0), ("highs", 1000)])
def test_the_bounds_and_the_provers_need_no_search(monkeypatch, prover, patterns):
    """A search that finds the optimum first would hide a false refutation."""

    def idle(question, work):
        question._run.control.count(int(min(work, PlanTuning.longest_search)))
        return Outcome.OPEN

    monkeypatch.setattr(CapacitySubproblem, "search", idle)
    monkeypatch.setattr(MilpTuning, "patterns_per_client", patterns)
    monkeypatch.setattr(PlanTuning, "tree_trial", math.inf)
    for seed in range(1000, 1120):
        D, p, given = random_case(seed + patterns)
        solve_and_check(D, D, p, given, threads=1 + seed % 2, prover=prover)


@pytest.mark.parametrize("patterns", [0, 1000])
def test_the_milp_is_right_on_either_side_of_the_optimum(monkeypatch, patterns):
    """The prices settle most small questions first, so this asks HiGHS directly. Prices at any
    stage of their ascent may rule patterns out."""
    monkeypatch.setattr(MilpTuning, "patterns_per_client", patterns)
    answers = set()
    for seed in range(8000, 8080):
        D, p, given = random_case(seed)
        if (best := optimum(D, p, **given)) == math.inf:
            continue
        run, instance = Run(None, 1), pcenter.Instance.from_matrix(D)
        problem = Problem(instance, p, run.control, Conditions.of(instance, given, "solve"))
        for radius in {best, math.nextafter(best, 0)}:
            sites = problem.fixed, candidates(problem)
            reach = problem.capacities.reach(*sites, None, problem.free, radius, run.control)
            prices = _native.KnapsackBound(reach, None)
            prices.ascend([0, 10**4, 10**7][seed % 3], run.control)
            milp, before = PlanMilp(problem, run, reach, prices), run.counters["milp_solves"]
            while not milp.advance(1e15):
                pass
            assert (milp.assignment is not None) == (radius == best), seed
            if run.counters["milp_solves"] > before:
                answers.add(radius == best)
    assert answers == {True, False}


def test_groups_and_pools_prove_nothing(monkeypatch):
    tune(monkeypatch, AskingTuning, most_pairs=1, work_per_pair=1e4)
    tune(monkeypatch, CapacityTuning, large_cluster=0)
    tune(monkeypatch, CoarseTuning, pool_per_center=1, groups_per_center=(1, 2), search=1)
    monkeypatch.setattr(PrimalTuning, "heuristic_lead", 1e5)
    for seed in range(2000, 2080):
        D, p, given = random_case(seed)
        solve_and_check(D, D, p, given, threads=1)


def test_split_demand_refutes_only_what_has_no_plan():
    """With any groups and any first pool, and with prices that come from another radius."""
    beyond_the_plain_cover = 0
    for seed in range(9000, 9400):
        D, p, given = random_case(seed)
        if (best := optimum(D, p, **given)) == math.inf:
            continue
        plain = optimum(D, p, **given | {"capacity": [1e30] * D.shape[1]})
        rng, run, instance = (
            np.random.default_rng(seed),
            Run(None, 1),
            pcenter.Instance.from_matrix(D),
        )
        problem = Problem(instance, p, run.control, Conditions.of(instance, given, "solve"))
        sites, groups = candidates(problem), rng.integers(1 + seed % D.shape[1], size=len(D))
        seeds = sites[rng.random(len(sites)) < 0.5]
        bound = _native.SplitBound(
            problem.capacities, problem.fixed, sites, problem.free, groups, seeds, seed
        )
        for radius in (best / 2, best, math.nextafter(best, 0), best):
            bound.restart(radius)
            for _ in range(20):
                bound.advance(run.control)
            assert not (bound.is_refuted and radius == best), seed
            beyond_the_plain_cover += bound.is_refuted and radius >= plain
    assert beyond_the_plain_cover > 20


def test_runs_that_begin_with_split_demand(monkeypatch):
    tune(monkeypatch, AskingTuning, most_pairs=1, work_per_pair=1e6, split_after=0)
    tune(monkeypatch, CapacityTuning, large_cluster=0)
    tune(monkeypatch, SplitTuning, groups_per_center=2)
    tune(monkeypatch, CoarseTuning, search=1)
    monkeypatch.setattr(PrimalTuning, "heuristic_lead", 1e5)
    for seed in range(2100, 2150):
        D, p, given = random_case(seed)
        solve_and_check(D, D, p, given, threads=1 + seed % 2)


def kinds(rng):
    points = rng.integers(0, 9, (8, 2)).astype(float)
    yield pcenter.Instance.from_points(points)
    yield pcenter.Instance.from_points(rng.random((8, 7)), rng.random((5, 7)))
    sparse = pytest.importorskip("scipy.sparse")
    table = rng.integers(1, 9, (8, 6)) * (rng.random((8, 6)) < 0.7)
    yield pcenter.Instance.from_matrix(sparse.csr_array(table))
    graph = pytest.importorskip("networkx").gnm_random_graph(8, 11, seed=int(rng.integers(99)))
    for _, _, edge in graph.edges(data=True):
        edge["weight"] = rng.integers(1, 30) / 10
    yield pcenter.Instance.from_graph(graph)


def test_every_kind_of_instance():
    for seed in range(20):
        for instance in kinds(np.random.default_rng(seed)):
            solve_and_check(instance, *random_case(seed, instance.to_matrix()))


def test_evaluate():
    for seed in range(3000, 3120):
        D, p, given = random_case(seed)
        options = list(choices(D, p, **given))
        sites = options[seed % len(options)]
        best = least_radius(D, sites, **given)
        if best == math.inf:
            with pytest.raises(pcenter.InfeasibleError):
                pcenter.evaluate(D, sites, **given)
            continue
        result = pcenter.evaluate(D, sites, **given)
        assert (result.status, result.radius, result.lower_bound) == ("evaluated", best, 0)
        assert (result.centers, result._scene.fixed) == (
            sites,
            tuple(sorted(given.get("fixed", ()))),
        )
        check(D, result, **given)
        start = pcenter.solve(D, p, initial=sites, gap=1, **given)
        assert start.lower_bound <= optimum(D, p, **given) <= start.radius <= best


def test_sweep():
    with ThreadPoolExecutor(2) as pool:
        for seed in range(4000, 4050):
            D, p, given = random_case(seed)
            ps = range(max(len(given.get("fixed", ())), 1), p + 2)
            best = [optimum(D, p, **given) for p in ps]
            options = {"executor": pool if seed % 2 else None, **given}
            if best[-1] == math.inf:
                with pytest.raises(pcenter.InfeasibleError):
                    pcenter.sweep(D, ps, **options)
                continue
            for result, radius in zip(pcenter.sweep(D, ps, **options), best, strict=True):
                assert result.radius == result.lower_bound == radius
                assert result.status == ("optimal" if radius < math.inf else "infeasible")
                if radius < math.inf:
                    check(D, result, **given)


def test_min_centers():
    for seed in range(5000, 5100):
        D, _, given = random_case(seed)
        costs = costs_of(D, **given)
        radius = float(np.quantile(np.append(costs[costs < math.inf], 0), 0.8, method="lower"))
        ps = range(max(len(given.get("fixed", ())), 1), D.shape[1] + 1)
        fewest = next((p for p in ps if optimum(D, p, **given) <= radius), None)
        if fewest is None:
            with pytest.raises(pcenter.InfeasibleError):
                pcenter.min_centers(D, radius, **given)
            continue
        result = pcenter.min_centers(D, radius, **given)
        assert (result.status, result.p, result.lower_bound) == ("optimal", fewest, fewest)
        assert result.radius <= radius
        check(D, result, **given)


def test_bounds_bracket_the_optimum_when_cut_short(monkeypatch):
    for seed in range(6000, 6080):
        D, p, given = random_case(seed)
        best, calls = optimum(D, p, **given), iter(range(seed % 5))

        def search(*arguments, calls=calls, search=CapacitySubproblem.search):
            if next(calls, None) is None:
                raise _native.Stopped
            return search(*arguments)

        if best < math.inf:
            with monkeypatch.context() as patch:
                patch.setattr(CapacitySubproblem, "search", search)
                results = [pcenter.solve(D, p, time_limit=limit, **given) for limit in (0, 60)]
            for result in results:
                assert result.lower_bound <= best <= result.radius
                assert (result.status == "optimal") == (result.lower_bound == result.radius)
                if result.radius < math.inf:
                    check(D, result, **given)
