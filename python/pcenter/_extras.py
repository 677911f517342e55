"""Optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any

from ._errors import PCenterError


class MissingExtraError(PCenterError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, purpose: str) -> Any:
    """Import `module`, or say in one line what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(f"{purpose} needs {package}: pip install {package}") from error
