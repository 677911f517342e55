"""Well-known formats that are not read, each with the way to one that is."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ..._tables.content import Content
from .decoding import CONVERT_LAYER
from .markup import root_name

if TYPE_CHECKING:
    from zipfile import ZipFile

_OSMNX = "build its road network with OSMnx (graph_from_xml), and save that as GraphML"
_SHEET = "save it as .xlsx or CSV"
_EXPORT = "export the table as CSV or Parquet"

_BY_START = (
    (
        rb"\0\0\0.\n\tOSMHeader",
        "an OpenStreetMap .pbf file",
        f"convert it to .osm with `osmium cat FILE -o out.osm`, {_OSMNX}",
    ),
    (rb"\xd0\xcf\x11\xe0", "an .xls or a locked workbook", "save it as plain .xlsx or CSV"),
    (rb"SQLite format 3\0", "an SQLite database, not a GeoPackage", _EXPORT),
    (rb".{8}DUCK.\0", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (?:Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", "save it as Parquet"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "save the matrix with writematrix, as CSV"),
    (
        rb"\x89HDF\r\n|CDF[\x01\x02\x05]",
        "an HDF5, OMX or netCDF file",
        "save the matrix as .npy or CSV",
    ),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "save the table with write.csv"),
    (
        rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\](]",
        "a Python pickle",
        f"load it in Python, and {_EXPORT}",
    ),
    (rb"<stata_dta>|\$FL[23]@|\0{12}\xc2\xea\x81\x60", "a Stata, SPSS or SAS file", _EXPORT),
    (rb"%PDF-\d", "a PDF document", "copy the table into a spreadsheet, and save it as CSV"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF raster", "turn its cells into points in a GIS"),
    (rb"\x89PNG\r\n|\xff\xd8\xff", "a picture", "give the data that it shows, as CSV"),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar(?:  )?\0",
        "a 7z, RAR, zstd or tar archive",
        "unpack it",
    ),
    (
        rb"[\x03\x30\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{8}\0\0",
        "a dBASE table",
        f"give the .shp file beside it, or {_SHEET}",
    ),
    (
        rb"%%MatrixMarket ",
        "a Matrix Market file",
        "load it with scipy.io.mmread, for Instance.from_matrix or from_graph",
    ),
    (
        rb"(?i:\*Vertices +\d+\s)",
        "a Pajek network",
        "convert it with NetworkX (read_pajek, write_graphml)",
    ),
    (
        rb"(?:Creator [^\n]*\s+)?graph\s*\[\s",
        "a GML network",
        "convert it with NetworkX (read_gml, write_graphml)",
    ),
    (
        rb"(?:strict )?(?:di)?graph [\w\" ]*\{",
        "a Graphviz file",
        "convert it with NetworkX (nx_pydot.read_dot, write_graphml)",
    ),
    (
        rb"(?:PROJCS|GEOGCS)\[\"",
        "the coordinate system of a shapefile",
        "give the .shp file beside it",
    ),
    (
        rb"\x1e?\{[^\n]*\"Feature\"[^\n]*\}\r?\n\x1e?\{",
        "GeoJSON with a feature on each line",
        CONVERT_LAYER,
    ),
    (
        rb"\{\"[^\n]*\}\r?\n\{\"",
        "JSON Lines",
        f"load it with pandas.read_json(FILE, lines=True), and {_EXPORT}",
    ),
    (rb" *0\r?\nSECTION\r?\n|AC10\d\d\0", "a CAD drawing", CONVERT_LAYER),
    (rb"!table\s+!version|(?i:version) +\d+\s+(?i:charset) ", "a MapInfo file", CONVERT_LAYER),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with `git lfs pull`"),
)
_BY_ROOT = {
    "osm": ("an OpenStreetMap file", _OSMNX),
    "gpx": ("a GPX file", CONVERT_LAYER),
    "FeatureCollection": ("a GML file", CONVERT_LAYER),
    "gexf": ("a GEXF network", "convert it with NetworkX (read_gexf, write_graphml)"),
    "html": ("a web page", "download the file itself, or save the page's table as CSV"),
    "Workbook": ("an XML spreadsheet", _SHEET),
    "document": ("an OpenDocument file", _SHEET),
    "qgis": ("a QGIS project", "export its layer as a GeoPackage"),
    "OGRVRTDataSource": ("a VRT file, which only names other files", CONVERT_LAYER),
    "DistanceMatrixResponse": ("Google's response as XML", "ask for it as JSON"),
}
_NODE_LINK = "a node-link network", "convert it with NetworkX (node_link_graph, write_graphml)"
_BY_KEYS = {
    ("arcs", "objects"): ("TopoJSON", CONVERT_LAYER),
    ("elements", "osm3s"): (
        "a response of OpenStreetMap's Overpass API",
        "export it as GeoJSON in Overpass Turbo, or ask for [out:csv(::id,::lat,::lon)]",
    ),
    ("nodes", "links"): _NODE_LINK,
    ("nodes", "edges", "directed"): _NODE_LINK,
}
_BY_MEMBER = (
    (r"content\.xml", "an OpenDocument file, such as .ods", _SHEET),
    (r"xl/workbook\.bin", "an .xlsb workbook", _SHEET),
    (r"Index/Document\.iwa", "a Numbers document", "export it as .xlsx or CSV"),
    (r"word/document\.xml", "a Word document", "copy the table into a spreadsheet"),
    (r".*\.gdbtable", "a file geodatabase", CONVERT_LAYER),
    (r".*\.qgs", "a QGIS project", "export its layer as a GeoPackage"),
    (r".*stop_times\.txt", "a GTFS feed", "compute travel times from it first, as r5py does"),
    (r".*\.npy", "a NumPy .npz file", "save the matrix alone, with numpy.save"),
    (r".*", "a zip file with no workbook or GIS layer", "unpack it"),
)


def _refuse(content: Content, kind: str, advice: str) -> None:
    raise content.error(f"this is {kind}; {advice}")


def refuse_by_start(content: Content) -> None:
    for start, kind, advice in _BY_START:
        if re.match(start, content.data[:4096], re.DOTALL):
            _refuse(content, kind, advice)


def refuse_xml(content: Content) -> None:
    if (root := root_name(content)) is not None:
        unknown = f"XML (<{root[:40]}>), but neither KML nor GraphML", _EXPORT
        _refuse(content, *_BY_ROOT.get(root, _BY_ROOT.get(root.lower(), unknown)))


def refuse_json(content: Content, document: Any) -> None:
    for keys, (kind, advice) in _BY_KEYS.items():
        if isinstance(document, dict) and {*keys} <= document.keys():
            _refuse(content, kind, advice)


def refuse_zip(content: Content, archive: ZipFile) -> None:
    for pattern, kind, advice in _BY_MEMBER:
        if any(re.fullmatch(pattern, name, re.DOTALL) for name in ["", *archive.namelist()]):
            _refuse(content, kind, advice)
