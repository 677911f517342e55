"""`Instance` and the kinds of distances behind it."""

from .instance import Instance, as_instance, as_p

__all__ = ["Instance", "as_instance", "as_p"]
