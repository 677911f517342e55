"""The pieces of HTML that the report and notebooks share. Every label passes through `text`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

from ..text import Table, printable


def text(value: object) -> str:
    return escape(printable(value))


def table(
    shown: Table,
    attributes: Sequence[str] = (),
    before: Mapping[str, Sequence[str]] | None = None,
    alignments: tuple[str, str] = (' class="number"', ""),
) -> str:
    """Each row gets its `attributes`, and each cell one of `alignments`: for numbers, for text.

    `before` has markup to go before the text, in the columns that it names.
    """
    marks = [(before or {}).get(name) for name in shown.header]
    kinds = [alignments[n in shown.texts] for n in range(len(marks))]

    def cells(tag: str, row: Sequence[str], number: int | None = None) -> str:
        starts = ["" if mark is None or number is None else mark[number] for mark in marks]
        return "".join(
            f"<{tag}{kind}>{start}{text(cell)}</{tag}>"
            for kind, start, cell in zip(kinds, starts, row, strict=True)
        )

    rows = "".join(
        f"<tr{attributes[n] if attributes else ''}>{cells('td', row, n)}</tr>\n"
        for n, row in enumerate(shown.rows)
    )
    return (
        f"<table><thead><tr>{cells('th', shown.header)}</tr></thead><tbody>{rows}</tbody></table>"
    )
