"""An exact solver for the p-center problem.

>>> import pcenter
>>> result = pcenter.solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
>>> result.radius, result.centers
(5.0, [1])
"""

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
from ._io import *  # noqa: F403
from ._native import __version__
from ._paper import *  # noqa: F403
from ._planning import *  # noqa: F403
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
    "PCenterError",
    "PCenterWarning",
    "Progress",
    "Proven",
    "Result",
    "Stats",
    "Status",
    "__version__",
    "solve",
    "verify",
]
