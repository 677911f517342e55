"""Workbooks, Parquet, .npy, JSON, and the formats that are only named."""

import gzip
import io
import json
import pickle
import subprocess
import sys
import zipfile
from datetime import timedelta
from math import inf

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load
from tests.read.helpers import contents

ROWS = [["tract", "A", "B"], ["007", 0.1 + 0.7, None], ["NA", 3, 4]]
READ = (["007", "NA"], ["A", "B"], [[0.1 + 0.7, inf], [3, 4]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_workbook_with_a_title_a_margin_and_a_sheet_of_notes(save):
    rows = [["Minutes"], [], *([None, *row] for row in ROWS)]
    assert contents(save(saved(workbook(notes=[["Read me"]], times=rows)))) == READ


def test_an_id_shown_with_leading_zeros_keeps_them(save):
    book = workbook(times=[["id", "A"], [7, 1]])
    book["times"]["A2"].number_format = "000"
    assert contents(save(saved(book)))[0] == ["007"]


def test_a_cells_format_pads_an_id_but_never_rounds(save):
    book = workbook(times=[["tract", "A"], [60750479.1, 1.256], [60750479.01, 3]])
    for cell in ("A2", "A3", "B2"):
        book["times"][cell].number_format = "000000000.00"
    path = save(b"", "times.xlsx")
    book.save(path)
    assert contents(path) == (["060750479.10", "060750479.01"], ["A"], [[1.256], [3]])


def test_one_of_two_tables_in_a_workbook_must_be_chosen(save):
    path = save(saved(workbook(car=[["id", "A"], ["a", 1]], bus=ROWS)))
    with pytest.raises(InputError, match="'car', 'bus'; choose one with sheet="):
        pcenter.read(path)
    assert contents(path, sheet="Bus") == READ


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=B2*2", "formula in C3 has no saved value"), ("far", "sheet 'times', row 3, column 'B'")],
)
def test_a_faulty_cell_in_a_workbook(save, cell, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(saved(workbook(times=[*ROWS[:2], ["b", 1, cell]]))))


def test_a_far_cell_does_not_fill_a_sheet(save):
    book = workbook(times=ROWS)
    book["times"]["XFD200000"] = 1
    with pytest.raises(InputError, match="sheet 'times'"):
        pcenter.read(save(saved(book)))


def test_time_cells_become_minutes(save):
    book = workbook(times=[["id", "A", "B"], ["a", 12.5 / 1440, 1.25], ["b", 0, 0.75 / 1440]])
    for cell, style in {"B2": "h:mm:ss", "C2": "h:mm", "B3": "[h]:mm:ss", "C3": "mm:ss.0"}.items():
        book["times"][cell].number_format = style
    assert contents(save(saved(book)))[2] == [[12.5, 1800], [0, 0.75]]
    book["times"].append(["c", timedelta(minutes=4), timedelta(minutes=5)])
    book["times"]["C2"].number_format = "d-mmm"
    with pytest.raises(InputError, match="row 2, column 'B'"):
        pcenter.read(save(saved(book)))


def written_by_xlsxwriter(formulas, value=0):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["id", "A", "B"], ["a", 0, 2], ["b", 3, 4]]):
            sheet.write_row(at, 0, row)
        for cell in formulas:
            sheet.write_formula(cell, "=2*3", None, value)
    return stream.getvalue()


def test_formulas_that_were_never_computed(save):
    with pytest.raises(InputError, match="0 stands for 3 formulas, such as the one in C2"):
        pcenter.read(save(written_by_xlsxwriter(["C2", "B3", "C3"])))
    with pytest.warns(PCenterWarning, match="1 formula, such as the one in C3"):
        pcenter.read(save(written_by_xlsxwriter(["C3"])))
    assert contents(save(written_by_xlsxwriter(["C3"], 6)))[2] == [[0, 2], [3, 6]]


def test_hidden_rows_and_columns_are_read_with_a_warning(save):
    book = workbook(times=ROWS)
    book["times"].column_dimensions.group("E", "XFD", hidden=True)
    assert contents(save(saved(book))) == READ
    book["times"].row_dimensions[3].hidden = True
    book["times"].column_dimensions.group("B", "C", hidden=True)
    with pytest.warns(PCenterWarning) as warned:
        assert contents(save(saved(book))) == READ
    assert "1 hidden row (3)" in str(warned[0].message)
    assert "2 hidden columns (B, C)" in str(warned[1].message)


def test_parquet(save):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    assert contents(save(frame.to_parquet())) == READ
    assert contents(save(frame.set_index("tract").rename_axis(None).to_parquet())) == READ
    long = pd.DataFrame({"to_id": ["A"], "km": np.float32([0.1]), "from_id": pd.Categorical(["a"])})
    assert contents(save(long.to_parquet())) == (["a"], ["A"], [[float(np.float32(0.1))]])


