"""What users stored with release 47c380b opens, whole. Never write these files again."""

import gzip
import json
import pickle
from pathlib import Path

import pytest

import pcenter
from pcenter.cluster import KCenter
from tests.stored import released
from tests.stored.samples import CERTIFIED, instances
from tests.stored.test_release import keeps

STORED = Path(__file__).with_name("release-47c380b")


@pytest.mark.parametrize("name", ["backup", "outliers", "weighted"])
def test_certificates_verify(name):
    assert pcenter.verify(released.drawn()[name], STORED / f"{name}.json.gz").optimal


@pytest.mark.parametrize("name", ["backup", "capacity", "outliers"])
def test_finished_runs_resume(name, tmp_path):
    released.assert_resumes_as_finished(STORED / f"{name}.checkpoint", tmp_path)


def shown(value):
    """What a user sees of an object, as JSON values."""
    if isinstance(value, pcenter.Instance):
        parts = value.clients, value.sites, value.to_matrix()
        return [repr(value), value.p, *(part.tolist() for part in parts)]
    if isinstance(value, pcenter.Interrupted):
        return shown(value.result)
    if isinstance(value, Exception):
        return [str(value), getattr(value, "clients", None)]
    if isinstance(value, KCenter):
        return [value.radius_, value.predict([[2], [7]]).tolist()]
    if hasattr(value, "to_dict"):
        return value.to_dict()
    names = (name for name in dir(value) if not name.startswith("_"))
    fields = {name: getattr(value, name) for name in names}
    return {name: repr(field) for name, field in fields.items() if not callable(field)}


@pytest.fixture(scope="module")
def objects():
    """Every kind of public object that pickles, by name, and what the release showed of it."""
    return pickle.loads(gzip.decompress((STORED / "objects.pickle.gz").read_bytes()))


def test_every_public_class_but_the_model_is_among_the_pickles(objects):
    names = {type(value).__name__ for value, _ in objects.values()}
    promised = """Alternatives Certificate CertificateError InfeasibleError InputError Instance
        Interrupted KCenter MinCentersResult PCenterError PCenterWarning Progress Proven Reduction
        Result Stats Status Sweep"""
    assert names == set(promised.split())


def test_pickled_objects_keep_every_value(objects):
    for name, (value, before) in objects.items():
        for copy in (value, pickle.loads(pickle.dumps(value))):
            assert keeps(json.loads(json.dumps(shown(copy))), json.loads(before)), name


def test_pickled_instances_are_solved_as_before(objects):
    for name, (result, _) in objects.items():
        if name.startswith("result of "):
            instance, _ = objects[name.removeprefix("result of ")]
            assert pcenter.solve(instance, result.p).radius == result.radius, name
            again = pcenter.evaluate(instance, result.centers)
            assert again.to_frame().equals(result.to_frame()), name


@pytest.mark.parametrize("name", ["plain", *CERTIFIED])
def test_pickled_certificates_prove_what_they_did(objects, name):
    proven = pcenter.verify(instances()["manhattan"], objects[f"certificate {name}"][0])
    assert proven == objects[f"proven {name}"][0]
