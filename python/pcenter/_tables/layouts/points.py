"""Lists of points, on the globe or in any number of dimensions."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance import Instance, vocabulary
from ..._instance.geo.crs import WGS84, Crs
from ..._instance.geo.layers import warn_if_swapped
from ..._instance.labels import counted, list_labels
from ..._instance.points import PointSource, look_like_degrees
from .. import dialect
from ..cells.profile import Form
from ..options import Options, setting, settings
from ..reading import Reading
from ..table import Ids, Rows, Table
from . import coordinates, missing
from .coordinates import AXES, Axes, Placed
from .join import MainOptions, listed_in
from .projection import warn_of_projection

_MOST_ID_COLUMNS = 5
_ROWS_FOR_DEGREES = 100_000


@dataclass(frozen=True)
class Points:
    rows: Floats
    labels: Sequence[Any] | None
    id_name: str | None
    axes: Axes
    placed: Placed
    # The table's rows that these are, where some were left out.
    kept: Positions | None
    source: Rows

    @property
    def crs(self) -> Crs | None:
        return self.placed.crs or (WGS84 if self.placed.in_degrees else None)


def read_points(table: Table, options: MainOptions, axes: Axes | None = None) -> Reading:
    metric = options.get("metric")
    is_given = any(name in options for name in (*AXES, "columns"))
    clients = points_in(table, axes or _axes(table, options), options.get("id"), options)
    on_globe = clients.placed.in_degrees or metric == "great-circle"
    if on_globe and metric not in (None, "great-circle"):
        advice = ""
        if len(clients.axes) == 2 and not any(table.is_text[at] for at in clients.axes.values()):
            planar = dict(zip("xy", (table.names[at] for at in clients.axes.values()), strict=True))
            advice = f"; to use the numbers as they are, set {settings(planar)}"
        raise table.content.error(f"{metric} distance is meaningless in degrees{advice}")
    if not on_globe and metric is None and not is_given and clients.crs is None:
        _warn_of_degrees(table, clients)
    metric = "great-circle" if on_globe else metric or "euclidean"

    site_rows, site_labels, described = None, clients.labels, clients.source
    sites, crs = options.get("sites"), clients.crs
    if isinstance(sites, str) and not os.path.exists(sites) and table.has(sites):
        chosen = _flagged(table, table.find(sites), clients.kept)
        site_rows = clients.rows[chosen]
        site_labels = [int(at) if clients.labels is None else clients.labels[at] for at in chosen]
    elif sites is not None:
        others = _sites(table, clients, sites, options, metric)
        site_rows, site_labels, described = others.rows, others.labels, others.source
        crs = crs or (others.crs if table.content.layer else None)
        if on_globe and clients.rows.shape[1] == site_rows.shape[1] == 2:
            warn_if_swapped(clients.rows, site_rows)
    with table.content.blamed():
        source = PointSource(clients.rows, site_rows, metric)
    # A layer's system is that of its geometry, not of attributes that serve as coordinates.
    geometry = list(range(len(table.names)))[-2:]
    is_own = not table.content.layer or list(clients.axes.values())[:2] == geometry
    if crs is not None and crs.geographic == on_globe and is_own:
        source.set_system(crs)
    names = list_labels([table.names[at] for at in clients.axes.values()], 6)
    notes = (
        f"{'great-circle km' if on_globe else f'{metric} distance'} from {names}",
        *clients.placed.notes,
        "rows numbered from 0" if clients.id_name is None else f"ids in {clients.id_name!r}",
        *_unread(table, clients),
    )

    def column(name: str) -> Floats:
        values = table.per_row(table.find(name), clients.kept)
        return values if clients.kept is None else values[clients.kept]

    instance = Instance._labelled(source, clients.labels, site_labels)
    unit = "" if on_globe or clients.crs is None else clients.crs.unit or ""
    reading = Reading(
        instance,
        "points",
        notes,
        column,
        clients.id_name,
        unit=unit,
        site_rows=(described,),
        client_rows=(clients.source,),
        is_placed=True,
    )
    if not table.content.layer and clients.placed.crs is not None:
        table.content.crs = clients.placed.crs
        warn_of_projection(table.content, reading, options)
    return reading


def _axes(table: Table, options: Options) -> Axes:
    given = {axis: name for axis in AXES if (name := options.get(axis)) is not None}
    if (wanted := options.get("columns")) is not None:
        if given:
            raise table.content.error(
                f"{setting('columns')} names all the coordinates, "
                f"so {setting(next(iter(given)))} cannot name one"
            )
        return coordinates.numbered_axes(coordinates.listed_columns(table, wanted))
    if axes := coordinates.found_axes(table, given):
        return axes
    if not (columns := feature_columns(table, options)):
        raise table.content.error(f"there are no coordinates among {list_labels(table.names, 12)}")
    return coordinates.numbered_axes(columns)


def feature_columns(table: Table, options: Options) -> list[int]:
    """All the columns of numbers but the ids, and those that `exclude` names."""
    named = [options.peek("id")] if "id" in options else []
    excluded = options.get("exclude") if options.peek("format") == "points" else None
    taken = {*map(table.find, named), *table.find_all(excluded)}
    numeric = [
        at
        for at in table.used
        if at not in taken and table.forms[at] is Form.NUMBER and len(table.profile(at).numbers)
    ]
    if named or len(numeric) < 2 or (len(numeric) == 2 and not table.has_header):
        return numeric
    return [at for at in numeric if not _holds_ids(table, at)]


def _holds_ids(table: Table, column: int) -> bool:
    name, cells = table.names[column], table.cells(column)
    if column == table.used[0] and (not name or (dialect.is_count(cells) and len(cells) > 2)):
        return True
    is_named = vocabulary.is_id_name(name) or vocabulary.is_row_number(name)
    return is_named and not vocabulary.is_demand(name) and dialect.could_be_ids(cells)


def _warn_of_degrees(table: Table, points: Points) -> None:
    """A height beside them, or a failed geocode, does not make degrees planar."""
    rows, columns = points.rows, list(points.axes.values())
    if rows.shape[1] < 2 or rows.shape[1] > 3:
        return
    rows = rows[:: 1 + len(rows) // _ROWS_FOR_DEGREES, :2]
    rows = rows[rows.any(axis=1)]
    is_straight = look_like_degrees(rows)
    if not is_straight and not look_like_degrees(rows[:, ::-1]):
        return
    if len(columns) == 1:
        choices = [setting("lon" if is_straight else "lat", table.names[columns[0]])]
    elif is_straight and vocabulary.axis_of(table.names[columns[0]]) == "x":
        choices = [setting("metric", "great-circle")]
    else:
        choices = list(map(settings, coordinates.degree_options(table, *columns[:2])))
    if choices:
        table.content.warn(
            f"the coordinates in {table.titles(*columns[:2])} are read as planar, but look like "
            f"degrees; set {' or '.join(choices)} or {setting('metric', 'euclidean')}"
        )


def _unread(table: Table, points: Points) -> list[str]:
    """A note on further columns of numbers, since they may be distances to sites."""
    taken = set(points.axes.values())
    names = [table.names[at] for at in table.used if not table.is_text[at] and at not in taken]
    names = [
        name
        for name in names
        if table.has_header
        and name
        and not (vocabulary.is_id_name(name) or vocabulary.is_demand(name))
    ]
    return [f"not distances: {list_labels(names, 3)}"] if len(names) > 1 else []


def _sites(main: Table, clients: Points, path: Any, options: MainOptions, metric: str) -> Points:
    """Sites with coordinates of their own, or else those of the clients that the file names."""
    labels = range(len(clients.rows)) if clients.labels is None else clients.labels
    table = options.open_listing(path, labels, spaces=not main.has_header)
    names = {axis: main.names[at] for axis, at in clients.axes.items()}
    if all(table.has(name) for name in names.values()) and not table.content.layer:
        axes: Axes | None = {axis: table.find(name) for axis, name in names.items()}
    else:
        axes = coordinates.found_axes(table, {})
    if axes is None:
        chosen = listed_in(table, options, "site", labels, clients.id_name)
        return replace(clients, rows=clients.rows[chosen], labels=[labels[at] for at in chosen])
    id_name = options.get("id")
    sites = points_in(table, axes, id_name if id_name and table.has(id_name) else None, options)
    return replace(sites, rows=_aligned(main, clients, table, sites, "metric" in options, metric))


def _aligned(
    main: Table, clients: Points, table: Table, sites: Points, has_metric: bool, metric: str
) -> Floats:
    """The sites' coordinates in the clients' system."""
    source, target = sites.crs, clients.crs
    if source is not None and target is not None and sites.rows.shape[1] == 2:
        # A table does not name its datum, so its degrees go with any.
        is_bare = sites.placed.crs is None or clients.placed.crs is None
        if is_bare and source.geographic and target.geographic:
            return sites.rows
        with table.content.blamed():
            return source.convert(sites.rows, target)

    def described(points: Points) -> str:
        if points.placed.in_degrees:
            return "longitude and latitude"
        return counted(points.rows.shape[1], "planar coordinate")

    is_mixed = sites.placed.in_degrees != clients.placed.in_degrees
    if sites.rows.shape[1] != clients.rows.shape[1] or (
        is_mixed and not (has_metric and metric == "great-circle")
    ):
        planar = clients if sites.placed.in_degrees else sites
        advice = f"; if both are degrees, set {setting('metric', 'great-circle')}"
        could_be = (
            is_mixed and (np.abs(planar.rows[:, :2]) <= [360, 90][: planar.rows.shape[1]]).all()
        )
        raise table.content.error(
            f"the sites have {described(sites)}, but the clients {described(clients)}"
            f"{advice if could_be else ''}"
        )
    if main.content.layer and table.content.layer and (known := source or target):
        lacking = table if source is None else main
        lacking.content.warn(f"this layer names no system, and is taken to be in {known.name} too")
    return sites.rows


def points_in(table: Table, axes: Axes, id_name: str | None, options: Options) -> Points:
    on_globe = options.peek("metric") == "great-circle"
    if on_globe and "z" not in options and "columns" not in options:
        axes = {axis: at for axis, at in axes.items() if axis != "z"}
    places = list(axes.values())
    candidates = _id_columns(table, places) if id_name is None else [table.find(id_name)]
    placed = coordinates.read_coordinates(table, axes, candidates, options)
    rows, on_globe = placed.rows, on_globe or placed.in_degrees
    if on_globe and rows.shape[1] == 2:
        coordinates.check_on_globe(table, places, rows)
    lost = missing.rows_to_skip(table, places, rows, on_globe, options.get("skip_missing"))
    kept = None if lost is None else np.flatnonzero(~lost)
    labels, id_column, source = None, None, Rows(table, None)
    for column, ids in zip(candidates, placed.ids, strict=True):
        if id_name is not None or vocabulary.squash(table.names[column]) == "id":
            table.check_unique(ids, column, f"name a column of distinct ids with {setting('id')}")
        if ids.unique:
            labels, id_column = ids.labels, table.names[column]
            source = Rows(table, ids, id_column)
            break
    if lost is None or kept is None:
        return Points(rows, labels, id_column, axes, placed, None, source)
    missing.warn_of_skipped(table, lost, labels)
    # Rows keep their numbers, so that a result can be joined to the file.
    names = [labels[at] for at in kept.tolist()] if labels else kept.tolist()
    return Points(rows[kept], names, id_column, axes, placed, kept, source)


def _id_columns(table: Table, taken: list[int]) -> list[int]:
    """The columns that may name the points, the likeliest first."""

    def rank(column: int) -> int | None:
        name = table.names[column] if table.has_header else ""
        if vocabulary.squash(name) == "id":
            return 0
        if not name or vocabulary.is_row_number(name):
            return 4 if table.is_text[column] else 5
        if vocabulary.is_id_name(name) and (
            table.is_text[column] or not vocabulary.is_demand(name)
        ):
            return 1 if vocabulary.squash(name).endswith("id") else 2
        return 3 if table.is_text[column] else None

    ranks = {at: rank(at) for at in set(table.used) - set(taken)}
    ranked = sorted((place, at) for at, place in ranks.items() if place is not None)
    return [at for _, at in ranked[:_MOST_ID_COLUMNS]]


def _flagged(table: Table, column: int, kept: Positions | None) -> Positions:
    flags: Ids = table.read([column], [])[0][0]
    for code, label in enumerate(flags.labels):
        if label.casefold() not in vocabulary.YES | vocabulary.NO:
            raise table.error(flags.first_row(code), column, "{} is not yes or no")
    is_site = np.array([label.casefold() in vocabulary.YES for label in flags.labels])[flags.codes]
    chosen = np.flatnonzero(is_site if kept is None else is_site[kept])
    if not len(chosen):
        raise table.content.error(f"{table.title(column)} marks no point as a site")
    return chosen
