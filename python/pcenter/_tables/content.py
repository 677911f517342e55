"""`Content`: a file's bytes, and the errors and warnings that name a place in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from .._base.errors import InputError, PCenterError, PCenterWarning, warn
from .._base.types import Floats
from .._instance.geo.crs import Crs
from .roles import Codes

Columns = tuple[list[tuple[Codes, list[str]]], Floats, bool, tuple[int, int] | None]
# A layer's geometries, as WKT, WKB, GeoJSON or pairs, and their system.
Shapes = tuple[Sequence[Any], Crs | None]


class SeveralParts(InputError):
    """A file has several layers or sheets, of the `names`, and none was chosen."""

    names: Sequence[str] = ()


class Cells(Protocol):
    """A table that is stored by column, and has no text to scan."""

    def row(self, row: int) -> list[str]:
        """The cells of a row below the header, as text."""

    def columns(self, kinds: str, decimal_comma: bool, unreachable: float | None) -> Columns:
        """As `_native.table_columns`."""


@dataclass
class Content:
    """A file's bytes, unpacked. Of a .npy file that can be mapped, only the start is read."""

    name: str
    data: bytes
    mappable: Path | None = None
    # Workbooks, JSON and GIS layers become comma-separated text, a line for each row or feature.
    converted: bool = False
    unit: str = "line"
    first_number: int = 1
    # With these, `data` holds only the header and the first rows.
    cells: Cells | None = None
    # The columns of typed durations, which are given in minutes.
    timed: set[str] = field(default_factory=set)
    # Whether the rows are features, with their position in the last two columns.
    layer: bool = False
    crs: Crs | None = None
    # Reads the features' whole geometries.
    shapes: Callable[[], Shapes] | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, *lines: int) -> str:
        numbers = " and ".join(str(line - 1 + self.first_number) for line in lines)
        plural = "s" if len(lines) > 1 else ""
        return f"{self.name}, {self.unit}{plural} {numbers}" if lines else self.name

    def error(self, message: str, *lines: int) -> InputError:
        return InputError(f"{self.place(*lines)}: {message}")

    def several(self, message: str, names: Sequence[str]) -> InputError:
        error = SeveralParts(f"{self.name}: {message}")
        error.names = names
        return error

    def warn(self, message: str) -> None:
        warn(f"{self.name}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before the errors of code that knows no files."""
        try:
            yield
        except InputError as error:
            raise (error if str(error).startswith(self.name) else self.error(str(error))) from None

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Report what a library raises, in whatever class of its own, as damage to the file."""
        try:
            yield
        except (PCenterError, PCenterWarning, MemoryError):
            raise
        except Exception as error:
            reason = str(error).strip().partition("\n")[0][:200] or type(error).__name__
            raise self.error(f"this is not a sound {kind} ({reason})") from None

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1
