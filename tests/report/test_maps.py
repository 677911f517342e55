"""The report's maps of tables, streets, today and alternatives, in headless Chromium."""

import csv
from pathlib import Path

import geopandas
import pytest
import shapely

from pcenter._report.digest import geometry
from pcenter._report.digest.backdrop import STYLES
from tests.data import shared
from tests.report.browser import colour, picture, tip
from tests.report.samples import HOSTILE

TOWNS = [(1, HOSTILE, 0, 0), (2, "b", 10, 0), (3, "c", 20, 3), (4, "far", 70, 40), (5, "e", 75, 33)]
NAMED = "towns.csv --id id --names town"


@pytest.fixture(autouse=True)
def _towns(tmp_path):
    with (tmp_path / "towns.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("id", "town", "x", "y"), *TOWNS])


def assert_fits_a_phone(tab):
    tab.set_viewport_size({"width": 360, "height": 740})
    picture(tab)
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    for chart in tab.locator(".chart:visible").all():
        frame = chart.bounding_box()
        for box in (label.bounding_box() for label in chart.locator("text").all()):
            assert frame["x"] - 1 <= box["x"] <= frame["x"] + frame["width"] - box["width"] + 1


def test_the_map_switches_between_the_plan_today_and_who_gains(visit):
    tab = visit(f"evaluate {NAMED} --centers 2,4 --compare 1")
    assert tip(tab, (0, 0)) == f"{HOSTILE} (1)\nOpen today, and closes"
    assert tip(tab, (10, 0)) == "b (2)\nCenter of 3 clients\nOpens"
    assert tip(tab, (20, 3)) == f"c (3)\n10.44 from b (2)\nToday: 20.22 from {HOSTILE} (1)"
    tab.get_by_role("button", name="Today").click()
    assert tip(tab, (0, 0)) == f"{HOSTILE} (1)\nCenter of 5 clients"
    tab.get_by_role("button", name="Who gains").click()
    assert colour(tab, (75, 33)) == geometry.BETTER
    worse = tab.locator("section:has(h3:text-is('Who is worse off')) td").all_inner_texts()
    assert worse == [f"{HOSTILE} (1)", "0", "10", f"{HOSTILE} (1)", "b (2)"]
    assert tab.locator(".chart:visible .curve").count() == 2
    assert tab.locator("img").count() == 0
    assert_fits_a_phone(tab)


def test_a_sweep_marks_today(visit):
    tab = visit(f"sweep {NAMED} -p 1..3 --compare 4")
    assert tab.locator(".chart:visible text", has_text="Today 80.62").count() == 1
    assert tab.locator("h3:visible", has_text="Against today").count() == 1
    assert_fits_a_phone(tab)


def test_each_alternative_has_its_map_with_the_essential_sites(visit):
    tab = visit(f"alternatives {NAMED} -p 2 --within 0")
    assert tab.locator(".remarks dd").first.inner_text() == "b (2)"
    seen, colours = [], set()
    for number in (2, 1):
        tab.get_by_role("button", name=f"Plan {number}").click()
        assert tab.locator("h2:visible").inner_text().startswith(f"Plan {number}: radius 10.44")
        assert tip(tab, (10, 0)) == "b (2)\nCenter of 3 clients\nEssential"
        seen.append(tip(tab, (70, 40)))
        colours.add(colour(tab, (10, 0)))
    assert sorted(seen) == ["far (4)\nCenter of 2 clients", "far (4)\nOpen in another plan"]
    assert len(colours) == 1
    assert_fits_a_phone(tab)


def test_a_table_with_only_some_positions(visit):
    Path("times.csv").write_text("id,s,t\na,1,9\nb,2,8\nc,9,3\n")
    Path("homes.csv").write_text("id,lon,lat\na,-3,50\nb,-4,51\n")
    tab = visit("solve times.csv -p 2 --clients homes.csv")
    assert tip(tab, (-4, 51)) == "b\n2 from s"
    assert "for want of a position: 1 client (c) and 2 centers." in tab.inner_text("main")
    tab.locator("tr[data-center]").last.click()
    assert tip(tab, (-3, 50)) == "a\n1 from s"


def test_a_background_in_another_system_lies_under_the_map(visit):
    Path("places.csv").write_text("id,lon,lat\na,-4,50\nb,-3,51\n")
    lake = shapely.box(-3.9, 50.5, -3.3, 50.9) - shapely.box(-3.7, 50.6, -3.5, 50.8)
    twice = shapely.reverse(shapely.box(-3.45, 50.52, -3.32, 50.58))
    geopandas.GeoSeries([lake, twice], crs=4326).to_crs(27700).to_file("lake.shp")
    tab = visit("solve places.csv -p 2 --background lake.shp")
    assert colour(tab, (-3.83, 50.73)) == colour(tab, (-3.37, 50.55)) == STYLES["area"]["fill"]
    assert colour(tab, (-3.63, 50.73)) is colour(tab, (-3.23, 50.73)) is None


def test_the_san_francisco_table(visit):
    table, tracts, stores = (
        shared(f"data/real/sf_{name}.csv") for name in ("distances_long", "tracts", "stores")
    )
    tab = visit("solve -p 4 --fixed Store_1", table, "--clients", tracts, "--sites", stores)
    assert tip(tab, (-122.510018, 37.772364)).startswith("Store_1\nFixed center")
    assert tip(tab, (-122.488653, 37.650807)).startswith("060816029.00\n")
    assert_fits_a_phone(tab)


def test_one_command_goes_from_streets_and_two_layers_to_a_report(visit, capsys):
    def save(path, names, lon, lat, crs):
        points = geopandas.points_from_xy(lon, lat, crs=4326)
        geopandas.GeoDataFrame({"id": names}, geometry=points).to_crs(crs).to_file(path)

    save("homes.gpkg", ["rock", "east"], [7.4246, 7.4376], [43.7312, 43.7490], 2154)
    save("stations.geojson", ["port"], [7.4207], [43.7368], 4326)
    options = "--clients homes.gpkg --sites stations.geojson --distance length -o a.csv"
    tab = visit(f"solve -p 1 {options}", shared("data/roads/monaco.graphml"))
    rock, east = csv.DictReader(Path("a.csv").read_text().splitlines())
    moved = max(float(row["snap_distance"]) for row in (rock, east))
    for shown in (capsys.readouterr().out, tab.inner_text("main")):
        assert "Clients snapped" in shown
        assert f"and by {moved:.0f} m for" in shown
    words = tip(tab, (float(rock["x"]), float(rock["y"])))
    assert words.endswith(f"from port\nSnapped {float(rock['snap_distance']):.0f} m")
    with_streets = picture(tab)
    tab.evaluate("map.backdrop = map.backdrop.filter(({kind}) => kind !== 'street'); map.redraw()")
    assert len(picture(tab)) < len(with_streets) / 2
    assert_fits_a_phone(tab)
