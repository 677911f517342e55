"""`with_positions`, and the systems that results keep."""

import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from shapely import LineString, Point, box

import pcenter
from pcenter import InputError, Instance, PCenterWarning

pytestmark = pytest.mark.filterwarnings("error::pcenter.PCenterWarning")

D = [[3, 8], [7, 2], [5, 5]]
TABLE = Instance.from_matrix(D, clients=["007", "012", "020"], sites=["North", "South"])
HOMES = {"tract": ["020", "007", "012"], "lat": [50.3, 50.1, 50.2], "lon": [-3.0, -1.0, -2.0]}
PLACES = [[-1, 50.1], [-2, 50.2], [-3, 50.3]]
STATIONS = gpd.GeoSeries([Point(-2, 50), Point(-1, 51)], ["South", "North"], crs=4326)


def clients_of(instance, frame):
    return instance.with_positions(clients=frame)._coordinates.clients.tolist()


@pytest.mark.parametrize(
    "kind",
    [dict, pd.DataFrame, pl.DataFrame, pa.table, lambda d: pd.DataFrame(d).set_index("tract")],
)
def test_rows_are_matched_by_label(kind):
    instance = TABLE.with_positions(clients=kind(HOMES), sites=STATIONS)
    places = pickle.loads(pickle.dumps(pcenter.solve(instance, 1)))._scene.coordinates
    assert (places.clients.tolist(), places.sites.tolist()) == (PLACES, [[-1, 51], [-2, 50]])
    assert (places.geographic, places.crs) == (True, "EPSG:4326")
    assert instance.to_matrix().tolist() == D
    assert TABLE._coordinates is None


@pytest.mark.parametrize(
    ("labels", "ids"),
    [
        (["007", "012", "020"], [20, 7, 12]),
        (["007", "012", "020"], [20.0, 7.0, 12.0]),
        ([7, 12, 20], ["020", "7", "12.0"]),
        ([7, 12, 20], [20.0, 7.0, 12.0]),
        (["06.01", "06.10", "07.00"], [7.0, 6.01, 6.1]),
    ],
)
def test_a_number_matches_by_its_value(labels, ids):
    instance = Instance.from_matrix(D, clients=labels)
    assert clients_of(instance, pd.DataFrame({**HOMES, "tract": ids})) == PLACES


def test_text_must_match_exactly_and_a_number_only_one_label():
    with pytest.raises(InputError, match="ids are text, so '007' is not '7'"):
        clients_of(TABLE, {**HOMES, "tract": ["20", "7", "12"]})
    twins = Instance.from_matrix(D, clients=["7", "07", "20"])
    with pytest.warns(PCenterWarning, match="not on the map: '7', '07'; .* left out: 7, 12"):
        clients_of(twins, {**HOMES, "tract": [20, 7, 12]})


def test_row_numbers_do_not_pass_for_ids():
    numbered = Instance.from_matrix(D, clients=[1, 2, 3])
    bare = pd.DataFrame(HOMES).drop(columns="tract")
    with pytest.raises(InputError, match="neither the index nor a column"):
        clients_of(numbered, bare)
    assert clients_of(numbered, bare.assign(OBJECTID=[1, 2, 3], id=[3, 1, 2])) == PLACES
    in_order = [PLACES[2], *PLACES[:2]]
    assert clients_of(Instance.from_matrix(D), bare.assign(id=[1, 2, 3])) == in_order
    assert clients_of(Instance.from_matrix(D), bare.assign(id=[2, 0, 1])) == PLACES
    with pytest.raises(InputError, match="both column 'id' and column 'zone'"):
        clients_of(numbered, bare.assign(id=[1, 2, 3], zone=[3, 1, 2]))


def test_ids_that_do_not_match_are_named():
    message = "1 of 3 clients has no position.*'012'; ids that are not clients.*'099'"
    with pytest.warns(PCenterWarning, match=message):
        places = clients_of(TABLE, {**HOMES, "tract": ["020", "007", "099"]})
    assert np.array_equal(places, [PLACES[0], [np.nan] * 2, PLACES[2]], equal_nan=True)


def test_a_label_may_repeat_only_at_one_position():
    twice = pd.concat([pd.DataFrame(HOMES)] * 2, ignore_index=True)
    assert clients_of(TABLE, twice) == PLACES
    with pytest.raises(InputError, match="more than one position for client '007'"):
        clients_of(TABLE, twice.assign(lat=[*HOMES["lat"], 50.3, 51, 50.2]))


