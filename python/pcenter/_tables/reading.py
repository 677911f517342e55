"""What a reader returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._base.types import Floats
from .._instance import Instance
from .._instance.labels import counted
from .options import setting
from .table import Rows

_UNITS = {"s": "seconds", "min": "minutes", "m": "metres", "km": "kilometres", "mi": "miles"}
ONE_WAY_ONLY = (
    "each pair of places has a distance in one direction only, and the way back is read as no "
    "route; fill in the other half of the table if it is the same"
)
NO_ROUTE_TO_ITSELF = (
    "clients and sites share their ids, but none has a route to itself, so a center does not "
    f"serve its own place; if it should, set {setting('diagonal', 0)}"
)
NO_PLACE_IS_BOTH = "does not apply to this file, since no site has the id of a client"


@dataclass(frozen=True)
class Reading:
    """An instance, and how its file was understood."""

    instance: Instance
    layout: str
    notes: tuple[str, ...] = ()
    # Reads another of the file's columns, by its name, as one number for each client.
    column: Callable[[str], Floats] | None = None
    # The name of the column that holds the clients' ids.
    id_name: str | None = None
    # How the text was written, as far as the user said; a second file is read the same way.
    dialect: Mapping[str, Any] = field(default_factory=dict)
    # The distances' unit, such as "min", where the reader knows it.
    unit: str = ""
    # The tables whose rows describe the sites: the file of sites before the main file.
    site_rows: tuple[Rows, ...] = ()
    client_rows: tuple[Rows, ...] = ()
    # Whether the distances come with positions, so that second files do not give any.
    is_placed: bool = False
    # "clients" or "sites", where that file has so far served no purpose.
    without_positions: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        clients, sites = self.instance.shape
        size = f"{counted(clients, 'client')} × {counted(sites, 'site')}"
        unit = [f"in {_UNITS.get(self.unit, self.unit)}"] if self.unit else []
        return ", ".join([size, self.layout, *self.notes, *unit])


def without_route(pairs: int) -> str:
    return f"{counted(pairs, 'pair')} without a route"
