"""GIS files, their geometry and their coordinate systems."""

import gzip
import json
import sqlite3
import sys
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

import pcenter
from pcenter import InputError, Instance, PCenterError, PCenterWarning
from pcenter._instance.geo.crs import WGS84, named
from pcenter._read import load, load_client_values
from pcenter._tables.cells.geometry import GeometryError, is_geometry, locate
from tests.read.helpers import attempt, contents, follow
from tests.read.test_other_formats import geojson, point, zipped

NAMES = ["Astoria", "Bayside", "São Bento"]
LON, LAT = [-73.92, -73.77, -74.01], [40.76, 40.77, 40.62]
KM = Instance.from_latlon(LAT, LON).to_matrix()
UTM, FEET = 32618, 2263
SUFFIXES = ["gpkg", "shp", "shp.zip", "fgb", "kml", "geojson", "parquet"]


def places(crs=4326):
    columns = {"name": NAMES, "people": [120, 45, 300], "beds": [2.5, 1, 4]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(LON, LAT), crs=4326).to_crs(crs)


@pytest.fixture
def write(tmp_path):
    def write(frame, name, **options):
        path = tmp_path / name
        if name.endswith("fgb"):
            options["SPATIAL_INDEX"] = "NO"
        if name.endswith("kml"):
            options["driver"] = "KML"
        (frame.to_parquet if name.endswith("parquet") else frame.to_file)(path, **options)
        return path

    return write


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


PLACEMARKS = "".join(
    f"<Placemark><name>{name}</name><styleUrl>#pin</styleUrl><ExtendedData>"
    f'<Data name="people"><value>{at}</value></Data></ExtendedData>'
    f"<Point><coordinates>\n {x},{y},12\n</coordinates></Point></Placemark>"
    for at, (name, x, y) in enumerate(zip(NAMES, LON, LAT, strict=True))
)


def esri(frame, wkid, **members):
    features = [
        {"attributes": {"NAME": name}, "geometry": {"x": shape.x, "y": shape.y}}
        for name, shape in zip(frame["name"], frame.geometry, strict=True)
    ]
    document = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": wkid}}
    return json.dumps({**document, "features": features, **members})


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_points_with_their_names_and_attributes(write, suffix):
    path = write(places(), f"places.{suffix}")
    reading = load(path, format="gis")
    assert reading.instance.clients.tolist() == NAMES
    assert reading.instance.to_matrix() == pytest.approx(KM)
    people = dict(zip(NAMES, [120, 45, 300], strict=True))
    assert load_client_values(reading, "people") == people
    assert pcenter.read_values(path, reading.instance, "people") == people


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_polygon_stands_for_a_point_inside_it(write, suffix):
    """A ring's centroid lies in its hole."""
    frame = places()
    frame.geometry = [one.buffer(0.02) - one.buffer(0.01) for one in frame.geometry]
    reading = load(write(frame, f"areas.{suffix}"))
    assert "polygon stands for a point inside" in reading.summary
    inside = shapely.points(reading.instance._source.coordinates.clients)
    assert shapely.contains(frame.geometry.to_numpy(), inside).all()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_feature_without_geometry_can_be_left_out(write, suffix):
    frame = places()
    frame.loc[1, "geometry"] = None
    path = write(frame, f"places.{suffix}")
    with pytest.raises(InputError, match="skip_missing"):
        pcenter.read(path)
    with pytest.warns(PCenterWarning, match="Bayside"):
        assert contents(path, skip_missing=True)[0] == NAMES[::2]


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != "kml"])
def test_sites_are_converted_to_the_clients_system(write, suffix):
    clients, sites = write(places(UTM), f"utm.{suffix}"), write(places(FEET), f"feet.{suffix}")
    assert pcenter.read(clients, sites=sites).to_matrix() == pytest.approx(1000 * KM, 0.005, 3)
    assert "in US survey feet" in load(sites).summary
    assert pcenter.read(sites, metric="great-circle").to_matrix() == pytest.approx(KM, 1e-4)


