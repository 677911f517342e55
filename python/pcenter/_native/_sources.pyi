from typing import Any

from numpy.typing import NDArray

from .._base.types import Floats, Positions
from . import Control, Distances

class NegativeCell(ValueError): ...
class RepeatedCell(ValueError): ...

def dense(array: NDArray[Any], unreachable: float | None) -> Distances: ...
def sparse(
    num_sites: int,
    starts: Positions,
    sites: NDArray[Any],
    values: NDArray[Any],
    unreachable: float | None,
) -> Distances: ...
def points(
    clients: NDArray[Any], sites: NDArray[Any] | None, metric: str, control: Control
) -> Distances: ...
def graph(
    num_nodes: int,
    tails: Positions,
    heads: Positions,
    lengths: Floats,
    directed: bool,
    clients: Positions,
    sites: Positions,
) -> Distances: ...
