"""scikit-learn's metrics, each as a distance that the solver has and a conversion from it.

A conversion never falls as its argument grows, rounding included. So it maps an optimum to an
optimum, and a lower bound to a lower bound, of the very numbers that `KCenter.transform` returns.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats
from .._instance import Instance
from .._instance.points import PointSource

_EARTH_RADIUS = 6371.0088
# A 32-bit π/2 lies this little beyond the pole.
_ROUNDED_UP = 1 + 2**-23


class Metric:
    """A norm of the difference, which the solver takes as it is."""

    is_norm = True
    """Whether the solver's distances obey the triangle inequality, up to a relative error."""

    def __init__(self, norm: str = "euclidean") -> None:
        self._norm = norm

    def instance(self, samples: Any, centers: Any = None) -> Instance:
        """It reads the arrays in place, so it must not outlive the call that they came with."""
        source = PointSource(samples, centers, self._norm, borrowed=True)
        return Instance._labelled(source, None, None)

    def convert(self, distances: Any) -> Any:
        return distances


class _Cosine(Metric):
    """Between unit vectors, 1 - cos is half the squared chord, and that loses no small angles.

    A zero vector points along an axis of its own, so it is at 1 from every other vector.
    """

    def convert(self, distances: Any) -> Any:
        return np.minimum(distances * distances / 2, 2.0)


class _Haversine(Metric):
    """Rows of (latitude, longitude) and the angles between them, all in radians."""

    is_norm = False

    def instance(self, samples: Any, centers: Any = None) -> Instance:
        site_lat, site_lon = (None, None) if centers is None else _degrees(centers)
        return Instance.from_latlon(*_degrees(samples), site_lat=site_lat, site_lon=site_lon)

    def convert(self, distances: Any) -> Any:
        return distances / _EARTH_RADIUS


def _degrees(rows: Any) -> tuple[Floats, Floats]:
    if rows.shape[1] != 2:
        raise InputError(
            f"metric='haversine' takes 2 features, latitude and longitude, not {rows.shape[1]}"
        )
    radians, most = rows.astype(np.float64), np.array([90.0, 360.0])
    for row, _ in np.argwhere(np.abs(radians) > most * (math.pi / 180 * _ROUNDED_UP))[:1]:
        raise InputError(
            f"metric='haversine' takes latitude and then longitude in radians, but row {row} of X "
            f"is {rows[row].tolist()}; if these are degrees, pass numpy.radians(X)"
        )
    lat, lon = np.degrees(radians).clip(-most, most).T
    return lat, lon


class _Precomputed(Metric):
    """The rows are distances already, to the samples that may be centers."""

    is_norm = False

    def instance(self, samples: Any, centers: Any = None) -> Instance:
        return Instance.from_matrix(samples)


METRICS = {
    **dict.fromkeys(("euclidean", "l2"), Metric("euclidean")),
    **dict.fromkeys(("manhattan", "cityblock", "l1"), Metric("manhattan")),
    "chebyshev": Metric("chebyshev"),
    "cosine": _Cosine("chord"),
    "haversine": _Haversine(),
    "precomputed": _Precomputed(),
}
