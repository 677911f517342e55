"""The variant in which sites fill up."""

from .variant import Capacitated, assign_initial

__all__ = ["Capacitated", "assign_initial"]
