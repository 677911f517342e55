"""OR-Library's p-median files: `n m p`, then m undirected edges `i j cost`."""

from __future__ import annotations

import re

import numpy as np

from ..._instance import Instance
from ..._instance.graph import GraphSource
from ..._instance.labels import counted
from ..._instance.matrix import MatrixSource
from ..._tables.content import Content
from ..._tables.options import Options, setting
from ..._tables.reading import Reading
from .tokenizer import Words, check_node_count

_HEADER = re.compile(rb"\s*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*\r?(?:\n|\Z)")
_EDGE = re.compile(rb"\s*\d+[ \t]+\d+[ \t]+\S+[ \t]*\r?(?:\n|\Z)")
# Up to here all shortest paths take a moment and at most 200 MB; beyond, the graph is kept.
_MOST_DENSE_NODES = 5000


def is_orlib(content: Content) -> bool:
    """Whether the start fits. A file that is cut short counts, to be refused as such."""
    header = _HEADER.match(content.data)
    if header is None:
        return False
    n, m, p = map(int, header.groups())
    rest = content.data[header.end() :]
    if not rest.strip():
        return n >= p > 0
    return (
        _EDGE.match(rest) is not None and n > 1 and (n >= p or rest.strip().count(b"\n") == m - 1)
    )


def read_orlib(content: Content, options: Options) -> Reading:
    header = _HEADER.match(content.data)
    if header is None:
        raise content.error("an OR-Library file starts with three whole numbers: nodes, edges, p")
    n, m, p = map(int, header.groups())
    line = content.line_at(header.start(1))
    words = Words(content, header.end())
    words.check_rows(3, "node, node, length")
    if len(words.values) != 3 * m:
        raise content.error(
            f"as an OR-Library header, this promises {counted(m, 'edge')}, "
            f"but {len(words.values) // 3:,} follow; "
            f"if the file is a table, set {setting('format')}",
            line,
        )
    check_node_count(content, n, m, line)
    if p < 1:
        raise content.error("p must be at least 1", line)
    tails = words.nodes(slice(0, None, 3), 1, n) - 1
    heads = words.nodes(slice(1, None, 3), 1, n) - 1
    lengths = words.lengths(slice(2, None, 3))

    # Of repeated edges the last counts; the published optima rest on that.
    pairs = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    last = m - 1 - np.unique(pairs[::-1], return_index=True)[1]
    with content.blamed():
        graph = GraphSource(n, tails[last], heads[last], lengths[last], directed=False)
    nodes = np.arange(1, n + 1)
    instance = Instance._labelled(graph, nodes, nodes, p)
    if n <= _MOST_DENSE_NODES:
        instance = Instance._labelled(MatrixSource(instance.to_matrix(), None), nodes, nodes, p)
    return Reading(instance, "OR-Library network", (counted(len(last), "edge"), f"p = {p}"))
