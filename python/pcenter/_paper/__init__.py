"""The methods of Ales and Elloumi, "Compact MILP formulations for the p-center problem"."""

from .methods import minimise_radius
from .model import Model, formulate
from .reduction import Reduction, reduce

__all__ = ["Model", "Reduction", "formulate", "minimise_radius", "reduce"]
