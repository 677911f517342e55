"""The methods of Ales and Elloumi, "Compact MILP formulations for the p-center problem"."""

from .. import bounds
from .methods import minimise_radius as minimise_radius
from .model import Model, formulate
from .reduction import Reduction, reduce

__all__ = ["Model", "Reduction", "bounds", "formulate", "reduce"]
