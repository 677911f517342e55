"""Dense matrices: from whatever the user holds to an array that Rust reads in place."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._base.errors import InputError
from .columns import as_minutes, as_numpy, holds_durations, is_duration
from .source import Source

_EXACT_INTEGERS = 2**53
_BLOCK_CELLS = 1 << 20


class MatrixSource(Source):
    kind = "matrix"

    def __init__(self, matrix: Any, unreachable: float | None) -> None:
        check_marker(unreachable)
        self.cells = _as_cells(matrix, unreachable)
        if unreachable is not None and self.cells.dtype.kind == "f":
            self.cells = _close_widened(self.cells, matrix, unreachable)
        self.shape = self.cells.shape
        self.unreachable = as_marker(unreachable, self.cells.dtype)
        rounded = first_inexact(self.cells, self.unreachable)
        if rounded is not None:
            raise inexact(*rounded, self.cells[rounded])
        self._loaded = self.load()

    @property
    def definition(self) -> tuple[Any, ...]:
        return "matrix", self.cells, self.unreachable

    def load(self) -> _native.Distances:
        try:
            return _native.dense(self.cells, self.unreachable)
        except _native.NegativeCell as error:
            row, column = error.args
            raise negative(row, column, self.cells[row, column]) from None


def cell_name(row: int, column: int) -> str:
    return f"the distance D[{row}, {column}] (row {row}, column {column})"


def is_number(value: object) -> bool:
    # NumPy's timedelta passes for an integer.
    real = isinstance(value, numbers.Real | Decimal)
    return real and not isinstance(value, bool | np.timedelta64)


def not_a_number(place: str, value: object) -> InputError:
    if isinstance(value, str):
        return InputError(
            f"{place} is {str(value)!r}, which is not a number but text; "
            "convert the cells to numbers, or use pcenter.read for a file"
        )
    if is_duration(value):
        return InputError(f"{place} is the duration {value}, where a plain number is needed")
    value = value.item() if isinstance(value, np.generic) and value.dtype.kind != "M" else value
    return InputError(f"{place} is {value!r}, which is not a number")


def check_shape(shape: tuple[int, ...]) -> None:
    if 0 in shape:
        raise InputError(f"D is empty (shape {shape}); it needs a client and a site")
    if len(shape) != 2:
        raise InputError(f"D must be 2-D (clients × sites), but it is {len(shape)}-D")
    if max(shape) >= 2**32 - 1:
        raise InputError(f"D has shape {shape}; at most 2**32 - 2 rows or columns fit")


def _as_cells(matrix: Any, unreachable: float | None) -> NDArray[Any]:
    if isinstance(matrix, list | tuple):
        cells = _from_rows(matrix)
    elif hasattr(matrix, "columns") and hasattr(matrix, "to_numpy"):
        cells = from_frame(matrix)
    else:
        cells = as_numpy(matrix)
    if cells.ndim == 0:
        hint = "; use pcenter.read for a file" if isinstance(matrix, str) else ""
        raise InputError(f"D must be a clients × sites matrix, not {type(matrix).__name__}{hint}")
    check_shape(cells.shape)
    if holds_durations(cells):
        cells = as_minutes(cells)
    if np.ma.is_masked(matrix):
        mask = np.ma.getmaskarray(matrix)
        exact = cells.dtype.kind == "f" or (cells.dtype.kind in "iu" and cells.itemsize < 8)
        cells = np.where(mask, np.nan, cells) if exact else np.where(mask, np.array(None), cells)
    if cells.dtype.kind in "OUS" or (cells.dtype.kind == "f" and cells.itemsize > 8):
        return _from_objects(cells, unreachable)
    if cells.dtype.kind not in "iuf":
        raise InputError(f"D must hold real numbers, not {cells.dtype}")
    dtype = np.float32 if cells.dtype.char == "e" else cells.dtype.newbyteorder("=")
    if cells.dtype != dtype or not cells.flags.aligned:
        cells = cells.astype(dtype)
    # A view of our own, so that reshaping the user's array later cannot change ours.
    return cells.view()


def _close_widened(cells: NDArray[Any], matrix: Any, unreachable: float) -> NDArray[Any]:
    """Finds the marker in the type that held it: as a float32, 9999.9 is another number."""
    for where, part in _parts(matrix, 8 * cells.itemsize):
        if part.dtype.kind == "f" and part.itemsize < cells.itemsize:
            # Widening has copied the cells, so these are not the user's.
            cells = np.require(cells, requirements="W")
            cells[where][is_marker(part, unreachable)] = np.inf
    return cells


def _parts(matrix: Any, bits: int) -> Iterator[tuple[Any, NDArray[Any]]]:
    """The arrays that a matrix is made of, each with its place. May skip those of `bits` bits."""
    if isinstance(matrix, np.ndarray):
        yield ..., np.asarray(matrix)
    elif isinstance(matrix, list | tuple):
        narrower = {kind for kind in (np.float16, np.float32) if np.finfo(kind).bits < bits}
        for at, row in enumerate(matrix):
            if hasattr(row, "dtype"):
                yield at, np.asarray(row)
                continue
            for kind in narrower.intersection(map(type, row)):
                yield at, np.array([cell if type(cell) is kind else np.nan for cell in row], kind)
    elif hasattr(matrix, "columns") and hasattr(matrix, "dtypes"):
        for at, dtype in enumerate(matrix.dtypes):
            if str(bits) not in str(dtype):
                yield np.s_[:, at], as_numpy(getattr(matrix, "iloc", matrix)[:, at])


def _is_row(value: object) -> bool:
    return hasattr(value, "__len__") and np.iterable(value) and not isinstance(value, str)


def _from_rows(rows: list[Any] | tuple[Any, ...]) -> NDArray[Any]:
    widths = [len(row) if _is_row(row) else 0 for row in rows]
    for row, width in enumerate(widths):
        if width != widths[0]:
            raise InputError(f"D is ragged: row {row} has {width} cells, row 0 has {widths[0]}")
    try:
        return from_lists(rows)
    except ValueError:
        raise InputError("D must be 2-D (clients × sites), but some cells are lists") from None


def from_lists(rows: list[Any] | tuple[Any, ...]) -> NDArray[Any]:
    """An array of the values as they are given: of objects, where NumPy would change some."""
    if np.ma.MaskedArray in set(map(type, rows)):
        rows = [row.tolist() if np.ma.is_masked(row) else row for row in rows]
    cells = np.asarray(rows)
    if cells.dtype.kind == "m" and cells.ndim == 2:
        # An integer would take the unit of the durations beside it.
        return np.array([list(row) for row in rows], object)
    # NumPy turns every cell to text if one is, and rounds large integers that stand by floats.
    if cells.dtype.kind in "US" or _may_be_rounded(cells):
        return np.array(rows, object)
    return cells


def from_frame(frame: Any) -> NDArray[Any]:
    if _converts_faithfully(frame):
        cells: NDArray[Any] = frame.to_numpy()
        if cells.dtype.kind != "O" and (not _may_be_rounded(cells) or _all_floats(frame)):
            return cells
    if hasattr(frame, "rows"):
        return np.array(frame.rows(), object)
    return np.where(frame.isna(), np.array(None), frame.astype(object))


def _converts_faithfully(frame: Any) -> bool:
    """Polars makes numbers of dates and Booleans, and pandas one of a gap among categories."""
    dtypes = set(getattr(frame, "dtypes", ()))
    if hasattr(frame, "rows"):
        return len(dtypes) == 1 or all(one.is_numeric() or str(one) == "Null" for one in dtypes)
    return not any(str(dtype).startswith(("category", "dictionary")) for dtype in dtypes)


def _all_floats(frame: Any) -> bool:
    return all("float" in str(dtype).lower() for dtype in frame.dtypes)


def _may_be_rounded(cells: NDArray[Any]) -> bool:
    if cells.dtype.kind != "f":
        return False
    limit = np.float64(_EXACT_INTEGERS)
    return bool((((cells >= limit) | (cells <= -limit)) & np.isfinite(cells)).any())


def is_rounded(value: Any, number: float) -> bool:
    """Whether `value` is a whole number, of any type, that its float differs from."""
    if abs(number) < _EXACT_INTEGERS or math.isnan(number):
        return False
    return bool(number != value if math.isinf(number) else int(number) != int(value) == value)


def _from_objects(objects: NDArray[Any], unreachable: float | None) -> NDArray[np.float64]:
    cells = np.empty(objects.shape)
    for (row, column), value in np.ndenumerate(objects):
        if value is not None and not is_number(value):
            raise not_a_number(cell_name(row, column), value)
        value = value.item() if isinstance(value, np.generic) else value
        if value is None or value != value or value == unreachable:
            cells[row, column] = math.inf
            continue
        try:
            number = float(value)
        except OverflowError:
            raise inexact(row, column, value) from None
        if is_rounded(value, number) or (isinstance(value, np.longdouble) and number != value):
            raise inexact(row, column, value)
        cells[row, column] = number
    return cells


def check_marker(unreachable: object) -> None:
    if unreachable is not None and not is_number(unreachable):
        raise InputError(f"unreachable must be a number, not {unreachable!r}")


def as_marker(unreachable: Any, dtype: np.dtype[Any]) -> float | None:
    """`unreachable` in the matrix's own type, or None if no cell can equal it."""
    check_marker(unreachable)
    if unreachable is None:
        return None
    try:
        number = float(unreachable)
    except OverflowError:
        return None
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            marker = float(dtype.type(number))
        return None if math.isnan(marker) or (marker == 0 and number != 0) else marker
    if not math.isfinite(number):
        return None
    limits = np.iinfo(dtype)
    whole = int(unreachable)
    return whole if whole == unreachable and limits.min <= whole <= limits.max else None


