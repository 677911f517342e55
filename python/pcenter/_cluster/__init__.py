"""What `pcenter.cluster` needs besides scikit-learn."""

from .metrics import METRICS, Metric
from .search import packing_bound, solve_briefly

__all__ = ["METRICS", "Metric", "packing_bound", "solve_briefly"]
