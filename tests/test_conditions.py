"""`Conditions`, the table of variants, and the bounds of an objective."""

import dataclasses
import inspect
import math
import typing

import numpy as np
import pytest

import pcenter
from pcenter import _variants
from pcenter._model.conditions import RULES, Conditions, Keywords, Reductions, _Rule
from pcenter._model.problem import Problem
from pcenter._runtime.objective import MEAN, Bounds, Objective
from pcenter._runtime.run import Run
from pcenter._search.method import Method
from pcenter._variants.cover import Cover

D = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]


def test_fields_rules_and_keywords_agree():
    fields = [field.name for field in dataclasses.fields(Conditions)]
    assert fields == list(RULES) == list(Keywords.__annotations__)
    assert Conditions().in_use() == {}


def test_a_mistyped_keyword_is_named():
    with pytest.raises(TypeError, match=r"^solve\(\) got an unexpected keyword argument 'outlier'"):
        pcenter.solve(D, 1, outlier=1)


@pytest.mark.parametrize("function", [pcenter.evaluate, pcenter.min_centers, pcenter.alternatives])
def test_the_conditions_have_type_hints(function):
    parameters = inspect.signature(function).parameters
    assert typing.get_type_hints(function).keys() == {*parameters, "return"}
    assert parameters["outliers"].annotation is float


def test_a_new_limit_of_zero_is_in_use(monkeypatch):
    monkeypatch.setitem(RULES, "budget", _Rule(lambda _, given: given))
    monkeypatch.setattr(Conditions, "budget", 0.0, raising=False)
    assert Conditions().in_use() == {"budget": 0.0}


def test_a_new_condition_allows_nothing_until_it_says_so(monkeypatch):
    monkeypatch.setitem(RULES, "budget", _Rule(lambda _, given: given))
    monkeypatch.setattr(Conditions, "budget", 5.0, raising=False)
    assert not any(Conditions().allow(one) for one in Reductions if one)
    with pytest.raises(pcenter.InputError, match="budget is not supported"):
        Method(0, 1, 0).check(Conditions())
    monkeypatch.setitem(_variants._TABLE, "budget.Budget", {"budget"})
    with pytest.raises(pcenter.InputError, match="certificate is not supported with budget"):
        Method(0, 1, 0, certificate=True).check(Conditions())
    run = Run(None, 1)
    problem = Problem(pcenter.Instance.from_matrix(D), 2, run.control)
    assert problem.with_spare_centers(np.array([1]), run.control).tolist() == [1]
    with pytest.raises(pcenter.PCenterError, match="rule out"):
        Cover(problem, run)


def test_a_minimised_objective_closes_from_both_sides():
    mean = Bounds(MEAN, tolerance=0.25)
    assert (mean.gap, mean.closed) == (1, False)
    assert (mean.improve(8), mean.improve(9), mean.tighten(5), mean.tighten(4)) == (1, 0, 1, 0)
    assert (mean.gap, mean.closed) == (3 / 8, False)
    mean.tighten(6)
    assert mean.closed


def test_a_maximised_objective_has_its_bound_above():
    run = Run(None, 1, objective=Objective("coverage", is_maximised=True))
    run.update_incumbent(np.array([0]), 60)
    run.update_incumbent(np.array([1]), 50)
    assert (run.centers.tolist(), run.bound, run.status) == ([0], math.inf, "time_limit")
    run.update_bound(80)
    assert run.gap == run.stats("").history[-1].gap == 0.25
    run.update_bound(60)
    assert run.status == "optimal"
    with pytest.raises(pcenter.PCenterError, match="beats the bound"):
        run.update_bound(59)
