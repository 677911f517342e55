"""The commands and code in the docs run, and print what the docs say."""

import doctest
import itertools
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import pcenter
from pcenter._cli import main

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    plt.close("all")


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["tutorial.md", "cli.md", "maps.md"])
def test_commands_print_what_is_shown(page, capsys):
    for block in blocks(page, "console"):
        command, _, shown = block.replace("\\\n", "").partition("\n")
        words = shlex.split(command.removeprefix("$ pcenter "))
        assert main(words) == (1 if shown.startswith("infeasible") else 0)
        out, err = capsys.readouterr()
        assert doctest.OutputChecker().check_output(shown, err + out, doctest.ELLIPSIS), err + out
        for option, path in itertools.pairwise(words):
            if option in ("--out", "--report", "--plot"):
                assert Path(path).stat().st_size > 0


@pytest.mark.parametrize("page", ["tutorial.md", "from-spopt.md", "maps.md"])
def test_python_prints_what_is_shown(page):
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page, page, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_readme_prints_what_is_shown():
    outcome = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize(
    "page", ["certificates.md", "files.md", "formulations.md", "instances.md", "planning.md"]
)
def test_python_runs(page):
    exec("".join(blocks(page, "python")), {})


def test_the_geodataframe_rows_of_the_spopt_table():
    import geopandas

    demand = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy([0, 3], [0, 4]))
    sites = demand.assign(open=[0, 1])
    instance = pcenter.Instance.from_points(demand, sites, metric="manhattan")
    result = pcenter.solve(instance, 1, fixed=sites["open"].astype(bool))
    assert (result.radius, result.center_indices) == (7, [1])
