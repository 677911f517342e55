"""The rows of a summary, which the terminal, the report and a notebook each lay out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..._result import Result
from .. import text
from ..digest.comparison import Comparison
from ..digest.plan import NO_CONTEXT, Context, Plan
from . import conditions, phrases
from .choices import Choices

Pairs = list[tuple[str, str]]
Subject = Plan | Choices | Sequence[Result]
"""One plan, the alternatives, or a sweep."""


@dataclass(frozen=True)
class Summary:
    verdict: phrases.Verdict | None
    tables: dict[str, text.Table]
    remarks: Pairs
    figures: Pairs = field(default_factory=list)
    today: tuple[text.Table, Pairs] | None = None

    @property
    def rows(self) -> Pairs:
        """The remarks, after those figures that neither the verdict nor a table gives."""
        said = {"Radius", *(name for table in self.tables.values() for name in table.header)}
        return [*(pair for pair in self.figures if pair[0] not in said), *self.remarks]


def summarise(subject: Subject, most: int, context: Context = NO_CONTEXT) -> Summary:
    """With up to `most` names in a list, or in a sweep's row. Only a sweep needs a `context`."""
    if isinstance(subject, Plan):
        return _of_plan(subject, most)
    if isinstance(subject, Choices):
        return _of_choices(subject, most)
    return _of_sweep(subject, most, context)


def _of_plan(plan: Plan, most: int) -> Summary:
    verdict, tables, today = phrases.verdict(plan), {"Centers": phrases.center_table(plan)}, None
    if plan.quotas:
        tables["Quotas"] = conditions.quota_table(plan)
    if comparison := Comparison.of(plan):
        verdict = replace(verdict, sentences=[*verdict.sentences, comparison.sentence()])
        today = comparison.table(), comparison.remarks(most)
    remarks = [*phrases.remarks(plan, most), *conditions.stated(plan), *phrases.snapping(plan)]
    return Summary(verdict, tables, remarks, phrases.figures(plan), today)


def _of_sweep(results: Sequence[Result], most: int, context: Context) -> Summary:
    last = Plan(results[-1], *context)
    table = phrases.sweep_table(results, most)
    table.header[1] = phrases.radius_title(last)
    if context.today is not None:
        table = _with_changes(table, [Plan(result, *context) for result in results])
    return Summary(None, {"Plans": table}, _shared_remarks(last))


def _of_choices(choices: Choices, most: int) -> Summary:
    tables = {"Plans": _with_changes(choices.plan_table(), choices.plans)}
    tables["Sites"] = choices.site_table()
    remarks = [*choices.remarks(most), *_shared_remarks(choices.plans[0])]
    return Summary(choices.verdict(), tables, remarks)


def _shared_remarks(plan: Plan) -> Pairs:
    """What holds for each of several plans."""
    remarks = [*conditions.stated(plan, True), *phrases.snapping(plan)]
    if comparison := Comparison.of(plan):
        remarks.insert(0, ("Today", comparison.brief()))
    return remarks


def _with_changes(table: text.Table, plans: Sequence[Plan]) -> text.Table:
    """Put how each plan differs from today before the columns of text at the table's end."""
    changes = [Comparison.of(plan) for plan in plans]
    if changes[0] is None:
        return table
    at = len(table.header)
    while at - 1 in table.texts:
        at -= 1
    header = [*table.header[:at], "Opens", "Closes", "Better off", "Worse off", *table.header[at:]]
    rows = []
    for row, change in zip(table.rows, changes, strict=True):
        assert change is not None
        counts = len(change.opened), len(change.closed), change.better.sum(), change.worse.sum()
        cells = [text.amount(n) if change.plan.radius < math.inf else "-" for n in counts]
        rows.append([*row[:at], *cells, *row[at:]])
    return text.Table(header, rows, tuple(n + 4 * (n >= at) for n in table.texts))
