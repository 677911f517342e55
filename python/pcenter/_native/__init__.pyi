from typing import final

from .._types import Floats, Positions
from ._paper import *  # noqa: F403
from ._planning import *  # noqa: F403
from ._sources import *  # noqa: F403
from ._table import *  # noqa: F403

__version__: str

# control.rs

class Stopped(Exception): ...

@final
class Control:
    def __new__(cls, seconds: float | None, threads: int) -> Control: ...
    @property
    def threads(self) -> int: ...
    @property
    def remaining(self) -> float | None: ...
    @property
    def stopped(self) -> bool: ...
    def cancel(self) -> None: ...
    def check(self) -> None: ...

# distances.rs

@final
class Distances:
    def rows(self, clients: Positions, control: Control) -> Floats: ...
    def nearest(self, centers: Positions, control: Control) -> tuple[Positions, Floats]: ...

# problem.rs

@final
class Problem:
    def __new__(
        cls,
        distances: Distances,
        weights: Floats | None,
        fixed: Positions,
        forbidden: Positions,
        control: Control,
    ) -> Problem: ...
    def rows(self, clients: Positions, control: Control) -> Floats: ...
    def trips(self, centers: Positions, control: Control) -> tuple[Positions, Floats]: ...
    def radius(self, centers: Positions, control: Control) -> float: ...
    def open_spares(self, centers: Positions, p: int, control: Control) -> Positions: ...
