"""Demand and weights, joined to the clients by id."""

from __future__ import annotations

from typing import Any

from .._errors import InputError
from .reading import Reading


def load_client_values(reading: Reading, spec: str) -> dict[Any, float]:
    """A number for each client. `spec` is a column of the main file, FILE or FILE:COLUMN."""
    if spec not in reading.columns:
        raise InputError(f"there is no column {spec!r}")
    values = reading.columns[spec]()
    return dict(zip(reading.instance.clients.tolist(), values.tolist(), strict=True))