def test_a_marker_is_found_among_32_bit_floats_in_parquet(save):
    near = float(np.float32(9999.9))
    frame = pd.DataFrame({"id": ["a", "b"], "A": np.float32([9999.9, np.nan]), "B": [near, 9999.9]})
    assert contents(save(frame.to_parquet()), unreachable=9999.9)[2] == [[inf, near], [inf, inf]]
    points = save(pd.DataFrame({"x": np.float32([0, 1]), "y": [0, 1]}).to_parquet())
    with pytest.raises(InputError, match="does not apply"):
        pcenter.read(points, unreachable=9999.9)


def test_durations_in_parquet_become_minutes(save):
    times = pd.Series([90_000, None], dtype="timedelta64[ms]")
    path = save(pd.DataFrame({"client": ["a", "b"], "site": "A", "time": times}).to_parquet())
    assert contents(path)[2] == [[1.5], [inf]]
    assert load(path).unit == "min"


@pytest.mark.parametrize(
    "index",
    [pd.RangeIndex(101, 103, name="zone"), pd.RangeIndex(2, name="id"), pd.RangeIndex(8, 0, -4)],
)
def test_ids_that_pandas_saves_as_a_range(save, index):
    frame = pd.DataFrame({"North": [1, 2], "South": [5, 3]}, index)
    assert contents(save(frame.to_parquet())) == (
        [str(label) for label in index],
        ["North", "South"],
        [[1, 5], [2, 3]],
    )


def test_the_range_of_a_slice_does_not_displace_a_column_of_ids(save):
    frame = pd.DataFrame([["x", 1, 1], *ROWS[1:]], columns=ROWS[0])[1:]
    assert contents(save(frame.to_parquet())) == READ


def test_parquet_is_read_as_its_text_would_be(save):
    """Past the rows that are sampled, and over several row groups."""
    clients = [f" c{at // 2}" if at % 7 else f"c{at // 2}" for at in range(900)]
    columns = {"client": clients, "site": [7.0, 2.5] * 450, "km": [f"{at},5" for at in range(900)]}
    frame = pd.DataFrame({**columns, "path": [[1]] * 900})
    frame.loc[450:451] = None
    found = contents(save(frame.to_parquet(row_group_size=128)))
    assert found == contents(save(frame.to_csv(index=False, sep=";", float_format="%g")))
    assert found[2][-1] == [898.5, 899.5]


@pytest.mark.parametrize(
    ("last", "message"),
    [(-2.5, "'-2.5' is negative"), (2**53 + 1, "cannot hold '9007199254740993'"), ("far", "'far'")],
)
def test_a_faulty_cell_in_parquet(save, last, message):
    columns = {"client": range(300), "site": "A", "km": [type(last)(1)] * 299 + [last]}
    with pytest.raises(InputError, match=f"row 300, column 'km'.*{message}"):
        pcenter.read(save(pd.DataFrame(columns).to_parquet()))


def test_parquet_that_would_unpack_beyond_the_limit(save, monkeypatch):
    monkeypatch.setattr("pcenter._read.parquet.columns.MOST_BYTES", 1 << 20)
    path = save(pd.DataFrame({"x": np.zeros(100_000), "y": 0}).to_parquet())
    with pytest.raises(InputError, match=r"larger than|unpacks to"):
        pcenter.read(path)


def test_text_needs_no_optional_library(save):
    script = (
        "import sys, pcenter; pcenter.read(sys.argv[1]); "
        "assert not {'pandas', 'pyarrow', 'openpyxl', 'polars', 'scipy', 'pyogrio', 'pyproj', "
        "'shapely'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, save("client,site,km\na,A,1\n")], check=True)


def test_a_missing_library_is_named(save, monkeypatch):
    path = save(saved(workbook(times=ROWS)))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(pcenter.PCenterError, match="pip install"):
        pcenter.read(path)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize("order", "CF")
def test_npy_is_mapped_not_loaded(save, order):
    data = npy(np.array([[1, 2, 3], [4, 5, 6]], np.float32, order=order))
    cells = pcenter.read(save(data))._source.cells
    while isinstance(cells, np.ndarray) and not isinstance(cells, np.memmap):
        cells = cells.base
    assert isinstance(cells, np.memmap)
    for path in (save(data, "plain"), save(gzip.compress(data), "packed")):
        assert contents(path, unreachable=6)[2] == [[1, 2, 3], [4, 5, inf]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            npy(np.ones((1, 1))).replace(b"(1, 1), }" + b" " * 16, b"(999999999, 999999999), }"),
            "ends early",
        ),
        (npy(np.array([[None]])), "real numbers, not object"),
        (npy(np.ones(3)), "clients × sites"),
        (npy(-np.ones((1, 1))), "negative"),
    ],
    ids=["absurd", "pickle", "vector", "negative"],
)
def test_a_faulty_npy_file(save, data, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        pcenter.read(save(data))


def geojson(*geometries, **members):
    features = [
        {"type": "Feature", "properties": {"name": f"00{at}", "x": 9}, "geometry": geometry}
        for at, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def test_geojson_is_in_degrees_unless_it_names_a_projection(save):
    clients, _, found = contents(save(geojson(point(0, 60), point(1, 60, 500))))
    assert clients == ["000", "001"]
    assert found[0][1] == pytest.approx(55.6, abs=0.1)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    assert contents(save(geojson(point(0, 0), point(300, 400), crs=crs)))[2][0] == [0, 500]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (geojson(point(0, 0), {"type": "Polygon"}), "feature 2 is not sound"),
        (geojson(None), "no feature has a position"),
        (geojson(None, point(1, 2)), "feature 1.*skip_missing"),
        (geojson(point(0, 0), point(37, -122)), "feature 2, column 'lat'.*swapped"),
        ('{"type":\n"Point",}', "line 2: this is not sound JSON"),
        ("[" * 100_000, "JSON"),
        ('{"code": "TooBig", "message": "Too many"}', "TooBig Too many"),
        ('{"durations": [[1, 2], [3]]}', "ragged"),
        ('{"durations": [[1, true]]}', "lists of numbers"),
    ],
    ids=range(9),
)
def test_faulty_json(save, file, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(file))


