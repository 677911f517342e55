"""A result, digested once for every way of showing it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Positions
from ..._result import Result, Scene
from .. import text
from . import geometry


@dataclass(frozen=True)
class Loads:
    """For each center, the clients that it serves. Distances are NaN where there are none."""

    clients: Positions
    demand: Floats
    mean: Floats
    farthest: Floats


@dataclass(frozen=True)
class Trips:
    """One trip for each client, to the center at `slots`. Only the `counted` ones are averaged."""

    slots: Positions
    distances: Floats
    counted: NDArray[np.bool_]
    title: str


@dataclass(frozen=True)
class MetQuota:
    """At least `least` of `sites` must open, and `open` do. Without a name, `name` is empty."""

    name: str
    sites: Positions
    least: int
    open: Positions


class Today(NamedTuple):
    """The sites that are open now, and in what way they could not be held to the conditions."""

    plan: Plan
    caveat: str = ""


class Context(NamedTuple):
    """What a command knows of a result, and the library does not: the rest of a `Plan`."""

    unit: str = ""
    doubts: Sequence[str] = ()
    quota_names: Sequence[str] = ()
    today: Today | None = None


NO_CONTEXT = Context()


class Plan:
    """Centers and their clients. A client is *served* if it has a center and is no outlier."""

    def __init__(
        self,
        answer: Any,
        unit: str = "",
        doubts: Sequence[str] = (),
        quota_names: Sequence[str] = (),
        today: Today | None = None,
    ) -> None:
        self.today = today
        self.coloured_like: Plan | None = None if today is None else today.plan
        """A center keeps its colour from this plan, since readers switch between the two."""
        self.answer = answer
        """A `Result`, or what `min_centers` returns."""
        self.doubts = doubts
        """What the readers warned of. A proof holds only for the input as they read it."""
        result: Result = getattr(answer, "evaluation", answer)
        self.result = result
        self.scene: Scene = result._scene
        self.centers: list[Any] = result.centers
        self.sites: Positions = np.asarray(result.center_indices, np.int64)
        self.slots: Positions = self.scene.slots
        self.distances: Floats = result.distances
        self.radius: float = result.radius
        self.weighted = self.scene.weights is not None
        self.fixed = np.isin(self.sites, self.scene.fixed)
        self.outlier = self._mask(result.outliers)
        self.critical = self._mask(result.critical_clients)
        self.served = (self.slots >= 0) & ~self.outlier
        self.demand = np.ones(len(self.slots)) if self.scene.demand is None else self.scene.demand
        self.capacities = None if self.scene.capacity is None else self.scene.capacity[self.sites]
        self.has_backup = result.backups is not None
        none = np.empty((len(self.slots), 0), np.int64)
        slots, distances = self.scene.backup_slots, result.backup_distances
        self.backup_slots: Positions = none if slots is None else slots
        self.backup_distances: Floats = none.astype(np.float64) if distances is None else distances
        self.backups_needed: Positions = (~np.isnan(self.backup_distances)).sum(axis=1)
        self.lacks_backup = self.served & np.isinf(self.backup_distances).any(axis=1)
        self.sets_radius = self.critical & self.served & math.isfinite(self.radius)
        self._unit = unit
        self._quota_names = quota_names

    def _mask(self, labels: list[Any]) -> NDArray[np.bool_]:
        clients = self.scene.clients
        mask = np.zeros(clients.size, bool)
        mask[[clients.locate("client", label) for label in labels]] = True
        return mask

    def client_titles(self, clients: Positions) -> list[str]:
        return text.titles(self.scene.clients, clients)

    def site_titles(self, sites: Positions) -> list[str]:
        return text.titles(self.scene.sites, sites)

    def list_clients(self, clients: Positions, most: int = 3) -> str:
        return text.list_places(self.scene.clients, clients, most)

    def list_sites(self, sites: Positions, most: int = 3) -> str:
        return text.list_places(self.scene.sites, sites, most)

    def site_columns(self, sites: Positions, noun: str) -> dict[str, Any]:
        """What a site is, whether it is open or not."""
        scene = self.scene
        columns = {noun: scene.sites.at(sites)}
        if scene.sites.names is not None:
            columns[f"{noun}_name"] = scene.sites.names[sites]
        if scene.coordinates is not None and (snaps := scene.coordinates.site_snaps):
            columns["node"], columns["snap_distance"] = snaps.nodes[sites], snaps.distances[sites]
        return columns

    @cached_property
    def titles(self) -> list[str]:
        """The centers as people read them."""
        return self.site_titles(self.sites)

    @property
    def captions(self) -> list[str]:
        return text.captions(self.scene.sites, self.sites)

    @cached_property
    def canvas(self) -> geometry.Canvas | None:
        coordinates = self.scene.coordinates
        return None if coordinates is None else geometry.Canvas.of(coordinates)

    @cached_property
    def colours(self) -> Positions:
        """For each center on the map, a position in `COLOURS`."""
        assert self.canvas is not None
        given = np.full(len(self.sites), -1)
        # Where colours must repeat, it matters more that neighbours differ.
        if (other := self.coloured_like) is not None and len(given) <= len(geometry.COLOURS):
            _, ours, theirs = np.intersect1d(self.sites, other.sites, return_indices=True)
            given[ours] = other.colours[theirs]
        return geometry.colouring(self.canvas.sites[self.sites], self.canvas.aspect, given)

    @cached_property
    def loads(self) -> Loads:
        size = len(self.centers)
        slots, distances = self.slots[self.served], self.distances[self.served]
        demand = self.demand[self.served]
        clients = np.bincount(slots, minlength=size)
        total = np.bincount(slots, demand, size).astype(np.float64)
        with np.errstate(invalid="ignore"):
            mean = np.bincount(slots, demand / total[slots] * distances, size)
        farthest = np.full(size, np.nan)
        np.fmax.at(farthest, slots, distances)
        return Loads(clients, total, np.where(total > 0, mean, np.nan), farthest)

    @cached_property
    def backup_loads(self) -> tuple[Positions, Floats]:
        """For each center, the number of clients that it backs up, and the farthest of them."""
        is_trip = self.backup_slots >= 0
        slots, farthest = self.backup_slots[is_trip], np.full(len(self.centers), np.nan)
        np.fmax.at(farthest, slots, self.backup_distances[is_trip])
        return np.bincount(slots, minlength=len(self.centers)), farthest

    @property
    def shares_used(self) -> Floats:
        """Each center's load over its capacity, and NaN where that is 0."""
        assert self.result.loads is not None
        assert self.capacities is not None
        with np.errstate(invalid="ignore"):
            return self.result.loads / self.capacities

    @cached_property
    def quotas(self) -> list[MetQuota]:
        names = self._quota_names or [""] * len(self.scene.quotas)
        return [
            MetQuota(name, sites, least, sites[np.isin(sites, self.sites)])
            for name, (sites, least) in zip(names, self.scene.quotas, strict=True)
        ]

    @property
    def backup_name(self) -> str:
        return "backup" if self.backup_slots.shape[1] == 1 else "last backup"

    @cached_property
    def first(self) -> Trips:
        """To the center that serves a client."""
        center = "nearest" if self.capacities is None else "assigned"
        title = self.with_unit(f"Distance to the {center} center")
        return Trips(self.slots, self.distances, self.served, title)

    @cached_property
    def last(self) -> Trips:
        """The trips that the radius measures. With backup, only those to a backup are counted."""
        if not self.has_backup:
            return self.first
        at = np.arange(len(self.slots)), self.backups_needed
        slots = np.column_stack([self.slots, self.backup_slots])[at]
        distances = np.column_stack([self.distances, self.backup_distances])[at]
        counted = (self.backups_needed > 0) & (slots >= 0)
        return Trips(
            slots, distances, counted, self.with_unit(f"Distance to the {self.backup_name}")
        )

    def mean(self, trips: Trips) -> float:
        if trips is self.first:
            return self.result.mean_distance
        distances, demand = trips.distances[trips.counted], self.demand[trips.counted]
        return float(demand / demand.sum() @ distances) if demand.sum() > 0 else math.nan

    def percentile(self, share: float, trips: Trips | None = None) -> float:
        """The least distance within which `share` of the served demand lies."""
        trips = trips or self.first
        distances, demand = trips.distances[trips.counted], self.demand[trips.counted]
        if not demand.sum() > 0:
            return math.nan
        order = np.argsort(distances)
        within = np.cumsum(demand[order])
        return float(distances[order[np.searchsorted(within, share * within[-1] * (1 - 1e-12))]])

    def coverage(self, distances: Floats) -> Floats:
        """The share of all demand whose trip in `last` is at most each of `distances`."""
        order = np.argsort(self.last.distances)
        within = np.append(0, np.cumsum(self.demand[order]))
        counts = np.searchsorted(self.last.distances[order], distances, side="right")
        return np.asarray(within[counts] / within[-1])

    @cached_property
    def metric(self) -> str | None:
        if self.scene.coordinates is None:
            return None
        clients = np.flatnonzero(self.slots >= 0)
        sites = self.sites[self.slots[clients]]
        return geometry.metric_of(self.scene.coordinates, clients, sites, self.distances[clients])

    @property
    def unit(self) -> str:
        return self._unit or ("km" if self.metric == "great-circle" else "")

    @property
    def radius_unit(self) -> str:
        """A weighted radius is not a distance."""
        return "" if self.weighted else self.unit

    @property
    def radius_name(self) -> str:
        return "weighted radius" if self.weighted else "radius"

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    def reach(self, canvas: geometry.Canvas) -> list[Floats]:
        """An outline around each center, where the map can show one truthfully."""
        if self.metric is None or not math.isfinite(self.radius) or len(self.sites) > 2000:
            return []
        reaches = np.full(len(self.sites), self.radius)
        if self.weighted:
            reaches = np.nan_to_num(np.fmax(self.loads.farthest, self.backup_loads[1]))
        return [
            canvas.outline(site, reach, self.metric)
            for site, reach in zip(self.sites, reaches, strict=True)
        ]

    @property
    def reach_title(self) -> str:
        return "Longest trip" if self.weighted else "Within the radius"

    @property
    def critical_title(self) -> str:
        to_backup = (self.backups_needed[self.sets_radius] > 0).all() and self.has_backup
        return "Sets the radius" + f", by its {self.backup_name}" * bool(to_backup)

    @property
    def unserved_title(self) -> str:
        """With capacities, nobody has a center until all have one."""
        return "No route" if self.capacities is None else "Not assigned"
