"""`Table`: named columns of delimited text, read on request."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _native
from .._base.errors import InputError, warn
from .._base.types import Floats, Positions
from .._instance.labels import Axis, counted, key
from .._instance.vocabulary import is_id, squash
from . import dialect, routes
from .cells.profile import Form, Profile, is_number
from .content import Columns, Content
from .options import Options, setting
from .roles import Codes, find_column, first_change


@dataclass(frozen=True)
class Ids:
    """A column of text: each row's position among the distinct `labels`."""

    codes: Codes
    labels: list[str]

    @classmethod
    def of(cls, cells: Sequence[str]) -> Ids:
        position = {label: at for at, label in enumerate(dict.fromkeys(cells))}
        return cls(np.array([position[cell] for cell in cells], np.uint32), list(position))

    def head(self, rows: int) -> Ids:
        codes = self.codes[:rows]
        return Ids(codes, self.labels[: int(codes.max()) + 1])

    def at(self, rows: Codes) -> Ids:
        return Ids(self.codes[rows], self.labels)

    @property
    def unique(self) -> bool:
        return len(self.labels) == len(self.codes) and "" not in self.labels

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())


class RepeatedId(InputError):
    """A column that should name the rows has an id twice."""


class Table:
    """The text of a table. Rows count from 0, below the header and without the blank ones.

    `known` holds ids that the file should list; a first row with one of them is no header.
    """

    def __init__(
        self,
        content: Content,
        options: Options,
        *,
        known: Container[str] = (),
        spaces: bool = True,
    ) -> None:
        self.content = content
        self.notes = list(content.notes)
        self._profiles: dict[int, Profile] = {}
        self._decimal: str | None = options.get("decimal")
        if content.converted:
            text, self._delimiter = content.data, ","
        else:
            text, self._delimiter = dialect.delimited(content, options.get("delimiter"), spaces)
        self._text = text if content.first_number == 0 else self._without_footer(text)
        found = dialect.sample(self._text, self._delimiter)
        if not found:
            raise content.error("there are no rows")
        rows = [row for _, row in found]
        if max(map(len, rows)) > dialect.MOST_COLUMNS:
            raise content.error(f"there are more than {dialect.MOST_COLUMNS:,} columns")
        plain = rows if content.first_number == 0 else dialect.with_values_as_numbers(rows)
        titles = 0 if content.first_number == 0 else dialect.count_titles(plain)
        # What looks like a title may be what tells columns of one name apart.
        if titles and len({*rows[titles], ""}) <= dialect.filled(rows[titles]):
            titles -= dialect.stacked_header(plain[titles - 1 :]) is not None
        line, first = found[titles]
        if titles:
            self.notes.append(f"table starts on {content.unit} {line}")

        header = True if content.first_number == 0 else options.get("header")
        if header is None and first[0] and any(cell in known for cell in first[:2]):
            header = False
        height = 1
        if content.first_number and header is not False:
            first, height = dialect.stacked_header(plain[titles:]) or (first, 1)
        if height > 1:
            header = True
            self.notes.append(f"{height} rows of headings")
        if header is None:
            header = dialect.has_header(plain[titles], plain[titles + 1 :])
        if header is None:
            raise dialect.ask_about_header(content, line)
        self.has_header: bool = header
        self._skip = titles + header * height
        self._sample = rows[self._skip :]
        # Whether there may be more rows than `cells` gives.
        self.is_sampled = len(rows) >= dialect.SAMPLE_ROWS or len(text) > dialect.SAMPLE_BYTES
        if not self._sample:
            raise content.error("there are no rows below the header", line)
        self.names = self._names(first) if header else self._numbers()

    def _without_footer(self, text: bytes) -> bytes:
        unit = self.content.unit
        body = dialect.without_notes(text, self._delimiter)
        if len(body) < len(text):
            last = body.count(b"\n") + 1
            self.notes.append(f"notes after {unit} {last} left out")
        rows = dialect.without_total(body, self._delimiter)
        if len(rows) < len(body):
            line = rows.count(b"\n") + 1
            self.content.warn(f"{unit} {line} is taken for a total and left out")
        return rows

    def _names(self, header: list[str]) -> list[str]:
        if header[0].startswith("# "):
            header = [header[0][2:].strip(), *header[1:]]
        elif self._delimiter == " " and header[0] == "#":
            header = header[1:]
        extents = [dialect.extent(row) for row in self._sample]
        # R's write.table gives the column of row names no cell in the header.
        if (
            dialect.usual(extents) == len(header) + 1
            and header[-1]
            and not is_id(header[0] or "id")
        ):
            return ["", *header]
        return header[: max(dialect.extent(header), min(len(header), max(extents)))]

    def _numbers(self) -> list[str]:
        width = dialect.usual(map(len, self._sample))
        return [str(column + 1) for column in range(width)]

    def cells(self, column: int) -> list[str]:
        """The column's first cells, from which its role is told."""
        return [row[column] for row in self._sample if column < len(row)]

    def profile(self, column: int) -> Profile:
        if column not in self._profiles:
            self._profiles[column] = Profile(self.cells(column))
        return self._profiles[column]

    @cached_property
    def forms(self) -> list[Form]:
        return [Profile(self.cells(column)).form for column in range(len(self.names))]

    @cached_property
    def is_text(self) -> list[bool]:
        """Whether a column holds neither numbers nor durations. A lone first one holds labels."""
        texts = [form not in (Form.NUMBER, Form.DURATION) for form in self.forms]
        if self.forms.count(Form.DURATION) == 1 and self.forms[self.used[0]] is Form.DURATION:
            texts[self.used[0]] = Form.NUMBER in (self.forms[at] for at in self.used)
        return texts

    @cached_property
    def used(self) -> list[int]:
        """The columns, without those that are only a margin."""
        return [
            column
            for column, name in enumerate(self.names)
            if (name and self.has_header) or any(self.cells(column))
        ]

    def has(self, name: str) -> bool:
        return squash(name) in map(squash, self.names)

    def find(self, name: str) -> int:
        with self.content.blamed():
            return find_column(self.names, name)

    def find_all(self, names: str | None) -> set[int]:
        """The columns in a list with commas, which one name may hold too."""
        if names is None:
            return set()
        return {
            self.find(n.strip()) for n in ([names] if names in self.names else names.split(","))
        }

    def title(self, column: int) -> str:
        named = self.has_header and self.names[column]
        return f"column {self.names[column]!r}" if named else f"column {column + 1}"

    def titles(self, *columns: int) -> str:
        """Two or more columns in a sentence."""
        names = [repr(self.names[at]) if self.has_header else str(at + 1) for at in columns[:6]]
        last = names.pop() if len(columns) <= 6 else f"{len(columns) - 6:,} more"
        return f"columns {', '.join(names)} and {last}" if names else self.title(columns[0])

    def _row(self, row: int) -> tuple[int, list[str]]:
        if self.content.cells is not None:
            return row + 2, self.content.cells.row(row)
        return dialect.rows_at(self._text, self._delimiter, self._skip + row, 1)[0]

    def place(self, *rows: int) -> str:
        return self.content.place(*(self._row(row)[0] for row in rows))

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error at one cell. `{}` in the message stands for the cell's text."""
        line, cells = self._row(int(row))
        text = repr(cells[column][:40])
        place = f"{self.content.place(line)}, {self.title(column)}"
        return InputError(f"{place}: {message.replace('{}', text, 1)}")

    def read(
        self, ids: Sequence[int], numbers: Sequence[int], unreachable: float | None = None
    ) -> tuple[list[Ids], Floats]:
        """Columns of text, and a matrix with columns of numbers, both in the order asked for."""
        kinds = ["-"] * len(self.names)
        for kind, columns in (("i", ids), ("n", numbers)):
            for column in columns:
                if kinds[column] != "-":
                    raise self.content.error(f"{self.title(column)} cannot have two roles")
                kinds[column] = kind
        marker = None if unreachable is None else float(unreachable)
        faults = []
        for mark in self._decimal or ".,":
            try:
                found, values, certain, two_faced = self._scan("".join(kinds), mark == ",", marker)
                break
            except _native.TableFault as fault:
                cause, row, column = fault.args
                faults.append((row, column, mark == ".", cause))
        else:
            row, column, point, cause = max(faults)
            raise self._fault(cause, row - self._skip, column, point)
        if certain:
            self._decimal = mark
        elif two_faced is not None and self._decimal is None:
            self._doubt_decimal(two_faced[0] - self._skip, two_faced[1])
        by_column = dict(zip(sorted(ids), found, strict=True))
        matrix = values.reshape(-1, len(numbers)) if numbers else values.reshape(0, 0)
        if list(numbers) != sorted(numbers):
            matrix = matrix[:, np.argsort(np.argsort(numbers))]
        return [Ids(*by_column[column]) for column in ids], matrix

    def _scan(self, kinds: str, decimal_comma: bool, marker: float | None) -> Columns:
        if self.content.cells is not None:
            return self.content.cells.columns(kinds, decimal_comma, marker)
        delimiter = ord(self._delimiter)
        return _native.table_columns(
            self._text, delimiter, self._skip, kinds, decimal_comma, marker
        )

    def _doubt_decimal(self, row: int, column: int) -> None:
        """Every mark stands before three digits, as in 1.234 or 1,234."""
        comma = "," in self._row(row)[1][column]
        if not comma and self._delimiter != ";":
            return
        if self._delimiter != ",":
            message = "the mark in {} could set off decimals or thousands; name the decimal mark"
            raise self.error(row, column, f"{message} with {setting('decimal')}")
        message = "the comma in {} is read as setting off thousands; if it is the decimal mark, set"
        warn(str(self.error(row, column, f"{message} {setting('decimal', ',')}")))

    def _fault(self, cause: str, row: int, column: int, point: bool) -> InputError:
        line, cells = self._row(row)
        if cause == "OpenQuote":
            return self.content.error("a quote is never closed", line)
        if cause == "Ragged":
            count = len(cells) if len(cells) < len(self.names) else dialect.extent(cells)
            return self.content.error(
                f"this row has {counted(count, 'cell')}, but the table has {len(self.names)}",
                line,
            )
        if cause == "Rounded":
            message = "a 64-bit float cannot hold {} exactly; if it means no route, set"
            return self.error(
                row, column, f"{message} {setting('unreachable', cells[column][:40])}"
            )
        if is_number(cells[column]):
            mark = "point" if point else "comma"
            return self.error(row, column, f"{{}} does not go with the table's decimal {mark}")
        return self.error(row, column, "{} is not a number, nor empty or NA")

    def check_present(self, ids: Ids, column: int) -> None:
        if "" in ids.labels:
            raise self.error(ids.first_row(ids.labels.index("")), column, "the id is missing")

    def check_unique(self, ids: Ids, column: int, advice: str) -> None:
        self.check_present(ids, column)
        if not ids.unique:
            # Until the first repeat, each row's id is a new one.
            row = int((ids.codes != np.arange(len(ids.codes))).argmax())
            first = int(ids.codes[row])
            raise RepeatedId(
                f"{self.place(first, row)}: the id {ids.labels[first]!r} appears twice in "
                f"{self.title(column)}; {advice}"
            )

    def close_routes(
        self, values: Floats, columns: Sequence[int], unreachable: float | None
    ) -> None:
        """Make `values` distances, with inf for no route."""
        if (at := routes.close_routes(values, unreachable)) is not None:
            advice = f"if it means no route, set {setting('unreachable', f'{values.flat[at]:g}')}"
            row, place = divmod(at, len(columns))
            raise self.error(row, columns[place], f"the distance {{}} is negative; {advice}")
        if unreachable is None:
            warn_of_marker(self.content, values)

    def per_row(self, column: int, rows: Positions | None = None) -> Floats:
        """A column of demand or weights, in which only `rows` need a value."""
        values = self.read([], [column])[1][:, 0]
        faulty = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
        for row in (faulty if rows is None else np.intersect1d(faulty, rows))[:1]:
            raise self.error(row, column, "{} is not a number of at least 0")
        return values

    def per_id(self, column: int, ids: Ids, wanted: Positions | None = None) -> Floats:
        """As `per_row`, with one value for each id. Only the `wanted` ids need one."""
        needed = None if wanted is None else np.flatnonzero(np.isin(ids.codes, wanted))
        values = self.per_row(column, needed)
        if (rows := first_change(ids.codes, values)) is not None:
            raise InputError(
                f"{self.place(*rows)}: {ids.labels[ids.codes[rows[0]]]!r} has two values in "
                f"{self.title(column)}, {values[rows[0]]:.15g} and {values[rows[1]]:.15g}"
            )
        each = np.empty(len(ids.labels))
        each[ids.codes] = values
        return each


@dataclass(frozen=True)
class Rows:
    """A table with the id of each row, so that its other columns can be joined by id."""

    table: Table
    ids: Ids | None
    """None if the rows go by their numbers."""
    id_name: str | None = None
    distances: Container[int] = ()
    """The columns of a wide table that are read as distances."""

    def owners(self, axis: Axis, count: int) -> Positions:
        """For each of the table's `count` rows, the position of its id among the labels, or -1."""
        labels = axis.labels.tolist()
        if self.ids is None:
            owners = np.full(count, -1, np.int64)
            owners[labels] = np.arange(axis.size)
            return owners
        if self.ids.labels == labels:
            return self.ids.codes.astype(np.int64)
        position = {key(label): at for at, label in enumerate(labels)}
        found = [position.get(key(label), -1) for label in self.ids.labels]
        return np.array(found, np.int64)[self.ids.codes]


def warn_of_marker(content: Content, distances: Floats) -> None:
    if marker := routes.suspected_marker(distances):
        content.warn(f"{marker[1]}; if it means no route, set {setting('unreachable', marker[0])}")
