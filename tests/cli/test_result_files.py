"""Result files keep every key and column of format version 1, with the same meaning.

The files in version-1/ are what pcenter 0.1.0 wrote, and those of NAMED hold the keys that were
added since. Never write them again.
"""

import csv
import json
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("version-1")
# Each question below has one best answer.
TOWNS = "name,x,y,people\n007,0,0,10\nb,3,4,2\nc,-6,-8,8\nd,40,0,5\ne,40,2,5\nf,40,9,4\né,90,90,1\n"
CONDITIONS = "--demand people --outliers 1"
NAMED = "id,town,x,y\n1,Ash,0,0\n2,=Elm,3,4\n3,Oak,-3,-4\n4,Yew,40,0\n5,Fir,40,2\n6,Box,40,9\n"
COMPARED = "named.csv --id id --names town -p 2 --compare 2,6 --tie-break mean"
CHOICES = "named.csv --id id -p 2 --fixed 1 --forbidden 6 --within 30%"
COMMANDS = {
    "solve.json": f"solve towns.csv -p 2 {CONDITIONS} --tie-break mean",
    "solve.csv": f"solve towns.csv -p 2 {CONDITIONS} --tie-break mean",
    "solve.geojson": f"solve towns.csv -p 2 {CONDITIONS} --tie-break mean --fixed e",
    "sweep.json": "sweep times.csv -p 2,4",
    "sweep.csv": "sweep times.csv -p 2,4",
    "evaluate.json": "evaluate islands.csv --centers s",
    "min-centers.json": "min-centers times.csv --radius 4",
    "compared-sweep.csv": f"sweep {COMPARED}",
    **{f"compared.{end}": f"solve {COMPARED}" for end in ("csv", "json", "geojson")},
    **{f"alternatives.{end}": f"alternatives {CHOICES}" for end in ("csv", "json", "geojson")},
}
FREE_TO_CHANGE = ("stats", "certificate")


def assert_kept(old, new):
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - {*FREE_TO_CHANGE}:
            assert_kept(old[key], new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair)
    else:
        assert type(new) is type(old)
        assert new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_file_keeps_what_version_1_had(run, name):
    Path("towns.csv").write_text(TOWNS, encoding="utf-8")
    Path("named.csv").write_text(NAMED, encoding="utf-8")
    run(COMMANDS[name], "-o", name)
    old, new = (path.read_text(encoding="utf-8") for path in (STORED / name, Path(name)))
    if name.endswith(".csv"):
        for before, now in zip(*(csv.reader(t.splitlines()) for t in (old, new)), strict=True):
            assert now[: len(before)] == before
    else:
        assert_kept(json.loads(old), json.loads(new))
