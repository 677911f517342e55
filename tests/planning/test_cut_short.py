"""A run that is stopped at any step, or whose MILP gives no answer, claims nothing false."""

import itertools
import math

import numpy as np
import pytest

import pcenter
from pcenter import _native
from pcenter._model.conditions import Conditions
from pcenter._model.loads import candidates
from pcenter._model.problem import Problem
from pcenter._runtime.highs import Answer, Highs, Verdict
from pcenter._runtime.run import Run
from pcenter._variants.capacity.highs import PlanMilp
from pcenter._variants.mean import TieBreak
from pcenter._variants.outliers import highs
from tests.planning import reference, test_capacity, test_multicover


def stopped_runs(monkeypatch, instance, p, **given):
    """The results with time up at the start of the first phase, of the second, and so on. Native
    code then returns early, and what it has so far must not pass for complete."""
    phase = Run.phase
    for count in itertools.count():
        left = iter(range(count + count * count // 8))
        stops = []

        def stopping(run, name, left=left, stops=stops):
            if next(left, None) is None and name != "result":
                stops.append(run.control.cancel())
            return phase(run, name)

        with monkeypatch.context() as patch:
            patch.setattr(Run, "phase", stopping)
            result = pcenter.solve(instance, p, threads=1, **given)
        yield result
        if not stops:
            return


def brackets(result, least):
    assert result.lower_bound <= least <= result.radius
    assert (result.status == "optimal") == (result.lower_bound == result.radius)


def test_outliers_and_ties(monkeypatch):
    for seed in range(30):
        D, p, given = reference.random_case(7000 + seed, most_clients=25)
        measured = [
            reference.measure(D, sites, **given)[:2] for sites in reference.choices(D, p, **given)
        ]
        if (least := min(measured)[0]) < math.inf:
            options = {"tie_break": "mean", "certificate": True, **given}
            for result in stopped_runs(monkeypatch, D, p, **options):
                brackets(result, least)
                mean = min(mean for radius, mean in measured if radius <= result.radius)
                assert result.mean_lower_bound <= mean * (1 + 1e-9)
                if result.radius < math.inf:
                    assert pcenter.verify(D, result.certificate).lower_bound == result.lower_bound


def test_backup_and_quotas(monkeypatch):
    for seed in range(7000, 7040):
        instance, p, given = test_multicover.random_case(seed)
        if (least := test_multicover.least_radius(instance, p, **given)) < math.inf:
            for result in stopped_runs(monkeypatch, instance, p, **given):
                brackets(result, least)
                assert result.radius == test_multicover.radius_of(instance, result.centers, **given)


def test_capacities(monkeypatch):
    for seed in range(7000, 7040):
        D, p, given = test_capacity.random_case(seed)
        if (least := test_capacity.optimum(D, p, **given)) < math.inf:
            for result in stopped_runs(monkeypatch, D, p, **given):
                brackets(result, least)


@pytest.fixture
def silent_highs(monkeypatch):
    monkeypatch.setattr(Highs, "_answer", lambda self: Answer(Verdict.UNFINISHED))


@pytest.mark.usefixtures("silent_highs")
def test_an_unfinished_milp_refutes_no_plan():
    run = Run(None, 1)
    instance = pcenter.Instance.from_matrix(np.ones((4, 3)))
    problem = Problem(instance, 2, run.control, Conditions(capacity=np.full(3, 2.0)))
    reach = problem.capacities.reach(problem.fixed, candidates(problem), None, 2, 1.0, run.control)
    milp = PlanMilp(problem, run, reach, _native.KnapsackBound(reach, None))
    with pytest.raises(_native.Stopped):
        milp.advance(1e15)


@pytest.mark.usefixtures("silent_highs")
def test_an_unfinished_milp_refutes_no_partial_cover():
    run = Run(None, 1)
    problem = Problem(
        pcenter.Instance.from_matrix(1 - np.eye(3)), 2, run.control, Conditions(outliers=1.0)
    )
    question = _native.PartialCover(
        problem.native, problem.allowance, 2, np.arange(3), 0.0, run.control
    )
    assert highs.decide(question, 1, run) == (None, False)


def test_an_unfinished_milp_makes_no_mean_exact(monkeypatch):
    """Not even with a solution, and a bound that would do."""
    answer = Highs._answer

    def unfinished(self):
        return Answer(Verdict.UNFINISHED, answer(self).values, bound=0.0)

    monkeypatch.setattr(Highs, "_answer", unfinished)
    monkeypatch.setattr(TieBreak, "_new_bound", lambda self: None)
    result = pcenter.solve(np.random.default_rng(0).random((20, 8)), 3, tie_break="mean")
    assert result.stats.counters["milp_solves"]
    assert (result.tie_break, result.mean_lower_bound) == ("heuristic", 0)
