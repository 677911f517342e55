from typing import Any

from numpy.typing import NDArray

from . import Distances

class NegativeCell(ValueError): ...

def dense(array: NDArray[Any], unreachable: float | None) -> Distances: ...
