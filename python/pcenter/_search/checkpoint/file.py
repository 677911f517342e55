"""A checkpoint's file. docs/long-runs.md describes the format."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeVar

import numpy as np

from ... import _native
from ..._base.errors import InputError, bad_argument
from ..._base.files import PathLike, replacing
from ..._base.types import Positions
from ..._certificate import Part, Partial, Refutation
from ..._engine import RecordedSteps, Writer

_T = TypeVar("_T")

VERSION = 1
_NAME = b"pcenter-checkpoint "
_DIGEST_BYTES = hashlib.sha256().digest_size


@dataclass(frozen=True)
class State:
    fingerprint: dict[str, str]
    certify: bool
    centers: Positions
    assignment: Positions | None
    lower_bound: float
    proof: Refutation | None
    witnesses: Positions
    work: int


@dataclass(frozen=True)
class Trees:
    """Where a file's unfinished subproblems lie. Only their variant knows how to read them."""

    path: PathLike
    start: int
    count: int
    digest: bytes

    def read(self, load: Callable[[BinaryIO], _T]) -> Iterator[_T]:
        with _opened(self.path) as file:
            file.seek(-_DIGEST_BYTES, os.SEEK_END)
            # Another run may have replaced the file that was checked. Its trees are not ours.
            if file.read() == self.digest:
                file.seek(self.start)
                yield from (load(file) for _ in range(self.count))


def write(path: PathLike, state: State, writers: list[Writer]) -> None:
    """Whole, or not at all."""
    header = {
        "fingerprint": state.fingerprint,
        "certificate": state.certify,
        "centers": state.centers,
        "assignment": state.assignment,
        "lower_bound": _finite(state.lower_bound),
        "proof": state.proof and _proof_to_dict(state.proof),
        "witnesses": state.witnesses,
        "work": state.work,
        "questions": len(writers),
    }
    text = json.dumps(header, separators=(",", ":"), allow_nan=False, default=np.ndarray.tolist)
    with replacing(path) as scratch, scratch.open("wb+") as file:
        file.write(b"%s%d\n%s\n" % (_NAME, VERSION, text.encode()))
        for part in state.proof.parts if state.proof else ():
            if isinstance(part.steps, RecordedSteps):
                part.steps.native.save(file)
        for writer in writers:
            writer(file)
        file.write(_digest(file, file.tell()))


def read(path: PathLike) -> tuple[State, Trees] | None:
    """None if there is no such file yet, or an empty one."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return None
    with _opened(path) as file:
        digest = _check(file, os.fspath(path))
        header = json.loads(file.readline())
        return _parse(header, file), Trees(path, file.tell(), header["questions"], digest)


@contextmanager
def _opened(path: PathLike) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror or error}") from None


def _check(file: BinaryIO, name: str) -> bytes:
    """Nothing is read from a file that is not exactly as it was written."""
    first_line = file.readline(len(_NAME) + 10)
    version = first_line.removeprefix(_NAME).strip()
    if not first_line.startswith(_NAME):
        raise bad_argument(
            "checkpoint", f": {name} is not a pcenter checkpoint; choose another name"
        )
    if version.isdigit() and int(version) > VERSION:
        raise bad_argument(
            "checkpoint",
            f": {name} has format version {int(version)}, "
            f"but this release reads up to version {VERSION}; upgrade pcenter",
        )
    digest = _digest(file, file.seek(0, os.SEEK_END) - _DIGEST_BYTES)
    if digest != file.read():
        raise bad_argument(
            "checkpoint", f": {name} is truncated or damaged; delete it to start afresh"
        )
    file.seek(len(first_line))
    return digest


def _digest(file: BinaryIO, size: int) -> bytes:
    """Of the first `size` bytes, after which it leaves the file."""
    digest = hashlib.sha256()
    file.seek(0)
    for start in range(0, size, 1 << 20):
        digest.update(file.read(min(1 << 20, size - start)))
    return digest.digest()


def _parse(header: dict[str, Any], file: BinaryIO) -> State:
    proof = header["proof"] and _proof(header["proof"], file)
    return State(
        header["fingerprint"],
        header["certificate"],
        _positions(header["centers"]),
        None if header["assignment"] is None else _positions(header["assignment"]),
        math.inf if header["lower_bound"] is None else header["lower_bound"],
        proof,
        _positions(header["witnesses"]),
        header["work"],
    )


def _proof_to_dict(proof: Refutation) -> dict[str, Any]:
    parts = [
        {
            "clients": part.clients,
            "needs": part.needs,
            "has_steps": isinstance(part.steps, RecordedSteps),
            "partial": part.partial and part.partial._asdict(),
        }
        for part in proof.parts
    ]
    return {"bound": _finite(proof.bound), "sites": proof.sites, "parts": parts}


def _proof(fields: dict[str, Any], file: BinaryIO) -> Refutation:
    parts = [
        Part(
            _positions(part["clients"]),
            part["needs"],
            RecordedSteps(_native.Steps.load(file)) if part["has_steps"] else [],
            part["partial"] and _partial(**part["partial"]),
        )
        for part in fields["parts"]
    ]
    bound = math.inf if fields["bound"] is None else fields["bound"]
    return Refutation(bound, _positions(fields["sites"]), parts)


def _partial(sizes: list[int], stranded: list[int], rate: int, prices: list[int] | None) -> Partial:
    priced = None if prices is None else _positions(prices)
    return Partial(_positions(sizes), _positions(stranded), rate, priced)


def _positions(values: list[int]) -> Positions:
    return np.array(values, np.int64)


def _finite(bound: float) -> float | None:
    return None if bound == math.inf else bound
