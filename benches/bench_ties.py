"""The least mean at the least radius: proofs, bounds, and the native bound against HiGHS."""

import numpy as np
import pytest

import pcenter
from benches.tools import once, timed
from benches.workloads import WORKLOADS
from pcenter._variants.mean import TieBreak


def solve(name, seed):
    instance, p, options = WORKLOADS[name](np.random.default_rng(seed))
    return pcenter.solve(instance, p, time_limit=20, seed=seed, **options)


def describe(name, seed, result):
    return (
        f"{name}, seed {seed}: mean {result.mean_distance:.6g}, bound "
        f"{result.mean_lower_bound:.6g}, {result.tie_break} after {result.stats.seconds:.2f} s"
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_a_county_is_exact(benchmark, report, seed):
    result, _ = once(benchmark, solve, "ties-county", seed)
    report(describe("ties-county", seed, result))
    assert (result.status, result.tie_break) == ("optimal", "exact")


@pytest.mark.parametrize("seed", [1, 2])
def test_cities_end_within_one_percent_of_their_bound(benchmark, report, seed):
    result, _ = once(benchmark, solve, "ties-cities", seed)
    report(describe("ties-cities", seed, result))
    assert result.status == "optimal"
    assert result.mean_distance <= 1.01 * result.mean_lower_bound


@pytest.mark.parametrize("seed", [1, 2])
def test_a_town_is_five_times_as_fast_as_with_highs(benchmark, report, monkeypatch, seed):
    result, ours = once(benchmark, solve, "ties-town", seed)
    monkeypatch.setattr(TieBreak, "_new_bound", lambda self: None)
    peer, theirs = timed(solve, "ties-town", seed)
    report(f"{describe('ties-town', seed, result)}, {theirs / ours:.0f} times as fast as HiGHS")
    assert result.tie_break == peer.tie_break == "exact"
    assert result.mean_distance == pytest.approx(peer.mean_distance, rel=1e-8)
    assert theirs >= 5 * ours
