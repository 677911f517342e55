"""Embeddings, street networks and large p: the aims, and time limits."""

import functools
import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import pcenter
from benches.tools import ROOT, timed
from benches.workloads import WORKLOADS, mixture
from tests.data import shared

SEEDS = (1, 2)


@functools.cache
def run(name, seed, time_limit):
    """One run in a process of its own."""
    command = [sys.executable, "-m", "benches.workloads", *map(str, (name, seed, time_limit))]
    return SimpleNamespace(**json.loads(subprocess.check_output(command, cwd=ROOT)))


def described(figures):
    return (
        f"{figures.seconds:.2f} s, radius {figures.radius:.6g}, gap {figures.gap:.2%}, "
        f"{figures.megabytes:.0f} MB"
    )


# The seconds, and the gap and the radius that must be reached in them. Where a comment gives the
# aim, some seeds miss it.
LEVELS = {
    "embeddings-50k": (6, 0, None),
    "embeddings-10k": (1, 0, None),
    "features-100k": (3.5, 0, None),  # 1.5 s
    "features-1M": (18, 0, None),  # 8 s
    "grid-1M-100": (20, 0.36, 3350),  # 30%
    "grid-1M-10": (20, 0.24, None),  # 12%
    "square-1M": (20, 0.3, 0.0213),
    "grid-90k-10": (4, 0.105, None),  # 5.2%
    "cube-20k": (4, 0.071, None),
    "square-100k": (4, 0.109, None),
    "cities-50": (4, 0.105, None),  # 5.7%
    "cities-200": (4, 0.12, None),  # 9.6%
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", LEVELS)
def test_reaches_its_level_within_a_gigabyte(report, name, seed):
    seconds, gap, radius = LEVELS[name]
    figures = run(name, seed, seconds if gap else 20)
    report(f"{name}, {seed=}: {described(figures)}")
    assert figures.gap <= gap
    assert gap or figures.seconds <= seconds
    assert radius is None or figures.radius <= radius
    assert figures.megabytes < 1000


@pytest.mark.parametrize("seed", SEEDS)
def test_well_over_twice_as_fast_as_a_numpy_matrix(report, seed):
    """Both times start from the points, and each is the best of three. The aim is four times."""
    points = mixture(np.random.default_rng(seed), 10_000, 384, np.float32)

    def by_matrix():
        squares = np.einsum("ij,ij->i", points, points)
        D = points @ points.T
        D *= -2
        D += squares
        D += squares[:, None]
        return pcenter.solve(np.sqrt(np.maximum(D, 0, out=D), out=D), 10)

    def directly():
        return pcenter.solve(pcenter.Instance.from_points(points), 10)

    (ours, we), (theirs, they) = (
        min((timed(way) for _ in range(3)), key=lambda pair: pair[1])
        for way in (directly, by_matrix)
    )
    report(f"10,000 × 384, {seed=}: {we:.2f} s, by a matrix {they:.2f} s, {they / we:.1f}×")
    assert (ours.status, ours.radius) == ("optimal", pytest.approx(theirs.radius, rel=1e-5))
    assert they >= 2.5 * we


UNPROVEN = {("GT_FL", 50), ("TRR_FL", 50)}


@pytest.mark.parametrize("p", [3, 10, 50])
@pytest.mark.parametrize("table", ["AC_FL", "GT_FL", "HTRU2_L", "TRR_FL"])
def test_feature_tables_are_proven_or_within_two_percent(report, table, p):
    instance = pcenter.Instance.from_points(
        np.loadtxt(shared(f"data/features/{table}.csv.gz"), delimiter=",")
    )
    result, seconds = timed(pcenter.solve, instance, p, time_limit=15)
    report(f"{table}, {p=}: {seconds:.2f} s, radius {result.radius:.6g}, gap {result.gap:.2%}")
    assert result.gap <= (0.02 if (table, p) in UNPROVEN else 0)


@pytest.mark.parametrize("name", WORKLOADS)
def test_time_limits_hold_and_leave_a_bound(report, name):
    instance, p, options = WORKLOADS[name](np.random.default_rng(SEEDS[0]))
    for limit in (1, 5, 20):
        result, seconds = timed(pcenter.solve, instance, p, time_limit=limit, **options)
        first = min((step.seconds for step in result.stats.history if step.gap < 1), default=limit)
        report(
            f"{name}, {limit=}: {seconds:.2f} s, radius {result.radius:.6g}, "
            f"gap {result.gap:.2%}, first bound {first:.2f} s"
        )
        assert seconds <= 1.1 * limit + 0.5
        assert result.lower_bound > 0
        # A longer limit would only repeat a run that has ended.
        if seconds < limit / 2:
            break
