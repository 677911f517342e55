"""The default method."""

from .loop import minimise_radius

__all__ = ["minimise_radius"]
