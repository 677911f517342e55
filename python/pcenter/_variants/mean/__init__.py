"""The least mean distance among the solutions of one radius."""

from .mean import TieBreak

__all__ = ["TieBreak"]
