"""Brute force, and random matrices small enough for it."""

from itertools import combinations

import numpy as np


def least_radius(D, p):
    """The optimum by enumeration; infinity if no p sites reach everyone."""
    D = np.asarray(D, float)
    choices = np.array(list(combinations(range(D.shape[1]), min(p, D.shape[1]))))
    return float(D[:, choices].min(axis=2).max(axis=0).min())


def random_matrix(rng, most_clients=14, most_sites=10):
    """Rectangular, with many ties or none, metric or not, and sometimes without routes."""
    shape = rng.integers(1, most_clients + 1), rng.integers(1, most_sites + 1)
    kind = rng.integers(3)
    if kind == 0:
        D = rng.integers(0, rng.integers(2, 30), shape).astype(float)
    elif kind == 1:
        D = rng.random(shape) * 10.0 ** rng.integers(-3, 6)
    else:
        clients, sites = rng.random((shape[0], 1, 2)), rng.random((1, shape[1], 2))
        D = np.linalg.norm(clients - sites, axis=2)
    if rng.random() < 0.3:
        D[rng.random(shape) < rng.random() * 0.7] = np.inf
    return D
