"""Wide tables, long tables, points and edge lists, and how one is told from another."""

import warnings
from math import inf

import numpy as np
import pytest

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load
from tests.data import expected, shared
from tests.read.helpers import contents

D = [[3, 8], [7, 2]]


@pytest.mark.parametrize(
    ("file", "clients", "sites"),
    [
        ("3,8\n7,2\n", [0, 1], [0, 1]),
        ("3 8\n7\t2\n", [0, 1], [0, 1]),
        ("s1,s2\n3,8\n7,2\n", [0, 1], ["s1", "s2"]),
        ("c1,3,8\nc2,7,2\n", ["c1", "c2"], [0, 1]),
        (",0,1\n0,3,8\n1,7,2\n", ["0", "1"], ["0", "1"]),
        ("GEOID,10,20\n48001,3,8\n48002,7,2\n", ["48001", "48002"], ["10", "20"]),
        ("where,north,south\n01,3,8\n02,7,2\n", ["01", "02"], ["north", "south"]),
        ('"A" "B"\n"a" 3 8\n"b" 7 2\n', ["a", "b"], ["A", "B"]),
        ("A,B,tract\n3,8,007\n7,2,c\n", ["007", "c"], ["A", "B"]),
        ("zone9,zone10\n3,8\n7,2\n", [0, 1], ["zone9", "zone10"]),
        ("id,name,A,population,B\n1,Ash,3,50,8\n2,Elm,7,60,2\n", ["1", "2"], ["A", "B"]),
        ("client,Hospital,Clinic\na,3,8\nb,7,2\n", ["a", "b"], ["Hospital", "Clinic"]),
        ("from,D,E\na,3,8\nb,7,2\n", ["a", "b"], ["D", "E"]),
        ("id,Hanoi,Ha Long\na,3,8\nb,7,2\n", ["a", "b"], ["Hanoi", "Ha Long"]),
        (",from_id,A,B\n0,11,3,8\n1,12,7,2\n", ["11", "12"], ["A", "B"]),
        ('"","tract","A","B"\n"1","a",3,8\n"2","b",7,2\n', ["a", "b"], ["A", "B"]),
        (",zone10,zone11\n0,3,8\n1,7,2\n", ["0", "1"], ["zone10", "zone11"]),
    ],
)
def test_wide_tables(save, file, clients, sites):
    assert contents(save(file)) == (clients, sites, D)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("id,A,Remarks,B\na,3,new,8\nb,7,,2\n", "'Remarks' holds words"),
        ("A,B,zone\n3,8,11\n7,2,12\n", "'zone' is read as the ids"),
        ("store,A,B\na,3,8\nb,7,2\n", "--transpose"),
    ],
)
def test_a_doubtful_wide_table_draws_a_warning(save, file, message):
    with pytest.warns(PCenterWarning, match=message):
        assert contents(save(file))[2] == D


@pytest.mark.parametrize(
    "file",
    [
        "from,to\n1,2\n2,3\n",
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Source,Target,Type,Id\n1,2,Undirected,0\n2,3,Undirected,1\n",
    ],
)
def test_edges_without_lengths_count_one_each_with_a_warning(save, file):
    hops = (["1", "2", "3"], ["1", "2", "3"], [[0, 1, 2], [1, 0, 1], [2, 1, 0]])
    with pytest.warns(PCenterWarning, match="edges of length 1.*--format edges"):
        assert contents(save(file)) == hops
    assert contents(save(file), format="edges") == hops


@pytest.mark.parametrize("file", ["1 2\n2 3\n", "ash,elm\nelm,oak\n"])
def test_the_first_of_bare_edges_is_no_header(save, file):
    assert contents(save(file), format="edges")[2] == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


def test_ids_that_differ_only_in_case_draw_a_warning(save):
    with pytest.warns(PCenterWarning, match="'ASH' and 'Ash' look alike"):
        assert contents(save("client,site,km\nASH,N,1\nAsh,S,2\n"))[0] == ["ASH", "Ash"]


@pytest.mark.parametrize("names", ["X,Y,Z", "Da Lat,Ha Long,Hue", "Start,End,Middle"])
def test_a_square_table_is_wide_whatever_its_places_are_called(save, names):
    places = names.split(",")
    file = ",{0},{1},{2}\n{0},0,1,2\n{1},1,0,3\n{2},2,3,0\n".format(*places)
    assert contents(save(file)) == (places, places, [[0, 1, 2], [1, 0, 3], [2, 3, 0]])


