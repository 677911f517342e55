"""Every combination of the planner's options, on seeded random problems."""

import math

import numpy as np
import pytest

import pcenter
from pcenter import _native
from pcenter._engine import Outcome
from pcenter._engine.dual import LpTuning
from pcenter._engine.strides import DualTuning
from pcenter._model.conditions import Conditions
from pcenter._model.problem import Problem
from pcenter._variants.mean import TieBreak
from pcenter._variants.outliers import Outliers
from pcenter._variants.outliers.subproblem import PartialSubproblem
from pcenter._variants.outliers.witnesses import PartialWitnessTuning
from tests.planning.reference import best, check, choices, measure, random_case


def solves_right(D, p, given, **options):
    radius, mean = best(D, p, **given)
    if radius == math.inf:
        with pytest.raises(pcenter.InfeasibleError):
            pcenter.solve(D, p, **given, **options)
        return None
    result = pcenter.solve(D, p, **given, **options)
    if options.get("certificate"):
        proven = pcenter.verify(D, result.certificate)
        assert (proven.radius, proven.lower_bound) == (radius, radius)
    assert (result.status, result.radius, result.lower_bound) == ("optimal", radius, radius)
    check(D, result, p, **given)
    if "tie_break" in options:
        assert result.tie_break == "exact"
        assert result.mean_distance == pytest.approx(mean, rel=1e-8, abs=0)
    return result


@pytest.mark.parametrize("tie_break", [{}, {"tie_break": "mean"}], ids=["plain", "mean"])
def test_solve(tie_break):
    for seed in range(300):
        solves_right(*random_case(seed), **tie_break)


@pytest.mark.parametrize("method", ["two-step", "direct"])
def test_conditions_reach_the_other_methods(method):
    for seed in range(40):
        solves_right(*random_case(seed, outliers=False), method=method, tie_break="mean")


def test_the_proof_alone_finds_the_least_mean(monkeypatch):
    """Local search finds nearly every optimum here, and would hide a model that cuts some off."""
    prove = TieBreak._prove

    def from_the_worst(self, radius):
        sites = max(
            (sites for sites in choices(D, p, **given) if measure(D, sites, **given)[0] == radius),
            key=lambda sites: measure(D, sites, **given)[1],
        )
        self.mean.value = math.inf
        self._consider(np.array(sites))
        return prove(self, radius)

    monkeypatch.setattr(TieBreak, "_prove", from_the_worst)
    for seed in range(1000, 1150):
        D, p, given = random_case(seed)
        solves_right(D, p, given, tie_break="mean")
    # A poor start leaves a huge client far away, so the best mean is a tiny share of the first.
    for seed in range(120):
        rng = np.random.default_rng(seed)
        D, p = rng.random((12, 8)), 3
        D[0], D[1, : rng.integers(1, 4)] = 2, 0
        demand = np.ones(12)
        demand[1] = 10.0 ** rng.integers(6, 16)
        given = {"demand": demand}
        solves_right(D, p, given, tie_break="mean")
    # An outlier with nearly all of the demand must not drown the others in the tolerances.
    for seed, large in enumerate([1e13, 1e15, 1e30]):
        D, p = np.random.default_rng(seed).random((20, 9)), 3
        D[:2] = [[9], [2]]
        given = {"demand": np.append(large, np.ones(19)), "outliers": large}
        solves_right(D, p, given, tie_break="mean")


@pytest.mark.parametrize("pairs", [1 << 28, 16], ids=["witnesses", "groups"])
def test_bounds_from_some_of_the_clients_hold_for_all(monkeypatch, pairs):
    monkeypatch.setattr(PartialWitnessTuning, "few_pairs", 0)
    monkeypatch.setattr(PartialWitnessTuning, "ungrouped_pairs", pairs)
    # Poor solutions, so that a false bound is not simply capped by an optimal radius.
    monkeypatch.setattr(Outliers, "can_improve", False)
    monkeypatch.setattr(DualTuning, "dual_delay", 0)
    monkeypatch.setattr(LpTuning, "first_bound_delay", 0)
    for seed in range(120):
        solves_right(*random_case(seed, outliers=True, most_clients=30), certificate=True)


@pytest.mark.parametrize(("prover", "phase"), [("native", "prove"), ("highs", "milp")])
def test_the_provers_alone_settle_outliers(monkeypatch, prover, phase):
    def idle(self, question, start, work):
        return start[:0], question.shape[0] == 0

    monkeypatch.setattr(Outliers, "anneal", idle)
    monkeypatch.setattr(PartialSubproblem, "bound", lambda self, work: Outcome.OPEN)
    used, options = set(), {"prover": prover, "certificate": prover == "native"}
    for seed in range(300 if prover == "native" else 100):
        result = solves_right(*random_case(seed, outliers=True, most_clients=25), **options)
        used |= set(result.stats.phases if result else ())
    assert used & {"prove", "milp"} == {phase}


