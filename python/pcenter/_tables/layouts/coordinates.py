"""Which columns hold the points' coordinates, and their values in any way of writing them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats
from ..._instance import vocabulary
from ..._instance.geo.crs import WGS84, Crs
from ..._instance.labels import list_labels
from ..._instance.points import look_like_degrees
from ..cells import angles
from ..cells.profile import Form, number
from ..options import Options, setting, settings
from ..table import Ids, Table
from . import missing
from .projection import positions

AXES = ("lon", "lat", "x", "y", "z")
# The column of each axis, east before north. A single column may hold whole positions: its key
# is then the axis that comes first in a cell, or "cell" if that is not known.
Axes = dict[str, int]
_IN_ONE_CELL = (Form.PAIR, Form.GEOMETRY)
_NOWHERE = math.nan, math.nan
_EAST_OR_WEST = (
    "{} has the hemisphere O, which is west in Spanish, French and Portuguese but east in German; "
    "replace it with W or E"
)


@dataclass(frozen=True)
class Placed:
    """A row of coordinates for each of the table's, with NaN where it has none."""

    ids: list[Ids]
    rows: Floats
    in_degrees: bool
    crs: Crs | None = None
    notes: list[str] = field(default_factory=list)


def has_coordinates(table: Table) -> bool:
    axes = {vocabulary.axis_of(name) for name in table.names[:1000]}
    return {"lon", "lat"} <= axes or {"x", "y"} <= axes


def written_axes(table: Table) -> list[Axes]:
    """The positions that show as such under any name: in one cell, or with a hemisphere."""
    cells = [at for at in table.used if table.forms[at] in _IN_ONE_CELL]
    # Data portals repeat a geometry as a pair, whose order is less certain.
    shapes = [at for at in cells if table.forms[at] is Form.GEOMETRY]
    found: list[Axes] = [{"cell": at} for at in shapes or cells]
    marked = {}
    for at in (at for at in table.used if table.forms[at] is Form.ANGLE):
        axes = {one.axis for one in map(angles.angle, table.cells(at)) if one and one.axis}
        marked[axes.pop() if len(axes) == 1 else ""] = at
    if {"lon", "lat"} <= marked.keys():
        found.insert(0, {"lon": marked["lon"], "lat": marked["lat"]})
    return found


def is_one_cell(table: Table, axes: Axes) -> bool:
    key, column = next(iter(axes.items()))
    return len(axes) == 1 and (key != "x" or table.forms[column] in _IN_ONE_CELL)


def numbered_axes(columns: Sequence[int]) -> Axes:
    names = "xyz" if len(columns) <= 3 else [f"x{at + 1}" for at in range(len(columns))]
    return dict(zip(names, columns, strict=False))


def listed_columns(table: Table, wanted: str | list[str | int]) -> list[int]:
    """The columns that the option `columns` names, or numbers from 1."""
    if isinstance(wanted, str):
        wanted = [wanted] if wanted in table.names else [*map(str.strip, wanted.split(","))]
    found = []
    for item in wanted:
        if isinstance(item, str) and (item in table.names or not re.fullmatch("[0-9]{1,9}", item)):
            found.append(table.find(item))
        elif 1 <= int(item) <= len(table.names):
            found.append(int(item) - 1)
        else:
            raise table.content.error(
                f"there is no column {item}; they are numbered from 1 to {len(table.names)}"
            )
    return found


def named_axes(table: Table, given: dict[str, str]) -> Axes | None:
    """The columns that are `given`, and the others by their names; None if nothing is named."""
    if given.keys() & {"lon", "lat"} and given.keys() & {"x", "y", "z"}:
        raise table.content.error("name either latitude and longitude or x and y, not both")
    columns = {axis: table.find(name) for axis, name in given.items()}
    if len(distinct := set(columns.values())) == 1 and not columns.keys() <= {"y", "z"}:
        column = distinct.pop()
        if table.forms[column] in _IN_ONE_CELL or (len(columns) == 2 and table.is_text[column]):
            first = "x" if "x" in columns else "cell" if len(columns) == 2 else next(iter(columns))
            return {first: column}
    axes = [vocabulary.axis_of(name, translate=False) for name in table.names]
    if not ({"lon", "lat"} <= {*axes} or {"x", "y"} <= {*axes}):
        axes = [vocabulary.axis_of(name) for name in table.names]
    numeric = [None if text else axis for axis, text in zip(axes, table.is_text, strict=True)]
    if {"lon", "lat"} <= {*numeric} or {"x", "y"} <= {*numeric}:
        axes = numeric
    elif not given and not has_coordinates(table):
        return None
    on_globe = bool(given.keys() & {"lon", "lat"}) if given else {"lon", "lat"} <= {*axes}
    wanted = ["lon", "lat"] if on_globe else ["x", "y"]
    if not on_globe and ("z" in given or (not given and "z" in axes)):
        wanted.append("z")
    found = {
        axis: [columns[axis]] if axis in given else [at for at, a in enumerate(axes) if a == axis]
        for axis in wanted
    }
    if lacking := [axis for axis in wanted if not found[axis]]:
        raise table.content.error(
            f"name the column of {lacking[0]} with {setting(lacking[0])}; "
            f"there are {list_labels(table.names, 12)}"
        )
    if count := max(len(at) for at in found.values()) - 1:
        choices = [
            {axis: table.names[at[min(n, len(at) - 1)]] for axis, at in found.items()}
            for n in range(min(count + 1, 4))
        ]
        axis = max(found, key=lambda axis: len(found[axis]))
        raise table.content.error(
            f"{axis} could be any of {list_labels([table.names[at] for at in found[axis]])}; "
            f"set {' or '.join(map(settings, choices))}"
        )
    return {axis: at[0] for axis, at in found.items()}


