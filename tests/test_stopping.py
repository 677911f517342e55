"""Runs that are cut short still return a solution and an honest bound."""

import signal
import threading

import numpy as np
import pytest

import pcenter
from tests.brute import least_radius, random_matrix
from tests.plane import scattered


@pytest.mark.parametrize("prover", ["native", "highs"])
def test_bounds_bracket_the_optimum_at_any_time_limit(prover):
    instance = scattered(700, seed=3)
    D = instance.to_matrix()
    best = pcenter.solve(instance, 30).radius
    statuses = set()
    for time_limit in [0, *np.geomspace(1e-4, 0.3, 15)]:
        certify = prover == "native"
        result = pcenter.solve(D, 30, time_limit=time_limit, prover=prover, certificate=certify)
        assert result.lower_bound <= best <= result.radius
        assert len(result.centers) == 30
        assert result.radius == D[:, result.centers].min(axis=1).max()
        if certify:
            assert pcenter.verify(D, result.certificate).lower_bound == result.lower_bound
        statuses.add(result.status)
    assert "time_limit" in statuses


def test_a_time_limit_never_passes_for_infeasibility():
    rng = np.random.default_rng(0)
    for _ in range(300):
        D, p = random_matrix(rng), int(rng.integers(1, 5))
        best = least_radius(D, p)
        if best < np.inf:
            result = pcenter.solve(D, p, time_limit=rng.choice([0, 1e-4, 3e-4]))
            assert result.lower_bound <= best <= result.radius


def test_a_gap_ends_a_hard_run():
    result = pcenter.solve(scattered(3000), 60, gap=0.1)
    assert result.status == "gap_limit"
    assert 0 < result.gap <= 0.1


@pytest.mark.parametrize("prover", ["native", "highs"])
def test_ctrl_c_returns_the_best_so_far(prover):
    instance, timers = scattered(4000), []

    def press_soon(progress):
        if progress.lower_bound > 0 and not timers:
            timers.append(threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]))
            timers[0].start()

    with pytest.raises(KeyboardInterrupt) as caught:
        pcenter.solve(instance, 80, prover=prover, progress=press_soon)
    assert isinstance(caught.value, pcenter.Interrupted)
    result = caught.value.result
    assert result.status == "interrupted"
    assert 0 < result.lower_bound < result.radius == result.distances.max()
    assert len(result.centers) == 80


def test_progress_sees_every_improvement_in_order():
    seen = []
    result = pcenter.solve(scattered(300), 8, progress=seen.append)
    assert seen == result.stats.history
    assert [step.radius for step in seen] == sorted((step.radius for step in seen), reverse=True)
    assert [step.lower_bound for step in seen] == sorted(step.lower_bound for step in seen)
    assert seen[-1].gap == 0


def test_progress_display_goes_to_stderr(capsys):
    pcenter.solve(scattered(300), 8, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert err.endswith("0.00%\n")


def test_an_error_in_the_callback_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        pcenter.solve(scattered(4000), 80, progress=lambda _: 1 / 0)
    assert "pcenter" not in [thread.name for thread in threading.enumerate()]
