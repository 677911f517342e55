"""The planner's other questions: `evaluate`, `min_centers`, `sweep` and `alternatives`."""

from .choosing import alternatives
from .counting import MinCentersResult, min_centers
from .evaluation import evaluate
from .plans import Alternatives
from .sweeping import Sweep, sweep

__all__ = [
    "Alternatives",
    "MinCentersResult",
    "Sweep",
    "alternatives",
    "evaluate",
    "min_centers",
    "sweep",
]
