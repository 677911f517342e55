"""Certificates with outliers: true ones are accepted, and tampered ones rejected."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError
from pcenter._engine import Outcome
from pcenter._variants.outliers.subproblem import PartialSubproblem
from tests.certificate.fuzzer import Fuzzer
from tests.engine.test_provers import random_covers
from tests.planning.reference import best, random_case

STORED = Path(__file__).parent / "version-2-outliers.json"
# Five places on a ring, each covered by two sites. The last has two clients, and one is far off.
RING = np.vstack([(2.0 - np.eye(5) - np.roll(np.eye(5), 1, axis=1))[[0, 1, 2, 3, 4, 4]], [9] * 5])


def by_tree():
    return json.loads(STORED.read_text("utf-8"))


def by_prices():
    document = by_tree()
    document["sites"] = []
    document["parts"][0].update(steps=[], rate=2, prices=[1] * 5)
    return document


def part(**fields):
    return lambda document: document["parts"][0].update(fields)


def step(number, *replacement):
    return lambda document: document["parts"][0]["steps"].__setitem__(number, list(replacement))


@pytest.mark.parametrize("certificate", [STORED, by_prices()], ids=["tree", "prices"])
def test_a_version_2_file_still_verifies(certificate):
    """One center covers two places, and only two more may be left out. The file is written by hand
    to use every new field and step, and is never to be changed."""
    proven = pcenter.verify(RING, certificate)
    assert (proven.p, proven.radius, proven.optimal, proven.outliers) == (1, 2.0, True, 0.55)
    assert proven.demand == [0.1, 0.1, 0.1, 0.1, 0.05, 0.05, 0.3]
    assert proven.to_dict()["outliers"] == 0.55


EITHER = [
    (lambda d: d.update(outliers=0.6), "radius is 1.0"),
    (lambda d: d.update(outliers=0.6, radius=1.0), "penalty|not too much"),
    (lambda d: d.update(outliers=0), "radius is 9.0"),
    (lambda d: d.update(outliers=-1), "not negative"),
    (lambda d: d.update(version=1), "radius is 9.0|version 2|wrong number"),
    (lambda d: d.update(demand=None), "radius is 9.0"),
    (lambda d: d.update(demand=[1]), "one number for each client"),
    (lambda d: d["demand"].__setitem__(0, math.inf), "finite"),
    (lambda d: d["demand"].__setitem__(0, 0.01), "penalty|do not exceed"),
    (lambda d: d.update(backup=[1] * 7), "together with backup"),
    (lambda d: d.update(p=2), "may open"),
    (lambda d: d.update(lower_bound=2.5), "do not exceed|not lost"),
    (lambda d: d.update(fixed=[0], p=2), "fixed site serves"),
    (lambda d: d.update(parts=d["parts"] * 2), "exactly one part"),
    (lambda d: d.update(parts=[]), "exactly one part"),
    (part(needs=3), "do not exceed|not lost"),
    (part(stranded=[]), "penalty|not too much"),
    (part(stranded=[6, 6]), "distinct"),
    (part(stranded=[6, 0]), "both stranded and in a row"),
    (part(clients=[0, 1, 2, 3, 4], sizes=[1] * 5, stranded=[5, 6]), "called stranded"),
    (part(clients=[0, 1, 2, 3, 4, 4]), "distinct"),
    (part(clients=[0, 1, 2, 5, 4, 3]), "penalty|exceed|not lost"),
    (part(sizes=[1, 1, 1, 1, 1]), "sum to the number"),
    (part(sizes=[0, 2, 1, 1, 2]), "positive"),
    (part(rate=2**32), "between 0 and"),
    (lambda d: d["parts"][0].pop("rate"), "missing"),
]
PRICES = [
    (part(prices=[2, 1, 1, 1, 1]), "exceeds its penalty"),
    (part(prices=[0, 1, 1, 1, 1]), "do not exceed"),
    (part(prices=[1] * 4), "one number for each row"),
    (part(prices=None), "no kept site"),
    (part(rate=1), "exceeds its penalty"),
    (part(rate=3), "do not exceed"),
    (part(steps=[["lost", [0]]]), "without steps"),
]
TREE = [
    (step(5, "lost", [1, 2]), "not too much"),
    (step(5, "lost", [1, 2, 2]), "not too much"),
    (step(5, "lost", [0, 1, 2]), "not lost"),
    (step(5, "lost", [1, 2, 3, 5]), "not lost"),
    (step(5, "lost", []), "names no row"),
    (step(4, "fix", [8], [1]), "not lost"),
    (step(7, "close", [5], [2**26]), "do not exceed"),
    (part(rate=2**26), "not lost"),
    (lambda d: d["sites"].pop(), "no kept site"),
    (lambda d: d["parts"][0]["steps"].pop(), "a branch is missing"),
]


@pytest.mark.parametrize(
    ("kind", "tamper", "reason"),
    [(by_tree, *case) for case in EITHER + TREE] + [(by_prices, *case) for case in EITHER + PRICES],
)
def test_tampering_is_rejected(kind, tamper, reason):
    document = kind()
    tamper(document)
    with pytest.raises(CertificateError, match=reason):
        pcenter.verify(RING, document)


def test_prices_may_rest_on_kept_sites():
    """The first site has a twin, and the two together seem to cover all the demand."""
    D = 2.0 - np.eye(3)[:, [0, 1, 2, 0]]
    document = by_prices()
    document.update(shape=[3, 4], p=2, demand=[4, 1, 1], outliers=0.5, centers=[0, 1])
    part(clients=[0, 1, 2], needs=3, sizes=[1] * 3, stranded=[], rate=0, prices=[4, 1, 1])(document)
    assert pcenter.verify(D, {**document, "sites": [0, 1, 2]}).optimal
    for sites, reason in (([], "do not exceed"), ([0, 1, 3], "do not exceed"), ([0, 1], "no kept")):
        with pytest.raises(CertificateError, match=reason):
            pcenter.verify(D, {**document, "sites": sites})


def test_a_proof_that_every_client_needs_covering_says_nothing_of_outliers():
    D = np.random.default_rng(0).random((20, 8))
    document = pcenter.solve(D, 3, outliers=2, certificate=True).certificate.to_dict()
    plain = pcenter.solve(D, 3, certificate=True).certificate.to_dict()
    document.update({name: plain[name] for name in ("lower_bound", "sites", "parts")})
    with pytest.raises(CertificateError, match="missing"):
        pcenter.verify(D, document)


def test_verify_states_the_conditions():
    for seed in range(200):
        D, p, given = random_case(seed, outliers=True)
        if given.get("outliers") and (radius := best(D, p, **given)[0]) < math.inf:
            proven = pcenter.verify(D, pcenter.solve(D, p, certificate=True, **given).certificate)
            assert (proven.radius, proven.lower_bound) == (radius, radius)
            assert proven.outliers == given["outliers"]
            assert proven.demand == (list(given["demand"]) if "demand" in given else None)


def test_demand_without_outliers_stays_version_1():
    result = pcenter.solve(RING, 2, demand=range(7), certificate=True)
    assert result.certificate.to_dict()["version"] == 1
    proven = pcenter.verify(RING, result.certificate)
    assert (proven.demand, proven.outliers) == (None, 0)


def test_a_proof_with_cuts_and_branches():
    rng, kinds = np.random.default_rng(0), set()
    D = np.where(random_covers(rng, 130, 40), rng.random((130, 40)), 2)
    for result in pcenter.sweep(D, range(8, 15), outliers=25, certificate=True, threads=1):
        assert pcenter.verify(D, result.certificate).optimal
        kinds |= {step[0] for step in result.certificate.to_dict()["parts"][0]["steps"]}
    assert {"cut", "fix", "pair", "close"} <= kinds


def test_a_run_that_ends_at_a_gap_certifies_its_bound():
    instance = pcenter.Instance.from_points(np.random.default_rng(0).random((2000, 2)))
    result = pcenter.solve(instance, 8, outliers=100, gap=0.1, certificate=True, threads=1)
    proven = pcenter.verify(instance, result.certificate)
    assert (proven.lower_bound, proven.radius) == (result.lower_bound, result.radius)
    assert 0.9 * proven.radius <= proven.lower_bound < proven.radius


@pytest.mark.parametrize("has_lp", [True, False], ids=["prices", "tree"])
def test_no_mutation_crashes_the_checker_or_proves_a_falsehood(monkeypatch, fuzz_scale, has_lp):
    if not has_lp:
        monkeypatch.setattr(PartialSubproblem, "bound", lambda self, work: Outcome.OPEN)
    rng = np.random.default_rng(4)
    fuzzer = Fuzzer(rng, altered_cells=0.01)
    for _ in range(15 * fuzz_scale):
        D, p = rng.integers(1, 12, (16, 7)).astype(float), int(rng.integers(1, 4))
        given = {"demand": rng.integers(1, 5, 16) / 10, "outliers": rng.integers(1, 9) / 10}
        result = pcenter.solve(D, p, certificate=True, **given)
        for other, proven in fuzzer.accepted_mutants(D, result.certificate):
            demand = None if proven.demand is None else np.array(proven.demand)
            claimed = {"fixed": proven.fixed, "forbidden": proven.forbidden, "demand": demand}
            with np.errstate(over="ignore"):
                least = best(other, proven.p, outliers=proven.outliers, **claimed)[0]
            assert proven.lower_bound <= least <= proven.radius
    assert fuzzer.accepted > 30
    assert fuzzer.rejected > 500
