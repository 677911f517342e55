"""What a reader returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._instance import Instance
from .._types import Floats


@dataclass(frozen=True)
class Reading:
    """An instance, and how its file was understood."""

    instance: Instance
    layout: str
    notes: tuple[str, ...] = ()
    # The file's other columns, each read on request as one number per client.
    columns: Mapping[str, Callable[[], Floats]] = field(default_factory=dict)
    # How the text was written, as far as the user said; a second file is read the same way.
    dialect: Mapping[str, Any] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        clients, sites = self.instance.shape
        size = f"{counted(clients, 'client')} × {counted(sites, 'site')}"
        return ", ".join([size, self.layout, *self.notes])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
