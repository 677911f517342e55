"""Coordinates as people type them, and rows that have none."""

import numpy as np
import pytest

import pcenter
from pcenter import InputError, Instance, PCenterWarning
from pcenter._read import load, load_client_values
from tests.read.helpers import attempt, contents, follow, suggestions

NAMES, LAT, LON = ["Ash", "Bay", "Cove"], [-33.5, -34.25, -33.76], [151.2, 150.75, 150.51]
KM = Instance.from_latlon(LAT, LON).to_matrix()


def places(header, cells, lat=LAT, lon=LON):
    rows = (f"{name}{cells(y, x)}\n" for name, y, x in zip(NAMES, lat, lon, strict=True))
    return f"{header}\n{''.join(rows)}"


def sexagesimal(degrees, letters, form):
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    parts = {"d": minutes // 60, "m": minutes % 60, "s": seconds, "h": letters[degrees < 0]}
    return form.format(**parts, sign="-" * (degrees < 0), dm=minutes % 60 + seconds / 60)


@pytest.mark.parametrize(
    "names",
    [
        "施設_緯度,施設_経度",
        "纬度(度),经度(度)",
        "위도,경도",
        "Широта,Долгота",
        "خط العرض,خط الطول",
        "ละติจูด,ลองจิจูด",
        "Γεωγραφικό πλάτος,Γεωγραφικό μήκος",
        "Enlem,Boylam",
        "Vĩ độ,Kinh độ",
        "Szerokość geograficzna,Długość geograficzna",
        "Breedtegraad,Lengtegraad",
        "Lintang,Bujur",
    ],
)
def test_latitude_and_longitude_in_other_languages(save, names):
    assert contents(save(places(f"name,{names}", ",{},{}".format)))[2] == pytest.approx(KM)


@pytest.mark.parametrize(
    "form",
    [
        "{d}°{m}'{s}\"{h}",
        "{d}° {m}\u2032 {s}″ {h}",
        "{h} {d}º {dm}\u2019",
        "{sign}{d}°{m}'{s}''",
        "{d} {m} {s} {h}",
        "{sign}{d}:{m:02}:{s:02}",
        "{d}-{m}-{s}{h}",
        "{d}d{m}m{s}s{h}",
    ],
)
def test_degrees_minutes_and_seconds(save, form):
    def cells(lat, lon):
        return f",{sexagesimal(lat, 'NS', form)},{sexagesimal(lon, 'EW', form)}"

    found = load(save(places("name,lat,lon", cells))).instance._source.coordinates.clients
    assert found == pytest.approx(np.column_stack([LON, LAT]))
    if "h" in form:
        assert contents(save(places("name,p,q", cells)))[2] == pytest.approx(KM)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("name,where", ',"{0}, {1}"'),
        ("name,where", ',"[{1},{0}]"'),
        ("name,where", ",{0} {1}"),
        ("name;where", ";{0}, {1}"),
        ("name,where", ',"1 High St\nTown ({0}, {1})"'),
        ("name,shape,beds", ",POINT ({1} {0}),4"),
        ("name\tshape", "\tPOINT Z ({1} {0} 12)"),
        ("name,shape,at", ',POINT ({1} {0}),"({0}, {1})"'),
        ("name,shape", ",SRID=4326;POINT({1} {0})"),
    ],
)
def test_both_coordinates_in_one_cell(save, header, cell):
    assert contents(save(places(header, cell.format))) == (NAMES, NAMES, pytest.approx(KM))


def test_a_translation_alone_or_beside_x_and_y_is_no_coordinate(save):
    assert contents(save("id,Bujur,Ash\na,3,8\n"))[1] == ["Bujur", "Ash"]
    assert contents(save("x,y,breedte,lengte\n0,0,2,3\n3,4,2,3\n"))[2][0] == [0, 5]


