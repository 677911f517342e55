"""Positions, names and systems that files give, and points beside a network."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load, load_client_values, load_site_values, read_layer
from tests.data import shared
from tests.read.helpers import attempt, follow

WIDE = "tract,1,2\n007,1,2\n012,4,5\n"
LONG = "tract,site,km\n007,1,1\n007,2,2\n012,1,4\n012,2,5\n"
HOMES = "tract,name,lat,lon,people\n012,Elm,50.2,-2,80\n007,Ash,50.1,-1,150\n"
STATIONS = "id,lon,lat,store\n2,-4,51,South\n1,-3,52,North\n"
EDGES = "u,v,km\n1,2,1\n2,3,2\n"
NODES = "node,x,y\n1,0,0\n2,100,0\n3,200,0\n"
GRAPHML = """<graphml><key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<key id="n" for="node" attr.name="stop"/><key id="w" for="edge" attr.name="length"/>
<key id="g" for="edge" attr.name="geometry"/><key id="c" for="graph" attr.name="crs"/>
<graph edgedefault="undirected"><data key="c">epsg:4326</data>
<node id="1"><data key="x">7.0</data><data key="y">43</data><data key="n">Quay</data></node>
<node id="2"><data key="x">7.01</data><data key="y">43</data><data key="n">Hill</data></node>
<node id="3"><data key="x">7.02</data><data key="y">43</data></node>
<edge source="1" target="2"><data key="w">1</data>
<data key="g">LINESTRING (7 43, 7.005 43.001, 7.01 43)</data></edge>
<edge source="2" target="3"><data key="w">2</data></edge></graph></graphml>"""


def places(path, **options):
    found = pcenter.read(path, **options)._coordinates
    return found.clients.tolist(), found.sites.tolist()


def names(path, **options):
    instance = pcenter.read(path, **options)
    return [
        one.names if one.names is None else one.names.tolist()
        for one in (instance._clients, instance._sites)
    ]


@pytest.mark.parametrize("main", [WIDE, LONG])
def test_second_files_place_and_name_a_table(save, main):
    files = {"clients": save(HOMES, "c.csv"), "sites": save(STATIONS, "s.csv")}
    assert places(save(main), **files) == ([[-1, 50.1], [-2, 50.2]], [[-3, 52], [-4, 51]])
    assert names(save(main), **files) == [["Ash", "Elm"], ["North", "South"]]
    reading = load(save(main), **files)
    assert reading.instance.to_matrix().tolist() == [[1, 2], [4, 5]]
    assert load_client_values(reading, "people") == {"007": 150, "012": 80}


def test_a_client_without_a_position_stays_a_client(save):
    homes = save(HOMES.replace("007", "7"), "c.csv")
    with pytest.warns(PCenterWarning, match="map: '007'; .* left out: '7'; ids are text"):
        reading = load(save(WIDE), clients=homes)
    assert np.isnan(reading.instance._coordinates.clients).tolist() == [[True] * 2, [False] * 2]
    with pytest.raises(InputError, match="lacks 1 client: '007'"):
        load_client_values(reading, "people")


@pytest.mark.parametrize("fault", [("51", "151"), ("51", "5x1"), ("height", "latitude")])
def test_a_list_of_sites_works_whatever_its_coordinates(save, fault):
    text = "id,lon,lat,height\n2,-4,51,8\n1,-3,52,9\n".replace(*fault)
    with pytest.warns(PCenterWarning, match="so the sites are not on the map"):
        assert pcenter.read(save(WIDE), sites=save(text, "s.csv")).shape == (2, 2)


def test_the_advice_on_a_second_file_works(save):
    homes = save("tract,lat,lon,latitude\n007,50,-1,51\n012,52,-2,53\n", "c.csv")
    messages = attempt(save(WIDE), clients=homes).messages
    found = [one._coordinates.clients[0, 1] for one in follow(save(WIDE), messages, clients=homes)]
    assert found == [50, 51]


def test_a_matrix_without_ids_goes_by_the_rows(save):
    path = save("[[1, 2], [4, 5]]", "m.json")
    found = places(path, clients=save(HOMES, "c.csv"), sites=save(STATIONS, "s.csv"))
    assert found == ([[-2, 50.2], [-1, 50.1]], [[-4, 51], [-3, 52]])
    with pytest.raises(InputError, match="needs a row for each, in their order; it has 1"):
        pcenter.read(path, sites=save("x,y\n1,2\n", "s.csv"))


def test_positions_in_the_main_file(save):
    trips = "origin,site,km,origin_lat,origin_lon,site_lat,site_lon\n"
    trips += "a,N,1,50,-1,51,-2\nb,N,2,52,-3,51,-2"
    assert places(save(trips)) == ([[-1, 50], [-3, 52]], [[-2, 51]])
    assert pcenter.read(save(trips.replace("-3,51", "-3,55")))._coordinates.sites[0, 0] != -2
    wide = "town,lat,lon,Ash\nAsh,50,-1,0\nElm,52,-3,5\n"
    assert places(save(wide), format="wide") == ([[-1, 50], [-3, 52]], [[-1, 50]])
    ends = [{"location": [7.5, 43.5]}, {"location": [8.5, 44.5]}]
    osrm = {"code": "Ok", "durations": [[1], [2]], "sources": ends, "destinations": ends[:1]}
    assert places(save(json.dumps(osrm)), transpose=True) == (
        [[7.5, 43.5]],
        [[7.5, 43.5], [8.5, 44.5]],
    )
    tsplib = (
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n9\nDISPLAY_DATA_SECTION\n1 5 6\n2 7 8\n"
    )
    assert places(save(tsplib))[0] == [[5, 6], [7, 8]]


def test_san_francisco():
    tracts, stores = shared("data/real/sf_tracts.csv"), shared("data/real/sf_stores.csv")
    path, roles = (
        shared("data/real/sf_distances_long.csv"),
        {"client": "DestinationName", "site": "name"},
    )
    instance = pcenter.read(path, clients=tracts, sites=stores, **roles)
    frames = pcenter.read(path, **roles).with_positions(
        clients=pd.read_csv(tracts), sites=pd.read_csv(stores)
    )
    expected = pd.read_csv(tracts, dtype={"NAME": str}).set_index("NAME").loc[instance.clients]
    for one in (instance, frames):
        assert one._coordinates.clients == pytest.approx(expected[["long", "lat"]].to_numpy())
        assert np.isfinite(one._coordinates.sites).all()
        assert one._clients.names is None


def test_the_us_cities_have_their_names():
    instance = pcenter.read(shared("data/real/us_cities.csv"))
    assert (instance.sites[0], instance._sites.names[0]) == ("1", "Adak")


def test_names_are_used_unasked_only_if_obvious_and_the_ids_are_numbers(save):
    text = "id,x,y,STATE_NAME,town,kind\n1,0,0,Ohio,Ash,a\n2,1,1,Ohio,Elm,b\n3,2,2,Ohio,Ash,b\n"
    assert names(save(text)) == [["Ash", "Elm", "Ash"]] * 2
    assert names(save(text), names="Kind")[0] == ["a", "b", "b"]
    assert names(save(text.replace("town", "colour"))) == [None, None]
    assert names(save(text.replace("\n1", "\nA1"))) == [None, None]
    assert names(save(text), sites=save("id\n2\n", "s.csv"))[1] == ["Elm"]
    with pytest.warns(PCenterWarning, match="left out 1 row"):
        assert names(save(text.replace("1,1", ",")), skip_missing=True, names="kind")[0] == [
            "a",
            "b",
        ]


def test_names_in_long_tables_and_networks(save):
    text = (
        "client,site,km,who,what,note\n7,1,1,Ash,N,a\n7,2,2,Ash,S,b\n8,1,4,Elm,N,c\n8,2,5,Elm,S,d\n"
    )
    assert names(save(text), names="who,what") == [["Ash", "Elm"], ["N", "S"]]
    with pytest.raises(InputError, match="'note' cannot be the one name of each client"):
        names(save(text), names="note")
    with pytest.raises(InputError, match="no column 'whom'; there are 'client'"):
        names(save(text), names="whom")
    assert names(save(GRAPHML), names="stop") == [["Quay", "Hill", ""]] * 2
    with pytest.raises(InputError, match=r"--names.* does not apply"):
        names(save(EDGES), names="stop")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "parquet"])
@pytest.mark.parametrize("metric", [None, "great-circle"])
def test_a_layer_keeps_its_system(tmp_path, suffix, metric):
    rows = [[400_000, 100_000], [410_000, 120_000]]
    layer, path = (
        gpd.GeoDataFrame(geometry=shapely.points(rows), crs=27700),
        tmp_path / f"a.{suffix}",
    )
    layer.to_parquet(path) if suffix == "parquet" else layer.to_file(path)
    frame = pcenter.solve(pcenter.read(path, metric=metric), 1).to_geodataframe()
    assert frame.crs.to_epsg() == 27700
    assert frame.get_coordinates().to_numpy() == pytest.approx(np.array(rows), abs=0.01)


def test_points_beside_a_network_are_snapped(save):
    homes = save("home,lat,lon,people\nA,43.001,7.02,5\nB,43,7.0001,6\nC,43,7.0002,7\n", "c.csv")
    stations = save("name,latitude,longitude,beds\nN,43,7.0101,8\nS,43,7.0099,9\n", "s.csv")
    reading = load(save(GRAPHML), clients=homes, sites=stations)
    assert reading.instance.to_matrix().tolist() == [[2, 2], [1, 1], [1, 1]]
    assert "2 two-way edges" in reading.summary
    assert "clients snapped to nodes (median 16 m, at most 111 m)" in reading.summary
    assert "client ids in " in reading.summary
    assert load_client_values(reading, "people") == {"A": 5, "B": 6, "C": 7}
    assert load_site_values(reading, "beds") == {"N": 8, "S": 9}
    assert reading.instance._clients.names is None
    assert reading.instance._coordinates.streets.offsets.tolist() == [0, 3, 5]


def test_ids_that_happen_to_be_those_of_nodes(save):
    def nodes(text, **options):
        instance = pcenter.read(save(GRAPHML), clients=save(text, "c.csv"), **options)
        return instance._source.clients.tolist()

    elsewhere = "id,lon,lat\n1,7.02,43\n2,7.0,43\n"
    with pytest.warns(PCenterWarning, match="read as nodes, but the points lie elsewhere.*--id id"):
        assert nodes(elsewhere) == [0, 1]
    assert nodes(elsewhere, id="id") == [2, 0]
    assert nodes(elsewhere, sites=save("name,lon,lat\nA,7,43\n", "s.csv")) == [2, 0]
    assert nodes("node,lon,lat\n1,7.02,43\n2,7.0,43\n") == [0, 1]
    assert nodes("id,lon,lat\n2,7.011,43\n1,7.0,43\n1,7.0,43\n") == [0, 1]
    assert nodes("id,lon,lat\n1,7.02,43\n9,7.0,43\n") == [2, 0]


def test_a_point_without_a_position_beside_a_network(save):
    homes = save("id,name,lon,lat\n11,Ash,,\n12,Elm,7.02,43\n", "c.csv")
    (instance,) = follow(
        save(GRAPHML), attempt(save(GRAPHML), clients=homes).messages, clients=homes
    )
    assert (instance.clients.tolist(), instance._clients.names.tolist()) == (["12"], ["Elm"])


@pytest.mark.parametrize(
    ("network", "nodes"),
    [
        (EDGES, NODES),
        (
            "p sp 3 4\na 1 2 1\na 2 1 1\na 2 3 2\na 3 2 2\n",
            "c\np aux sp co 3\nv 1 0 0\nv 2 100 0\nv 3 200 0\n",
        ),
        (EDGES, "Node \tX \tY \t;\n1 0 0 ;\n2\t100\t0\t;\n3 200 0;\n"),
        ("u,v,km,x1,y1,x2,y2\n1,2,1,0,0,100,0\n2,3,2,100,0,200,0\n", None),
        ('u,v,km,wkt\n1,2,1,"LINESTRING (100 0, 0 0)"\n2,3,2,"LINESTRING (100 0, 200 0)"\n', None),
    ],
    ids=["nodes", "dimacs", "tntp", "ends", "wkt"],
)
def test_other_networks_with_positions(save, network, nodes):
    stations = save("id,x,y\nN,190,5\n", "s.csv")
    instance = pcenter.read(save(network), clients=nodes and save(nodes, "n.txt"), sites=stations)
    assert instance.to_matrix().tolist() == [[3], [2], [0]]
    assert instance._coordinates.clients.tolist() == [[0, 0], [100, 0], [200, 0]]
    assert instance._coordinates.streets.offsets.tolist() == [0, 2, 4]


def test_a_few_placed_nodes_are_not_a_network_to_snap_to(save):
    few = save("node,x,y\n1,0,0\n", "c.csv")
    assert places(save(EDGES), clients=few, sites=save("node,x,y\n3,5,5\n", "s.csv")) == (
        [[0, 0]],
        [[5, 5]],
    )
    with pytest.raises(InputError, match="nor can these points be snapped"):
        pcenter.read(save(EDGES), clients=few, sites=save("id,x,y\nN,5,5\n", "s.csv"))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet", "fgb", "shp.zip"])
def test_lines_as_a_network_and_as_a_background(save, tmp_path, suffix):
    lines = shapely.linestrings([[[7, 43], [7.01, 43]], [[7.01, 43], [7.02, 43]]])
    roads = gpd.GeoDataFrame({"u": [1, 2], "v": [2, 3], "km": [1, 2]}, geometry=lines, crs=4326)
    path = tmp_path / f"roads.{suffix}"
    roads.to_parquet(path) if suffix == "parquet" else roads.to_file(path)
    home = gpd.GeoSeries([shapely.Point(7.0199, 43)], crs=4326).to_crs(2154)
    home.to_file(tmp_path / "home.shp")
    instance = pcenter.read(path, format="edges", clients=tmp_path / "home.shp")
    assert dict(zip(instance.sites, instance.to_matrix()[0], strict=True)) == {
        "1": 3,
        "2": 2,
        "3": 0,
    }
    shapes = read_layer(path, instance._coordinates)
    assert shapely.equals_exact(
        sorted(shapes, key=lambda one: one.bounds), roads.to_crs(2154).geometry.to_numpy(), 1e-6
    ).all()


def test_other_backgrounds(save):
    coordinates = pcenter.read(save(GRAPHML))._coordinates

    def kinds(text):
        return [shape.geom_type for shape in read_layer(save(text, "layer"), coordinates)]

    assert kinds(GRAPHML) == ["LineString"] * 2
    assert kinds('id,wkt\n1,"POLYGON ((7 43, 8 43, 8 44, 7 43))"\n2,\n') == ["Polygon"]
    line = "<LineString><coordinates>7,43 8,44</coordinates></LineString>"
    assert kinds(f"<kml><Placemark>{line}</Placemark></kml>") == ["LineString"]
    assert kinds("lat,lon\n43,7\n") == ["Point"]
    with pytest.warns(PCenterWarning, match="far off the map"):
        kinds("lat,lon\n7,43\n")
    with pytest.raises(InputError, match="layer: the coordinates of this layer name no system"):
        kinds("x,y\n400000,100000\n")
    with pytest.raises(InputError, match="there is no geometry"):
        kinds(WIDE)


def test_points_under_unknown_headings_beside_a_network(save):
    homes = save("name,up,across\nAsh,43,7.02\n", "c.csv")
    with pytest.raises(InputError, match=r"name the coordinates with lat= \(--lat\)"):
        pcenter.read(save(GRAPHML), clients=homes)
    instance = pcenter.read(save(GRAPHML), clients=homes, lat="up", lon="across")
    assert instance.to_matrix().tolist() == [[3, 2, 0]]


def test_a_layer_of_sites_may_have_more_than_the_table(save):
    more = STATIONS + "9,-5,50,West\n"
    with pytest.warns(PCenterWarning, match="ids that are not sites are left out: '9'"):
        assert places(save(LONG), sites=save(more, "s.csv"))[1] == [[-3, 52], [-4, 51]]
    # Here 9 may be a misprint of the site that is missing.
    with pytest.raises(InputError, match="no site '9'"):
        places(save(LONG), sites=save(more.replace("2,-4,51,South\n", ""), "s.csv"))


def test_a_file_of_nodes_may_have_some_on_no_edge(save):
    files = {"clients": save(NODES + "4,0,50\n", "n.csv")}
    files["sites"] = save("name,x,y\nA,190,5\n", "s.csv")
    with pytest.warns(PCenterWarning, match="nodes on no edge are left out: '4'"):
        instance = pcenter.read(save(EDGES), format="edges", **files)
    assert instance.to_matrix().tolist() == [[3], [2], [0]]


@pytest.mark.parametrize("main", [LONG, HOMES])
def test_latitude_and_longitude_swapped_in_one_of_two_files(save, main):
    files = {"sites": save(STATIONS.replace("lon,lat", "lat,lon"), "s.csv")}
    if main is LONG:
        files["clients"] = save(HOMES, "c.csv")
    with pytest.warns(PCenterWarning, match="latitude and longitude swapped"):
        pcenter.read(save(main), **files)


@pytest.mark.parametrize("stored", [4326, 3857])
@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(2154, 7, 44), (32632, 7, 44), (27700, -3, 51), (32760, 179.9, -17)]
)
def test_the_whole_world_under_a_local_projection(tmp_path, stored, crs, lon, lat):
    """The shore runs between the two clients, and far lands must not fold over them."""
    north = shapely.box(-180, lat, 180, 80).segmentize(0.5)
    world = gpd.GeoSeries([north, shapely.box(-180, -90, 180, -60)], crs=4326)
    world.clip_by_rect(-180, -90 if stored == 4326 else -85, 180, 90).to_crs(stored).to_file(
        tmp_path / "world.gpkg"
    )
    points = gpd.points_from_xy([lon, lon + 0.2], [lat + 0.1, lat - 0.1], crs=4326).to_crs(crs)
    coordinates = pcenter.Instance.from_points(gpd.GeoSeries(points))._coordinates
    shapes = read_layer(tmp_path / "world.gpkg", coordinates)
    assert [shapely.contains(shapes, point).any() for point in points] == [True, False]


def test_a_projected_background_is_not_torn_at_the_date_line(tmp_path):
    island = gpd.GeoSeries([shapely.box(179, -18, 181, -16)], crs=4326)
    island.to_crs(32760).to_file(tmp_path / "island.gpkg")
    coordinates = pcenter.Instance.from_latlon([-17, -17], [179.5, -179.5])._coordinates
    (shape,) = read_layer(tmp_path / "island.gpkg", coordinates)
    assert shape.area == pytest.approx(4)


def test_a_background_of_another_continent(tmp_path):
    coordinates = pcenter.Instance.from_latlon([50, 51], [0, 1])._coordinates
    gpd.GeoSeries([shapely.box(0, 0, 9, 9)], crs=3857).to_file(tmp_path / "far.gpkg")
    with pytest.warns(PCenterWarning, match="far off the map"):
        assert not len(read_layer(tmp_path / "far.gpkg", coordinates))


def test_the_numbers_of_features_are_not_taken_for_ids(save):
    table = save("client,site,km\n1,A,1\n2,A,2\n3,A,4\n")
    homes = save("FID,hh,x,y\n0,3,30,0\n1,1,10,0\n2,2,20,0\n", "c.csv")
    assert places(table, clients=homes)[0] == [[10, 0], [20, 0], [30, 0]]
