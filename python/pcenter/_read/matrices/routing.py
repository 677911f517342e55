"""The matrix responses of routing services. Origins are the clients, and units stay as they are."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._base.types import Floats
from ..._instance import Instance
from ..._instance.labels import counted, list_labels
from ..._instance.matrix import MatrixSource
from ..._tables.content import Content
from ..._tables.layouts.join import MainOptions
from ..._tables.measures import Measure, choose_measure
from ..._tables.options import Options, setting
from ..._tables.reading import Reading
from ..containers.json_formats import is_records, member, whole
from .arrays import matrix_reading
from .waypoints import with_waypoints

SERVICES = {
    "osrm": "OSRM",
    "valhalla": "Valhalla",
    "graphhopper": "GraphHopper",
    "google": "Google",
    "here": "HERE",
}
# OSRM subtracts the parts of a road before and after two points on it, and can end up below 0.
_LEAST_OSRM_VALUE = {"durations": -60, "distances": -500}
_HERE_NO_ROUTE = 1
_HERE_ERRORS = {
    2: "no road near a place",
    3: "a route that breaks the request's restrictions",
    4: "a place outside the region",
}
_ROUTES_KEYS = {
    *("originindex", "destinationindex", "status", "condition", "distancemeters", "duration"),
    *("staticduration", "traveladvisory", "fallbackinfo", "localizedvalues", "error"),
}


@dataclass
class _Response:
    """`rows` gives nested lists of one measure, with None for no route."""

    measures: list[Measure]
    rows: Callable[[str], Any]
    labels: tuple[list[str], list[str]] | None = None
    notes: list[str] = field(default_factory=list)


def service_of(document: Any) -> str | None:
    """The `format` of a routing service's response."""
    if is_records(document):
        return "google" if _is_route_matrix(document) else None
    if not isinstance(document, dict) or "features" in document or "type" in document:
        return None
    if "sources_to_targets" in document or {"error_code", "status_code"} <= document.keys():
        return "valhalla"
    if "matrixId" in document or member(document.get("matrix", document), "numOrigins"):
        return "here"
    if member(document, "origin_addresses", "originAddresses") is not None or (
        _is_matrix([member(row, "elements") for row in _listed(document.get("rows"))])
        or member(document.get("error"), "status")
    ):
        return "google"
    if "code" in document or "durations" in document:
        return "osrm"
    tables = document.get("solution", document)
    held = {name for name in ("times", "weights", "distances") if _is_matrix(member(tables, name))}
    if held - {"distances"} or (held and _is_graphhoppers(document)):
        return "graphhopper"
    if "distances" in document:
        return "osrm"
    return "graphhopper" if {"message", "hints"} <= document.keys() else None


def read_response(content: Content, document: Any, service: str, options: MainOptions) -> Reading:
    parse = _PARSERS["routes" if isinstance(document, list) else service]
    response = parse(content, document)
    if not response.measures:
        raise content.error(f"this {SERVICES[service]} response has no times or distances")
    if service == "osrm" and len(response.measures) > 1 and "distance" not in options:
        choices = " or ".join(setting("distance", measure.name) for measure in response.measures)
        raise content.error(f"this OSRM response has durations and distances; set {choices}")
    measure = choose_measure(content, response.measures, options)
    rows = response.rows(measure.name)
    if service == "osrm" and "code" in document:
        _clamp_negatives(content, rows, measure.name, options.peek("unreachable"))
    layout = f"{SERVICES[service]} {measure.name}"
    matrix = nested_lists(content, rows, options)
    reading = matrix_reading(content, matrix, options, layout, response.labels)
    instance = with_waypoints(reading.instance, document, bool(options.get("transpose")))
    notes = (*reading.notes, *response.notes)
    return replace(reading, instance=instance, notes=notes, unit=measure.unit)


def nested_lists(content: Content, rows: Any, options: Options) -> Floats:
    if not isinstance(rows, list) or any(
        not isinstance(row, list) or {bool, list, dict} & set(map(type, row)) for row in rows
    ):
        raise content.error("the matrix must be a list of lists of numbers")
    for at, row in enumerate(rows):
        if str in map(type, row):
            text = next(cell for cell in row if isinstance(cell, str))
            raise content.error(f"row {at} has the text {text[:40]!r}; write a number, or null")
    with content.blamed():
        return Instance._labelled(MatrixSource(rows, options.get("unreachable"))).to_matrix()


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _is_matrix(value: Any) -> bool:
    return {*map(type, _listed(value))} == {list}


