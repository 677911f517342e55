"""Long tables held in a frame: one row for each client and site."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError, warn
from .._base.types import Floats
from .._instance.columns import as_minutes, as_numpy, holds_durations
from .._instance.matrix import as_marker, check_marker, is_marker, is_number, is_rounded
from .._instance.source import Source
from .._instance.vocabulary import is_cost_table, is_time_of_day, measure_of
from . import routes
from .cells import durations
from .roles import Codes, are_swapped, choose_roles, demand_column

_SAMPLE_ROWS = 100


def table_source(
    frame: Any, client: Any, site: Any, distance: Any, unreachable: float | None
) -> tuple[Source, list[Any], list[Any]]:
    check_marker(unreachable)
    names, columns = _columns(frame)
    is_text = [_is_text(column) for column in columns]
    given = [None if name is None else str(name) for name in (client, site, distance)]
    roles = choose_roles(names, is_text, (given[0], given[1], given[2]), _setting)
    clients, client_labels = _codes(names[roles.client], columns[roles.client])
    sites, site_labels = _codes(names[roles.site], columns[roles.site])
    codes, labels = (clients, sites), (client_labels, site_labels)
    at = demand_column(names, is_text, roles)
    demand = None if at is None else _numbers(names[at], columns[at], None)
    if are_swapped(names, roles, codes, demand, _setting):
        codes, labels = (sites, clients), (site_labels, client_labels)

    name = names[roles.distance]
    distances = _numbers(name, columns[roles.distance], unreachable)
    if distance is None:
        _warn_of_durations(names, columns, roles.distance, {roles.client, roles.site})
    if (row := routes.close_routes(distances, unreachable)) is not None:
        raise InputError(
            f"row {row}, column {name!r}: the distance {distances[row]:g} is negative; "
            "if that means no route, pass it as unreachable"
        )
    if is_cost_table(names[roles.client], names[roles.site]):
        codes, distances = routes.with_own_routes(codes, labels, distances, 0)
    source, _ = routes.pairs_source(codes, labels, distances, "rows {} and {}".format)
    if unreachable is None and (marker := routes.suspected_marker(distances)):
        warn(f"{marker[1]}; if it means no route, pass unreachable={marker[0]}")
    if routes.lacks_own_routes(codes, labels, distances):
        warn(routes.NO_ROUTE_TO_ITSELF)
    return source, *labels


def _warn_of_durations(names: list[str], columns: list[Any], taken: int, ids: set[int]) -> None:
    """Durations may be the travel times, whatever their column is called."""
    samples = enumerate(map(_sample, columns))
    timed = [at for at, cells in samples if holds_durations(cells) or _spells_durations(cells)]
    timed = [at for at in timed if at not in ids and not is_time_of_day(names[at])]
    if timed and taken not in timed and measure_of(names[taken]) != "time":
        warn(
            f"{names[taken]!r} is taken, and not the durations in {names[timed[0]]!r}; "
            f"pass distance={names[taken]!r} or distance={names[timed[0]]!r}"
        )


def _setting(name: str) -> str:
    return f"{name}="


def _columns(frame: Any) -> tuple[list[str], list[Any]]:
    if isinstance(frame, Mapping):
        keys, columns = list(frame), list(frame.values())
    elif hasattr(frame, "column_names"):
        keys, columns = frame.column_names, frame.columns
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        if all(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        keys, columns = list(frame.columns), [column for _, column in frame.items()]
    elif hasattr(frame, "get_columns"):
        keys, columns = frame.columns, frame.get_columns()
    elif isinstance(frame, np.ndarray) and frame.dtype.names:
        keys, columns = list(frame.dtype.names), [frame[name] for name in frame.dtype.names]
    else:
        hint = "; use pcenter.read for a file" if isinstance(frame, str) else ""
        raise InputError(
            "frame must be a pandas or polars frame, an Arrow table or a dictionary of columns, "
            f"not {type(frame).__name__}{hint}"
        )
    for key, column in zip(keys, columns, strict=True):
        unordered = isinstance(column, str | Mapping | set | frozenset)
        if unordered or not hasattr(column, "__len__") or getattr(column, "ndim", 1) != 1:
            raise InputError(f"column {key!r} must be a sequence, not {type(column).__name__}")
        if len(column) != len(columns[0]):
            raise InputError(
                f"column {key!r} has {len(column)} rows, but {keys[0]!r} has {len(columns[0])}"
            )
    if not columns or len(columns[0]) == 0:
        raise InputError("the table has no rows")
    return [str(key) for key in keys], columns


def _array(column: Any) -> NDArray[Any]:
    """Numbers as they are, and anything else as objects, with None for what is missing."""
    if not hasattr(column, "__array__"):
        return np.fromiter(column, object, len(column))
    array = as_numpy(column)
    if np.ma.is_masked(column):
        return np.where(np.ma.getmaskarray(column), np.array(None), array)
    # Integers with gaps come out as floats, which would round the large ones.
    dtype = getattr(column, "dtype", getattr(column, "type", ""))
    declared = str(getattr(getattr(dtype, "categories", None), "dtype", dtype)).lower()
    if array.dtype.kind == "f" and "int" in declared and (np.abs(array) >= 2**53).any():
        exact = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
        array = np.fromiter(exact, object, len(exact))
    if array.dtype.kind == "O" and hasattr(column, "isna"):
        return np.where(column.isna(), np.array(None), array)
    return array


def _sample(column: Any) -> NDArray[Any]:
    return _array(column.iloc[:_SAMPLE_ROWS] if hasattr(column, "iloc") else column[:_SAMPLE_ROWS])


def _spells_durations(cells: NDArray[Any]) -> bool:
    """Whether the cells are text such as 0:12:30, as pandas leaves it when it reads a file."""
    filled = [cell for cell in cells.tolist() if cell is not None]
    return bool(filled) and all(
        isinstance(cell, str) and durations.is_duration(cell.strip()) for cell in filled
    )


def _spelled_minutes(name: str, cells: NDArray[Any]) -> Floats:
    minutes: dict[Any, float | None] = {None: np.nan}
    for row, cell in enumerate(cells.tolist()):
        if not isinstance(cell, str | None) or cell not in minutes:
            text = cell.strip() if isinstance(cell, str) else ""
            found = durations.minutes(text) if durations.is_duration(text) else None
            if found is None or durations.is_short_clock(text):
                raise InputError(
                    f"row {row}, column {name!r}: {cell!r} is not a duration with a plain unit, "
                    "such as 0:12:30 or 750s"
                )
            minutes[cell] = found
    return np.array([minutes[cell] for cell in cells.tolist()], np.float64)


def _is_text(column: Any) -> bool:
    """Times of day may be departures, so they are distances only for lack of numbers."""
    cells = _sample(column)
    if holds_durations(cells):
        return any(isinstance(cell, time) for cell in cells)
    return not all(cell is None or is_number(cell) for cell in cells)


def _codes(name: str, column: Any) -> tuple[Codes, list[Any]]:
    """Each row's position among the distinct ids, which keep their order of appearance."""
    array = _array(column)
    if array.dtype.kind in "iu":
        distinct, first, inverse = np.unique(array, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return np.argsort(order).astype(np.uint32)[inverse], distinct[order].tolist()
    ids = array.tolist()
    try:
        position = {label: at for at, label in enumerate(dict.fromkeys(ids))}
    except TypeError as error:
        raise InputError(f"the ids in column {name!r} must be hashable: {error}") from None
    for label in position:
        if label is None or label != label or label == "":
            raise InputError(f"row {ids.index(label)}, column {name!r}: the id is missing")
    return np.fromiter(map(position.__getitem__, ids), np.uint32, len(ids)), list(position)


def _numbers(name: str, column: Any, unreachable: float | None) -> Floats:
    array = _array(column)
    if holds_durations(array):
        array = as_minutes(array)
    elif _spells_durations(array[:_SAMPLE_ROWS]):
        array = _spelled_minutes(name, array)
    if array.dtype.kind == "M":
        raise InputError(f"column {name!r} holds dates ({array.dtype}), not distances or durations")
    if array.dtype.kind not in "iuf":
        for row, value in enumerate(array.tolist()):
            if value is not None and not is_number(value):
                raise InputError(f"row {row}, column {name!r}: {value!r} is not a number")
    try:
        values = np.array(array, np.float64)
    except OverflowError:
        raise InputError(f"column {name!r} holds a number too large for a 64-bit float") from None
    if unreachable is not None and as_marker(unreachable, values.dtype) is not None:
        # Compared in the column's own type, in which 9999.9 may be another number.
        stored = np.asarray(column) if np.ma.is_masked(column) else array
        is_rounding = stored.dtype.kind == "f" and stored.itemsize < 8
        with np.errstate(over="ignore"):
            values[is_marker(stored, unreachable) if is_rounding else array == unreachable] = np.inf
    if array.dtype.kind != "f":
        for at in np.flatnonzero((values >= 2**53) & (values < np.inf)):
            if is_rounded(array[at], values[at]):
                raise InputError(
                    f"row {at}, column {name!r}: a 64-bit float cannot hold {array[at]} exactly; "
                    "rescale the distances, or pass it as unreachable if it means no route"
                )
    return values
