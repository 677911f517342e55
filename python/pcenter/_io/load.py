"""`read`: tell what a file holds, and hand it to the reader of that format."""

from __future__ import annotations

import os
from typing import Any

from .._instance import Instance
from .content import as_text, fetch
from .options import Options
from .orlib import is_orlib, read_orlib
from .reading import Reading
from .tsplib import is_tsplib, read_tsplib


def read(path: str | os.PathLike[str], *, format: str | None = None, **options: Any) -> Instance:
    """Read an instance from a file."""
    return load(path, format=format, **options).instance


def load(path: str | os.PathLike[str], *, format: str | None = None, **options: Any) -> Reading:
    """As `read`, with a line on how the file was understood."""
    given = Options({"format": format, **options})
    content = as_text(fetch(path), given)
    format = given.get("format")
    if format == "tsplib" or (format is None and is_tsplib(content)):
        reading = read_tsplib(content, given)
    elif format == "orlib" or (format is None and is_orlib(content)):
        reading = read_orlib(content)
    else:
        raise content.error("this is neither an OR-Library nor a TSPLIB file")
    given.refuse_unused(content.name, reading.layout)
    return reading
