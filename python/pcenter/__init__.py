"""An exact solver for the p-center problem.

>>> import pcenter
>>> result = pcenter.solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
>>> result.radius, result.centers
(5.0, [1])
"""

from . import bounds
from ._certificate import Certificate, Proven, verify
from ._errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    Interrupted,
    PCenterError,
    PCenterWarning,
)
from ._instance import Instance
from ._io import read, read_values
from ._native import __version__
from ._paper import Model, Reduction, formulate, reduce
from ._planning import MinCentersResult, Sweep, evaluate, min_centers, sweep
from ._result import Result, Status
from ._solve import solve
from ._stats import Progress, Stats

__all__ = [
    "Certificate",
    "CertificateError",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Interrupted",
    "MinCentersResult",
    "Model",
    "PCenterError",
    "PCenterWarning",
    "Progress",
    "Proven",
    "Reduction",
    "Result",
    "Stats",
    "Status",
    "Sweep",
    "__version__",
    "bounds",
    "evaluate",
    "formulate",
    "min_centers",
    "read",
    "read_values",
    "reduce",
    "solve",
    "sweep",
    "verify",
]