def test_polygons_and_two_systems_in_either_order():
    tracts = [box(x, 100_000, x + 100, 100_100) for x in (400_000, 410_000, 420_000)]
    homes = gpd.GeoDataFrame({"GEOID": TABLE.clients}, geometry=tracts, crs=27700)
    expected = STATIONS.to_crs(27700).get_coordinates().to_numpy()[::-1]
    for instance in (
        TABLE.with_positions(clients=homes, sites=STATIONS),
        TABLE.with_positions(clients=homes).with_positions(sites=STATIONS),
        TABLE.with_positions(sites=STATIONS).with_positions(clients=homes),
    ):
        places = instance._coordinates
        assert (places.crs, places.geographic) == ("EPSG:27700", False)
        assert places.clients[:, 0].tolist() == [400_050, 410_050, 420_050]
        assert places.sites == pytest.approx(expected)


def test_a_layer_without_a_system_must_fit_the_other():
    near = {"site": ["North", "South"], "x": [-1, -2], "y": [51, 50]}
    assert TABLE.with_positions(clients=HOMES, sites=near)._coordinates.geographic
    for far in ({**near, "x": [4e5, 5e5]}, {**near, "y": [3, 4]}):
        with pytest.raises(InputError, match="coordinates of sites name no system"):
            TABLE.with_positions(clients=HOMES, sites=far)


def test_one_layer_places_the_others_only_if_they_are_the_same_places():
    def sites(matrix, clients, sites):
        instance = Instance.from_matrix(matrix, clients=clients, sites=sites)
        return instance.with_positions(clients={**HOMES, "tract": clients})._coordinates.sites

    assert sites(D, ["c", "a", "b"], ["a", "b"]).tolist() == PLACES[:2]
    assert sites([[4, 4], [0, 1], [1, 0]], [3, 1, 2], [1, 2]).tolist() == PLACES[:2]
    assert np.isnan(sites(D, [3, 1, 2], [1, 2])).all()
    assert np.isnan(sites(D, ["c", "a", "b"], ["a", "z"])).all()


def test_an_edge_list_gets_its_streets():
    roads = Instance.from_graph([("007", "012", 1), ("012", "007", 1), ("012", "020", 2)])
    places = roads.with_positions(clients=HOMES)._coordinates
    assert places.sites.tolist() == PLACES
    assert places.streets.points.tolist() == [PLACES[0], PLACES[1], PLACES[1], PLACES[2]]


def test_names_are_kept_beside_bare_numbers():
    instance = TABLE.with_positions(clients={**HOMES, "name": ["Oak", "Ash", None]})
    assert instance._clients.names.tolist() == ["Ash", "", "Oak"]
    assert TABLE._clients.names is None


@pytest.mark.parametrize("crs", [4326, 4269, 2154, 4807, "+proj=laea +lat_0=47 +lon_0=2"])
def test_a_result_comes_back_in_the_given_system(crs):
    points = gpd.GeoSeries([Point(2, 47), Point(3, 48), Point(3, 46)], TABLE.clients, crs=4326)
    points = points.to_crs(crs)
    for instance in (Instance.from_points(points), TABLE.with_positions(clients=points)):
        frame = pcenter.solve(instance, 1).to_geodataframe()
        assert frame.crs.equals(points.crs)
        assert frame.get_coordinates().to_numpy() == pytest.approx(
            points.get_coordinates().to_numpy()
        )


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (None, "needs clients, sites or both"),
        ("homes.csv", r"use pcenter.read\(..., clients=\)"),
        (np.zeros((3, 2)), "not ndarray"),
        ({"tract": ["007"]}, "no columns lat and lon, or x and y; it has 'tract'"),
        ({**HOMES, "lat": [120, 1, 1]}, "swapped"),
        ({**HOMES, "lat": [None] * 3}, "no client has a position"),
        ({**HOMES, "latitude": [1, 1, 1]}, "lat could be any of 'lat', 'latitude'"),
        ({**HOMES, "tract": ["007"]}, "'tract' has 1 values for 3 rows"),
        (pd.DataFrame(HOMES)[:0], "no rows"),
        (gpd.GeoSeries([LineString([(0, 0), (1, 1)])], ["007"]), "row 0 is a LineString"),
    ],
)
def test_a_faulty_frame(frame, message):
    with pytest.raises(InputError, match=message):
        TABLE.with_positions(clients=frame)
