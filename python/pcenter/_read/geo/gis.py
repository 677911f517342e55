"""GeoPackage, shapefile, FlatGeobuf and Esri JSON, through pyogrio.

GDAL picks its driver by a file's name and text, and some drivers follow links to other files and
to the network. So it sees only a copy, in an empty folder, under a name that selects the driver,
and without whatever could be a link.
"""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from ..._base.extras import require
from ..._instance.geo.crs import defined
from ..._tables.content import Content, Shapes
from ..._tables.options import Options
from ..containers.decoding import fetch, most_unpacked, too_large
from ..containers.json_formats import member, whole
from .features import choose_layer, layer_table, warn_if_cut_short
from .kml import WHOLE, kml_table

if TYPE_CHECKING:
    from zipfile import ZipFile

_KINDS = {
    ".gpkg": "GeoPackage",
    ".shp": "shapefile",
    ".fgb": "FlatGeobuf file",
    ".json": "Esri JSON file",
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
# SQL that could run GDAL's functions, or open another file as a table.
_ACTIVE_SQL = re.compile(r"(?is)\A\s*create\s+view\b.*\b(?:ogr|gdal)_|\busing\W+virtual\w+")


def binary_suffix(content: Content) -> str | None:
    """The usual suffix of a binary GIS format, told by its first bytes."""
    if content.data.startswith(b"SQLite format 3\0") and content.data[68:70] == b"GP":
        return ".gpkg"
    if content.data.startswith(b"\0\0\x27\x0a" + bytes(20)):
        return ".shp"
    return ".fgb" if re.match(rb"(?s)fgb.fgb[\0-\x08]", content.data) else None


def binary_table(content: Content, suffix: str, options: Options) -> Content:
    files = {suffix: content.data}
    if suffix == ".shp":
        if content.name.lower().endswith(".shx"):
            raise content.error("this is the index of a shapefile; give the .shp file beside it")
        stem = os.path.splitext(content.name)[0]
        for part in _SHAPEFILE_PARTS:
            for path in filter(os.path.isfile, (stem + part.upper(), stem + part)):
                files[part] = fetch(path).data
    return _layer_table(content, suffix, files, options)


def layers_in(archive: ZipFile) -> list[str]:
    """The GIS files in a zip file, without the copies that macOS adds."""
    paths = [PurePosixPath(name) for name in archive.namelist()]
    suffixes = (".shp", ".gpkg", ".fgb", ".kml")
    return [str(path) for path in paths if path.suffix.lower() in suffixes and path.name[0] != "."]


def zipped_table(content: Content, archive: ZipFile, options: Options) -> Content:
    """A zipped GIS file, such as a shapefile or a KMZ file."""
    paths = layers_in(archive)
    with content.parsing("zip file"):
        # The first document of a KMZ file may only link to the others.
        paths = [
            path
            for path in paths
            if not path.lower().endswith(".kml") or b"Placemark" in archive.read(path)
        ] or paths
    stems = [os.path.splitext(path)[0] for path in paths]
    names = [PurePosixPath(stem).name for stem in stems]
    names = names if len(set(names)) == len(names) else paths
    at = 0
    if len(paths) > 1 or paths[0].lower().endswith(".shp"):
        at = names.index(choose_layer(content, names, options.get("layer")))
        passed = {name: options.peek(name) for name in ("format", "metric")}
        if paths[at].lower().endswith(".shp"):
            passed["encoding"] = options.get("encoding")
        elif paths[at].lower().endswith(".kml"):
            passed["layer"] = WHOLE
        options = Options(passed, options.wants_shapes)
    with content.parsing("zip file"):
        files = {
            suffix.lower(): archive.read(name)
            for name in archive.namelist()
            for stem, suffix in [os.path.splitext(name)]
            if name == paths[at] or (stem == stems[at] and suffix.lower() in _SHAPEFILE_PARTS)
        }
    suffix = os.path.splitext(paths[at])[1].lower()
    inner = Content(f"{content.name}, {paths[at]}", files[suffix])
    if suffix == ".kml":
        return kml_table(inner, options, encoding=None)
    if binary_suffix(inner) != suffix:
        raise inner.error(f"this is not a sound {_KINDS[suffix]}")
    return _layer_table(inner, suffix, files, options)


def is_esri_json(document: Any) -> bool:
    features = member(document, "features")
    if not isinstance(features, list) or "type" in document:
        return False
    return "geometryType" in document or any(member(one, "attributes") for one in features[:1])


def esri_table(content: Content, document: dict[str, Any], options: Options) -> Content:
    warn_if_cut_short(content, document, len(document["features"]))
    if document.get("transform"):
        raise content.error(
            "the coordinates are quantized for drawing; query again without quantizationParameters"
        )
    kept = {name: value for name, value in document.items() if name in ("geometryType", "fields")}
    first = next(filter(None, (member(one, "geometry") for one in document["features"])), None)
    system = document.get("spatialReference") or member(first, "spatialReference")
    code, text = member(system, "latestWkid") or member(system, "wkid"), member(system, "wkt")
    # GDAL would also take a file's name or an address for WKT.
    if whole(code):
        kept["spatialReference"] = {"wkid": whole(code)}
    elif re.match(r"[A-Z]+\[", str(text)):
        kept["spatialReference"] = {"wkt": text}
    with content.parsing("Esri JSON file"):
        data = json.dumps({**kept, "features": document["features"]}).replace("<", r"\u003c")
    return _layer_table(content, ".json", {".json": data.encode()}, options)


def _layer_table(
    content: Content, suffix: str, files: Mapping[str, bytes], options: Options
) -> Content:
    import tempfile

    if suffix == ".shp" and ".shx" not in files:
        raise content.error("a shapefile needs its .shx file beside it, and its .dbf and .prj")
    pyogrio = require("pyogrio", f"Reading a {_KINDS[suffix]}")
    encoding = options.get("encoding") if suffix == ".shp" else None
    with tempfile.TemporaryDirectory() as folder, content.parsing(_KINDS[suffix]):
        for part, data in files.items():
            Path(folder, f"layer{part}").write_bytes(data)
        path = os.path.join(folder, f"layer{suffix}")
        if suffix == ".gpkg":
            _refuse_active_sql(content, path)
        source = f"ESRIJSON:{path}" if suffix == ".json" else path
        with warnings.catch_warnings():
            # GDAL's remarks are on conformance and on measures, and name the copy.
            warnings.simplefilter("ignore")
            name = _layer_name(content, pyogrio, source, options) if suffix == ".gpkg" else None
            info = pyogrio.read_info(source, layer=name, encoding=encoding)
            size = sum(map(len, files.values()))
            if info["features"] * (len(info["fields"]) + 2) > most_unpacked(size) // 8:
                raise too_large(content.name, most_unpacked(size))
            meta, ids, shapes, fields = pyogrio.raw.read(
                source, layer=name, encoding=encoding, force_2d=True, return_fids=True
            )
    if len(ids) == 0:
        raise content.error("the layer has no features")
    if len(ids) < info["features"]:
        content.warn(f"only {len(ids):,} of the layer's {info['features']:,} features can be read")
    columns = {
        str(field): list(map(_cell, values.tolist()))
        for field, values in zip(meta["fields"], fields, strict=True)
    }
    if suffix == ".gpkg" and info["fid_column"]:
        columns = {info["fid_column"]: ids.tolist(), **columns}
    # The rows of an unpacked layer may outgrow what the packed size allows.
    unpacked = replace(content, data=max(files.values(), key=len))

    def geometries() -> Shapes:
        with content.blamed():
            return shapes, defined(meta["crs"]) if meta["crs"] else None

    rows = zip(*columns.values(), strict=True) if columns else [()] * len(ids)
    table = layer_table(
        unpacked, list(columns), rows, None if shapes is None else geometries, options
    )
    table.notes[:0] = [f"layer {name!r}"] if name else []
    return table


def _cell(value: Any) -> Any:
    """Whole numbers come as floats from a field with gaps, and from many shapefiles."""
    if isinstance(value, float) and (value != value or value.is_integer()):
        return None if value != value else int(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)[:100]


def _refuse_active_sql(content: Content, path: str) -> None:
    import sqlite3

    with closing(sqlite3.connect(path)) as database:
        for name, sql in database.execute("SELECT name, sql FROM sqlite_master"):
            if _ACTIVE_SQL.search(sql or ""):
                raise content.error(
                    f"{name!r} draws on data outside the GeoPackage; export the layer to a new one"
                )


def _layer_name(content: Content, pyogrio: Any, source: str, options: Options) -> str:
    """The layer asked for, or the only one with features. Places go before lines and tables."""
    kinds = dict(pyogrio.list_layers(source).tolist())
    wanted = options.get("layer")
    names = list(kinds)
    if wanted is None:
        names = [name for name in names if pyogrio.read_info(source, layer=name)["features"]]
        # QGIS keeps its styles in a table of their own.
        names = [name for name in names if kinds[name]] or [*filter("layer_styles".__ne__, names)]
    if not names:
        raise content.error("there is no layer with features")
    return choose_layer(content, names, wanted)
