"""Certificates and their checker. Nothing here imports a solver or search code."""

from .certificate import Certificate, Part, Refutation, Step, certify
from .check import Proven, verify

__all__ = ["Certificate", "Part", "Proven", "Refutation", "Step", "certify", "verify"]
