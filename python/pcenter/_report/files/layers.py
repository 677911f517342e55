"""A plan as GIS layers: GeoJSON, GeoPackage and GeoDataFrames. See "Result files" in cli.md."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base import arguments
from ..._base.errors import InputError
from ..._base.extras import require
from ..._base.files import PathLike, replacing
from ..._base.types import Floats
from ..._instance.geo.crs import WGS84, Crs, defined
from ..._instance.geo.layers import system_of
from ..._instance.source import Coordinates
from ..._result import Result, to_json
from ..digest.comparison import Comparison
from ..digest.plan import Plan
from ..words.choices import Choices
from . import writers
from .tables import center_columns, client_columns

Layer = tuple[Floats, dict[str, Any]]
"""Points, and columns with a row for each."""

_POSITIONS = ("longitude", "latitude", "x", "y")
_FOR_EACH_CLIENT = ("assignment", "distances", "backups", "backup_distances")


def _layers(subject: Plan | Choices) -> dict[str, Layer]:
    """In drawing order. The alternatives have the layers of every plan, one after another."""
    if isinstance(subject, Choices):
        each = [_layers(plan) for plan in subject.plans]
        stacked = {name: _stacked([one[name] for one in each]) for name in each[0]}
        sites = _coordinates(subject).sites[subject.sites]
        return {**stacked, "sites": (sites, subject.site_columns())}
    coordinates = _coordinates(subject)
    layers = {"clients": (coordinates.clients, client_columns(subject))}
    if comparison := Comparison.of(subject):
        closed = comparison.closed
        layers["closed"] = coordinates.sites[closed], subject.site_columns(closed, "site")
    return {**layers, "centers": (coordinates.sites[subject.sites], center_columns(subject))}


def _stacked(layers: list[Layer]) -> Layer:
    numbers = np.repeat(np.arange(1, len(layers) + 1), [len(points) for points, _ in layers])
    columns = {name: np.concatenate([one[name] for _, one in layers]) for name in layers[0][1]}
    return np.concatenate([points for points, _ in layers]), {**columns, "plan": numbers}


def _coordinates(subject: Plan | Choices) -> Coordinates:
    coordinates = subject.scene.coordinates
    if coordinates is None:
        raise InputError(
            "the instance has no positions; give them with with_positions, or with the options "
            "clients and sites of read, and solve again"
        )
    return coordinates


def _as_given(points: Floats, coordinates: Coordinates) -> tuple[Floats, str | None]:
    """The points in the system that the user's data came in, and that system."""
    system = system_of(coordinates)
    if system is not None and coordinates.given_crs and (given := defined(coordinates.given_crs)):
        return system.convert(points, given), coordinates.given_crs
    return points, None if system is None else system.definition


def result_geoframe(result: Result, layer: str = "clients") -> Any:
    arguments.one_of("layer", layer, ("clients", "centers"))
    plan = Plan(result)
    points, columns = _layers(plan)[layer]
    geopandas = require("geopandas", "to_geodataframe")
    points, system = _as_given(points, _coordinates(plan))
    shapes = geopandas.GeoSeries.from_wkb(_wkb(points), crs=system)
    return geopandas.GeoDataFrame(columns, geometry=shapes)


def _wkb(points: Floats) -> Any:
    """A place without a position has no geometry."""
    pack = struct.Struct("<BIdd").pack
    return np.array([pack(1, 1, x, y) if x == x else None for x, y in points.tolist()], object)


def write_geopackage(path: PathLike, subject: Plan | Choices) -> None:
    import tempfile
    from pathlib import Path

    raw = require("pyogrio.raw", "Writing a GeoPackage")
    # GDAL gives some names a meaning, and keeps journals beside its file, so it works elsewhere.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        draft = Path(folder, "plan.gpkg")
        for name, (points, columns) in _layers(subject).items():
            points, system = _as_given(points, _coordinates(subject))
            raw.write(
                str(draft),
                _wkb(points),
                [_field(cells) for cells in columns.values()],
                list(columns),
                layer=name,
                driver="GPKG",
                geometry_type="Point",
                crs=system,
                # Older GIS programs warn of later versions.
                dataset_options={"VERSION": "1.2"},
            )
        with replacing(path) as scratch:
            scratch.write_bytes(draft.read_bytes())


def _field(cells: Any) -> Any:
    """Numbers with NaN for null, or text."""
    if cells.dtype.kind == "f":
        return np.where(np.isfinite(cells), cells, np.nan)
    if cells.dtype.kind in "bi":
        return cells
    return np.array([None if cell is None else _utf8(cell) for cell in cells.tolist()], object)


def _utf8(label: object) -> str:
    return str(label).encode(errors="backslashreplace").decode()


def _urn(system: Crs) -> str | None:
    """The name under which GeoJSON's `crs` member gives a system, if it has one."""
    code = re.fullmatch(r"([A-Z]+):(\w+)", system.definition)
    if code is not None:
        return f"urn:ogc:def:crs:{code[1]}::{code[2]}"
    found = require("pyproj", "GeoJSON").CRS(system.definition).to_authority(min_confidence=90)
    return f"urn:ogc:def:crs:{found[0]}::{found[1]}" if found else None


def write_geojson(path: PathLike, subject: Plan | Choices, question: str) -> None:
    coordinates, layers = _coordinates(subject), _layers(subject)
    system, geographic, code = system_of(coordinates), coordinates.geographic, None
    if system is not None and system.definition != WGS84.definition and not (code := _urn(system)):
        # Readers take the numbers for degrees unless they are told otherwise.
        layers = {name: (system.convert(at, WGS84), rows) for name, (at, rows) in layers.items()}
        geographic = True
    fields = _brief(writers.fields(subject))
    head = {"type": "FeatureCollection"} | {
        "pcenter": {**writers.header(question), "geographic": geographic, **fields},
        **({"crs": {"type": "name", "properties": {"name": code}}} if code else {}),
    }

    def parts() -> Iterator[str]:
        yield writers.as_json(head)[:-1] + ', "features": ['
        for n, feature in enumerate(_features(layers)):
            yield (",\n" if n else "\n") + writers.as_json(feature)
        yield "\n]}\n"

    writers.write_text(path, parts())


def _brief(fields: dict[str, Any]) -> dict[str, Any]:
    """Without what the features hold, and what is only for diagnosis."""
    dropped = (*_FOR_EACH_CLIENT, "stats", "certificate")
    brief = {name: value for name, value in fields.items() if name not in dropped}
    if "today" in brief:
        brief["today"] = _brief(brief["today"])
    if "results" in brief:
        brief["results"] = [_brief(plan) for plan in brief["results"]]
    return brief


def _features(layers: dict[str, Layer]) -> Iterator[dict[str, Any]]:
    for name, (points, columns) in layers.items():
        (_, labels), *rest = columns.items()
        dropped = (*_POSITIONS, "center_load", "center_capacity")
        kept = {"label": labels} | {key: cells for key, cells in rest if key not in dropped}
        rows = zip(*map(to_json, kept.values()), strict=True)
        for (x, y), row in zip(points.tolist(), rows, strict=True):
            yield {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": [x, y]} if x == x else None,
                "properties": {"role": name.removesuffix("s"), **dict(zip(kept, row, strict=True))},
            }
