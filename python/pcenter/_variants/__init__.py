"""The variants of the problem, and which of them serves which conditions."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Collection

from .._base.types import Positions
from .._engine import Variant
from .._model.problem import Problem
from .._runtime.run import Run

# Each serves any of its conditions together. They load on first use, to keep the import quick.
_TABLE = {
    "cover.Cover": {"backup", "quotas"},
    "outliers.Outliers": {"outliers"},
    "capacity.Capacitated": {"capacity"},
}


def serves(extensions: Collection[str]) -> bool:
    return any(served.issuperset(extensions) for served in _TABLE.values())


def serving(extensions: Collection[str]) -> Callable[[Problem, Run, Positions, str], Variant]:
    """The first variant that serves all of them. `serves` must hold."""
    path = next(path for path, served in _TABLE.items() if served.issuperset(extensions))
    module, name = path.split(".")
    return getattr(importlib.import_module(f".{module}", __name__), name)  # type: ignore[no-any-return]
