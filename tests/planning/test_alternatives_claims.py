"""`alternatives` at the edges, and what it may claim when a search fails or time is up."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest

import pcenter
from pcenter import InputError, _engine, _native
from pcenter._engine import Outcome
from pcenter._model.conditions import Conditions
from pcenter._model.problem import Problem
from pcenter._planning.alternatives.choosing import TimeTuning, _Search
from pcenter._planning.alternatives.diversity import DiversityTuning
from pcenter._planning.alternatives.pool import Plan, Pool, PoolTuning
from pcenter._planning.alternatives.proofs import exhaust
from pcenter._search.method import Method
from pcenter._variants.cover.incumbent import CoverTuning
from tests.planning.test_alternatives import KINDS, cases, check_claims, route  # noqa: F401
from tests.planning.test_kinds import instance_of
from tests.planning.test_stopping import HARD, interrupted, is_true_to_its_centers


def feasible(kind, seeds):
    return (case for case in cases(kind, seeds) if min(case[-1].values()) < math.inf)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("stop", [_native.Stopped, KeyboardInterrupt])
def test_a_question_cut_short_is_no_proof(kind, stop, monkeypatch):
    monkeypatch.setattr(PoolTuning, "most_pairs", -1)
    decide, unsettled = _engine.decide, 0
    for number, (instance, p, options, radii) in enumerate(feasible(kind, 60)):
        asked = itertools.count(-(number % 4))

        def stopping(*arguments, asked=asked):
            if next(asked) >= 0:
                raise stop
            return decide(*arguments)

        monkeypatch.setattr(_engine, "decide", stopping)
        try:
            plans = pcenter.alternatives(instance, p, **options)
            assert plans.status in ("optimal", "time_limit")
        except pcenter.Interrupted as error:
            plans = error.result
            assert plans.status in ("optimal", "interrupted")
        check_claims(plans, radii)
        unsettled += bool(plans.unsettled)
    assert unsettled >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_a_question_left_open_is_no_proof(kind, monkeypatch):
    """Every question that may stay open does, and the others must put that right."""
    monkeypatch.setattr(PoolTuning, "most_pairs", -1)
    decide = _engine.decide

    def failing(variant, run, radius, work):
        return decide(variant, run, radius, work if work == math.inf else -1)

    monkeypatch.setattr(_engine, "decide", failing)
    for instance, p, options, radii in feasible(kind, 60):
        plans = pcenter.alternatives(instance, p, **options)
        assert plans.status == "optimal"
        check_claims(plans, radii)


def test_an_open_case_does_not_exhaust_the_plans(monkeypatch):
    monkeypatch.setattr(_engine, "decide", lambda *_: Outcome.OPEN)
    monkeypatch.setattr(DiversityTuning, "most_revisited", 0)
    plans = pcenter.alternatives([[1, 1, 5]], 1, count=5)
    assert (len(plans), plans.exhaustive, plans.status) == (2, False, "time_limit")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gap", [0.15, 0.5, 1])
@pytest.mark.usefixtures("route")
def test_claims_hold_while_the_optimum_is_unproven(kind, gap, monkeypatch):
    """The search for the best radius stops early, with a poor plan or a weak bound."""
    apply, unproven = Method.apply, 0

    def early(self, problem, run, *arguments):
        run.tolerance = gap
        apply(self, problem, run, *arguments)
        run.bound = min(run.bound, (1 - gap / 2) * run.value)

    monkeypatch.setattr(Method, "apply", early)
    for instance, p, options, radii in feasible(kind, 80):
        plans = pcenter.alternatives(instance, p, **options)
        check_claims(plans, radii)
        unproven += plans.status == "time_limit"
    assert unproven >= 10


def test_plans_beyond_the_true_limit_clear_no_site(monkeypatch):
    """Only site 9 is within 3% of the optimum. The search stops at 104, which has many equals."""

    def early(self, problem, run, *_):
        run.update_incumbent(np.array([1]), 104.0)
        run.update_bound(99.0)

    monkeypatch.setattr(Method, "apply", early)
    monkeypatch.setattr(DiversityTuning, "twin_share", 0)
    plans = pcenter.alternatives([[104] * 9 + [100]], 1, count=2, within=0.03, threads=1)
    assert [plan.radius for plan in plans] == [104, 104]
    assert (plans.status, plans.essential, 9 in plans.unsettled) == ("time_limit", [], True)


def test_a_plan_that_a_falling_limit_drops_is_sought_again():
    """Every pair of sites has a radius of 1, but the first is known with a poor assignment."""
    how = Method(0.0, 1, 0)
    run, table = how.new_run(None), pcenter.Instance.from_matrix([[1, 9, 1, 1], [9, 1, 1, 1]])
    pool = Pool(Problem(table, 2, run.control, Conditions(capacity=np.ones(4))), how, within=0.0)
    pool.add(Plan(np.array([0, 1]), 9.0, np.array([1, 0])))
    assert exhaust(pool, run, count=99)
    assert [plan.radius for plan in pool.plans] == [1] * 6


@pytest.mark.parametrize("time_limit", [0, 0.3])
@pytest.mark.parametrize("outliers", [0, 5])
def test_time_is_up(time_limit, outliers):
    plans = pcenter.alternatives(HARD, 30, time_limit=time_limit, outliers=outliers, fixed=[7])
    assert (plans.status, plans.essential, plans.exhaustive) == ("time_limit", [7], False)
    assert set(plans[0].centers) - {7} <= set(plans.unsettled)
    for plan in plans:
        assert plan.status == "time_limit"
        assert is_true_to_its_centers(plan, outliers)


def test_once_time_is_up_only_the_first_plans_are_described(monkeypatch):
    """All 30 are found, and provably there are no more. Those returned are not all."""
    work = _Search.work

    def slow(self, watcher):
        work(self, watcher)
        self._clock.control = _native.Control(0, 1)

    monkeypatch.setattr(_Search, "work", slow)
    plans = pcenter.alternatives([[2] * 29 + [1]], 1, count=50, within=1)
    assert (len(plans), plans[0].centers) == (TimeTuning.late_results, [29])
    assert (plans.status, plans.exhaustive) == ("time_limit", False)


def test_ctrl_c():
    plans = interrupted(lambda: pcenter.alternatives(HARD, 30))
    assert (plans.status, plans[0].status, plans.essential) == ("interrupted", "interrupted", [])
    assert is_true_to_its_centers(plans[0])


@pytest.mark.parametrize(
    ("best", "within", "limit"),
    [(100, 0.05, 105), (100, 0.15, 115), (100, 0.1, 110), (0.7, 0.1, 0.77), (0, 9, 0), (3, 0, 3)],
)
def test_the_limit_is_met_to_the_last_digit(best, within, limit):
    plans = pcenter.alternatives([[math.nextafter(limit, 999), best, limit]], 1, within=within)
    assert sorted(plan.centers for plan in plans) == [[1], [2]]
    assert (plans.radius_limit, plans.essential, plans.exhaustive) == (limit, [], True)


def test_a_huge_share_still_needs_a_route():
    plans = pcenter.alternatives([[1e300, math.inf, 2e300]], 1, within=1e300)
    assert [plan.centers for plan in plans] == [[0], [2]]


@pytest.mark.parametrize("p", [2, 3, 9])
def test_with_every_usable_site_open_all_are_essential(p):
    plans = pcenter.alternatives([[1, 1, 1]], p, forbidden=[1])
    assert (len(plans), plans.essential, plans.exhaustive) == (1, [0, 2], True)


@pytest.mark.parametrize("kind", ["points", "graph", "sparse"])
@pytest.mark.usefixtures("route")
def test_kinds_of_data_agree_with_their_matrix(kind):
    essential = 0
    for seed in range(12):
        instance = instance_of(kind, np.random.default_rng(seed))
        options = {"within": seed % 2 * 0.05, "fixed": instance.sites[: seed % 3 // 2]}
        try:
            plans = pcenter.alternatives(instance, 4, **options)
        except pcenter.InfeasibleError:
            continue
        D = pcenter.Instance.from_matrix(instance.to_matrix(), sites=instance.sites)

        def is_needed(site, D=D, options=options, plans=plans):
            try:
                without = pcenter.solve(D, 4, fixed=options["fixed"], forbidden=[site])
            except (pcenter.InfeasibleError, InputError):
                return True
            return without.radius > plans.radius_limit

        assert plans.essential == list(filter(is_needed, plans[0].centers))
        assert all(pcenter.evaluate(D, plan.centers).radius == plan.radius for plan in plans)
        essential += len(plans.essential) > len(options["fixed"])
    assert essential


def test_with_highs_and_with_all_clients_as_witnesses(monkeypatch):
    monkeypatch.setattr(PoolTuning, "most_pairs", -1)
    monkeypatch.setattr(CoverTuning, "all_clients_after", 0)
    for instance, p, options, radii in feasible("plain", 30):
        plans = pcenter.alternatives(instance, p, prover="highs", **options)
        assert plans.status == "optimal"
        check_claims(plans, radii)


def test_one_thread_repeats():
    points = pcenter.Instance.from_points(np.random.default_rng(0).random((600, 2)))
    runs = [pcenter.alternatives(points, 8, threads=1, seed=3) for _ in range(2)]
    assert [plan.centers for plan in runs[0]] == [plan.centers for plan in runs[1]]


def test_the_result():
    table = pcenter.Instance.from_matrix([[1, 1, 9], [9, 9, 1]], sites=["007", "<b>", "C"])
    plans = pickle.loads(pickle.dumps(pcenter.alternatives(table, 2)))
    assert sorted(plan.centers for plan in plans) == [["007", "C"], ["<b>", "C"]]
    assert (plans[1:], plans.index(plans[-1]), plans.count(plans[0])) == ((plans[1],), 1, 1)
    document = json.loads(json.dumps(plans.to_dict(), allow_nan=False))
    assert (document["essential"], document["requested"], len(document["results"])) == (["C"], 5, 2)
    assert plans.to_frame()["new_sites"].tolist() == [0, 1]
    assert "&lt;b&gt;" in plans._repr_html_()
    with pytest.raises(AttributeError):
        plans.essential = []


def test_sweeps_and_fewest_centers_display_as_tables():
    assert "<table" in pcenter.sweep([[1, 2]], [1, 2])._repr_html_()
    assert "<table" in pcenter.min_centers([[1, 2]], 1)._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": None}, "p is missing"),
        ({"count": 0}, "count must be an integer of at least 1"),
        ({"within": -0.1}, "within must be a number of at least 0"),
        ({"within": "5%"}, "within must be a number"),
        ({"within": math.inf}, "within must be finite"),
        ({"outliers": 1, "backup": 1}, "backup is not supported with outliers"),
        ({"capacity": 2, "prover": "native"}, "not supported with capacity"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        pcenter.alternatives([[1, 2], [2, 1]], **{"p": 1} | options)
