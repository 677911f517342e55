"""Files in, instances out. `read` and `read_values` are public; the command line uses the rest."""

from .._tables.options import OPTIONS as OPTIONS
from .._tables.reading import Reading as Reading
from .load import load as load
from .load import read
from .shapes import read_layer as read_layer
from .values import load_client_values as load_client_values
from .values import load_groups as load_groups
from .values import load_site_values as load_site_values
from .values import read_values

__all__ = ["read", "read_values"]
