"""`read`: tell what a file holds, and hand it to the reader of that format."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from .._instance import Instance
from .._tables.content import Content
from .._tables.infer.layout import read_table
from .._tables.layouts.join import MainOptions
from .._tables.layouts.projection import warn_of_projection
from .._tables.options import LAYOUTS, setting
from .._tables.reading import Reading
from .._tables.table import Table
from . import sources
from .containers import json_formats
from .containers.decoding import NPY_MAGIC, as_text, fetch
from .matrices import routing
from .matrices.arrays import load_array, matrix_reading
from .naming import with_names
from .networks.dimacs import is_dimacs, read_dimacs
from .networks.graphml import is_graphml, read_graphml
from .networks.orlib import is_orlib, read_orlib
from .networks.tntp import is_tntp, read_tntp
from .networks.tsplib import is_tsplib, read_tsplib
from .placing import with_positions

# Text that is no table: how each `format` is recognised, and read.
_TEXT_FORMATS = {
    "graphml": (is_graphml, read_graphml),
    "tntp": (is_tntp, read_tntp),
    "dimacs": (is_dimacs, read_dimacs),
    "tsplib": (is_tsplib, read_tsplib),
    "orlib": (is_orlib, read_orlib),
}


def read(path: str | os.PathLike[str], *, format: str | None = None, **options: Any) -> Instance:
    """Read an instance from a file. What it holds is told from its content, not from its name.

    It takes tables (delimited text, .xlsx, Parquet), GIS layers, networks and the matrices of
    routing services, and any file may be compressed. Ids stay text.
    Where a file is ambiguous, the `InputError` names the option that settles it.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    format
        A table's layout (``"wide"``, ``"long"``, ``"points"``, ``"edges"``), or ``"geojson"``,
        ``"gis"``, ``"graphml"``, ``"dimacs"``, ``"tntp"``, ``"osrm"``, ``"valhalla"``,
        ``"graphhopper"``, ``"google"``, ``"here"``, ``"orlib"``, ``"tsplib"`` or ``"npy"``.
    **options
        ``client``, ``site``, ``distance``, ``id``, ``x``, ``y``, ``z``, ``lat``, ``lon``
            The names of columns. ``distance`` also chooses between a file's times and distances.
        ``columns``
            The coordinates of points in any dimension, by name or number.
        ``skip_missing``
            Whether to leave out the rows and features that have no position.
        ``unreachable``
            A value that means no route, such as 9999.
        ``diagonal``
            The distance from a place to itself, where a table leaves it out.
        ``sites``, ``clients``
            A second file that lists the candidate sites, or the clients of a network. Its
            coordinates place the ids of a table or an edge list on the map. Beside a network
            with coordinates, points that are not nodes are snapped to it.
        ``names``
            A column of names to show beside the ids, in any of these files.
        ``directed``, ``travel``
            Whether edges are one-way, and whether trips go ``"to_site"`` or ``"from_site"``.
        ``metric``
            The distance between points. On TSPLIB, ``"euclidean"`` turns the rounding off.
        ``header``, ``row_labels``, ``exclude``, ``transpose``
            The shape of a table.
        ``sheet``, ``layer``, ``encoding``, ``delimiter``, ``decimal``
            How it was saved.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "minutes.csv")
    ...     _ = path.write_text("tract;north;south\\n007;3,5;8\\n012;7;\\n")
    ...     instance = read(path)
    >>> instance.clients.tolist(), instance.to_matrix().tolist()
    (['007', '012'], [[3.5, 8.0], [7.0, inf]])
    """
    return load(path, format=format, **options).instance


def load(path: str | os.PathLike[str], *, format: str | None = None, **options: Any) -> Reading:
    """As `read`, with a line on how the file was understood."""
    given = MainOptions({"format": format, **options}, sources.second_table)
    content = fetch(path)
    reading = with_positions(_read(content, given, given.get("format")), given)
    clients, sites = (
        (given.listings[noun],) if noun in given.listings else () for noun in ("client", "site")
    )
    reading = replace(
        reading, client_rows=clients + reading.client_rows, site_rows=sites + reading.site_rows
    )
    reading = with_names(reading, given)
    given.refuse_unused(content.name, reading.layout)
    return replace(reading, dialect=given.dialect())


def _read(content: Content, options: MainOptions, format: str | None) -> Reading:
    if content.data.startswith(NPY_MAGIC):
        _expect(content, format, "a .npy file", "npy", "wide")
        return matrix_reading(content, load_array(content), options, ".npy matrix")
    if (table := sources.binary_table(content, options)) is not None:
        return _read_table(table, options, format)
    text = as_text(content, options)
    if json_formats.is_json(text):
        return _read_json(text, options, format)
    for name, (fits, reader) in _TEXT_FORMATS.items():
        if format == name or (format is None and fits(text)):
            return reader(text, options)
    return _read_table(sources.text_table(text, options), options, format)


def _read_json(text: Content, options: MainOptions, format: str | None) -> Reading:
    document = json_formats.parse(text)
    service = routing.service_of(document)
    # The elements of Google's Routes API are also a list of records, and can be read as one.
    is_table = format in ("long", "edges") or "client" in options or "site" in options
    if service is None or (is_table and json_formats.is_records(document)):
        if (table := sources.json_table(text, document, options)) is not None:
            return _read_table(table, options, format)
        if isinstance(document, dict):
            raise text.error(
                "this JSON is not GeoJSON, Esri JSON, a list of records or a routing service's "
                "matrix; save the table in it as CSV"
            )
        _expect(text, format, "a JSON matrix", "osrm", "wide")
        matrix = routing.nested_lists(text, document, options)
        return matrix_reading(text, matrix, options, "JSON matrix")
    # GraphHopper's distances, on their own, have the form of OSRM's.
    alike = ("osrm", "graphhopper") if "distances" in document else ()
    _expect(text, format, f"a response of {routing.SERVICES[service]}", service, "wide", *alike)
    return routing.read_response(text, document, service, options)


def _read_table(table: Content, options: MainOptions, format: str | None) -> Reading:
    if not table.layer:
        _expect(table, format, "a table", *LAYOUTS)
        return read_table(Table(table, options), options, format)
    _expect(table, format, "a GIS layer", "geojson", "gis", "points")
    reading = read_table(Table(table, options), options, "points")
    warn_of_projection(table, reading, options)
    return reading


def _expect(content: Content, format: str | None, kind: str, *formats: str) -> None:
    if format is not None and format not in formats:
        raise content.error(f"this is {kind}, which {setting('format', format)} does not fit")
