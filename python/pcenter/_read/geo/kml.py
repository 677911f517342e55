"""KML's placemarks. GDAL is not used, since it reads a coordinate that is no number as 0."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

from ..._instance.geo.crs import WGS84
from ..._tables.content import Content, Shapes
from ..._tables.options import Options
from ..containers.json_formats import record_rows
from ..containers.markup import local_name, parse_xml, root_name
from .features import choose_layer, layer_table

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_CONTAINERS = ("kml", "Document", "Folder")
_MOST_DEPTH = 100
WHOLE = "all"


def is_kml(content: Content) -> bool:
    return root_name(content) == "kml"


def kml_table(content: Content, options: Options, encoding: str | None = "utf-8") -> Content:
    root = parse_xml(content, encoding)
    if local_name(root) != "kml":
        raise content.error("this is not a sound KML file")
    folders: list[tuple[str, list[Element]]] = []
    everything = _placemarks(content, root, folders)
    if root.find(".//{*}NetworkLink") is not None:
        message = "links to other files are not followed; save the places themselves as KML"
        if not everything:
            raise content.error(message)
        content.warn(message)
    if not everything:
        raise content.error("there are no placemarks")
    layers = _layers(folders, everything)
    parts = [name for name, marks in layers.items() if len(marks) < len(everything)]
    choices = list(layers) if "layer" in options else [WHOLE, *parts]
    name = choose_layer(content, choices, options.get("layer"))
    names, rows = record_rows(content, list(map(_record, layers[name])), "feature")

    def geometries() -> Shapes:
        return [_shape(content, at, mark) for at, mark in enumerate(layers[name], 1)], WGS84

    table = layer_table(content, names, rows, geometries, options)
    table.notes[:0] = [f"layer {name!r}"] if len(layers[name]) < len(everything) else []
    return table


def _placemarks(
    content: Content, container: Element, folders: list[tuple[str, list[Element]]], depth: int = 0
) -> list[Element]:
    """A container's placemarks, with those of its folders. Each is also added to `folders`."""
    if depth > _MOST_DEPTH:
        raise content.error("the folders are nested too deeply")
    marks: list[Element] = []
    folders.append((_text(container.find("{*}name")), marks))
    for child in container:
        if local_name(child) == "Placemark":
            marks.append(child)
        elif local_name(child) in _CONTAINERS:
            marks += _placemarks(content, child, folders, depth + 1)
    return marks


def _layers(
    folders: list[tuple[str, list[Element]]], everything: list[Element]
) -> dict[str, list[Element]]:
    """The folders under distinct names, and first the whole document."""
    folders = [(name, marks) for name, marks in folders if marks]
    layers = {WHOLE: everything}
    for number, (name, marks) in enumerate(folders, 1):
        is_taken = not name or name in layers or name.casefold() == WHOLE
        layers[f"{name or 'folder'}_{number}" if is_taken else name] = marks
    return layers


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _record(mark: Element) -> dict[str, Any]:
    record = {"name": _text(mark.find("{*}name"))}
    for data in mark.iterfind("{*}ExtendedData//*"):
        if local_name(data) in ("Data", "SimpleData") and (name := data.get("name")):
            value = _text(data.find("{*}value") if local_name(data) == "Data" else data)
            record[name] = value or record.get(name, "")
    return record


def _shape(content: Content, number: int, mark: Element) -> Any:
    """A placemark's geometry, in a form that `locate` takes."""

    def points(element: Element) -> list[tuple[float, float]]:
        text = _text(element.find(".//{*}coordinates"))
        words = re.sub(" ?, ?", ",", " ".join(text.split())).split()
        found = [_position(word) for word in words]
        if None in found or (local_name(element) == "Point" and len(found) > 1):
            raise content.error(
                f"feature {number} has the coordinates {text[:60]!r}, which are not "
                "longitude,latitude with decimal points"
            )
        return [point for point in found if point]

    parts: list[dict[str, Any]] = []
    pending = list(mark)
    while pending:
        element = pending.pop()
        kind = local_name(element)
        if kind == "MultiGeometry":
            pending += element
        elif kind == "Point":
            parts += [{"type": kind, "coordinates": point} for point in points(element)]
        elif kind in ("LineString", "LinearRing"):
            parts.append({"type": "LineString", "coordinates": points(element)})
        elif kind == "Polygon":
            paths = (f"{{*}}{side}BoundaryIs/{{*}}LinearRing" for side in ("outer", "inner"))
            rings = [points(ring) for path in paths for ring in element.iterfind(path)]
            parts.append({"type": kind, "coordinates": rings})
        elif kind in ("Track", "MultiTrack", "Model"):
            raise content.error(f"feature {number} is a {kind}, not a point or a polygon")
    if len(parts) > 1:
        return {"type": "GeometryCollection", "geometries": parts[::-1]}
    if parts and parts[0]["type"] == "Point":
        return parts[0]["coordinates"]
    return parts[0] if parts else None


def _position(word: str) -> tuple[float, float] | None:
    try:
        numbers = [float(part) for part in word.removesuffix(",").split(",")]
    except ValueError:
        return None
    is_sound = len(numbers) in (2, 3) and all(map(math.isfinite, numbers[:2]))
    return (numbers[0], numbers[1]) if is_sound else None
