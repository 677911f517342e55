"""How much demand may be left out, in whole numbers of any size."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..._base.types import Floats, Positions

_DIGITS = 24


class Allowance:
    """A float stands for the shortest decimal that prints it. Demand is counted down to 24 places
    below the first digit of `outliers`, and rounded up beyond."""

    def __init__(self, demand: Floats | None, outliers: float) -> None:
        self._demand = demand
        self._unit = Fraction(10) ** (Decimal(repr(outliers)).adjusted() - _DIGITS)
        self._known: dict[float, int] = {}
        self.limit = self._in_units(outliers)

    def _in_units(self, amount: float) -> int:
        if amount not in self._known:
            self._known[amount] = math.ceil(Fraction(repr(amount)) / self._unit)
        return self._known[amount]

    def units(self, clients: Positions) -> int:
        """Their demand together."""
        if self._demand is None:
            return len(clients) * self._in_units(1.0)
        return sum(map(self._in_units, self._demand[clients].tolist()))

    def radius(self, costs: Floats) -> float:
        """The least that leaves out no more than the limit."""
        order, lost = np.argsort(-costs), 0
        for rank in range(len(order)):
            lost += self.units(order[rank : rank + 1])
            if lost > self.limit:
                return float(costs[order[rank]])
        return 0.0


def penalties(demands: list[int], limit: int, rate: int) -> list[int | None]:
    """Each demand's share of `rate`, rounded down, or None if it exceeds the limit alone.

    The penalties of any demands that fit in the limit together sum to at most `rate`.
    """
    # Every sum that fits is a multiple of this, so the limit may be rounded down to one.
    step = math.gcd(*(demand for demand in demands if demand <= limit)) or 1
    most = max(limit - limit % step, 1)
    return [demand * rate // most if demand <= limit else None for demand in demands]
