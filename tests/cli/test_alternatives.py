"""The command `alternatives`."""

import csv
import dataclasses
import json
from pathlib import Path

import geopandas
import pytest

import pcenter

# Only "far" serves itself. The other center may be a or c, for a radius of 20, or b, for 10.
LINE = "name,x,y\na,0,0\nb,10,0\nc,20,0\nfar,500,0\n"
COMMAND = "alternatives line.csv -p 2"


@pytest.fixture(autouse=True)
def _line(folder):
    (folder / "line.csv").write_text(LINE)


def test_the_summary(run):
    outcome = run(f"{COMMAND} --within 100% --unit km")
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert outcome.code == 0
    assert lines[:4] == [
        "3 plans within 100% of the best radius, proven",
        "With 2 centers, the best radius is 10 km.",
        "There is 1 essential site: every plan with a radius of at most 20 km opens it.",
        "There is no other such plan.",
    ]
    assert {"1 10 5.0 0 b, far", "far essential all", "b replaceable 1", "Essential far"} < {*lines}


def test_fixed_sites_are_not_counted_as_a_finding(run):
    out = run(f"{COMMAND} --within 1 --fixed far").out
    assert "No site is essential, besides the fixed ones" in out


def test_the_files(run):
    outcome = run(
        f"{COMMAND} --within 1 --json -o a.csv -o a.json -o a.geojson -o a.gpkg --plot a.png"
    )
    saved = json.loads(Path("a.json").read_text())
    assert (saved["command"], saved["essential"]) == ("alternatives", ["far"])
    assert saved.items() >= outcome.json.items()
    table = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [(row["plan"], row["radius"]) for row in table] == [
        ("1", "10"),
        ("2", "20"),
        ("3", "20"),
    ]
    assert {row["essential"] for row in table} == {'["far"]'}
    centers = geopandas.read_file("a.gpkg", layer="centers").groupby("plan")["center"].agg(list)
    assert centers.tolist() == [result["centers"] for result in saved["results"]]
    layer = geopandas.read_file("a.geojson")
    assert layer["role"].value_counts().to_dict() == {"client": 12, "center": 6, "site": 4}
    assert layer[layer["need"] == "essential"].geometry.x.tolist() == [500]


def test_each_plan_is_compared_with_today(run):
    plans = run(f"{COMMAND} --within 1 --compare a,far --json").json["results"]
    assert sorted(plan["today"]["opened"] for plan in plans) == [[], ["b"], ["c"]]
    assert "Better off" in run(f"{COMMAND} --compare a,far").out


def test_ctrl_c_says_what_was_not_settled(run, monkeypatch):
    whole = pcenter.alternatives(pcenter.read("line.csv"), 2, count=2, within=1)
    cut = dataclasses.replace(
        whole, status=pcenter.Status.INTERRUPTED, requested=5, essential=[], essential_indices=[],
        unsettled=["far"], unsettled_indices=[3],
    )  # fmt: skip

    def interrupt(*_, **__):
        raise pcenter.Interrupted(cut)

    monkeypatch.setattr(pcenter, "alternatives", interrupt)
    outcome = run(f"{COMMAND} --report a.html")
    assert outcome.code == 130
    for shown in (outcome.out, Path("a.html").read_text(encoding="utf-8")):
        assert "not all settled" in shown
        assert "No site is proven essential" in shown
        assert "whether 1 site is essential, or whether there are more plans." in shown


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--within 5", "write 5% or 500%"),
        ("--within=-0.1", "--within must"),
        ("--count 0", "--count must"),
        ("--gap 0.1", "there is no option --gap"),
    ],
)
def test_bad_options_are_refused(run, options, phrase):
    run(f"{COMMAND} {options}").refused(phrase)
