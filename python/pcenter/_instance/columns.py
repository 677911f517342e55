"""What NumPy would misread in a frame's columns: categories with gaps, and durations."""

from __future__ import annotations

import math
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.types import Floats


def as_numpy(column: Any) -> NDArray[Any]:
    """As `np.asarray`, which turns a null in an Arrow dictionary into its last category."""
    if hasattr(getattr(column, "type", None), "index_type"):
        column = column.cast(column.type.value_type)
    elif hasattr(getattr(getattr(column, "dtype", None), "pyarrow_dtype", None), "index_type"):
        return as_numpy(getattr(column, "array", column).__arrow_array__())
    elif hasattr(type(column), "column_names"):
        return _stacked([as_numpy(part) for part in column.columns])
    return np.asarray(column)


def _stacked(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """Columns side by side, without making numbers of those that are not."""
    kinds = {column.dtype.kind for column in columns}
    if len(kinds) > 1 and not kinds <= {*"iuf"}:
        columns = [np.fromiter(column, object, len(column)) for column in columns]
    return np.column_stack(columns) if columns else np.empty((0, 0))


def without_na(cells: list[Any]) -> list[Any]:
    """With None for pandas' NA."""
    return [None if type(cell).__name__ == "NAType" else cell for cell in cells]


def is_duration(value: object) -> bool:
    """pandas and Polars give a spreadsheet's time cells as times of day."""
    return isinstance(value, timedelta | np.timedelta64) or (
        isinstance(value, time) and value.tzinfo is None
    )


def _is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def _needs_no_unit(value: Any) -> bool:
    return isinstance(value, int | float) and value is not False and value in (0, math.inf)


def holds_durations(array: NDArray[Any]) -> bool:
    """Whether there are durations, and no bare number whose unit would have to be guessed."""
    if array.dtype.kind != "O":
        return array.dtype.kind == "m"
    found = False
    for value in array.flat:
        if is_duration(value):
            found = True
        elif np.ndim(value) or not (_is_missing(value) or _needs_no_unit(value)):
            return False
    return found


def as_minutes(durations: NDArray[Any]) -> Floats:
    """Durations in minutes, with NaN for a gap."""
    if durations.dtype.kind == "O":
        minutes = [
            _minutes(value) if is_duration(value) else value if _needs_no_unit(value) else np.nan
            for value in durations.flat
        ]
        return np.array(minutes, np.float64).reshape(durations.shape)
    return np.asarray(_minutes(durations), np.float64)


def _minutes(duration: Any) -> Any:
    if isinstance(duration, time):
        duration = datetime.combine(datetime.min, duration) - datetime.min
    if isinstance(duration, timedelta):
        return duration / timedelta(minutes=1)
    unit = np.datetime_data(duration.dtype)[0]
    if unit in ("Y", "M", "generic") and not np.isnat(duration).all():
        raise InputError(f"durations of the type {duration.dtype} have no length in minutes")
    return duration / np.timedelta64(1, "m")
