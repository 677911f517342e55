"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..._base.extras import require
from ..._instance.labels import counted, list_labels
from ..._tables.cells.profile import is_number
from ..._tables.content import Content
from ..._tables.options import Options, setting
from .decoding import as_csv, most_unpacked

if TYPE_CHECKING:
    from zipfile import ZipFile

_MOST_SHEET_ROWS = 1 << 20
# openpyxl reports this flag as set where the file lacks it, so it is looked up in the XML.
_NOT_COMPUTED = re.compile(rb"""\bfullCalcOnLoad=["'](?:1|true)""")
# Nor does it give the rows' and columns' properties while it streams a sheet.
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col) [^<>]*?\bhidden=["'](?:1|true)[^<>]*""")
_NUMBERED = re.compile(rb"""\b(?:r|min|max)=["'](\d{1,7})""")
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it again"


def is_workbook(archive: ZipFile) -> bool:
    return any(name.endswith("workbook.xml") for name in archive.namelist())


def workbook_table(content: Content, archive: ZipFile, options: Options) -> Content:
    openpyxl = require("openpyxl", "Reading a workbook")
    with content.parsing("workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose on saving.
        warnings.simplefilter("ignore")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        title = _sheet_title(content, values, options.get("sheet"))
        sheet = Content(
            f"{content.name}, sheet {title!r}", content.data, converted=True, unit="row"
        )
        blanks: dict[tuple[int, int], Any] = {}
        rows = [
            [_cell(cell, values.epoch, blanks) for cell in row]
            for row in _rows(sheet, values[title])
        ]
        markup = archive.read(values[title]._worksheet_path)
        books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        if not any(_NOT_COMPUTED.search(archive.read(name)) for name in books):
            blanks = {place: value for place, value in blanks.items() if value is None}
        has_formulas = blanks and re.search(rb"[<:]f[ >/]", markup)
        zeros = _zero_formulas(sheet, formulas[title], blanks) if has_formulas else []
    if zeros:
        _doubt_zeros(sheet, zeros, rows)
    _warn_of_hidden(sheet, markup, rows)
    width = max(map(len, rows), default=0)
    sheet.data = as_csv(sheet, (row + [None] * (width - len(row)) if row else [] for row in rows))
    return sheet


def _zero_formulas(content: Content, sheet: Any, blanks: dict[tuple[int, int], Any]) -> list[str]:
    """The formulas among `blanks` that are saved as 0. One with no saved value is an error."""
    zeros = []
    for row in _rows(content, sheet):
        for cell in row:
            if cell.data_type != "f" or (cell.row, cell.column) not in blanks:
                continue
            if blanks[cell.row, cell.column] is None:
                message = f"the formula in {cell.coordinate} has no saved value"
                raise content.error(f"{message}; {_RECALCULATE}")
            zeros.append(cell.coordinate)
    return zeros


def _doubt_zeros(content: Content, zeros: list[str], rows: list[list[Any]]) -> None:
    """XlsxWriter saves 0 for a formula. A few of them may be totals, which are not read."""
    message = (
        f"the workbook was saved without computing its formulas, and 0 stands for "
        f"{counted(len(zeros), 'formula')}, such as the one in {zeros[0]}; {_RECALCULATE}"
    )
    if 2 * len(zeros) > sum(type(value) in (int, float) for row in rows for value in row):
        raise content.error(message)
    content.warn(message)


def _warn_of_hidden(content: Content, markup: bytes, rows: list[list[Any]]) -> None:
    """What a filter or a user has hidden is still in the file."""
    if b"hidden=" not in markup:
        return
    filled = {
        b"row": {at for at, row in enumerate(rows, 1) if row.count(None) < len(row)},
        b"col": {at for row in rows for at, value in enumerate(row, 1) if value is not None},
    }
    hidden: dict[bytes, set[int]] = {b"row": set(), b"col": set()}
    for tag in _HIDDEN.finditer(markup):
        if ends := [int(number) for number in _NUMBERED.findall(tag[0])]:
            span, among = range(min(ends), max(ends) + 1), filled[tag[1]]
            hidden[tag[1]] |= among & {*span} if len(span) == 1 else {*filter(span.count, among)}
    letter = require("openpyxl.utils", "Reading a workbook").get_column_letter
    for kind, noun, name in ((b"row", "row", str), (b"col", "column", letter)):
        if found := sorted(hidden[kind]):
            shown = ", ".join(map(name, found[:5])) + (", …" if len(found) > 5 else "")
            content.warn(
                f"the table includes {counted(len(found), f'hidden {noun}')} ({shown}); "
                "delete what should not count, and unhide the rest"
            )


def _rows(content: Content, sheet: Any) -> Iterator[Any]:
    # The size that a sheet states is often wrong, and may be absurd.
    sheet.reset_dimensions()
    room = most_unpacked(len(content.data)) // 8
    for count, row in enumerate(sheet.iter_rows()):
        room -= len(row)
        if room < 0 or count >= _MOST_SHEET_ROWS:
            raise content.error("cells lie far apart on this sheet; copy the table to a new one")
        yield row


def _sheet_title(content: Content, book: Any, wanted: str | None) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for title in titles:
            if title.casefold() == wanted.casefold():
                return title
        raise content.error(f"there is no sheet {wanted!r}; there are {list_labels(titles, 12)}")
    filled = [
        sheet.title
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
        and any(cell.value is not None for row in _rows(content, sheet) for cell in row)
    ]
    # A sheet of notes has no row with a number beside another cell.
    filled = [title for title in filled if _has_table(content, book[title])] or filled
    if len(filled) > 1:
        message = f"there are sheets {list_labels(filled, 12)}; choose one with {setting('sheet')}"
        raise content.several(message, filled)
    return (filled or titles)[0]


def _has_table(content: Content, sheet: Any) -> bool:
    for row in _rows(content, sheet):
        values = [cell.value for cell in row if cell.value is not None]
        if len(values) > 1 and any(is_number(str(value)) for value in values):
            return True
    return False


def _cell(cell: Any, epoch: datetime, blanks: dict[tuple[int, int], Any]) -> Any:
    """The value; an id shown as 007 keeps its zeros. Notes the cells that may hide a formula."""
    value = cell.value
    if isinstance(value, time | timedelta | datetime):
        duration = _duration(value, cell.number_format, epoch)
        if duration == timedelta(0):
            blanks[cell.row, cell.column] = 0
        return value if duration is None else _clock(duration)
    if value in (None, 0) and cell.data_type == "n" and hasattr(cell, "row"):
        blanks[cell.row, cell.column] = value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    style = cell.number_format if type(value) in (int, float) else None
    if style and re.fullmatch(r"00+(\.0+)?", style):
        shown = f"{value:0{len(style)}.{len(style.partition('.')[2])}f}"
        # The format may pad a number, but never round it.
        if Decimal(shown) == Decimal(str(value)):
            return shown
    return value


def _duration(value: time | timedelta | datetime, style: str, epoch: datetime) -> timedelta | None:
    """A time cell holds a number of days, which openpyxl may have taken for a date."""
    if isinstance(value, timedelta):
        return value
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if re.search("(?i)[dy]|mmm", re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", style)):
        return None
    to_days = require("openpyxl.utils.datetime", "Reading a workbook").to_excel
    return timedelta(milliseconds=round(to_days(value, epoch) * 86_400_000))


def _clock(duration: timedelta) -> str:
    """As h:mm:ss, the form in which a table's text gives durations."""
    minutes, rest = divmod(abs(duration), timedelta(minutes=1))
    seconds = f"{rest.total_seconds():09.6f}".rstrip("0").rstrip(".")
    return f"{'-' if duration < timedelta(0) else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"
