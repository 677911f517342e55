"""The public instances, against their published or independently computed radii."""

import functools
import math

import pytest

import pcenter
from pcenter import _engine
from pcenter._base.types import NO_SITES
from pcenter._model.problem import Problem
from pcenter._runtime.run import Run
from pcenter._variants.cover import Cover
from tests.data import expected, large_instance, shared

SMALL = [
    "kroA200",
    "kroB200",
    "gr202",
    "pr226",
    "pr264",
    "pr299",
    "lin318",
    "pr439",
    "pcb442",
    "d493",
    "d657",
]
TSPLIB = [
    *((name, p) for name in SMALL for p in (5, 10, 20, 40)),
    *(("u1060", p) for p in range(10, 151, 10)),
    *(("rl1323", p) for p in range(10, 101, 10)),
]


@functools.cache
def tsplib(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"), metric="euclidean")


@pytest.mark.parametrize("number", range(1, 41))
def test_orlib(number):
    (row,) = [row for row in expected("orlib") if row["instance"] == f"pmed{number}"]
    instance = pcenter.read(shared(f"data/orlib/pmed{number}.txt"))
    D = instance.to_matrix()
    assert instance.p == int(row["p"])
    for options in ({}, {"prover": "highs"}, {"certificate": True}):
        result = pcenter.solve(D, instance.p, **options)
        assert (result.status, result.radius) == ("optimal", float(row["radius"]))
        assert D[:, result.centers].min(axis=1).max() == result.radius
    assert pcenter.verify(D, result.certificate).optimal


@pytest.mark.parametrize(("name", "p"), TSPLIB)
def test_tsplib_is_proven_and_certified(name, p):
    (row,) = [row for row in expected("tsplib") if (row["instance"], row["p"]) == (name, str(p))]
    instance = tsplib(name)
    result = pcenter.solve(instance, p, certificate=True)
    assert result.status == "optimal"
    assert result.radius == pytest.approx(float(row["radius"]), abs=0.00501)
    proven = pcenter.verify(instance, result.certificate)
    assert (proven.optimal, proven.radius) == (True, result.radius)
    assert prover_finds_a_cover(instance, p, result.radius)


def prover_finds_a_cover(instance, p, radius, time_limit=None):
    """Branch and bound alone, on the witnesses that pin the optimum. It would miss the cover if
    it pruned a node that it should not."""
    run = Run(time_limit, 2)
    problem = Problem(instance, p, run.control)
    assert _engine.find_cover(Cover(problem, run), run, radius) is not None
    master = pcenter._native.Master(problem.native, p, NO_SITES, run.witnesses, 0, run.control)
    cover = master.ask(radius, False).prove(2**60, run.control)
    if cover is None:
        run.control.check()
        return False
    costs = problem.native.trips(cover, run.control)[1]
    return len(cover) <= p and costs[run.witnesses].max() <= radius < math.inf


@pytest.mark.parametrize(
    ("data", "p"),
    [
        ("tsplib/usa13509.tsp", 5),
        ("tsplib/usa13509.tsp", 10),
        ("tsplib/ara238025.tsp", 5),
        ("real/us_cities.csv", 5),
        ("real/us_cities.csv", 10),
        ("roads/chicago_sketch.csv", 10),
        ("roads/chicago_sketch.csv", 50),
        ("roads/philadelphia.csv", 5),
    ],
)
def test_large_instances(data, p):
    (row,) = [row for row in expected("large") if (row["data"], row["p"]) == (data, str(p))]
    instance = large_instance(data)
    result = pcenter.solve(instance, p, certificate=True)
    assert result.status == "optimal"
    assert round(result.radius, len(row["radius"].partition(".")[2])) == float(row["radius"])
    assert pcenter.verify(instance, result.certificate).optimal
