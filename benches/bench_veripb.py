"""Certificates of public instances: VeriPB accepts them, and checking is faster than proving."""

import pytest

import pcenter
from benches.tools import timed, tsplib
from tests.certificate.veripb import accepts


def confirm(report, stem, instance, p):
    result = pcenter.solve(instance, p, certificate=True, threads=1)
    assert pcenter.verify(instance, result.certificate).optimal
    _, writing = timed(result.certificate.write_veripb, instance, stem)
    is_accepted, checking = timed(accepts, stem)
    assert is_accepted
    model, proof = (stem.with_suffix(suffix).stat().st_size / 1e3 for suffix in (".opb", ".pbp"))
    report(
        f"{stem.name}, p = {p}: model {model:.0f} kB, proof {proof:.0f} kB, "
        f"written in {writing:.2f} s, accepted in {checking:.2f} s"
    )
    return result.radius


def test_veripb_accepts_orlib(report, tmp_path, orlib):
    assert len(orlib) == 40
    for case in orlib:
        assert confirm(report, tmp_path / case.name, case.D, case.p) == case.radius


def test_veripb_accepts_pcb3038(report, tmp_path):
    confirm(report, tmp_path / "pcb3038", tsplib("pcb3038"), 10)


@pytest.mark.parametrize("p", [20, 70, 150])
def test_checking_is_several_times_faster_than_proving(report, tmp_path, p):
    instance, path = tsplib("u1817"), tmp_path / "proof.json.gz"
    result, proving = timed(pcenter.solve, instance, p, certificate=True, threads=1)
    result.certificate.write(path)
    proven, checking = timed(pcenter.verify, instance, path)
    assert proven.optimal
    report(
        f"u1817, p = {p}: proven in {proving:.1f} s, checked in {checking:.2f} s "
        f"from {path.stat().st_size / 1e3:.0f} kB"
    )
    assert proving > 2.5 * checking
