"""The samples, pools and cells that serve thousands of outliers, forced on small problems."""

import math

import numpy as np
import pytest

import pcenter
from pcenter import _native
from pcenter._engine.dual import LpTuning
from pcenter._engine.strides import DualTuning
from pcenter._model.conditions import Conditions
from pcenter._model.problem import Problem
from pcenter._runtime.run import Run
from pcenter._variants.outliers import Outliers
from pcenter._variants.outliers.cell_prices import CellPriceTuning
from pcenter._variants.outliers.cells import CellTuning, level_for, systematic
from pcenter._variants.outliers.pools import PoolTuning
from pcenter._variants.outliers.witnesses import PartialWitnessTuning
from tests.planning.reference import best, random_case
from tests.planning.test_against_brute_force import solves_right
from tests.planning.test_kinds import instance_of

FORCED = {
    PartialWitnessTuning: {"few_pairs": 0, "many_outliers": 0, "wait_per_client": 1e6},
    CellPriceTuning: {
        **dict.fromkeys(["few_pairs", "first_rows_per_center"], 0),
        "first_rows": 3,
        "loosest_cells": 100,
    },
    CellTuning: {"first_cells": 2},
    PoolTuning: {
        **dict.fromkeys(["least_centers", "spread_sites", "few_sites"], 1),
        "clients": (3, 20),
        "work": 1e4,
    },
    DualTuning: {"dual_delay": 0},
    LpTuning: {"first_bound_delay": 0},
}


@pytest.fixture
def forced(monkeypatch):
    for tuning, values in FORCED.items():
        for name, value in values.items():
            monkeypatch.setattr(tuning, name, value)


@pytest.mark.usefixtures("forced")
@pytest.mark.parametrize("few_pairs", [0, 1000], ids=["cells", "all clients"])
def test_runs_end_at_the_optimum_with_a_certificate(monkeypatch, few_pairs):
    monkeypatch.setattr(CellPriceTuning, "few_pairs", few_pairs)
    for seed in range(120):
        solves_right(*random_case(seed, outliers=True, most_clients=30), certificate=True)


@pytest.mark.usefixtures("forced")
def test_cells_refute_only_radii_below_the_optimum():
    """It asks the LP directly, since a run never asks about a radius that it has reached."""
    by_groups = 0
    for seed in range(60):
        rng, run = np.random.default_rng(seed), Run(None, 1)
        D = pcenter.Instance.from_points(rng.random((60, 2)), rng.random((10, 2))).to_matrix()
        given = {"demand": rng.integers(0, 9, 60) / 10, "outliers": rng.integers(1, 80) / 10}
        given |= {"weights": rng.integers(2, 4, 60) / 2, "fixed": np.arange(seed % 2)}
        radius = best(D, 2, **given)[0]
        problem = Problem(pcenter.Instance.from_matrix(D), 2, run.control, Conditions(**given))
        prices = Outliers(problem, run).cell_prices
        for share in rng.choice([0.4, 0.6, 0.8, 1, 1], 8):
            question, lp = prices.relax(share * radius, 2 * radius)
            is_refuted = question.hopeless or lp.proof() is not None
            assert share < 1 or not is_refuted
            by_groups += lp.proof() is not None and prices._is_grouped
    assert by_groups > 20


@pytest.mark.usefixtures("forced")
@pytest.mark.parametrize("kind", ["points", "globe", "sparse", "graph"])
def test_a_bound_from_cells_verifies_on_every_kind(monkeypatch, kind):
    monkeypatch.setattr(PartialWitnessTuning, "wait_per_client", math.inf)
    for seed in range(5):
        rng = np.random.default_rng(seed)
        instance = instance_of(kind, rng)
        given = {"demand": rng.integers(1, 9, 90), "weights": rng.integers(2, 4, 90)}
        given |= {"outliers": 60, "forbidden": instance.sites[[1, 5]]}
        result = pcenter.solve(instance, 3, gap=0.5, certificate=True, threads=1, **given)
        assert pcenter.verify(instance, result.certificate).lower_bound == result.lower_bound > 0


@pytest.mark.usefixtures("forced")
def test_min_centers_is_exact():
    for seed in range(40):
        D, p, given = random_case(seed, outliers=True, most_clients=30)
        if (radius := best(D, p, **given)[0]) < math.inf:
            result = pcenter.min_centers(D, radius, **given)
            fewer = range(max(len(given.get("fixed", ())), 1), result.p)
            assert result.radius <= radius
            assert all(best(D, count, **given)[0] > radius for count in fewer)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("p", [5, 150], ids=["whole", "patches"])
def test_cooling_opens_p_columns_that_leave_out_less(p, threads):
    rng, control = np.random.default_rng(0), _native.Control(None, threads)
    instance = pcenter.Instance.from_points(rng.random((3000, 2)))
    problem = Problem(instance, p, control, Conditions(outliers=300.0))
    sample = np.arange(3000), np.ones(3000)
    question = _native.PartialCover.sampled(
        problem.native, problem.allowance, p, sample, np.arange(1500), 0.5 / p**0.5, control
    )
    start = rng.choice(1500, p - 2, replace=False)
    columns = question.cool(start, (0.1, 0.002), 10**7, 0, control)
    assert len(set(columns)) == len(columns) == p
    assert len(question.left_out(columns)) < 0.8 * len(question.left_out(start))


def test_a_cap_shares_a_total_evenly():
    amounts = np.array([5.0, 1.0, 0.0, 9.0])
    assert [level_for(amounts, total) for total in (1.5, 7, 13, 99)] == [0.5, 3, 7, 9]


def test_a_systematic_draw_gives_each_run_its_due():
    chances = np.random.default_rng(0).random(1000)
    drawn = systematic(chances, np.random.default_rng(1))
    assert np.abs(np.bincount(drawn, minlength=1000).cumsum() - chances.cumsum()).max() <= 1
