"""Guards speed by counting work, which repeats exactly on one thread while seconds do not.

`python -m tests.test_work` records the counts anew.
"""

import json
import random
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import pcenter
from pcenter._engine import Outcome
from pcenter._variants.cover.subproblem import CoverSubproblem

RECORD = Path(__file__).with_name("work.json")
GUARDED = ("rounds", "lp_solves", "nodes", "pivots", "steps", "milp_solves", "tie_nodes")
ALLOWANCE = 1.25


def instances():
    """Python's generator, unlike NumPy's, gives the same numbers in every release."""
    draw = random.Random(0).random

    def table(*shape):
        return np.array([draw() for _ in range(np.prod(shape))]).reshape(shape)

    def streets(side):
        ends = [(u, u + step) for u in range(side * side) for step in (1, side)]
        ends = [(u, v) for u, v in ends if v < side * side and (v - u == side or v % side)]
        return [(u, v, 10 + int(90 * draw())) for u, v in ends]

    def blobs(size, dimension):
        return 6 * table(8, dimension)[np.arange(size) % 8] + table(size, dimension)

    def points(size, dimension=2):
        return pcenter.Instance.from_points(table(size, dimension))

    def demand(size):
        return 1 + (9 * table(size)).astype(int)

    def solve(instance, p, **conditions):
        return partial(pcenter.solve, instance, p, **conditions)

    def capacitated(size, p, spare):
        instance, amounts = points(size), demand(size)
        return solve(instance, p, demand=amounts, capacity=int(amounts.sum() * (1 + spare) / p))

    # All draw from one stream, so a new family goes last.
    families = {
        "few centers": [solve(points(20_000), p) for p in (3, 4, 5, 6)],
        "many centers": [solve(points(800), p) for p in (20, 50, 90)],
        "no geometry": [solve(table(80, 60), p) for p in (3, 5, 7)],
    }
    graph = pcenter.Instance.from_graph(streets(30), directed=False)
    features, plane = pcenter.Instance.from_points(blobs(3000, 32)), points(700)
    town, matrix = points(300), table(60, 40)
    quotas = [(range(0, 20), 3), (range(15, 40), 2)]
    return families | {
        "graphs": [solve(graph, p) for p in (3, 8, 20)],
        "many dimensions": [solve(features, p) for p in (3, 8, 20)],
        "outliers": [solve(plane, p, outliers=n) for p, n in ((3, 30), (6, 7), (10, 3))],
        "backup": [
            solve(plane, 12, backup=1),
            solve(points(120), 12, backup=2, exempt_centers=True),
            solve(matrix, 8, backup=np.arange(60) % 3),
        ],
        "quotas": [
            solve(one, p, quotas=quotas) for one, p in ((plane, 14), (graph, 12), (matrix, 6))
        ],
        "capacity": [
            capacitated(*case) for case in ((50, 5, 0.03), (80, 10, 0.05), (100, 8, 0.04))
        ],
        "ties": [
            solve(plane, 10, tie_break="mean"),
            solve(town, 40, tie_break="mean", demand=demand(300)),
            solve(matrix, 8, tie_break="mean"),
        ],
        "sweeps": [
            partial(pcenter.sweep, plane, range(1, 13)),
            partial(pcenter.sweep, graph, (4, 8, 12)),
            partial(pcenter.sweep, matrix, range(2, 10)),
        ],
    }


def count(cases):
    total = Counter()
    for case in cases:
        answer = case(threads=1)
        for result in answer if isinstance(answer, pcenter.Sweep) else [answer]:
            total.update(result.stats.counters)
    return {name: total[name] for name in GUARDED}


def regressions(family):
    recorded = json.loads(RECORD.read_text())[family]
    counts = count(instances()[family])
    return {
        name: (recorded[name], n) for name, n in counts.items() if n > ALLOWANCE * recorded[name]
    }


@pytest.mark.parametrize("family", instances())
def test_work_has_not_grown(family):
    assert regressions(family) == {}


def test_the_guard_notices_a_solver_without_its_cheap_bound(monkeypatch):
    monkeypatch.setattr(CoverSubproblem, "bound", lambda *_: Outcome.OPEN)
    assert regressions("few centers")


if __name__ == "__main__":
    counts = {family: count(cases) for family, cases in instances().items()}
    RECORD.write_text(json.dumps(counts, indent=2) + "\n")
