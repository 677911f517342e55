"""The report: one HTML file that needs no network. Every label passes through `_text`."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np

from ..._base.files import PathLike, replacing
from ..._native import __version__
from ..._result import Result
from .. import text
from ..digest.comparison import Comparison
from ..digest.geometry import COLOURS
from ..digest.plan import NO_CONTEXT, Context, Plan
from ..words import phrases
from ..words.choices import Choices
from ..words.summary import Subject, Summary, summarise
from . import charts, markup
from .map_data import map_data
from .markup import text as _text

# Each of several plans is shown in detail only while the file stays small enough to send.
_MOST_PLANS = 50
_MOST_TRIPS = 1_500_000
_MOST_ROWS = 25
_MOST_NAMES = 12
_MOST_CHANGED = 10
_SCRIPTS = ("drawing.js", "viewport.js", "map.js", "page.js")
_SWEEP_TITLE = "The radius for each number of centers"
_NEEDS = (
    "Essential: proven to be in every plan within the limit, not only in those shown. "
    "Replaceable: some plan within the limit does without it, though maybe none of those shown."
)
_BACKUP_COLUMNS = (
    "The last two columns are of the clients that have the center as a backup, "
    "and the others of those that it is nearest to."
)


def write_report(
    path: PathLike,
    subject: Subject,
    source: str,
    notes: Sequence[str] = (),
    context: Context = NO_CONTEXT,
    layers: Sequence[Any] = (),
) -> None:
    """`source` names the input, and `notes` say how it was read and under which conditions.

    Only a sweep needs a `context`. `layers` go under the map.
    """
    choices = subject if isinstance(subject, Choices) else None
    if isinstance(subject, Plan):
        plans = {0: subject}
        title, body = phrases.verdict(subject).caption, _plan(0, subject, "h1", True)
    elif isinstance(subject, Choices):
        plans = dict(enumerate(subject.plans[: _room(subject.answer)]))
        title, body = subject.verdict().caption, _alternatives(subject, plans)
    else:
        plans = {n: Plan(subject[n], *context) for n in _detailed(subject)}
        title, body = _SWEEP_TITLE, _sweep(subject, plans, context)
    style, script = _asset("page.css"), "".join(map(_asset, _SCRIPTS))
    policy = f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'"
    # Inside a script element, only "<" can begin markup.
    data = json.dumps(map_data(plans, layers, choices), separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{_text(source)}: {_text(title)}</title>
<style>{style}</style>
</head>
<body>
<main>
<p class="source">{_text(source)}</p>
{body}
<footer>
<h3>About this report</h3>
{"".join(f"<p>{_text(note)}</p>" for note in notes)}
<p>A <em>client</em> is a place to be served, and a <em>center</em> is a site that is open.
{_rule(plans[max(plans)])} Made with pcenter {__version__}.</p>
</footer>
</main>
<script type="application/json" id="data">{data}</script>
<script>{script}</script>
</body>
</html>
"""
    with replacing(path) as scratch:
        scratch.write_bytes(page.encode())


def _hint(words: str) -> str:
    return f'<p class="hint">{_text(words)}</p>' * bool(words)


def _rule(plan: Plan) -> str:
    rule = "Each client goes to the center that the plan assigns it to."
    if plan.capacities is None:
        backups = " Its <em>backups</em> are the next nearest."
        rule = "Each client goes to its nearest center." + backups * plan.has_backup
    snapped = " A <em>snapped</em> point's trips begin at a node of the network nearby."
    return rule + snapped * bool(phrases.snapping(plan))


def _remarks(pairs: Sequence[tuple[str, str]]) -> str:
    items = "".join(f"<dt>{_text(name)}</dt><dd>{_text(value)}</dd>" for name, value in pairs)
    return f'<dl class="remarks">{items}</dl>' if pairs else ""


def _doubts(doubts: Sequence[str]) -> str:
    items = "".join(f"<li>{_text(doubt)}</li>" for doubt in doubts)
    title = "<strong>Check how the input was read.</strong>"
    return f'<div class="doubts" role="note">{title}<ul>{items}</ul></div>' if doubts else ""


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _digest(asset: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(asset.encode()).digest()).decode()


