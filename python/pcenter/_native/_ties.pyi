from typing import final

from .._base.types import Floats, Positions
from . import Control, Problem
from ._outliers import Allowance, _Csr

@final
class Ties:
    def __new__(cls, problem: Problem, allowance: Allowance | None) -> Ties: ...
    def second_nearest(self, sites: Positions, control: Control) -> Floats: ...
    def lower_mean(
        self,
        sites: Positions,
        demand: Floats,
        radius: float,
        most_pairs: int,
        seed: int,
        control: Control,
    ) -> Positions: ...
    def mean_model(
        self,
        fixed: Positions,
        demand: Floats,
        horizons: Floats,
        radius: float,
        mean: float,
        most_open: int | None,
        control: Control,
    ) -> tuple[_Csr, Floats, Floats, Floats, float] | None: ...

@final
class MeanBound:
    def __new__(
        cls,
        problem: Problem,
        fixed: Positions,
        centers: Positions,
        shares: Floats,
        allowance: float | None,
        radius: float,
        mean: float,
        most_pairs: int,
        seed: int,
        control: Control,
    ) -> MeanBound: ...
    def advance(self, work: int, most_work: int, control: Control) -> bool: ...
    @property
    def is_exact(self) -> bool: ...
    @property
    def lower_bound(self) -> float: ...
    @property
    def nodes(self) -> int: ...
    def centers(self) -> Positions: ...
    def viable(self) -> Positions: ...
