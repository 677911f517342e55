"""The readers' options, shared by `read` and the command line."""

from __future__ import annotations

import difflib
import math
import numbers
import os
import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from .._base import arguments
from .._base.errors import InputError


class Option(NamedTuple):
    """One option. None always means "not given", so a flag has three states."""

    name: str
    kind: Literal["text", "number", "flag", "path", "choice", "columns"]
    help: str
    choices: tuple[str, ...] = ()


LAYOUTS = ("wide", "long", "points", "edges")
FORMATS = (
    *LAYOUTS,
    *("orlib", "tsplib", "npy"),
    *("geojson", "gis"),
    *("graphml", "dimacs", "tntp"),
    *("osrm", "valhalla", "graphhopper", "google", "here"),
)
METRICS = ("euclidean", "manhattan", "chebyshev", "great-circle")

OPTIONS = (
    Option("format", "choice", "what the file holds, where that is not plain", FORMATS),
    Option("client", "text", "the column of client ids, or of the nodes where edges start"),
    Option("site", "text", "the column of site ids, or of the nodes where edges end"),
    Option("distance", "text", "the column of distances or times"),
    Option("unreachable", "number", "a value that means no route, such as 9999"),
    Option("diagonal", "number", "the distance from a place to itself, where a table has none"),
    Option(
        "sites",
        "path",
        "a file of the candidate sites and their positions, or a yes/no column of points",
    ),
    Option(
        "clients",
        "path",
        "a file of the clients' positions; on a network, also who the clients are",
    ),
    Option("names", "text", "the column of names to show beside the ids"),
    Option("directed", "flag", "whether the rows of an edge list are one-way"),
    Option("travel", "choice", "the direction of trips on one-way edges", ("to_site", "from_site")),
    Option("metric", "choice", "the distance between points", METRICS),
    Option("id", "text", "the column that names the points, or the rows of a wide table"),
    Option("x", "text", "the column of x coordinates"),
    Option("y", "text", "the column of y coordinates"),
    Option("z", "text", "the column of a third coordinate"),
    Option("lat", "text", "the column of latitudes"),
    Option("lon", "text", "the column of longitudes"),
    Option("columns", "columns", "the coordinates in any dimension, by name or number from 1"),
    Option("skip_missing", "flag", "whether to leave out the rows that have no position"),
    Option("header", "flag", "whether the table's first row names its columns"),
    Option("row_labels", "flag", "whether a wide table's first column names its rows"),
    Option("exclude", "text", "columns of a wide table that are not sites, separated by commas"),
    Option("transpose", "flag", "the rows of a wide table are sites, and its columns clients"),
    Option("sheet", "text", "the name of the workbook's sheet"),
    Option("layer", "text", "the layer of a GIS file that has several"),
    Option("encoding", "text", "the text encoding, such as cp1252"),
    Option("delimiter", "text", "the character between cells, or 'tab' or 'space'"),
    Option("decimal", "choice", "the decimal mark", (".", ",")),
)
_BY_NAME = {option.name: option for option in OPTIONS}


def setting(name: str, value: str | float | None = None) -> str:
    """An option as a message names it, for Python and for the command line at once."""
    if value is None:
        return f"{name}= (--{name.replace('_', '-')})"
    return settings({name: value})


def settings(values: Mapping[str, str | float]) -> str:
    """Options that go together, in a form that can be pasted into a call or a shell."""
    keywords, flags = [], []
    for name, value in values.items():
        flag, text = name.replace("_", "-"), str(value)
        keywords.append(f"{name}={value if _BY_NAME[name].kind == 'number' else repr(value)}")
        if isinstance(value, bool):
            flags.append(f"--{'' if value else 'no-'}{flag}")
            continue
        gap = "=" if re.match(r"-(?![0-9.]+$)", text) else " "
        is_plain = re.fullmatch(r"[\w%+=:,./-]+", text)
        flags.append(f"--{flag}{gap}{text if is_plain else shlex.quote(text)}")
    return f"{', '.join(keywords)} ({' '.join(flags)})"


class Options:
    """The options of one call. It notes which ones a reader asks for, so none is ignored."""

    def __init__(self, given: Mapping[str, Any], wants_shapes: bool = False) -> None:
        self.wants_shapes = wants_shapes
        """Whether a layer is read for its whole geometries, and not for a point of each."""
        checked = {name: _checked(name, value) for name, value in given.items()}
        self._given = {name: value for name, value in checked.items() if value is not None}
        self._used: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def get(self, name: str) -> Any:
        self._used.add(name)
        return self._given.get(name)

    def peek(self, name: str) -> Any:
        """As `get`, before it is known whether the option applies."""
        return self._given.get(name)

    def dialect(self) -> dict[str, Any]:
        """How the user said that text is written. That holds for a second file too."""
        return {name: self.peek(name) for name in ("encoding", "decimal")}

    def unused(self) -> list[str]:
        return [name for name in self._given if name not in self._used]

    def refuse_unused(self, file: str, kind: str) -> None:
        for name in self.unused():
            raise InputError(f"{file}: {setting(name)} does not apply to this file ({kind})")


def _checked(name: str, value: Any) -> Any:
    if name not in _BY_NAME:
        closest = difflib.get_close_matches(name, _BY_NAME, n=1, cutoff=0)[0]
        raise InputError(f"there is no option {name!r}; the closest is {closest!r}")
    option = _BY_NAME[name]
    if value is None:
        return None
    if option.kind == "flag":
        return arguments.flag(name, value)
    if option.kind == "choice":
        return arguments.one_of(name, value, option.choices)
    if option.kind == "columns":
        return _columns(name, value)
    types: Any = {"text": str, "number": numbers.Real, "path": (str, os.PathLike)}[option.kind]
    if isinstance(value, bool) or not isinstance(value, types):
        wanted = "text" if option.kind == "text" else f"a {option.kind}"
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    if option.kind == "number" and sys.float_info.max < abs(value) < math.inf:
        raise InputError(f"{name} is too large for a 64-bit float")
    if name == "diagonal" and not value >= 0:
        raise InputError(f"diagonal must be a distance of at least 0, not {value!r}")
    return value


def _columns(name: str, value: Any) -> str | list[str | int]:
    """Text stays whole, since only the table can tell whether its commas separate names."""
    if isinstance(value, str):
        return value
    items = list(value) if isinstance(value, Iterable) else [value]
    if not items or any(
        isinstance(item, bool) or not isinstance(item, str | numbers.Integral) for item in items
    ):
        raise InputError(f"{name} must be the names or numbers of columns, not {value!r}")
    return [item if isinstance(item, str) else int(item) for item in items]
