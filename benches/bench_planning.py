"""Sweeps and alternatives against solves, outliers at scale, and how well time limits hold."""

import numpy as np
import pytest

import pcenter
from benches.tools import once, timed, tsplib
from benches.workloads import us_cities


@pytest.mark.parametrize("threads", [1, None])
def test_sweep_against_separate_solves(benchmark, report, threads):
    instance = tsplib("u1060")
    ps, seeds = range(1, 31), range(3)

    def separately():
        return [[pcenter.solve(instance, p, threads=threads, seed=s) for p in ps] for s in seeds]

    def together():
        return [pcenter.sweep(instance, ps, threads=threads, seed=seed) for seed in seeds]

    solves, apart = timed(separately)
    sweeps, swept = once(benchmark, together)
    for results in solves + sweeps:
        assert [(r.status, r.radius) for r in results] == [("optimal", r.radius) for r in solves[0]]
    report(
        f"u1060, p = 1..30, threads={threads}: sweep {swept / len(seeds):.2f} s, separate solves "
        f"{apart / len(seeds):.2f} s, {apart / swept:.2f} times as fast"
    )
    # Most of the time goes into proofs, which no other p can use. The gain is from threads.
    assert apart >= (0.8 if threads == 1 else 1.5) * swept


@pytest.mark.parametrize("within", [0.05, 0])
def test_alternatives_take_under_ten_solves_on_orlib(report, orlib, within):
    def seconds(function, case, **options):
        runs = [timed(function, case.D, case.p, seed=seed, **options) for seed in range(5)]
        assert all(result.status == "optimal" for result, _ in runs)
        return np.median([spent for _, spent in runs])

    solves, ours = np.transpose(
        [
            (seconds(pcenter.solve, case), seconds(pcenter.alternatives, case, within=within))
            for case in orlib
        ]
    )
    ratios = ours / solves
    report(
        f"alternatives on OR-Library, within={within}: {ours.sum():.2f} s, "
        f"{ours.sum() / solves.sum():.1f} times solve; {(ratios < 10).sum()} of {len(orlib)} under "
        f"ten times, and the most is {ratios.max():.1f} on {orlib[ratios.argmax()].name}"
    )
    assert ours.sum() < 10 * solves.sum()
    # On a few, refuting the limit without a site is harder than the whole solve.
    assert (ratios < 10).sum() >= 36


@pytest.mark.parametrize(("name", "p"), [("u1060", 100), ("d18512", 10)])
def test_alternatives_take_under_ten_solves_on_tsplib(benchmark, report, name, p):
    instance = tsplib(name)
    _, solve = timed(pcenter.solve, instance, p)
    plans, ours = once(benchmark, pcenter.alternatives, instance, p)
    report(f"alternatives on {name}, p = {p}: {ours:.2f} s, {ours / solve:.1f} times solve")
    assert (plans.status, len(plans)) == ("optimal", 5)
    assert ours < 10 * solve


def test_us_cities_with_one_percent_of_outliers(benchmark, report):
    cities = us_cities()
    options = {"outliers": cities.shape[0] // 100, "time_limit": 60}
    result = benchmark.pedantic(pcenter.solve, (cities, 10), options, rounds=1)
    report(
        f"us_cities, p = 10, 1% outliers: radius {result.radius:.2f} km, lower bound "
        f"{result.lower_bound:.2f} km, {result.status} after {result.stats.seconds:.1f} s"
    )
    assert len(result.outliers) <= options["outliers"]
    assert result.gap < 0.1
    assert result.stats.seconds <= 66.5


CALLS = {
    "outliers": lambda instance, **limit: pcenter.solve(instance, 50, outliers=1000, **limit),
    "tie_break": lambda instance, **limit: pcenter.solve(instance, 50, tie_break="mean", **limit),
    "min_centers": lambda instance, **limit: pcenter.min_centers(instance, 0.07, **limit),
    "alternatives": lambda instance, **limit: pcenter.alternatives(instance, 50, **limit),
    "sweep": lambda instance, **limit: pcenter.sweep(instance, range(1, 61), **limit),
}


@pytest.mark.parametrize("name", CALLS)
def test_time_limits_hold(benchmark, report, name):
    instance = pcenter.Instance.from_points(np.random.default_rng(0).random((100_000, 2)))
    _, seconds = once(benchmark, CALLS[name], instance, time_limit=3)
    report(f"{name} on 100,000 points with time_limit=3: {seconds:.2f} s")
    assert seconds <= 3.8
