"""The graphs of the 9th DIMACS challenge: `p sp nodes arcs`, then arcs `a tail head length`."""

from __future__ import annotations

import re

from ..._instance.labels import counted
from ..._tables.content import Content
from ..._tables.layouts.join import MainOptions
from ..._tables.layouts.network import Network, network_reading
from ..._tables.reading import Reading
from .tokenizer import Words, check_node_count

_COMMENT = re.compile(rb"(?m)^[ \t]*c[^\n]*")
_PROBLEM = re.compile(
    rb"\s*p[ \t]+([a-z]+(?: sp co)?)[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?\s*?(?:\n|\Z)"
)
_ARC = re.compile(rb"(?m)^[ \t]*a(?=[ \t])")


def is_dimacs(content: Content) -> bool:
    return _PROBLEM.match(_COMMENT.sub(b"", content.data[: 1 << 16])) is not None


def read_dimacs(content: Content, options: MainOptions) -> Reading:
    # The lines stay in place, so that errors can name them.
    text = Content(content.name, _ARC.sub(b"", _COMMENT.sub(b"", content.data)))
    problem = _PROBLEM.match(text.data)
    if problem is None:
        raise content.error("a DIMACS graph starts with the line 'p sp NODES ARCS'")
    line = text.line_at(problem.start(1))
    if problem[1] == b"aux sp co":
        raise content.error("this is the coordinates of a DIMACS graph; give its .gr file", line)
    if problem[1] != b"sp" or problem[3] is None:
        raise content.error(
            "of DIMACS files, only shortest-path graphs ('p sp NODES ARCS') are read; "
            "write the edges as a table with the columns from, to and length",
            line,
        )
    size, arcs = int(problem[2]), int(problem[3])
    words = Words(text, problem.end())
    words.check_rows(3, "tail, head, length")
    if len(words.values) != 3 * arcs:
        found = len(words.values) // 3
        raise content.error(f"this promises {counted(arcs, 'arc')}, but {found:,} follow", line)
    check_node_count(content, size, arcs, line)
    tails, heads = (words.nodes(slice(at, None, 3), 1, size) - 1 for at in (0, 1))
    network = Network(range(1, size + 1), tails, heads, words.lengths(slice(2, None, 3)))
    return network_reading(content, network, options, "DIMACS network")
