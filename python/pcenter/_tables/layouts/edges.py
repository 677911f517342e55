"""Edge lists: a row for each edge of a network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._base.types import Floats, Positions
from ..._instance import vocabulary
from ..._instance.graph import both_ways
from ..options import setting
from ..reading import Reading
from ..table import Table
from .distances import read_distances
from .ends import ground_in
from .join import MainOptions
from .network import Network, paths_reading
from .pairs import Pairs, check_pairs, reverse_columns


def read_edges(table: Table, options: MainOptions, pairs: Pairs) -> Reading:
    check_pairs(table, options, pairs)
    starts, ends = pairs.starts, pairs.ends
    lengths, column = pairs.distances, pairs.columns.distance
    position = {label: at for at, label in enumerate(dict.fromkeys(starts.labels + ends.labels))}
    nodes = list(position)
    tails = starts.codes.astype(np.int64)
    heads = np.array([position[label] for label in ends.labels], np.int64)[ends.codes]
    ground = ground_in(table, len(nodes), tails, heads)
    directed, reverses = options.get("directed"), reverse_columns(table)
    note = "each of length 1"
    if column is not None:
        unreachable, columns = options.get("unreachable"), [column]
        if column in reverses:
            columns.append(reverses[column])
            back = read_distances(table, [], columns[1:], unreachable).values[:, 0]
            tails, heads, lengths = both_ways(tails, heads, lengths, back)
            directed = directed is not False
        table.close_routes(lengths, columns, unreachable)
        note = f"lengths in {' and '.join(repr(table.names[at]) for at in columns)}"
    if directed is None and reverses:
        forward, reverse = (table.names[at] for at in next(iter(reverses.items())))
        table.content.warn(
            f"every edge is read as two-way, though {reverse!r} may close some; "
            f"set {setting('distance', forward)} or {setting('directed', False)}"
        )
    elif directed is None and (sign := _sign_of_direction(table, nodes, tails, heads, lengths)):
        table.content.warn(
            f"every edge is read as two-way, though {sign}; "
            f"set {setting('directed', True)} or {setting('directed', False)}"
        )
    network = Network(nodes, tails, heads, lengths, bool(directed), ground)
    reading = paths_reading(table.content, network, options, "edge list", note)
    return replace(reading, unit=pairs.unit)


def _sign_of_direction(
    table: Table, nodes: list[str], tails: Positions, heads: Positions, lengths: Floats
) -> str | None:
    """A reason to think that rows are one-way, where that would change the distances."""
    order = np.argsort(lengths, kind="stable")
    arcs, shortest = np.unique((tails * len(nodes) + heads)[order], return_index=True)
    lengths = lengths[order][shortest]
    tails, heads = np.divmod(arcs, len(nodes))
    back = np.searchsorted(arcs, heads * len(nodes) + tails).clip(max=len(arcs) - 1)
    returns = arcs[back] == heads * len(nodes) + tails
    for arc in np.flatnonzero(returns & (lengths != lengths[back]))[:1]:
        return (
            f"{nodes[tails[arc]]!r} to {nodes[heads[arc]]!r} is {lengths[arc]:g} "
            f"and the way back is {lengths[back[arc]]:g}"
        )
    if returns.all():
        return None
    if (returns & (tails != heads)).any():
        return f"some are listed both ways and {np.count_nonzero(~returns):,} only one way"
    flags = list(filter(vocabulary.is_direction, table.names))
    return f"there is a column {flags[0]!r}" if flags else None