@pytest.mark.parametrize(("extra", "cells"), [("zip", "5"), ("x,y", "5,6")])
def test_ids_or_coordinates_among_the_sites_draw_a_warning(save, extra, cells):
    path = save(f"name,{extra},Ash,Elm\na,{cells},3,8\nb,{cells},7,2\n")
    with pytest.warns(PCenterWarning, match=f"--exclude {extra}"):
        pcenter.read(path, format="wide")
    assert contents(path, format="wide", exclude=extra)[2] == D


@pytest.mark.parametrize(
    "file",
    [
        ",a,b,c\na,0,,\nb,3,0,\nc,4,5,0\n",
        ",a,b,c\na,0,3,4\nb,,0,5\nc,,,0\n",
        "client,site,km\na,a,0\na,b,3\na,c,4\nb,b,0\nb,c,5\nc,c,0\n",
        "client,site,km\na,b,3\na,c,4\na,d,1\nb,c,5\nb,d,2\nc,d,6\n",
    ],
)
def test_half_of_a_symmetric_table_draws_a_warning(save, file):
    with pytest.warns(PCenterWarning, match="one direction only"):
        pcenter.read(save(file))


def test_a_wide_table_turned_round_or_with_a_column_that_is_no_site(save):
    path = save("id,A,cars,B\na,3,1,7\nb,8,1,2\n")
    assert contents(path, exclude="cars", transpose=True) == (["A", "B"], ["a", "b"], D)


@pytest.mark.parametrize(
    "header",
    [
        "from_id,to_id,travel_time",
        "start_vid,end_vid,agg_cost",
        "InputID,TargetID,Distance",
        "ORIGIN ID,DESTINATION ID,Total_Length",
        "Customer,Warehouse,Drive (min)",
        "to_customer,from_store,value",
        "tract,facility,km",
        "i,j,d",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_long_tables_in_any_column_order(save, header, order):
    rows = [header, "1,11,3", "2,11,7", "2,12,2", "1,12,8"]
    file = "".join(",".join(row.split(",")[at] for at in order) + "\n" for row in rows)
    assert contents(save(file)) == (["1", "2"], ["11", "12"], D)


@pytest.mark.parametrize("share", [0.05, 0.8, 1])
def test_a_long_table_in_any_row_order_is_its_matrix(save, share):
    rng = np.random.default_rng(1)
    matrix = np.where(rng.random((40, 30)) < share, rng.random((40, 30)) * 100, inf)
    matrix[:, 0], matrix[0] = 1, 1
    rows = [f"c{i},s{j},{matrix[i, j]}\n" for i, j in rng.permutation(np.argwhere(matrix < inf))]
    clients, sites, found = contents(save("client,site,km\n" + "".join(rows + rows[:9])))
    rows, columns = ([int(label[1:]) for label in labels] for labels in (clients, sites))
    assert found == matrix[np.ix_(rows, columns)].tolist()


def test_demand_shows_which_ids_are_the_clients(save):
    file = "km,name,DestinationName,demand,Remarks\n3,A,a,5,x\n7,A,b,6,\n8,B,a,5,\n2,B,b,6,\n"
    assert contents(save(file)) == (["a", "b"], ["A", "B"], D)


@pytest.mark.parametrize(("second", "shown"), [("4", "3 and 4"), ("", "3 and no route")])
def test_a_pair_with_two_values_is_refused_with_both_lines(save, second, shown):
    with pytest.raises(InputError, match=f"lines 2 and 5: client 'a' and site 'A' .* {shown}"):
        pcenter.read(save(f"client,site,km\na,A,3\n\nb,A,7\na,A,{second}\n"))


def test_two_spellings_of_one_id_draw_a_warning(save):
    with pytest.warns(PCenterWarning, match="'2' and '2.0' look alike"):
        pcenter.read(save("from,to,km\n1,2.0,3\n2,3.0,7\n"))


MANY = "".join(f"{i % 4},{i // 4},{i + 5}\n" for i in range(12))


@pytest.mark.parametrize(
    ("file", "flag", "options", "shape"),
    [
        ("a,b,km\np,A,1\nq,A,2\n", "--client", {"client": "a"}, (2, 1)),
        ("from,to,km,pop\nA,p,1,5\nA,q,2,6\n", "--client", {"client": "to"}, (2, 1)),
        ("from,to,km,minutes\np,A,1,2\n", "--distance", {"distance": "KM"}, (1, 1)),
        ("from_id,to_id,km\n1,2,3\n2,3,4\n", "--format", {"format": "edges"}, (3, 3)),
        ("from_id,to_id,km\n1,2,3\n2,3,4\n", "--format", {"format": "long"}, (2, 2)),
        ("p,A,1\nq,A,2\n", "--format", {"format": "long"}, (2, 1)),
        (MANY, "--format", {"format": "wide"}, (12, 3)),
        ("here,there,far\n" + MANY, "--format", {"client": "here", "site": "there"}, (4, 3)),
        ("north,south,east\n3,8,2\n7,1,5\n", "--row-labels", {"row_labels": False}, (2, 3)),
        ("0,1,2\n5,8,2\n7,1,5\n", "--header", {"header": False}, (3, 3)),
        (",5,3\n5,,2\n3,2,\n", "--header", None, None),
        ("id,lat,lon,Store 1,Store 2,Mill\na,1,2,3,4,5\n", "--format", {"format": "wide"}, (1, 3)),
        ("id,U,V2,T,W,X,Y\na,1,2,3,4,5,6\n", "--format", {"format": "wide"}, (1, 6)),
        ("name,lat,lon,start,end\na,1,2,8,17\n", "--format", {"format": "points"}, (1, 1)),
        ("from,Aldi,Target,Costco\na,3,8,1\nb,7,2,4\n", "--format", {"format": "wide"}, (2, 3)),
        ("von,nach,Zeit,Weg\n" + MANY.replace("\n", ",1\n"), "--format", None, None),
        ("from,to,time,changes\na,A,a while,1\n", "--distance", {"distance": "changes"}, (1, 1)),
        ("id,loc_x,loc_y,calls\na,1,2,3\n", "--x", {"x": "loc_x", "y": "loc_y"}, (1, 1)),
        ("id,BNG_E,BNG_N\na,1,2\n", "--x", {"x": "BNG_E", "y": "BNG_N"}, (1, 1)),
        ("id,LAT_Y,LONG_X\na,1,2\n", "--lat", {"lat": "LAT_Y", "lon": "LONG_X"}, (1, 1)),
        ("id,East,North\na,1,2\n", "--format wide", {"format": "wide"}, (1, 2)),
        ("name,lat,latitude,lon\na,1,2,3\n", "--lat", {"lat": "lat"}, (1, 1)),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(save, file, flag, options, shape):
    with pytest.raises(InputError, match=flag):
        pcenter.read(save(file))
    if options:
        assert pcenter.read(save(file), **options).shape == shape


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"directed": True}, "--directed.* does not apply"),
        ({"metric": "manhattan"}, "--metric.* does not apply"),
        ({"sheet": "one"}, "--sheet.* does not apply"),
        ({"unreachble": 9}, "the closest is 'unreachable'"),
        ({"unreachable": "9"}, "must be a number"),
        ({"format": "csv2"}, "must be one of"),
        ({"format": "npy"}, "this is a table"),
        ({"id": "tract"}, "there is no column 'tract'"),
        ({"encoding": "klingon"}, "no text encoding"),
    ],
)
def test_an_option_is_never_ignored(save, options, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save("id,A,B\na,1,2\n"), **options)


