"""Which class computes the distances of each kind of source."""

from __future__ import annotations

from ..._instance import Instance
from ..._instance.graph import GraphSource
from ..._instance.matrix import MatrixSource
from ..._instance.points import PointSource
from ..._instance.sparse import SparseSource
from .base import Data
from .graph import Graph
from .points import Points
from .tables import Dense, Sparse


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
