"""Places on the globe as unit vectors, and the arcs between them.

NumPy's sine differs between platforms in the last bit. The solver's is fdlibm's, by way of the
libm crate, so the same polynomials are evaluated here in the same order.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats

_EARTH_RADIUS = 6371.0088
_TSPLIB_RADIUS, _TSPLIB_PI = 6378.388, 3.141592

_SINE = (
    -0.16666666666666632,
    0.00833333333332249,
    -0.0001984126982985795,
    2.7557313707070068e-06,
    -2.5050760253406863e-08,
    1.58969099521155e-10,
)
_COSINE = (
    0.0416666666666666,
    -0.001388888888887411,
    2.480158728947673e-05,
    -2.7557314351390663e-07,
    2.087572321298175e-09,
    -1.1359647557788195e-11,
)
# π/2 in three pieces of 33 bits, each with all that remains after it.
_QUARTER_TURN = (
    (1.5707963267341256, 6.077100506506192e-11),
    (6.077100506303966e-11, 2.0222662487959506e-21),
    (2.0222662487111665e-21, 8.4784276603689e-32),
)
# The upper 32 bits of π/4, 3π/4, ... 9π/4; of π/2, π, 3π/2, 2π; and of 2**19 π.
_ODD_EIGHTHS = (0x3FE921FB, 0x4002D97C, 0x400F6A7A, 0x4015FDBC, 0x401C463B)
_QUARTERS = (0x3FF921FB, 0x400921FB, 0x4012D97C, 0x401921FB)
_TOO_LARGE = 0x413921FB


def from_degrees(points: Floats) -> Floats:
    """From rows of (longitude, latitude) to a row for each axis."""
    return _unit_vectors(_of_degrees(points[:, 0]), _of_degrees(points[:, 1]))


def from_tsplib(points: Floats, first: int) -> Floats:
    """From rows of (latitude, longitude) in degrees.minutes. TSPLIB puts two nodes at one place
    1 km apart, so a fourth axis numbers them from `first`, in steps too small to matter else."""
    minutes, degrees = np.modf(points)
    latitudes, longitudes = (_TSPLIB_PI * (degrees + 5.0 * minutes / 3.0) / 180.0).T
    vectors = _unit_vectors(_of_radians(longitudes), _of_radians(latitudes))
    return np.vstack([vectors, (first + np.arange(len(points))) * 1e-100])


def kilometres(keys: Floats) -> Floats:
    return _EARTH_RADIUS * _angles(keys)


def tsplib_kilometres(keys: Floats) -> Floats:
    return np.where(keys == 0, 0.0, np.floor(_TSPLIB_RADIUS * _angles(keys) + 1.0))


def _angles(keys: Floats) -> Floats:
    """A key up to 2 is a squared chord. A larger one is 4 over that to the antipode."""
    chords = np.where(keys <= 2, keys, 4.0 / np.maximum(keys, 2))
    halved = chords / (2.0 + np.sqrt(4.0 - chords))
    # The arcsine's series has positive terms, so its rounded sum never falls as the chord grows.
    terms = [1.0]
    for odd in range(1, 37, 2):
        terms.append(terms[-1] * odd * odd / (4.0 * (odd + 1) * (odd + 2)))
    series = np.zeros_like(halved)
    for term in reversed(terms):
        series = series * halved + term
    arcs = np.minimum(2.0 * np.sqrt(halved) * series, math.pi / 2)
    return np.where(keys <= 2, arcs, math.pi - arcs)


def _unit_vectors(longitude: tuple[Floats, Floats], latitude: tuple[Floats, Floats]) -> Floats:
    return np.array([latitude[1] * longitude[1], latitude[1] * longitude[0], latitude[0]])


def _of_degrees(degrees: Floats) -> tuple[Floats, Floats]:
    """Sines and cosines, exact at multiples of 90°."""
    quarters = np.rint(degrees / 90)
    rest = degrees - 90 * quarters
    sine, cosine = _near_zero(rest * (math.pi / 180), 0.0, False)
    is_diagonal, root = np.abs(rest) == 45, math.sqrt(0.5)
    sine = np.where(is_diagonal, np.copysign(root, rest), sine)
    return _turned(sine, np.where(is_diagonal, root, cosine), quarters)


def _of_radians(angles: Floats) -> tuple[Floats, Floats]:
    """Sines and cosines. fdlibm tells its cases apart by the upper half of a float's bits."""
    upper = np.abs(angles).view(np.int64) >> 32
    if upper.max() >= _TOO_LARGE:
        raise InputError(
            "GEO coordinates of over 90 million degrees cannot be checked; "
            "verify against instance.to_matrix()"
        )
    quarters = np.copysign(np.searchsorted(_ODD_EIGHTHS, upper), angles)
    may_cancel = (upper > _ODD_EIGHTHS[-1]) | np.isin(upper, _QUARTERS)
    quarters = np.where(may_cancel, np.rint(angles * (2 / math.pi)), quarters)

    piece, remainder = _QUARTER_TURN[0]
    head, tail = angles - quarters * piece, quarters * remainder
    for (piece, remainder), bits in zip(_QUARTER_TURN[1:], (16, 49), strict=True):
        may_cancel &= (upper >> 20) - (np.abs(head - tail).view(np.int64) >> 52) > bits
        finer = head - quarters * piece
        finer_tail = quarters * remainder - ((head - finer) - quarters * piece)
        head, tail = np.where(may_cancel, finer, head), np.where(may_cancel, finer_tail, tail)
    rest = head - tail
    return _turned(*_near_zero(rest, (head - rest) - tail, quarters != 0), quarters)


def _near_zero(x: Floats, tail: Any, has_tail: Any) -> tuple[Floats, Floats]:
    """The sine and cosine of x + tail, within an eighth of a turn."""
    s, c, x2 = _SINE, _COSINE, x * x
    x3, x4 = x2 * x, x2 * x2
    odd = s[1] + x2 * (s[2] + x2 * s[3]) + x2 * x4 * (s[4] + x2 * s[5])
    with_tail = x - ((x2 * (0.5 * tail - x3 * odd) - tail) - x3 * s[0])
    sine = np.where(has_tail, with_tail, x + x3 * (s[0] + x2 * odd))
    even = x2 * (c[0] + x2 * (c[1] + x2 * c[2])) + x4 * x4 * (c[3] + x2 * (c[4] + x2 * c[5]))
    leading = 1.0 - 0.5 * x2
    return sine, leading + (((1.0 - leading) - 0.5 * x2) + (x2 * even - x * tail))


def _turned(sine: Floats, cosine: Floats, quarters: Floats) -> tuple[Floats, Floats]:
    cycle, at = [sine, cosine, -sine, -cosine], quarters.astype(np.int64)
    return np.choose(at % 4, cycle), np.choose((at + 1) % 4, cycle)
