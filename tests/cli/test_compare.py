"""`--compare`: today's sites beside the plan."""

import csv
import json
import re
from pathlib import Path

import geopandas
import numpy as np
import pytest


def rows(out):
    """The summary's lines, cut into cells, by their first."""
    cells = (re.split(r"\s{2,}", line.strip()) for line in out.splitlines())
    return {name: rest for name, *rest in cells}


def test_the_summary(run):
    outcome = run("solve times.csv -p 2 --compare 7 --unit min")
    shown = rows(outcome.out)
    assert "Today, with 1 center, the radius is 9 min." in outcome.out
    assert shown["Radius"] == ["9 min", "4 min", "-5 min"]
    assert shown["Mean distance"] == ["5.75 min", "2.50 min", "-3.25 min"]
    assert shown["Clients within 4 min"] == ["25.0%", "100.0%", "+75.0 points"]
    assert (shown["Opens"], shown["Closes"]) == (["007; Exeter, East"], ["7"])
    assert shown["Better off"] == [
        "3 clients, by 4.667 min on average; most of all c, from 7 min to 2 min"
    ]
    assert shown["Worse off"] == ["1 client: b, from 2 min to 3 min"]


@pytest.mark.parametrize("seed", range(8))
def test_the_figures_are_those_of_the_table(run, seed):
    rng = np.random.default_rng(seed)
    D, people = rng.integers(1, 30, (12, 6)).astype(float), rng.integers(1, 9, 12)
    D[rng.integers(12), : seed % 4] = np.inf
    lines = (f"c{i},{','.join(map(str, row))}".replace("inf", "") for i, row in enumerate(D))
    Path("d.csv").write_text("id,s0,s1,s2,s3,s4,s5\n" + "\n".join(lines))
    Path("n.csv").write_text("id,people\n" + "".join(f"c{i},{n}\n" for i, n in enumerate(people)))
    today = {f"s{j}" for j in range(1 + seed % 3)}
    plan = run("solve d.csv -p 2 --demand n.csv --json --compare", ",".join(today)).json
    found = plan["today"]
    before, after = D[:, : len(today)].min(axis=1), D[:, plan["center_indices"]].min(axis=1)
    assert (found["radius"] or np.inf) == before.max()
    assert (found["mean_distance"] or np.inf) == pytest.approx(np.average(before, weights=people))
    assert found["unreached"] == np.isinf(before).sum()
    assert set(found["opened"]) == set(plan["centers"]) - today
    assert set(found["closed"]) == today - set(plan["centers"])
    for name, group in (("better_off", after < before), ("worse_off", after > before)):
        assert found[name] == {"clients": group.sum(), "demand": people[group].sum()}
    for name, trips in (("today", before), ("plan", after)):
        shares = [people[trips <= d].sum() / people.sum() for d in found["coverage"]["within"]]
        assert found["coverage"][name] == pytest.approx(shares)


@pytest.mark.parametrize(
    "conditions",
    [
        "--outliers 1",
        "--demand people.csv --outliers 1",
        "--weights people.csv",
        "--backup 1",
        "--capacity 2",
    ],
)
def test_today_is_measured_under_the_same_conditions(run, conditions):
    today = run(f"solve times.csv -p 3 --compare 007,Totnes --json {conditions}").json["today"]
    alone = run(f"evaluate times.csv --centers 007,Totnes --json {conditions}").json
    for key in ("radius", "mean_distance", "assignment", "distances"):
        assert today[key] == alone[key]


def test_what_the_plan_may_choose_does_not_change_today(run):
    rules = "--fixed 007 --forbidden 7 --keep 1 --of Totnes"
    today = run(f"solve times.csv -p 2 --compare 7 --json {rules}").json["today"]
    assert (today["centers"], today["radius"]) == (["7"], 9)


def test_today_may_leave_clients_unreached(run):
    outcome = run("solve islands.csv -p 2 --compare s -o a.csv --report a.html --plot a.png")
    shown = rows(outcome.out)
    assert outcome.code == 0
    assert shown["Radius"] == ["not met", "2", "-"]
    assert shown["Mean distance"] == ["1.0", "1.5", "-"]
    assert shown["Clients without a center"] == ["1", "0", "-1"]
    assert shown["Better off"] == ["1 client: b, from no route to 2"]
    assert Path("a.csv").read_text().splitlines() == [
        "client,center,distance,critical,outlier,today_center,today_distance,change,effect",
        "a,s,1,false,false,s,1,0,same",
        "b,t,2,true,false,,,,better",
    ]


@pytest.mark.parametrize(
    ("condition", "phrase"),
    [("--capacity 2", "cannot serve everyone"), ("--backup 1", "backup is lacking for 4 clients")],
)
def test_today_may_miss_the_conditions(run, condition, phrase):
    outcome = run(f"solve times.csv -p 2 --compare 7 {condition} --report a.html --plot a.png")
    assert outcome.code == 0
    assert phrase in outcome.out
    assert phrase in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["evaluate --centers 007,Totnes", "min-centers --radius 4"])
def test_other_commands_compare_too(run, command):
    assert run(f"{command} times.csv --compare 7 --json").json["today"]["closed"] == ["7"]


def test_a_sweep_compares_each_plan(run):
    outcome = run("sweep times.csv -p 2,4 --compare 7 -o a.csv -o a.json --plot a.png")
    assert rows(outcome.out)["2"][2:6] == ["2", "1", "3", "1"]
    assert rows(outcome.out)["Today"] == ["1 center, radius 9, mean 5.75"]
    two, four = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert (two["closed"], four["closed"], four["today_radius"]) == ('["7"]', "[]", "9")
    results = json.loads(Path("a.json").read_text())["results"]
    assert [result["today"]["kept"] for result in results] == [[], ["7"]]


def test_the_layers_say_what_opens_and_closes(run):
    assert run("evaluate points.csv --centers A,B --compare B,C -o a.geojson -o a.gpkg").code == 0
    roles = geopandas.read_file("a.geojson").groupby("role")["label"].agg(list).to_dict()
    assert roles == {"client": ["A", "B", "C"], "center": ["A", "B"], "closed": ["C"]}
    assert geopandas.read_file("a.gpkg", layer="centers")["new"].tolist() == [True, False]
    assert geopandas.read_file("a.gpkg", layer="closed")["site"].tolist() == ["C"]
    clients = geopandas.read_file("a.gpkg", layer="clients")
    assert clients["effect"].tolist() == ["better", "same", "worse"]
    assert run("evaluate points.csv --centers A,B --compare B -o a.gpkg").code == 0
    assert geopandas.read_file("a.gpkg", layer="closed").empty
