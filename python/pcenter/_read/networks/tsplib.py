"""TSPLIB95, as G. Reinelt's specification defines it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Positions
from ..._instance import Instance
from ..._instance.matrix import MatrixSource
from ..._instance.points import PointSource
from ..._instance.source import Coordinates
from ..._tables.content import Content
from ..._tables.options import Options, setting
from ..._tables.reading import Reading
from .tokenizer import Words

_SIGN = re.compile(rb"(?im)^[ \t]*(?:(?:DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:|NODE_COORD_SECTION\s*$)")
_KEYWORD = re.compile(rb"(?im)^[ \t]*(?:([A-Z_]+_SECTION|EOF)\b[ \t]*:?|([A-Z_]+)[ \t]*:([^\n]*))")
_COORDINATES = {
    **dict.fromkeys(("EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO"), 2),
    **dict.fromkeys(("EUC_3D", "MAN_3D", "MAX_3D"), 3),
}
# Whether the values fill the upper triangle row by row, and whether they include the diagonal.
# One triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}


def is_tsplib(content: Content) -> bool:
    return _SIGN.search(content.data, 0, 1 << 16) is not None


class _Parts:
    """A file's `KEYWORD : value` lines and its sections."""

    def __init__(self, content: Content) -> None:
        self.content = content
        self._found: dict[str, tuple[re.Match[bytes], int]] = {}
        matches = list(_KEYWORD.finditer(content.data))
        ends = [match.start() for match in matches[1:]] + [len(content.data)]
        for match, end in zip(matches, ends, strict=False):
            name = (match[1] or match[2]).decode().upper()
            if name == "EOF":
                break
            if name in self._found and name != "COMMENT":
                raise content.error(f"{name} appears twice", content.line_at(match.start()))
            self._found[name] = match, end

    def has(self, name: str) -> bool:
        return name in self._found

    def _find(self, name: str) -> tuple[re.Match[bytes], int]:
        if name not in self._found:
            raise self.content.error(f"this TSPLIB file has no {name}")
        return self._found[name]

    def line(self, name: str) -> int:
        return self.content.line_at(self._find(name)[0].start())

    def value(self, name: str) -> str:
        return self._find(name)[0][3].decode().strip().upper()

    def choice(self, name: str, known: list[str]) -> str:
        if (value := self.value(name)) not in known:
            message = f"{name} {value[:40]} is not supported; these are: {', '.join(known)}"
            raise self.content.error(message, self.line(name))
        return value

    def section(self, name: str) -> Words:
        match, end = self._find(name)
        return Words(self.content, match.end(), end)

    def check_count(self, found: int, promised: int, what: str) -> None:
        if found != promised:
            message = f"DIMENSION promises {promised:,} {what}, but the file has {found:,}"
            raise self.content.error(message, self.line("DIMENSION"))


def read_tsplib(content: Content, options: Options) -> Reading:
    parts = _Parts(content)
    if parts.has("EDGE_DATA_SECTION"):
        raise content.error(
            "EDGE_DATA_SECTION allows only some pairs, and is not supported; write those as an "
            "edge list, or take the section out to allow every pair",
            parts.line("EDGE_DATA_SECTION"),
        )
    rule = parts.choice("EDGE_WEIGHT_TYPE", [*_COORDINATES, "EXPLICIT"])
    size = parts.value("DIMENSION")
    if not re.fullmatch(r"[0-9]{1,18}", size) or int(size) == 0:
        message = f"DIMENSION must be a positive whole number, not {size[:40]!r}"
        raise content.error(message, parts.line("DIMENSION"))
    if rule == "EXPLICIT":
        source = MatrixSource(_matrix(parts, int(size)), None)
        nodes = np.arange(1, int(size) + 1)
        instance = Instance._labelled(source, nodes, nodes)
        return Reading(replace(instance, _placed=_display(parts, nodes)), "TSPLIB matrix")

    nodes, points = _points(parts, "NODE_COORD_SECTION", int(size), _COORDINATES[rule])
    metric = options.get("metric")
    if metric == "great-circle":
        raise content.error(f"{setting('metric', metric)} does not apply to TSPLIB files")
    note = f"unrounded {metric} distance" if metric else f"{rule} distance by TSPLIB's rounding"
    with content.blamed():
        instance = Instance._labelled(PointSource(points, None, metric or rule), nodes, nodes)
    return Reading(instance, "TSPLIB points", (note,), is_placed=True)


def _display(parts: _Parts, nodes: Positions) -> Coordinates | None:
    """Where a matrix says that its nodes are to be drawn, if it does so soundly."""
    try:
        listed, points = _points(parts, "DISPLAY_DATA_SECTION", len(nodes), 2)
    except InputError:
        return None
    is_sound = np.array_equal(listed, nodes) and np.isfinite(points).all()
    return Coordinates(points, points, False) if is_sound else None


def _points(parts: _Parts, section: str, size: int, dimension: int) -> tuple[Positions, Floats]:
    words = parts.section(section)
    width = dimension + 1
    words.check_rows(width, f"a node and {dimension} coordinates")
    parts.check_count(len(words.values) // width, size, "nodes")
    nodes = words.nodes(slice(0, None, width), 0, 2**53 - 1)
    order = np.argsort(nodes, kind="stable")
    for row in order[1:][np.diff(nodes[order]) == 0][:1]:
        raise words.error(row * width, f"node {nodes[row]} appears twice")
    return nodes[order], words.values.reshape(size, width)[order, 1:]


def _matrix(parts: _Parts, size: int) -> Floats:
    layout = parts.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    values = parts.section("EDGE_WEIGHT_SECTION").lengths(slice(None))
    if layout == "FULL_MATRIX":
        parts.check_count(len(values), size * size, "distances")
        matrix = values.reshape(size, size)
    else:
        upper, diagonal = _TRIANGLES[layout]
        parts.check_count(len(values), size * (size + (1 if diagonal else -1)) // 2, "distances")
        filled = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        matrix = np.zeros((size, size))
        matrix[filled.T if upper else filled] = values
        matrix = np.maximum(matrix, matrix.T)
    # Asymmetric files put a huge number here, to keep tours from standing still.
    np.fill_diagonal(matrix, 0)
    return matrix
