"""Guards speed by counting work, which repeats exactly on one thread while seconds do not.

`python -m tests.test_work` records the counts anew.
"""

import json
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import pcenter
from pcenter._engine import Outcome
from pcenter._variants.cover.subproblem import CoverSubproblem

RECORD = Path(__file__).with_name("work.json")
GUARDED = ("rounds", "lp_solves", "nodes", "pivots", "steps")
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

    families = {
        "few centers": [(pcenter.Instance.from_points(table(20_000, 2)), p) for p in (3, 4, 5, 6)],
        "many centers": [(pcenter.Instance.from_points(table(800, 2)), p) for p in (20, 50, 90)],
        "no geometry": [(table(80, 60), p) for p in (3, 5, 7)],
    }
    graph = pcenter.Instance.from_graph(streets(30), directed=False)
    features, plane = map(pcenter.Instance.from_points, (blobs(3000, 32), table(700, 2)))
    return families | {
        "graphs": [(graph, p) for p in (3, 8, 20)],
        "many dimensions": [(features, p) for p in (3, 8, 20)],
        "outliers": [(plane, p, outliers) for p, outliers in ((3, 30), (6, 7), (10, 3))],
    }


def count(cases):
    total = Counter()
    for instance, p, *outliers in cases:
        total.update(pcenter.solve(instance, p, outliers=sum(outliers), threads=1).stats.counters)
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
