"""Seeded points in the plane."""

import numpy as np

import pcenter


def scattered(size, seed=0):
    """Uniform in the unit square. A few thousand with p = 60 take far too long to prove."""
    return pcenter.Instance.from_points(np.random.default_rng(seed).random((size, 2)))


def clustered(size, clusters=200, seed=0):
    """Coordinates in Gaussian clusters of deviation 20, with centers in a square of side 1,000."""
    rng = np.random.default_rng(seed)
    middles = rng.random((clusters, 2)) * 1000
    points = rng.normal(scale=20, size=(size, 2))
    for first in range(0, size, 100_000):
        block = points[first : first + 100_000]
        block += middles[rng.integers(clusters, size=len(block))]
    return points
