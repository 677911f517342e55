"""Unlike plans that are nearly as good as the best, and the sites that all of them need."""

from .choosing import alternatives

__all__ = ["alternatives"]
