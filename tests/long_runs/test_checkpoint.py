"""Runs that are saved, killed and resumed."""

import math
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse

import pcenter
from pcenter import _native
from pcenter._model.conditions import RULES, Conditions
from pcenter._model.problem import Problem
from pcenter._runtime.run import Run
from pcenter._search.checkpoint import file
from tests.long_runs.cases import CONDITIONS, P, assert_proven, matrix, trees


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def copies(eager, monkeypatch, tmp_path):
    """Every file that is saved, as a kill just after it would have left it."""
    saved, write = [], file.write

    def write_and_copy(path, *content):
        write(path, *content)
        if not os.fspath(path).endswith("copy"):
            saved.append(shutil.copy(path, tmp_path / f"{len(saved)}.copy"))

    monkeypatch.setattr(file, "write", write_and_copy)
    return saved


def some(items, count):
    return items[:: max(1, len(items) // count)]


@pytest.mark.parametrize("name", CONDITIONS)
def test_a_run_goes_on_from_any_save(copies, path, name):
    D, given = matrix(), {"certificate": True, **CONDITIONS[name]}
    radius = pcenter.solve(D, P, **given).radius
    assert_proven(pcenter.solve(D, P, checkpoint=path, **given), D, radius)
    assert len(copies) > 5
    for copy in some(copies, 6):
        state, _ = file.read(copy)
        result = pcenter.solve(D, P, checkpoint=copy, seed=1, **given)
        assert_proven(result, D, radius)
        assert result.stats.history[-1].lower_bound >= state.lower_bound


def test_the_closed_part_of_a_tree_is_not_searched_again(copies, path):
    whole = pcenter.solve(matrix(), P, checkpoint=path, threads=1)
    late = [copy for copy in copies if trees(copy)][-1]
    closed = max(question.progress or 0 for question in trees(late))
    rest = pcenter.solve(matrix(), P, checkpoint=late, threads=1)
    assert (rest.status, rest.radius) == ("optimal", whole.radius)
    assert closed > 0.5
    assert rest.stats.counters["nodes"] < whole.stats.counters["nodes"] / 4


def test_a_save_keeps_the_subtrees_that_workers_hold(copies, path):
    D = matrix()
    with ThreadPoolExecutor(2) as pool:
        whole = pcenter.solve(D, P, checkpoint=path, executor=pool, certificate=True)
    assert whole.stats.counters["tasks"] > 3
    for copy in some([copy for copy in copies if trees(copy)], 6):
        assert_proven(pcenter.solve(D, P, checkpoint=copy, certificate=True), D, whole.radius)


KILLED = """
import sys, pcenter
from pcenter._runtime.run import RunTuning
from pcenter._search.checkpoint.checkpoint import SavingTuning
from tests.long_runs.cases import P, matrix
RunTuning.longest_slice, SavingTuning.least_seconds, SavingTuning.share = 1_000_000, 0, 0.9
pcenter.solve(matrix(size=110), P, checkpoint=sys.argv[1], certificate=True, threads=1)
"""


def test_a_process_that_is_killed(path):
    def has_tree():
        return any(question.progress for question in trees(path))

    with subprocess.Popen([sys.executable, "-c", KILLED, path]) as process:
        while not has_tree():
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    assert process.returncode < 0
    D = matrix(size=110)
    result = pcenter.solve(D, P, checkpoint=path, certificate=True)
    assert_proven(result, D, pcenter.solve(D, P).radius)


def test_a_time_limit_saves_and_a_finished_run_answers_at_once(path):
    D = matrix(size=300)
    first = pcenter.solve(D, 10, checkpoint=path, time_limit=0.3)
    again = pcenter.solve(D, 10, checkpoint=path, time_limit=0)
    assert (again.radius, again.lower_bound) == (first.radius, first.lower_bound)

    path.unlink()
    first = pcenter.solve(matrix(), P, checkpoint=path)
    again = pcenter.solve(matrix(), P, checkpoint=path, initial=[0, 1])
    assert (again.status, again.radius) == ("optimal", first.radius)
    assert "nodes" in first.stats.counters
    assert "nodes" not in again.stats.counters


@pytest.mark.parametrize("given", [{"capacity": 6}, {"tie_break": "mean"}, {"prover": "highs"}])
def test_other_conditions_keep_their_solution_and_bound(path, given):
    D = matrix(size=20)
    first = pcenter.solve(D, 4, checkpoint=path, **given)
    again = pcenter.solve(D, 4, checkpoint=path, time_limit=0, **given)
    assert (again.status, again.radius) == ("optimal", first.radius)


def test_an_infeasible_run_stays_so(path):
    for _ in range(2):
        with pytest.raises(pcenter.InfeasibleError):
            pcenter.solve([[1, np.inf], [np.inf, 1]], 1, checkpoint=path)


def instances():
    """Any two differ in some distance."""
    rng, Instance = np.random.default_rng(0), pcenter.Instance
    D, points = matrix(size=6), rng.random((6, 2))
    graph = scipy.sparse.csr_array(D * (rng.random((6, 6)) < 0.9))
    return [
        *map(Instance.from_matrix, (D, D.T, D + np.eye(6), graph, 2 * graph)),
        Instance.from_matrix(D, unreachable=D[0, 0]),
        *(Instance.from_points(points, metric=name) for name in ("euclidean", "manhattan")),
        Instance.from_points(points, points[::-1]),
        Instance.from_latlon(*points.T),
        *(Instance.from_graph(graph, directed=flag) for flag in (False, True)),
        Instance.from_graph(graph, directed=True, travel="from_site"),
        Instance.from_graph(graph, directed=True, sites=[0, 1, 2]),
    ]


def test_other_data_is_refused(path):
    for saved in (every := instances()):
        pcenter.solve(saved, 2, checkpoint=path)
        before = path.read_bytes()
        for other in every:
            if other is not saved:
                with pytest.raises(pcenter.InputError, match="belongs to other data"):
                    pcenter.solve(other, 2, checkpoint=path)
        assert path.read_bytes() == before
        path.unlink()


def test_the_same_numbers_in_another_type_are_the_same_data(path):
    first = pcenter.solve(matrix(size=9), 2, checkpoint=path)
    same = np.asfortranarray(matrix(size=9), np.float32)
    assert pcenter.solve(same, 2, checkpoint=path, time_limit=0).lower_bound == first.radius


@pytest.mark.parametrize(
    ("saved", "key", "value"),
    [
        ({}, "p", 4),
        ({}, "fixed", [1]),
        ({}, "forbidden", [1]),
        ({}, "weights", np.arange(9)),
        ({}, "outliers", 1),
        ({"outliers": 1}, "demand", np.arange(9)),
        ({}, "backup", 1),
        ({"backup": 1}, "exempt_centers", True),
        ({"quotas": [([1, 2], 1)]}, "quotas", [([1, 2], 2)]),
        ({}, "capacity", 5),
    ],
)
def test_another_question_is_refused(path, saved, key, value):
    given = {"instance": matrix(size=9) * (1 - np.eye(9)), "p": 3, "checkpoint": path, **saved}
    pcenter.solve(**given)
    with pytest.raises(pcenter.InputError, match=f"another question: its {key} differs"):
        pcenter.solve(**{**given, key: value})
    path.unlink()
    pcenter.solve(**{**given, key: value})
    with pytest.raises(pcenter.InputError, match=f"another question: its {key} differs"):
        pcenter.solve(**given)


def test_a_later_condition_counts_only_where_it_is_used(path, monkeypatch):
    def solve(budget):
        with monkeypatch.context() as patch:
            patch.setitem(RULES, "budget", RULES["weights"])
            patch.setattr(Conditions, "budget", budget, raising=False)
            return pcenter.solve(matrix(size=9), 2, checkpoint=path)

    pcenter.solve(matrix(size=9), 2, checkpoint=path)
    assert solve(None).stats.counters.get("rounds", 0) == 0
    with pytest.raises(pcenter.InputError, match="its budget differs"):
        solve(5.0)
    path.unlink()
    solve(5.0)
    with pytest.raises(pcenter.InputError, match="its budget differs"):
        pcenter.solve(matrix(size=9), 2, checkpoint=path)


@pytest.mark.parametrize("certify", [False, True])
def test_a_certificate_is_asked_for_in_every_run_or_in_none(path, certify):
    pcenter.solve(matrix(size=9), 2, checkpoint=path, certificate=certify)
    with pytest.raises(pcenter.InputError, match=r"saved with(out)? a certificate"):
        pcenter.solve(matrix(size=9), 2, checkpoint=path, certificate=not certify)


def test_damage_is_refused_wherever_it_is(copies, path):
    pcenter.solve(matrix(), P, checkpoint=path, certificate=True)
    whole = [copy for copy in copies if trees(copy)][-1].read_bytes()
    rng = np.random.default_rng(0)
    for at in [*range(1, 30), *rng.integers(1, len(whole), 100), len(whole) - 1]:
        flipped = bytes([whole[at] ^ 1 << rng.integers(8)])
        for damaged in (whole[:at], whole[:at] + flipped + whole[at + 1 :], whole + whole[:at]):
            path.write_bytes(damaged)
            with pytest.raises(pcenter.InputError, match=r"damaged|not a pcenter|format version"):
                pcenter.solve(matrix(), P, checkpoint=path, certificate=True)
            assert path.read_bytes() == damaged


def test_bad_paths_are_refused_before_the_search(path, tmp_path):
    path.write_text("my,data\n")
    for bad, message in (
        (path, "not a pcenter checkpoint"),
        (tmp_path, "not a regular file"),
        (tmp_path / "missing" / "run", "cannot write"),
        (True, "must be the name of a file"),
    ):
        with pytest.raises(pcenter.InputError, match=message):
            pcenter.solve(matrix(size=300), 10, checkpoint=bad)
    assert path.read_text() == "my,data\n"
    with pytest.raises(pcenter.InputError, match='checkpoint is not supported with method="dir'):
        pcenter.solve(matrix(), P, checkpoint=path, method="direct")


def test_a_save_that_fails_leaves_the_last_one_and_the_run_goes_on(eager, path, monkeypatch):
    pcenter.solve(matrix(), P, checkpoint=path, gap=0.5)
    before = path.read_bytes()

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(pcenter.PCenterWarning, match="No space left.*the run goes on") as warned:
        assert pcenter.solve(matrix(), P, checkpoint=path).status == "optimal"
    assert len(warned) == 1
    assert (path.read_bytes(), os.listdir(path.parent)) == (before, [path.name])


def test_short_runs_keep_both_their_trees(path):
    """Neither is near its end, and a new run has done too little work to choose either."""
    points = pcenter.Instance.from_points(np.random.default_rng(0).random((2500, 2)))
    best = pcenter.solve(points, 100, gap=0.045, threads=1, checkpoint=path)
    run = Run(None, 1)
    problem = Problem(points, 100, run.control)
    state, _ = file.read(path)
    clients = np.arange(2500)
    master = _native.Master(problem.native, 100, state.centers, clients, 0, run.control)
    radii = [math.nextafter(best.radius, 0), (best.radius + best.lower_bound) / 2]
    questions = [master.ask(radius, False) for radius in radii]
    for question in questions:
        question.prove(2 * 10**8, run.control)
    file.write(path, replace(state, witnesses=clients), [one.save for one in questions])
    for limit in (0, 0.5):
        result = pcenter.solve(points, 100, time_limit=limit, checkpoint=path)
        is_open = [result.lower_bound <= radius < result.radius for radius in radii]
        kept = [question.radius for question in trees(path)]
        assert [radius in kept for radius in radii] == is_open
