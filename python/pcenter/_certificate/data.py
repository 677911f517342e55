"""The user's distances, as the checker reads them.

A matrix is read with NumPy alone. Coordinates and graphs go through the code behind
`Instance.to_matrix`, which defines their distances to the last bit.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _arguments, _native
from .._instance import Instance
from .._instance.matrix import MatrixSource
from .._types import Floats, Positions


def rows(instance: Instance, clients: Positions) -> Floats:
    """The distances from some clients to every site."""
    source = instance._source
    if isinstance(source, MatrixSource):
        return _as_distances(source.cells[clients], source.unreachable)
    return source.rows(clients)


def column(instance: Instance, site: int) -> Floats:
    """The distances from every client to one site."""
    source = instance._source
    if isinstance(source, MatrixSource):
        return _as_distances(source.cells[:, site], source.unreachable)
    control = _native.Control(None, _arguments.thread_count(None))
    return source.native.nearest(np.array([site], np.int64), control)[1]


def _as_distances(cells: Any, unreachable: float | None) -> Floats:
    distances: Floats = cells.astype(np.float64)
    distances[np.isnan(distances)] = np.inf
    if unreachable is not None:
        with np.errstate(over="ignore"):
            distances[cells == np.array(unreachable).astype(cells.dtype)] = np.inf
    return distances
