"""Building an index and finding shortest paths, each beside SciPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import KDTree

from pcenter import Instance
from tests.data import shared

SEARCHES = 500


@pytest.mark.benchmark(group="index a million points")
@pytest.mark.parametrize("build", [Instance.from_points, KDTree], ids=["pcenter", "scipy"])
def test_index(benchmark, build):
    points = np.random.default_rng(0).normal(size=(1_000_000, 2))
    benchmark.pedantic(build, (points,), rounds=3)


@pytest.mark.benchmark(group="shortest paths in Philadelphia")
@pytest.mark.parametrize("library", ["pcenter", "scipy"])
def test_shortest_paths(benchmark, library):
    arcs = np.loadtxt(shared("data/roads/philadelphia.csv"), delimiter=",", skiprows=1)
    roads = sp.csr_array((arcs[:, 2], (arcs[:, 0].astype(np.int32), arcs[:, 1].astype(np.int32))))
    clients = np.arange(SEARCHES)
    rows = {
        "pcenter": lambda: Instance.from_graph(roads, clients=clients).to_matrix(),
        "scipy": lambda: sp.csgraph.dijkstra(roads, indices=clients),
    }
    D = benchmark.pedantic(rows[library], rounds=3)
    np.testing.assert_allclose(D, rows["scipy"](), rtol=1e-13)
