"""Certificates and their checker."""

from typing import Any

Certificate = Any
Refutation = Any


def certify(*parts: Any) -> Any:
    raise NotImplementedError
