"""The files that a command is to write: checked before the search, saved after it."""

from __future__ import annotations

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.extras import require
from .._base.files import replacing
from .._instance import Instance
from .._instance.geo.layers import is_placed, system_of
from .._read import OPTIONS, read_layer
from .._report.digest.plan import Context, Plan
from .._report.files import layers, writers
from .._report.html import page
from .._report.plots import figures as plots
from .._report.words.choices import Choices
from .._report.words.summary import Subject
from . import values
from .console import Console

_TABLES = (".csv", ".json")
_LAYERS = (".geojson", ".gpkg")
_PLACE_THEM = "give --clients and --sites files that have coordinates"


class Outputs:
    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._layers: list[Any] = []
        outs = [arguments.out] if arguments.command == "export" else arguments.out or []
        self._targets = [("--out", path) for path in outs] + [
            (f"--{name}", path)
            for name in ("certificate", "report", "plot")
            if (path := getattr(arguments, name, None)) is not None
        ]
        inputs, written = list(_inputs(arguments)), list(self._targets)
        if getattr(arguments, "checkpoint", None) is not None:
            written.append(("--checkpoint", arguments.checkpoint))
        for n, (option, path) in enumerate(written):
            _refuse_input(option, path, inputs)
            for other, earlier in written[:n]:
                if _same_file(path, earlier):
                    raise InputError(f"{other} and {option} both name {path}")
            self._check_suffix(option, path)
            _check_writable(path)
        if getattr(arguments, "background", None):
            self._check_background()

    def _check_suffix(self, option: str, path: str) -> None:
        if option in ("--certificate", "--checkpoint"):
            return
        if option == "--plot":
            plots.check_picture_format(path)
            return
        allowed = {"sweep": [*_TABLES], "export": [".mps", ".lp"]}.get(
            self._arguments.command, [*_TABLES, *_LAYERS]
        )
        allowed = [".html", ".htm"] if option == "--report" else allowed
        if _suffix(path) not in allowed:
            raise InputError(f"{option} {path}: the name must end in {' or '.join(allowed)}")
        if _suffix(path) == ".gpkg":
            require("pyogrio", "Writing a GeoPackage")

    def _check_background(self) -> None:
        arguments = self._arguments
        # A sweep's plot is its curve.
        views = ["--report"] if arguments.command == "sweep" else ["--report", "--plot"]
        if not any(option in views for option, _ in self._targets):
            raise InputError(f"--background goes under a map: add {' or '.join(views)}")

    def prepare(self, instance: Instance, console: Console) -> None:
        """Check that the files can be made for this instance, and read the background."""
        arguments, coordinates = self._arguments, instance._coordinates
        gis = [path for option, path in self._targets if option == "--out"]
        gis = [path for path in gis if _suffix(path) in _LAYERS]
        is_drawn = any(option in ("--report", "--plot") for option, _ in self._targets)
        if coordinates is None:
            for asked in [f"--out {path}" for path in gis] + ["--background"] * bool(
                arguments.background
            ):
                raise InputError(
                    f"{asked} needs coordinates, and the input has none; {_PLACE_THEM}"
                )
            if is_drawn and (arguments.sites or arguments.clients):
                console.note(f"There will be no map: for one, {_PLACE_THEM}.")
            return
        for noun, places in (("clients", coordinates.clients), ("sites", coordinates.sites)):
            if (is_drawn or gis) and not is_placed(places).any():
                console.note(f"The {noun} have no positions: --{noun} can give them.")
        for path in gis:
            if system_of(coordinates) is None:
                console.warn(
                    f"{path} will hold x and y, not longitude and latitude; "
                    "tell your GIS their coordinate system"
                )
        with values.blamed("--background"):
            self._layers = [read_layer(path, coordinates) for path in arguments.background or ()]

    def save(
        self, subject: Subject, notes: list[str], context: Context
    ) -> Iterator[tuple[str, Exception | None]]:
        """Write each file, and yield its path and what went wrong. One failure costs one file."""
        for option, path in self._targets:
            try:
                self._write(option, path, subject, notes, context)
            except Exception as error:
                yield path, error
            else:
                yield path, None

    def _write(
        self, option: str, path: str, subject: Subject, notes: list[str], context: Context
    ) -> None:
        arguments = self._arguments
        if option == "--report":
            source = "standard input" if arguments.file == "-" else Path(arguments.file).name
            page.write_report(path, subject, source, notes, context, self._layers)
        elif option == "--plot":
            plots.save_picture(path, subject, context, self._layers)
        elif option == "--certificate":
            assert isinstance(subject, Plan)
            assert subject.result.certificate is not None
            subject.result.certificate.write(path)
        elif _suffix(path) == ".csv":
            writers.write_csv(path, subject, context)
        elif _suffix(path) == ".json":
            writers.write_json(path, subject, arguments.command, context)
        else:
            assert isinstance(subject, Plan | Choices)
            if _suffix(path) == ".gpkg":
                layers.write_geopackage(path, subject)
            else:
                layers.write_geojson(path, subject, arguments.command)


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()


def check_veripb_files(arguments: Namespace, paths: list[str]) -> None:
    for path in paths:
        _refuse_input("--veripb:", path, [arguments.proof, *_inputs(arguments)])
        _check_writable(path)


def _refuse_input(option: str, path: str, inputs: list[str | int]) -> None:
    if any(_same_file(path, source) for source in inputs):
        raise InputError(f"{option} {path} would overwrite an input; choose another name")


def _inputs(arguments: Namespace) -> Iterator[str | int]:
    """Paths that may be read, and the descriptor of stdin if that is."""
    names = ["file", "demand", "weights", "backup", "capacity", "quotas", "per_group", "background"]
    names += [option.name for option in OPTIONS if option.kind == "path"]
    given = [getattr(arguments, name, None) for name in names]
    for spec in (one for value in given for one in (value if isinstance(value, list) else [value])):
        if spec == "-":
            with contextlib.suppress(OSError, ValueError, AttributeError):
                yield sys.stdin.fileno()
        elif isinstance(spec, str):
            # FILE:COLUMN may be cut at any colon.
            ends = [end for end, char in enumerate(spec) if char == ":"]
            for path in (spec, *(spec[:end] for end in ends)):
                yield from filter(os.path.exists, (path, os.path.expanduser(path)))


def _same_file(path: str, other: str | int) -> bool:
    try:
        return os.path.samestat(os.stat(os.path.realpath(path)), os.stat(other))
    except OSError:
        return isinstance(other, str) and os.path.realpath(path) == os.path.realpath(other)


class _Rehearsal(Exception):
    """Leaves `replacing` before it replaces anything."""


def _check_writable(path: str) -> None:
    if path == "-" or not os.path.basename(path):
        raise InputError(f"cannot write {path!r}: name a file")
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {path}: there is no folder {folder}")
    try:
        os.stat(path)
    except FileNotFoundError:
        pass
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    else:
        if not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
    with contextlib.suppress(_Rehearsal), replacing(path):
        raise _Rehearsal
