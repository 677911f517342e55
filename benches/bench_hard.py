"""Cases at and beyond the edge of what can be proven. All of them take about half an hour."""

import contextlib

import pytest

import pcenter
from benches.tools import once, published, timed, tsplib
from tests.test_published import prover_finds_a_cover


def attempt(benchmark, report, name, p, time_limit, **options):
    options["time_limit"] = time_limit
    result, seconds = once(benchmark, pcenter.solve, tsplib(name), p, **options)
    found = min(step.seconds for step in result.stats.history if step.radius == result.radius)
    best = published(name, p)
    versus = "" if best is None else f" ({result.radius / best - 1:+.2%} from {best})"
    report(
        f"{name}, {p=}, {time_limit=}: {result.status} in {seconds:.1f} s, "
        f"radius {result.radius:.2f}{versus} after {found:.1f} s, gap {result.gap:.2%}"
    )
    assert seconds <= 1.1 * time_limit + 0.5
    assert best is None or result.lower_bound <= best + 0.00501
    return result


@pytest.mark.parametrize("p", range(10, 151, 10))
def test_u1817_proofs(benchmark, report, p):
    result = attempt(benchmark, report, "u1817", p, 60)
    assert result.status == "optimal"
    assert result.radius == pytest.approx(published("u1817", p), abs=0.00501)


@pytest.mark.parametrize("p", [10, 20, 30, 300, 350, 400, 450, 500])
def test_pcb3038_proofs(benchmark, report, p):
    result = attempt(benchmark, report, "pcb3038", p, 1800, certificate=True)
    assert result.status == "optimal"
    assert result.radius == pytest.approx(published("pcb3038", p), abs=0.00501)
    proven, seconds = timed(pcenter.verify, tsplib("pcb3038"), result.certificate)
    report(f"pcb3038, {p=}: certificate verified in {seconds:.1f} s")
    assert proven.optimal


def until_the_record(name, p):
    """A run that is interrupted once it has the best published radius."""
    best = published(name, p)

    def stop_at_record(progress):
        if progress.radius <= best + 0.005:
            raise KeyboardInterrupt

    try:
        return pcenter.solve(tsplib(name), p, time_limit=120, progress=stop_at_record)
    except pcenter.Interrupted as interruption:
        return interruption.result


@pytest.mark.parametrize(
    ("name", "p"),
    [*(("u1817", p) for p in range(10, 151, 10)), *(("pcb3038", p) for p in (10, 20, 450, 500))],
)
def test_the_prover_finds_a_cover(report, name, p):
    """A prover that pruned too much would refute the radius of a solution.

    A time-out says nothing, so then more of the solution's centers are given, until it answers.
    """
    result, instance = until_the_record(name, p), tsplib(name)
    for given in (0, p // 2, 3 * p // 4, p - 1):
        rest = left_over(instance, result.center_indices[:given], result.radius)
        with contextlib.suppress(pcenter._native.Stopped):
            found, seconds = timed(prover_finds_a_cover, rest, p - given, result.radius, 60)
            report(f"{name}, {p=}, {given} centers given: the prover answers in {seconds:.1f} s")
            assert found
            return
    pytest.fail("neither a cover nor a refutation, even with one center to find")


def left_over(instance, centers, radius):
    """The instance without the clients that these centers cover."""
    if not len(centers):
        return instance
    D = instance.to_matrix()
    return pcenter.Instance.from_matrix(D[D[:, centers].min(axis=1) > radius])


# The records of Zhang et al. (IJCAI 2020), where later ones are not reached in every run.
SHORT_OF_THE_RECORD = {200: 140.09}


@pytest.mark.parametrize("p", [10, 20, 30, 40, *range(50, 501, 50)])
def test_pcb3038_records(report, p):
    best, result = published("pcb3038", p), until_the_record("pcb3038", p)
    seconds = result.stats.seconds
    report(f"pcb3038, {p=}: radius {result.radius:.3f} (best known {best}) after {seconds:.1f} s")
    assert result.lower_bound <= best + 0.00501
    assert result.radius <= SHORT_OF_THE_RECORD.get(p, best) + 0.00501


WIDER_GAPS = {("pla85900", 1000): 0.08}


@pytest.mark.parametrize(
    ("name", "p"),
    [
        *(("pcb3038", p) for p in (50, 100, 200, 300, 400, 500)),
        *((name, p) for name in ("usa13509", "pla85900") for p in (100, 1000)),
    ],
)
def test_a_minute_leaves_a_gap_of_a_few_percent(benchmark, report, name, p):
    assert attempt(benchmark, report, name, p, 60).gap <= WIDER_GAPS.get((name, p), 0.04)