def found_axes(table: Table, given: dict[str, str]) -> Axes | None:
    return named_axes(table, given) or next(iter(written_axes(table)), None)


def read_coordinates(table: Table, axes: Axes, ids: Sequence[int], options: Options) -> Placed:
    columns = list(axes.values())
    if is_one_cell(table, axes):
        *found, cells = table.read([*ids, *columns], [])[0]
        reader = _geometries if table.forms[columns[0]] is Form.GEOMETRY else _pairs
        return reader(table, found, cells, next(iter(axes)), columns[0], options)
    has_angles = any(table.forms[at] is Form.ANGLE for at in columns)
    in_degrees = "lat" in axes or has_angles
    crs = table.content.crs
    if not has_angles:
        try:
            labels, rows = table.read(ids, columns)
            scales = [_per_degree(table, at) if in_degrees else 1 for at in columns]
            notes = [
                f"{table.title(at)} divided by {n:,}"
                for at, n in zip(columns, scales, strict=True)
                if n > 1
            ]
            return Placed(labels, rows / scales if notes else rows, in_degrees, crs, notes)
        except InputError:
            # Only a cell that is no number is worth a second look.
            texts = (label for one in table.read(columns, [])[0] for label in one.labels)
            if all(number(label) is not None for label in texts):
                raise
    found = table.read([*ids, *columns], [])[0]
    parsed = []
    for place, (column, cells) in enumerate(zip(columns, found[len(ids) :], strict=True)):
        axis = ("lon", "lat", None)[min(place, 2)] if in_degrees else None
        values = _parsed(table, column, cells, lambda cell, axis=axis: _value(cell, axis))
        parsed.append(values / _per_degree(table, column) if axis else values)
    return Placed(found[: len(ids)], np.column_stack(parsed), in_degrees, crs)


def check_on_globe(table: Table, columns: list[int], rows: Floats) -> None:
    for axis, most, noun in ((1, 90, "latitude"), (0, 360, "longitude")):
        for row in np.flatnonzero(np.abs(rows[:, axis]) > most)[:1]:
            hint = "swapped" if abs(rows[row, axis]) <= 360 else "projected, not degrees"
            column = columns[axis % len(columns)]
            raise table.error(row, column, f"{{}} is no {noun}; are the columns {hint}?")


def _per_degree(table: Table, column: int) -> int:
    """Whole numbers under a name such as latitudeE7 are degrees times that power of ten."""
    found = re.search(r"(?<=[a-zA-Z_ ])[eE]([5-7])$", table.names[column])
    return int(10 ** int(found[1])) if found and table.profile(column).is_whole else 1


def _value(cell: str, axis: str | None) -> Sequence[float] | str:
    found = angles.angle(cell) if axis else None
    if found is None:
        value = None if axis or re.search(",[0-9]{3}$", cell) else number(cell)
        return "{} is not a coordinate" if value is None else [value]
    if found.axis not in (None, axis):
        return (
            f"{{}} is no {'latitude' if axis == 'lat' else 'longitude'}; are the columns swapped?"
        )
    return _EAST_OR_WEST if found.is_two_faced else [found.value]


def _parsed(
    table: Table,
    column: int,
    cells: Ids,
    parse: Callable[..., Sequence[float] | str],
    width: int = 1,
) -> Floats:
    """Each distinct text is parsed once. One with no digit, such as "not found", is no position."""
    rows = np.full((len(cells.labels), width), np.nan)
    for code, label in enumerate(cells.labels):
        if re.search(r"(?<!#DIV/)\d", label):
            if isinstance(values := parse(label), str):
                raise table.error(cells.first_row(code), column, values)
            rows[code] = values
    return rows[cells.codes]


