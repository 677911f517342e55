"""The 231 TSPLIB cases of Bazaille et al. (JFPC 2024), with TSPLIB's own rounding."""

import functools
import itertools
from statistics import mean

import pcenter
from tests.data import expected, shared

OTHER_FILES = "pcb1173 nrw1379 vm1748 mu1979 d2103 pr2392 nu3496 ca4663 tz6117 pla7397"
"""Not among the 231, and not tuned on."""


@functools.cache
def instance(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"))


@functools.cache
def solved(name, p, time_limit):
    return pcenter.solve(instance(name), p, time_limit=time_limit)


def checked(row, time_limit):
    """A case's result, which may not contradict the recorded bounds."""
    result = solved(row["instance"], int(row["p"]), time_limit)
    assert result.lower_bound <= float(row["radius"])
    assert result.radius >= float(row["lower_bound"])
    return result


def describe(name, result):
    bounds = f"{result.lower_bound:g} to {result.radius:g}"
    return f"{name}, p={result.p}: {bounds} after {result.stats.seconds:.1f} s"


def test_201_of_231_are_proven_in_ten_seconds_each(report):
    proven, gaps = 0, []
    for row in expected("rounded"):
        result = checked(row, 10)
        proven += result.status == "optimal"
        if float(row["lower_bound"]) < float(row["radius"]):
            gaps.append(result.gap)
        if result.gap:
            report(describe(row["instance"], result))
    report(f"{proven} of 231 proven; the {len(gaps)} hardest have a mean gap of {mean(gaps):.2%}")
    # The aim is 205.
    assert proven >= 201
    assert mean(gaps) <= 0.0183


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


def test_32_of_40_cases_of_other_files_are_proven(report):
    gaps = []
    for name, p in itertools.product(OTHER_FILES.split(), (20, 50, 100, 300)):
        result = solved(name, p, 10)
        if result.gap:
            gaps.append(result.gap)
            report(describe(name, result))
    report(f"{40 - len(gaps)} of 40 proven, at a mean gap of {sum(gaps) / 40:.2%} over all")
    assert len(gaps) <= 8
    assert sum(gaps) / 40 <= 0.0036
