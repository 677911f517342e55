"""How a table is written: its delimiter, the title and notes around it, and its header."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from .. import _native
from .._base.errors import InputError
from .._instance import vocabulary
from .cells.profile import Form, form_of, is_number, is_text, number
from .content import Content
from .options import setting

Row = list[str]

MOST_COLUMNS = 1_000_000
SAMPLE_ROWS = 200
SAMPLE_BYTES = 1 << 18
_MOST_TITLE_ROWS = 30
_MOST_WRITTEN_COLUMNS = 100
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*(?=\r?\n)', re.IGNORECASE)


def rows_at(text: bytes, delimiter: str, skip: int, count: int) -> list[tuple[int, Row]]:
    """Rows that are not blank, each with its line number."""
    return _native.table_rows(text, ord(delimiter), skip, count, SAMPLE_BYTES, MOST_COLUMNS + 1)


def sample(text: bytes, delimiter: str) -> list[tuple[int, Row]]:
    return rows_at(text, delimiter, 0, SAMPLE_ROWS)


def filled(row: Row) -> int:
    return len(row) - row.count("")


def extent(row: Row) -> int:
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell), 0)


def usual(values: Iterable[int]) -> int:
    """The most common value; of several, the largest."""
    return max(((count, value) for value, count in Counter(values).items()), default=(0, 0))[1]


def delimited(content: Content, given: str | None, spaces: bool) -> tuple[bytes, str]:
    """The delimiter, and the text in a form that a CSV parser takes, with its lines in place."""
    text = content.data
    delimiter = _NAMED_DELIMITERS.get(given or "", given)
    if delimiter is not None and not re.fullmatch(r"[\t !#-/:-@\[-`{-~]", delimiter):
        raise InputError(f"delimiter must be a punctuation mark, 'tab' or 'space', not {given!r}")
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], delimiter or hint[1].decode()
    delimiter = delimiter or _likeliest_delimiter(text, spaces)
    if delimiter == " ":
        return text.replace(b"\t", b" "), delimiter
    if b' "' in text:
        # A quote counts only at the very start of a cell, but people type `a, "b, c"`.
        start = b"(?:^|(?<=" + re.escape(delimiter.encode()) + b"))"
        text = re.sub(b"(?m)" + start + rb' *("[^"]*(?:""[^"]*)*")', rb"\1", text)
    return text, delimiter


def _likeliest_delimiter(text: bytes, spaces: bool) -> str:
    """Of those that split most rows, the one that leaves the most characters in whole values."""
    scores = {}
    for delimiter in "\t;|,":
        rows = [row for _, row in sample(text, delimiter)][-_MOST_TITLE_ROWS:]
        width = usual(map(len, rows))
        if width > 1:
            # Commas inside the cells of a semicolon table split its data, but not its header.
            regular = sum(len(row) == width for row in rows)
            scores[delimiter] = regular, _length_of_values(rows)
    best = max(scores, key=lambda delimiter: scores[delimiter][::-1], default=None)
    if best in (None, "\t") and spaces:
        rows = [row for _, row in sample(text[: 8 * SAMPLE_BYTES].replace(b"\t", b" "), " ")]
        numbers = _length_of_values(rows[-_MOST_TITLE_ROWS:])
        # A lone column of positions has spaces in its cells.
        cells = [row[0] for _, row in sample(text, ",")[-3:]] if best is None else []
        if cells and all(map(_holds_position, cells)):
            return ","
        evener = best is not None and scores[best][0] < len(rows[-_MOST_TITLE_ROWS:])
        evener = evener and len({*map(len, rows)}) == 1
        if best is None or evener or scores[best][1] == 0 < numbers:
            return " "
    return best or ","


def _holds_position(cell: str) -> bool:
    """Two numbers with anything but a comma between them are more likely two cells."""
    form = form_of(cell)
    is_pair = form is Form.PAIR and not re.search("[\t;|]", cell) and "," in cell
    return is_pair or form is Form.GEOMETRY


def _length_of_values(rows: Sequence[Row]) -> int:
    def is_value(cell: str) -> bool:
        is_written = form_of(cell) in (Form.DURATION, Form.ANGLE)
        return is_number(cell) or is_written or _holds_position(cell)

    return sum(len(cell) for row in rows for cell in row[:100] if is_value(cell))


def _is_written_value(cell: str) -> bool:
    return form_of(cell) not in (Form.NUMBER, Form.TEXT)


def with_values_as_numbers(rows: list[Row]) -> list[Row]:
    """The rows with a number for each duration or position, since those are no names either."""
    last = (
        cell for row in rows[1:][-3:] or rows for cell in enumerate(row[:_MOST_WRITTEN_COLUMNS])
    )
    columns = {at for at, cell in last if _is_written_value(cell)}
    if not columns:
        return rows
    # A wide table's header may name its sites by their positions, or by times.
    written = {
        at for at, cell in enumerate(rows[0][:_MOST_WRITTEN_COLUMNS]) if _is_written_value(cell)
    }
    top = 0 if written & columns else 1
    columns |= set() if top else written
    return rows[:top] + [
        ["0.5" if at in columns and _is_written_value(c) else c for at, c in enumerate(row)]
        for row in rows[top:]
    ]


def without_notes(text: bytes, delimiter: str) -> bytes:
    """The text without lines of prose that a blank row sets off at its end."""
    lines = text[-4096:].split(b"\n")
    padding = b" \r" + delimiter.encode()
    size, prose = 0, False
    for line in reversed(lines[1:]):
        size += len(line) + 1
        if not line.strip(padding):
            if prose:
                return text[:-size]
            continue
        cells = next((row for _, row in sample(line, delimiter)), [])
        if delimiter == " " or filled(cells) > 1 or not re.search(rb"\w[ :]+\w", line):
            break
        prose = True
    return text


def without_total(text: bytes, delimiter: str) -> bytes:
    """The text without a last row of sums."""
    tail = text[-SAMPLE_BYTES:]
    start = tail.rstrip(b" \r\n" + delimiter.encode()).rfind(b"\n") + 1
    cells = [cell for _, row in sample(tail[start:], delimiter) for cell in row if cell]
    if (
        start
        and cells
        and vocabulary.squash(cells[0]) in vocabulary.TOTALS
        and all(map(is_number, cells[1:]))
    ):
        return text[: len(text) - len(tail) + start]
    return text


def count_titles(rows: Sequence[Row]) -> int:
    """How many rows stand above the table."""
    top = rows[:_MOST_TITLE_ROWS]
    width = usual(len(row) for row in rows[len(top) // 2 :])
    full = max(map(filled, rows))
    start = 0
    while start + 1 < len(top) and _is_title(top[start], width, full):
        start += 1
    # A title may have several cells; then a row of names below it shows it up.
    for at in range(start + 1, len(top) - 1):
        above = top[start:at]
        if any(sum(map(is_number, row)) > 1 or filled(row) > filled(top[at]) + 2 for row in above):
            break
        if all(number(cell) is None for cell in top[at] if cell) and not is_text_only(rows[at + 1]):
            fuller = all(filled(row) < filled(top[at]) for row in above)
            if _known(top[at]) > max(map(_known, above)) + 1 or (fuller and _known(above[0]) < 2):
                return at
    return start


def is_text_only(row: Row) -> bool:
    return not any(map(is_number, row))


def _known(row: Row) -> int:
    tests = (
        vocabulary.is_id,
        vocabulary.is_start,
        vocabulary.is_end,
        vocabulary.is_distance,
        vocabulary.is_demand,
        vocabulary.axis_of,
    )
    return sum(len(cell) < 25 and any(test(cell) for test in tests) for cell in row[:20])


def _is_title(row: Row, width: int, full: int) -> bool:
    first = next(cell for cell in row if cell)
    if first.startswith("#") and len(row) != width and len(row) != width + 1:
        return True
    if filled(row) == 1:
        # In a table of two columns, the header may be just ",name".
        return number(first) is None and full > 1 and (full > 2 or row[0] == first)
    return len(row) < width - 1 and sum(map(is_number, row)) < len(row) - (len(row) > 2)


def shape_of(cell: str) -> str:
    """What the ids of one series have in common: "Site 12" and "Site 3" give "Site 9"."""
    return "A" if len(cell) == 1 and cell.isalpha() else re.sub(r"\d+", "9", cell)


def could_be_ids(cells: Sequence[str]) -> bool:
    """Whether numbers are distinct, and whole or written as no quantity is."""
    whole = all(
        re.fullmatch(r"[0-9]+|0[0-9].*|[0-9]{7,}\.[0-9]{1,2}|.*[A-Za-z].*", cell) for cell in cells
    )
    return whole and len(set(cells)) == len(cells)


def is_count(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return any(list(cells) == [str(start + at) for at in range(len(cells))] for start in (0, 1))


def has_header(first: Row, rest: Sequence[Row]) -> bool | None:
    """Whether the first row names the columns, or None if it could be either."""
    if not rest:
        return is_text(first)
    width = extent(first)
    columns = [[row[at] for row in rest if at < len(row)] for at in range(width)]
    used = [at for at in range(width) if first[at] or any(columns[at])]
    corner, names = first[used[0]], [first[at] for at in used[1:]]
    side = columns[used[0]]
    numeric = [first[at] for at in used if not is_text(columns[at])]
    texts = sum(number(cell) is None for cell in numeric)
    if not numeric:
        # The ends of a first edge turn up again, as no column's name does.
        return len(used) != 2 or not {first[at] for at in used} & {*side, *columns[used[1]]}
    if 2 * texts > len(numeric):
        return True
    if texts and number(corner) is None:
        # One damaged cell must not turn a row of distances into names.
        plain = could_be_ids(names) and not re.search(r"\d|^#", corner)
        return True if plain or vocabulary.is_id_name(corner) else None
    if not corner and could_be_ids(names) and (is_text(side) or could_be_ids(side)) and all(side):
        # A bare matrix with an empty diagonal starts in the same way.
        hollow = not any(row[at] for at, row in enumerate(rest, used[0] + 1) if at < len(row))
        return None if hollow and not is_text(side) and not is_count(names) else True
    if number(corner) is None:
        if names == side or (
            vocabulary.is_id_name(corner) and shape_of(corner) not in map(shape_of, side)
        ):
            return True
        alike = shape_of(corner) in map(shape_of, side)
        return False if alike or not could_be_ids(names) or not names else None
    if texts:
        return True if not corner else None
    # A frame saved without its index has the header 0, 1, 2, ...; so has a matrix of a line.
    counts = is_count(first[:width]) and width >= (3 if corner == "0" else 5)
    return None if counts and [corner, *side] != first[:width] and side[:1] != ["1"] else False


def stacked_header(rows: Sequence[Row]) -> tuple[Row, int] | None:
    """The columns' names and the number of rows that they take, where that is more than one."""
    if len(rows) < 4 or len(rows[0]) != len(rows[1]) or sum(map(is_number, rows[2] + rows[3])) < 2:
        return None
    upper, lower, *rest = rows
    # pandas gives the name of the index a row of its own.
    height = 3 if filled(rest[0]) == 1 and rest[0][0] else 2
    start = next((at for at, cell in enumerate(lower) if at and cell), len(lower))
    body = [[row[at] for row in rest[:20] if at < len(row)] for at in range(extent(lower))]
    columns = [at for at in range(start, len(body)) if not is_text(body[at])]
    above, below = ([row[at] for at in columns] for row in (upper, lower))
    if len(columns) < 2:
        return None
    if all(number(cell) is None for cell in above):
        # A row of numbers that names no client numbers the columns.
        is_numbering = not any(lower[:start]) and is_text(body[0]) and is_count(below)
        if is_numbering or all(map(vocabulary.is_unit, below)):
            return upper, 2
    if not all(number(cell) is None for cell in below):
        return None
    are_groups = is_text_only(above) and len(set(above)) < len(above)
    if not (are_groups or is_count(above) or not upper[0]):
        return None
    corner = rest[0][0] if height == 3 else lower[0] or upper[0]
    if len(set(below)) == len(below):
        return [
            corner,
            *(name or over for over, name in zip(upper[1:], lower[1:], strict=True)),
        ], height
    if not is_text_only(above):
        return None
    # A spreadsheet writes a merged cell's text only once.
    groups: Iterable[str] = accumulate(upper[1:], lambda last, cell: cell or last)
    return [
        corner,
        *(f"{group} {name}".strip() for group, name in zip(groups, lower[1:], strict=True)),
    ], height


def ask_about_header(content: Content, line: int) -> InputError:
    return content.error(
        "this row could hold the columns' names or data; "
        f"set {setting('header', True)} or {setting('header', False)}",
        line,
    )
