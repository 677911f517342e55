"""JSON, and lists of records in it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from ..._tables.content import Content
from .decoding import as_csv

_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_MATRIX = re.compile(rb'(?:\A|"(?:durations|distances|times|sources_to_targets)"\s*:)\s*\[\s*\[')


def is_json(content: Content) -> bool:
    start = _START.match(content.data)
    return start is not None or (content.name.lower().endswith("json") and b"{" in content.data)


class _Typed(float):
    """A number that prints as it was typed, since 479.10 may be an id."""

    __slots__ = ("_text",)

    def __init__(self, text: str) -> None:
        self._text = text

    def __repr__(self) -> str:
        return self._text


def parse(content: Content) -> Any:
    # A matrix has many numbers and no ids.
    matrix = _MATRIX.search(content.data, 0, 4096) is not None
    try:
        return json.loads(content.data, parse_float=None if matrix else _Typed)
    except json.JSONDecodeError as error:
        message = f"this is not sound JSON ({error.msg}, column {error.colno})"
        raise content.error(message, error.lineno) from None
    except (ValueError, RecursionError):
        raise content.error("this JSON is nested too deeply, or has too long a number") from None


def member(value: Any, *names: str) -> Any:
    """What an object holds under the first of `names` that it has, or None."""
    found = (value[name] for name in names if isinstance(value, dict) and name in value)
    return next(found, None)


def whole(value: Any) -> int | None:
    """A count, an index or a code, also where another tool has saved it as 3.0 or "3"."""
    found = re.fullmatch(r"([0-9]{1,18})(?:\.0*)?", str(value))
    return int(found[1]) if found else None


def is_records(document: Any) -> bool:
    return isinstance(document, list) and {*map(type, document)} == {dict}


def record_rows(
    content: Content, records: list[dict[str, Any]], unit: str
) -> tuple[list[str], Iterator[list[Any]]]:
    """The records' keys, and a row for each."""
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > 4 * len(content.data):
        raise content.error(f"the {unit}s have too few keys in common to make a table")
    return names, ([_plain(record.get(name)) for name in names] for record in records)


def records_table(content: Content, records: list[dict[str, Any]]) -> Content:
    names, rows = record_rows(content, records, "record")
    text = as_csv(content, [names]) + as_csv(content, rows)
    return Content(content.name, text, converted=True, unit="record", first_number=0)


def _plain(value: Any) -> Any:
    return "[…]" if isinstance(value, list | dict) else value
