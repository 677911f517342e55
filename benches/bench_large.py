"""Points and road networks that have no matrix."""

import pytest

import pcenter
from benches.tools import in_fresh_process, once
from tests.data import expected, large_instance


@pytest.mark.parametrize("number", range(17))
def test_large(benchmark, report, number):
    row = expected("large")[number]
    instance = large_instance(row["data"])
    result, seconds = once(benchmark, pcenter.solve, instance, int(row["p"]), time_limit=20)
    report(f"{row['data']}, p={row['p']}: {result.status}, {result.radius:.5f}, {seconds:.2f} s")
    assert result.status == "optimal"
    assert round(result.radius, len(row["radius"].partition(".")[2])) == float(row["radius"])


@pytest.mark.parametrize("p", [5, 10])
@pytest.mark.parametrize("size", [100_000, 1_000_000, 10_000_000])
def test_clusters(report, size, p):
    """The time includes building the index, and the memory is the whole process's."""
    call = f"pcenter.solve(pcenter.Instance.from_points(points), {p}, time_limit=120)"
    figures = in_fresh_process(f"points = clustered({size})", call)
    report(
        f"{size:,} clustered points, {p=}: {figures['status']}, "
        f"{figures['seconds']:.2f} s, {figures['peak']:.0f} MB"
    )
    assert figures["status"] == "optimal"
