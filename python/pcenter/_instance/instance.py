"""`Instance`: labelled clients and sites, and the distances between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _arguments, _native
from .._types import Floats, Labels
from .labels import Axis
from .matrix import MatrixSource
from .source import Source


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Clients, candidate sites and the distances between them. Immutable and picklable.

    Build one with a ``from_`` method or with `pcenter.read`.
    """

    _source: Source
    _clients: Axis
    _sites: Axis
    _p: int | None = None

    @classmethod
    def _labelled(
        cls,
        source: Source,
        clients: Iterable[Any] | None = None,
        sites: Iterable[Any] | None = None,
        p: int | None = None,
    ) -> Instance:
        num_clients, num_sites = source.shape
        return cls(source, Axis("client", num_clients, clients), Axis("site", num_sites, sites), p)

    @classmethod
    def from_matrix(
        cls,
        D: Any,
        *,
        clients: Iterable[Any] | None = None,
        sites: Iterable[Any] | None = None,
        unreachable: float | None = None,
    ) -> Instance:
        """Wrap a matrix in which ``D[i, j]`` is the distance from client i to site j.

        A NumPy array is read in place, so do not change it while the instance is in use.

        Parameters
        ----------
        D
            Nested lists, a NumPy array, a memory map, a masked array, or a pandas or polars
            frame. ``inf``, ``NaN``, ``None`` and masked cells mean that there is no route.
        clients, sites
            Labels. They default to a frame's index and columns, or else to 0, 1, 2, ...
        unreachable
            One more value that means no route, such as 9999.

        Examples
        --------
        >>> Instance.from_matrix([[3, 8], [7, None]], sites=["north", "south"]).to_matrix()
        array([[ 3.,  8.],
               [ 7., inf]])
        """
        source = MatrixSource(D, unreachable)
        if hasattr(D, "columns"):
            clients = getattr(D, "index", None) if clients is None else clients
            sites = D.columns if sites is None else sites
        return cls._labelled(source, clients, sites)

    @classmethod
    def from_table(
        cls,
        frame: Any,
        *,
        client: str | None = None,
        site: str | None = None,
        distance: str | None = None,
        unreachable: float | None = None,
    ) -> Instance:
        """Build an instance from a long table, with one row for each client and site.

        Parameters
        ----------
        frame
            A pandas or polars frame, an Arrow table, or a dictionary of columns. An absent row or
            an empty distance means that there is no route.
        client, site, distance
            The columns' names, where their roles are not plain from usual names.
        unreachable
            One more value that means no route, such as 9999.
        """
        from .table import table_source

        return cls._labelled(*table_source(frame, client, site, distance, unreachable))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of clients and of sites."""
        return self._source.shape

    @property
    def clients(self) -> Labels:
        """The clients' labels, as a read-only array."""
        return self._clients.labels

    @property
    def sites(self) -> Labels:
        """The sites' labels, as a read-only array."""
        return self._sites.labels

    @property
    def p(self) -> int | None:
        """The number of centers, where the file gave one."""
        return self._p

    def to_matrix(self) -> Floats:
        """All distances as a new clients × sites array, with ``inf`` for no route."""
        control = _native.Control(None, _arguments.thread_count(None))
        return self._source.native.rows(np.arange(self.shape[0], dtype=np.int64), control)

    def __repr__(self) -> str:
        clients, sites = self.shape
        p = "" if self.p is None else f", p={self.p}"
        return f"<Instance: {clients} clients × {sites} sites, {self._source.kind}{p}>"


def as_instance(instance: Any) -> Instance:
    return instance if isinstance(instance, Instance) else Instance.from_matrix(instance)
