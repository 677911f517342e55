"""`Result` and `Status`."""

from __future__ import annotations

import dataclasses
import enum
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._base.types import Floats, Labels, Positions, Quota
from ._certificate import Certificate
from ._instance.labels import Axis, list_labels
from ._instance.source import Coordinates
from ._stats import Stats, relative_gap

_CONDITIONAL = ("backups", "backup_distances", "loads", "mean_lower_bound")


class Status(str, enum.Enum):
    """Why the run ended. Each compares equal to its string."""

    OPTIMAL = "optimal"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    EVALUATED = "evaluated"
    """From `evaluate`, which searches nothing and claims nothing."""
    INFEASIBLE = "infeasible"
    """Only within a sweep: this p is too small to reach every client."""

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Scene:
    """What tables and maps of a result need from the instance, without its distances."""

    clients: Axis
    sites: Axis
    slots: Positions
    """Each client's center as a position in `Result.centers`, or -1."""
    coordinates: Coordinates | None = None
    demand: Floats | None = None
    weights: Floats | None = None
    fixed: tuple[int, ...] = ()
    """Positions among the sites."""
    backup: Positions | None = None
    """How many backups each client was asked to have."""
    backup_slots: Positions | None = None
    """As `slots`, for `Result.backups`."""
    exempt_centers: bool = False
    quotas: tuple[Quota, ...] = ()
    capacity: Floats | None = None
    """Of every site."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A choice of centers, and how good it is. Frozen and picklable.

    Attributes
    ----------
    status
        ``"optimal"`` only when ``lower_bound == radius`` is proven.
    p
        The number of centers asked for. There are fewer only if fewer sites may open.
    radius
        The largest distance from a client to its nearest center, recomputed from the centers.
        With weights it is the largest weight × distance, and outliers do not count. With `backup`
        it is the distance to the last backup, and with `capacity` to the assigned center.
        It is infinite if the run was cut short before it found sites that reach everyone.
    lower_bound
        No choice of p sites has a smaller radius.
    centers, center_indices
        The labels and the positions of the open sites, in site order.
    assignment, distances
        For each client, the label of its nearest center (None without one) and the distance.
        With `capacity`, the center is the one that the plan sends it to.
    backups, backup_distances
        None without `backup`. Else a row for each client, with its second nearest center, its
        third, and so on. A backup that it does not need is None at a distance of NaN, and one that
        it lacks is None at an infinite distance.
    loads
        None without `capacity`. Else the demand that each of `centers` serves.
    mean_distance
        The mean of `distances`, weighted by demand, over the clients that are not outliers.
    critical_clients
        The labels of the clients at exactly the radius.
    outliers
        The labels of the clients left beyond the radius.
    tie_break
        None unless one was asked for. ``"exact"`` if no choice of this radius has a smaller
        `mean_distance`, and ``"heuristic"`` if that was not proven.
    mean_lower_bound
        None without a tie-break. Else no choice of this radius has a smaller `mean_distance`.
    certificate
        A proof for `pcenter.verify`, if one was asked for.
    stats
        Times, work counters and the bounds over time.

    Examples
    --------
    >>> import pcenter
    >>> result = pcenter.solve([[1, 8], [3, 6], [9, 2]], 2)
    >>> result.assignment.tolist(), result.distances.tolist(), result.critical_clients
    ([0, 0, 1], [1.0, 3.0, 2.0], [1])
    """

    status: Status
    p: int
    radius: float
    lower_bound: float
    centers: list[Any]
    center_indices: list[int]
    assignment: Labels
    distances: Floats
    mean_distance: float
    critical_clients: list[Any]
    outliers: list[Any]
    backups: Labels | None = None
    backup_distances: Floats | None = None
    loads: Floats | None = None
    tie_break: str | None = None
    mean_lower_bound: float | None = None
    certificate: Certificate | None = None
    stats: Stats
    _scene: Scene

    @property
    def gap(self) -> float:
        """``(radius - lower_bound) / radius``, and 0 when they are equal."""
        return relative_gap(self.radius, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The fields as strict JSON values. Infinity becomes None.

        `backups`, `backup_distances`, `loads` and `mean_lower_bound` are there only if they apply.
        """
        absent = ["_scene", *(name for name in _CONDITIONAL if getattr(self, name) is None)]
        names = [field.name for field in dataclasses.fields(self) if field.name not in absent]
        names.insert(names.index("lower_bound") + 1, "gap")
        return {name: to_json(getattr(self, name)) for name in names}

    def to_frame(self) -> Any:
        """A pandas frame with one row for each client."""
        from ._report.files.tables import result_frame

        return result_frame(self)

    def to_geodataframe(self, layer: str = "clients") -> Any:
        """A GeoDataFrame of points, in the CRS that they came in.

        It needs positions: points, a network with coordinates, or `Instance.with_positions`.

        Parameters
        ----------
        layer
            ``"clients"`` for the rows of `to_frame`, or ``"centers"`` for a row for each center.
        """
        from ._report.files.layers import result_geoframe

        return result_geoframe(self, layer)

    def _repr_html_(self) -> str:
        from ._report.html.notebook import result_html

        return result_html(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw a map, or without coordinates the distances by center, and return the `Axes`."""
        from ._report.plots.figures import plot_result

        return plot_result(self, ax)

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status.value!r}, radius={self.radius!r}, "
            f"lower_bound={self.lower_bound!r}, centers=[{list_labels(self.centers, 12)}])"
        )


def to_json(value: Any) -> Any:
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, np.ndarray | np.generic):
        plain = value.dtype.kind in "iu" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if plain else to_json(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return to_json(vars(value))
    return str(value)
