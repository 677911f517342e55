"""Small instances whose proofs need large trees, since random distances have no geometry."""

import numpy as np

import pcenter
from pcenter import _native
from pcenter._search.checkpoint import file

P = 7
CONDITIONS = {
    "plain": {},
    "fixed": {"fixed": [3], "forbidden": [5], "weights": 1 + np.arange(80) % 3 / 10},
    "backup": {"backup": np.arange(80) % 8 // 7, "quotas": [([1, 2, 3], 1)]},
    "outliers": {"outliers": 2, "forbidden": range(35, 80)},
}


def matrix(seed=0, size=80):
    # The legacy generator's numbers never change, and stored checkpoints depend on them.
    return np.random.RandomState(seed).randint(1, 1000, (size, size))


def assert_proven(result, D, radius):
    proven = pcenter.verify(D, result.certificate)
    assert (result.status, result.radius) == ("optimal", radius)
    assert (proven.optimal, proven.radius) == (True, radius)


def trees(path):
    """The unfinished covering questions in a checkpoint."""
    saved = file.read(path)
    return [] if saved is None else list(saved[1].read(_native.Question.load))
