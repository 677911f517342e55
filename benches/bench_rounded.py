"""The 231 TSPLIB cases of Bazaille et al. (JFPC 2024), with TSPLIB's own rounding."""

import functools
from statistics import mean

import pcenter
from tests.data import expected, shared


@functools.cache
def instance(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"))


def test_200_of_231_are_proven_in_ten_seconds_each(report):
    proven, before, now = 0, [], []
    for row in expected("rounded"):
        result = pcenter.solve(instance(row["instance"]), int(row["p"]), time_limit=10)
        low, high = float(row["lower_bound"]), float(row["radius"])
        assert result.lower_bound <= high
        assert result.radius >= low
        proven += result.status == "optimal"
        if low < high:
            before.append(1 - low / high)
            now.append(result.gap)
        if low < high or result.gap:
            report(
                f"{row['instance']}, p={row['p']}: {result.lower_bound:g} to {result.radius:g} "
                f"after {result.stats.seconds:.1f} s (release 0.1.0: {low:g} to {high:g})"
            )
    report(
        f"{proven} of 231 proven; over the {len(now)} that release 0.1.0 leaves open, "
        f"the mean gap is {mean(now):.2%}, against {mean(before):.2%}"
    )
    # The aims are 205, and half the gap.
    assert proven >= 200
    assert mean(now) <= 0.65 * mean(before)
