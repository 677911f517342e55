import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyproj
import pytest
import shapely
from scipy.spatial.distance import cdist

from pcenter import InputError, Instance
from pcenter._instance.points import PointSource
from tests.instance.checks import assert_solves_like_its_matrix, random_size

R = 6371.0088
SCIPY_NAMES = {"euclidean": "euclidean", "manhattan": "cityblock", "chebyshev": "chebyshev"}


def geodesics(lat, lon, site_lat, site_lon):
    lat, lon, site_lat, site_lon = np.broadcast_arrays(
        lat[:, None], lon[:, None], site_lat, site_lon
    )
    return pyproj.Geod(a=R, f=0).inv(lon, lat, site_lon, site_lat)[2]


@pytest.mark.parametrize("metric", SCIPY_NAMES)
@pytest.mark.parametrize("seed", range(20))
def test_points_agree_with_scipy_and_their_matrix(metric, seed):
    rng = np.random.default_rng(seed)
    dim, decimals = rng.choice([1, 2, 2, 3, 8]), rng.choice([0, 12])
    points = rng.normal(0, 4, (random_size(rng), dim)).round(decimals)
    sites = rng.normal(0, 4, (random_size(rng), dim)).round(decimals) if seed % 2 else None
    instance = Instance.from_points(points, sites, metric=metric)
    expected = cdist(points, points if sites is None else sites, SCIPY_NAMES[metric])
    np.testing.assert_allclose(instance.to_matrix(), expected, rtol=1e-15)
    assert_solves_like_its_matrix(instance, rng)


