"""What must hold for every kind of instance."""

import pickle

import numpy as np
import pytest

import pcenter
from tests.brute import least_radius


def assert_solves_like_its_matrix(instance, rng):
    """Also with weights and forbidden sites, and against brute force where that is affordable."""
    D = instance.to_matrix()
    assert np.array_equal(pickle.loads(pickle.dumps(instance)).to_matrix(), D)
    p = int(rng.integers(1, 5))
    weights = rng.choice([0.3, 1, 2.5], len(D)) if rng.random() < 0.3 else None
    forbidden = rng.random(D.shape[1]) < rng.choice([0, 0.3])
    forbidden[rng.integers(D.shape[1])] = False
    options = {"weights": weights, "forbidden": forbidden, "threads": 1}
    costs = D if weights is None else D * weights[:, None]
    try:
        radius = pcenter.solve(D, p, **options).radius
    except pcenter.InfeasibleError:
        with pytest.raises(pcenter.InfeasibleError):
            pcenter.solve(instance, p, **options)
        return
    result = pcenter.solve(instance, p, **options)
    assert (result.status, result.radius, result.lower_bound) == ("optimal", radius, radius)
    assert costs[:, result.center_indices].min(axis=1).max() == radius
    if D.shape[1] <= 14:
        assert least_radius(costs[:, ~forbidden], p) == radius


def random_size(rng):
    return int(rng.integers(1, rng.choice([14, 200])))
