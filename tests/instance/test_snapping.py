"""Points on a network, and the streets that it keeps."""

import pickle
from functools import partial
from itertools import combinations

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import pytest
from shapely import LineString

import pcenter
from pcenter import InputError, Instance, PCenterWarning
from pcenter._instance.geo.snapping import strong_components
from tests.data import shared

pytestmark = pytest.mark.filterwarnings("error::pcenter.PCenterWarning")


def points(rows, crs=32632, index=None):
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(*np.transpose(rows)), crs=crs, index=index)


def town(crs="EPSG:32632"):
    """A one-way ring 0, 1, 2, 3 of 100 m a side, from which a street leads to the dead end 4."""
    graph = nx.DiGraph(crs=crs)
    for node, (x, y) in enumerate([(0, 0), (100, 0), (100, 100), (0, 100), (200, 0)]):
        graph.add_node(node, x=500_000 + x, y=5_000_000 + y)
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 2), (2, 3, 4), (3, 0, 8), (1, 4, 1)])
    return graph


def at(*offsets, **keywords):
    return points(np.add(offsets, (500_000, 5_000_000)), **keywords)


@pytest.mark.parametrize("travel", ["to_site", "from_site"])
@pytest.mark.parametrize("projected", [False, True])
def test_monaco_agrees_with_osmnx_and_networkx(travel, projected, tmp_path):
    graph = ox.load_graphml(shared("data/roads/monaco.graphml"))
    rng = np.random.default_rng(0)
    nodes = ox.graph_to_gdfs(graph, edges=False)[["x", "y"]].to_numpy()
    homes, stations = (
        points(rng.choice(nodes, size) + rng.normal(0, 3e-4, (size, 2)), 4326) for size in (300, 80)
    )
    graph = ox.project_graph(graph) if projected else graph
    main = ox.truncate.largest_component(graph, strongly=True)
    (starts, moves), (ends, _) = (
        ox.nearest_nodes(
            main, *one.to_crs(graph.graph["crs"]).get_coordinates().T.values, return_dist=True
        )
        for one in (homes, stations)
    )
    assert len(main) < len(graph)
    assert len({*ends}) < len(ends)
    inward = graph.reverse() if travel == "to_site" else graph
    lengths = [nx.shortest_path_length(inward, end, weight="travel_time") for end in ends]
    expected = [[one[start] for one in lengths] for start in starts]

    homes, stations = homes.to_crs(2154), stations.to_crs(3857)
    ox.save_graphml(graph, tmp_path / "roads.graphml")
    files = {"clients": tmp_path / "homes.gpkg", "sites": tmp_path / "stations.fgb"}
    homes.to_file(files["clients"])
    stations.to_file(files["sites"], SPATIAL_INDEX="NO")
    for build in (
        partial(Instance.from_graph, graph, weight="travel_time", clients=homes, sites=stations),
        partial(pcenter.read, tmp_path / "roads.graphml", distance="travel_time", **files),
    ):
        with pytest.warns(PCenterWarning, match="moved more than 500 m") as caught:
            instance = build(travel=travel)
        assert f"{(moves > 500).sum()} of 300 clients" in str(caught[0].message)
        assert instance.to_matrix() == pytest.approx(np.array(expected), rel=1e-12)
        places = instance._coordinates
        assert places.client_snaps.distances == pytest.approx(moves, abs=0.01)
        assert [*map(int, places.site_snaps.nodes)] == ends.tolist()
        assert places.crs == "EPSG:2154"
        assert places.clients.tolist() == homes.get_coordinates().values.tolist()
        assert np.hypot(*(places.clients - places.client_snaps.places).T) == pytest.approx(
            moves, rel=0.01
        )


def test_points_keep_their_labels_and_avoid_a_dead_end():
    homes = at((3, 4), (199, 0), (0, 95), index=[2, 0, 1])
    stations = at((100, 90), (100, 110), index=["a", "b"])
    instance = Instance.from_graph(town(), clients=homes, sites=stations)
    assert (instance.clients.tolist(), instance.sites.tolist()) == ([2, 0, 1], ["a", "b"])
    assert instance.to_matrix().tolist() == [[3, 3], [2, 2], [11, 11]]
    snaps = pickle.loads(pickle.dumps(instance))._coordinates.client_snaps
    assert (snaps.nodes.tolist(), snaps.distances.tolist(), snaps.unit) == (
        [0, 1, 3],
        [5, 99, 5],
        "m",
    )


def test_points_go_with_nodes_and_a_frame_of_nodes_is_not_moved():
    instance = Instance.from_graph(town(), clients=at((1, 1)), sites=[4, 2])
    assert (instance.sites.tolist(), instance.to_matrix().tolist()) == ([4, 2], [[2, 3]])
    assert Instance.from_graph(town(), sites=at((1, 1))).shape == (5, 1)
    instance = Instance.from_graph(town(), clients=[0], sites=at((200, 0), index=[4]))
    assert instance.to_matrix().tolist() == [[2]]


def test_systems_that_are_not_named():
    plain = pd.DataFrame({"x": [500_001], "y": [5_000_000]})
    assert Instance.from_graph(town(None), clients=plain)._coordinates.client_snaps.unit == ""
    assert Instance.from_graph(town(), clients=plain)._coordinates.crs == "EPSG:32632"
    assert Instance.from_graph(town(None), clients=at((1, 1)))._coordinates.crs == "EPSG:32632"
    with pytest.raises(InputError, match="the network name no system"):
        Instance.from_graph(town(None), clients=at((1, 1)).to_crs(4326))


