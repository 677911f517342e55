"""Damaged networks, routing responses and GIS files give an instance or an InputError."""

import json
import random
import tracemalloc
import warnings

import pytest
import shapely

import pcenter
from pcenter._tables.cells.geometry import locate
from tests.read import test_gis as gis
from tests.read import test_networks as networks
from tests.read import test_routing as routing
from tests.read.test_fuzz import MOST_BYTES, ROUNDS, damaged
from tests.read.test_other_formats import geojson, point, zipped

SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
DOCUMENTS = {
    **{kind: response[0] for kind, response in routing.RESPONSES.items()},
    "here": routing.here(travelTimes=[0, 6, 0, 4, 9, 12], errorCodes=[0, 0, 1, 0, 0, 0]),
    "graphhopper hints": {"times": [[0, None]], "hints": [{"invalid_to_points": [1]}]},
    "osrm": {"code": "Ok", "durations": [[0, -0.1]], "metadata": {"query": {"units": "m"}}},
    "polygons": json.loads(geojson(SQUARE, point(3, 4), crs=gis.named_crs("EPSG:27700"))),
    "esri": json.loads(gis.esri(gis.places(), 4326)),
}
TEXTS = {
    "graphml": networks.GRAPHML,
    "dimacs": networks.DIMACS,
    "tntp": networks.tntp(first_thru=2),
    "kml": gis.kml(gis.PLACEMARKS),
    "kml polygon": gis.kml(
        "<Folder><Placemark><MultiGeometry><Point><coordinates>1,2</coordinates></Point><Polygon>"
        "<outerBoundaryIs><LinearRing><coordinates>0,0 3,0 3,3 0,0</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder>"
    ),
}
VALUES = [None, True, 0, -1, 2.5, 1e308, 10**400, float("nan"), "", "x", "9s", [], [[]], {}, [{}]]
OPTIONS = [
    *([{}] * 6),
    *({"distance": name} for name in ("time", "distance")),
    *({"format": name} for name in ("graphml", "dimacs", "tntp", "gis", "google", "edges")),
    *({"directed": False}, {"unreachable": -1}, {"transpose": True}, {"skip_missing": True}),
    *({"metric": "great-circle"}, {"layer": "layer"}),
]


def altered(rng, value):
    """A document that is still sound JSON, with one member replaced or taken out."""
    if not isinstance(value, dict | list) or not value or rng.random() < 0.15:
        return rng.choice(VALUES)
    copy = value.copy()
    key = rng.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    copy[key] = altered(rng, copy[key])
    if rng.random() < 0.1:
        del copy[key]
    return copy


def check(rng, save, files):
    warnings.simplefilter("ignore", pcenter.PCenterWarning)
    tracemalloc.start()
    try:
        for data in files:
            options = rng.choice(OPTIONS)
            try:
                assert (pcenter.read(save(data), **options).to_matrix() >= 0).all()
            except pcenter.InputError:
                pass
            except BaseException as error:
                raise AssertionError(f"{data[:1500]!r}, {options}") from error
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_altered_json(save, kind):
    rng = random.Random(kind)
    check(rng, save, (json.dumps(altered(rng, DOCUMENTS[kind])) for _ in range(ROUNDS)))


@pytest.mark.parametrize("kind", TEXTS)
def test_damaged_text(save, kind):
    rng = random.Random(kind)
    check(rng, save, (damaged(rng, TEXTS[kind].encode()) for _ in range(ROUNDS)))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "parquet"])
def test_damaged_layers(save, tmp_path, suffix):
    rng, frame = random.Random(suffix), gis.places(gis.UTM)
    (frame.to_parquet if suffix == "parquet" else frame.to_file)(tmp_path / f"whole.{suffix}")
    parts = {file.name: file.read_bytes() for file in sorted(tmp_path.iterdir())}

    def damage():
        name = rng.choice(list(parts))
        data = damaged(rng, parts[name])
        return zipped({**parts, name: data}) if suffix == "shp" else data

    check(rng, save, (damage() for _ in range(ROUNDS // 4)))


def test_damaged_geometry():
    rng = random.Random(0)
    shapes = [shapely.Point(1, 2), shapely.GeometryCollection([shapely.geometry.shape(SQUARE)])]
    for _ in range(10 * ROUNDS):
        shape = rng.choice(shapes)
        text = damaged(rng, rng.choice([shape.wkt, shape.wkb_hex]).encode()).decode("latin-1")
        for cell in (text, damaged(rng, shape.wkb)):
            try:
                rows = locate([cell]).rows
            except pcenter.InputError:
                continue
            assert rows.shape == (1, 2)