@pytest.mark.parametrize("marker", [9999, 2147483647, 10**6])
def test_a_marker_stays_a_number_with_a_warning(save, marker):
    path = save(f"id,A,B\na,12,{marker}\nb,30,2\n")
    with pytest.warns(PCenterWarning, match=f"--unreachable {marker}"):
        assert contents(path)[2][0] == [12, marker]
    assert contents(path, unreachable=marker)[2][0] == [12, inf]


def test_9999_among_its_like_is_no_marker(save):
    assert contents(save("id,A,B\na,9500,9999\n"))[2] == [[9500, 9999]]


def test_a_marker_too_large_for_a_float(save):
    assert contents(save(f"id,A,B\na,1,{2**63 - 1}\n"), unreachable=2**63 - 1)[2] == [[1, inf]]


def test_an_empty_diagonal_draws_a_warning(save):
    with pytest.warns(PCenterWarning, match="route to itself"):
        pcenter.read(save(",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n"))


@pytest.mark.parametrize(
    "names",
    [
        "lat,lon",
        "LATITUDE,LONGITUDE",
        "Lat (deg),Lng",
        "stop_lat,stop_lon",
        "homeLatitude,homeLongitude",
        "Latitude (°N),Longitude (decimal degrees)",
        "INTPTLAT20,INTPTLON20",
    ],
)
def test_latitude_and_longitude(save, names):
    clients, _, found = contents(save(f"OBJECTID,name,{names}\n1,a,0,179.5\n2,b,0,-179.5\n"))
    assert clients == ["a", "b"]
    assert found[0][1] == pytest.approx(111.2, abs=0.1)