def test_a_table_in_degrees_goes_with_a_projected_layer(write, save):
    table = save("id,lat,lon\n" + "".join(map("{},{},{}\n".format, NAMES, LAT, LON)))
    layer = write(places(UTM), "utm.gpkg")
    assert pcenter.read(table, sites=layer).to_matrix() == pytest.approx(KM, abs=1e-6)
    assert pcenter.read(layer, sites=table).to_matrix() == pytest.approx(1000 * KM, 0.005, 1e-3)


def test_a_conversion_downloads_no_grids(monkeypatch):
    online = [True]
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: online[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", online.append)
    rows = places(UTM).get_coordinates().to_numpy()
    assert named(f"EPSG:{UTM}").convert(rows, WGS84)[:, 1] == pytest.approx(LAT)
    assert online == [True, False, True]


def named_crs(code):
    return {"type": "name", "properties": {"name": code}}


@pytest.mark.parametrize("has_pyproj", [True, False])
@pytest.mark.parametrize(
    "name",
    ["EPSG:6318", "urn:ogc:def:crs:EPSG::7843", "http://www.opengis.net/def/crs/EPSG/0/9057"],
)
def test_geographic_systems_are_not_planes(save, monkeypatch, name, has_pyproj):
    if not has_pyproj:
        monkeypatch.setitem(sys.modules, "pyproj", None)
    path = save(geojson(*map(point, LON, LAT), crs=named_crs(name)))
    assert pcenter.read(path).to_matrix() == pytest.approx(KM)


def test_grads_become_degrees(write):
    paris = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0, 0], [50, 51]), crs=4807)
    assert contents(write(paris, "paris.gpkg"))[2][0][1] == pytest.approx(100.07, abs=0.01)


def test_without_the_extra_nothing_is_guessed(write, save, monkeypatch):
    utm, feet = write(places(UTM), "utm.geojson"), write(places(FEET), "feet.geojson")
    package = write(places(), "places.gpkg")
    rare = save(geojson(*map(point, LON, LAT), crs=named_crs("EPSG:4618")))
    for module in ("pyproj", "pyogrio", "shapely"):
        monkeypatch.setitem(sys.modules, module, None)
    assert pcenter.read(utm, sites=utm).to_matrix() == pytest.approx(1000 * KM, 0.005)
    with pytest.raises(InputError, match=r"from EPSG:2263 to EPSG:32618 needs .*extra gis"):
        pcenter.read(utm, sites=feet)
    with pytest.raises(PCenterError, match=r"GeoPackage needs .*pip install pyogrio"):
        pcenter.read(package)
    with pytest.warns(PCenterWarning, match="EPSG:4618 are read as planar"):
        pcenter.read(rare)
    assert pcenter.read(rare, metric="great-circle").to_matrix() == pytest.approx(KM)


def test_esri_json_in_web_mercator(save):
    path = save(esri(places(3857), 102100))
    with pytest.warns(PCenterWarning, match="distorts them here by a factor of up to 1.32"):
        pcenter.read(path)
    assert pcenter.read(path, metric="great-circle").to_matrix() == pytest.approx(KM)
    assert pcenter.read(path, metric="euclidean").to_matrix() == pytest.approx(1320 * KM, 0.01)


def test_esri_json_that_the_server_cut_short(save):
    with pytest.warns(PCenterWarning, match="only the first 3 features"):
        assert contents(save(esri(places(), 4326, exceededTransferLimit=True)))[0] == NAMES
    with pytest.warns(PCenterWarning, match="only the first 1 features"):
        pcenter.read(save(geojson(point(1, 2), properties={"exceededTransferLimit": True})))


@pytest.mark.parametrize("code", [4269, 4269.0, "4269"])
def test_an_esri_code_however_it_is_written(save, code):
    assert pcenter.read(save(esri(places(), code))).to_matrix() == pytest.approx(KM)


