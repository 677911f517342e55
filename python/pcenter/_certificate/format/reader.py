"""Reads a certificate's file in one pass, without holding its text or its steps in memory."""

from __future__ import annotations

import codecs
import json
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import IO, Any

from ..._base.errors import CertificateError, InputError
from ..._base.files import PathLike
from .steps import SpooledSteps

# Proofs compress about threefold. Text that expands far more is there to exhaust memory.
_MOST_EXPANSION = 200
_ALWAYS_READ = 64 << 20
_CHUNK = 1 << 18
_SPOOL_IN_MEMORY = 16 << 20
# A number or a word that ends this close to the end of the buffer may have been cut off.
_LOOKAHEAD = 16

_SPACE = re.compile(r"[ \t\n\r]*")
_decode = json.JSONDecoder().raw_decode


@contextmanager
def read_document(path: PathLike) -> Iterator[object]:
    """The JSON value in a file, gzipped or not, with `SpooledSteps` for the steps of each part."""
    import tempfile  # It is slow to import.

    spool = tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY)  # noqa: SIM115
    try:
        yield _read(path, spool)
    finally:
        # On a full disk this fails again, and would hide the error that says so.
        with suppress(OSError):
            spool.close()


def _read(path: PathLike, spool: IO[bytes]) -> object:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            return _document(_Scanner(_text(file)), spool)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except InputError:
        raise
    except (ValueError, RecursionError, zlib.error) as error:
        raise CertificateError(f"{name} is truncated, damaged or not JSON: {error}") from None


def _document(scanner: _Scanner, spool: IO[bytes]) -> object:
    def steps() -> SpooledSteps:
        spooled = SpooledSteps(spool)
        for _ in scanner.items("]"):
            spooled.append(scanner.value())
        return spooled

    def parts() -> list[object]:
        return [scanner.object_with("steps", steps) for _ in scanner.items("]")]

    document = scanner.object_with("parts", parts)
    if scanner.peek():
        raise scanner.fault("Extra data")
    return document


def _text(file: IO[bytes]) -> Iterator[str]:
    chunks: Iterator[bytes] = iter(lambda: file.read(_CHUNK), b"")
    first = next(chunks, b"")
    if first.startswith(b"\x1f\x8b"):
        chunks = _unpacked(chain([first], chunks), os.fstat(file.fileno()).st_size)
        first = next(chunks, b"")
    decoder = codecs.getincrementaldecoder(json.detect_encoding(first))("surrogatepass")
    yield from map(decoder.decode, chain([first], chunks))
    yield decoder.decode(b"", final=True)


def _unpacked(chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    stream, taken, given = zlib.decompressobj(wbits=31), 0, 0
    for packed in chunks:
        # A pipe has no size.
        taken += len(packed)
        limit = max(_ALWAYS_READ, _MOST_EXPANSION * max(size, taken))
        while text := stream.decompress(packed, _CHUNK):
            if (given := given + len(text)) >= limit:
                raise ValueError(f"it expands to over {limit >> 20} MB")
            yield text
            packed = stream.unconsumed_tail
        if stream.eof:
            return
    raise ValueError("the gzip stream ends early")


class _Scanner:
    """Walks the outer brackets of JSON that comes in pieces, and leaves the values to `json`."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._buffer, self._at, self._dropped = pieces, "", 0, 0

    def _read_more(self) -> bool:
        """What is left at least doubles, so a long value takes few attempts."""
        rest, more = self._buffer[self._at :], ""
        for piece in self._pieces:
            more += piece
            if len(more) > len(rest):
                break
        if more:
            self._buffer, self._at, self._dropped = rest + more, 0, self._dropped + self._at
        return bool(more)

    def fault(self, message: str, at: int | None = None) -> ValueError:
        return ValueError(
            f"{message}: character {self._dropped + (self._at if at is None else at)}"
        )

    def peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while True:
            space = _SPACE.match(self._buffer, self._at)
            assert space is not None
            self._at = space.end()
            if self._at < len(self._buffer) or not self._read_more():
                return self._buffer[self._at : self._at + 1]

    def _take(self, allowed: str) -> str:
        found = self.peek()
        if not found or found not in allowed:
            raise self.fault("Expecting " + " or ".join(map(repr, allowed)))
        self._at += 1
        return found

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _decode(self._buffer, self._at)
            except json.JSONDecodeError as error:
                is_near_end = error.pos + _LOOKAHEAD > len(self._buffer)
                if not ((is_near_end or "Unterminated" in error.msg) and self._read_more()):
                    raise self.fault(error.msg, error.pos) from None
            else:
                if end + _LOOKAHEAD <= len(self._buffer) or not self._read_more():
                    self._at = end
                    return value

    def items(self, closer: str) -> Iterator[None]:
        """Enters an array or an object, and pauses before each item for the caller to read it."""
        self._take("[{")
        if self.peek() == closer:
            self._take(closer)
            return
        yield
        while self._take("," + closer) == ",":
            yield

    def object_with(self, name: str, read_array: Callable[[], object]) -> object:
        """The next value. In an object with an array under `name`, `read_array` reads that."""
        if self.peek() != "{":
            return self.value()
        fields = {}
        for _ in self.items("}"):
            if self.peek() != '"':
                raise self.fault("Expecting the name of a field")
            key = self.value()
            self._take(":")
            fields[key] = read_array() if key == name and self.peek() == "[" else self.value()
        return fields
