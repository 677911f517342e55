"""Results as text for stdout. Only a terminal gets colour, wrapped lines and shortened tables."""

from __future__ import annotations

import math
import sys
import textwrap
import unicodedata
from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from .._certificate.check import Proven
from .._instance.labels import Axis
from .._report import text
from .._report.digest.plan import NO_CONTEXT, Context
from .._report.text import Table
from .._report.words import conditions
from .._report.words import phrases as words
from .._report.words.summary import Subject, summarise
from .console import is_terminal, paint, width_of

_MOST_ROWS = 30


def of_answer(subject: Subject, context: Context = NO_CONTEXT) -> str:
    """Only a sweep needs a `context`."""
    is_sweep = isinstance(subject, Sequence)
    summary = summarise(subject, sys.maxsize if is_sweep else 5, context)
    if summary.verdict is None:
        blocks = [*map(_table, summary.tables.values())]
        blocks.append([*_pairs(summary.rows), *_doubts(context.doubts)])
    else:
        blocks = [_heading(summary.verdict), *map(_shortened, summary.tables.values())]
        blocks.append(_pairs(summary.rows))
    if summary.today is not None:
        blocks += [_table(summary.today[0]), _pairs(summary.today[1])]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def of_proof(
    proven: Proven, sites: Axis, checked: Container[str], doubts: Sequence[str] = ()
) -> str:
    """The claim holds only under the certificate's conditions, so they are always shown.

    `checked` has the keywords whose values were found equal to the user's.
    """
    radius, name = text.number(proven.radius), "weighted radius" if proven.weighted else "radius"
    bound = text.bound(proven.lower_bound, proven.radius)
    choice = f"choice of {text.counted(proven.p, 'site')}"
    reach = f"The centers below have a {name} of {radius}."
    if proven.radius == math.inf:
        reach = "The centers below do not reach every client."
        if proven.backup is not None or proven.quotas:
            reach = "The centers below do not meet the conditions at any radius."
    sentences = [reach, f"Under the conditions below, no {choice} has a {name} under {bound}."]
    standing = f"{name} {radius} is optimal" if proven.optimal else "optimality is not proven"
    verdict = words.Verdict("The certificate is valid", standing, proven.optimal, sentences)
    return "\n".join(
        [*_heading(verdict.doubted(doubts)), "", *_pairs(_assumed(proven, sites, checked))]
    )


def _assumed(proven: Proven, axis: Axis, checked: Container[str]) -> list[tuple[str, str]]:
    def whole(labels: list[Any]) -> str:
        positions = np.array([axis.locate("site", label) for label in labels], np.int64)
        return text.list_places(axis, positions, len(labels)) or "none"

    def origin(keyword: str, pronoun: str) -> str:
        own = f"the certificate's own; --{keyword} checks {pronoun}"
        return "equal to yours" if keyword in checked else own

    weights = origin("weights", "them") if proven.weighted or "weights" in checked else "none"
    pairs = [
        ("Centers", whole(proven.centers)),
        ("Fixed", whole(proven.fixed)),
        ("Forbidden", whole(proven.forbidden)),
        ("Weights", weights),
    ]
    backup = "none"
    if proven.backup is not None:
        backup = conditions.backup(np.array(proven.backup), proven.exempt_centers)
        if len({*proven.backup}) > 1:
            backup += f" ({origin('backup', 'it')})"
    pairs.append(("Backup", backup))
    quotas = [f"at least {least} of {whole(sites)}" for sites, least in proven.quotas] or ["none"]
    pairs += [("" if n else "Quotas", quota) for n, quota in enumerate(quotas)]
    if not (outliers := proven.outliers):
        return [*pairs, ("Outliers", "none")]
    if (demand := proven.demand) is None:
        count = text.counted(math.floor(outliers), "client")
        return [*pairs, ("Outliers", f"up to {count} may lie beyond the radius")]
    share = f"{outliers:,.15g} of a demand of {math.fsum(demand):,.15g}"
    pairs.append(("Outliers", f"up to {share} may lie beyond the radius"))
    return [*pairs, ("Demand", origin("demand", "it"))]


def _shortened(table: Table) -> list[str]:
    table, left_out = table.shortened(_MOST_ROWS) if is_terminal(sys.stdout) else (table, 0)
    more = f"  and {left_out:,} more: pipe the output, or use --out, to see them all"
    return _table(table) + [more] * bool(left_out)


def _heading(verdict: words.Verdict) -> list[str]:
    claim = paint(text.printable(verdict.claim) + ",", "bold", sys.stdout)
    standing = paint(verdict.standing, "green" if verdict.proven else "yellow", sys.stdout)
    sentences = [line for sentence in verdict.sentences for line in _wrapped("", sentence)]
    return [f"{claim} {standing}", *_doubts(verdict.doubts), *sentences]


def _doubts(doubts: Sequence[str]) -> list[str]:
    lines = (line for doubt in doubts for line in _wrapped("Doubt: ", doubt))
    return [paint(line, "yellow", sys.stdout) for line in lines]


def _wrapped(start: str, words: str) -> list[str]:
    words = text.printable(words)
    if not is_terminal(sys.stdout):
        return [start + words]
    width = max(width_of(sys.stdout) - 1, len(start) + 20)
    indent = " " * len(start)
    return textwrap.wrap(
        words, width, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
    )


def _pairs(pairs: list[tuple[str, str]]) -> list[str]:
    width = max((len(name) for name, _ in pairs), default=0) + 2
    return [line for name, value in pairs for line in _wrapped(name.ljust(width), value)]


def _columns(cell: str) -> int:
    """How wide a terminal draws `cell`."""
    if cell.isascii():
        return len(cell)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in cell)
    return len(cell) + wide - sum(unicodedata.category(c) in ("Mn", "Me", "Cf") for c in cell)


def _table(table: Table) -> list[str]:
    rows = [[text.printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]
    if is_terminal(sys.stdout):
        room = width_of(sys.stdout) - 1 - 2 * len(widths)
        while (
            sum(widths) > room and widths[widest := max(table.texts, key=widths.__getitem__)] > 11
        ):
            widths[widest] -= 1
    lines = []
    for row in rows:
        cells = [_fitted(cell, widths[n], n in table.texts) for n, cell in enumerate(row)]
        lines.append(("  " + "  ".join(cells)).rstrip())
    return [paint(lines[0], "bold", sys.stdout), *lines[1:]]


def _fitted(cell: str, width: int, left: bool) -> str:
    if _columns(cell) > width:
        cell = cell[:width]
        while _columns(cell) >= width:
            cell = cell[:-1]
        cell += "…"
    padding = " " * (width - _columns(cell))
    return cell + padding if left else padding + cell
