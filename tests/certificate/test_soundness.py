"""Whatever steps a file holds, the checker loses no plan. The solver's proofs try only a few."""

import itertools
import json
import re
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError, Instance
from pcenter._certificate import Step
from pcenter._certificate.check.coverage import Coverage
from pcenter._certificate.check.tree import SCALE, SITE_COST, Slack, Tree
from pcenter._certificate.data import data_of
from pcenter._certificate.format.parse import parse
from pcenter._certificate.veripb.model import Model
from tests.certificate.fuzzer import Fuzzer, mutate


def choices(width):
    return np.array(list(itertools.product([False, True], repeat=width)))


def satisfying(plans, rows):
    for entries, needs in rows:
        plans = plans[plans[:, entries].sum(axis=1) >= needs]
    return plans


def in_node(plans, tree):
    return satisfying(plans[~plans[:, ~tree.live].any(axis=1)], tree.rows)


@pytest.mark.parametrize("has_costs", [False, True])
def test_random_steps_keep_every_cover(has_costs, fuzz_scale):
    rng, width, closed, fixed = np.random.default_rng(1), 7, 0, 0
    for _ in range(300 * fuzz_scale):
        rows = [(rng.integers(width, size=n), 1 + n // 4) for n in rng.integers(1, 6, 5).tolist()]
        budget, slack, unit = int(rng.integers(3, 6)), None, SCALE
        costs, most = np.full(width, SCALE), budget * SCALE
        if has_costs:
            costs, unit = rng.integers(2 * SITE_COST, size=width), SITE_COST
            slack = Slack(costs, int(rng.integers(SITE_COST)), [], 0)
            most = budget * SITE_COST + slack.rate
        tree = Tree(rows, np.arange(width), budget, slack)
        plans = choices(width)[choices(width) @ costs <= most]
        covers, waiting = in_node(plans, tree), []
        for kind in rng.choice(["cut", "fix", "fix", "pair", "site", "close"], 10):
            names = rng.permutation(len(tree.rows))[: rng.integers(2, 6)]
            named = [tree.rows[name] for name in names]
            # The duals that come nearest to closing the node are those that could do harm.
            tries = rng.choice([0, 0, unit // 2, unit, unit, unit + 1, 2**32 - 1], (12, len(names)))
            gaps = np.array([tree.gap(named, one)[0] for one in tries])
            duals = tries[
                np.where(gaps < 0, np.inf, gaps).argmin() if kind == "fix" else gaps.argmin()
            ]
            if kind == "cut":
                tree.cut(Step(kind, names, None, rng.integers(width, size=rng.integers(4))), named)
            elif kind == "fix":
                fixed += bool(len(tree.fix(named, duals)) and len(covers))
            elif kind == "close":
                if tree.gap(named, duals)[0] < 0:
                    assert len(covers) == 0
                    closed += 1
                if waiting:
                    tree.close()
                    covers = waiting.pop()
            else:
                opens = covers[:, tree.branch(Step(kind, names), named)].any(axis=1)
                waiting.append(covers[~opens])
                covers = covers[opens]
            assert len(in_node(covers, tree)) == len(covers)
    assert min(closed, fixed) > 10


def test_kept_sites_that_pass_the_check_lose_no_optimum(fuzz_scale):
    rng, plans, dropped = np.random.default_rng(2), choices(8), 0
    for _ in range(2000 * fuzz_scale):
        kept, rows = rng.permutation(8)[: rng.integers(4, 8)], []
        coverage = Coverage(3, 8, kept)
        try:
            for members in rng.random((3, 8)) < 0.6:
                needs, sites = int(rng.integers(1, 4)), np.flatnonzero(members)
                heavy = sites[:1] if needs > 1 and rng.random() < 0.3 else sites[:0]
                coverage.append(members, needs, *([heavy[0], 2] if len(heavy) else []))
                rows.append((np.append(sites, heavy), needs))
            coverage.check()
        except CertificateError:
            continue
        among_kept = satisfying(choices(len(kept)), coverage.rows).sum(axis=1)
        assert among_kept.min(initial=9) == satisfying(plans, rows).sum(axis=1).min(initial=9)
        dropped += 1
    assert dropped > 100


def radius_of(D, plan, asked):
    """As the manual defines it, under the conditions of a `Proven`'s dictionary."""
    if any(len({*plan} & {*sites}) < least for sites, least in asked["quotas"]):
        return np.inf
    costs = []
    for client, row in enumerate(D):
        is_exempt = not asked["backup"] or (asked["exempt_centers"] and client in plan)
        trips = sorted(row[list(plan)].tolist()) + [np.inf] * 1001
        trip = trips[0 if is_exempt else asked["backup"][client]]
        costs.append(
            trip * asked["weights"][client] if asked["weights"] and trip < np.inf else trip
        )
    if not asked["outliers"]:
        return max(costs)
    demand = [Fraction(str(amount)) for amount in asked["demand"] or [1] * len(D)]
    return min(
        radius
        for radius in [0, *costs]
        if sum(itertools.compress(demand, np.array(costs) > radius))
        <= Fraction(str(asked["outliers"]))
    )


def plans_of(D, asked):
    usable = [j for j in range(D.shape[1]) if j not in asked["fixed"] + asked["forbidden"]]
    for count in range(min(asked["p"] - len(asked["fixed"]), len(usable)) + 1):
        for sites in itertools.combinations(usable, count):
            yield [*sites, *asked["fixed"]]


def random_conditions(rng, has_outliers):
    given = {"fixed": [0][: rng.integers(2)], "forbidden": [1][: rng.integers(2)]}
    given["weights"] = rng.choice([0, 1, 1, 2.5], 7)
    if has_outliers:
        return {**given, "outliers": 0.3, "demand": rng.choice([0, 0.1, 0.2, 0.4], 7)}
    quotas = [(rng.permutation(7)[:4].tolist(), int(rng.integers(1, 3)))]
    exempt = bool(rng.integers(2))
    return {**given, "backup": rng.integers(3, size=7), "exempt_centers": exempt, "quotas": quotas}


def test_no_mutation_proves_a_falsehood_with_backup_and_quotas(fuzz_scale):
    rng = np.random.default_rng(3)
    fuzzer = Fuzzer(rng, altered_cells=0.02)
    for _ in range(15 * fuzz_scale):
        D = rng.integers(1, 30, (7, 7)).astype(float)
        result = pcenter.solve(D, 4, certificate=True, **random_conditions(rng, False))
        for other, proven in fuzzer.accepted_mutants(D, result.certificate):
            asked = proven.to_dict()
            assert proven.radius == radius_of(other, proven.centers, asked)
            best = min(radius_of(other, plan, asked) for plan in plans_of(other, asked))
            assert proven.lower_bound <= best
    assert min(fuzzer.accepted, fuzzer.rejected) > 30


def holds(constraint, true):
    left, _, right = constraint.removesuffix(" ;").partition(">=")
    terms = re.findall(r"(-?\d+) ((?:x|out)\d+)", left)
    return sum(int(factor) for factor, name in terms if name in true) >= int(right)


@pytest.mark.parametrize("has_outliers", [False, True])
def test_the_model_for_veripb_admits_just_the_plans_below_the_bound(tmp_path, has_outliers):
    """With every client and quota named that the fixed sites leave a row."""
    rng, verdicts = np.random.default_rng(4), set()
    for _ in range(25):
        D = rng.integers(1, 30, (7, 7)).astype(float)
        result = pcenter.solve(D, 4, certificate=True, **random_conditions(rng, has_outliers))
        asked = pcenter.verify(D, result.certificate).to_dict()
        bound = result.radius + int(rng.integers(1, 8))
        claim = parse({**result.certificate.to_dict(), "lower_bound": bound})
        with (tmp_path / "model.opb").open("w") as file:
            model, named = Model(file, data_of(Instance.from_matrix(D)), claim), []
            for name in range(7 + len(asked["quotas"])):
                try:
                    list(model.write_rows(np.array([name])))
                except CertificateError:
                    continue
                named.append(name)
            if has_outliers:
                model.write_allowance(np.array(named, int))
        rows = re.findall(r"^@(\w+) (.*)", (tmp_path / "model.opb").read_text(), re.MULTILINE)
        for plan in filter(None, plans_of(D, {**asked, "p": 5})):
            true = {f"x{site}" for site in plan}
            true |= {f"out{name[6:]}" for name, row in rows if not holds(row, true)}
            is_below = len(plan) <= 4 and radius_of(D, plan, asked) < bound
            assert all(holds(row, true) for _, row in rows) == is_below
            verdicts.add(is_below)
    assert verdicts == {False, True}


def kinds_of_data(rng):
    roads = [(u, v, rng.random()) for u in range(7) for v in range(7) if (u - v) % 7 in (1, 3)]
    yield Instance.from_graph(roads, directed=True)
    yield Instance.from_points(rng.random((7, 9)))
    yield Instance.from_latlon(rng.uniform(-90, 90, 7), rng.uniform(-180, 180, 7))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("has_outliers", [False, True])
def test_a_damaged_file_is_judged_on_any_data_as_on_its_matrix(tmp_path, has_outliers, fuzz_scale):
    def verdict(data):
        try:
            return pcenter.verify(data, tmp_path / "proof.json")
        except CertificateError as error:
            return str(error)

    rng, kinds = np.random.default_rng(5), set()
    for _ in range(fuzz_scale):
        for instance in kinds_of_data(rng):
            given = random_conditions(rng, has_outliers)
            document = pcenter.solve(instance, 4, certificate=True, **given).certificate.to_dict()
            for _ in range(100):
                mutant = mutate(json.loads(json.dumps(document)), rng)
                (tmp_path / "proof.json").write_text(json.dumps(mutant))
                found = verdict(instance)
                assert found == verdict(instance.to_matrix())
                kinds.add(type(found))
    assert kinds == {str, pcenter.Proven}


def test_no_flipped_bit_or_cut_in_a_gzipped_file_changes_what_is_proven(tmp_path):
    D, path = [[0, 4, 9], [4, 0, 5], [9, 5, 0]], tmp_path / "proof.json.gz"
    pcenter.solve(D, 2, certificate=True).certificate.write(path)
    whole, proven, accepted = path.read_bytes(), pcenter.verify(D, path), 0
    for at, byte in enumerate(whole):
        path.write_bytes(whole[:at])
        with pytest.raises(CertificateError):
            pcenter.verify(D, path)
        path.write_bytes(whole[:at] + bytes([byte ^ 1 << at % 8]) + whole[at + 1 :])
        try:
            assert pcenter.verify(D, path) == proven
            accepted += 1
        except CertificateError:
            pass
    # The header's date and the like have no checksum.
    assert accepted <= 10


def test_one_large_backup_takes_no_memory_for_every_client():
    D = np.ones((20_000, 2))
    document = pcenter.solve(D, 2, backup=1, certificate=True).certificate.to_dict()
    document["backup"][0] = 1000
    tracemalloc.start()
    try:
        with pytest.raises(CertificateError, match="radius is inf"):
            pcenter.verify(D, document)
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