def _failure(content: Content, service: str, *reasons: Any) -> Exception:
    reason = " ".join(str(reason) for reason in reasons if reason)[:200]
    return content.error(f"this {service} response reports a failure: {reason}")


def _present(holders: Iterable[Any], *measures: Measure) -> list[Measure]:
    keys = {key for holder in holders if isinstance(holder, dict) for key in holder}
    return [measure for measure in measures if measure.name in keys]


def _cells(content: Content, rows: Any) -> list[dict[str, Any]]:
    """The objects in a list of rows."""
    cells = [cell for row in rows for cell in row] if _is_matrix(rows) else []
    if not is_records(cells):
        raise content.error("the matrix must be a list of rows, with an object for each pair")
    return cells


def _warn_of_failures(content: Content, reasons: Iterable[Any]) -> None:
    """A pair that the service could not compute is not known to have no route."""
    if counts := Counter(str(reason)[:60] for reason in reasons):
        found = ", ".join(f"{count:,} with {reason}" for reason, count in counts.most_common(4))
        content.warn(
            f"the service reports an error for {counted(counts.total(), 'pair')} ({found}); "
            "each is read as no route"
        )


def _osrm(content: Content, document: dict[str, Any]) -> _Response:
    """Mapbox and openrouteservice answer in the same form."""
    if str(document.get("code", "Ok")).strip().casefold() != "ok":
        raise _failure(content, "OSRM", document["code"], document.get("message"))
    query = member(document.get("metadata"), "query")
    length = "m" if query is None else str(member(query, "units") or "m")[:10]
    # A bare object of durations may be anybody's, in any unit.
    units = ("s", length) if "code" in document or query else ("", "")
    measures = Measure("durations", units[0]), Measure("distances", units[1])
    guessed = len(_listed(document.get("fallback_speed_cells")))
    notes = [f"{counted(guessed, 'pair')} estimated as the crow flies"] if guessed else []
    return _Response(_present([document], *measures), document.get, notes=notes)


def _clamp_negatives(content: Content, rows: Any, name: str, unreachable: float | None) -> None:
    found = []
    for number, row in enumerate(rows if _is_matrix(rows) else []):
        for at, value in enumerate(row):
            if type(value) in (int, float) and value < 0 and value != unreachable:
                if value < _LEAST_OSRM_VALUE[name]:
                    raise content.error(
                        f"{name}[{number}][{at}] is {value}; OSRM writes null for no route, so "
                        "this is a fault in the response: ask again, or correct the cell"
                    )
                found.append(value)
                row[at] = 0
    if found:
        content.warn(
            f"{len(found):,} of the {name} {'is' if len(found) == 1 else 'are'} slightly negative "
            f"(down to {min(found):g}), as OSRM gives between near points, and read as 0"
        )


def _valhalla(content: Content, document: dict[str, Any]) -> _Response:
    if "sources_to_targets" not in document:
        raise _failure(content, "Valhalla", document["error_code"], document.get("error"))
    rows = document["sources_to_targets"]
    length = "mi" if str(document.get("units")).startswith("mi") else "km"
    if isinstance(rows, dict):
        concise = Measure("durations", "s"), Measure("distances", length)
        return _Response(_present([rows], *concise), rows.get)
    cells = _cells(content, rows)
    for row, entries in enumerate(rows):
        for column, cell in enumerate(entries):
            if (cell.get("from_index", row), cell.get("to_index", column)) != (row, column):
                raise content.error(f"row {row}, column {column} holds another pair's indexes")
    return _Response(
        _present(cells, Measure("time", "s"), Measure("distance", length)),
        lambda name: [[cell.get(name) for cell in row] for row in rows],
    )


def _is_graphhoppers(document: dict[str, Any]) -> bool:
    """A bare object of times may be anybody's, in any unit."""
    info = member(document.get("solution", document), "info")
    return member(info, "took", "copyrights") is not None or {"solution", "status"} <= {*document}