def _pairs(
    table: Table, ids: list[Ids], cells: Ids, first: str, column: int, options: Options
) -> Placed:
    """Two coordinates in a cell. Maps and people put the latitude first, and programs last."""
    marked = False

    def parse(cell: str) -> Sequence[float] | str:
        nonlocal marked
        if (found := angles.pair(cell)) is None:
            # An address that was not found lacks its brackets.
            is_address = len(re.findall(r"[^\W\d]", cell)) > 6
            return _NOWHERE if is_address else "{} is not two coordinates"
        if any(one.is_two_faced for one in found):
            return _EAST_OR_WEST
        marked |= bool(found[0].axis or found[1].axis)
        one, other = found
        is_turned = one.axis == "lon" or other.axis == "lat"
        return (other.value, one.value) if is_turned else (one.value, other.value)

    rows = _parsed(table, column, cells, parse, 2)
    sizes = np.nan_to_num(np.abs(rows)).max(axis=0)
    name = table.names[column]
    if marked:
        first = "lat"
    elif first == "cell":
        first = vocabulary.first_axis_of(name) or first
    if first == "cell":
        is_planar = sizes.max() > 360 or sizes.min() > 90
        if is_planar or options.peek("metric") not in (None, "great-circle"):
            first = "x"
        else:
            first = "lon" if sizes[0] > 90 else "lat"
            if sizes.max() <= 90 or not _has_decimals(rows):
                table.content.warn(
                    f"{table.title(column)} is read as {_ORDERS[first]}; set "
                    + ", or ".join(f"{setting(key, name)} for {to}" for key, to in _ORDERS.items())
                )
    notes = [] if first == "x" else [_ORDERS[first]]
    return Placed(ids, rows[:, ::-1] if first == "lat" else rows, first != "x", None, notes)


_ORDERS = {"lat": "latitude then longitude", "lon": "longitude then latitude", "x": "x then y"}


def _has_decimals(rows: Floats) -> bool:
    return bool((np.nan_to_num(rows) % 1 != 0).any())


def _geometries(
    table: Table, ids: list[Ids], cells: Ids, first: str, column: int, options: Options
) -> Placed:
    """WKT and WKB have x before y, and need not say whether those are degrees."""
    texts = [cells.labels[code] for code in cells.codes.tolist()]
    found = positions(table.content, texts, None, options)
    rows = found.rows[:, ::-1] if first == "lat" else found.rows
    in_degrees = first in ("lat", "lon")
    if first == "cell" and found.crs is not None:
        in_degrees = found.crs.geographic
    elif first == "cell" and "metric" not in options:
        known = rows[np.isfinite(rows).all(axis=1) & rows.any(axis=1)]
        if len(known) and (np.abs(known) <= [180, 90]).all():
            in_degrees = _has_decimals(known)
            if not look_like_degrees(known):
                table.content.warn(
                    f"{table.title(column)} is read as "
                    f"{'degrees' if in_degrees else 'planar'}, but does not name its system; "
                    f"set {setting('metric', 'great-circle')} or {setting('metric', 'euclidean')}"
                )
    return Placed(ids, rows, in_degrees, found.crs, found.notes)


def degree_options(table: Table, one: int, other: int) -> list[dict[str, str | float]]:
    """The ways to take two columns for latitude and longitude that their values allow."""
    sizes = {
        at: np.abs(sampled_coordinates(table, at)).max(initial=0) / _per_degree(table, at)
        for at in (one, other)
    }
    return [
        {"lat": table.names[lat], "lon": table.names[lon]}
        for lat, lon in ((one, other), (other, one))
        if sizes[lat] <= 90 and sizes[lon] <= 180
    ]


def sampled_coordinates(table: Table, column: int) -> Floats:
    """The first values of a column, without the gaps and zeros that failed geocodes leave."""
    if table.forms[column] is Form.ANGLE:
        values = np.array([one.value for one in map(angles.angle, table.cells(column)) if one])
    else:
        values = table.profile(column).numbers
    return np.asarray(values[values != 0], np.float64)


def axes_of(table: Table, options: Options) -> Axes | None:
    """A second file's columns of coordinates. Options that name them are for the files that do."""
    given = {
        axis: options.get(axis)
        for axis in ("lon", "lat", "x", "y")
        if axis in options and table.has(options.peek(axis))
    }
    if (axes := found_axes(table, given)) is None:
        return None
    is_geometry = table.forms[next(iter(axes.values()))] is Form.GEOMETRY
    if is_geometry and options.peek("metric") in ("great-circle", "euclidean"):
        # It says whether WKT is in degrees.
        options.get("metric")
    return {axis: at for axis, at in axes.items() if axis != "z"}


def placed_rows(table: Table, options: Options) -> Placed | None:
    """A position for each row, or NaN, with its system. None if there are no coordinates."""
    if (axes := axes_of(table, options)) is None:
        return None
    found = read_coordinates(table, axes, [], options)
    on_globe = found.in_degrees or (len(axes) == 1 and options.peek("metric") == "great-circle")
    if on_globe:
        check_on_globe(table, list(axes.values()), found.rows)
    rows = missing.without_failed_geocodes(found.rows, on_globe)
    return replace(found, rows=rows, crs=found.crs or (WGS84 if on_globe else None))
