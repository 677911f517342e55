"""The covering variant: every client needs a site within the radius, and perhaps backups."""

from .subproblem import CoverSubproblem
from .variant import Cover

__all__ = ["Cover", "CoverSubproblem"]
