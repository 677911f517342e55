"""What the tests of the paper's methods share."""

from functools import cache

import numpy as np

import pcenter
from tests.data import expected, shared

FORMULATIONS = ["P1", "P2", "P2'", "P3", "P4", "CP1", "CP2"]
METHODS = ["two-step", "direct"]


@cache
def orlib(number):
    """The matrix, p and the published figures of one OR-Library instance."""
    row = expected("orlib")[number - 1]
    D = pcenter.read(shared(f"data/orlib/{row.pop('instance')}.txt")).to_matrix()
    return D, int(row["p"]), {name: float(value) for name, value in row.items()}


def random_bounds(rng, D):
    """Two bounds, on or between the distances, that need not hold the optimum."""
    finite = np.append(D[np.isfinite(D)], 0.0)
    return tuple(np.sort(rng.choice(finite, 2) * rng.choice([1, 1, 0.9, 1.3], 2)))


def gapped_matrix(rng):
    """Dense enough that bounds and reductions often leave work for the LP and the MILP."""
    return rng.integers(0, 40, (rng.integers(12, 20), rng.integers(8, 12))).astype(float)
