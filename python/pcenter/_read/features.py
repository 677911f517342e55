"""A layer's features as a table: their attributes, and then two columns with their position."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.types import Floats
from .._instance.crs import WGS84, Crs, distorts
from .._instance.labels import list_labels
from .._instance.vocabulary import axis_of
from .decoding import Content, Shapes, as_csv
from .geometry import GeometryError, Located, locate
from .json_formats import member
from .options import Options, setting
from .reading import Reading


def wants_attributes(options: Options) -> bool:
    """Whether a layer's attributes hold the distances, or it is only drawn, so needs no points."""
    return options.wants_shapes or options.peek("format") in ("wide", "long", "edges")


def choose_layer(content: Content, names: list[str], wanted: str | None) -> str:
    if wanted is None and len(names) > 1:
        choices = " or ".join(setting("layer", name) for name in names[:12])
        raise content.several(f"there are {len(names)} layers; set {choices}", names)
    for fold in (str, str.casefold):
        for name in names:
            if wanted is None or fold(name) == fold(wanted):
                return name
    raise content.error(f"there is no layer {wanted!r}; there are {list_labels(names, 12)}")


def warn_if_cut_short(content: Content, document: dict[str, Any], count: int) -> None:
    """An ArcGIS server limits the features in one response, in Esri JSON and GeoJSON alike."""
    if any(member(one, "exceededTransferLimit") for one in (document, document.get("properties"))):
        content.warn(f"the server sent only the first {count:,} features; export the whole layer")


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


def axes(crs: Crs | None) -> list[str]:
    return ["lon", "lat"] if crs is not None and crs.geographic else ["x", "y"]


def layer_table(
    content: Content,
    names: list[str],
    rows: Iterable[Sequence[Any]],
    shapes: Callable[[], Shapes] | None,
    options: Options,
) -> Content:
    """The table of the attributes, with the positions if there are any and they are wanted."""
    table = Content(content.name, b"", converted=True, unit="feature", first_number=0)
    table.shapes = shapes
    if shapes is not None and not wants_attributes(options):
        located = positions(content, *shapes(), options)
        # The geometry says where a feature is, whatever its attributes claim.
        kept = [at for at, name in enumerate(names) if not axis_of(name)]
        names = [*(names[at] for at in kept), *axes(located.crs)]
        rows = (
            [*(row[at] for at in kept), *(point if point[0] == point[0] else ("NA", "NA"))]
            for row, point in zip(rows, located.rows.tolist(), strict=True)
        )
        table = replace(table, layer=True, crs=located.crs, notes=list(located.notes))
    table.data = as_csv(content, [names]) + as_csv(content, rows)
    return table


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
