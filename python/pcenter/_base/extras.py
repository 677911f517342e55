"""Optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any

from .errors import PCenterError


class MissingExtraError(PCenterError, ImportError):
    """An optional dependency is not installed."""


# For each module, its extra in pyproject.toml and what to install. The advice names the packages,
# because "pcenter[gis]" would send pip to an index for a pcenter that came from a clone.
EXTRAS = {
    "geopandas": ("gis", "geopandas"),
    "matplotlib": ("plot", "matplotlib"),
    "openpyxl": ("excel", "openpyxl"),
    "pandas": ("frames", "pandas"),
    "pyarrow": ("parquet", "pyarrow"),
    "sklearn": ("cluster", "scikit-learn"),
    **dict.fromkeys(("pyogrio", "pyproj", "shapely"), ("gis", "pyogrio pyproj shapely")),
}


def require(module: str, purpose: str) -> Any:
    """Import `module`, or say in one line what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        extra, packages = EXTRAS[module.partition(".")[0]]
        raise MissingExtraError(
            f"{purpose} needs pcenter's extra {extra}: pip install {packages}"
        ) from error
