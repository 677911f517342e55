"""Long tables: a row for each client and site."""

from __future__ import annotations

import numpy as np

from ..._instance import Instance, vocabulary
from .. import routes
from ..options import setting
from ..reading import NO_PLACE_IS_BOTH, NO_ROUTE_TO_ITSELF, ONE_WAY_ONLY, Reading, without_route
from ..roles import Codes
from ..table import Rows, Table
from .ends import with_ends
from .join import MainOptions, listed
from .pairs import Pairs, check_pairs


def read_long(table: Table, options: MainOptions, pairs: Pairs) -> Reading:
    columns, clients, sites, distances = pairs.columns, pairs.starts, pairs.ends, pairs.distances
    assert columns.distance is not None
    check_pairs(table, options, pairs)
    table.close_routes(distances, [columns.distance], options.get("unreachable"))
    client, site, distance = (
        table.names[at] for at in (columns.client, columns.site, columns.distance)
    )
    rows = None
    if (kept := listed(options, "site", sites.labels, site)) is not None:
        renumbered = np.full(len(sites.labels), -1)
        renumbered[kept] = np.arange(len(kept))
        rows = np.flatnonzero(renumbered[sites.codes] >= 0)
        codes = clients.codes[rows], renumbered[sites.codes[rows]].astype(np.uint32)
        labels = clients.labels, [sites.labels[at] for at in kept]
        distances = distances[rows]
    else:
        codes, labels = (clients.codes, sites.codes), (clients.labels, sites.labels)

    notes = [f"clients in {client!r}, sites in {site!r}, distances in {distance!r}"]
    diagonal = options.get("diagonal")
    if diagonal is not None and routes.same_places(*labels).max() < 0:
        raise table.content.error(f"{setting('diagonal')} {NO_PLACE_IS_BOTH}")
    if diagonal is None and vocabulary.is_cost_table(client, site):
        diagonal = 0
    if diagonal is not None:
        codes, distances = routes.with_own_routes(codes, labels, distances, diagonal)
        notes.append(f"{diagonal:g} from a place to itself")

    def name_rows(*found: int) -> str:
        return table.place(*(found if rows is None else rows[list(found)].tolist()))

    source, count = routes.pairs_source(codes, labels, distances, name_rows)
    if diagonal is None and routes.lacks_own_routes(codes, labels, distances):
        table.content.warn(NO_ROUTE_TO_ITSELF)
    elif _is_one_way(codes, labels):
        table.content.warn(ONE_WAY_ONLY)
    return Reading(
        with_ends(Instance._labelled(source, *labels), table, clients, sites),
        "long table",
        (without_route(source.shape[0] * source.shape[1] - count), *notes),
        lambda name: table.per_id(table.find(name), clients),
        client,
        unit=pairs.unit,
        site_rows=(Rows(table, sites, site),),
        client_rows=(Rows(table, clients, client),),
    )


def _is_one_way(codes: tuple[Codes, Codes], labels: tuple[list[str], list[str]]) -> bool:
    """Whether the rows give each pair of places once, as half of a symmetric table does."""
    size = len(labels[0])
    half = size * (size + 1) // 2
    # `diagonal` adds a row for each id that is in both columns.
    if size < 3 or len(labels[1]) != size or len(codes[0]) not in (half, half + size - 1):
        return False
    position = {label: at for at, label in enumerate(dict.fromkeys(labels[0] + labels[1]))}
    one, other = codes[0], np.array([position[label] for label in labels[1]])[codes[1]]
    pairs = np.minimum(one, other) * len(position) + np.maximum(one, other)
    return len(position) <= size + 1 and len(np.unique(pairs)) == len(pairs)
