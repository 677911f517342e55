"""Checkpoints of format 1. Never write these files again."""

import gzip
from pathlib import Path

import pytest

import pcenter
from tests.long_runs import cases
from tests.long_runs.cases import trees
from tests.stored.samples import CERTIFIED, UNCERTIFIED, P, instances

STORED = Path(__file__).with_name("checkpoint-1")
INSTANCES = instances()
FINISHED = {
    **{name: (instance, {}) for name, instance in INSTANCES.items()},
    **{name: (INSTANCES["manhattan"], given) for name, given in CERTIFIED.items()},
    "capacity": (INSTANCES["manhattan"], UNCERTIFIED["capacity"]),
}


def unpacked(name, folder):
    path = folder / name
    path.write_bytes(gzip.decompress((STORED / f"{name}.gz").read_bytes()))
    assert path.read_bytes().startswith(b"pcenter-checkpoint 1\n")
    return path


@pytest.mark.parametrize("name", FINISHED)
def test_a_finished_run_knows_its_question_and_keeps_its_proof(name, tmp_path):
    instance, given = FINISHED[name]
    given = {**given, "certificate": name != "capacity"}
    result = pcenter.solve(instance, P, checkpoint=unpacked(name, tmp_path), time_limit=0, **given)
    assert (result.status, result.radius) == ("optimal", pcenter.solve(instance, P, **given).radius)
    assert name == "capacity" or pcenter.verify(instance, result.certificate).optimal


@pytest.mark.parametrize("name", ["plain", "backup"])
def test_an_unfinished_tree_is_finished(name, tmp_path):
    D, given, path = cases.matrix(), cases.CONDITIONS[name], unpacked(f"tree-{name}", tmp_path)
    assert any(0 < (question.progress or 0) < 1 for question in trees(path))
    result = pcenter.solve(D, cases.P, checkpoint=path, certificate=True, **given)
    cases.assert_proven(result, D, pcenter.solve(D, cases.P, **given).radius)