def _room(results: Sequence[Result]) -> int:
    backups = results[0].backups
    trips = len(results[0].distances) + (0 if backups is None else backups.size)
    return min(_MOST_PLANS, max(1, _MOST_TRIPS // trips))


def _detailed(results: Sequence[Result]) -> list[int]:
    found = [n for n, result in enumerate(results) if result.radius < np.inf] or [len(results) - 1]
    room = min(len(found), _room(results))
    return sorted({found[round(n)] for n in np.linspace(len(found) - 1, 0, room).tolist()})


def _table(
    table: text.Table,
    attributes: Sequence[str] = (),
    before: Mapping[str, Sequence[str]] | None = None,
) -> str:
    long = len(table.rows) > _MOST_ROWS
    hint = _hint(f"Scroll the table to see all {len(table.rows):,} rows.") * long
    return (
        f'<div class="scroll{" long" * long}">{markup.table(table, attributes, before)}</div>{hint}'
    )


def _choosable(table: text.Table, plans: Mapping[int, Plan]) -> str:
    rows = range(len(table.rows))
    return _table(table, [f' data-choose="{n}" tabindex="0"' * (n in plans) for n in rows])


def _only_some(plans: Mapping[int, Plan], results: Sequence[Result]) -> str:
    is_cut = len(plans) < sum(result.radius < np.inf for result in results)
    return f" To keep the file small, only the {len(plans)} rows in bold have one." * is_cut


def _sweep(results: Sequence[Result], plans: Mapping[int, Plan], context: Context) -> str:
    hint = "Choose a point or a row to see its plan below." + _only_some(plans, results)
    if any(result.lower_bound < result.radius for result in results):
        hint += " A hollow point is not proven: the best radius lies on the line beneath it."
    summary, title = summarise(results, 6, context), phrases.radius_title(plans[max(plans)])
    today = np.inf if context.today is None else context.today.plan.radius
    # More centers than this gain nothing.
    first = min(plans, key=lambda n: plans[n].radius)
    return (
        f"<h1>{_SWEEP_TITLE}</h1>{_doubts(context.doubts)}"
        f'<p class="lead">{hint}</p>{_remarks(summary.remarks)}'
        f"<section>{charts.fitted(charts.curve, results, title, plans, today)}</section>"
        f"<section>{_choosable(summary.tables['Plans'], plans)}</section>"
    ) + "".join(_plan(n, plan, "h2", n == first) for n, plan in plans.items())


def _alternatives(choices: Choices, plans: Mapping[int, Plan]) -> str:
    summary = summarise(choices, _MOST_NAMES)
    hint = "Choose a row to see its plan below." + _only_some(plans, choices.answer)
    buttons = "".join(f'<button data-choose="{n}">Plan {n + 1}</button>' for n in plans)
    sections = {
        "Plans": _choosable(summary.tables["Plans"], plans) + _hint(hint),
        "Which sites matter": _table(summary.tables["Sites"]) + _hint(_NEEDS),
    }
    return (
        _heading(choices.verdict(), "h1")
        + _remarks(summary.remarks)
        + _sections(sections)
        + f'<nav class="tabs plans" aria-label="Plans">{buttons}</nav>'
        + "".join(_plan(n, plans[n], "h2", n == min(plans), choices.verdict_of(n)) for n in plans)
    )


def _heading(verdict: phrases.Verdict, tag: str) -> str:
    return f"""<{tag}>{_text(verdict.claim)}
<span class="badge {"proven" if verdict.proven else "open"}">{_text(verdict.standing)}</span>
</{tag}>
{_doubts(verdict.doubts)}
<p class="lead">{_text(" ".join(verdict.sentences))}</p>
"""


def _sections(sections: Mapping[str, str]) -> str:
    return "".join(f"\n<section><h3>{name}</h3>{body}</section>" for name, body in sections.items())


def _plan(
    number: int, plan: Plan, heading: str, visible: bool, verdict: phrases.Verdict | None = None
) -> str:
    summary, sections = summarise(plan, _MOST_NAMES), {}
    assert summary.verdict is not None
    figures = "".join(
        f"<div><dt>{_text(name)}</dt><dd>{_text(value)}</dd></div>"
        for name, value in summary.figures
    )
    if plan.canvas is not None:
        sections["Map"] = (
            '<div class="map-slot"></div><noscript>The map needs JavaScript.</noscript>'
        )
        sections["Map"] += _hint(phrases.unplaced(plan, _MOST_NAMES))
    sections["Centers"] = _centers(plan, summary.tables["Centers"])
    if plan.quotas:
        sections["Quotas"] = _table(summary.tables["Quotas"])
    if comparison := Comparison.of(plan):
        sections |= _against_today(comparison, summary)
    grey = _hint("Outliers are grey.") * bool((plan.outlier & (plan.slots >= 0)).any())
    sections["How far clients travel"] = charts.fitted(charts.histogram, plan, None) + grey
    if plan.has_backup and plan.last.counted.any():
        sections[f"How far the {plan.backup_name} is"] = charts.fitted(
            charts.histogram, plan, plan.last
        )
    return f"""<article data-plan="{number}"{"" if visible else " hidden"}>
{_heading(verdict or summary.verdict, heading)}<dl class="figures">{figures}</dl>
{_remarks(summary.remarks)}
{_sections(sections)}
</article>
"""


def _against_today(comparison: Comparison, summary: Summary) -> dict[str, str]:
    assert summary.today is not None
    table, remarks = summary.today
    table = text.Table(["", *table.header[1:]], table.rows, table.texts)
    sections = {
        "Against today": _remarks(remarks) + _table(table),
        "Coverage, today and with the plan": charts.fitted(charts.coverage, comparison),
    }
    for name, group in (("better", comparison.better), ("worse", comparison.worse)):
        if count := int(group.sum()):
            cut = f"The {_MOST_CHANGED} largest changes of {count:,}."
            listed = _table(comparison.client_table(group, _MOST_CHANGED))
            sections[f"Who is {name} off"] = listed + _hint(cut) * (count > _MOST_CHANGED)
    return sections


def _centers(plan: Plan, table: text.Table) -> str:
    rows, before = [], {}
    if plan.canvas is not None:
        rows = [f' data-center="{slot}" tabindex="0"' for slot in range(len(plan.centers))]
        before["Center"] = [
            '<svg class="swatch" viewBox="0 0 2 2" aria-hidden="true">'
            f'<circle cx="1" cy="1" r="1" fill="{COLOURS[colour]}"/></svg>'
            for colour in plan.colours
        ]
    if plan.capacities is not None:
        before["Used"] = [
            '<svg class="meter" viewBox="0 0 100 12" aria-hidden="true">'
            f'<path d="M0 0H100V12H0z"/><path class="used" d="M0 0H{100 * used:.1f}V12H0z"/></svg>'
            for used in np.nan_to_num(plan.shares_used)
        ]
    return _table(table, rows, before) + _hint(_BACKUP_COLUMNS) * plan.has_backup
