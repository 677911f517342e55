"""The user's distances, as the checker computes them: from the arrays given, with NumPy alone.

They are the solver's to the last bit, because each kind of data defines them by operations that
IEEE 754 rounds in one way, in one order.
"""

from .base import Data, Mask, weigh
from .kinds import data_of

__all__ = ["Data", "Mask", "data_of", "weigh"]
