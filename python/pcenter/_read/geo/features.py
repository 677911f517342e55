"""A layer's features as a table: their attributes, and then two columns with their position."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..._instance.geo.crs import Crs
from ..._instance.labels import list_labels
from ..._instance.vocabulary import axis_of
from ..._tables.content import Content, Shapes
from ..._tables.layouts.projection import positions
from ..._tables.options import Options, setting
from ..containers.decoding import as_csv
from ..containers.json_formats import member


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
