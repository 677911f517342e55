"""VeriPB accepts true certificates and rejects false ones, and the model says what it should."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError, InfeasibleError, InputError, Instance
from pcenter._certificate.format.parse import parse
from pcenter._engine import Outcome
from pcenter._variants.outliers.subproblem import PartialSubproblem
from tests.certificate import test_outliers
from tests.certificate.veripb import accepts
from tests.cli.conftest import folder, run  # noqa: F401
from tests.engine.test_provers import random_covers
from tests.planning import reference

RING = 2.0 - np.eye(5) - np.roll(np.eye(5), 1, axis=1)
STEPS = {"cut", "lowering cut", "fix", "close", "empty", "pair", "site"}


def stored(name):
    return json.loads(Path(__file__).with_name(f"version-{name}.json").read_text("utf-8"))


def with_backup():
    D = np.full((6, 7), 2.0)
    D[:5, :5] -= sum(np.roll(np.eye(5), shift, axis=1) for shift in range(3))
    D[5, 5] = 0
    return Instance.from_matrix(D, clients=[*"abcde", 5]), stored("2-backup")


def with_twin_sites():
    """The prices suffice only once the twin is dropped."""
    document = test_outliers.by_prices()
    document.update(shape=[3, 4], p=2, demand=[4, 1, 1], outliers=0.5, centers=[0, 1])
    document["parts"][0].update(clients=[0, 1, 2], needs=3, sizes=[1] * 3, stranded=[])
    document["parts"][0].update(rate=0, prices=[4, 1, 1])
    return 2.0 - np.eye(3)[:, [0, 1, 2, 0]], {**document, "sites": [0, 1, 2]}


def with_a_forbidden_site_kept():
    document = {**stored("2-outliers"), "shape": [7, 6], "forbidden": [5], "sites": [*range(6)]}
    document["parts"][0]["steps"][1][2] = [8]
    return np.column_stack([test_outliers.RING, np.zeros(7)]), document


BY_HAND = {
    "plain": lambda: (RING, stored("1")),
    "backup": with_backup,
    "tree": lambda: (test_outliers.RING, stored("2-outliers")),
    "prices": lambda: (test_outliers.RING, test_outliers.by_prices()),
    "twins": with_twin_sites,
    "forbidden": with_a_forbidden_site_kept,
}


def features(document):
    found = {name for name in ("fixed", "forbidden", "weights") if document[name]}
    found |= {name for name in ("backup", "exempt_centers", "quotas") if document.get(name)}
    found.add(["no part", "one part", "parts"][min(len(document["parts"]), 2)])
    for part in document["parts"]:
        found |= {name for name in ("prices", "stranded") if part.get(name)}
        found |= {"groups"} if max(part.get("sizes") or [1]) > 1 else set()
        for kind, *lists in part["steps"]:
            found.add("lowering cut" if kind == "cut" and any(lists[1:]) else kind)
    return found


@pytest.fixture
def confirm(tmp_path):
    """Both checkers must accept. Returns what the certificate uses."""

    def confirm(instance, certificate):
        pcenter.verify(instance, certificate)
        certificate.write_veripb(instance, tmp_path / "a")
        assert accepts(tmp_path / "a")
        return features(certificate.to_dict())

    return confirm


def test_every_kind_of_step_is_accepted(confirm):
    used = set()
    for case in BY_HAND.values():
        instance, document = case()
        used |= confirm(instance, parse(document))
    assert used >= STEPS | {"lost", "prices", "groups", "stranded", "parts"}


@pytest.mark.parametrize(
    ("given", "p"),
    [({}, range(17, 23)), ({"backup": 1}, range(12, 16)), ({"outliers": 25}, range(8, 15))],
    ids=["plain", "backup", "outliers"],
)
def test_the_provers_trees_are_accepted(confirm, given, p):
    rng = np.random.default_rng(0)
    D = np.where(random_covers(rng, 130, 40) | ("backup" in given), rng.random((130, 40)), 2)
    D = np.column_stack([D, 1.01 * D[:, :9], 1.02 * D[:, :9]])
    results = pcenter.sweep(D, p, certificate=True, threads=1, **given)
    used = set().union(*(confirm(D, result.certificate) for result in results))
    assert used >= {"cut", "fix", "pair", "close"}


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("plain", {"close"}),
        ("multicover", {"backup", "exempt_centers", "quotas"}),
        ("prices", {"prices", "groups", "stranded"}),
        ("tree", {"close", "groups", "stranded"}),
    ],
)
def test_random_conditions_are_accepted(confirm, monkeypatch, fuzz_scale, kind, expected):
    if kind == "tree":
        monkeypatch.setattr(PartialSubproblem, "bound", lambda self, work: Outcome.OPEN)
    if kind == "multicover":
        pytest.importorskip("scipy")
        from tests.planning import test_multicover
    used = set()
    for seed in range(40 * fuzz_scale):
        if kind == "multicover":
            D, p, given = test_multicover.random_case(seed)
        else:
            D, p, given = reference.random_case(seed, kind != "plain", 30, 12)
        with contextlib.suppress(InfeasibleError):
            used |= confirm(
                D, pcenter.solve(D, p, certificate=True, threads=1, **given).certificate
            )
    assert used >= expected | {"fixed", "forbidden", "weights"}


@pytest.mark.parametrize("given", [{}, {"outliers": 1}, {"backup": 1, "exempt_centers": True}])
def test_a_bound_of_zero_is_accepted(confirm, given):
    D = 1 - np.eye(3)
    assert "no part" in confirm(D, pcenter.solve(D, 3, certificate=True, **given).certificate)


def set_dual(part, step, value):
    return lambda document: document["parts"][part]["steps"][step][2].__setitem__(0, value)


@pytest.mark.parametrize(
    ("name", "tamper"),
    [
        ("plain", set_dual(0, 2, 699050)),
        ("backup", set_dual(0, 1, 0)),
        ("backup", set_dual(2, 0, 0)),
        ("tree", set_dual(0, 7, 0)),
        ("tree", test_outliers.step(5, "lost", [1, 2])),
        ("prices", test_outliers.part(prices=[0, 1, 1, 1, 1])),
        ("plain", test_outliers.step(6, "empty", [2])),
        ("plain", lambda document: document.update(p=3)),
        ("plain", lambda document: document.update(lower_bound=2.5)),
    ],
)
def test_a_false_proof_is_translated_and_rejected(tmp_path, name, tamper):
    instance, document = BY_HAND[name]()
    tamper(document)
    with pytest.raises(CertificateError):
        pcenter.verify(instance, document)
    parse(document).write_veripb(instance, tmp_path / "a")
    assert not accepts(tmp_path / "a")


def test_the_least_dual_that_closes_a_node_is_enough(confirm):
    """Three times 699051 just exceeds the budget of two sites."""
    document = stored("1")
    set_dual(0, 2, 699051)(document)
    confirm(RING, parse(document))


def model(tmp_path, instance, document):
    parse(document).write_veripb(instance, tmp_path / "a")
    lines = (tmp_path / "a.opb").read_text("ascii").splitlines()
    return [line for line in lines if not line.startswith("*")]


def test_the_model_has_every_usable_site_whether_kept_or_not(tmp_path):
    D = np.column_stack([RING, [1.5, 1.5, 9, 9, 9], [0] * 5, [9] * 5])
    document = {**stored("1"), "shape": [5, 8], "p": 3, "fixed": [7], "forbidden": [6]}
    assert model(tmp_path, D, {**document, "weights": [1, 1.5, 1, 1, 1]}) == [
        "@budget -1 x0 -1 x1 -1 x2 -1 x3 -1 x4 -1 x5 >= -2 ;",
        "@client0 1 x0 1 x1 1 x5 >= 1 ;",
        "@client1 1 x1 1 x2 >= 1 ;",
        "@client2 1 x2 1 x3 >= 1 ;",
        "@client3 1 x3 1 x4 >= 1 ;",
        "@client4 1 x0 1 x4 >= 1 ;",
    ]


def test_the_model_of_backup_and_of_outliers(tmp_path):
    assert model(tmp_path, *with_backup())[-3:] == [
        "@client4 1 x0 1 x1 1 x4 >= 2 ;",
        "@client5 2 x5 >= 2 ;",
        "@quota0 1 x6 >= 1 ;",
    ]
    assert model(tmp_path, *BY_HAND["tree"]())[-4:] == [
        "@client4 1 x0 1 x4 1 out4 >= 1 ;",
        "@client5 1 x0 1 x4 1 out5 >= 1 ;",
        "@client6 1 out6 >= 1 ;",
        "@outliers -2 out0 -2 out1 -2 out2 -2 out3 -1 out4 -1 out5 -6 out6 >= -11 ;",
    ]


def test_a_failure_leaves_both_files_as_they_were(tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "a.opb").write_text("earlier")
    document = stored("1")
    document["parts"][0]["steps"].pop()
    with pytest.raises(CertificateError, match="a branch is missing"):
        parse(document).write_veripb(RING, out / "a")
    with pytest.raises(CertificateError, match="5 clients"):
        parse(stored("1")).write_veripb(RING[:4], out / "a")
    for stem in (out / "absent/a", f"{out}/", None):
        with pytest.raises(InputError, match="cannot write"):
            parse(stored("1")).write_veripb(RING, stem)
    assert {path.name: path.read_text() for path in out.iterdir()} == {"a.opb": "earlier"}


def test_the_command_verifies_first(run):  # noqa: F811
    run("solve times.csv -p 2 --certificate proof.pbp")
    Path("other.csv").write_text(Path("times.csv").read_text().replace("d,8,", "d,1,"))
    run("verify other.csv proof.pbp --veripb a").refused("rejected:", code=1)
    run("verify times.csv proof.pbp --weights people.csv --veripb a").refused("weighs", code=1)
    run("verify times.csv proof.pbp --veripb proof").refused("would overwrite an input")
    run("verify times.csv proof.pbp --veripb absent/a").refused("no folder")
    assert not list(Path().glob("*.opb"))
    outcome = run("verify times.csv proof.pbp --veripb a.1 --json")
    assert outcome.json["optimal"]
    assert outcome.err.splitlines()[-2:] == ["Wrote a.1.opb", "Wrote a.1.pbp"]
    assert accepts("a.1")
