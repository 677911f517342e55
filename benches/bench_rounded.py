"""The 231 TSPLIB cases of Bazaille et al. (JFPC 2024), with TSPLIB's own rounding."""

import functools
import itertools
import os
import subprocess
import sys
from statistics import mean

import pcenter
from tests.data import expected, shared

OTHER_FILES = "pcb1173 nrw1379 vm1748 mu1979 d2103 pr2392 nu3496 ca4663 tz6117 pla7397"
"""Not among the 231, and not tuned on."""
SCRIPT = """
import sys, pcenter
assert pcenter.__file__.startswith(sys.argv[3])
result = pcenter.solve(pcenter.read(sys.argv[1]), int(sys.argv[2]), time_limit=10)
print(result.lower_bound, result.radius)
"""


@functools.cache
def instance(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"))


@functools.cache
def solved(name, p, time_limit):
    return pcenter.solve(instance(name), p, time_limit=time_limit)


def checked(row, time_limit):
    """A case's result, which may not contradict the bounds of release 0.1.0."""
    result = solved(row["instance"], int(row["p"]), time_limit)
    assert result.lower_bound <= float(row["radius"])
    assert result.radius >= float(row["lower_bound"])
    return result


def describe(name, result):
    bounds = f"{result.lower_bound:g} to {result.radius:g}"
    return f"{name}, p={result.p}: {bounds} after {result.stats.seconds:.1f} s"


def test_201_of_231_are_proven_in_ten_seconds_each(report):
    proven, before, now = 0, [], []
    for row in expected("rounded"):
        result = checked(row, 10)
        low, high = float(row["lower_bound"]), float(row["radius"])
        proven += result.status == "optimal"
        if low < high:
            before.append(1 - low / high)
            now.append(result.gap)
        if low < high or result.gap:
            report(f"{describe(row['instance'], result)} (release 0.1.0: {low:g} to {high:g})")
    report(
        f"{proven} of 231 proven; over the {len(now)} that release 0.1.0 leaves open, "
        f"the mean gap is {mean(now):.2%}, against {mean(before):.2%}"
    )
    # The aims are 205, and half the gap.
    assert proven >= 201
    assert mean(now) <= 0.53 * mean(before)


def test_a_minute_proves_more(report):
    results = []
    for row in expected("rounded"):
        if checked(row, 10).gap:
            results.append(checked(row, 60))
            report(describe(row["instance"], results[-1]))
    proven = sum(result.status == "optimal" for result in results)
    gap = mean(result.gap for result in results)
    report(f"{proven} of these {len(results)} proven, at a mean gap of {gap:.2%}")
    assert proven >= 3


def test_other_files_gain_on_the_last_release(report, release):
    gaps = []
    for name, p in itertools.product(OTHER_FILES.split(), (20, 50, 100, 300)):
        command = [sys.executable, "-c", SCRIPT, shared(f"data/tsplib/{name}.tsp"), str(p), release]
        output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": release})
        low, high = map(float, output.split())
        result = checked({"instance": name, "p": p, "lower_bound": low, "radius": high}, 10)
        if low < high or result.gap:
            gaps.append((1 - low / high, result.gap))
            report(f"{describe(name, result)} (release 0.1.0: {low:g} to {high:g})")
    before, now = zip(*gaps, strict=True)
    report(
        f"of 40, {sum(map(bool, now))} are open, against {sum(map(bool, before))}; "
        f"over those, the mean gap is {mean(now):.2%}, against {mean(before):.2%}"
    )
    assert mean(now) <= 0.5 * mean(before)
