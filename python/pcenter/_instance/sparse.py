"""Sparse tables, in which an absent entry means no route."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._base.errors import InputError
from .matrix import as_marker, cell_name, check_shape, first_inexact, inexact, negative
from .source import Source


class SparseSource(Source):
    """Compressed sparse rows, one row per client, read in place."""

    kind = "sparse matrix"

    def __init__(
        self,
        shape: tuple[int, int],
        indptr: NDArray[Any],
        indices: NDArray[Any],
        values: NDArray[Any],
        unreachable: float | None = None,
    ) -> None:
        check_shape(shape)
        self.shape = int(shape[0]), int(shape[1])
        if len(indptr) != self.shape[0] + 1:
            raise InputError(f"D is not a valid sparse matrix: {len(indptr)} row starts")
        self.indptr = _plain(indptr, np.int64)
        self.indices = _plain(indices, np.int32 if indices.dtype == np.int32 else np.int64)
        self.values = _plain(values, _value_type(values))
        self.unreachable = as_marker(unreachable, self.values.dtype)
        self._loaded = self.load()
        rounded = first_inexact(self.values[: self.indptr[-1], None], self.unreachable)
        if rounded is not None:
            entry = rounded[0]
            row = int(np.searchsorted(self.indptr, entry, "right")) - 1
            raise inexact(row, self.indices[entry], self.values[entry])

    @property
    def definition(self) -> tuple[Any, ...]:
        return "sparse", self.shape, self.indptr, self.indices, self.values, self.unreachable

    def load(self) -> _native.Distances:
        try:
            return _native.sparse(
                self.shape[1], self.indptr, self.indices, self.values, self.unreachable
            )
        except _native.NegativeCell as error:
            row, column = error.args
            entries = slice(*self.indptr[row : row + 2])
            value = self.values[entries][self.indices[entries] == column][0]
            raise negative(row, column, value) from None
        except _native.RepeatedCell as error:
            raise InputError(
                f"{cell_name(*error.args)} is stored more than once; "
                "keep one entry, or call sum_duplicates() if they are meant to add up"
            ) from None
        except ValueError as error:
            raise InputError(f"D is not a valid sparse matrix: {error}") from None


def _plain(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    plain: NDArray[Any] = np.require(np.asarray(array), dtype, ["C", "A"])
    return plain.view()


def _value_type(values: NDArray[Any]) -> Any:
    if values.dtype.kind not in "iuf" or values.itemsize > 8:
        raise InputError(f"D must hold real numbers of at most 64 bits, not {values.dtype}")
    return np.float32 if values.dtype.char == "e" else values.dtype.newbyteorder("=")


def is_scipy_sparse(matrix: Any) -> bool:
    scipy = sys.modules.get("scipy.sparse")
    return scipy is not None and bool(scipy.issparse(matrix))


def stored_entries(name: str, matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Rows, columns and values, with zeros and repeats kept as they are."""
    entries = matrix.tocoo()
    if matrix.format in ("bsr", "dia") and np.count_nonzero(entries.data) != matrix.nnz:
        raise InputError(
            f"{name} is in {matrix.format.upper()} format, where a distance of 0 cannot be told "
            "from padding; build it as CSR or COO"
        )
    return entries.row, entries.col, entries.data


def scipy_source(matrix: Any, unreachable: float | None) -> SparseSource:
    check_shape(matrix.shape)
    if matrix.format in ("csr", "csc"):
        rows = matrix.tocsr()
        return SparseSource(rows.shape, rows.indptr, rows.indices, rows.data, unreachable)
    # SciPy's own conversion would add up repeated entries.
    clients, sites, values = stored_entries("D", matrix)
    indptr = np.concatenate([[0], np.bincount(clients, minlength=matrix.shape[0]).cumsum()])
    if (clients[1:] < clients[:-1]).any():
        order = np.argsort(clients, kind="stable")
        sites, values = sites[order], values[order]
    return SparseSource(matrix.shape, indptr, sites, values, unreachable)
