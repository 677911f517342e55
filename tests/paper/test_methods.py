import _thread
import math

import numpy as np
import pytest

import pcenter
from pcenter import _engine
from pcenter._paper import limits
from tests.brute import least_radius, random_matrix
from tests.paper.cases import FORMULATIONS, METHODS, gapped_matrix, orlib, random_bounds

every_method = pytest.mark.parametrize("method", METHODS)
every_formulation = pytest.mark.parametrize("formulation", FORMULATIONS)


def check(D, p, optimum, **options):
    if optimum == math.inf:
        with pytest.raises(pcenter.InfeasibleError):
            pcenter.solve(D, p, **options)
        return None
    result = pcenter.solve(D, p, **options)
    assert (result.status, result.radius, result.lower_bound) == ("optimal", optimum, optimum)
    return result


@pytest.fixture
def no_search(monkeypatch):
    """The search would find these small optima, and leave the models only the proof."""
    monkeypatch.setattr(_engine, "upper_bound", lambda problem, run: None)


@every_method
@every_formulation
@pytest.mark.usefixtures("no_search")
def test_the_optimum_whatever_the_bounds(method, formulation):
    rng = np.random.default_rng(FORMULATIONS.index(formulation))
    for trial in range(30):
        D, p = random_matrix(rng, 9, 7), int(rng.integers(1, 4))
        bounds = random_bounds(rng, D) if trial % 3 else None
        check(D, p, least_radius(D, p), method=method, formulation=formulation, bounds=bounds)


@every_formulation
def test_step_2_closes_what_step_1_leaves(formulation):
    rng, solves = np.random.default_rng(1), 0
    for trial in range(12):
        D, p = gapped_matrix(rng), int(rng.integers(2, 4))
        bounds = random_bounds(rng, D) if trial % 2 else None
        result = check(D, p, least_radius(D, p), formulation=formulation, bounds=bounds)
        solves += result.stats.counters.get("milp_solves", 0)
    assert solves


@every_method
@every_formulation
@pytest.mark.usefixtures("no_search")
def test_an_optimum_equal_to_the_smallest_distance(method, formulation):
    D = np.array([[2.0, 7, 5], [2, 3, 9], [8, 2, 4]])
    check(D, 2, 2.0, method=method, formulation=formulation)


@every_method
@pytest.mark.parametrize("formulation", ["P1", "P4", "CP1", "CP2"])
@pytest.mark.parametrize(
    "stretch",
    [
        lambda D: D * 1e-300,
        lambda D: D * 5e-324,
        lambda D: D * 1e300,
        lambda D: 1 + D * 2.0**-52,
        lambda D: 10.0 ** (15 * D - 300),
    ],
    ids=["tiny", "subnormal", "huge", "ulps", "wide"],
)
def test_extreme_numbers(method, formulation, stretch):
    rng = np.random.default_rng(2)
    D = stretch(gapped_matrix(rng)[:9, :7])
    optimum = least_radius(D, 2)
    above, below = math.nextafter(optimum, math.inf), math.nextafter(optimum, 0)
    for bounds in (None, (above, math.inf), (0, below), (optimum, optimum)):
        check(D, 2, optimum, method=method, formulation=formulation, bounds=bounds)


@every_method
def test_conditions(method):
    rng = np.random.default_rng(3)
    for _ in range(30):
        D, p = gapped_matrix(rng), int(rng.integers(1, 4))
        weights = rng.integers(0, 4, len(D))
        costs = np.minimum(D[:, 2:], D[:, :1]) * weights[:, None]
        optimum = least_radius(costs, p - 1) if p > 1 else (D[:, 0] * weights).max()
        result = check(D, p, optimum, method=method, fixed=[0], forbidden=[1], weights=weights)
        assert 0 in result.centers
        assert 1 not in result.centers


@every_method
def test_points_and_a_start(method):
    instance = pcenter.Instance.from_points(np.random.default_rng(4).random((12, 2)))
    optimum = least_radius(instance.to_matrix(), 3)
    check(instance, 3, optimum, method=method, initial=[0, 1], bounds=(0, math.inf))


@every_method
def test_gap_and_progress(method):
    D, p, row = orlib(1)
    seen = []
    result = pcenter.solve(D, p, method=method, gap=0.3, progress=seen.append)
    assert result.status == "gap_limit"
    assert 0.7 * result.radius <= result.lower_bound <= row["radius"] <= result.radius
    assert seen[-1].lower_bound == result.lower_bound


@every_method
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit_leaves_true_bounds(method, seconds):
    D, p, row = orlib(32)
    result = pcenter.solve(D, p, method=method, time_limit=seconds, bounds=(20, 31))
    assert result.status == "time_limit"
    assert result.lower_bound <= row["radius"] <= result.radius


@every_method
def test_ctrl_c(method):
    D, p, row = orlib(32)
    pressed = []

    def press(progress):
        if progress.lower_bound and not pressed:
            pressed.append(_thread.interrupt_main())

    with pytest.raises(pcenter.Interrupted) as caught:
        pcenter.solve(D, p, method=method, progress=press)
    assert 0 < caught.value.result.lower_bound < row["radius"] <= caught.value.result.radius


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulation": "P5"}, "formulation must be one of"),
        ({"formulation": 1}, "formulation must be one of"),
        ({"bounds": 3}, "must be a pair"),
        ({"bounds": (1, 2, 3)}, "must be a pair"),
        ({"bounds": {1, 2}}, "must be a pair"),
        ({"bounds": (3, 2)}, "lb <= ub"),
        ({"bounds": (-1, 2)}, "lb in bounds"),
        ({"bounds": (math.inf, math.inf)}, "lb in bounds"),
        ({"bounds": (0, math.nan)}, "ub in bounds"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.solve([[1]], 1, method="two-step", **options)
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.formulate([[1]], 1, **options)


def test_a_matrix_that_cannot_fit_is_refused():
    instance = pcenter.Instance.from_points(np.random.default_rng(5).random((50_000, 2)))
    for call in (
        lambda: pcenter.solve(instance, 5, method="direct"),
        lambda: pcenter.formulate(instance, 5),
        lambda: pcenter.reduce(instance),
        lambda: pcenter.bounds.lb0(instance),
    ):
        with pytest.raises(pcenter.InputError, match=r'50,000 × 50,000.*method="auto"'):
            call()


def test_a_model_that_cannot_fit_is_refused(monkeypatch):
    D = np.random.default_rng(6).random((600, 600))
    with pytest.raises(pcenter.InputError, match=r"about 215,999,\d+ constraints.*32-bit"):
        pcenter.formulate(D, 5, "P2")
    monkeypatch.setattr(limits, "memory", lambda: 1e8)
    with pytest.raises(pcenter.InputError, match=r'CP1 would have.*memory.*method="auto"'):
        pcenter.solve(D, 5, method="direct", bounds=(0, 1))
