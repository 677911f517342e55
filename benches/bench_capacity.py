"""Capacities on the public instances, and at scale. Select a set with `-k s1`, `-k s4`, ..."""

import numpy as np
import pytest

import pcenter
from benches.capacitated import read, upward_search
from benches.tools import once, timed
from benches.workloads import us_cities
from tests.data import expected


def published(*sets):
    return [row for row in expected("capacitated") if row["file"].startswith(sets)]


def solve(case, **options):
    """With a check of the plan that shares no code with the solver."""
    given = {"demand": case.demand, "capacity": case.capacity}
    result = pcenter.solve(case.instance, case.p, time_limit=60, **given, **options)
    sites = result.assignment.astype(int)
    assert len(set(sites)) <= case.p
    assert (np.bincount(sites, case.demand, len(case.capacity)) <= case.capacity).all()
    assert case.instance.to_matrix()[np.arange(len(sites)), sites].max() == result.radius
    return result


def line(name, result):
    return (
        f"{name}: radius {result.radius:.6g}, bound {result.lower_bound:.6g}, "
        f"gap {result.gap:.2%}, {result.stats.seconds:.1f} s"
    )


def test_s1_has_150_of_160_proven(benchmark, report):
    rows = published("S1")
    results, seconds = once(benchmark, lambda: [solve(read(row["file"])) for row in rows])
    for row, result in zip(rows, results, strict=True):
        if result.status != "optimal":
            report(line(row["file"], result))
        assert result.lower_bound <= float(row["radius"])
        assert row["standing"] != "confirmed" or result.radius >= float(row["radius"])
    proven = [result.stats.seconds for result in results if result.status == "optimal"]
    report(
        f"S1: {len(proven)} of 160 proven, median {np.median(proven):.2f} s, {seconds:.0f} s in all"
    )
    assert len(proven) >= 150


def test_s1_sample_is_ten_times_as_fast_as_plain_highs(benchmark, report):
    # A stride of 11 meets every size and every p.
    cases = [read(row["file"]) for row in published("S1")[::11]]
    peers = [timed(upward_search, case, 30) for case in cases]
    finished = [(case, *peer) for case, peer in zip(cases, peers, strict=True) if peer[0]]
    results, _ = once(benchmark, lambda: [solve(case) for case, _, _ in finished])
    assert [(r.status, r.radius) for r in results] == [("optimal", row[1]) for row in finished]
    ours, theirs = sum(r.stats.seconds for r in results), sum(row[2] for row in finished)
    report(
        f"S1: plain HiGHS proves {len(finished)} of {len(cases)} within 30 s each, "
        f"in {theirs:.1f} s; pcenter takes {ours:.1f} s on those, {theirs / ours:.1f} times as fast"
    )
    assert theirs >= 10 * ours


def test_s2_and_s3_end_within_one_percent(benchmark, report):
    names = [row["file"] for row in published("S2", "S3")]
    results, _ = once(benchmark, lambda: [solve(read(name)) for name in names])
    for name, result in zip(names, results, strict=True):
        report(line(name, result))
    assert max(result.gap for result in results) <= 0.01


@pytest.mark.parametrize("p", range(600, 1001, 100))
def test_s4_ends_within_15_percent(benchmark, report, p):
    result, _ = once(benchmark, solve, read(f"S4/p3038_{p}.dat"))
    report(line(f"S4, p = {p}", result))
    assert result.gap <= 0.15


@pytest.mark.parametrize("name", ["square", "cities"])
def test_large_instances_get_a_plan_and_a_bound_in_time(benchmark, report, name):
    rng = np.random.default_rng(0)
    instance = (
        us_cities() if name == "cities" else pcenter.Instance.from_points(rng.random((30_000, 2)))
    )
    demand = rng.integers(1, 20, instance.shape[0])
    capacity = np.ceil(1.15 * demand.sum() / 50)
    options = {"demand": demand, "capacity": capacity, "time_limit": 20}
    result, seconds = once(benchmark, pcenter.solve, instance, 50, **options)
    report(line(f"{name}, p = 50, 15% spare capacity", result))
    assert result.loads.sum() == demand.sum()
    assert result.loads.max() <= capacity
    assert 0 <= result.gap <= 0.2
    assert seconds <= 22.5