@pytest.mark.parametrize("seed", range(20))
def test_the_globe_agrees_with_pyproj_and_its_matrix(seed):
    rng = np.random.default_rng(seed)
    spread = rng.choice([1, 30, 180])
    middle = rng.choice([-90, 0, 89]), rng.choice([0, 180])

    def places():
        offsets = rng.uniform(-spread, spread, (2, random_size(rng)))
        return np.clip(middle[0] + offsets[0], -90, 90), (middle[1] + offsets[1] + 180) % 360 - 180

    (lat, lon), (site_lat, site_lon) = places(), places()
    instance = Instance.from_latlon(lat, lon, site_lat=site_lat, site_lon=site_lon)
    expected = geodesics(lat, lon, site_lat, site_lon)
    np.testing.assert_allclose(instance.to_matrix(), expected, rtol=0, atol=1e-10)
    assert_solves_like_its_matrix(instance, rng)


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D", "ATT", "GEO", "MAN_2D", "MAX_2D"])
@pytest.mark.parametrize("seed", range(5))
def test_rounded_metrics_solve_like_their_matrix(metric, seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(-20, 20, (random_size(rng), 2)).round(2)
    assert_solves_like_its_matrix(Instance._labelled(PointSource(points, None, metric)), rng)


@pytest.mark.parametrize(
    ("metric", "other", "distance"),
    [
        ("EUC_2D", [1.5, 2], 3),
        ("CEIL_2D", [3, 4], 5),
        ("CEIL_2D", [3, 4.01], 6),
        ("ATT", [9, 3], 3),
        ("ATT", [9, 4], 4),
        ("GEO", [0, 0], 1),
        ("GEO", [0, -1.30], 167),
        ("MAN_3D", [1, 1, 0.5], 3),
        ("MAX_3D", [1, 2.4, 0.5], 2),
    ],
)
def test_tsplib_rounding(metric, other, distance):
    source = PointSource(np.array([np.zeros(len(other)), other]), None, metric)
    assert Instance._labelled(source).to_matrix().tolist() == [[0, distance], [distance, 0]]


def test_near_and_antipodal_places_keep_their_digits():
    D = Instance.from_latlon([10, 10 + 1e-7, -10 - 1e-7], [20, 20, -160]).to_matrix()
    step = np.radians(1e-7) * R
    assert D[0, 1] == pytest.approx(step, rel=1e-6)
    assert np.pi * R - D[0, 2] == pytest.approx(step, rel=1e-5)


def test_one_place_under_two_names_is_at_zero():
    D = Instance.from_latlon([90, 90, 7, 7, 3, 3], [0, 77, 180, -180, -45, 315]).to_matrix()
    assert D[0, 1] == D[2, 3] == D[4, 5] == 0


@pytest.mark.parametrize("scale", [1e-300, 1e-170, 1e170, 1e298])
def test_squares_neither_overflow_nor_vanish(scale):
    D = Instance.from_points(np.array([[0, 0], [3, 4]]) * scale).to_matrix()
    assert D[0, 1] / scale == pytest.approx(5, rel=1e-15)


def test_later_changes_to_the_array_do_not_reach_the_instance():
    points = np.array([[0.0, 0], [3, 4]])
    instance = Instance.from_points(points)
    points[:] = 0
    assert instance._source.coordinates.clients.tolist() == [[0, 0], [3, 4]]


def test_frames_give_labels_and_match_columns_by_name():
    points = pd.DataFrame({"x": [0, 3], "y": [0, 4]}, index=["a", "b"])
    instance = Instance.from_points(points, pl.DataFrame({"y": [4], "x": [3]}))
    assert instance.clients.tolist() == ["a", "b"]
    assert instance.to_matrix().tolist() == [[5], [0]]
    assert Instance.from_latlon(points.y, points.x).sites.tolist() == ["a", "b"]


def test_geodataframes_follow_their_crs():
    lat, lon = np.array([50.8, 51.5]), np.array([-0.1, 0.2])
    towns = gpd.GeoDataFrame(geometry=gpd.points_from_xy(lon, lat), index=["s", "n"], crs=4326)
    expected = geodesics(lat, lon, lat, lon)
    instance = Instance.from_points(towns, towns.geometry.to_crs(3857))
    np.testing.assert_allclose(instance.to_matrix(), expected, atol=1e-8)
    assert instance.sites.tolist() == ["s", "n"]
    assert instance._source.coordinates.geographic
    metres = Instance.from_points(towns.to_crs(32630)).to_matrix()
    np.testing.assert_allclose(metres, 1000 * expected, rtol=0.01)
    with pytest.raises(InputError, match="to_crs"):
        Instance.from_points(towns, metric="manhattan")
    with pytest.raises(InputError, match="sites have no CRS"):
        Instance.from_points(towns, [[0, 0]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": []}, "empty"),
        ({"points": [1, 2]}, "reshape"),
        ({"points": "towns.csv"}, "pcenter.read"),
        ({"points": [[1, 2], [3]]}, "ragged"),
        ({"points": [[1, 2], [3, "4"]]}, r"points\[1, 1\] is '4'"),
        ({"points": [[1, 2], [None, 4]]}, "row 1, column 0"),
        ({"points": np.ma.masked_equal([[1, 2]], 2)}, "row 0, column 1"),
        ({"points": [[1j, 2]]}, "real numbers"),
        ({"points": [[2**53 + 1, 2]]}, "exactly"),
        ({"points": [[1e308, 0], [-1e308, 0]]}, "overflow"),
        ({"points": [[1e200, 0], [1e-200, 0]]}, "too far apart"),
        ({"points": [[1, 2]], "sites": [[1, 2, 3]]}, "sites have 3"),
        ({"points": [[1, 2]], "sites": [[1, np.inf]]}, r"sites\[0, 1\]"),
        ({"points": [[1, 2]], "metric": "cosine"}, "'manhattan'"),
        ({"points": gpd.GeoSeries([shapely.box(0, 0, 1, 1)])}, "Polygon"),
        ({"points": gpd.GeoSeries([shapely.Point(0, 0), None])}, "row 1 has no geometry"),
    ],
)
def test_bad_points(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_points(**arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lat": [0, -122.4], "lon": [0, 37.8]}, "lat in row 1 .* swapped"),
        ({"lat": [0], "lon": [530000]}, "projected"),
        ({"lat": [np.nan], "lon": [0]}, "lat in row 0 is nan"),
        ({"lat": [0, 1], "lon": [0]}, "lon has 1"),
        ({"lat": [], "lon": []}, "empty"),
        ({"lat": [0], "lon": [0], "site_lat": [0]}, "together"),
        ({"lat": [0], "lon": [0], "site_lat": [91], "site_lon": [0]}, "site_lat"),
        ({"lat": pd.Series([0, 1]), "lon": pd.Series([0, 1], [1, 0])}, "indexes"),
    ],
)
def test_bad_degrees(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_latlon(**arguments)


@pytest.mark.parametrize("form", [list, iter, pd.DataFrame])
@pytest.mark.parametrize("large", [2**53 + 1, -(2**53) - 1])
def test_large_integers_beside_floats_are_not_merged(form, large):
    with pytest.raises(InputError, match="cannot hold exactly"):
        Instance.from_points(form([[large, 0.5], [0, 0.5]]))


def test_masked_rows_in_a_list_keep_their_masks():
    with pytest.raises(InputError, match=r"points\[1, 0\]"):
        Instance.from_points(list(np.ma.masked_equal([[0, 1], [7, 2]], 7)))