def _graphhopper(content: Content, document: dict[str, Any]) -> _Response:
    """A batch request wraps its matrices in a "solution"."""
    tables = document.get("solution", document)
    units = ("s", "m") if _is_graphhoppers(document) else ("", "")
    measures = Measure("times", units[0]), Measure("distances", units[1]), Measure("weights")
    held = [measure for measure in measures if _is_matrix(member(tables, measure.name))]
    if not held:
        raise _failure(content, "GraphHopper", document.get("message"))
    for noun, name in (("origin", "invalid_from_points"), ("destination", "invalid_to_points")):
        hints = _listed(member(tables, "hints"))
        if lost := [at for hint in hints for at in _listed(member(hint, name))]:
            content.warn(
                f"the service found no road near {counted(len(lost), noun)} "
                f"({list_labels(lost)}), whose pairs are read as no route"
            )
    return _Response(held, lambda name: member(tables, name))


def _here(content: Content, document: dict[str, Any]) -> _Response:
    """Matrix Routing v8. Its arrays are flat, and hold a number even where there is an error."""
    matrix = document.get("matrix", document)
    height, width = (whole(member(matrix, name)) for name in ("numOrigins", "numDestinations"))
    if height is None and (error := document.get("error")):
        raise _failure(content, "HERE", member(error, "title"), member(error, "cause"))
    if not height or not width:
        raise content.error("this HERE response has no matrix; download the result when it is done")

    def flat(name: str) -> list[Any]:
        if len(values := _listed(matrix[name])) != height * width:
            raise content.error(f"{name} has {len(values):,} values for {height} × {width} pairs")
        return values

    def rows(name: str) -> list[list[Any]]:
        values = flat(name)
        if matrix.get("errorCodes") is not None:
            codes = [code if type(code) is int else whole(code) for code in flat("errorCodes")]
            if None in codes:
                raise content.error("errorCodes must be whole numbers")
            failures = (code for code in codes if code and code != _HERE_NO_ROUTE)
            _warn_of_failures(
                content, (_HERE_ERRORS.get(code, f"the code {code}") for code in failures)
            )
            values = [None if code else value for value, code in zip(values, codes, strict=True)]
        return [values[start : start + width] for start in range(0, len(values), width)]

    measures = Measure("travelTimes", "s"), Measure("distances", "m")
    return _Response([one for one in measures if matrix.get(one.name) is not None], rows)


def _distance_matrix(content: Content, document: dict[str, Any]) -> _Response:
    """Google's Distance Matrix API."""
    if error := document.get("error"):
        raise _failure(content, "Google", member(error, "status"), member(error, "message"))
    if document.get("status", "OK") != "OK":
        raise _failure(content, "Google", document["status"], document.get("error_message"))
    grid = [member(row, "elements") for row in _listed(document.get("rows"))]
    cells = _cells(content, grid)
    statuses = (cell.get("status", "OK") for cell in cells)
    _warn_of_failures(content, (one for one in statuses if one not in ("OK", "ZERO_RESULTS")))

    def value(cell: dict[str, Any], name: str) -> Any:
        if cell.get("status", "OK") != "OK":
            return None
        # Google leaves the time in traffic out where it has no data on traffic.
        names = (name, "duration") if name == "duration_in_traffic" else (name,)
        if (found := member(member(cell, *names), "value")) is None:
            raise content.error(f"a pair with the status OK has no {name}")
        return found

    measures = (
        Measure("duration_in_traffic", "s"),
        Measure("duration", "s"),
        Measure("distance", "m"),
    )
    origins, destinations = (
        _addresses(member(document, f"{end}_addresses", f"{end}Addresses"), count)
        for end, count in (("origin", len(grid)), ("destination", len(grid[0])))
    )
    return _Response(
        _present(cells, *measures),
        lambda name: [[value(cell, name) for cell in row] for row in grid],
        (origins, destinations),
    )


def _addresses(addresses: Any, count: int) -> list[str]:
    """Two places can share an address, and one that was not found has none."""
    names = [name.strip() for name in _listed(addresses) if isinstance(name, str)]
    return names if len({*names} - {""}) == len(names) == count else [*map(str, range(count))]


