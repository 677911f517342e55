"""What shows that the columns beside a Parquet file's geometry hold distances."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._base.types import Floats
from ..._instance import vocabulary
from ..._instance.labels import list_labels
from ..._tables.content import Content
from ..._tables.options import Options, setting

_SAMPLE_ROWS = 200
_MOST_SITES_TESTED = 60
# In fewer rows, neighbours are hardly nearer than any two places.
_FEWEST_ROWS = 12
_MOST_RATIO_OF_SCALES = 20
# Unrelated values differ as much between neighbours as between any two places.
_ROUGH = 0.75
_FOR_POINTS = ("metric", "skip_missing")
_FOR_DISTANCES = (
    *("client", "clients", "directed", "travel"),
    *("unreachable", "diagonal", "exclude", "row_labels", "transpose"),
)


def holds_distances(
    content: Content,
    columns: dict[str, Any],
    points: Floats | None,
    options: Options,
    is_main: bool,
) -> bool:
    """Whether to read the columns and not the geometry, with a warning if either could be meant."""
    ends = _named_ends(columns)
    if ends and (points is None or any(map(vocabulary.is_distance, columns))):
        return True
    if not is_main or any(name in options for name in _FOR_POINTS):
        return False
    if any(name in options for name in _FOR_DISTANCES):
        return True
    as_layer, as_wide = f"{setting('format', 'gis')} for the geometry", setting("format", "wide")
    if (distance := _pairs_distance(columns, ends)) is not None:
        content.warn(
            f"column {distance!r} is read as distances, and the geometry is left out; "
            f"set {setting('distance', distance)} for it, or {as_layer}"
        )
        return True
    named = _site_columns(columns)
    if not (sites := named or _possible_sites(columns)):
        return False
    if named or points is None or _could_be_distances(columns, sites, points):
        content.warn(
            f"columns {list_labels(sites)} are read as distances, and the geometry is left out; "
            f"set {as_wide} for them, or {as_layer}"
        )
        return True
    content.warn(
        f"the geometry is read, though columns {list_labels(sites)} could hold distances; "
        f"set {as_layer}, or {as_wide} for them"
    )
    return False


def holds_numbers(column: Any) -> bool:
    types = require("pyarrow", "Reading Parquet").types
    return any(is_a(column.type) for is_a in (types.is_integer, types.is_floating))


def _sample(column: Any) -> list[Any]:
    return list(column.slice(0, _SAMPLE_ROWS).to_pylist())


def _named_ends(columns: dict[str, Any]) -> list[str]:
    """The columns that are named as the two ends of a trip or an edge."""
    for tests in (
        (vocabulary.is_start, vocabulary.is_end),
        (vocabulary.is_client, vocabulary.is_site),
    ):
        found = [list(filter(test, columns)) for test in tests]
        if all(found):
            return [*found[0], *found[1]]
    return []


def _pairs_distance(columns: dict[str, Any], ends: list[str]) -> str | None:
    """The only column of numbers beside two ids, which are named so or repeat as such."""
    numbers = [name for name in columns if holds_numbers(columns[name]) and name not in ends]
    numbers = [name for name in numbers if name and not vocabulary.is_id_name(name)]
    numbers = list(filter(vocabulary.is_distance, numbers)) or numbers
    numbers = [name for name in numbers if not vocabulary.is_demand(name)] or numbers
    if len(numbers) != 1:
        return None
    if not ends:
        ids = [name for name in columns if name not in numbers and not vocabulary.is_demand(name)]
        cells = [_sample(columns[name]) for name in ids[:3]]
        if len(cells) != 2 or any(len(set(one)) == len(one) for one in cells):
            return None
        if len(set(zip(*cells, strict=True))) < len(cells[0]):
            return None
    return numbers[0]


def _possible_sites(columns: dict[str, Any]) -> list[str]:
    """The columns that vary as a wide table's would, under names that say nothing else."""
    others = (vocabulary.is_id_name, vocabulary.is_demand, vocabulary.axis_of)
    found = []
    for at, (name, column) in enumerate(columns.items()):
        if not holds_numbers(column):
            if at == 0 and len(set(_sample(column))) < len(_sample(column)):
                return []
        elif name and not any(test(name) for test in others):
            values = {value for value in _sample(column) if value is not None and value == value}
            if min(values, default=0) < 0:
                return []
            if len(values) > 1 and not vocabulary.is_attribute(name):
                found.append(name)
    return found if len(found) > 1 else []


def _could_be_distances(columns: dict[str, Any], sites: list[str], points: Floats) -> bool:
    """Distances are on one scale, and differ little between neighbours."""
    if any(vocabulary.is_attribute(name) and holds_numbers(columns[name]) for name in columns):
        return False
    # A first column of whole numbers may hold the ids.
    first = next(iter(columns))
    if sites[0] == first and len(sites) > 2 and "int" in str(columns[first].type):
        sites = sites[1:]
    cells = np.array([_sample(columns[name]) for name in sites[:_MOST_SITES_TESTED]], np.float64).T
    known = np.isfinite(cells).all(axis=1) & np.isfinite(points).all(axis=1)
    cells, points = cells[known], points[known]
    if len(cells) < 3:
        return True
    scales = np.median(cells, axis=0)
    if scales.max() > _MOST_RATIO_OF_SCALES * scales.min():
        return False
    if len(cells) < _FEWEST_ROWS:
        return True
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(apart, np.inf)
    near = np.abs(cells - cells[apart.argmin(axis=1)]).mean()
    return bool(near <= _ROUGH * np.abs(cells[:, None] - cells).mean())


def _site_columns(columns: dict[str, Any]) -> list[str]:
    """The columns of numbers, if they are named as the rows are, or as a series of sites."""
    numbers = [name for name, column in columns.items() if holds_numbers(column)]
    found = [name for name in numbers if _is_site_name(name)]
    for column in itertools.islice(columns.values(), 2):
        rows = set(map(str, column.slice(0, _SAMPLE_ROWS).to_pylist()))
        found = max(found, [name for name in numbers if name in rows], key=len)
    return found if len(found) > 1 and 2 * len(found) > min(len(numbers), _SAMPLE_ROWS) else []


def _is_site_name(name: str) -> bool:
    """S1, Site A or time_to_Leeds, but not pop2020, site_area or dist_road."""
    first, *rest = vocabulary.words_of(name) or [""]
    if len(rest) > 1 and rest[0] == "to":
        return vocabulary.measure_of(first) is not None
    is_counted = len(rest) == 1 and (rest[0].isdigit() or len(rest[0]) == 1)
    return is_counted and (first == "s" or vocabulary.is_site(first))
