"""The files that a command is to write: checked before the search, saved after it."""

from __future__ import annotations

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError
from .._files import replacing
from .._instance import Instance
from .._io import OPTIONS
from .._report import page, plots, writers
from .._report.plan import Plan
from .._result import Result
from .console import Console


class Context(NamedTuple):
    """What the command knows of a result, and the library does not: the rest of a `Plan`."""

    unit: str
    doubts: list[str]
    quotas: list[str]


class Outputs:
    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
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

    def _check_suffix(self, option: str, path: str) -> None:
        if option in ("--certificate", "--checkpoint"):
            return
        if option == "--plot":
            plots.check_picture_format(path)
            return
        allowed = {"sweep": [".csv", ".json"], "export": [".mps", ".lp"]}.get(
            self._arguments.command, [".csv", ".json", ".geojson"]
        )
        allowed = [".html", ".htm"] if option == "--report" else allowed
        if _suffix(path) not in allowed:
            raise InputError(f"{option} {path}: the name must end in {' or '.join(allowed)}")

    def check_against(self, instance: Instance, console: Console) -> None:
        coordinates = instance._source.coordinates
        drawn = any(option in ("--report", "--plot") for option, _ in self._targets)
        if drawn and coordinates is None and self._arguments.sites is not None:
            console.note("There will be no map: only a file of points says where the clients are.")
        for option, path in self._targets:
            if option != "--out" or _suffix(path) != ".geojson":
                continue
            if coordinates is None:
                raise InputError(
                    f"--out {path}: GeoJSON needs coordinates for the clients, which only a file "
                    "of points gives; use .csv or .json"
                )
            if not coordinates.geographic:
                console.warn(
                    f"{path} will hold x and y, not longitude and latitude; "
                    "tell your GIS their coordinate system"
                )

    def save(
        self, subject: Plan | Sequence[Result], notes: list[str], context: Context
    ) -> Iterator[tuple[str, Exception | None]]:
        """Write each file, and yield its path and what went wrong. One failure costs one file."""
        for option, path in self._targets:
            try:
                self._writer(option, path, subject, notes, context)()
            except Exception as error:
                yield path, error
            else:
                yield path, None

    def _writer(
        self,
        option: str,
        path: str,
        subject: Plan | Sequence[Result],
        notes: list[str],
        context: Context,
    ) -> Callable[[], object]:
        arguments = self._arguments
        if option == "--report":
            source = "standard input" if arguments.file == "-" else Path(arguments.file).name
            return partial(page.write_report, path, subject, source, notes, *context)
        if option == "--plot":
            return partial(plots.save_picture, path, subject, arguments.unit)
        if option == "--out" and _suffix(path) == ".csv":
            return partial(writers.write_csv, path, subject)
        if option == "--out" and _suffix(path) == ".json":
            return partial(writers.write_json, path, subject, arguments.command, context.quotas)
        assert isinstance(subject, Plan)
        if option == "--certificate":
            assert subject.result.certificate is not None
            return partial(subject.result.certificate.write, path)
        assert subject.scene.coordinates is not None
        coordinates = subject.scene.coordinates
        return partial(writers.write_geojson, path, subject, coordinates, arguments.command)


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
    names = ["file", "demand", "weights", "backup", "capacity", "quotas", "per_group"]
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
