import math
import signal
import threading
import time

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

import pcenter
from pcenter import InputError, Instance
from tests.instance.checks import assert_solves_like_its_matrix, random_size

INF = math.inf
RING = [("a", "b", 2), ("b", "c", 3), ("c", "a", 4)]


@pytest.mark.parametrize("seed", range(60))
def test_graphs_agree_with_networkx_and_their_matrix(seed):
    """With one-way, zero-length and parallel arcs, loops, separate parts and subsets."""
    rng = np.random.default_rng(seed)
    size = random_size(rng)
    graph = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    graph.add_nodes_from(f"n{node}" for node in range(size))
    lengths = rng.uniform(0, 3, size * rng.choice([1, 3, 8])).round(rng.choice([0, 1, 17]))
    for length in lengths:
        graph.add_edge(f"n{rng.integers(size)}", f"n{rng.integers(size)}", minutes=length)
    clients, sites = (rng.permutation(graph)[: rng.integers(1, 2 * size)].tolist() for _ in "cs")
    travel = str(rng.choice(["to_site", "from_site"]))
    instance = Instance.from_graph(
        graph, weight="minutes", clients=clients, sites=sites, travel=travel
    )
    D = nx.floyd_warshall_numpy(graph, weight="minutes")
    rows, columns = ([int(node[1:]) for node in nodes] for nodes in (clients, sites))
    expected = (D if travel == "to_site" else D.T)[np.ix_(rows, columns)]
    assert (instance.clients.tolist(), instance.sites.tolist()) == (clients, sites)
    np.testing.assert_allclose(instance.to_matrix(), expected, rtol=1e-14)
    assert_solves_like_its_matrix(instance, rng)


def test_a_path_is_summed_exactly_and_rounded_once():
    lengths = np.random.default_rng(0).random(200).tolist()
    D = Instance.from_graph([(k, k + 1, length) for k, length in enumerate(lengths)]).to_matrix()
    assert D[0].tolist() == [math.fsum(lengths[:k]) for k in range(201)]
    assert np.array_equal(D, D.T)


def test_decimals_add_up_as_on_paper():
    assert Instance.from_graph([(0, 1, 0.1), (1, 2, 0.2)]).to_matrix()[0, 2] == 0.3


def test_directions():
    def to_a(graph, **options):
        return Instance.from_graph(graph, sites=["a"], **options).to_matrix().ravel().tolist()

    one_way = nx.DiGraph()
    one_way.add_weighted_edges_from(RING)
    assert to_a(RING) == to_a(one_way, directed=False) == [0, 2, 4]
    assert to_a(RING, directed=True) == to_a(one_way) == [0, 7, 4]
    assert to_a(one_way, travel="from_site") == [0, 2, 5]


@pytest.mark.parametrize("kind", [sp.coo_array, sp.csr_matrix, sp.csc_array, sp.lil_array])
def test_an_adjacency_is_directed_and_keeps_its_zeros(kind):
    adjacency = kind(sp.coo_array(([0.0, 5], ([0, 1], [1, 2])), shape=(3, 3)))
    expected = [[0, 0, 5], [INF, 0, 5], [INF, INF, 0]]
    assert Instance.from_graph(adjacency).to_matrix().tolist() == expected


def test_repeated_entries_of_an_adjacency_are_parallel_arcs():
    adjacency = sp.coo_array(([3, 2], ([0, 0], [1, 1])), shape=(2, 2))
    assert Instance.from_graph(adjacency).to_matrix()[0, 1] == 2


def test_edges_as_an_array_or_a_frame():
    columns = {"u": [7, 5], "v": [5, 1], "lanes": [2, 1], "km": [1.5, 2.0]}
    for instance in (
        Instance.from_graph(np.array([[7, 5, 1.5], [5, 1, 2]])),
        Instance.from_graph(pd.DataFrame(columns).drop(columns="lanes")),
        Instance.from_graph(pl.DataFrame(columns), weight="km"),
    ):
        assert instance.sites.dtype == np.int64
        assert instance.sites.tolist() == [1, 5, 7]
        assert instance.to_matrix()[0].tolist() == [0, 2, 3.5]


@pytest.mark.parametrize(
    ("frame", "weight"),
    [
        (pd.DataFrame({"id": [8, 9], "u": [7, 5], "v": [5, 1], "weight": [1, 2]}), "weight"),
        (pl.DataFrame({"km": [1, 2], "from": [7, 5], "to": [5, 1]}), "weight"),
        (pl.DataFrame({"to": [5, 1], "from": [7, 5], "km": [1, 2]}), "weight"),
        (pd.DataFrame({"source": [7, 5], "sink": [5, 1], "d": [1, 2]}), "weight"),
        (pd.DataFrame({"w": [1, 2], "a": [7, 5], "b": [5, 1]}), "w"),
        (pd.DataFrame([(7, 5, 1), (5, 1, 2), (1, 7, None)], dtype="Int64"), "weight"),
        (
            pd.DataFrame(
                {"u": [7, 5], "v": [5, 1], "key": 0, "osmid": [8, 9], "lanes": 2, "length": [1, 2]}
            ).set_index(["u", "v", "key"]),
            "length",
        ),
    ],
)
def test_the_ends_of_a_frame_are_found_by_name(frame, weight):
    instance = Instance.from_graph(frame, weight=weight, directed=True)
    assert instance.sites.tolist() == [1, 5, 7]
    assert instance.to_matrix().tolist() == [[0, INF, INF], [2, 0, INF], [3, 1, 0]]


