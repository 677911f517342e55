"""Distances from a table: the pairs of a long one, and signs of a misread in any."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._base.errors import InputError
from .._base.types import Floats
from .._instance.matrix import MatrixSource, as_marker
from .._instance.source import Source
from .._instance.sparse import SparseSource
from .roles import Codes

_BLOCK_CELLS = 1 << 20
_LIMITS = {2.0**bits - less for bits in (15, 16, 31, 32, 63, 64) for less in (0, 1)}


def close_routes(distances: Floats, unreachable: float | None) -> int | None:
    """Write inf wherever there is no route. Returns the flat position of a negative distance."""
    distances[np.isnan(distances)] = np.inf
    if (marker := as_marker(unreachable, np.dtype(np.float64))) is not None:
        distances[distances == marker] = np.inf
    negative = distances < 0
    return int(negative.argmax()) if negative.any() else None


def suspected_marker(distances: NDArray[Any]) -> tuple[str, str] | None:
    """The largest distance and a sentence on it, if it plainly stands for "no route"."""
    step = max(1, _BLOCK_CELLS * len(distances) // max(1, distances.size))
    blocks = [distances[first : first + step] for first in range(0, len(distances), step)]
    top = max((block.max(where=block < np.inf, initial=0) for block in blocks), default=0)
    text = str(int(top)) if top < 1e20 and top == int(top) else str(top)
    typical = re.fullmatch(r"9{3,}(\.9+)?|10{5,}", text) or float(top) in _LIMITS or top >= 1e20
    if not typical:
        return None
    count = sum(int(np.count_nonzero(block == top)) for block in blocks)
    second = float(max(block.max(where=block < top, initial=0) for block in blocks))
    if second == 0 or float(top) / second < (1.2 if count > 2 else 3):
        return None
    return text, (
        f"{text} appears {'once' if count == 1 else f'{count:,} times'} and is read as a "
        f"distance, though the next largest is {second:g}"
    )


def pairs_source(
    codes: tuple[Codes, Codes],
    labels: tuple[Sequence[Any], Sequence[Any]],
    distances: Floats,
    name_rows: Callable[[int, int], str],
) -> tuple[Source, int]:
    """The source of a long table whose routes are closed, and its number of routes."""
    shape = len(labels[0]), len(labels[1])
    try:
        starts, sites, values = _native.table_compress(*codes, distances, shape)
    except _native.PairConflict as conflict:
        rows = list(conflict.args)
        one, other = (f"{d:.15g}" if d < np.inf else "no route" for d in distances[rows])
        raise InputError(
            f"{name_rows(*rows)}: client {labels[0][codes[0][rows[0]]]!r} and site "
            f"{labels[1][codes[1][rows[0]]]!r} are listed twice, with {one} and {other}"
        ) from None
    if len(values) == shape[0] * shape[1]:
        return MatrixSource(values.reshape(shape), None), len(values)
    if 3 * len(values) < 2 * shape[0] * shape[1]:
        return SparseSource(shape, starts, sites, values), len(values)
    # From two thirds full, the matrix is the smaller form.
    matrix = np.full(shape, np.inf)
    matrix[np.repeat(np.arange(shape[0], dtype=np.int32), np.diff(starts)), sites] = values
    return MatrixSource(matrix, None), len(values)


def same_places(clients: Sequence[Any], sites: Sequence[Any]) -> NDArray[np.int64]:
    """For each site, the position of the client with the same id, or -1."""
    wanted = set(sites)
    position = {label: at for at, label in enumerate(clients) if label in wanted}
    return np.array([position.get(label, -1) for label in sites], np.int64)


NO_ROUTE_TO_ITSELF = (
    "clients and sites share their ids, but none has a route to itself, so a center does not "
    "serve its own place; write the distance 0 there if it should"
)


def lacks_own_routes(
    codes: tuple[Codes, Codes], labels: tuple[Sequence[Any], Sequence[Any]], distances: Floats
) -> bool:
    """Whether the sites are clients too, and none has a route to itself."""
    own = same_places(*labels)
    shared = int(np.count_nonzero(own >= 0))
    # Where only some are, the ids could be equal by chance, unless no other pair is missing.
    is_hollow = shared > 1 and len(distances) + shared == len(labels[0]) * len(labels[1])
    if not is_hollow and not shared == len(own) > 2:
        return False
    return not (distances[own[codes[1]] == codes[0]] < np.inf).any()


def with_own_routes(
    codes: tuple[Codes, Codes],
    labels: tuple[Sequence[Any], Sequence[Any]],
    distances: Floats,
    diagonal: float,
) -> tuple[tuple[Codes, Codes], Floats]:
    """The rows with `diagonal` from each place to itself, if it lacks that. New rows go last."""
    own = same_places(*labels)
    loops = np.flatnonzero(own[codes[1]] == codes[0])
    absent = np.setdiff1d(np.flatnonzero(own >= 0), codes[1][loops])
    distances = np.concatenate([distances, np.full(len(absent), float(diagonal))])
    distances[loops[np.isinf(distances[loops])]] = diagonal
    clients = np.concatenate([codes[0], own[absent].astype(np.uint32)])
    return (clients, np.concatenate([codes[1], absent.astype(np.uint32)])), distances
