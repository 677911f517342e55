"""Result files. Their layout is a promise: see "Result files" in docs/cli.md."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.files import PathLike, replacing
from ..._result import to_json
from ..digest.comparison import Comparison
from ..digest.plan import NO_CONTEXT, Context, Plan
from ..words.choices import Choices
from ..words.summary import Subject
from .tables import alternatives_columns, client_columns, sweep_columns

VERSION = 1

# A spreadsheet set to another separator starts a new cell after a semicolon, tab or line end.
_FORMULA = re.compile(r'^(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])|(?<=[;\t\r\n])(?="*[=+\-@])')
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def write_csv(path: PathLike, subject: Subject, context: Context = NO_CONTEXT) -> None:
    if isinstance(subject, Plan):
        columns = client_columns(subject)
    elif isinstance(subject, Choices):
        columns = alternatives_columns(subject.answer, context)
        for name in ("essential", "unsettled"):
            opened = (np.intersect1d(p.sites, getattr(subject, name)) for p in subject.plans)
            columns[name] = [subject.scene.sites.at(sites).tolist() for sites in opened]
    else:
        columns = sweep_columns(subject, context)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(columns)
    writer.writerows(zip(*(map(_cell, _plain(cells)) for cells in columns.values()), strict=True))
    content = buffer.getvalue()
    # Without a byte-order mark Excel misreads accents; with one, some scripts misread the header.
    with replacing(path) as scratch:
        encoding = "utf-8" if content.isascii() else "utf-8-sig"
        scratch.write_bytes(content.encode(encoding, "backslashreplace"))


def _plain(cells: Any) -> list[Any]:
    return list(cells.tolist() if isinstance(cells, np.ndarray) else cells)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if math.isfinite(value) else None
    label = as_json(to_json(value)) if isinstance(value, list) else str(value)
    return label if _NUMBER.fullmatch(label) else _FORMULA.sub("'", label)


def fields(subject: Subject, context: Context = NO_CONTEXT) -> dict[str, Any]:
    """The answer's `to_dict`, and what only the command knows. Only a sweep needs a `context`."""
    if isinstance(subject, Choices):
        return {**subject.answer.to_dict(), "results": [fields(plan) for plan in subject.plans]}
    if not isinstance(subject, Plan):
        return {"results": [fields(Plan(result, *context)) for result in subject]}
    plan, sites = subject, subject.scene.sites
    found: dict[str, Any] = plan.answer.to_dict()
    if plan.capacities is not None:
        found["capacities"] = to_json(plan.capacities)
    if plan.quotas:
        found["quotas"] = [
            {
                "name": quota.name or None,
                "sites": to_json(sites.at(quota.sites)),
                "least": quota.least,
                "open": to_json(sites.at(quota.open)),
            }
            for quota in plan.quotas
        ]
    if sites.names is not None:
        found["center_names"] = sites.names[plan.sites].tolist()
    if comparison := Comparison.of(plan):
        found["today"] = comparison.to_dict()
    return found


def write_json(
    path: PathLike, subject: Subject, question: str, context: Context = NO_CONTEXT
) -> None:
    clients = (subject.scene if isinstance(subject, Plan | Choices) else subject[0]._scene).clients
    document = {**header(question), **fields(subject, context), "clients": to_json(clients.labels)}
    if clients.names is not None:
        document["client_names"] = clients.names.tolist()
    write_text(path, [as_json(document), "\n"])


def header(question: str) -> dict[str, Any]:
    return {"format": "pcenter-result", "version": VERSION, "command": question}


def as_json(value: Any) -> str:
    return json.dumps(value, allow_nan=False, ensure_ascii=False)


def write_text(path: PathLike, parts: Iterable[str]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(parts)
