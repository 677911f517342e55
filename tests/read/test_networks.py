"""GraphML, DIMACS and TNTP."""

import gzip
from math import inf

import networkx as nx
import numpy as np
import pytest

import pcenter
from pcenter import InputError, Instance, PCenterWarning
from pcenter._read import load
from tests.data import shared
from tests.read.helpers import contents

# A one-way ring, with its lengths and times.
ARCS = [(1, 2, 400, 30), (2, 3, 900, 45), (3, 1, 250, 60)]
LENGTHS = [[0, 400, 1300], [1150, 0, 900], [250, 650, 0]]
TIMES = [[0, 30, 75], [105, 0, 45], [60, 90, 0]]

DIMACS = "c a ring\nc\np sp 3 3\n" + "".join(f"a {u} {v} {m}\nc next\n" for u, v, m, _ in ARCS)


def tntp(
    arcs=ARCS,
    first_thru=1,
    header="Init node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time (min)\tB",
):
    links = "".join(f"\t{u}\t{v}\t1800\t{m}\t{s}\t0.15\t;\n" for u, v, m, s in arcs)
    return (
        f"<NUMBER OF ZONES> 1\t\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> {first_thru}\n"
        f"<NUMBER OF LINKS> {len(arcs)}\n<END OF METADATA>\n\n~ \t{header}\t;\n{links}"
    )


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph))


def osmnx_graph():
    """OSMnx saves every value as text."""
    graph = nx.MultiDiGraph(crs="epsg:4326", created_with="OSMnx 2.0.1")
    graph.add_nodes_from((node, {"x": f"7.4{node}", "y": "43.7"}) for node in (1, 2, 3))
    for u, v, metres, seconds in [*ARCS, (1, 2, 999, 99)]:
        graph.add_edge(u, v, osmid="[4, 5]", length=str(metres), travel_time=str(seconds))
    return graph


GRAPHML = graphml(osmnx_graph())


def test_osmnx_graphml(save):
    path = save(GRAPHML)
    with pytest.warns(PCenterWarning, match="'travel_time' is taken, and not 'length'"):
        reading = load(path)
    assert (reading.instance.to_matrix().tolist(), reading.unit) == (TIMES, "s")
    places = reading.instance._source.coordinates
    assert (places.clients[2].tolist(), places.geographic) == ([7.43, 43.7], True)
    assert contents(path, distance="length") == (["1", "2", "3"], ["1", "2", "3"], LENGTHS)


def test_monaco_has_the_distances_that_networkx_gives(save):
    path = shared("data/roads/monaco.graphml")
    graph = nx.read_graphml(path)
    for _, _, attributes in graph.edges(data=True):
        attributes["length"] = float(attributes["length"])
    sites = list(graph)[:20]
    ours = pcenter.read(path, distance="length", sites=save("\n".join(["node", *sites])))
    theirs = Instance.from_graph(graph, weight="length", sites=sites)
    assert np.array_equal(ours.to_matrix(), theirs.to_matrix())


def test_graphml_with_defaults_two_keys_and_mixed_directions(save):
    graph = nx.Graph(edge_default={"weight": 7})
    graph.add_edges_from([("a", "b", {"weight": 1}), ("b", "c", {"weight": 2.5}), ("c", "d")])
    text = graphml(graph)
    assert contents(save(text))[2][0] == [0, 1, 3.5, 10.5]
    mixed = text.replace('source="a"', 'directed="true" source="a"')
    assert [row[:2] for row in contents(save(mixed))[2][:2]] == [[0, 1], [inf, 0]]


def test_graphml_without_lengths_counts_edges(save):
    with pytest.warns(PCenterWarning, match="each counts as 1"):
        assert contents(save(graphml(nx.path_graph(3))))[2][0] == [0, 1, 2]


def test_time_and_distance_name_only_attributes_that_measure_trips(save):
    attributes = {"timestamp": 1700, "maxlength": 12, "length": 400, "walk_time": 5}
    path = save(graphml(nx.Graph([(1, 2, attributes)])))
    found = [contents(path, distance=name)[2][0][1] for name in ("time", "distance", "timestamp")]
    assert found == [5, 400, 1700]


