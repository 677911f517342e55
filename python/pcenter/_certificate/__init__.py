"""Certificates and their checker. Nothing here imports a solver or search code."""

from .certificate import Certificate, Part, Partial, Refutation, Step, Steps
from .check import Proven, verify

__all__ = [
    "Certificate",
    "Part",
    "Partial",
    "Proven",
    "Refutation",
    "Step",
    "Steps",
    "verify",
]
