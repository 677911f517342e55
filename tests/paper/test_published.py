"""The figures of Ales and Elloumi on the OR-Library."""

import math

import pytest

import pcenter
from pcenter import _native, bounds
from pcenter._paper import methods
from tests.paper.cases import orlib

# UB0, then the variables of P2 and CP1, then the rows of P2, CP1 and CP2.
SIZES = {
    1: (186, 286, 18602, 6089, 5904),
    2: (178, 277, 17702, 6094, 5918),
    3: (205, 305, 20502, 6852, 6648),
    4: (204, 299, 19902, 6403, 6205),
    5: (169, 270, 17002, 6263, 6094),
}
RELAXATIONS = {
    "P1": (97.57, 76.72, 73.24, 54.55, 30.37),
    "P2": (106.54, 85.68, 83.28, 64.16, 37.82),
    "CP1": (106.54, 85.68, 83.28, 64.16, 37.82),
    "CP2": (83.62, 70.19, 68.92, 52.42, 29.29),
}
# The paper's greedy bound is lower on these three, for a reason that it does not give.
OTHER_UB1 = {13: 64, 17: 50, 23: 41}


@pytest.mark.parametrize("number", SIZES)
def test_table_2_sizes(number):
    D, p, _ = orlib(number)
    ub0, variables, *rows = SIZES[number]
    assert (bounds.lb0(D), bounds.ub0(D)) == (0, ub0)
    names = ["P1", "P2", "CP1", "CP2"]
    models = [pcenter.formulate(D, p, name, bounds=(0, ub0)) for name in names]
    assert [model.num_variables for model in models] == [10101, variables, variables, 101]
    assert [model.num_constraints for model in models[1:]] == rows


@pytest.mark.parametrize("formulation", RELAXATIONS)
@pytest.mark.parametrize("number", SIZES)
def test_table_2_relaxations(number, formulation):
    D, p, row = orlib(number)
    value = pcenter.formulate(D, p, formulation, bounds=(row["lb1"], row["ub1"])).relaxation()
    assert value == pytest.approx(RELAXATIONS[formulation][number - 1], abs=0.01)


@pytest.mark.parametrize("number", range(1, 41))
def test_bounds(number):
    D, p, row = orlib(number)
    assert bounds.lb1(D, p) == row["lb1"]
    assert bounds.ub1(D, p) == OTHER_UB1.get(number, row["ub1"])
    assert bounds.lb_star(D, p) == row["lb_star"]


@pytest.mark.parametrize("formulation", ["P2", "CP1"])
@pytest.mark.parametrize("number", range(1, 41))
def test_step_1_ends_at_lb_star(number, formulation, monkeypatch):
    def stop(window, searched):
        raise _native.Stopped

    monkeypatch.setattr(methods.Window, "solve", stop)
    D, p, row = orlib(number)
    result = pcenter.solve(D, p, formulation=formulation, threads=1)
    assert result.lower_bound == row["lb_star"]
    assert result.radius >= row["radius"]
    rounds = result.stats.models
    assert all(model["lb"] <= model["value"] <= row["lb_star"] + 1e-6 for model in rounds)


@pytest.mark.parametrize("formulation", ["P2", "CP1"])
@pytest.mark.parametrize("number", [2, 3, 4, 5, 6, 10])
def test_step_2_goes_on_from_lb_star(number, formulation):
    """benches/bench_paper.py has the slow ones."""
    D, p, row = orlib(number)
    result = pcenter.solve(D, p, formulation=formulation, threads=1)
    after = [model["lb"] for model in result.stats.models if model["kind"] == "milp"]
    assert [*after, result.lower_bound][0] == row["lb_star"]
    assert (result.status, result.radius) == ("optimal", row["radius"])


def test_rounds_from_the_papers_bounds():
    D, p, row = orlib(1)
    result = pcenter.solve(D, p, method="two-step", bounds=(row["lb1"], row["ub1"]))
    *rounds, milp = result.stats.models
    assert [model["kind"] for model in rounds] == ["lp"] * result.stats.counters["lp_rounds"]
    assert math.ceil(rounds[0]["value"]) < rounds[-1]["lb"] == milp["lb"] == 121
    assert (milp["kind"], milp["value"]) == ("milp", pytest.approx(127))
    assert milp["constraints"] < rounds[0]["constraints"]
    assert {"step 1", "step 2"} <= set(result.stats.phases)
