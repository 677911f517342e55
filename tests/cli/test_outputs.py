"""Nothing is lost: not an input, not a long search, not the other files."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

import pcenter
from pcenter._cli import interrupts
from pcenter._report.files import writers


@pytest.fixture
def no_search(monkeypatch):
    for name in ("solve", "sweep"):
        monkeypatch.setattr(pcenter, name, lambda *_, **__: pytest.fail("the search began"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("solve times.csv -p 2 --out times.csv", "overwrite an input"),
        ("solve times.csv -p 2 --out ./folder.csv/../times.csv", "overwrite an input"),
        ("solve times.csv -p 2 --out hard.csv", "overwrite an input"),
        ("solve times.csv -p 2 --out soft.csv", "overwrite an input"),
        ("solve times.csv -p 2 --certificate times.csv", "overwrite an input"),
        ("solve times.csv -p 2 --demand people.csv:people -o people.csv", "overwrite an input"),
        ("solve times.csv -p 2 --weights people.csv -o people.csv", "overwrite an input"),
        ("solve times.csv -p 2 --sites points.csv -o points.csv", "overwrite an input"),
        ("export times.csv -p 2 -o times.csv", "overwrite an input"),
        ("solve times.csv -p 2 --out a.json --certificate ./a.json", "both name"),
        ("solve times.csv -p 2 --out absent/a.csv", "there is no folder absent"),
        ("solve times.csv -p 2 --out folder.csv", "not a regular file"),
        (f"solve times.csv -p 2 --out {'x' * 300}.csv", "cannot write"),
        ("solve times.csv -p 2 --certificate -", "name a file"),
        ("solve times.csv -p 2 --out a.xlsx", ".csv or .json or .geojson"),
        ("solve times.csv -p 2 --report a.pdf", ".html"),
        ("solve times.csv -p 2 --plot a.bmp", ".png"),
        ("solve times.csv -p 2 --out a.geojson", "needs coordinates"),
        ("sweep points.csv -p 1..2 --out a.geojson", ".csv or .json"),
        ("solve times.csv -p 2 --out a.gpkg", "give --clients and --sites"),
        ("solve times.csv -p 2 --background points.csv --report a.html", "needs coordinates"),
        ("solve points.csv -p 2 --background points.csv", "add --report or --plot"),
        ("sweep points.csv -p 1..2 --background points.csv --plot a.png", "add --report"),
        ("solve points.csv -p 2 --background absent.shp --report a.html", "--background"),
        ("solve points.csv -p 2 --background times.csv --report a.html", "--background"),
        ("solve points.csv -p 2 --background people.csv -o people.csv", "overwrite an input"),
        ("solve times.csv -p 2 --compare Totness", "--compare: there is no site 'Totness'"),
        ("solve times.csv -p 2 --compare 7,7", "more than once"),
        ("solve times.csv -p 2 --compare=", "--compare is empty"),
    ],
)
def test_a_bad_path_is_refused_before_the_search(run, folder, line, phrase):
    os.mkdir("folder.csv")
    os.link("times.csv", "hard.csv")
    os.symlink("times.csv", "soft.csv")
    before = contents(folder)
    run(line).refused(phrase)
    assert contents(folder) == before


@pytest.mark.usefixtures("no_search")
def test_a_file_on_stdin_is_an_input_too(run, monkeypatch):
    with open("times.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        run("solve - -p 2 --out times.csv").refused("overwrite an input")


@pytest.mark.usefixtures("no_search")
def test_a_missing_extra_is_reported_before_the_search(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    run("solve times.csv -p 2 --plot a.png").refused("pip install", "matplotlib")


def test_every_file_is_written_and_nothing_else(run, folder):
    before = set(contents(folder))
    outcome = run(
        "solve points.csv -p 2 -o a.csv -o a.json -o a.geojson --report a.html --plot a.png"
    )
    assert outcome.code == 0
    written = {f"a.{suffix}" for suffix in ("csv", "json", "geojson", "html", "png")}
    assert set(contents(folder)) - before == written
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert outcome.err.count("Wrote") == 5


def test_the_report_states_the_conditions(run):
    run("solve times.csv -p 2 --forbidden Totnes --outliers 1 --report a.html")
    page = Path("a.html").read_text(encoding="utf-8")
    assert "Sites ruled out: Totnes." in page
    assert "Clients allowed beyond the radius: 1." in page


def test_a_table_gets_no_map_from_sites_without_positions_and_says_so(run):
    Path("sites.csv").write_text("name\n007\nTotnes\n")
    outcome = run("solve times.csv -p 1 --sites sites.csv --report a.html")
    assert outcome.code == 0
    assert "no map" in outcome.err
    assert "<h3>Map" not in Path("a.html").read_text(encoding="utf-8")


def test_letters_that_the_font_lacks_draw_one_warning(run):
    Path("far.csv").write_text("id,東京,大阪\na,1,2\n", encoding="utf-8")
    (line,) = run("solve far.csv -p 2 -q --plot a.png").err.splitlines()
    assert "font lacks" in line


def test_planar_geojson_draws_a_warning(run):
    Path("plane.csv").write_text("x,y\n0,0\n300,400\n")
    assert "coordinate system" in run("solve plane.csv -p 1 -o a.geojson -q").err
    assert json.loads(Path("a.geojson").read_text())["pcenter"]["geographic"] is False


def test_one_failed_file_costs_nothing_else(run, folder, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("a.csv").write_text("earlier")
    before = contents(folder)
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    outcome = run("solve times.csv -p 2 -o a.csv -o a.json")
    assert outcome.code == 2
    assert "cannot write a.csv: No space left on device" in outcome.err
    assert outcome.out.startswith("Radius 4")
    after = contents(folder)
    assert json.loads(after.pop("a.json"))["radius"] == 4
    assert after == before


@pytest.mark.parametrize(("presses", "echo", "saved"), [(1, 0, True), (2, 0, False), (3, 60, True)])
def test_ctrl_c_while_saving(run, monkeypatch, presses, echo, saved):
    monkeypatch.setattr(interrupts, "_ECHO_SECONDS", echo)
    write = writers.write_csv

    def press_and_write(*arguments):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr(writers, "write_csv", press_and_write)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        outcome = run("solve times.csv -p 2 -o a.csv")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert outcome.code == 130
    assert outcome.out.startswith("Radius 4")
    assert Path("a.csv").exists() == saved