def test_a_lone_column_of_positions(save):
    rows = "".join(map("POINT ({} {})\n".format, LON, LAT))
    pairs = "".join(map('"{}, {}"\n'.format, LAT, LON))
    for file in (f"wkt\n{rows}", rows, f"at\n{pairs}"):
        assert contents(save(file))[2] == pytest.approx(KM)


def test_an_order_that_the_values_leave_open_draws_a_warning(save):
    lat, lon = [48.1, 49.5, 47.3], [11.6, 8.4, 9.9]
    right = Instance.from_latlon(lat, lon).to_matrix()
    path = save(places("name,at", ',"{1}, {0}"'.format, lat, lon))
    assert suggestions(attempt(path).messages) == [{"lat": "at"}, {"lon": "at"}, {"x": "at"}]
    assert contents(path, lon="at")[2] == pytest.approx(right)
    assert contents(path, x="at")[2][0][1] == pytest.approx(np.hypot(1.4, 3.2))
    assert contents(save(places("name,LonLat", ',"{1}, {0}"'.format, lat, lon)))[
        2
    ] == pytest.approx(right)


def test_geometry_on_a_plane(save):
    assert contents(save("id,g\na,POINT (500 0)\nb,POINT (503 4)\n"))[2][0] == [0, 5]
    path = save('id,g\na,"POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"\nb,POINT (4 5)\n')
    with pytest.warns(PCenterWarning, match="read as planar, but does not name its system"):
        assert "polygon stands for a point inside" in load(path).summary
    assert contents(path, metric="euclidean")[2][0] == [0, 5]


def test_a_wide_table_with_a_column_of_geometry_stays_wide(save):
    path = save("id,g,Site 1,Site 2\na,POINT (500 0),3,8\nb,POINT (503 4),7,2\n")
    with pytest.warns(PCenterWarning, match="--format points"):
        assert contents(path)[2] == [[3, 8], [7, 2]]


def test_sites_may_be_written_in_another_way_than_the_clients(save):
    sites = save(places("name,shape", ",POINT ({1} {0})".format), "sites.csv")
    found = contents(save(places("name,lat,lon", ",{},{}".format)), sites=sites)
    assert found[2] == pytest.approx(KM)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("lat,lon\n10°E,20°N\n", "line 2, column 'lon': '20°N' is no longitude"),
        ("lat,lon\n10°N,20°E\n10°75'N,20°E\n", "line 3, column 'lat': .* is not a coordinate"),
        ('id,at\na,"1.5, 102.5"\nb,"1.5, 103.5"\nc,1.5\n', "line 4, .* is not two coordinates"),
        ('id,g\na,"LINESTRING (0 0, 1 1)"\n', "is a LineString"),
        ("lat,lon\n,\nNA,NA\n", "no row has a position"),
    ],
)
def test_faulty_coordinates(save, file, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(file))


@pytest.mark.parametrize("cells", [",{1},{0},31", ",{0},{1},31"])
def test_a_height_does_not_hide_degrees(save, cells):
    path = save(places("name,X,Y,Z", cells.format))
    assert follow(path, attempt(path).messages)[0].to_matrix() == pytest.approx(KM)


def test_two_names_of_a_facility_are_not_a_pair_of_ids(save):
    path = save(places("site_name,lat,lon,facility_label", ",{},{},Main".format))
    assert contents(path)[2] == pytest.approx(KM)


@pytest.mark.parametrize("gap", [",", "NA,NA", "-33.1,", "not found,not found", "0,0"])
def test_a_row_without_a_position_can_be_left_out(save, gap):
    file = places("name,lat,lon,people,open", ",{},{},5,yes".format)
    path = save(file.replace("Bay", f"Lost,{gap},,yes\nBay"))
    assert suggestions(attempt(path).messages)[0] == {"skip_missing": True}
    with pytest.warns(PCenterWarning, match="left out 1 row without a position: 'Lost'"):
        reading = load(path, skip_missing=True, sites="open")
    assert reading.instance.to_matrix() == pytest.approx(KM)
    assert load_client_values(reading, "people") == dict.fromkeys(NAMES, 5)


