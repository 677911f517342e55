"""Parquet, through pyarrow. Columns go straight into arrays."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ... import _native
from ..._base.extras import require
from ..._base.types import Floats
from ..._instance.columns import as_minutes
from ..._instance.matrix import first_inexact, is_marker
from ..._instance.vocabulary import axis_of, is_id_name
from ..._tables.content import Columns, Content, Shapes
from ..._tables.layouts.projection import positions
from ..._tables.options import Options
from ..._tables.roles import Codes
from ..containers.decoding import MOST_BYTES, as_csv, too_large
from ..containers.json_formats import member
from ..geo import features
from . import geoparquet

_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 1 << 15
_FEWEST_SAMPLE_ROWS = 8
_PADDING = " \t\r\n\f\u00a0\u2009\u202f\u3000\u200b\ufeff"


def is_parquet(content: Content) -> bool:
    return content.data.startswith(b"PAR1") and b"\0" in content.data


def parquet_table(content: Content, options: Options, is_main: bool) -> Content:
    arrow = require("pyarrow", "Reading Parquet")
    table = Content(content.name, b"", converted=True, unit="row", first_number=0)
    with content.parsing("Parquet file"):
        file = _open(content)
        geometry = geoparquet.geometry_column(file)
        stored = _load(file, geometry and geometry.name)
        names, columns = _plain_columns(arrow, stored)
        geometries = None if geometry is None else _whole(arrow, stored[geometry.name])
        attributes = dict(zip(names, columns, strict=True))
        if geometry is not None:
            table.shapes = partial(_shapes, content, geometry, geometries)
        if geometry and not geoparquet.is_layer(
            content, attributes, geometry, geometries, options, is_main
        ):
            table.notes.append(f"the geometry in {geometry.name!r} left out")
        elif geometry is not None:
            found = positions(content, *_shapes(content, geometry, geometries), options)
            kept = [at for at, name in enumerate(names) if not axis_of(name)]
            names = [*(names[at] for at in kept), *features.axes(found.crs)]
            columns = [*(columns[at] for at in kept), *map(arrow.array, found.rows.T)]
            table = replace(table, layer=True, crs=found.crs, notes=found.notes)
        for at, column in enumerate(columns):
            if arrow.types.is_duration(column.type):
                table.timed.add(names[at])
                minutes = as_minutes(column.to_numpy(zero_copy_only=False))
                columns[at] = arrow.array(minutes, from_pandas=True)
        if options.wants_shapes and geometry is not None:
            return table
        cells = _ArrowCells(content, _without_blank_rows(columns))
        count = min(_SAMPLE_ROWS, max(_FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS // max(1, len(names))))
        return replace(table, data=as_csv(content, [names, *cells.rows(0, count)]), cells=cells)


def _shapes(content: Content, geometry: geoparquet.GeometryColumn, cells: Any) -> Shapes:
    with content.parsing("Parquet file"):
        shapes = geoparquet.shapes(content, cells)
        with content.blamed():
            return shapes, geometry.crs()


def _open(content: Content) -> Any:
    """The file, set to hold each distinct text once."""
    arrow, parquet = (require(name, "Reading Parquet") for name in ("pyarrow", "pyarrow.parquet"))
    file = parquet.ParquetFile(arrow.BufferReader(content.data))
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    fields = [file.schema.column(at) for at in range(file.metadata.num_columns)]
    row_bytes = sum(max(8, field.length or 0) for field in fields)
    unpacked = sum(group.total_byte_size for group in groups)
    if max(file.metadata.num_rows * row_bytes, unpacked) > MOST_BYTES:
        raise too_large(content.name, MOST_BYTES)
    texts = [field.path for field in fields if field.physical_type == "BYTE_ARRAY"]
    return parquet.ParquetFile(arrow.BufferReader(content.data), read_dictionary=texts)


def _load(file: Any, geometry: str | None) -> Any:
    arrow = require("pyarrow", "Reading Parquet")
    wanted = [
        field.name
        for field in file.schema_arrow
        if _is_plain(arrow, field.type) or field.name == geometry
    ]
    return file.read(None if len(wanted) == len(file.schema_arrow) else wanted)


def _is_plain(arrow: Any, kind: Any) -> bool:
    """Whether a column holds what a cell of a table can: no lists, records or bytes."""
    kind = getattr(kind, "storage_type", kind)
    kind = kind.value_type if arrow.types.is_dictionary(kind) else kind
    return not arrow.types.is_nested(kind) and str(kind) not in ("binary", "large_binary")


def _whole(arrow: Any, column: Any) -> Any:
    """A column as one array. Only text and bytes stay in a dictionary."""
    column = column.combine_chunks()
    column = getattr(column, "storage", column)
    if arrow.types.is_dictionary(column.type) and arrow.types.is_primitive(column.type.value_type):
        return column.dictionary_decode()
    return column


def _plain_columns(arrow: Any, stored: Any) -> tuple[list[str], list[Any]]:
    """Names and columns. pandas' index names the rows, and so comes first."""
    index = (stored.schema.pandas_metadata or {}).get("index_columns", [])
    plain = [at for at, field in enumerate(stored.schema) if _is_plain(arrow, field.type)]
    names = stored.column_names
    plain.sort(key=lambda at: names[at] not in index)
    names = ["" if names[at].startswith("__index_level_") else names[at] for at in plain]
    columns = [_whole(arrow, stored.column(at)) for at in plain]
    # Consecutive ids are saved only as a range, which a later slice of the table leaves stale.
    for entry in index:
        if member(entry, "kind") == "range":
            ids = range(entry["start"], entry["stop"], entry["step"])
            has_ids = any(map(is_id_name, names)) or any(map(_is_text, columns))
            is_named = entry["name"] is not None and str(entry["name"]) not in names
            is_meant = is_named or (ids != range(stored.num_rows) and not has_ids)
            if is_meant and len(ids) == stored.num_rows:
                names.insert(0, str(entry["name"]) if is_named else "")
                columns.insert(0, arrow.array(np.arange(ids.start, ids.stop, ids.step)))
    return names, columns


