"""What each kind of distances gives to `Instance`."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _native
from .._base import arguments
from .._base.types import Floats, Labels, Positions

if TYPE_CHECKING:
    from .geo.crs import Crs


@dataclass(frozen=True)
class Streets:
    """A network's edges as lines to draw. Line k is ``points[offsets[k] : offsets[k + 1]]``."""

    points: Floats
    offsets: Positions


@dataclass(frozen=True)
class Snaps:
    """For each point, the node of a network that stands for it, where that is, and how far."""

    nodes: Labels
    places: Floats
    distances: Floats
    unit: str
    """Either "m", or empty where the network names no system and so has units of its own."""


@dataclass(frozen=True)
class Coordinates:
    """Where clients and sites lie on a map: rows of (x, y), or (longitude, latitude).

    A row of NaN is a place whose position was not given.
    """

    clients: Floats
    sites: Floats
    geographic: bool
    crs: str | None = None
    """The system of every array here, as a code, WKT or PROJJSON, if the data named one."""
    given_crs: str | None = None
    """The system that the data came in, where it was converted to `crs`."""
    streets: Streets | None = None
    client_snaps: Snaps | None = None
    site_snaps: Snaps | None = None

    @staticmethod
    def system(crs: Crs | None) -> dict[str, Any]:
        """The fields that say which system the positions are in."""
        if crs is None or crs.unit is None:
            return {"geographic": False, "crs": None, "given_crs": None}
        return {"geographic": crs.geographic, "crs": crs.definition, "given_crs": crs.given}


class Source:
    """The arrays that define the distances, and the native object that reads them.

    A subclass keeps its arrays as attributes and builds the native object in `load`.
    """

    shape: tuple[int, int]
    kind: str
    crs: str | None = None
    given_crs: str | None = None
    _loaded: _native.Distances | None = None

    def set_system(self, crs: Crs | None) -> None:
        """Note the system of `coordinates`."""
        fields = Coordinates.system(crs)
        self.crs, self.given_crs = fields["crs"], fields["given_crs"]

    def load(self) -> _native.Distances:
        raise NotImplementedError

    @property
    def definition(self) -> tuple[Any, ...]:
        """The values that fix the distances. Stored checkpoints hold their digest."""
        raise NotImplementedError

    @property
    def native(self) -> _native.Distances:
        if self._loaded is None:
            self._loaded = self.load()
        return self._loaded

    @property
    def coordinates(self) -> Coordinates | None:
        return None

    def rows(self, clients: Positions) -> Floats:
        """The distances from some clients to every site. The caller waits, and hears Ctrl-C."""
        native, control = self.native, _native.Control(None, arguments.thread_count(None))
        outcome: list[Floats | BaseException] = []

        def work() -> None:
            try:
                outcome.append(native.rows(clients, control))
            except BaseException as error:
                outcome.append(error)

        worker = threading.Thread(target=work, name="pcenter-rows")
        try:
            worker.start()
            while worker.is_alive():
                worker.join(0.1)
        finally:
            control.cancel()
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        return outcome[0]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_loaded": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays unpickled from out-of-band buffers, as Dask sends them, may be misaligned.
        for name, value in state.items():
            misaligned = isinstance(value, np.ndarray) and not value.flags.aligned
            setattr(self, name, value.copy() if misaligned else value)
