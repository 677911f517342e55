"""Everything that the releases wrote into `released/`, below PCENTER_DATA, still works."""

import argparse
import csv
import functools
import inspect
import json
import pickle
import warnings

import pytest

import pcenter
from pcenter._cli import main
from pcenter._cli.parser import build_parser
from pcenter._search.checkpoint import file
from pcenter.cluster import KCenter
from tests.data import shared
from tests.stored import released

FIRST = ["dimensions", "float32", "globe", "graph", "matrix", "points", "weighted"]
CERTIFICATES = {"ab8cc91": FIRST, "47c380b": [*FIRST, "backup", "outliers"]}
FINISHED = ["backup", "capacity", "outliers"]
each_release = pytest.mark.parametrize("release", CERTIFICATES)


def unpickled(release, name):
    return pickle.loads(shared(f"released/{release}/{name}.pickle").read_bytes())


def program(release):
    """The public names with their arguments, radii of real files at p = 3, and result keys."""
    return json.loads(shared(f"released/{release}/program.json").read_text("utf-8"))


def tsplib(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"), metric="euclidean")


def test_no_file_goes_untested():
    tested = {"47c380b/later.pickle", *(f"47c380b/{n}.checkpoint" for n in [*FINISHED, "tree"])}
    for release, names in CERTIFICATES.items():
        files = ["objects.pickle", "program.json", *(f"{name}.json.gz" for name in names)]
        tested |= {f"{release}/{name}" for name in files}
    found = (path for release in CERTIFICATES for path in shared(f"released/{release}").iterdir())
    assert {f"{path.parent.name}/{path.name}" for path in found} == tested


@pytest.mark.parametrize(
    ("release", "name"), [(release, n) for release, names in CERTIFICATES.items() for n in names]
)
def test_certificates_verify(release, name):
    _, graph, globe, *_ = unpickled(release, "objects")
    instances = released.drawn() | {
        "graph": graph,
        "globe": globe,
        "matrix": pcenter.read(shared("data/orlib/pmed7.txt")),
        "points": tsplib("rl1323"),
    }
    assert pcenter.verify(instances[name], shared(f"released/{release}/{name}.json.gz")).optimal


@pytest.mark.parametrize("name", FINISHED)
def test_finished_runs_resume(name, tmp_path):
    released.assert_resumes_as_finished(shared(f"released/47c380b/{name}.checkpoint"), tmp_path)


def test_an_unfinished_tree_is_finished_and_its_proof_verifies(tmp_path):
    stored, instance = shared("released/47c380b/tree.checkpoint"), tsplib("u1817")
    path = released.copied(stored, tmp_path)
    assert file.read(path)[1].count == 2
    resume = functools.partial(pcenter.solve, instance, 50, checkpoint=path, certificate=True)
    assert resume(time_limit=0).lower_bound == released.header(stored)["lower_bound"]
    released.copied(stored, tmp_path)
    proven = pcenter.verify(instance, resume().certificate)
    assert (proven.optimal, round(proven.radius, 2)) == (True, 184.91)


@each_release
def test_pickled_instances_and_results_agree_with_new_ones(release):
    table, _, _, result, sweep, fewest = unpickled(release, "objects")
    assert pcenter.verify(table, result.certificate).optimal
    assert [one.p for one in (result, *sweep, fewest)] == [4, 1, 2, 4]
    for one in (result, *sweep):
        assert pcenter.solve(table, one.p).radius == one.radius
    for one in (result, *sweep, fewest):
        assert pcenter.evaluate(table, one.centers).radius == one.to_dict()["radius"]
        assert one.to_frame()["distance"].max() == one.radius
    assert len(sweep.to_frame()) == 2


def test_pickled_alternatives_conditions_and_estimator():
    plans, capacitated, backed_up, estimator = unpickled("47c380b", "later")
    assert (len(plans.to_frame()) > 0, plans.to_dict()["essential"]) == (True, ["Store_11"])
    assert max(capacitated.to_dict()["loads"]) <= 60
    assert backed_up.backup_distances.max() == backed_up.radius
    for one in (*plans, capacitated, backed_up):
        assert len(one.to_geodataframe()) == 205
        assert one._repr_html_()
    assert estimator.predict([[2], [7]]).tolist() == [0, 1]


@each_release
def test_names_arguments_and_flags_remain(release):
    (commands,) = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    public = argparse.Namespace(
        KCenter=KCenter, **{n: getattr(pcenter, n) for n in pcenter.__all__}
    )
    for name, arguments in program(release)[0].items():
        if name.startswith("pcenter "):
            actions = commands.choices[name.removeprefix("pcenter ")]._actions
            present = [flag for action in actions for flag in action.option_strings]
            # The flags were taken from the help, and that of `verify` mentions one of `solve`.
            present += ["--certificate"] * (name == "pcenter verify")
        else:
            value = functools.reduce(getattr, name.split("."), public)
            present = list(inspect.signature(value).parameters) if arguments else []
        assert set(arguments) <= set(present), name


@each_release
def test_real_files_give_the_same_radius_and_as_many_warnings(release):
    for name, before in program(release)[1].items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance = pcenter.read(shared(f"data/real/{name}"))
        assert [pcenter.solve(instance, 3).radius, len(caught)] == before, name


@each_release
def test_result_files_keep_their_keys(release, tmp_path):
    keys, data = program(release)[2], str(shared("data/real/sf_tracts.csv"))
    text = {}
    for kind in keys:
        path = tmp_path / f"result.{kind}"
        assert main(["solve", data, "-p", "3", "-q", "-o", str(path)]) == 0
        text[kind] = path.read_text("utf-8-sig")
    assert next(csv.reader(text["csv"].splitlines()))[: len(keys["csv"])] == keys["csv"]
    assert set(keys["json"]) <= json.loads(text["json"]).keys()
    features = [feature["properties"] for feature in json.loads(text["geojson"])["features"]]
    center = next(feature for feature in features if feature["role"] == "center")
    assert set(keys["geojson"]) <= center.keys()
