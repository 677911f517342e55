"""The positions that OSRM and Valhalla repeat in a response."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.types import Floats
from ..._instance import Instance
from ..._instance.geo.crs import WGS84
from ..._instance.source import Coordinates
from ..containers.json_formats import member


def with_waypoints(instance: Instance, document: Any, transposed: bool) -> Instance:
    ends = [
        _places(member(document, "sources")),
        _places(member(document, "destinations", "targets")),
    ]
    clients, sites = ends[::-1] if transposed else ends
    if (len(clients), len(sites)) != instance.shape or np.isnan(np.append(clients, sites)).all():
        return instance
    return replace(instance, _placed=Coordinates(clients, sites, **Coordinates.system(WGS84)))


def _places(points: Any) -> Floats:
    points = points if isinstance(points, list) else []
    # Older versions of Valhalla wrap the list in another.
    points = points[0] if len(points) == 1 and isinstance(points[0], list) else points
    return np.array([*map(_place, points)], np.float64).reshape(-1, 2)


def _place(point: Any) -> list[float]:
    pair = member(point, "location") or [member(point, "lon"), member(point, "lat")]
    is_pair = (
        isinstance(pair, list)
        and len(pair) == 2
        and all(isinstance(one, int | float) for one in pair)
    )
    return pair if is_pair and abs(pair[0]) <= 360 and abs(pair[1]) <= 90 else [np.nan, np.nan]
