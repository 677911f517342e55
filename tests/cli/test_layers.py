"""Plans in a GIS: where GeoPandas finds them, and the names that go with them."""

import csv
import json
import os
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
from matplotlib.figure import Figure

import pcenter
from tests.data import shared

LON, LAT = [-3.53, -3.69, -3.47], [50.72, 50.43, 50.55]
NAMED = "id,town,lon,lat\n007,Exeter,-3.53,50.72\n7,=Totnes,-3.69,50.43\n12,Exeter,-3.47,50.55\n"
SYSTEMS = [
    "EPSG:4326",
    "EPSG:27700",
    "EPSG:4277",
    "+proj=laea +lat_0=50.5 +lon_0=-3.5 +ellps=GRS80",
]


def towns(crs):
    points = geopandas.points_from_xy(LON, LAT, crs=4326)
    layer = geopandas.GeoDataFrame({"id": ["007", "7", "é"]}, geometry=points).to_crs(crs)
    layer.to_file("towns.gpkg")
    return layer


def assert_in_devon(layer):
    found = layer.to_crs(4326).get_coordinates().to_numpy()
    assert found == pytest.approx(np.column_stack([LON, LAT]), abs=1e-6)


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize("metric", ["", "--metric great-circle"])
def test_every_layer_opens_in_the_right_place(run, crs, metric):
    given = towns(crs)
    outcome = run(f"solve towns.gpkg --id id -p 1 -q -o a.geojson -o a.gpkg {metric}")
    assert (outcome.code, outcome.err) == (0, "")
    assert_in_devon(geopandas.read_file("a.geojson").query("role == 'client'"))
    clients = geopandas.read_file("a.gpkg", layer="clients")
    assert_in_devon(clients)
    assert clients.crs.equals(given.crs, ignore_axis_order=True)
    assert clients["client"].tolist() == ["007", "7", "é"]


@pytest.mark.parametrize("crs", SYSTEMS)
def test_a_geodataframe_keeps_the_crs(crs):
    given = towns(crs).set_index("id")
    result = pcenter.solve(pcenter.Instance.from_points(given), 2)
    clients, centers = result.to_geodataframe(), result.to_geodataframe("centers")
    assert clients.crs == centers.crs == given.crs
    assert clients.geometry.tolist() == given.geometry.tolist()
    assert centers.geometry.tolist() == given.geometry[result.centers].tolist()
    pd.testing.assert_frame_equal(pd.DataFrame(clients.drop(columns="geometry")), result.to_frame())


def test_a_geodataframe_needs_positions():
    with pytest.raises(pcenter.InputError, match="with_positions"):
        pcenter.solve([[1]], 1).to_geodataframe()


def test_a_place_without_a_position_has_no_geometry(run):
    Path("homes.csv").write_text("area,lon,lat\na,-3,50\nb,-4,50\nc,-4,51\n")
    outcome = run("solve times.csv -p 2 --clients homes.csv -o a.geojson -o a.gpkg --plot a.png")
    assert outcome.code == 0
    assert "The sites have no positions: --sites can give them." in outcome.err
    assert geopandas.read_file("a.geojson").geometry.isna().tolist() == [False] * 3 + [True] * 3
    clients = geopandas.read_file("a.gpkg", layer="clients")
    assert clients[clients.geometry.isna()]["distance"].tolist() == [4]


def test_a_geopackage_is_written_whole_or_not_at_all(run, monkeypatch):
    assert run("solve points.csv -p 1 --compare A -o a.gpkg").code == 0
    assert run("solve points.csv -p 1 -o a.gpkg").code == 0
    assert pyogrio.list_layers("a.gpkg")[:, 0].tolist() == ["clients", "centers"]
    before, files, write = Path("a.gpkg").read_bytes(), os.listdir(), pyogrio.raw.write

    def fail_late(*given, layer, **more):
        if layer == "centers":
            raise OSError("no space left")
        write(*given, layer=layer, **more)

    monkeypatch.setattr(pyogrio.raw, "write", fail_late)
    outcome = run("solve points.csv -p 2 -o a.gpkg")
    assert (outcome.code, "no space left" in outcome.err) == (2, True)
    assert (Path("a.gpkg").read_bytes(), os.listdir()) == (before, files)


def test_a_geopackage_names_its_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    run("solve points.csv -p 1 -o a.gpkg").refused("GeoPackage needs", "pip install")


def test_names_go_beside_the_ids(run):
    Path("named.csv").write_text(NAMED)
    line = "evaluate named.csv --id id --centers 007 --names town --keep 1 --of 007,12"
    out = run(f"{line} -o a.csv -o a.json -o a.geojson").out
    assert "=Totnes (7), 34.17 km from Exeter (007)" in out
    assert "Exeter (007), Exeter (12)" in out
    result = pcenter.evaluate(pcenter.read("named.csv", id="id", names="town"), ["007"])
    assert [note.get_text() for note in result.plot(Figure().add_subplot()).texts] == [
        "Exeter (007)"
    ]
    header, _, second, _ = csv.reader(Path("a.csv").read_text().splitlines())
    assert header[-3:] == ["latitude", "client_name", "center_name"]
    assert second[:2] + second[-2:] == ["7", "007", "'=Totnes", "Exeter"]
    saved = json.loads(Path("a.json").read_text())
    assert (saved["centers"], saved["center_names"]) == (["007"], ["Exeter"])
    assert saved["client_names"] == ["Exeter", "=Totnes", "Exeter"]
    center = json.loads(Path("a.geojson").read_text())["features"][-1]["properties"]
    assert (center["label"], center["center_name"]) == ("007", "Exeter")
    run("solve named.csv --id id -p 1 --certificate proof.json")
    assert "Exeter (12)" in run("verify named.csv proof.json --id id --names town").out
    assert "Exeter (12)" in run("sweep named.csv --id id --names town -p 1 -o b.csv").out
    assert Path("b.csv").read_text().strip().endswith('"[""12""]","[""Exeter""]"')


def test_the_san_francisco_table_lies_on_its_tracts_and_stores(run):
    table, tracts, stores = (
        shared(f"data/real/sf_{name}.csv") for name in ("distances_long", "tracts", "stores")
    )
    outcome = run("solve -p 4 -o a.geojson", table, "--clients", tracts, "--sites", stores)
    assert outcome.code == 0
    assert "warning" not in outcome.err
    layer = geopandas.read_file("a.geojson")
    assert layer.crs == "EPSG:4326"
    for role, path, count in (("client", tracts, 205), ("center", stores, 4)):
        found = layer[layer["role"] == role]
        given = pd.read_csv(path, dtype={"NAME": str}).set_index("NAME").loc[found["label"]]
        assert len(found) == count
        assert found.get_coordinates().to_numpy() == pytest.approx(
            given[["long", "lat"]].to_numpy()
        )
    trips = pd.read_csv(table, dtype={"DestinationName": str})
    nearest = trips[trips["name"].isin(found["label"])].groupby("DestinationName")["distance"].min()
    clients = layer[layer["role"] == "client"]
    assert clients["distance"].tolist() == pytest.approx(nearest[clients["label"]].tolist())
