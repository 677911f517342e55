"""`Instance`: labelled clients and sites, and the distances between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import InputError
from .._base.types import Floats, Labels
from .inputs.places import is_geometry, latlon_source, points_source
from .labels import Axis
from .matrix import MatrixSource
from .parts import Parts
from .source import Source
from .sparse import is_scipy_sparse, scipy_source


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Parts):
    """Clients, candidate sites and the distances between them. Immutable and picklable.

    Build one with a ``from_`` method or with `pcenter.read`.
    """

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

        A NumPy array, a memory map or a CSR matrix is read in place, so do not change it while
        the instance is in use.

        Parameters
        ----------
        D
            Nested lists, a NumPy array, a memory map, a masked array, a pandas or polars frame,
            or a SciPy sparse matrix. ``inf``, ``NaN``, ``None``, masked cells and absent entries
            mean that there is no route. A stored 0 is a distance. Timedeltas become minutes.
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
        if sites is None and hasattr(type(D), "column_names"):
            raise InputError(
                "D is an Arrow table; pass D.to_pandas(), or use Instance.from_table for a long one"
            )
        source = (scipy_source if is_scipy_sparse(D) else MatrixSource)(D, unreachable)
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
            an empty distance means that there is no route. Timedeltas become minutes.
        client, site, distance
            The columns' names, where their roles are not plain from usual names.
        unreachable
            One more value that means no route, such as 9999.

        Examples
        --------
        >>> trips = {"from": ["Ash", "Ash", "Elm"], "to": ["N", "S", "N"], "minutes": [3, 8, 7]}
        >>> Instance.from_table(trips).to_matrix()
        array([[ 3.,  8.],
               [ 7., inf]])
        """
        from .._tables.frame import table_source

        return cls._labelled(*table_source(frame, client, site, distance, unreachable))

    @classmethod
    def from_points(cls, points: Any, sites: Any = None, *, metric: str = "euclidean") -> Instance:
        """Build an instance from coordinates. No distance matrix is ever formed.

        Parameters
        ----------
        points
            The clients: an array or frame with one row of coordinates each, in any dimension, or
            a GeoDataFrame or GeoSeries of points. A pandas index gives the labels.
        sites
            The candidate sites, in the same form. By default every client is one.
        metric
            ``"euclidean"``, ``"manhattan"`` or ``"chebyshev"``. With a geographic CRS the distance
            is the great circle in km.

        Examples
        --------
        >>> Instance.from_points([[0, 0], [6, 8]], sites=[[3, 4], [6, 0]]).to_matrix()
        array([[5., 6.],
               [5., 8.]])
        """
        instance = cls._labelled(*points_source(points, sites, metric))
        if not is_geometry(points):
            return instance
        from .inputs.frames import described

        return described(instance, points, sites)

    @classmethod
    def from_latlon(
        cls, lat: Any, lon: Any, *, site_lat: Any = None, site_lon: Any = None
    ) -> Instance:
        """Build an instance from places on the globe, with great-circle distances in km.

        Parameters
        ----------
        lat, lon
            The clients' latitudes and longitudes in degrees. A pandas index gives the labels.
        site_lat, site_lon
            The same for the candidate sites. By default every client is one.

        Examples
        --------
        >>> Instance.from_latlon([0, 0], [179.5, -179.5]).to_matrix().round(1)
        array([[  0. , 111.2],
               [111.2,   0. ]])
        """
        return cls._labelled(*latlon_source(lat, lon, site_lat, site_lon))

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        clients: Iterable[Any] | None = None,
        sites: Iterable[Any] | None = None,
        directed: bool | None = None,
        travel: str = "to_site",
    ) -> Instance:
        """Build an instance from a network, with the lengths of shortest paths as distances.

        Parameters
        ----------
        graph
            A NetworkX or OSMnx graph, a SciPy sparse adjacency matrix, or a sequence or frame of
            ``(u, v, length)``. The nodes are the labels.
        weight
            The edge attribute or column that holds the length, such as OSMnx's ``"length"``.
            ``None`` counts the edges of a NetworkX graph. With pgRouting's ``reverse_X`` beside
            ``X``, each direction has its own length, and a negative one closes it.
        clients, sites
            Some of the nodes; by default, all of them. Or a GeoDataFrame in any CRS, or a frame
            with columns of coordinates, if the nodes have ``x`` and ``y``. Each of its points
            is snapped to the nearest node that can reach and be reached by the rest, and keeps
            its label in the index. The way to that node does not count.
        directed
            Whether edges are one-way. By default a NetworkX graph decides for itself, an
            adjacency matrix is directed, and a list of edges is not.
        travel
            ``"to_site"`` if clients go to the site, ``"from_site"`` if it comes to them.

        Examples
        --------
        >>> roads = [("a", "b", 2), ("b", "c", 3), ("c", "a", 4)]
        >>> Instance.from_graph(roads, sites=["a"], directed=True).to_matrix().ravel()
        array([0., 7., 4.])
        """
        from .geo.snapping import snapped
        from .inputs.networks import graph_source

        source, labels, layers = graph_source(graph, weight, clients, sites, directed, travel)
        instance = cls._labelled(source, *labels)
        return snapped(instance, layers) if layers else instance

    def with_positions(self, *, clients: Any = None, sites: Any = None) -> Instance:
        """A copy that knows where its clients and sites are, for maps. No distance changes.

        Labels without a position, and rows that match no label, are named in a warning.

        Parameters
        ----------
        clients, sites
            A GeoDataFrame of points or polygons, or a frame with columns such as ``lat`` and
            ``lon``, or ``x`` and ``y``. The labels are in its index or in a column. Sites in
            another CRS are converted to that of the clients. If every site is also a client,
            `clients` places both.

        Examples
        --------
        >>> minutes = Instance.from_matrix([[3], [7]], clients=["Ash", "Elm"], sites=["Ash"])
        >>> towns = {"town": ["Elm", "Ash"], "lat": [50.9, 50.8], "lon": [-0.2, -0.1]}
        >>> minutes.with_positions(clients=towns).to_matrix().tolist()
        [[3.0], [7.0]]
        """
        from .inputs.frames import with_frames

        return with_frames(self, clients, sites)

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
        return self._source.rows(np.arange(self.shape[0], dtype=np.int64))

    def __repr__(self) -> str:
        clients, sites = self.shape
        p = "" if self.p is None else f", p={self.p}"
        return f"<Instance: {clients} clients × {sites} sites, {self._source.kind}{p}>"


def as_instance(instance: Any) -> Instance:
    return instance if isinstance(instance, Instance) else Instance.from_matrix(instance)


def as_p(instance: Instance, p: Any) -> int:
    """The number of centers that was asked for, or else the one in the instance's file."""
    if p is None and instance.p is None:
        raise InputError("p is missing: say how many sites to open")
    return arguments.whole_number("p", instance.p if p is None else p, 1)
