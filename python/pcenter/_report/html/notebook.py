"""The summary as a notebook displays it: plain tables, in the notebook's own colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._result import Result
from ..digest.plan import Plan
from ..text import Table
from ..words.choices import Choices
from ..words.summary import Pairs, Subject, summarise
from . import markup

_MOST_ROWS = 30
_LEFT = ' style="text-align: left"'
# These classes keep MathJax 2 and 3 from reading a label between dollar signs as a formula.
_OPENING = '<div class="pcenter tex2jax_ignore mathjax_ignore">'


def result_html(answer: Any) -> str:
    """Of a `Result`, or of what `min_centers` returns."""
    return _html(Plan(answer))


def sweep_html(results: Sequence[Result]) -> str:
    return _html(results) if len(results) else f"{_OPENING}<p>An empty sweep</p></div>"


def alternatives_html(alternatives: Any) -> str:
    return _html(Choices(alternatives))


def _html(subject: Subject) -> str:
    summary, parts = summarise(subject, 12), []
    if verdict := summary.verdict:
        lines = [f"<strong>{markup.text(verdict.caption)}</strong>"]
        parts.append(f"<p>{'<br>'.join([*lines, *map(markup.text, verdict.sentences)])}</p>")
    parts += [*map(_table, summary.tables.values()), _pairs(summary.rows)]
    # Notebooks that run Markdown over HTML leave a block alone only up to a blank line.
    return f"{_OPENING}{''.join(parts)}</div>"


def _table(table: Table) -> str:
    table, left_out = table.shortened(_MOST_ROWS)
    more = f"<p>and {left_out:,} more</p>" * bool(left_out)
    return markup.table(table, alignments=(' style="text-align: right"', _LEFT)) + more


def _pairs(pairs: Pairs) -> str:
    rows = "".join(
        f"<tr><th{_LEFT}>{markup.text(name)}</th><td{_LEFT}>{markup.text(value)}</td></tr>"
        for name, value in pairs
    )
    return f"<table><tbody>{rows}</tbody></table>" if pairs else ""