def test_nodes_are_chosen_by_a_mapping_or_by_one_tuple():
    mask = {2: True, 0: False, 1: True}
    assert Instance.from_graph(nx.path_graph(3), sites=mask).sites.tolist() == [1, 2]
    assert Instance.from_graph(nx.grid_2d_graph(2, 2), sites=(0, 1)).sites.tolist() == [(0, 1)]


def test_to_matrix_hears_ctrl_c():
    """All rows would take minutes."""
    nodes = np.arange(100_000)
    path = sp.coo_array((np.ones(len(nodes) - 1), (nodes[:-1], nodes[1:])), (len(nodes),) * 2)
    instance = Instance.from_graph(path, sites=[0], directed=False)
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    start = time.perf_counter()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        instance.to_matrix()
    for thread in threading.enumerate():
        if thread.name == "pcenter-rows":
            thread.join()
    assert time.perf_counter() - start < 10


@pytest.mark.parametrize("closed", [INF, math.nan, None])
def test_an_edge_without_a_length_is_no_route(closed):
    instance = Instance.from_graph([("a", "b", closed), ("b", "c", 1)], sites=["c"])
    with pytest.raises(pcenter.InfeasibleError, match="'a'"):
        pcenter.solve(instance, 1)


def test_edges_are_counted_when_none_has_attributes():
    grid = nx.grid_2d_graph(3, 3)
    assert pcenter.solve(Instance.from_graph(grid), 1).centers == [(1, 1)]
    assert Instance.from_graph(grid, clients=[(0, 0)], sites=[(2, 2)]).to_matrix() == 4


def test_a_street_graph_as_osmnx_builds_it():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from([(901, {"x": 2.3, "y": 48.8}), (17, {"x": 2.4, "y": 48.9})])
    streets.add_edge(901, 17, length=80.5, highway="primary")
    with pytest.raises(InputError, match="'highway', 'length'"):
        Instance.from_graph(streets)
    instance = Instance.from_graph(streets, weight="length", sites=[17])
    assert instance.to_matrix().tolist() == [[80.5], [0]]
    assert instance._source.coordinates.sites.tolist() == [[2.4, 48.9]]
    assert instance._source.coordinates.geographic
    streets.add_edge(17, 901, highway="service")
    with pytest.raises(InputError, match="from 17 to 901 has no attribute 'length'"):
        Instance.from_graph(streets, weight="length")
    assert Instance.from_graph(streets, weight=None).to_matrix().tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([], {}, "0 nodes"),
        (nx.Graph(), {}, "0 nodes"),
        ("roads.csv", {}, "pcenter.read"),
        ([("a", "b")], {}, "edge 0"),
        ([("a", "b", 1), ("a", None, 1)], {}, "edge 1 lacks a node"),
        ([(["a"], "b", 1)], {}, "hashable"),
        ([("a", "b", -1)], {}, "from 'a' to 'b' has the negative"),
        ([("a", "b", "3")], {}, "not a number"),
        ([("a", "b", 1e40), ("b", "c", 1)], {}, "length inf"),
        ([("a", "b", 1e308), ("b", "c", 1e308)], {}, "cannot be added"),
        (RING, {"sites": ["A"]}, "closest is 'a'"),
        (RING, {"sites": ["a", "a"]}, "more than once"),
        (RING, {"clients": []}, "clients is empty"),
        (RING, {"travel": "back"}, "'from_site'"),
        (RING, {"directed": "yes"}, "True or False"),
        (RING, {"weight": "km"}, "NetworkX"),
        (nx.path_graph(2), {"directed": True}, "no direction"),
        (nx.path_graph(2), {"weight": len}, "name of an edge attribute"),
        (sp.csr_array((2, 3)), {}, "square"),
        (pd.DataFrame({"u": [0], "v": [1], "a": [1], "b": [2]}), {}, "named by weight"),
        (pd.DataFrame({"id": [9], "a": [0], "b": [1], "weight": [2]}), {}, "just the two ends"),
        (pd.DataFrame({"id": [9], "u": [0], "v": [1]}), {}, "just the two ends"),
        ([("a", "b", 2**53 + 1), ("b", "c", 0.5)], {}, "cannot hold exactly"),
    ],
)
def test_bad_graphs(graph, options, message):
    with pytest.raises(InputError, match=message):
        Instance.from_graph(graph, **options)
