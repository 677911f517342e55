"""GeoJSON, with the `crs` member of its first specification."""

from __future__ import annotations

import json
from typing import Any

from ..._instance.geo.crs import WGS84, Crs, named
from ..._tables.cells.profile import number
from ..._tables.content import Content, Shapes
from ..._tables.options import Options
from ..containers.json_formats import member, record_rows
from .features import layer_table, warn_if_cut_short


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and "type" in document


def geojson_table(content: Content, document: dict[str, Any], options: Options) -> Content:
    features = _features(content, document)
    warn_if_cut_short(content, document, len(features))
    names, rows = record_rows(content, [_record(feature) for feature in features], "feature")

    def geometries() -> Shapes:
        shapes = [
            _shape(content, at, member(one, "geometry")) for at, one in enumerate(features, 1)
        ]
        with content.blamed():
            return shapes, _crs(document)

    return layer_table(content, names, rows, geometries, options)


def _features(content: Content, document: dict[str, Any]) -> list[Any]:
    if document["type"] == "FeatureCollection":
        features = document.get("features")
    else:
        features = [document if document["type"] == "Feature" else {"geometry": document}]
    if not isinstance(features, list) or not features:
        raise content.error("this GeoJSON has no features")
    shape = member(features[0], "geometry")
    points = member(shape, "coordinates")
    if len(features) == 1 and member(shape, "type") == "MultiPoint" and isinstance(points, list):
        # A lone MultiPoint is a list of places.
        singles = [{"type": "Point", "coordinates": point} for point in points]
        return [{**features[0], "geometry": single} for single in singles] or features
    return features


def _record(feature: Any) -> dict[str, Any]:
    properties = member(feature, "properties")
    record = properties if isinstance(properties, dict) else {}
    if member(feature, "id") is not None and "id" not in map(str.casefold, record):
        return {"id": feature["id"], **record}
    return record


def _shape(content: Content, feature: int, geometry: Any) -> Any:
    """A geometry in a form that `locate` takes. A point comes as a pair, which needs no library."""
    kind, position = member(geometry, "type"), member(geometry, "coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind is None or position == []:
        return None
    if kind != "Point":
        return geometry
    if position is None or position == [None, None]:
        return None
    if not isinstance(position, list) or len(position) < 2:
        raise content.error(f"feature {feature} does not have two coordinates")
    x, y = (value if isinstance(value, float) else number(str(value)) for value in position[:2])
    if x is None or y is None:
        found = json.dumps(position[:2])[:60]
        raise content.error(f"feature {feature} has the coordinates {found}, which are not numbers")
    return x, y


def _crs(document: dict[str, Any]) -> Crs:
    properties = member(document.get("crs"), "properties")
    name = member(properties, "name") or member(properties, "code")
    return WGS84 if name is None else named(str(name))
