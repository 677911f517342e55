"""The solver's tuning numbers. `rust/core/src/parameters/` holds those of the native code.

They decide how fast a run is, and never whether it is right: a number that a proof rests on stands
beside that proof. The classes are plain, since dataclasses this large would slow the import.
"""

from .alternatives import ALTERNATIVES
from .capacity import CAPACITY
from .long_runs import SAVING, SHARING
from .search import PARAMETERS

__all__ = ["ALTERNATIVES", "CAPACITY", "PARAMETERS", "SAVING", "SHARING"]
