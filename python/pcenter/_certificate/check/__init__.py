"""The checker. It shares no code with the search."""

from .verifying import Proven, check, verify

__all__ = ["Proven", "check", "verify"]
