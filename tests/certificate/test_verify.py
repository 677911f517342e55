"""The checker accepts true proofs, and gives a reason for each false one."""

import ast
import copy
import gzip
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError
from tests.brute import least_radius, random_matrix
from tests.certificate.fuzzer import Fuzzer
from tests.engine.test_provers import random_covers

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def solved():
    """A matrix, and the document of a proof with cuts and branches."""
    rng = np.random.default_rng(0)
    covers = random_covers(rng, 130, 40)
    D = 2.0 - covers
    p = next(p for p in range(40, 0, -1) if pcenter.solve(2.0 - covers, p).radius > 1)
    document = pcenter.solve(D, p, certificate=True, threads=1).certificate.to_dict()
    assert {"cut", "fix", "pair", "close"} <= {step[0] for step in steps(document)}
    assert pcenter.verify(D, document).optimal
    return D, document


def steps(document):
    return max(document["parts"], key=lambda part: len(part["steps"]))["steps"]


def first(document, kind):
    return next(step for step in steps(document) if step[0] == kind)


def alter_a_dual(document):
    duals = first(document, "close")[2]
    duals[duals.index(max(duals))] = 0


def drop_a_site(document):
    del document["sites"][0]


def drop_the_last_branch(document):
    del steps(document)[-1]


def count_a_part_twice(document):
    document["parts"] *= 2
    document["p"] += 1


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (alter_a_dual, "do not exceed"),
        (drop_the_last_branch, "a branch is missing"),
        (lambda d: steps(d).remove(first(d, "pair")), "step"),
        (lambda d: steps(d).append(steps(d)[-1]), "after the last branch"),
        (drop_a_site, "no kept site covers"),
        (count_a_part_twice, "in two parts"),
        (lambda d: d.update(radius=d["radius"] - 1e-9), "radius is"),
        (lambda d: d.update(lower_bound=d["lower_bound"] + 0.5), "no kept site|do not exceed"),
        (lambda d: d.update(p=d["p"] + 1), "may open"),
        (lambda d: d.update(p=d["p"] - 1), "opens"),
        (lambda d: d.update(parts=[]), "need for 0 sites"),
        (lambda d: d["parts"][-1].update(needs=d["parts"][-1]["needs"] + 1), "part"),
        (lambda d: d.update(forbidden=d["centers"][:1]), "forbidden"),
        (lambda d: first(d, "close")[2].__setitem__(0, -5), "between 0 and"),
        (lambda d: first(d, "close")[2].__setitem__(0, 2**64), "between 0 and"),
        (lambda d: first(d, "close")[2].__setitem__(0, 0.5), "integers"),
        (lambda d: first(d, "close")[1].__setitem__(0, 10**6), "does not exist"),
        (lambda d: steps(d).insert(0, ["empty", [0]]), "empty that is not"),
        (lambda d: d.update(lower_bound=float("nan")), "finite"),
        (lambda d: d.update(version=3), "upgrade"),
        (lambda d: d.update(version=0), "version must lie between"),
        (lambda d: d.update(p=-(10**5000)), "p must be at least 1"),
        (lambda d: d["parts"][0].update(needs=-(10**5000)), "needs must lie between"),
        (lambda d: d.update(shape=[3, 3], centers=[0], sites=[], parts=[]), "3 clients"),
        (lambda d: d.pop("centers"), "missing"),
    ],
)
def test_tampering_is_rejected(solved, tamper, reason):
    D, document = solved[0], copy.deepcopy(solved[1])
    tamper(document)
    with pytest.raises(CertificateError, match=reason):
        pcenter.verify(D, document)


def test_data_under_which_the_claim_is_false(solved):
    D, document = solved[0].copy(), solved[1]
    D[:, next(site for site in range(40) if site not in document["centers"])] = 0
    with pytest.raises(CertificateError, match=r"no kept site|do not exceed"):
        pcenter.verify(D, document)


