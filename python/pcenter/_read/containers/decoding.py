"""From a path to its bytes, and from bytes to UTF-8 text with plain line ends."""

from __future__ import annotations

import codecs
import csv
import importlib
import io
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ..._base.errors import InputError
from ..._tables.content import Content
from ..._tables.options import Options, setting

if TYPE_CHECKING:
    from zipfile import ZipFile

MOST_BYTES = 4 << 30
# Tables shrink about tenfold. Past this ratio, a compressed file is a bomb and not data.
_MOST_EXPANSION = 200
_FREE_EXPANSION = 64 << 20
_CHUNK = 1 << 22

CONVERT_LAYER = "convert it with a GIS, or with `ogr2ogr out.gpkg FILE`"
NPY_MAGIC = b"\x93NUMPY"
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Whole words of high bytes are Cyrillic, Greek or Asian text; a UTF-8 letter means a mixed file.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x83][@-~]){2}")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,40}encoding=["']([\w.-]{1,40})["']""")
_ARCHIVES = (
    (re.compile(rb"\x1f\x8b"), "gzip"),
    (re.compile(rb"BZh[1-9]1AY&SY"), "bz2"),
    (re.compile(rb"\xfd7zXZ\0"), "lzma"),
)


def fetch(path: Any) -> Content:
    """Read a path, or standard input for "-"."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {type(path).__name__}")
    name = "standard input" if path == "-" else os.fsdecode(path)
    try:
        if path == "-":
            return _unpacked(Content(name, _drain(name, sys.stdin.buffer)))
        if name.rstrip("/\\").lower().endswith(".gdb") and os.path.isdir(path):
            raise InputError(f"{name}: this is a file geodatabase; {CONVERT_LAYER}")
        with open(path, "rb") as file:
            if not os.path.isfile(path):
                return _unpacked(Content(name, _drain(name, file)))
            if file.read(len(NPY_MAGIC)) == NPY_MAGIC:
                return Content(name, NPY_MAGIC, mappable=Path(name))
        if os.path.getsize(path) > MOST_BYTES:
            raise too_large(name, MOST_BYTES)
        return _unpacked(Content(name, Path(name).read_bytes()))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None


def too_large(name: str, most: int) -> InputError:
    if most < MOST_BYTES:
        return InputError(
            f"{name} unpacks to more than {_MOST_EXPANSION} times its size; "
            "if that is as it should be, unpack it first"
        )
    return InputError(
        f"{name} is larger than the limit of {MOST_BYTES >> 30} GiB; "
        "save a matrix of this size as .npy, which has no limit"
    )


def most_unpacked(packed: int) -> int:
    return min(MOST_BYTES, max(_FREE_EXPANSION, _MOST_EXPANSION * packed))


def _drain(name: str, stream: IO[bytes], packed: IO[bytes] | None = None) -> bytes:
    """All of `stream`. If it unpacks `packed`, the ratio is watched from the start."""
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        data.write(chunk)
        most = MOST_BYTES if packed is None else most_unpacked(packed.tell())
        if data.tell() > most:
            raise too_large(name, most)
    return data.getvalue()


def open_zip(content: Content) -> ZipFile:
    """A zip file, such as a workbook. No member unpacks to more than the size that it states."""
    import zipfile

    with content.parsing("zip file"):
        archive = zipfile.ZipFile(io.BytesIO(content.data))
    most = most_unpacked(len(content.data))
    if sum(member.file_size for member in archive.infolist()) > most:
        raise too_large(content.name, most)
    return archive


def _unpacked(content: Content) -> Content:
    module = next((module for magic, module in _ARCHIVES if magic.match(content.data)), None)
    if module is None:
        return content
    packed = io.BytesIO(content.data)
    opened = importlib.import_module(module).open(packed)
    with content.parsing("compressed file"), opened as stream:
        return Content(content.name, _drain(content.name, stream, packed))


def as_csv(content: Content, rows: Iterable[Iterable[Any]]) -> bytes:
    """One line for each row, so that line numbers are row numbers."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    most = most_unpacked(len(content.data))
    for row in rows:
        writer.writerow(
            re.sub(r"[\r\n\0]+", " ", cell) if isinstance(cell, str) else cell for cell in row
        )
        if text.tell() > most:
            raise too_large(content.name, most)
    return text.getvalue().encode(errors="replace")


def as_text(content: Content, options: Options) -> Content:
    """The same content as UTF-8, with no byte-order mark and no line that ends in CR alone."""
    data = _recoded(content, options.get("encoding"))
    # Files that were saved twice carry two marks.
    data = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        raise _not_text(content, data)
    if not data or data.isspace():
        raise content.error("the file is empty")
    return Content(content.name, data)


def _not_text(content: Content, data: bytes) -> InputError:
    return content.error(
        "a zero byte shows that this is not plain text, nor another format that pcenter reads",
        data.count(b"\n", 0, data.index(b"\0")) + 1,
    )


def _recoded(content: Content, encoding: str | None) -> bytes:
    data = content.data
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data) or _declared(data)
    if encoding is None and data.isascii():
        return data
    try:
        return data.decode(encoding or "utf-8").encode()
    except LookupError:
        raise InputError(f"encoding: there is no text encoding {encoding!r}") from None
    except ValueError as error:
        start = getattr(error, "start", 0)
    if encoding is not None:
        message = f"the text is not {encoding}; name another with {setting('encoding')}"
        raise content.error(message, content.line_at(start))
    if b"\0" in data:
        raise _not_text(content, data)
    if _NOT_WESTERN.search(data):
        message = f"the text is not UTF-8; name its code page with {setting('encoding')}"
        raise content.error(message, content.line_at(start))
    # Western code pages agree on digits and delimiters, so a wrong one can garble only the names.
    word = data[max(0, start - 12) : start + 12].decode("cp1252", "replace")
    content.warn(
        f"the text is not UTF-8 and is read as Windows-1252, so {content.unit} "
        f"{content.line_at(start)} has {word!r}; if that looks wrong, set {setting('encoding')}"
    )
    # Latin-1 gives the five bytes that Windows-1252 leaves out a letter each, keeping ids apart.
    letters = {at: bytes([at]).decode("cp1252", "ignore") or chr(at) for at in range(128, 160)}
    return data.decode("latin-1").translate(letters).encode()


def _declared(data: bytes) -> str | None:
    """The encoding that XML declares, unless an editor has since saved the file as UTF-8."""
    found = _XML_ENCODING.match(data)
    if found is None or data.decode(errors="ignore").encode() == data:
        return None
    return found[1].decode()


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and commas leave every other byte of UTF-16 zero."""
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
