"""The user's distances, as the checker computes them: from the arrays given, with NumPy alone.

They are the solver's to the last bit, because each kind of data defines them by operations that
IEEE 754 rounds in one way, in one order.
"""

from __future__ import annotations

from ..._instance import Instance
from ..._instance.graph import GraphSource
from ..._instance.matrix import MatrixSource
from ..._instance.points import PointSource
from ..._instance.sparse import SparseSource
from .base import Data, Mask, weigh
from .graph import Graph
from .points import Points
from .tables import Dense, Sparse

__all__ = ["Data", "Mask", "data_of", "weigh"]


def data_of(instance: Instance) -> Data:
    source = instance._source
    if isinstance(source, MatrixSource):
        return Dense(instance, source)
    if isinstance(source, SparseSource):
        return Sparse(instance, source)
    if isinstance(source, PointSource):
        return Points(instance, source)
    assert isinstance(source, GraphSource)
    return Graph(instance, source)
