"""Cities and tables of features, and time limits on the workloads that bench_real.py leaves."""

import functools
import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import pcenter
from benches import real
from benches.tools import ROOT, timed
from benches.workloads import WORKLOADS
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


# The seconds, and the gap that must be reached in them.
LEVELS = {"cities-50": (4, 0.105), "cities-200": (4, 0.12)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", LEVELS)
def test_reaches_its_level_within_a_gigabyte(report, name, seed):
    seconds, gap = LEVELS[name]
    figures = run(name, seed, seconds)
    report(f"{name}, {seed=}: {described(figures)}")
    assert figures.gap <= gap
    assert figures.megabytes < 1000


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


@pytest.mark.parametrize("name", [name for name in WORKLOADS if name not in real.CASES])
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
