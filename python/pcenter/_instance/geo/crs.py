"""Coordinate reference systems. Without pyproj, only the commonest geographic ones are known."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError, PCenterError
from ..._base.extras import MissingExtraError, require
from ..._base.types import Floats

# EPSG's codes of degrees on WGS 84 and ETRS89, and on the datums of North America, Australia,
# New Zealand, South America, Japan and China.
_DEGREES = {4326, 4979, 9057, 4258, 4937, 4269, 4267, 4152, 4617, 4759, 6318, 6319}
_DEGREES |= {4283, 7843, 7844, 4167, 4674, 4612, 6668, 4490}
# Such as EPSG:27700, urn:ogc:def:crs:EPSG::27700 and .../def/crs/EPSG/0/27700.
_CODE = re.compile(r"(?i)(?:^|\b(EPSG|ESRI|IGNF)(?:[:/][\d.]*)?[:/]|epsg\.xml#)(\w+)$")
# As OSMnx 1 names the system of a projected network.
_UTM = re.compile(r"\+proj=utm \+zone=(\d\d?) (?=.*=WGS84\b)(?=.*\+units=m\b)")
_UNITS = {"metre": "m", "kilometre": "km", "foot": "feet", "US survey foot": "US survey feet"}
# National and state grids stay well within this; Web Mercator passes it at 18 degrees latitude.
_MOST_STRETCH = 1.05
_GRID_FILE = re.compile(r"(?i)grids(?!=@null)|PARAMETERFILE|\+init|\+file")


@dataclass(frozen=True)
class Crs:
    """A system whose coordinates come east first, as in every GIS file."""

    # An authority's code, WKT or PROJJSON.
    definition: str
    name: str
    geographic: bool
    # None where the system is not known, and so is taken for a plane.
    unit: str | None
    # The definition of the system that the data came in, where it was converted to this one.
    given: str | None = None

    def convert(self, rows: Floats, target: Crs, strict: bool = True) -> Floats:
        """Rows in the system `target`. NaN stays NaN; unless `strict`, so does a row beyond it."""
        if self.definition == target.definition:
            return rows
        task = f"from {self.name} to {target.name}"
        try:
            pyproj = require("pyproj", f"converting the coordinates {task}")
        except MissingExtraError as error:
            raise InputError(str(error)) from None
        if _GRID_FILE.search(self.definition + target.definition):
            raise InputError(f"converting {task} needs a grid file; convert the layer in a GIS")
        # With PROJ_NETWORK set, PROJ would download grids.
        was_online = pyproj.network.is_network_enabled()
        pyproj.network.set_network_enabled(False)
        try:
            change = pyproj.Transformer.from_crs(self.definition, target.definition, always_xy=True)
            converted = np.column_stack(change.transform(rows[:, 0].tolist(), rows[:, 1].tolist()))
        except pyproj.exceptions.ProjError:
            raise InputError(f"there is no known conversion {task}; convert it in a GIS") from None
        finally:
            pyproj.network.set_network_enabled(was_online)
        lost = ~np.isfinite(converted).all(axis=1)
        for x, y in rows[lost & np.isfinite(rows).all(axis=1) & strict][:1]:
            raise InputError(f"({x:.10g}, {y:.10g}) cannot be converted {task}")
        converted[lost] = np.nan
        return converted


WGS84 = Crs("EPSG:4326", "WGS 84", True, "degree")


def named(name: str) -> Crs:
    """The system with an authority's code. Other text never reaches PROJ, which would obey it."""
    name = name.strip()[:200]
    if re.search(r"(?i)CRS:?8[34]|^WGS ?84$|\b4326$", name):
        return WGS84
    if utm := _UTM.match(name):
        name = f"EPSG:{(32700 if '+south' in name else 32600) + int(utm[1])}"
    found = _CODE.search(re.sub(r"(?i).*CRS:?27$", "EPSG:4267", name))
    if found is None:
        return Crs(f"unknown {name!r}", name, False, None)
    code = f"{(found[1] or 'EPSG').upper()}:{found[2]}"
    try:
        return defined(code) or Crs(code, code, False, None)
    except MissingExtraError:
        degrees = code in {f"EPSG:{number}" for number in _DEGREES}
        return Crs(code, code, degrees, "degree" if degrees else None)


def defined(definition: str) -> Crs | None:
    """The system that a code, WKT or PROJJSON defines, or None if it places nothing on Earth."""
    pyproj = require("pyproj", "Reading a coordinate system")
    try:
        system = pyproj.CRS(definition)
    except (pyproj.exceptions.CRSError, ValueError):
        return None
    if system.is_geocentric:
        raise InputError(f"{system.name} is geocentric; save the layer in degrees or a projection")
    # A GeoPackage has placeholders for layers without a system.
    if not (system.is_geographic or system.is_projected) or system.name.startswith("Undefined"):
        return None
    if system.equals(WGS84.definition, ignore_axis_order=True):
        return WGS84
    return Crs(definition, system.name, system.is_geographic, _unit(system))


def _unit(system: Any) -> str:
    axis = system.axis_info[0]
    is_degree = system.is_geographic and math.isclose(axis.unit_conversion_factor, math.pi / 180)
    return "degree" if is_degree else _UNITS.get(axis.unit_name, str(axis.unit_name))


def distorts(crs: Crs, rows: Floats) -> float | None:
    """The factor by which a projection changes distances at `rows`, if that is too much."""
    try:
        factor = _stretch(crs, rows)
    except PCenterError:
        # A layer that cannot be put on the globe still has its own distances.
        return None
    return factor if factor > _MOST_STRETCH else None


def _stretch(crs: Crs, rows: Floats) -> float:
    """By what factor, at most, a projection changes short distances at some of `rows`."""
    pyproj = require("pyproj", "Measuring a projection")
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[:: max(1, len(rows) // 100)]
    step = 100 / pyproj.CRS(crs.definition).axis_info[0].unit_conversion_factor
    steps = np.array([[0, 0], [step, 0], [0, step]])
    start, *ends = np.split(crs.convert(np.concatenate(rows + steps[:, None]), WGS84), 3)
    globe = pyproj.Geod(ellps="WGS84")
    metres = np.array([globe.inv(*start.T.tolist(), *end.T.tolist())[2] for end in ends])
    with np.errstate(divide="ignore"):
        return float(np.maximum(metres / 100, 100 / metres).max())