def test_esri_json_that_is_quantized(save):
    with pytest.raises(InputError, match="quantized"):
        pcenter.read(save(esri(places(), 4326, transform={"scale": [0.1, 0.1]})))


def test_a_layer_in_degrees_without_a_system_draws_a_warning(write, tmp_path):
    frame = places()
    frame.geometry = frame.translate(0.0001, 0.0001)
    path = write(frame, "places.shp")
    (tmp_path / "places.prj").unlink()
    with pytest.warns(PCenterWarning, match="great-circle"):
        pcenter.read(path)


def test_one_of_several_layers_must_be_chosen(write, save, tmp_path):
    for name, count in (("homes", 3), ("clinics", 2)):
        package = write(places()[:count], "both.gpkg", layer=name)
        write(places()[:count], f"{name}.shp")
    parts = {f"data/{file.name}": file.read_bytes() for file in tmp_path.glob("*s.*")}
    archive = save(zipped({**parts, "__MACOSX/data/._homes.shp": b"", "README": b""}))
    two = PLACEMARKS.rpartition("<Placemark>")[0]
    folders = (
        f"<Folder><name>homes</name>{PLACEMARKS}</Folder><Folder><name>clinics</name>{two}</Folder>"
    )
    for path in (package, archive, save(kml(folders), "both.kml")):
        with pytest.raises(InputError, match=r"layers; set .*layer='clinics'"):
            pcenter.read(path)
        assert contents(path, layer="Clinics")[0] == NAMES[:2]
        with pytest.raises(InputError, match="no layer 'roads'"):
            pcenter.read(path, layer="roads")


def test_clients_sites_and_demand_in_one_package(write):
    write(places(), "both.gpkg", layer="homes")
    path = write(places(FEET)[1:], "both.gpkg", layer="clinics")
    with pytest.raises(InputError, match=r"give the file as .*both.gpkg:clinics'"):
        pcenter.read(path, layer="homes", sites=path)
    reading = load(path, layer="homes", sites=f"{path}:clinics")
    assert reading.instance.to_matrix() == pytest.approx(KM[:, 1:], abs=0.003)
    for spec in (f"{path}:homes", f"{path}:homes:people"):
        assert list(load_client_values(reading, spec).values()) == [120, 45, 300]


def test_a_folder_includes_those_inside_it(save):
    first, mark, rest = PLACEMARKS.partition("</Placemark>")
    inner = f"<Folder><name>east</name>{rest}</Folder>"
    path = save(kml(f"<Folder><name>city</name>{first}{mark}{inner}</Folder>"))
    with pytest.raises(InputError, match=r"2 layers; set layer='all'.*layer='east'"):
        pcenter.read(path)
    found = [contents(path, layer=name)[0] for name in ("all", "city", "east")]
    assert found == [NAMES, NAMES, NAMES[1:]]


@pytest.mark.parametrize("typed", ["east,40", "7", "7,5,40,2", "7,40 8,41", "nan,40"])
def test_a_placemarks_faulty_coordinates_do_not_become_0(save, typed):
    mark = f"<Placemark><Point><coordinates>{typed}</coordinates></Point></Placemark>"
    with pytest.raises(InputError, match=f"feature 4 has the coordinates '{typed}'"):
        pcenter.read(save(kml(PLACEMARKS + mark)))


def test_kmz_whose_first_document_links_to_the_places(save, monkeypatch):
    link = kml("<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>")
    marks = kml(PLACEMARKS.replace('"people"', '"id"'))
    for module in ("pyproj", "pyogrio", "shapely"):
        monkeypatch.setitem(sys.modules, module, None)
    assert contents(save(zipped({"doc.kml": link, "layers/a.kml": marks})))[0] == ["0", "1", "2"]


