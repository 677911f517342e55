"""Guards speed by counting work, which repeats exactly on one thread while seconds do not.

`python -m tests.test_work` records the counts anew.
"""

import json
import random
from collections import Counter
from pathlib import Path

import numpy as np

import pcenter
from pcenter._engine import answering

RECORD = Path(__file__).with_name("work.json")
GUARDED = ("rounds", "lp_solves", "nodes", "pivots", "steps")
ALLOWANCE = 1.25


def instances():
    """Python's generator, unlike NumPy's, gives the same numbers in every release."""
    draw = random.Random(0).random

    def table(*shape):
        return np.array([draw() for _ in range(np.prod(shape))]).reshape(shape)

    return {
        "few centers": [(pcenter.Instance.from_points(table(20_000, 2)), p) for p in (3, 4, 5, 6)],
        "many centers": [(pcenter.Instance.from_points(table(800, 2)), p) for p in (20, 50, 90)],
        "no geometry": [(table(80, 60), p) for p in (3, 5, 7)],
    }


def count(cases):
    total = Counter()
    for instance, p in cases:
        total.update(pcenter.solve(instance, p, threads=1).stats.counters)
    return {name: total[name] for name in GUARDED}


def regressions(family):
    recorded = json.loads(RECORD.read_text())[family]
    counts = count(instances()[family])
    return {
        name: (recorded[name], n) for name, n in counts.items() if n > ALLOWANCE * recorded[name]
    }


def test_work_has_not_grown():
    assert [regressions(family) for family in instances()] == [{}, {}, {}]


def test_the_guard_notices_a_solver_without_its_cheap_bound(monkeypatch):
    monkeypatch.setattr(answering, "relax", lambda *_: answering.Outcome.OPEN)
    assert regressions("few centers")


if __name__ == "__main__":
    counts = {family: count(cases) for family, cases in instances().items()}
    RECORD.write_text(json.dumps(counts, indent=2) + "\n")
