"""The checker finds the distances of the solver to the last bit, without the native code."""

import math

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError, InputError, Instance
from pcenter._certificate.data import data_of, graph, points, weigh
from pcenter._instance.graph import GraphSource
from pcenter._instance.points import _DIMENSIONS, PLAIN_METRICS, PointSource
from pcenter._instance.source import Source
from pcenter._instance.sparse import SparseSource

of = Instance._labelled


def sparse(cells, unreachable=None):
    clients, sites = cells.nonzero()
    starts = np.searchsorted(clients, np.arange(len(cells) + 1))
    return of(SparseSource(cells.shape, starts, sites, cells[clients, sites], unreachable))


def assert_same_distances(instance, rng):
    """Whole columns, and every question at bounds that tie with a cost or are one bit above it."""
    D, data = instance.to_matrix(), data_of(instance)
    clients, sites = map(np.arange, D.shape)
    for site in sites[:8]:
        assert data.nearest(sites[[site]], 0 * clients, math.inf).tolist() == D[:, site].tolist()
    for most in (0, 3):
        centers, drawn = rng.permutation(sites)[:3], rng.integers(0, most + 1, len(D))
        ascending = np.sort(np.column_stack([D[:, centers], np.full((len(D), 4), math.inf)]))
        for ranks in (drawn, drawn // 2):
            for guess in (0.0, float(rng.choice(D.ravel())), math.inf):
                assert (data.nearest(centers, ranks, guess) == ascending[clients, ranks]).all()
    for weights in (np.ones(len(D)), rng.permutation(len(D)) / 3):
        costs = weigh(D, weights[:, None])
        for cost in rng.choice(np.append(costs[costs < math.inf], 0), 2).tolist():
            for bound in (cost, math.nextafter(cost, math.inf)):
                assert np.array_equal(list(data.covering(clients, weights, bound)), costs < bound)
                firsts = np.unique(np.append(0, rng.integers(len(D), size=len(D) // 3)))
                sizes = np.diff(firsts, append=len(D))
                found = list(data.covering_any(clients, weights, sizes, bound))
                assert np.array_equal(found, np.logical_or.reduceat(costs < bound, firsts))


@pytest.mark.parametrize("metric", PLAIN_METRICS)
@pytest.mark.parametrize("dim", [2, 3, 24])
def test_points(monkeypatch, metric, dim):
    monkeypatch.setattr(points, "_CACHED_KEYS", 37)
    rng = np.random.default_rng(dim)
    normal = rng.normal(size=(40, dim))
    scaled = [normal * scale for scale in (1, 1e-310, 1e-170, 1e290)]
    for rows in (*scaled, normal.astype(np.float32), normal + 1e7, normal.round() / 10, 0 * normal):
        sites = None if rng.random() < 0.3 else rows[:20][::-1]
        assert_same_distances(of(PointSource(rows, sites, metric)), rng)


@pytest.mark.parametrize("metric", PLAIN_METRICS)
@pytest.mark.parametrize("dim", [1, 128])
def test_embeddings(metric, dim):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(150, dim)).astype(np.float32)
    assert_same_distances(Instance.from_points(rows, metric=metric), rng)


@pytest.mark.parametrize("metric", _DIMENSIONS)
def test_the_globe_and_the_metrics_of_tsplib(metric):
    rng, dim = np.random.default_rng(0), _DIMENSIONS[metric]
    rows = rng.uniform(-1, 1, (40, dim)) * [360, 90, 10][:dim]
    for given in (rows, rows.round(2), (rows / 45).round() * 45, rows * 1e-7, rows / 1e3 + 45):
        sites = given[:30] if given is rows else None
        assert_same_distances(of(PointSource(given, sites, metric)), rng)


def test_sines_agree_on_many_places():
    rng = np.random.default_rng(0)
    places = rng.uniform(-1, 1, (50_000, 2)) * [360, 90]
    places[::2] = (places[::2] / 45).round() * 45 * (1 - 2.0 ** -rng.integers(20, 55, (25_000, 2)))
    for metric, rows in (("great-circle", places), ("GEO", places), ("GEO", places * 1e5)):
        instance = of(PointSource(rows, rows[1:2], metric))
        found = data_of(instance).nearest(np.array([0]), np.zeros(len(rows), int), math.inf)
        assert np.array_equal(found, instance.to_matrix()[:, 0])


def test_angles_too_large_to_reduce_are_refused():
    with pytest.raises(InputError, match="to_matrix"):
        data_of(of(PointSource(np.array([[0, 1e9]]), None, "GEO")))


LENGTHS = {
    "whole": lambda rng, size: rng.integers(0, 9, size),
    "tenths": lambda rng, size: rng.integers(0, 9, size) / 10,
    "floats": lambda rng, size: rng.random(size),
    "roots": lambda rng, size: np.sqrt(rng.integers(0, 4, size)),
    "far apart": lambda rng, size: 10 ** rng.uniform(-20, 3, size),
    "tiny": lambda rng, size: rng.random(size) * 1e-280,
    "huge": lambda rng, size: rng.random(size) * 1e300,
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", LENGTHS)
def test_graphs(monkeypatch, lengths, directed):
    monkeypatch.setattr(graph, "BLOCK_CELLS", 100)
    rng = np.random.default_rng(0)
    for size in (0, 30, 90):
        arcs = *rng.integers(0, 30, (2, size)), LENGTHS[lengths](rng, size)
        ends = {"clients": rng.permutation(30)[:25], "sites": rng.permutation(30)[:12]}
        assert_same_distances(of(GraphSource(30, *arcs, directed=directed, **ends)), rng)


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float32, np.float64])
def test_tables(dtype):
    rng = np.random.default_rng(0)
    cells = (rng.random((30, 12)) * 9 * (rng.random((30, 12)) < 0.5)).astype(dtype)
    cells[0, 0], cells[1] = 7, 0
    assert_same_distances(Instance.from_matrix(cells, unreachable=7), rng)
    assert_same_distances(sparse(cells, unreachable=7), rng)


@pytest.mark.parametrize("kind", ["points", "globe", "graph", "sparse"])
def test_verify_needs_no_native_distances_and_sees_the_last_bit(monkeypatch, kind):
    rng = np.random.default_rng(0)
    arcs = np.arange(59), np.arange(1, 60), rng.random(59)
    instance = {
        "points": lambda: Instance.from_points(rng.random((60, 16))),
        "globe": lambda: of(PointSource(rng.random((60, 2)), None, "great-circle")),
        "graph": lambda: of(GraphSource(60, *arcs, directed=False)),
        "sparse": lambda: sparse(rng.random((60, 60))),
    }[kind]()
    document = pcenter.solve(instance, 4, certificate=True, threads=1).certificate.to_dict()
    monkeypatch.delattr(Source, "native")
    instance._source._loaded = None
    assert pcenter.verify(instance, document).optimal
    for name in ("radius", "lower_bound"):
        with pytest.raises(CertificateError):
            pcenter.verify(instance, {**document, name: math.nextafter(document[name], math.inf)})
