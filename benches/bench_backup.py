"""Backup on OR-Library and TSPLIB, with and without exempt centers. About twelve minutes."""

import pytest

import pcenter
from benches.baseline import bisection
from benches.tools import timed, tsplib
from tests.data import expected


@pytest.fixture(scope="module")
def cases(orlib):
    rows = {row["instance"]: row for row in expected("backup")}
    return [(case, rows[case.name]) for case in orlib]


def test_orlib_200_times_the_baseline(report, cases):
    ours = theirs = 0
    for case, row in cases:
        result, seconds = timed(pcenter.solve, case.D, case.p, backup=1)
        radius, baseline = timed(bisection, case.D, case.p, backup=1)
        assert result.status == "optimal"
        assert result.radius == radius == float(row["radius"])
        ours, theirs = ours + seconds, theirs + baseline
    report(f"backup=1: {ours:.2f} s, baseline {theirs:.0f} s, {theirs / ours:.0f}×")
    assert theirs >= 200 * ours


def test_orlib_with_exempt_centers_is_proven(report, cases):
    total = 0
    for case, row in cases:
        given = {"backup": 1, "exempt_centers": True, "certificate": True, "time_limit": 60}
        result, seconds = timed(pcenter.solve, case.D, case.p, **given)
        published, total = float(row["exempt_upper_bound"]), total + seconds
        assert pcenter.verify(case.D, result.certificate).optimal
        assert result.radius <= published
        if result.radius < published:
            report(f"{case.name}: {result.radius:g}, below the published {published:g}")
    report(f"exempt centers: all 40 proven in {total:.1f} s")


FILES = ["eil101", "ch150", "pr439", "rat575", "rat783", "pr1002", "rl1323"]
LEAST_PROVEN = {1: 15, 2: 11}


@pytest.mark.parametrize("backup", LEAST_PROVEN)
def test_many_tsplib_cases_with_exempt_centers_are_proven(report, backup):
    gaps = []
    for name in FILES:
        instance = tsplib(name)
        given = {"backup": backup, "exempt_centers": True, "time_limit": 5}
        found = [pcenter.solve(instance, p, **given).gap for p in (10, 30, 60, 90)]
        report(f"{name}, {backup=}: gaps {', '.join(f'{gap:.1%}' for gap in found)}")
        gaps += found
    report(f"{backup=}: {gaps.count(0)} of {len(gaps)} proven, worst gap {max(gaps):.1%}")
    assert gaps.count(0) >= LEAST_PROVEN[backup]