def test_far_points_are_named():
    with pytest.warns(
        PCenterWarning, match="2 of 3 clients moved more than 500 m.*900 m: 2, 1.*For 1 "
    ):
        Instance.from_graph(town(), clients=at((0, 0), (700, 0), (0, 1000)))
    with pytest.raises(InputError, match=r"no client is near the network.*swapped"):
        Instance.from_graph(town(), clients=pd.DataFrame({"lat": [9.0], "lon": [45.15]}))


def test_a_network_without_a_main_part_keeps_its_largest():
    graph = nx.path_graph(2)
    graph.add_edge(2, 3)
    nx.set_node_attributes(graph, {node: (node, 0) for node in graph}, "pos")
    with pytest.warns(PCenterWarning, match="the 2 largest parts"):
        instance = Instance.from_graph(graph, clients=pd.DataFrame({"x": [0, 3], "y": 0.1}))
    assert instance._coordinates.client_snaps.nodes.tolist() == [0, 3]


def test_what_cannot_be_snapped():
    with pytest.raises(InputError, match="nodes have no x and y"):
        Instance.from_graph([(0, 1, 1)], clients=at((0, 0)))
    with pytest.raises(InputError, match="no position for 'b'"):
        Instance.from_graph(town(), sites=at((0, 0), (np.nan, 0), index=["a", "b"]))
    with pytest.raises(InputError, match="label 'a' appears more than once"):
        Instance.from_graph(town(), sites=at((0, 0), (1, 0), index=["a", "a"]))


@pytest.mark.parametrize("seed", range(20))
def test_strong_components_agree_with_networkx(seed):
    graph = nx.gnm_random_graph(40, 30 + 3 * seed, seed, directed=True)
    component = strong_components(40, *np.array(graph.edges).T)
    found = {frozenset(np.flatnonzero(component == root).tolist()) for root in component}
    assert found == {*map(frozenset, nx.strongly_connected_components(graph))}


def crowded(seed):
    """Nine places on five nodes, and their distances by NetworkX."""
    rng = np.random.default_rng(seed)
    graph = town() if seed % 2 else town().to_undirected()
    graph.add_edge(4, 2)
    nx.set_edge_attributes(graph, {edge: rng.integers(9) / 10 for edge in graph.edges}, "weight")
    nodes = rng.integers(5, size=9)
    places = points([[graph.nodes[node][axis] + 1 for axis in "xy"] for node in nodes])
    matrix = nx.floyd_warshall_numpy(graph)[np.ix_(nodes, nodes)].round(9)
    return Instance.from_graph(graph, clients=places, sites=places), matrix


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "given",
    [
        {},
        {"fixed": [8]},
        {"forbidden": [0, 1]},
        {"backup": 1},
        {"backup": 1, "exempt_centers": True},
    ],
)
def test_shared_nodes_agree_with_brute_force(seed, given):
    instance, matrix = crowded(seed)

    def radius(centers):
        costs = np.sort(matrix[:, centers])[:, given.get("backup", 0)]
        return np.delete(costs, centers if "exempt_centers" in given else []).max()

    plans = [
        [*plan]
        for plan in combinations(range(9), 3)
        if {*given.get("fixed", ())} <= {*plan} and not {*given.get("forbidden", ())} & {*plan}
    ]
    result = pcenter.solve(instance, 3, certificate=True, **given)
    assert instance.to_matrix().tolist() == matrix.tolist()
    assert result.radius == result.lower_bound == min(map(radius, plans))
    assert result.center_indices in plans
    pcenter.verify(pickle.loads(pickle.dumps(instance)), result.certificate)


def test_shared_nodes_with_capacities_and_a_checkpoint(tmp_path):
    instance, matrix = crowded(1)
    for given in ({"capacity": 3}, {"outliers": 2}, {"tie_break": "mean"}):
        assert (
            pcenter.solve(instance, 3, **given).radius == pcenter.solve(matrix, 3, **given).radius
        )
    path = tmp_path / "state"
    first = pcenter.solve(instance, 2, checkpoint=path)
    assert pcenter.solve(crowded(1)[0], 2, checkpoint=path).radius == first.radius
    with pytest.raises(InputError, match="data"):
        pcenter.solve(crowded(3)[0], 2, checkpoint=path)


def lines_of(instance):
    streets = pcenter.solve(instance, 1)._scene.coordinates.streets
    return sorted(line.tolist() for line in np.split(streets.points, streets.offsets[1:-1]))


def test_each_street_is_kept_once_with_its_curve():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(0, {"x": 0, "y": 0}), (1, {"x": 2, "y": 0})])
    bend = LineString([(0, 0), (1, 1), (2, 0)])
    for tail, shape in ((0, None), (1, None), (0, bend), (1, bend.reverse().wkt)):
        graph.add_edge(tail, 1 - tail, weight=1, geometry=shape)
    assert lines_of(Instance.from_graph(graph)) == [[[0, 0], [1, 1], [2, 0]], [[0, 0], [2, 0]]]


def test_a_frame_of_lines_places_its_nodes_whichever_way_they_are_drawn():
    # Nothing tells the two ends of a lone street apart.
    graph = ox.truncate.largest_component(ox.load_graphml(shared("data/roads/monaco.graphml")))
    nodes, edges = ox.graph_to_gdfs(ox.convert.to_undirected(graph))
    instance = Instance.from_graph(edges[["length", "geometry"]], weight="length")
    expected = nodes.loc[instance.clients, ["x", "y"]].values.tolist()
    assert instance._coordinates.clients.tolist() == expected
