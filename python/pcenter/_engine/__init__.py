"""The default method: one radius search and one row-generation loop, for every variant."""

from .loop import RadiusSearch, Store, decide, find_cover, minimise_radius, upper_bound
from .trees import RecordedSteps, branch
from .variant import Outcome, Subproblem, Variant

__all__ = [
    "Outcome",
    "RadiusSearch",
    "RecordedSteps",
    "Store",
    "Subproblem",
    "Variant",
    "branch",
    "decide",
    "find_cover",
    "minimise_radius",
    "upper_bound",
]