def test_planar_points(save):
    path = save("Easting,Northing,z,town\n0,0,0,a\n3,4,12,a\n")
    assert contents(path) == ([0, 1], [0, 1], [[0, 13], [13, 0]])
    assert contents(path, x="easting", y="northing", metric="manhattan")[2][0] == [0, 7]
    assert contents(save("a 0 0\nb 3 4\n"), format="points") == (
        ["a", "b"],
        ["a", "b"],
        [[0, 5], [5, 0]],
    )


def test_the_summary_of_points_names_numbers_that_might_be_distances(save):
    summary = load(save("id,x,y,population,Ash,Elm\na,0,0,9,3,8\n")).summary
    assert summary.endswith("not distances: 'Ash', 'Elm'")


def test_x_and_y_that_look_like_degrees_draw_a_warning(save):
    path = save("X,Y\n-122.413,37.771\n-122.413,38.771\n")
    with pytest.warns(PCenterWarning, match="great-circle"):
        pcenter.read(path)
    assert contents(path, metric="great-circle")[2][0][1] == pytest.approx(111.2, abs=0.1)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("lat,lon\n1,2\n-122,37\n", "line 3, column 'lat': .*swapped"),
        ("x,y\n1,2\n3,\n", "line 3, column 'y': '' is not a coordinate"),
        ("id,x,y\na,1,2\na,3,4\n", "lines 2 and 3: the id 'a' appears twice"),
    ],
)
def test_faulty_points(save, file, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(file))


def test_edges_are_two_way_unless_directed(save):
    path = save("from,to,minutes\na,b,1\nb,c,0\nc,a,4\nc,a,9\n")
    assert contents(path)[2] == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    one_way = [[0, 1, 1], [4, 0, 0], [4, 5, 0]]
    assert contents(path, directed=True)[2] == one_way
    assert contents(path, directed=True, travel="from_site")[2] == np.transpose(one_way).tolist()


@pytest.mark.parametrize("rows", ["a,b,1\nb,a,2\n", "a,b,1\nb,a,1\nb,c,1\n"])
def test_edges_that_look_one_way_draw_a_warning(save, rows):
    path = save("from,to,minutes\n" + rows)
    with pytest.warns(PCenterWarning, match="--directed"):
        pcenter.read(path)
    assert contents(path, directed=False)[2][1][0] == 1


def test_pgrouting_edges_have_a_cost_each_way(save):
    path = save("id,source,target,cost,reverse_cost\n1,1,2,5,7\n2,2,3,1,-1\n")
    assert contents(path)[2] == [[0, 5, 6], [7, 0, 1], [inf, inf, 0]]


def test_the_real_tables_give_their_known_radii():
    warnings.filterwarnings("ignore", ".*9999 appears")
    for row in expected("real"):
        if not row["fixed"] and row["outliers"] == "0":
            instance = pcenter.read(shared(f"data/real/{row['file']}"))
            radius = pcenter.solve(instance, int(row["p"])).radius
            assert radius == pytest.approx(float(row["radius"]), abs=1e-6), row


@pytest.mark.parametrize(
    ("name", "options", "start"),
    [
        ("real/devon_transit_minutes.csv", {"unreachable": 9999}, "707 clients × 15 sites, wide"),
        ("real/tarrant_minutes.csv", {}, "448 clients × 30 sites, wide"),
        ("real/r5py_transit_long.csv", {}, "19 clients × 19 sites, long"),
        ("real/sf_distances_long.csv", {}, "205 clients × 16 sites, long"),
        ("real/sf_stores.csv", {}, "16 clients × 16 sites, points"),
        ("real/sf_tracts.csv", {}, "205 clients × 205 sites, points"),
        ("real/us_cities.csv", {}, "29,880 clients × 29,880 sites, points"),
        ("real/brighton_sites.geojson", {}, "6 clients × 6 sites, points"),
        ("roads/chicago_sketch.csv", {}, "933 clients × 933 sites, edge list"),
        ("roads/austin.csv", {"directed": True}, "7,388 clients × 7,388 sites, edge list"),
        ("roads/philadelphia.csv", {"directed": True}, "13,389 clients × 13,389 sites, edge list"),
    ],
)
def test_the_real_files_are_understood(name, options, start):
    assert load(shared(f"data/{name}"), **options).summary.startswith(start)
