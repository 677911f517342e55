"""`solve` on matrices: against brute force, at the edges, and with bad arguments."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

import pcenter
from tests.brute import least_radius, random_matrix
from tests.plane import scattered


def check(result, D, p):
    """Everything that a result promises about itself."""
    D = np.asarray(D)
    assert len(result.centers) == min(p, D.shape[1])
    assert result.center_indices == sorted(set(result.center_indices))
    nearest = D[:, result.center_indices].min(axis=1)
    assert result.radius == nearest.max()
    assert (result.distances == nearest).all()
    assert result.critical_clients == np.flatnonzero(nearest == result.radius).tolist()
    if result.radius < np.inf:
        assert (D[np.arange(len(D)), result.assignment] == nearest).all()
    assert (result.status == "optimal") == (result.lower_bound == result.radius)


@pytest.mark.parametrize("seed", range(10))
def test_inputs_and_options_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    for _ in range(120):
        D = random_matrix(rng, most_clients=rng.choice([14, 120]), most_sites=12)
        if rng.random() < 0.3:
            D = D.astype(np.float32)
        if rng.random() < 0.3:
            D = np.asfortranarray(D)
        p = int(rng.integers(1, 7))
        options = {
            "threads": int(rng.integers(1, 4)),
            "seed": int(rng.integers(1000)),
            "gap": rng.choice([0, 0, 0.05, 0.5]),
            "prover": str(rng.choice(["auto", "native", "highs"])),
            "initial": rng.permutation(D.shape[1])[: rng.integers(p + 1)],
        }
        best = least_radius(D, p)
        if best == np.inf:
            with pytest.raises(pcenter.InfeasibleError):
                pcenter.solve(D, p, **options)
            continue
        result = pcenter.solve(D, p, **options)
        check(result, D, p)
        assert result.status in ("optimal", "gap_limit")
        assert result.gap <= options["gap"]
        for step in result.stats.history:
            assert step.lower_bound <= best <= step.radius
        if len(options["initial"]):
            assert result.radius <= D[:, options["initial"]].min(axis=1).max()


ULP = np.nextafter(1.0, 2) - 1
STEPS = np.array([[0, 3, 2, 5], [3, 0, 4, 1], [2, 4, 0, 6], [5, 1, 6, 0], [7, 7, 3, 4]])
EDGES = {
    "one cell": [[4.0]],
    "one client": [[5, 2, 7]],
    "one site": [[5], [2], [7]],
    "all equal": np.full((5, 4), 3.5),
    "all zero": np.zeros((4, 4)),
    "negative zero": -np.zeros((2, 2)),
    "duplicates": np.tile(STEPS, (2, 2)),
    "one ulp apart": 1 + STEPS * ULP,
    "subnormal": STEPS * 5e-324,
    "tiny": STEPS * 1e-300,
    "huge": STEPS * 1e300,
    "tiny and huge": 10.0 ** (85 * STEPS - 300),
    "largest float": np.where(STEPS > 2, np.finfo(float).max, STEPS),
    "int32 maximum": (2**31 - 1 - STEPS).astype(np.int32),
    "largest exact integers": 2**53 - STEPS,
    "unsigned": STEPS.astype(np.uint8),
    "half precision": STEPS.astype(np.float16),
    "big-endian": STEPS.astype(">f8"),
    "fortran": np.asfortranarray(STEPS, float),
    "strided": np.kron(STEPS, np.ones((2, 3)))[::2, ::3],
    "reversed": STEPS.astype(float)[::-1, ::-1],
    "read-only": np.broadcast_to(STEPS.astype(float), STEPS.shape),
    "no route": np.where(STEPS > 6, np.inf, STEPS),
}


@pytest.mark.parametrize("name", EDGES)
@pytest.mark.parametrize("p", [1, 2, 3, 4, 10**30])
def test_edge_cases(name, p):
    D = EDGES[name]
    before = np.array(D)
    result = pcenter.solve(D, p, certificate=True)
    check(result, D, p)
    assert (result.status, result.radius) == ("optimal", least_radius(D, p))
    assert np.isfinite(result.mean_distance)
    assert pcenter.verify(D, result.certificate).optimal
    assert (before == D).all()


def test_infeasible_names_the_stranded_clients():
    instance = pcenter.Instance.from_matrix([[1, 2], [None, None]], clients=["town", "island"])
    with pytest.raises(pcenter.InfeasibleError, match="island") as caught:
        pcenter.solve(instance, 2)
    assert pickle.loads(pickle.dumps(caught.value)).clients == ["island"]


def test_infeasible_for_want_of_centers():
    with pytest.raises(pcenter.InfeasibleError, match="p = 1") as caught:
        pcenter.solve([[1, None], [None, 1]], 1)
    assert caught.value.clients == []


def test_spare_centers_shorten_trips():
    """Site 0 alone reaches the radius, and only site 3 helps anyone further."""
    D = [[9, 20, 20, 20, 20], [8, 20, 20, 1, 20], [7, 20, 20, 20, 20]]
    assert pcenter.solve(D, 2).centers == [0, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(({"p": p}, "p must be an integer") for p in (0, -1, 2.5, True, "2")),
        ({"p": None}, "p is missing"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"gap": "5%"}, "gap"),
        ({"threads": 0}, "threads"),
        ({"seed": 1.5}, "seed"),
        ({"progress": "yes"}, "progress"),
        ({"initial": [7]}, "no site 7"),
        ({"initial": [0, 1, 2]}, "initial has 3 sites"),
        ({"method": "fast"}, "method must be one of"),
        ({"prover": "cplex"}, "prover must be one of"),
        ({"certificate": "proof.json"}, "certificate"),
        ({"certificate": True, "prover": "highs"}, "not supported"),
        ({"bounds": (1, 2)}, "bounds"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.solve(STEPS, **{"p": 2, **arguments})


def test_one_thread_repeats_exactly():
    D = scattered(500, seed=1).to_matrix()
    first, second = (pcenter.solve(D, 20, threads=1, seed=7) for _ in range(2))
    assert first.centers == second.centers
    assert first.stats.counters == second.stats.counters


def test_result_is_frozen_picklable_and_json_ready(capsys):
    result = pcenter.solve(STEPS, 2)
    assert capsys.readouterr() == ("", "")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.radius = 0
    fields = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(result)).to_dict() == fields
    assert (fields["status"], fields["radius"], fields["gap"]) == ("optimal", 3, 0)
    assert repr(result).startswith("Result(status='optimal', radius=3.0")
