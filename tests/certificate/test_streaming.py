"""Proofs are written, read and checked a step at a time, and the file is the JSON it always was."""

import dataclasses
import gzip
import json
import tempfile
import tracemalloc

import numpy as np
import pytest

import pcenter
from pcenter import CertificateError, InputError
from pcenter._certificate import Step
from pcenter._certificate.format import reader
from pcenter._certificate.format.parse import loaded, parse
from tests.certificate.test_veripb import BY_HAND, RING, stored


class Padded:
    """Steps that cannot be indexed: first many that fix nothing, and then the real ones."""

    def __init__(self, count, steps):
        self._count, self._steps = count, steps

    def __len__(self):
        return self._count + len(self._steps)

    def __iter__(self):
        for _ in range(self._count):
            yield Step("fix", np.zeros(500, np.uint32), np.full(500, 1000, np.uint32))
        yield from self._steps


def with_steps(certificate, convert):
    bound, sites, parts = refutation = certificate._refutation
    parts = [part._replace(steps=convert(part.steps)) for part in parts]
    return dataclasses.replace(certificate, _refutation=type(refutation)(bound, sites, parts))


def peak(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_proof(tmp_path, monkeypatch):
    """The numbers of the longer proof take 1.2 MB at four bytes each."""
    monkeypatch.setattr(reader, "_CHUNK", 1 << 14)
    monkeypatch.setattr(reader, "_SPOOL_IN_MEMORY", 1 << 14)
    path, peaks = tmp_path / "proof.json.gz", []
    for count in (20, 300):
        certificate = with_steps(parse(stored("1")), lambda steps, n=count: Padded(n, steps))
        peaks.append(
            [
                peak(certificate.write, path),
                peak(pcenter.verify, RING, path),
                peak(pcenter.verify, RING, certificate),
                peak(certificate.write_veripb, RING, tmp_path / "a"),
            ]
        )
    assert np.diff(peaks, axis=0).max() < 200_000


@pytest.mark.parametrize("name", BY_HAND)
def test_the_file_is_the_json_of_to_dict(tmp_path, name):
    certificate = with_steps(parse(BY_HAND[name]()[1]), lambda steps: Padded(0, steps))
    certificate.write(tmp_path / "a.json")
    certificate.write(tmp_path / "a.gz")
    text = json.dumps(certificate.to_dict(), separators=(",", ":")).encode()
    assert (tmp_path / "a.json").read_bytes() == text
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == text


def backwards(value):
    if isinstance(value, dict):
        return {name: backwards(value[name]) for name in reversed(value)}
    return list(map(backwards, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("chunk", [4, 5, 7, 64])
@pytest.mark.parametrize("name", ["plain", "backup", "tree"])
def test_any_layout_is_read_wherever_the_chunks_end(tmp_path, monkeypatch, name, chunk):
    monkeypatch.setattr(reader, "_CHUNK", chunk)
    document, path = BY_HAND[name]()[1], tmp_path / "proof"
    noted = {"note": 'é "steps": [ ' * 9, "more": {"parts": [-1.5e-7, True]}, **backwards(document)}
    spaced = json.dumps(noted, indent="\t", separators=(" \r\n,", " : "), ensure_ascii=False)
    escaped = json.dumps(noted).replace('"parts"', '"p\\u0061rts"')
    texts = [f" {spaced}\n".encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16")]
    for content in (*texts, escaped.encode(), gzip.compress(texts[0])):
        path.write_bytes(content)
        with loaded(path, tuple(document["shape"])) as claim:
            assert claim.to_dict() == parse(document).to_dict()


def test_damaged_text_is_rejected_whenever_json_rejects_it(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_CHUNK", 32)
    text, path = json.dumps(stored("1"), separators=(",", ":")), tmp_path / "proof"
    damaged = 0
    for at in range(len(text) + 1):
        for other in (text[:at], text[:at] + text[at + 1 :], text[:at] + "," + text[at:]):
            try:
                json.loads(other)
            except ValueError:
                damaged += 1
                path.write_text(other)
                with pytest.raises(CertificateError, match="damaged"):
                    pcenter.verify(RING, path)
    assert damaged > 2 * len(text)


def test_damage_is_found_without_reading_on(tmp_path):
    (path := tmp_path / "proof").write_bytes(b'{"parts":[{"steps":[["cut",[0,,1]]' + b" " * 10**7)

    def reject():
        with pytest.raises(CertificateError, match="character 30"):
            pcenter.verify(RING, path)

    assert peak(reject) < 3 * 10**6


@pytest.mark.parametrize(
    ("version", "step", "reason"),
    [
        (1, ["lost", [0]], "needs format version 2"),
        (1, ["cut", [0], [0]], "wrong number"),
        (1, ["close", [0], [-1]], "between 0 and"),
        (1, ["site", [True]], "list of integers"),
        (3, ["unheard of"], "upgrade"),
    ],
)
def test_steps_are_judged_by_a_version_that_follows_them(tmp_path, version, step, reason):
    document = {**stored("1"), "version": version}
    document["parts"][0]["steps"].insert(1, step)
    (tmp_path / "proof").write_text(json.dumps(backwards(document)))
    with pytest.raises(CertificateError, match=reason):
        pcenter.verify(RING, tmp_path / "proof")


def test_the_steps_of_an_object_are_not_trusted_either():
    step = Step("fix", np.array([0]), np.array([-1]))
    with pytest.raises(CertificateError, match="between 0 and"):
        pcenter.verify(RING, with_steps(parse(stored("1")), lambda steps: [step, *steps]))


def test_the_guard_against_expansion_and_a_missing_temporary_folder(tmp_path, monkeypatch):
    path = tmp_path / "proof"
    with_steps(parse(stored("1")), lambda steps: Padded(20, steps)).write(path)
    monkeypatch.setattr(reader, "_ALWAYS_READ", 1000)
    assert pcenter.verify(RING, path).optimal
    monkeypatch.setattr(reader, "_SPOOL_IN_MEMORY", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="temporary file"):
        pcenter.verify(RING, path)
    monkeypatch.setattr(reader, "_MOST_EXPANSION", 10)
    with pytest.raises(CertificateError, match="expands"):
        pcenter.verify(RING, path)
