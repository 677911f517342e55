"""Fixtures that several benchmarks share, and the tables printed at the end of a run."""

import functools
from types import SimpleNamespace

import pytest

import pcenter
from benches.baseline import bisection
from benches.tools import timed
from tests.data import expected, shared

_LINES = []


@pytest.fixture
def report():
    """Call it with a line of text to print after the run."""
    return _LINES.append


def pytest_terminal_summary(terminalreporter):
    if _LINES:
        terminalreporter.section("figures")
        for line in _LINES:
            terminalreporter.write_line(line)


@pytest.fixture(scope="session")
def orlib():
    """The 40 OR-Library cases: `name`, the matrix `D`, `p`, `radius` and the published `row`."""
    cases = []
    for row in expected("orlib"):
        D = pcenter.read(shared(f"data/orlib/{row['instance']}.txt")).to_matrix()
        p, radius = int(row["p"]), float(row["radius"])
        cases.append(SimpleNamespace(name=row["instance"], D=D, p=p, radius=radius, row=row))
    return cases


@pytest.fixture(scope="session")
def orlib_baseline(orlib):
    """Seconds that the bisection baseline takes on each case, measured once in this run."""
    seconds = {}
    for case in orlib:
        radius, seconds[case.name] = timed(bisection, case.D, case.p)
        assert radius == case.radius
    return seconds


@pytest.fixture(scope="session")
def two_step(orlib):
    """Gives the seconds in Step 1 and in all for a formulation and `orlib[at]`, measured once."""

    @functools.cache
    def seconds(formulation, at):
        case = orlib[at]
        result, total = timed(pcenter.solve, case.D, case.p, formulation=formulation, threads=1)
        assert (result.status, result.radius) == ("optimal", case.radius)
        return result.stats.phases.get("step 1", 0.0), total

    return seconds