def test_osrm(save):
    response = {"code": "Ok", "durations": [[0, 12.5, None], [13, 0, 4]]}
    assert contents(save(json.dumps(response)))[2] == [[0, 12.5, inf], [13, 0, 4]]
    path = save(json.dumps({**response, "distances": [[0, 1, 2], [3, 0, 5]]}))
    with pytest.raises(InputError, match="--distance durations"):
        pcenter.read(path)
    assert contents(path, distance="distances")[2] == [[0, 1, 2], [3, 0, 5]]


def test_a_json_number_that_is_an_id_stays_as_typed(save):
    file = '[{"id": 479.10, "x": 0, "y": 0}, {"id": 479.1, "x": 0.3e1, "y": 4.0}]'
    assert contents(save(file))[::2] == (["479.10", "479.1"], [[0, 5], [5, 0]])


def test_json_records(save):
    records = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
    assert contents(save(json.dumps(records))) == READ


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            '<?xml version="1.0"?>\n<osm version="0.6">\n<node id="1"/></osm>',
            "OpenStreetMap.*OSMnx",
        ),
        (b"\0\0\0\r\n\tOSMHeader\x18", r"\.pbf.*osmium"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls.*save it"),
        (zipped({"mimetype": "", "content.xml": ""}), r"\.ods; save it"),
        (zipped({"xl/workbook.bin": ""}), r"\.xlsb"),
        (zipped({"city.gdb/a00000001.gdbtable": ""}), "geodatabase.*ogr2ogr"),
        (zipped({"times.csv": ""}), "unpack it"),
        ('<gpx version="1.1"><wpt lat="1" lon="2"/></gpx>', "GPX.*ogr2ogr"),
        ("<!DOCTYPE html>\n<html>\n<head></head></html>", "web page"),
        ("<trips>\n<trip>1</trip></trips>", "XML .<trips>."),
        (b"SQLite format 3\0" + bytes(100), "SQLite"),
        (gzip.compress(b"X\n\0\0\0\3\0"), "R data"),
        (pickle.dumps(np.eye(2)), "pickle"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", "mmread"),
        ("graph [\n  node [ id 0 ]\n]\n", "read_gml"),
        ('{"id": "a", "A": 1}\n{"id": "b", "A": 2}\n', "JSON Lines.*lines=True"),
        ('{"type": "Feature"}\n{"type": "Feature"}\n', "feature on each line.*ogr2ogr"),
        ('{"type": "Topology", "objects": {}, "arcs": []}', "TopoJSON"),
        ('{"osm3s": {}, "elements": []}', "Overpass"),
        ('{"nodes": [], "links": []}', "node_link_graph"),
        ("  0\nSECTION\n  2\nHEADER\n", "CAD drawing"),
    ],
    ids=range(21),
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(save, data, message):
    with pytest.raises(InputError, match=f"this is .*{message}"):
        pcenter.read(save(data))
    with pytest.raises(InputError, match=f"this is .*{message}"):
        pcenter.read(save("id,A\na,1\n", "main.csv"), sites=save(data))


def test_a_file_geodatabase_is_a_folder(tmp_path):
    (tmp_path / "city.gdb").mkdir()
    with pytest.raises(InputError, match=r"file geodatabase.*ogr2ogr"):
        pcenter.read(tmp_path / "city.gdb")


def test_a_second_files_sheet_follows_its_name(save):
    path = save(saved(workbook(times=ROWS, open=[["site", "beds"], ["B", 4]])), "book.xlsx")
    with pytest.raises(InputError, match=r"give the file as .*book.xlsx:open'"):
        pcenter.read(path, sheet="times", sites=path)
    assert contents(path, sheet="times", sites=f"{path}:open")[1] == ["B"]
    with pytest.raises(InputError, match="no part 'open'"):
        pcenter.read(path, sheet="times", sites=f"{save('B')}:open")


def test_a_header_in_angle_brackets_is_no_xml(save):
    assert contents(save("<id>,<A>\na,1\n")) == (["a"], ["<A>"], [[1]])
