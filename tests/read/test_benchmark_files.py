"""OR-Library and TSPLIB."""

import numpy as np
import pytest
import tsplib95
from scipy.sparse.csgraph import shortest_path

import pcenter
from tests.data import shared
from tests.read.helpers import contents


def test_orlib_takes_shortest_paths_and_the_last_of_repeated_edges(save):
    path = save(" 3 3 2 \r\n 1 2 5 \r\n 2 3 1 \r\n 2 1 7 \r\n")
    assert contents(path) == ([1, 2, 3], [1, 2, 3], [[0, 7, 8], [7, 0, 1], [8, 1, 0]])
    assert pcenter.read(path).p == 2


@pytest.mark.parametrize("name", ["pmed1", "pmed14"])
def test_orlib_agrees_with_scipy(name):
    path = shared(f"data/orlib/{name}.txt")
    (n, _, p), *edges = np.loadtxt(path, dtype=int)
    lengths = np.zeros((n, n))
    for i, j, cost in edges:
        lengths[i - 1, j - 1] = lengths[j - 1, i - 1] = cost
    instance = pcenter.read(path)
    assert np.array_equal(instance.to_matrix(), shortest_path(lengths))
    assert instance.p == p


def test_a_large_orlib_file_stays_a_graph(save):
    n = 20_000
    instance = pcenter.read(
        save(f"{n} {n - 1} 1\n" + "".join(f"{i} {i + 1} 1\n" for i in range(1, n)))
    )
    assert "graph" in repr(instance)
    assert pcenter.evaluate(instance, [1]).radius == n - 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3 1\n1 2 5\n2 3 1\n", "line 1: .* promises 3 edges, but 2 follow"),
        ("1000000000 999999999999 5\n", "promises 999,999,999,999 edges"),
        ("1000000000 1 5\n1 2 3\n", "1 edge cannot join 1,000,000,000 nodes"),
        ("3 2 1\n1 2 5\n\n2 4 1\n", "line 4: 4 is not a node number from 1 to 3"),
        ("3 2 1\n1 2 5\n2 3 -1\n", "line 3: the distance -1 is negative"),
        ("3 2 1\n1 2 5\n2 3 x\n", "line 3: 'x' is not a number"),
        ("3 3 1\n1 2 5\n2 3\n1 1 3 2\n", "line 3: expected 3 numbers"),
    ],
)
def test_a_damaged_orlib_file_is_refused(save, text, message):
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.read(save(text))


def tsplib(rule, section, size=3):
    return f"NAME : t\nTYPE : TSP\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE : {rule}\n{section}\nEOF\n"


def test_tsplib_rounds_halves_up_unless_asked_not_to(save):
    path = save(tsplib("EUC_2D", "NODE_COORD_SECTION\n2 2.5 0\n1 0 0\n3 0 0.4"))
    assert contents(path)[0] == [1, 2, 3]
    assert contents(path)[2][0] == [0, 3, 0]
    assert contents(path, metric="euclidean")[2][0] == [0, 2.5, 0.4]


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_explicit_layout(save, layout, values):
    text = tsplib("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}", 4)
    assert contents(save(text))[2] == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tsplib("XRAY1", "NODE_COORD_SECTION\n1 0 0"), "line 4: EDGE_WEIGHT_TYPE XRAY1 is not"),
        (tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0 0", 10**12), "promises 1,000,000,000,000 nodes"),
        (tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n1 1 1", 2), "line 7: node 1 appears twice"),
        (tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0\n2 1 1 1", 2), "line 6: expected 3 numbers"),
        (tsplib("EUC_2D", ""), "has no NODE_COORD_SECTION"),
        (
            tsplib("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1", 10**9),
            "but the file has 1$",
        ),
    ],
)
def test_a_damaged_tsplib_file_is_refused(save, text, message):
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.read(save(text))


def test_every_tsplib_file_loads_and_agrees_with_tsplib95(monkeypatch):
    """The specification's GEO rule has pi as 3.141592; tsplib95 has it in full."""
    degrees = tsplib95.utils.parse_degrees
    monkeypatch.setattr(
        tsplib95.utils.RadianGeo,
        "parse_component",
        staticmethod(lambda x: 3.141592 * degrees(x) / 180),
    )
    rng = np.random.default_rng(0)
    paths = sorted(shared("data/tsplib").glob("*.tsp"))
    assert len(paths) > 100
    for path in paths:
        instance = pcenter.read(path)
        n = instance.shape[0]
        assert instance.sites.tolist() == list(range(1, n + 1))
        if n > 1000:
            continue
        peer = tsplib95.load(path)
        nodes = list(peer.get_nodes())
        for site in rng.choice(n, 3).tolist():
            ours = pcenter.evaluate(instance, [site + 1]).distances
            clients = [client for client in rng.permutation(n)[:300] if client != site]
            theirs = [peer.get_weight(nodes[client], nodes[site]) for client in clients]
            assert ours[clients].tolist() == theirs, path.name
            assert ours[site] == 0


def test_a_tsplib_file_that_allows_only_some_edges_is_refused(save):
    points = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n"
    file = tsplib("EUC_2D", f"EDGE_DATA_FORMAT: EDGE_LIST\n{points}EDGE_DATA_SECTION\n1 2\n-1")
    with pytest.raises(pcenter.InputError, match="EDGE_DATA_SECTION allows only some pairs"):
        pcenter.read(save(file))
