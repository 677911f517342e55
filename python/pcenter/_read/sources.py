"""Which kind of file holds a table, and that table. Main and second files both come this way."""

from __future__ import annotations

import os
import re
from typing import Any

from .._tables.content import Content, SeveralParts
from .._tables.options import Options
from .containers import excel, json_formats, other_formats
from .containers.decoding import NPY_MAGIC, as_text, fetch, open_zip
from .containers.markup import root_name
from .geo import geojson, gis, kml
from .parquet.columns import is_parquet, parquet_table

_ZIP_MAGIC = b"PK\3\4"
_DIMACS_NODES = re.compile(rb"(?m)^p aux sp co \d")
_TNTP_NODES = re.compile(rb"(?i)\s*node[ \t]+x[ \t]+y[ \t]*;")


def binary_table(content: Content, options: Options, is_main: bool = True) -> Content | None:
    """The table in a binary file, or None if the file should be text."""
    if content.data.startswith(_ZIP_MAGIC):
        archive = open_zip(content)
        if excel.is_workbook(archive):
            return excel.workbook_table(content, archive, options)
        if gis.layers_in(archive):
            return gis.zipped_table(content, archive, options)
        other_formats.refuse_zip(content, archive)
    if is_parquet(content):
        return parquet_table(content, options, is_main)
    if suffix := gis.binary_suffix(content):
        return gis.binary_table(content, suffix, options)
    other_formats.refuse_by_start(content)
    return None


def json_table(text: Content, document: Any, options: Options) -> Content | None:
    """The features or records of a JSON document, or None if it has neither."""
    other_formats.refuse_json(text, document)
    if geojson.is_geojson(document):
        return geojson.geojson_table(text, document, options)
    if gis.is_esri_json(document):
        return gis.esri_table(text, document, options)
    if json_formats.is_records(document):
        return json_formats.records_table(text, document)
    return None


def text_table(text: Content, options: Options) -> Content:
    """The table in text that is not JSON."""
    if kml.is_kml(text):
        return kml.kml_table(text, options)
    other_formats.refuse_xml(text)
    return text


def split_part(path: Any) -> tuple[Any, str | None]:
    """FILE:LAYER or FILE:SHEET as its two halves. The name of a file that exists stays whole."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if isinstance(name, str) and not os.path.exists(name):
        for colon in re.finditer(":", name):
            if os.path.isfile(name[: colon.start()]):
                return name[: colon.start()], name[colon.end() :]
    return path, None


def second_table(path: Any, options: Options) -> Content:
    """The table in a second file. `layer` and `sheet` are the main file's, so its name has them."""
    path, part = split_part(path)
    content = fetch(path)
    if part is not None:
        is_book = content.data.startswith(_ZIP_MAGIC) and excel.is_workbook(open_zip(content))
        encoding = options.get("encoding")
        options = Options(
            {"sheet" if is_book else "layer": part, "encoding": encoding}, options.wants_shapes
        )
    try:
        table = tabular(content, options)
    except SeveralParts as error:
        choices = " or ".join(repr(f"{content.name}:{name}") for name in error.names[:12])
        message = f"there are {len(error.names)} layers or sheets; give the file as {choices}"
        raise content.several(message, error.names) from None
    if part is not None and {"sheet", "layer"} & {*options.unused()}:
        raise content.error(f"it has no part {part!r}, since it has no layers or sheets")
    return table


def node_table(text: Content) -> Content | None:
    """The nodes' coordinates that go with a DIMACS graph or a TNTP network, as a table."""
    if _DIMACS_NODES.search(text.data, 0, 1 << 12):
        rows = re.findall(rb"(?m)^v[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)", text.data)
    elif _TNTP_NODES.match(text.data):
        rows = [line.replace(b";", b" ").split() for line in text.data.strip().split(b"\n")[1:]]
    else:
        return None
    data = b"\n".join([b"node,x,y", *map(b",".join, rows), b""])
    return Content(text.name, data, converted=True, unit="row", first_number=0)


def tabular(content: Content, options: Options) -> Content:
    """The table in a file that must hold one."""
    if content.data.startswith(NPY_MAGIC):
        raise content.error("this is a .npy file, which has no ids; give a table")
    if (table := binary_table(content, options, is_main=False)) is not None:
        return table
    text = as_text(content, options)
    if options.wants_shapes and root_name(text) == "graphml":
        return text
    if (table := node_table(text)) is not None:
        return table
    if not json_formats.is_json(text):
        return text_table(text, options)
    if (table := json_table(text, json_formats.parse(text), options)) is None:
        raise content.error("this JSON is neither GeoJSON nor a list of records")
    return table