def is_marker(floats: NDArray[Any], unreachable: float) -> NDArray[np.bool_]:
    """Which of the floats are `unreachable`, as their own type rounds it."""
    marker = as_marker(unreachable, floats.dtype)
    return np.asarray(floats == (math.nan if marker is None else marker))


def first_inexact(cells: NDArray[Any], marker: float | None) -> tuple[int, int] | None:
    """Two integers that round to one float would merge, and could change the answer."""
    if cells.dtype.kind == "f" or cells.itemsize < 8 or cells.max(initial=0) <= _EXACT_INTEGERS:
        return None
    step = max(1, _BLOCK_CELLS // cells.shape[1])
    for first in range(0, len(cells), step):
        block = cells[first : first + step]
        with np.errstate(invalid="ignore"):
            rounded = block.astype(np.float64)
            changed = (rounded.astype(cells.dtype) != block) | (block == np.iinfo(cells.dtype).max)
        if marker is not None:
            changed &= block != marker
        for row, column in np.argwhere(changed & (block > 0))[:1]:
            return first + row, column
    return None


def negative(row: int, column: int, value: object) -> InputError:
    return InputError(
        f"{cell_name(row, column)} is negative ({value}); "
        "if that means no route, pass it as unreachable"
    )


def inexact(row: int, column: int, value: object) -> InputError:
    return InputError(
        f"{cell_name(row, column)} is {value}, which a 64-bit float cannot hold exactly; "
        "rescale the distances, or pass it as unreachable if it means no route"
    )
