import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Positions

class TableFault(Exception): ...
class PairConflict(Exception): ...

def table_number(cell: str, decimal_comma: bool) -> float | None: ...
def table_rows(
    text: bytes, delimiter: int, skip: int, count: int, most_bytes: int, most_cells: int
) -> list[tuple[int, list[str]]]: ...
def table_columns(
    text: bytes,
    delimiter: int,
    skip: int,
    kinds: str,
    decimal_comma: bool,
    unreachable: float | None,
) -> tuple[list[tuple[NDArray[np.uint32], list[str]]], Floats, bool, tuple[int, int] | None]: ...
def table_compress(
    clients: NDArray[np.uint32],
    sites: NDArray[np.uint32],
    distances: Floats,
    shape: tuple[int, int],
) -> tuple[Positions, NDArray[np.int32], Floats]: ...