def _is_text(column: Any) -> bool:
    return "string" in str(column.type)


def _without_blank_rows(columns: list[Any]) -> list[Any]:
    if not columns or not all(column.null_count for column in columns):
        return columns
    filled = np.logical_or.reduce([np.asarray(column.is_valid()) for column in columns])
    return [column.filter(filled) for column in columns]


class _ArrowCells:
    """Arrow arrays behind the interface of a table's text."""

    def __init__(self, content: Content, columns: list[Any]) -> None:
        self._content, self._columns = content, columns
        self._arrow = require("pyarrow", "Reading Parquet")

    def rows(self, first: int, count: int) -> list[list[str]]:
        texts = [self._texts(column.slice(first, count)) for column in self._columns]
        return [list(row) for row in zip(*texts, strict=True)]

    def row(self, row: int) -> list[str]:
        with self._content.parsing("Parquet file"):
            return self.rows(row, 1)[0]

    def columns(self, kinds: str, decimal_comma: bool, unreachable: float | None) -> Columns:
        with self._content.parsing("Parquet file"):
            ids = [self._ids(self._columns[at]) for at, kind in enumerate(kinds) if kind == "i"]
        wanted = [at for at, kind in enumerate(kinds) if kind == "n"]
        values = np.empty((len(self._columns[0]), len(wanted)))
        certain, two_faced = False, None
        for place, at in enumerate(wanted):
            kind = self._columns[at].type
            if self._arrow.types.is_integer(kind) or self._arrow.types.is_floating(kind):
                values[:, place] = self._numbers(at, unreachable)
            else:
                values[:, place], sure, doubt = self._parsed(at, decimal_comma, unreachable)
                certain, two_faced = certain or sure, two_faced or doubt
        return ids, values.ravel(), certain, two_faced

    def _texts(self, column: Any) -> list[str]:
        types = self._arrow.types
        if types.is_dictionary(column.type):
            column = column.dictionary_decode()
        if types.is_floating(column.type):
            # The shortest digits of a 32-bit float would read back as another 64-bit one.
            floats = column.to_numpy(zero_copy_only=False).astype(np.float64)
            column = self._arrow.array(floats, from_pandas=True)
        if types.is_fixed_size_binary(column.type):
            return [cell.hex() if cell else "" for cell in column.to_pylist()]
        return [(cell or "").strip(_PADDING) for cell in column.cast("large_string").to_pylist()]

    def _ids(self, column: Any) -> tuple[Codes, list[str]]:
        """Each row's position among the distinct texts, in their order of appearance."""
        in_dictionary = self._arrow.types.is_dictionary(column.type)
        coded = (column.indices if in_dictionary else column).dictionary_encode("encode")
        distinct = column.dictionary.take(coded.dictionary) if in_dictionary else coded.dictionary
        texts = self._texts(distinct)
        codes = coded.indices.to_numpy().astype(np.uint32)
        position = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        if len(position) < len(texts):
            codes = np.array([position[text] for text in texts], np.uint32)[codes]
        return codes, list(position)

    def _numbers(self, at: int, unreachable: float | None) -> Floats:
        column = self._columns[at]
        stored = column.to_numpy(zero_copy_only=False)
        values: Floats = stored.astype(np.float64, copy=False)
        if self._arrow.types.is_integer(column.type):
            exact = column.fill_null(0).to_numpy()
            if unreachable is not None:
                exact = np.where(values == unreachable, 0, exact)
            if (cell := first_inexact(exact[:, None], None)) is not None:
                raise _native.TableFault("Rounded", int(cell[0]) + 1, at)
        elif unreachable is not None and stored.itemsize < 8:
            values[is_marker(stored, unreachable)] = unreachable
        return values

    def _parsed(
        self, at: int, decimal_comma: bool, unreachable: float | None
    ) -> tuple[Floats, bool, tuple[int, int] | None]:
        """Numbers that are stored as text follow the rules of text, each distinct one once."""
        with self._content.parsing("Parquet file"):
            codes, texts = self._ids(self._columns[at])

        def first_row(code: int) -> int:
            return int((codes == code).argmax()) + 1

        lines = as_csv(self._content, (["-", text] for text in texts))
        try:
            _, values, certain, doubt = _native.table_columns(
                lines, ord(","), 0, "-n", decimal_comma, unreachable
            )
        except _native.TableFault as fault:
            raise _native.TableFault(fault.args[0], first_row(fault.args[1]), at) from None
        return values[codes], certain, None if doubt is None else (first_row(doubt[0]), at)