def _camel(key: str) -> str:
    return re.sub(r"_([a-z])", lambda found: found[1].upper(), key)


def _is_route_matrix(records: list[dict[str, Any]]) -> bool:
    """Whether records are Google's elements, and not a table of the user's with similar names."""
    keys = {key.replace("_", "").lower() for record in records for key in record}
    if keys == {"error"}:
        return True
    is_plain = any(isinstance(record.get("duration"), int | float) for record in records)
    return (
        keys <= _ROUTES_KEYS and bool(keys & {"originindex", "destinationindex"}) and not is_plain
    )


def _route_matrix(content: Content, records: list[dict[str, Any]]) -> _Response:
    """Google's Routes API. Elements come in any order, and a field that is 0 may be left out."""
    elements: dict[tuple[int, int], dict[str, Any]] = {}
    for number, record in enumerate(records, 1):
        element = {_camel(key): value for key, value in record.items()}
        if error := element.get("error"):
            raise _failure(content, "Google", member(error, "status"), member(error, "message"))
        row, column = (whole(element.get(key, 0)) for key in ("originIndex", "destinationIndex"))
        if row is None or column is None:
            raise content.error(f"the indexes of element {number} are not whole numbers from 0")
        pair = row, column
        if elements.setdefault(pair, element) is not element:
            raise content.error(
                f"origin {pair[0]} and destination {pair[1]} appear twice; "
                "to join several responses, number their places as one"
            )
    height, width = (max(indexes) + 1 for indexes in zip(*elements, strict=True))
    if height * width > len(content.data):
        raise content.error(f"{len(elements):,} elements cannot fill {height:,} × {width:,} pairs")
    errors = {pair: member(element.get("status"), "code") for pair, element in elements.items()}
    absent = ["no element"] * (height * width - len(elements))
    _warn_of_failures(content, [f"the code {code}" for code in errors.values() if code] + absent)
    measures = (
        Measure("duration", "s"),
        Measure("staticDuration", "s"),
        Measure("distanceMeters", "m"),
    )

    def rows(name: str) -> Any:
        matrix = np.full((height, width), None)
        for pair, element in elements.items():
            held = _present([element], *measures)
            condition = element.get("condition")
            if errors[pair] or not (condition in ("ROUTE_EXISTS", 1) if condition else held):
                continue
            if name == "distanceMeters":
                matrix[pair] = element.get(name, 0)
            elif name in element or not element.get("distanceMeters"):
                matrix[pair] = _seconds(content, element.get(name, 0))
            else:
                raise content.error(f"origin {pair[0]} and destination {pair[1]} have no {name}")
        return matrix.tolist()

    found = _present(elements.values(), *measures)
    empty = sum(
        not (errors[pair] or element.get("condition") or _present([element], *measures))
        for pair, element in elements.items()
    )
    # A duration of 0 is written out, so only a distance can be missing for either reason.
    if empty and found == [measures[-1]]:
        content.warn(
            f"no distance is given for {counted(empty, 'pair')}, which is read as no route but may "
            "be 0; add condition to the request's field mask"
        )
    labels = [*map(str, range(height))], [*map(str, range(width))]
    return _Response(found, rows, labels)


def _seconds(content: Content, duration: Any) -> float:
    """Protobuf writes "12.5s" in JSON, and client libraries {"seconds": "12", "nanos": 5e8}."""
    parts = duration if isinstance(duration, dict) else {"seconds": str(duration).removesuffix("s")}
    try:
        seconds = float(parts.get("seconds", 0)) + float(parts.get("nanos", 0)) / 1e9
    except (TypeError, ValueError, OverflowError):
        seconds = math.nan
    if not math.isfinite(seconds):
        raise content.error(f"{str(duration)[:40]!r} is not a duration in seconds")
    return seconds


_PARSERS: dict[str, Callable[[Content, Any], _Response]] = {
    "osrm": _osrm,
    "valhalla": _valhalla,
    "graphhopper": _graphhopper,
    "here": _here,
    "google": _distance_matrix,
    "routes": _route_matrix,
}