def test_graphml_in_the_encoding_that_it_declares(save):
    graph = nx.Graph([("Köln", "Łódź", {"km": 900})])
    for encoding in ("iso-8859-2", "utf-16"):
        text = f'<?xml version="1.0" encoding="{encoding}"?>\n<!-- roads -->\n{graphml(graph)}'
        assert contents(save(text.encode(encoding, "xmlcharrefreplace")))[0] == ["Köln", "Łódź"]


def test_dimacs(save):
    for file in (DIMACS, DIMACS.replace("\n", "\r\n"), gzip.compress(DIMACS.encode())):
        assert contents(save(file)) == ([1, 2, 3], [1, 2, 3], LENGTHS)


def test_tntp(save):
    with pytest.warns(PCenterWarning, match="'free_flow_time' is taken, and not 'length'"):
        assert contents(save(tntp())) == ([1, 2, 3], [1, 2, 3], TIMES)
    assert contents(save(tntp(header="")), distance="length")[2] == LENGTHS
    swapped = tntp(header="init_node\tterm_node\tcapacity\tfftt\tlength\tb")
    assert contents(save(swapped), distance="length")[2] == TIMES
    assert contents(save(tntp([(u, v, m, 0) for u, v, m, _ in ARCS])))[2] == LENGTHS


def test_a_zone_draws_a_warning_only_if_paths_could_pass_through(save):
    with pytest.warns(PCenterWarning, match="may pass through 1 zone, such as node 1"):
        pcenter.read(save(tntp(first_thru=2)), distance="length")
    spur = tntp([(1, 2, 1, 1), (2, 1, 1, 1), (2, 3, 5, 5)], first_thru=2)
    assert contents(save(spur))[2][0] == [0, 1, 6]


@pytest.mark.parametrize("file", [GRAPHML, DIMACS, tntp()], ids=["graphml", "dimacs", "tntp"])
def test_the_options_of_an_edge_list_apply(save, file):
    path, nodes = save(file), save("node\n3\n", "nodes.csv")
    length = {} if file is DIMACS else {"distance": "length"}
    assert contents(path, sites=nodes, **length)[2] == [[1300], [900], [0]]
    assert contents(path, sites=nodes, travel="from_site", **length)[2] == [[250], [650], [0]]
    assert contents(path, clients=nodes, directed=False, **length)[2] == [[250, 650, 0]]
    assert contents(path, clients=nodes, unreachable=250, **length)[2] == [[inf, inf, 0]]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (graphml(nx.Graph([(1, 2, {"km": 3}), (2, 3)])), "between '2', '3' has no 'km'"),
        (graphml(nx.Graph([(1, 2, {"km": -3})])), "from '1' to '2' has the negative length -3"),
        (graphml(nx.Graph([(1, 2, {"lanes": 3})])), "set distance='lanes'"),
        (graphml(nx.Graph([(1, 2, {"length": "3 km"})])), "has the length '3 km'"),
        (GRAPHML.replace('target="3"', 'target="8"'), "ends at '8', which is not a node"),
        (GRAPHML.replace('id="2"', 'id="1"'), "'1' appears twice"),
        (GRAPHML.replace("</node>", "<graph/></node>", 1), "none nested"),
        (GRAPHML[:-30], "not sound XML"),
        ('<!DOCTYPE graphml [<!ENTITY far SYSTEM "other.txt">]>' + GRAPHML, "declares entities"),
        (DIMACS.replace("3 3", "3 4"), "line 3: this promises 4 arcs, but 3 follow"),
        (DIMACS.replace("3 3", "99999999999 3"), "cannot join"),
        (DIMACS.replace("a 2 3", "a 2 7"), "line 6: 7 is not a node number from 1 to 3"),
        ("p aux sp co 1\nv 1 5 5\n", "give its .gr file"),
        ("c a colouring\np edge 2 1\ne 1 2\n", "only shortest-path graphs"),
        (tntp().replace("LINKS> 3", "LINKS> 4"), "is 4, but the file has 3"),
        (tntp().replace("\t900\t45\t0.15", ""), "line 9: expected 5 numbers"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 5\nOrigin 1\n2 : 5;\n", "table of trips"),
    ],
    ids=range(17),
)
def test_a_faulty_network(save, file, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(file))