def test_kml_as_google_earth_saves_it(save):
    text = kml(f'<Style id="pin"/><Folder><name>Places</name>{PLACEMARKS}</Folder>')
    for data in (text, gzip.compress(text.encode()), zipped({"doc.kml": text, "pin.png": b""})):
        reading = load(save(data))
        assert reading.instance.to_matrix() == pytest.approx(KM)
        assert load_client_values(reading, "people") == dict(zip(NAMES, range(3), strict=True))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
def test_lines_are_read_by_their_attributes(write, suffix):
    lines = [shapely.LineString([(0, 0), (1, at)]) for at in range(2)]
    columns = {"u": [1, 2], "v": [2, 3], "length": [40, 2.5]}
    path = write(gpd.GeoDataFrame(columns, geometry=lines, crs=4326), f"roads.{suffix}")
    assert contents(path, format="edges")[2][0] == [0, 40, 42.5]
    if suffix == "parquet":
        assert contents(path)[2][0] == [0, 40, 42.5]
    else:
        with pytest.raises(InputError, match=r"feature 1 is a LineString.*format='edges'"):
            pcenter.read(path)


def test_geoparquet_with_geoarrows_points(write):
    path = write(places(), "places.parquet", geometry_encoding="geoarrow")
    assert pcenter.read(path).to_matrix() == pytest.approx(KM)


def test_bare_wkb_in_parquet_is_not_left_out(save):
    path = save(places(UTM).to_wkb().to_parquet())
    assert pcenter.read(path).to_matrix() == pytest.approx(1000 * KM, 0.005)


class Wkb(pa.ExtensionType):
    """pyarrow saves this as Parquet's own type for geometry."""

    def __init__(self, crs):
        self.crs = crs
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps({"crs": self.crs}).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls(json.loads(serialized)["crs"])


@pytest.mark.parametrize(
    "crs", ["OGC:CRS84", "EPSG:2263", places(UTM).crs.to_json_dict()], ids=range(3)
)
def test_parquets_own_type_for_geometry(tmp_path, crs):
    shapes = Wkb(crs).wrap_array(pa.array(list(places(crs).geometry.to_wkb())))
    path = tmp_path / "places.parquet"
    pq.write_table(pa.table({"name": NAMES, "shape": shapes}), path, store_schema=False)
    assert pcenter.read(path, metric="great-circle").to_matrix() == pytest.approx(KM, 1e-4)


def test_geoparquets_own_latitudes_and_longitudes_go_before_its_geometry(write):
    path = write(places(UTM).assign(lat=LAT, lon=LON), "places.parquet")
    assert pcenter.read(path).to_matrix() == pytest.approx(KM)
    assert pcenter.read(path, format="gis").to_matrix() == pytest.approx(1000 * KM, 0.005)


def test_geoparquets_x_and_y_go_before_a_geometry_that_they_do_not_repeat(write):
    path = write(places().assign(x=[0, 300, 600], y=[400, 800, 1200]), "places.parquet")
    instance, messages = attempt(path)
    planar, on_globe = follow(path, messages)
    assert instance.to_matrix()[0].tolist() == planar.to_matrix()[0].tolist() == [0, 500, 1000]
    assert on_globe.to_matrix() == pytest.approx(KM)


def test_geoparquets_x_and_y_that_repeat_its_geometry_take_its_system_or_keep_their_z(write):
    path = write(places().assign(x=LON, y=LAT, z=[5, 80, 2]), "degrees.parquet")
    assert pcenter.read(path).to_matrix() == pytest.approx(KM)
    frame = places(UTM)
    frame = frame.assign(x=frame.geometry.x, y=frame.geometry.y, z=[0, 9000, 100])
    in_space = Instance.from_points(frame[["x", "y", "z"]].to_numpy()).to_matrix()
    assert contents(write(frame, "metres.parquet"))[2] == in_space.tolist()


