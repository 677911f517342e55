"""The default method: one radius search and one row-generation loop, for every variant."""

from .loop import RadiusSearch, Store, decide, find_cover, minimise_radius, upper_bound
from .trees import RecordedSteps, branch, chance_by_progress
from .variant import Outcome, SavesNoTrees, Subproblem, Variant, Writer

__all__ = [
    "Outcome",
    "RadiusSearch",
    "RecordedSteps",
    "SavesNoTrees",
    "Store",
    "Subproblem",
    "Variant",
    "Writer",
    "branch",
    "chance_by_progress",
    "decide",
    "find_cover",
    "minimise_radius",
    "upper_bound",
]