@pytest.mark.parametrize("name", ["proof.json.gz", "proof.json"])
def test_files_round_trip_and_a_truncated_one_is_rejected(tmp_path, name):
    D = np.random.default_rng(0).random((40, 20))
    result = pickle.loads(pickle.dumps(pcenter.solve(D, 4, certificate=True)))
    path = tmp_path / name
    result.certificate.write(path)
    assert [file.name for file in tmp_path.iterdir()] == [name]
    assert pcenter.verify(D, path).lower_bound == result.radius
    whole = path.read_bytes()
    for length in (0, 1, 20, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(CertificateError, match="truncated"):
            pcenter.verify(D, path)


@pytest.mark.parametrize("content", [gzip.compress(b" " * 10**8), b"[" * 10**5, b"[]"], ids=len)
def test_files_that_are_no_certificate(tmp_path, content):
    (tmp_path / "proof").write_bytes(content)
    with pytest.raises(CertificateError):
        pcenter.verify([[1]], tmp_path / "proof")


def test_a_version_1_file_still_verifies():
    """Five clients on a ring, each covered by two sites: two centers are too few. Written by hand
    to use every kind of step, and never to be changed."""
    ring = 2.0 - np.eye(5) - np.roll(np.eye(5), 1, axis=1)
    proven = pcenter.verify(ring, HERE / "version-1.json")
    assert (proven.p, proven.radius, proven.optimal, proven.centers) == (2, 2.0, True, [0, 2])


def test_conditions_are_certified():
    rng = np.random.default_rng(2)
    for _ in range(300):
        D = np.minimum(random_matrix(rng, 40, 9), 1e9)
        order = rng.permutation(D.shape[1])
        p, weights = int(rng.integers(1, 5)), rng.integers(0, 4, len(D)) / 3
        fixed = sorted(order[: rng.integers(min(p, len(order)) + 1)].tolist())
        forbidden = sorted(order[max(len(fixed), 1) :][: rng.integers(3)].tolist())
        conditions = {"fixed": fixed, "forbidden": forbidden, "weights": weights}
        result = pcenter.solve(D, p, certificate=True, **conditions)
        proven = pcenter.verify(D, result.certificate)
        assert (proven.optimal, proven.radius) == (True, result.radius)
        assert (proven.fixed, proven.forbidden, proven.weights) == (fixed, forbidden, list(weights))


def test_no_mutation_crashes_the_checker_or_proves_a_falsehood(fuzz_scale):
    rng = np.random.default_rng(3)
    fuzzer = Fuzzer(rng, altered_cells=0.004)
    for _ in range(30 * fuzz_scale):
        covers = random_covers(rng, 40, 11)
        D = np.where(covers, 1.0, 2.0) + rng.integers(0, 2, covers.shape) / 2
        result = pcenter.solve(D, int(rng.integers(2, 6)), certificate=True)
        for other, proven in fuzzer.accepted_mutants(D, result.certificate):
            if not proven.fixed and not proven.forbidden:
                assert proven.lower_bound <= least_radius(other, proven.p) <= proven.radius
    print(f"{fuzzer.accepted + fuzzer.rejected} inputs, {fuzzer.accepted} accepted")
    assert fuzzer.accepted > 50
    assert fuzzer.rejected > 1000


def test_the_checker_imports_no_solver_and_no_native_code():
    allowed = ("_base.errors", "_base.files", "_base.types", "_instance")
    package = Path(pcenter.__file__).parent
    for path in (package / "_certificate").rglob("*.py"):
        depth = len(path.relative_to(package).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                assert (node.module or node.names[0].name).startswith(allowed)
            elif isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                name = getattr(node, "module", node.names[0].name).partition(".")[0]
                assert name == "numpy" or name in sys.stdlib_module_names
            assert getattr(node, "attr", None) not in ("native", "_loaded", "load", "to_matrix")
