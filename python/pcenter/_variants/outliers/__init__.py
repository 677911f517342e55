"""The variant in which some demand may lie beyond the radius."""

from .variant import Outliers

__all__ = ["Outliers"]
