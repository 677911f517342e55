"""A wheel with only the required dependencies. `scripts/test-wheel` runs this; it needs PyPI.

The tests share one environment, which each piece of advice adds to. So their order matters.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

import geopandas
import pandas as pd
import pytest

from pcenter._base.extras import EXTRAS

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples/towns.csv"
SOLVED = f"import pcenter; result = pcenter.solve(pcenter.read({str(EXAMPLE)!r}), 3)"
# For each: the extra, and a command that needs it. None needs what an earlier one installs.
USES = [
    ("excel", "pcenter", "solve", "places.xlsx", "-p", "1"),
    ("parquet", "pcenter", "solve", "places.parquet", "-p", "1"),
    ("plot", "pcenter", "solve", EXAMPLE, "-p", "3", "--plot", "map.png"),
    ("gis", "pcenter", "solve", "places.gpkg", "-p", "1"),
    ("frames", "python", "-c", f"{SOLVED}; result.to_frame()"),
    ("gis", "python", "-c", f"{SOLVED}; result.to_geodataframe()"),
    ("cluster", "python", "-c", "from pcenter.cluster import KCenter; KCenter(1).fit([[0]])"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    places = pd.DataFrame({"name": ["a", "b", "c"], "lon": [7.1, 7.2, 7.3], "lat": [43.7] * 3})
    places.to_excel(folder / "places.xlsx", index=False)
    places.to_parquet(folder / "places.parquet")
    points = geopandas.points_from_xy(places["lon"], places["lat"], crs=4326)
    geopandas.GeoDataFrame(places[["name"]], geometry=points).to_file(folder / "places.gpkg")
    return folder


@pytest.fixture(scope="module")
def wheel(folder):
    if "PCENTER_WHEEL" in os.environ:
        return Path(os.environ["PCENTER_WHEEL"]).resolve()
    # The same interpreter and profile as `maturin develop`, so that cargo has nothing to compile.
    build = ["build", "--quiet", "--release", "--locked", "--interpreter", sys.executable]
    subprocess.run([sys.executable, "-m", "maturin", *build, "--out", folder], cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def run(folder, wheel):
    """Runs a program of the new environment, outside the checkout."""

    def run(program, *arguments, check=True):
        done = subprocess.run(
            [folder / "venv/bin" / program, *arguments],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0 or not check, done.stderr
        return done

    venv.create(folder / "venv", with_pip=True, symlinks=True)
    run("pip", "install", "--no-compile", wheel)
    return run


def test_it_solves_the_example(run, folder):
    installed = set(re.findall(r"^[\w-]+", run("pip", "freeze").stdout, re.MULTILINE))
    assert installed == {"highspy", "numpy", "pcenter"}
    files = ["--report", "report.html", "--out", "plan.geojson", "--certificate", "proof.json"]
    assert "optimal" in run("pcenter", "solve", EXAMPLE, "-p", "3", *files).stdout
    assert "optimal" in run("pcenter", "verify", EXAMPLE, "proof.json").stdout
    assert "<script" in (folder / "report.html").read_text("utf-8")
    assert not geopandas.read_file(folder / "plan.geojson").empty


def test_every_extra_is_tried_and_declared(run):
    script = "from importlib.metadata import requires; print(*requires('pcenter'), sep='\\n')"
    lines = run("python", "-c", script).stdout
    declared = set(re.findall(r"""^(?!pcenter)([\w-]+).*extra == ['"](\w+)""", lines, re.MULTILINE))
    advised = {(name, extra) for extra, names in EXTRAS.values() for name in names.split()}
    assert declared == advised
    assert {extra for extra, *_ in USES} == {extra for _, extra in declared}


@pytest.mark.parametrize("use", USES, ids=lambda use: use[0])
def test_a_missing_extra_is_named_with_a_command_that_mends_it(run, use):
    extra, *command = use
    refusal = run(*command, check=False)
    assert refusal.returncode != 0
    assert command[0] == "python" or "Traceback" not in refusal.stderr
    advice = re.search(rf"extra {extra}: (pip install [\w -]+)$", refusal.stderr.strip())
    assert advice, refusal.stderr
    run(*advice[1].split(), "--no-compile")
    run(*command)
