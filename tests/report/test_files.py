"""Frames and result files. The layouts here are promised to later releases."""

import csv
import json

import pytest

import pcenter
from pcenter._report.digest.plan import Plan
from pcenter._report.files import layers, writers
from tests.report import samples


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_the_frame_of_a_result():
    frame = samples.plan().to_frame()
    assert frame.iloc[1].to_dict() == {
        "client": "b", "center": samples.HOSTILE, "distance": 5, "critical": True,
        "outlier": False, "demand": 2, "x": 3, "y": 4,
    }  # fmt: skip
    assert frame["outlier"].tolist() == [False] * 5 + [True]


def test_changing_a_frame_leaves_the_result_alone():
    result = samples.plan()
    frame = result.to_frame()
    frame.loc[1, "distance"] = 0
    assert result.distances[1] == 5


def test_csv(tmp_path):
    writers.write_csv(tmp_path / "a.csv", Plan(pcenter.evaluate(samples.table(), ["s"])))
    assert (tmp_path / "a.csv").read_bytes() == (
        b"client,center,distance,critical,outlier\r\n"
        b"a,s,1,false,false\r\nb,s,2.5,false,false\r\nc,,,true,false\r\n"
    )


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("\tx", "'\tx"),
        ("a;=1+1", "a;'=1+1"),
        ("a\n=1+1", "a\n'=1+1"),
        ("-5", "-5"),
        ("007", "007"),
        ('Stoke-on-Trent, "East"', 'Stoke-on-Trent, "East"'),
    ],
)
def test_a_label_is_never_a_formula(tmp_path, label, cell):
    instance = pcenter.Instance.from_matrix([[1]], clients=[label], sites=[label])
    writers.write_csv(tmp_path / "a.csv", Plan(pcenter.solve(instance, 1)))
    assert rows_of(tmp_path / "a.csv")[1][:2] == [cell, cell]


def test_excel_is_told_of_accents(tmp_path):
    writers.write_csv(tmp_path / "a.csv", Plan(pcenter.solve(samples.table(["Łódź", "t"]), 2)))
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbfclient,")


def test_a_sweep_as_frame_csv_and_json(tmp_path):
    sweep = pcenter.sweep(samples.table(), [1, 2])
    header = ["p", "radius", "lower_bound", "gap", "status", "mean_distance", "centers"]
    assert list(sweep.to_frame()) == header
    assert sweep.to_frame()["centers"].tolist() == [["t"], ["s", "t"]]
    writers.write_csv(tmp_path / "a.csv", sweep)
    rows = rows_of(tmp_path / "a.csv")
    assert rows[0] == header
    assert rows[2] == ["2", "3", "3", "0", "optimal", repr(6.5 / 3), '["s", "t"]']
    writers.write_json(tmp_path / "a.json", sweep, "sweep")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert set(saved) == {"format", "version", "command", "clients", "results"}
    assert saved["results"] == sweep.to_dict()["results"]


def test_json(tmp_path):
    result = pcenter.solve(samples.table(["=s", "t"]), 2)
    writers.write_json(tmp_path / "a.json", Plan(result), "solve")
    promised = {
        "format": "pcenter-result", "version": 1, "command": "solve", "clients": ["a", "b", "c"],
        "status": "optimal", "p": 2, "radius": 3, "lower_bound": 3, "gap": 0,
        "centers": ["=s", "t"], "center_indices": [0, 1], "assignment": ["=s", "=s", "t"],
        "distances": [1, 2.5, 3], "mean_distance": 6.5 / 3, "critical_clients": ["c"],
        "outliers": [], "tie_break": None,
    }  # fmt: skip
    saved = json.loads((tmp_path / "a.json").read_text())
    assert {key: saved[key] for key in promised} == promised


def test_geojson_opens_in_a_gis(tmp_path):
    import geopandas

    instance = samples.labelled(pcenter.Instance.from_latlon([50, 51], [-3, -4]), ["007", "é"])
    result = pcenter.evaluate(instance, ["é"])
    path = tmp_path / "a.geojson"
    layers.write_geojson(path, Plan(result), "evaluate")
    layer = geopandas.read_file(path)
    assert (layer.geometry.x.tolist(), layer.geometry.y.tolist()) == ([-3, -4, -4], [50, 51, 51])
    saved = json.loads(path.read_text(encoding="utf-8"))
    client, _, center = (feature["properties"] for feature in saved["features"])
    assert client == {
        "role": "client", "label": "007", "center": "é", "distance": result.radius,
        "critical": True, "outlier": False,
    }  # fmt: skip
    assert center == {
        "role": "center", "label": "é", "fixed": False, "clients": 2,
        "mean_distance": result.radius / 2, "farthest": result.radius,
    }  # fmt: skip
    assert (saved["pcenter"]["radius"], saved["pcenter"]["geographic"]) == (result.radius, True)