@pytest.mark.parametrize(
    "sites", [["S1", "S2"], ["time_to_Ash", "time_to_Elm"], NAMES[:2], ["Leeds", "York"]]
)
def test_a_wide_table_in_geoparquet_stays_one_with_a_warning(write, sites):
    times = {sites[0]: [0, 7, 9.5], sites[1]: [7, 0, 3.5]}
    path = write(places().drop(columns="beds").assign(**times), "places.parquet")
    instance, messages = attempt(path)
    wide, layer = follow(path, messages)
    assert instance.sites.tolist() == wide.sites.tolist() == sites
    assert layer.to_matrix() == pytest.approx(KM)


def test_a_series_of_attributes_in_geoparquet_is_no_wide_table(write):
    frame = places().drop(columns="beds").assign(a2010=1, a2020=2, site_area=3, dist_road=4)
    assert pcenter.read(write(frame, "places.parquet")).to_matrix() == pytest.approx(KM)


@pytest.mark.parametrize("are_distances", [True, False])
def test_the_geometry_tells_distances_from_attributes_and_a_warning_offers_both(
    write, are_distances
):
    rng = np.random.default_rng(0)
    homes = 9000 * rng.random((40, 2))
    cells = np.linalg.norm(homes[:, None] - homes[:2], axis=2)
    cells = cells if are_distances else rng.permutation(cells)
    columns = {"name": list(map("h{}".format, range(40))), "Ash": cells[:, 0], "Elm": cells[:, 1]}
    path = write(gpd.GeoDataFrame(columns, geometry=shapely.points(homes), crs=UTM), "a.parquet")
    instance, messages = attempt(path)
    assert instance.shape == (40, 2 if are_distances else 40)
    assert {one.shape for one in follow(path, messages)} == {(40, 2), (40, 40)}


@pytest.mark.parametrize(
    ("columns", "first_row"),
    [
        ({"u": [1, 2, 3, 4], "v": [2, 3, 4, 5], "w": [1.5, 2, 3, 1]}, [0, 1.5, 3.5, 6.5, 7.5]),
        ({"town": [*"aabb"], "clinic": [*"ABAB"], "minutes": [1.5, 2, 3, 1]}, [1.5, 2]),
    ],
)
def test_pairs_in_geoparquet_keep_their_distances_beside_points(write, columns, first_row):
    points = shapely.points(range(4), range(4))
    path = write(gpd.GeoDataFrame(columns, geometry=points, crs=UTM), "pairs.parquet")
    instance, messages = attempt(path)
    table, layer = follow(path, messages)
    assert instance.to_matrix()[0].tolist() == table.to_matrix()[0].tolist() == first_row
    assert layer.shape == (4, 4)


def test_geoparquet_as_a_second_file_is_a_layer_whatever_its_columns(write):
    sites = places().drop(columns="beds").assign(name=[*"xyz"], Ash=[1, 5, 2], Elm=[4, 2, 3])
    instance = pcenter.read(write(places(), "a.parquet"), sites=write(sites, "b.parquet"))
    assert instance.to_matrix() == pytest.approx(KM)


def test_edges_in_geoparquet_keep_their_lengths_beside_their_lines(write):
    lines = [shapely.LineString([(at, 0), (at + 1, 0)]) for at in range(3)]
    columns = {"u": [1, 2, 3], "v": [2, 3, 4], "w": [1.5, 2, 3]}
    path = write(gpd.GeoDataFrame(columns, geometry=lines, crs=UTM), "roads.parquet")
    assert contents(path)[2][0] == [0, 1.5, 3.5, 6.5]


def test_the_encoding_holds_for_a_second_files_layer(write, save):
    names = ["Łódź", "Kraków", "Gdańsk"]
    frame = places().assign(name=names)
    folder = write(frame, "homes.shp", encoding="cp1250").parent
    write(frame.iloc[:2], "depots.shp", encoding="cp1250")
    parts = [path for path in folder.iterdir() if path.suffix != ".cpg"]
    path = save(zipped({part.name: part.read_bytes() for part in parts}))
    reading = load(path, layer="homes", encoding="cp1250", sites=f"{path}:depots")
    assert reading.instance.sites.tolist() == names[:2]
    people = dict(zip(names, frame.people, strict=True))
    assert load_client_values(reading, f"{path}:homes:people") == people
    assert load_client_values(reading, f"{write(frame, 'homes.gpkg')}:people") == people


