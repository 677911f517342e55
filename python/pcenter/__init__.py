"""An exact solver for the p-center problem.

>>> import pcenter
>>> result = pcenter.solve([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
>>> result.radius, result.centers
(5.0, [1])
"""

import importlib as _importlib
import typing as _typing

from . import bounds
from ._base.errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    Interrupted,
    PCenterError,
    PCenterWarning,
)
from ._certificate import Certificate, Proven, verify
from ._instance import Instance
from ._native import __version__
from ._paper import Model, Reduction, formulate, reduce
from ._planning.solving import solve
from ._result import Result, Status
from ._stats import Progress, Stats

# These load on first use, to keep the import quick.
_LAZY = {
    "._read": ("read", "read_values"),
    "._planning.alternatives": ("alternatives",),
    "._planning.counting": ("MinCentersResult", "min_centers"),
    "._planning.evaluation": ("evaluate",),
    "._planning.plans": ("Alternatives",),
    "._planning.sweeping": ("Sweep", "sweep"),
}

if _typing.TYPE_CHECKING:
    from ._planning.alternatives import alternatives
    from ._planning.counting import MinCentersResult, min_centers
    from ._planning.evaluation import evaluate
    from ._planning.plans import Alternatives
    from ._planning.sweeping import Sweep, sweep
    from ._read import read, read_values
else:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Alternatives",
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
    "alternatives",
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