@pytest.mark.parametrize("base", [0, 10**9], ids=["small", "nearly equal"])
def test_any_start_gives_true_verdicts_on_either_side_of_the_optimum(base):
    """The LP settles most small questions, so this asks the bound and the tree directly. Demands
    that are nearly equal get equal penalties, and only their exact sums tell them apart."""
    control, by_prices = _native.Control(None, 1), 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        D, p = rng.random((rng.integers(20, 80), 10)), int(rng.integers(1, 5))
        demand = base + rng.integers(1, 9, len(D)).astype(float)
        allowed = base * int(rng.integers(1, 5)) + int(rng.integers(1, 20))
        problem = Problem(
            pcenter.Instance.from_matrix(D), p, control, Conditions(demand=demand, outliers=allowed)
        )
        nearest = D[:, list(choices(D, p))].min(axis=2)
        order = np.argsort(-nearest, axis=0)
        is_too_much = demand[order].cumsum(axis=0) > allowed
        radius = np.where(is_too_much, np.take_along_axis(nearest, order, 0), 0).max(axis=0).min()
        for trial in (radius, math.nextafter(radius, 0)):
            question = _native.PartialCover(
                problem.native, problem.allowance, p, np.arange(len(D)), trial, control
            )
            if question.hopeless:
                assert trial < radius
                continue
            (height, width, _), price = question.shape, rng.choice([0, 0.01, 1, 1000])
            prices = rng.random(height) * rng.choice([0.1, 1, 10])
            lp = _native.PartialLagrangian(question, prices, rng.random(width), price)
            lp.run(10**6, control)
            assert lp.proof() is None or trial < radius
            by_prices += lp.proof() is not None
            tree = _native.PartialTree(question, price, False, control)
            cover = tree.prove(10**10, control)
            assert (cover is None) == tree.refuted == (trial < radius)
            if not tree.refuted:
                assert len(cover) <= p
                assert problem.radius(question.sites()[cover], control) == radius
    assert by_prices > 10


def test_evaluate():
    for seed in range(200):
        D, p, given = random_case(seed)
        sites = next(choices(D, p, **given))
        result = pcenter.evaluate(D, sites, **given)
        check(D, result, p, **given)
        assert (result.status, result.lower_bound, result.p) == ("evaluated", 0, len(sites))


@pytest.mark.parametrize("time_limit", [None, 600])
def test_min_centers(time_limit):
    for seed in range(120):
        D, _, given = random_case(seed)
        ps = range(max(len(given.get("fixed", ())), 1), D.shape[1] + 1)
        radii = {p: best(D, p, **given)[0] for p in ps}
        for radius in sorted(set(radii.values()) - {math.inf})[:2]:
            for target in (radius, math.nextafter(radius, 0)):
                fewest = min((p for p in ps if radii[p] <= target), default=None)
                if fewest is None:
                    with pytest.raises(pcenter.InfeasibleError):
                        pcenter.min_centers(D, target, **given)
                    continue
                result = pcenter.min_centers(D, target, time_limit=time_limit, **given)
                assert (result.status, result.p, result.lower_bound) == ("optimal", fewest, fewest)
                assert result.radius <= target
                check(D, result, fewest, **given)


@pytest.mark.parametrize("tie_break", [None, "mean"])
def test_sweep(tie_break):
    for seed in range(60):
        D, p, given = random_case(seed)
        ps = [p + 1, p + 4, p, p + 2]
        if best(D, p + 4, **given)[0] == math.inf:
            with pytest.raises(pcenter.InfeasibleError):
                pcenter.sweep(D, ps, tie_break=tie_break, **given)
            continue
        for p, result in zip(ps, pcenter.sweep(D, ps, tie_break=tie_break, **given), strict=True):
            radius, mean = best(D, p, **given)
            assert (result.p, result.radius, result.lower_bound) == (p, radius, radius)
            assert result.status == ("optimal" if radius < math.inf else "infeasible")
            check(D, result, p, **given)
            if tie_break and radius < math.inf:
                assert result.mean_distance == pytest.approx(mean, rel=1e-8, abs=0)


def test_a_gap_keeps_the_bound_true_and_the_tie_break_within_the_radius():
    for seed in range(100):
        D, p, given = random_case(seed)
        radius, _ = best(D, p, **given)
        if radius < math.inf:
            result = pcenter.solve(D, p, gap=0.5, tie_break="mean", **given)
            assert result.lower_bound <= radius <= result.radius
            assert result.gap <= 0.5
            check(D, result, p, **given)


def test_the_tree_proves_that_the_fixed_sites_alone_do_no_better():
    """No further site may open, and the demands are too close for prices to tell."""
    D = [[5, 0, 9], [6, 9, 0], [0, 9, 9]]
    given = {"fixed": [0], "demand": [10**12, 10**12 + 1, 1], "outliers": 2 * 10**12}
    result = pcenter.solve(D, 1, certificate=True, **given)
    assert "prove" in result.stats.phases
    assert pcenter.verify(D, result.certificate).lower_bound == result.radius == 5


def test_the_tree_accepts_witnesses_that_need_no_site():
    """A fixed site serves one and the other may be left out, so the question has no columns."""
    control, instance = _native.Control(None, 1), pcenter.Instance.from_matrix([[0, 9], [9, 9]])
    problem = Problem(instance, 2, control, Conditions(fixed=np.array([0]), outliers=1.0))
    question = _native.PartialCover(
        problem.native, problem.allowance, 1, np.arange(2), 1.0, control
    )
    assert not question.hopeless
    tree = _native.PartialTree(question, 1.0, False, control)
    cover = tree.prove(10**10, control)
    assert not tree.refuted
    assert cover.tolist() == []
