"""Backup, quotas and capacities: from options and columns, to the summary and the files."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import pcenter

# Not in the order of times.csv, so that a join by order would show.
SITES = """\
site,beds,ward,least
Totnes,40,South,1
"Exeter, East",11,,
7,10,North,2
007,10,North,2
"""
# Site t is the best, and only s and u can serve two clients.
TOWNS = "name,x,y,beds,ward,open\ns,0,0,2,W,y\nt,4,0,1,E,y\nu,9,0,2,E,y\n"
LONG = "area,site,km,beds\na,s,1,2\na,t,2,1\nb,s,5,2\nb,t,3,1\n"


@pytest.fixture(autouse=True)
def _files(folder):
    Path("sites.csv").write_text(SITES)
    Path("towns.csv").write_text(TOWNS)
    Path("needs.csv").write_text("area,people,backup\nd,1,0\nc,10,0\nb,10,1\na,10,0\n")


def saved(run, line):
    outcome = run(f"{line} -o plan.json")
    assert outcome.code == 0, outcome.err
    return json.loads(Path("plan.json").read_text())


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("--backup 1", {"backup": 1}),
        ("--backup needs.csv", {"backup": [0, 1, 0, 0]}),
        ("--keep 1 --of Totnes", {"quotas": [(["Totnes"], 1)]}),
        ("--keep 1 --of 7 --of Totnes --keep 1", {"quotas": [(["7"], 1), (["Totnes"], 1)]}),
        ("--quotas sites.csv:ward", {"quotas": [(["007", "7"], 1), (["Totnes"], 1)]}),
        ("--capacity 2", {"capacity": 2}),
        (
            "--capacity sites.csv:beds --demand people.csv",
            {"capacity": [10, 10, 11, 40], "demand": [10, 10, 10, 1]},
        ),
    ],
)
def test_each_command_gives_the_librarys_answer(run, options, keywords):
    times, free = pcenter.read("times.csv"), {"stats": None}
    for line, result in (
        ("solve -p 2", pcenter.solve(times, 2, **keywords)),
        ("evaluate --centers 7,Totnes", pcenter.evaluate(times, ["7", "Totnes"], **keywords)),
        ("min-centers --radius 9", pcenter.min_centers(times, 9, **keywords)),
    ):
        assert run(f"{line} times.csv --json {options}").json | free == result.to_dict() | free
    (swept,) = run(f"sweep times.csv -p 2 --json {options}").json["results"]
    assert swept["radius"] == pcenter.solve(times, 2, **keywords).radius


@pytest.mark.parametrize(
    ("main", "sites", "options", "expected"),
    [
        (TOWNS, "", "", {"s": 2, "t": 1, "u": 2}),
        (TOWNS.replace("1,E,y", ",E,n"), "", "--sites open", {"s": 2, "u": 2}),
        (TOWNS, "name\nu\ns\n", "--sites s.csv", {"s": 2, "u": 2}),
        (TOWNS, "name,beds\nu,7\ns,8\n", "--sites s.csv", {"s": 8, "u": 7}),
        (TOWNS, "name,x,y,beds\nu,1,1,7\nv,2,5,8\n", "--sites s.csv", {"u": 7, "v": 8}),
        (TOWNS, "x,y,beds\n1,1,7\n2,5,8\n", "--sites s.csv", {0: 7, 1: 8}),
        ("x,y,beds\n1,1,7\n,,\n,,1\n2,5,8\n", "", "--skip-missing", {0: 7, 2: 8}),
        (LONG, "", "", {"s": 2, "t": 1}),
        (LONG, "site;beds\nt;2,5\n", "--sites s.csv", {"t": 2.5}),
        ("site,a,b,beds\ns,1,5,2\nt,2,3,1\n", "", "--transpose --exclude beds", {"s": 2, "t": 1}),
        ("id,s,t,beds\nt,1,0,1\ns,0,1,2\n", "", "--exclude beds", {"s": 2, "t": 1}),
        ("u,v,length\ns,t,1\nt,w,2\n", "node,beds\nw,1\ns,2\n", "--sites s.csv", {"s": 2, "w": 1}),
    ],
)
def test_a_column_of_capacities_is_found_beside_the_sites(run, main, sites, options, expected):
    Path("main.csv").write_text(main)
    Path("s.csv").write_text(sites)
    plan = saved(run, f"solve main.csv -p {len(expected)} --capacity beds {options}")
    assert dict(zip(plan["centers"], plan["capacities"], strict=True)) == expected


def test_sites_with_their_own_places_take_no_column_from_the_clients(run):
    Path("s.csv").write_text("name,x,y\ns,50,50\n")
    run("solve towns.csv -p 1 --sites s.csv --capacity beds").refused("s.csv", "no column 'beds'")


def test_a_workbook_of_capacities_and_groups(run):
    book = openpyxl.Workbook()
    book.active.append(["name", "population", "Capacity", "Zone"])
    for row in (["u", 9, 3, 2], ["t", 9, 1, 2], ["s", 9, 2, 1]):
        book.active.append(row)
    book.save("sites.xlsx")
    assert saved(run, "solve towns.csv -p 3 --capacity sites.xlsx")["capacities"] == [2, 1, 3]
    quotas = saved(run, "solve towns.csv -p 3 --quotas sites.xlsx")["quotas"]
    assert [(q["name"], q["sites"]) for q in quotas] == [("Zone 1", ["s"]), ("Zone 2", ["t", "u"])]


@pytest.mark.parametrize("counts", ["least", "sites.csv:least", "wards.csv"])
def test_each_group_may_have_its_own_quota(run, counts):
    Path("wards.csv").write_text("ward,stations\nSouth,1\nNorth,2\n")
    line = f"solve times.csv -p 3 --sites sites.csv --quotas ward --per-group {counts}"
    assert saved(run, line)["quotas"] == [
        {"name": "ward North", "sites": ["007", "7"], "least": 2, "open": ["007", "7"]},
        {"name": "ward South", "sites": ["Totnes"], "least": 1, "open": ["Totnes"]},
    ]
    assert "Doubt" not in run(line).out


@pytest.mark.parametrize("slip", ["e", "E.", "\uff25"])
def test_doubtful_groups_qualify_the_verdict(run, slip):
    Path("towns.csv").write_text(TOWNS.replace("1,E", f"1,{slip}").replace("W,y", "W,n"), "utf-8")
    out = run("solve towns.csv -p 2 --sites open --quotas ward").out
    assert "groups without a site get no quota: 'W'" in out
    assert f"'{slip}' and 'E' are read as two groups" in out


def test_the_summary_with_backup_and_quotas(run):
    assert run("solve towns.csv -p 2 --backup 1 --quotas ward --keep 1 --of t").out == (
        "Radius 9 with 2 centers, proven optimal\n"
        "Every client is within 9 of 2 centers.\n"
        "No allowed choice of 2 sites has a smaller radius.\n"
        "\n"
        "  Center  Clients  Mean  Farthest  Backs up  As far as\n"
        "  s             1   0.0         0         2          9\n"
        "  t             2   2.5         5         1          4\n"
        "\n"
        "  Quota   Sites  At least  Open  Centers\n"
        "  t           1         1     1  t\n"
        "  ward W      1         1     1  s\n"
        "  ward E      2         1     1  t\n"
        "\n"
        "Mean to nearest     1.667\n"
        "Longest to nearest  5\n"
        "Mean to backup      5.667\n"
        "Radius set by       u, 9 from its backup s\n"
        "Backup              1 further center for each client; "
        "the radius is the longest trip to the last center that a client needs\n"
    )


def test_the_summary_with_capacities(run):
    out = run("evaluate towns.csv --centers s,t --capacity beds").out
    assert out.startswith(
        "Radius 5 with 2 centers, as given\n"
        "Every client is within 5 of its center, and no center is over its capacity.\n"
        "No assignment to these centers has a smaller radius.\n"
        "\n"
        "  Center  Clients  Capacity  Used  Mean  Farthest\n"
        "  s             2         2  100%     2         4\n"
        "  t             1         1  100%     5         5\n"
    )
    assert "1 to 2 clients at each site" in out


def test_a_sweep_states_its_conditions(run):
    out = run("sweep towns.csv -p 1..2 --backup 1 --quotas ward --report r.html -o r.json").out
    assert out.splitlines()[0].startswith("  p  Radius with backup  Mean to nearest")
    assert "Quotas  at least 1 in ward W; 1 in ward E" in out
    assert "1 in ward W; 1 in ward E" in Path("r.html").read_text()
    assert json.loads(Path("r.json").read_text())["results"][1]["quotas"][0]["name"] == "ward W"
    out = run("sweep towns.csv -p 1..3 --capacity 2 -o r.csv --report r.html --plot r.png").out
    assert [line.split()[3] for line in out.splitlines()[:4]] == ["Fullest", "-", "100%", "50%"]
    assert [rows("r.csv")[2][name] for name in ("loads", "capacities")] == [
        "[1.0, 1.0, 1.0]",
        "[2.0, 2.0, 2.0]",
    ]


def test_centers_that_lack_backup(run):
    outcome = run("evaluate islands.csv --centers s,t --backup 1")
    assert outcome.code == 1
    assert outcome.out.startswith("Not everyone has backup with 2 centers, as given")
    assert "Lacking backup  a, b\n" in outcome.out


def test_files_with_backup(run):
    Path("towns.csv").write_text(TOWNS.replace("\ns,", "\n=s,"))
    run("evaluate towns.csv --centers =s,t --backup 1 --exempt-centers -o a.csv -o a.geojson")
    assert Path("a.csv").read_text().splitlines() == [
        "client,center,distance,critical,outlier,x,y,backups_needed,backup_1,backup_1_distance",
        "'=s,'=s,0,false,false,0,0,0,,",
        "t,t,0,false,false,4,0,0,,",
        "u,t,5,true,false,9,0,1,'=s,9",
    ]
    layer = json.loads(Path("a.geojson").read_text())
    _, _, u, s, _ = (feature["properties"] for feature in layer["features"])
    assert (u["backup_1"], u["backup_1_distance"]) == ("=s", 9)
    assert (s["backup_clients"], s["backup_farthest"]) == (1, 9)
    assert "backups" not in layer["pcenter"]


def test_files_with_capacities(run):
    run("evaluate towns.csv --centers t,u --capacity beds -o a.csv -o a.geojson")
    assert [(row["center"], row["center_load"]) for row in rows("a.csv")] == [
        ("t", "1"),
        ("u", "2"),
        ("u", "2"),
    ]
    center = json.loads(Path("a.geojson").read_text())["features"][-1]["properties"]
    assert (center["label"], center["load"], center["capacity"]) == ("u", 2, 2)


def test_a_plain_run_gains_no_key(run):
    assert not {"backups", "loads", "capacities", "quotas"} & {*saved(run, "solve towns.csv -p 1")}
    run("sweep towns.csv -p 1 -o a.csv")
    assert list(rows("a.csv")[0])[-1] == "centers"


def test_verify_states_backup_and_quotas(run):
    run("solve towns.csv -p 2 --backup 1 --exempt-centers --quotas ward --certificate a.json")
    out = run("verify towns.csv a.json --backup 1").out
    assert "1 further center for each client, but none for a client that is itself a center" in out
    assert "Quotas     at least 1 of s\n           at least 1 of t, u\nOutliers   none\n" in out
    run("verify towns.csv a.json --backup 0").refused("'s' a backup of 1, not 0", code=1)
    run("solve times.csv -p 2 --backup needs.csv --certificate b.json")
    assert "for 1 client; " in (out := run("verify times.csv b.json").out)
    assert "--backup checks it" in out
    assert "equal to yours" in run("verify times.csv b.json --backup needs.csv").out
    run("solve times.csv -p 2 --certificate c.json")
    assert "Backup     none\nQuotas     none\n" in run("verify times.csv c.json").out
    run("verify times.csv c.json --backup 1").refused("a backup of 0, not 1", code=1)


def test_verify_states_outliers_and_demand(run):
    run("solve times.csv -p 2 --outliers 1 --certificate a.json")
    assert run("verify times.csv a.json").out.endswith("up to 1 client may lie beyond the radius\n")
    run("verify times.csv a.json --demand people.csv").refused("demand of 1.0, not 10.0", code=1)
    run("solve times.csv -p 2 --outliers 1.5 --demand people.csv --certificate b.json")
    assert run("verify times.csv b.json").out.endswith(
        "Outliers   up to 1.5 of a demand of 31 may lie beyond the radius\n"
        "Demand     the certificate's own; --demand checks it\n"
    )
    assert run("verify times.csv b.json --demand people.csv").out.endswith("equal to yours\n")


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--backup 1.5", "--backup must be an integer"),
        ("--backup halves.csv", "--backup of client 'a' must be whole"),
        ("--backup 1 --exempt-centers", "--exempt-centers needs clients and sites that share"),
        ("--exempt-centers", "--exempt-centers needs --backup"),
        ("--capacity -1", "--capacity must be"),
        ("--capacity 1,000", "--capacity: '1,000' is not a number"),
        ("--capacity beds", "give a file with a row for each site"),
        ("--capacity sites.csv", "could be in any of 'beds', 'least'"),
        ("--capacity sites.csv:least", "line 3, column 'least'"),
        ("--capacity people.csv", "no column has the sites' ids"),
        ("--capacity twice.csv:beds", "'7' has two values"),
        ("--capacity sites.csv:beds -o sites.csv", "would overwrite an input"),
        ("--quotas sites.csv:ward -o sites.csv", "would overwrite an input"),
        ("--quotas twice.csv:ward", "site '7' has two groups"),
        ("--quotas sites.csv:ward --per-group 2", "ward 'South' asks for 2 sites"),
        ("--quotas sites.csv:ward --per-group 1000000000000", "asks for 1000000000000 sites"),
        ("--quotas sites.csv:ward --per-group 0.5", "--per-group must be"),
        ("--per-group 2", "go in pairs"),
        ("--keep 1", "go in pairs"),
        ("--keep 1 --of 7 --of 007", "go in pairs"),
        ("--keep -1 --of 7", "--keep: '-1' is less than 0"),
        ("--keep 2 --of 7", "--keep 2 --of 7 asks for 2 sites"),
        ("--keep 1 --of 7,7", "--keep 1 --of 7,7 lists site '7' more than once"),
        ("--keep 1 --of Totness", "--of: there is no site 'Totness'"),
        ("--keep 1 --of 7 --outliers 1", "--keep is not supported with --outliers"),
        ("--quotas sites.csv:ward --capacity 3", "--capacity is not supported with --quotas"),
        ("--backup 1 --tie-break mean", "--tie-break is not supported with --backup"),
        ("--capacity 3 --prover native", "--prover native is not supported with --capacity"),
    ],
)
def test_errors_name_the_options(run, options, phrase):
    Path("halves.csv").write_text("area,n\na,0.5\nb,1\nc,1\nd,1\n")
    Path("twice.csv").write_text(SITES + "7,3,South,1\n")
    run(f"solve times.csv -p 2 {options}").refused("error: ", phrase)


@pytest.mark.parametrize(
    ("line", "phrase", "code"),
    [
        ("solve -p 2 --backup 2", "--backup 2 takes 3 open sites", 1),
        ("solve -p 1 --quotas ward", "--quotas ward alone takes 2 sites", 1),
        ("solve -p 2 --quotas ward --forbidden s", "ward 'W' asks for 1 site,", 1),
        ("solve -p 1 --capacity beds", "total capacity is too small", 1),
        ("evaluate --centers t --quotas ward", "'W' asks for 1 site, but --centers has 0", 2),
    ],
)
def test_conditions_that_cannot_be_met(run, line, phrase, code):
    run(f"{line} towns.csv").refused(phrase, code=code)
