"""What comes back when time is up or Ctrl-C is pressed. How soon is measured in benches/."""

import _thread
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

import pcenter

# Without geometry, covers are far too hard to prove.
HARD = np.random.default_rng(0).random((500, 500))


def is_true_to_its_centers(result, outliers=0):
    distances = np.sort(HARD[:, result.centers].min(axis=1))
    return len(result.centers) == result.p and result.radius == distances[-1 - outliers]


def interrupted(call):
    timer = threading.Timer(0.4, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(pcenter.Interrupted) as caught:
            call()
    finally:
        timer.cancel()
    return caught.value.result


@pytest.mark.parametrize("time_limit", [0, 0.3])
@pytest.mark.parametrize("outliers", [0, 5])
@pytest.mark.parametrize("threaded", [False, True])
def test_radii_never_rise_in_a_sweep_cut_short(time_limit, outliers, threaded):
    with ThreadPoolExecutor(2) if threaded else nullcontext() as pool:
        results = pcenter.sweep(
            HARD, range(20, 45), time_limit=time_limit, outliers=outliers, executor=pool
        )
    radii, bounds = [r.radius for r in results], [r.lower_bound for r in results]
    assert radii == sorted(radii, reverse=True)
    assert bounds == sorted(bounds, reverse=True)
    assert all(r.status == "time_limit" and is_true_to_its_centers(r, outliers) for r in results)


@pytest.mark.parametrize("time_limit", [0, 0.3])
@pytest.mark.parametrize("outliers", [0, 5])
def test_results_cut_short_claim_nothing_more(time_limit, outliers):
    result = pcenter.solve(HARD, 30, time_limit=time_limit, outliers=outliers, tie_break="mean")
    assert (result.status, result.tie_break) == ("time_limit", "heuristic")
    assert is_true_to_its_centers(result, outliers)
    fewest = pcenter.min_centers(HARD, 0.06, time_limit=time_limit, outliers=outliers)
    assert (fewest.status, fewest.lower_bound < fewest.p) == ("time_limit", True)
    assert is_true_to_its_centers(fewest, outliers)
    assert fewest.radius <= 0.06


def test_ctrl_c_with_outliers():
    result = interrupted(lambda: pcenter.solve(HARD, 30, outliers=5, tie_break="mean"))
    assert (result.status, result.tie_break) == ("interrupted", "heuristic")
    assert is_true_to_its_centers(result, 5)


def test_ctrl_c_in_min_centers():
    result = interrupted(lambda: pcenter.min_centers(HARD, 0.06))
    assert result.status == "interrupted"
    assert result.radius <= 0.06


@pytest.mark.parametrize("threaded", [False, True])
def test_ctrl_c_in_a_sweep(threaded):
    # Leaving the pool waits for its tasks, so they must have been stopped too.
    with ThreadPoolExecutor(1) if threaded else nullcontext() as pool:
        results = interrupted(lambda: pcenter.sweep(HARD, [30, 31, 32], executor=pool))
    assert [result.status for result in results] == ["interrupted"] * 3
    assert all(map(is_true_to_its_centers, results))
