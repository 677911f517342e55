"""Type aliases shared by the package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.int64]
Labels = NDArray[Any]
Quota = tuple[Positions, int]
"""Some sites, and how many of them must open."""

NO_SITES: Positions = np.empty(0, np.int64)