def test_rows_without_ids_keep_their_numbers(save):
    with pytest.warns(PCenterWarning, match="left out 1 row without a position: line 3"):
        assert contents(save("x,y\n0,0\n1,\n3,4\n"), skip_missing=True)[0] == [0, 2]


def test_the_origin_is_a_place_where_others_are_near_or_the_user_says_so(save):
    assert contents(save("x,y\n0,0\n3,4\n5,1\n2,9\n"), skip_missing=True)[0] == [0, 1, 2, 3]
    path = save(places("name,lat,lon", ",{},{}".format) + "Buoy,0,0\n")
    assert contents(path, skip_missing=False)[0] == [*NAMES, "Buoy"]


FEATURES = "id,mass,span,hue,rate\n7,0,0,0,5\n9,1,2,2,9\n"


@pytest.mark.parametrize(
    ("options", "distance"),
    [
        ({"format": "points"}, 5),
        ({"format": "points", "exclude": "rate"}, 3),
        ({"columns": "mass, span,HUE"}, 3),
        ({"columns": [2, "span", 4]}, 3),
        ({"columns": "2,3,4", "metric": "manhattan"}, 5),
        ({"columns": "rate"}, 4),
    ],
)
def test_features_in_any_dimension(save, options, distance):
    found = contents(save(FEATURES), **options)
    assert found == (["7", "9"], ["7", "9"], [[0, distance], [distance, 0]])


def test_sites_among_features_are_matched_by_column_name(save):
    sites = save("rate,hue,span,mass,name\n5,0,0,2,S\n", "sites.csv")
    assert contents(save(FEATURES), format="points", sites=sites)[2][0] == [2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": [0, 1]}, "numbered from 1 to 5"),
        ({"columns": "mass,mass"}, "two roles"),
        ({"columns": "mass,size"}, "no column 'size'"),
        ({"columns": "mass", "x": "hue"}, "names all the coordinates"),
        ({"columns": "mass", "format": "wide"}, "does not apply"),
    ],
)
def test_faulty_columns(save, options, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(FEATURES), **options)


@pytest.mark.parametrize(("names", "scale"), [("latitudeE7,longitudeE7", 7), ("lat_e6,lng_e6", 6)])
@pytest.mark.parametrize("east", [1, -1])
def test_degrees_times_a_power_of_ten(save, names, scale, east):
    rows = np.array([[48.137, 11.575], [49.452, 11.077], [48.37, 10.898]]) * [1, east]
    cells = (rows * 10**scale).round().astype(int)
    path = save(f"id,{names}\n" + "".join(f"p{a},{a},{b}\n" for a, b in cells))
    first, *_ = follow(path, attempt(path).messages)
    assert first.to_matrix() == pytest.approx(Instance.from_latlon(*rows.T).to_matrix())


def test_names_like_degrees_over_metres_are_offered_as_a_plane(save):
    path = save("id,lat_proj,lon_proj\na,5300000,690000\nb,5300400,690300\n")
    assert follow(path, attempt(path).messages)[0].to_matrix()[0].tolist() == [0, 500]


@pytest.mark.parametrize(
    "file",
    [
        "id,lat,lon\na,40°25'N,3°42'O\nb,37°23'N,5°59'O\n",
        "id,p,q\na,40°25'N,3°42'O\nb,37°23'N,5°59'O\n",
        "id,at\na,40°25'N 3°42'O\nb,37°23'N 5°59'O\n",
        "id,latitud,longitud\na,N 40.4,O 3.7\nb,N 37.4,O 5.9\n",
    ],
)
def test_the_hemisphere_o_is_refused_with_advice(save, file):
    with pytest.raises(InputError, match=r"line 2, .* east in German; replace it with W or E"):
        pcenter.read(save(file))
    for letter in "WE":
        assert pcenter.read(save(file.replace("O", letter))).shape == (2, 2)
