"""The default method: find the optimum by search, then refute one small covering question."""

from .loop import find_cover, minimise_radius, upper_bound

__all__ = ["find_cover", "minimise_radius", "upper_bound"]
