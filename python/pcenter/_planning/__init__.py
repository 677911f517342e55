"""The planner's other questions, and the methods for outliers and ties."""

from .counting import MinCentersResult, min_centers
from .evaluation import evaluate
from .sweeping import Sweep, sweep

__all__ = ["MinCentersResult", "Sweep", "evaluate", "min_centers", "sweep"]
