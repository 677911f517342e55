"""From a layer's geometries to points in the system in which distances are measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.types import Floats
from ..._instance.geo.crs import WGS84, Crs, distorts
from ..cells.geometry import GeometryError, Located, locate
from ..content import Content
from ..options import Options, setting
from ..reading import Reading


def positions(
    content: Content, geometries: Sequence[Any], crs: Crs | None, options: Options
) -> Located:
    """A point for each feature, in the system in which distances will be measured."""
    with content.blamed():
        found = _located(content, geometries)
        crs = crs or found.crs
        if crs is not None and _needs_degrees(crs, found.rows, options):
            notes = [*found.notes, f"converted from {crs.name}"]
            return Located(
                crs.convert(found.rows, WGS84), notes, replace(WGS84, given=crs.definition)
            )
    return replace(found, crs=crs)


def _located(content: Content, geometries: Sequence[Any]) -> Located:
    try:
        return locate(geometries)
    except GeometryError as error:
        advice = (
            f"; if the attributes give each line's ends and length, set "
            f"{setting('format', 'edges')} or {setting('format', 'long')}, and if not, save the "
            "places without the lines"
        )
        message = f"feature {error.row + 1} {error.reason}{advice if error.is_line else ''}"
        raise content.error(message) from None


def _needs_degrees(crs: Crs, rows: Floats, options: Options) -> bool:
    if crs.geographic:
        # A few systems count in grads.
        return crs.unit != "degree"
    return options.peek("metric") == "great-circle" and not _could_be_degrees(rows)


def _could_be_degrees(rows: Floats) -> bool:
    return not (np.abs(rows) > [360, 90]).any()


def warn_of_projection(content: Content, reading: Reading, options: Options) -> None:
    """Warn where a straight line in a layer's system is not the distance on the ground."""
    crs, places = content.crs, reading.instance._source.coordinates
    if crs is None or places is None or places.geographic or "metric" in options:
        return
    advice = f"set {setting('metric', 'great-circle')} or {setting('metric', 'euclidean')}"
    if crs.unit is None:
        if _could_be_degrees(places.clients):
            content.warn(f"coordinates in {crs.name} are read as planar, not as degrees; {advice}")
        return
    if factor := distorts(crs, places.clients):
        content.warn(
            f"distances are measured in {crs.name}, which distorts them here by a factor of up "
            f"to {factor:.2f}; {advice}"
        )