def test_a_layer_of_a_second_file_that_has_none_is_refused(save):
    path = save("id,A,B\nA,0,1\nB,1,0\n")
    with pytest.raises(InputError, match="csv: it has no part 'id', since"):
        pcenter.read(path, sites=f"{path}:id")


def test_a_file_that_names_another_does_not_open_it(write, save):
    other = write(places(), "other.kml")
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    one = PLACEMARKS.partition("</Placemark>")[0] + "</Placemark>"
    with pytest.warns(PCenterWarning, match="links to other files are not followed"):
        assert contents(save(kml(link + one)))[0] == NAMES[:1]
    assert contents(save(f"<!-- {virtual} -->{kml(one)}"))[0] == NAMES[:1]
    package = write(places(), "places.gpkg")
    with closing(sqlite3.connect(package)) as database:
        database.execute("CREATE VIEW outside AS SELECT ogr_datasource_load_layers('other.kml')")
    for data, message in (
        (kml(link), "not followed"),
        (virtual, "VRT file"),
        (zipped({"a.fgb": virtual}), "not a sound FlatGeobuf"),
        (package.read_bytes(), "'outside' draws on data outside"),
    ):
        with pytest.raises(InputError, match=message):
            pcenter.read(save(data))


def test_a_shapefile_needs_its_parts(write, tmp_path):
    path = write(places(), "places.shp")
    for part in ("dbf", "shx", "prj"):
        with pytest.raises(InputError, match=r"give the \.shp file"):
            pcenter.read(path.with_suffix(f".{part}"))
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"needs its \.shx"):
        pcenter.read(path)


def test_a_zipped_layer_may_not_unpack_without_bounds(save):
    with pytest.raises(InputError, match="more than 200 times its size"):
        pcenter.read(save(zipped({"a.shp": bytes(65 << 20)})))


def test_points_as_text_and_bytes_need_no_library(monkeypatch):
    place = shapely.set_srid(shapely.Point(3, -4.5, 9), 27700)
    cells = [
        "POINT(3 -4.5)",
        "Point Z (3e0 -4.5 9)",
        "SRID=27700;POINT (3. -4.50)",
        shapely.to_wkb(place, hex=True, include_srid=True),
        shapely.to_wkb(place, hex=True, flavor="iso"),
        shapely.to_wkb(place, hex=True, byte_order=0, output_dimension=2).lower(),
    ]
    packed = shapely.to_wkb(place)
    monkeypatch.setitem(sys.modules, "shapely", None)
    assert all(map(is_geometry, cells))
    found = locate([*cells, packed, "POINT EMPTY", "", None])
    assert found.rows[:-3].tolist() == [[3, -4.5]] * 7
    assert np.isnan(found.rows[-3:]).all()
    assert found.crs.definition == "EPSG:27700"
    assert not any(map(is_geometry, ["Point Reyes", "POINTE", "0101", "12", "Point (north end)"]))


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("MULTIPOINT (1 2, 3 4)", "has 2 points"),
        ("LINESTRING (1 2, 3 4)", "is a LineString"),
        ("POINT (1)", "is not sound"),
        ("SRID=4269;POINT (1 2)", "SRID 4269, but an earlier one has 4326"),
        ("GEOMETRYCOLLECTION (" * 100_000, "nested too deeply"),
        (b"\1\7\0\0\0\1\0\0\0" * 100_000, "nested too deeply"),
        ("north", "neither WKT nor WKB"),
    ],
    ids=range(7),
)
def test_a_geometry_that_no_point_stands_for(cell, reason):
    with pytest.raises(GeometryError, match=f"geometry 2 .*{reason}"):
        locate(["SRID=4326;POINT (1 2)", cell])
