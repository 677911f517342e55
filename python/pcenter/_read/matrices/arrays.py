"""Whole matrices, as NumPy's .npy files and routing services give them."""

from __future__ import annotations

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._instance import Instance
from ..._instance.matrix import MatrixSource
from ..._tables.content import Content
from ..._tables.layouts.join import MainOptions, listed
from ..._tables.reading import Reading, without_route
from ..._tables.table import warn_of_marker

_BLOCK_CELLS = 1 << 20
_MOST_HEADER_BYTES = 1 << 14


def load_array(content: Content) -> NDArray[Any]:
    """Mapped if the file is on disk. The header is held against the file's size first."""
    with content.parsing(".npy file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start, size = content.data, len(content.data)
        if content.mappable is not None:
            with content.mappable.open("rb") as file:
                start, size = file.read(_MOST_HEADER_BYTES), content.mappable.stat().st_size
        stream = io.BytesIO(start)
        old = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = header(stream)
        if dtype.kind not in "iuf":
            raise content.error(f"the array must hold real numbers, not {dtype}")
        count, offset = math.prod(shape), stream.tell()
        if len(shape) != 2 or min(shape) < 1:
            raise content.error(f"the array must be clients × sites, but its shape is {shape}")
        if count * dtype.itemsize > size - offset:
            raise content.error(f"the header promises the shape {shape}, but the file ends early")
        if content.mappable is not None:
            return np.memmap(content.mappable, dtype, "r", offset, shape, "F" if fortran else "C")
        cells = np.frombuffer(start, dtype, count, offset)
        return cells.reshape(shape, order="F" if fortran else "C")


def matrix_reading(
    content: Content,
    matrix: NDArray[Any],
    options: MainOptions,
    layout: str,
    labels: tuple[list[str], list[str]] | None = None,
) -> Reading:
    unreachable = options.get("unreachable")
    clients, sites = labels or (None, None)
    if options.get("transpose"):
        matrix, clients, sites = matrix.T, sites, clients
    if sites is not None and (kept := listed(options, "site", sites, None)) is not None:
        matrix, sites = matrix[:, kept], [sites[at] for at in kept]
    with content.blamed():
        source = MatrixSource(matrix, unreachable)
    cells = source.cells.T if source.cells.flags.f_contiguous else source.cells
    if unreachable is None:
        warn_of_marker(content, cells)
    step = max(1, _BLOCK_CELLS // cells.shape[1])
    closed = 0
    for first in range(0, len(cells), step):
        block = cells[first : first + step]
        with np.errstate(over="ignore"):
            marked = source.unreachable is not None and block == source.unreachable
        closed += int(np.count_nonzero(~np.isfinite(block) | marked))
    return Reading(Instance._labelled(source, clients, sites), layout, (without_route(closed),))
