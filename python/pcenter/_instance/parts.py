"""What an instance is made of, for the code that places one on a map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

from .labels import Axis
from .source import Coordinates, Source


@dataclass(frozen=True, eq=False, repr=False)
class Parts:
    _source: Source
    _clients: Axis
    _sites: Axis
    _p: int | None = None
    # Positions that were given apart from the distances.
    _placed: Coordinates | None = None

    @property
    def _coordinates(self) -> Coordinates | None:
        return self._placed or self._source.coordinates

    @property
    def _is_snapped(self) -> bool:
        """Whether its clients or sites are points that stand at the nodes of a network."""
        placed = self._placed
        return placed is not None and bool(placed.client_snaps or placed.site_snaps)


AnyParts = TypeVar("AnyParts", bound=Parts)
