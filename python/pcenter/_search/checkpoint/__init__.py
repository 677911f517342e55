"""Saving a run now and then, and going on from it."""

from .checkpoint import Checkpoint

__all__ = ["Checkpoint"]
