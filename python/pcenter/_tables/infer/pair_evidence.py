"""What shows that a table's rows are trips or edges, and which columns hold their parts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._instance import vocabulary
from ..._instance.labels import list_labels
from .. import roles, routes
from ..layouts.coordinates import has_coordinates
from ..layouts.distances import holds_durations
from ..layouts.edges import read_edges
from ..layouts.join import MainOptions
from ..layouts.long import read_long
from ..layouts.pairs import PairColumns, Pairs, read_pairs, reverse_columns
from ..options import Options, setting
from ..reading import Reading
from ..table import Table
from . import id_evidence
from .id_evidence import Ends
from .pair_columns import check_plain, is_measure, measure_columns, named_columns
from .proposal import Proposal, Support

# Streets meet three or four at a time, while a table has many sites for each client.
_MOST_EDGES_PER_NODE = 12
_MOST_MEASURES = 3


def by_names(table: Table, options: MainOptions, layout: str | None) -> list[Proposal]:
    """The readings of a table that its header, or the user, says is long or an edge list."""
    given = [options.peek(name) for name in ("client", "site", "distance")]
    client, site, distance = (None if name is None else table.find(name) for name in given)
    if distance is not None and distance in (client, site):
        raise table.content.error("the client, the site and the distance need a column each")
    texts = [text or holds_durations(table, at) for at, text in enumerate(table.is_text)]
    names = [name if at in table.used else "" for at, name in enumerate(table.names)]
    known = roles.named_ids(names, texts, client, site, distance)
    try:
        columns = named_columns(table, layout, names, texts, (client, site, distance), known)
    except InputError as error:
        ends = id_evidence.find_ends(table, known, distance, thorough=True)
        found = _for_ends(table, options, layout, ends, distance) if ends else []
        if not found:
            raise table.content.error(str(error)) from None
        is_sure = ends is not None and (ends.support > Support.NONE or len(table.used) == 3)
        if len(found) == 1 and is_sure and (layout or None not in known):
            return [replace(found[0], support=Support.CLEAR)]
        return [replace(one, support=Support.STRONG) for one in found]
    if distance is None and columns.distance is not None:
        check_plain(table, columns, columns.distance)
    pairs = read_pairs(table, columns, options.peek("unreachable"))
    is_given = layout or "site" in options or "distance" in options
    doubt = None if is_given else _other_layout(table, options, pairs)
    # Without distances, rows in doubt can only be edges.
    presumed = "edges" if doubt and columns.distance is None else layout
    if not (found := _readings(table, options, presumed, pairs, {})):
        raise table.content.error(
            f"a long table needs a column of distances, but has only {list_labels(table.names)}"
        )
    if doubt:
        found = [replace(one, options={"format": one.layout, **one.options}) for one in found]
        return [replace(one, support=Support.STRONG, evidence=[doubt]) for one in found]
    return [replace(found[0], support=Support.CLEAR)] if len(found) == 1 else found


def by_values(table: Table, options: MainOptions, thorough: bool) -> list[Proposal]:
    """The readings that the ids suggest under any names. If `thorough`, all rows are heard."""
    client = options.peek("client")
    known = None if client is None else table.find(client), None, "name" if client else "none"
    ends = id_evidence.find_ends(table, known, None, thorough)
    if ends is None or (ends.support is Support.NONE and not thorough):
        return []
    try:
        return _for_ends(table, options, None, ends, None)
    except InputError:
        # A faulty cell in these roles may be sound in another layout's.
        return []


def _other_layout(table: Table, options: Options, pairs: Pairs) -> str | None:
    """Why a header that names two ids may yet be that of another layout."""
    site, distance = pairs.columns.site, pairs.columns.distance
    is_measured = distance is not None and is_measure(table, distance)
    if has_coordinates(table) and not is_measured:
        return "there are both coordinates and two columns named as ids"
    # With one row for each client, "Hospital" or "Target" may be a site's name.
    if not pairs.starts.unique or len(pairs.ends.labels) < 2 or table.is_text[site]:
        return None
    if _layouts(table, options, pairs) == ["edges"] or (len(table.used) <= 3 and is_measured):
        return None
    if "id" in vocabulary.words_of(table.names[site]):
        return None
    return f"{table.title(site)} could hold the sites' ids or the distances to one site"


def _for_ends(
    table: Table, options: MainOptions, layout: str | None, ends: Ends, distance: int | None
) -> list[Proposal]:
    """The readings with these ids, for each column that could hold the distances."""
    ids = {ends.client, ends.site}
    measures = measure_columns(table, ids) if distance is None else [distance]
    most = _MOST_MEASURES if ends.support > Support.NONE or layout else 2
    choices: list[int | None] = [*measures[:most]] or [None]
    # The ids alone tell the layout, and only a reading that is accepted needs its distances.
    bare = read_pairs(table, PairColumns(ends.client, ends.site, None, ends.basis), None)
    found = []
    for choice in choices:
        selects: dict[str, str | float] = {}
        if not ends.are_named:
            selects = {"client": table.names[ends.client], "site": table.names[ends.site]}
        if choice is not None and distance is None:
            selects["distance"] = table.names[choice]
        pairs = replace(bare, columns=replace(bare.columns, distance=choice))
        found += _readings(table, options, layout, pairs, selects, is_read=False)
    if ends.has_repeats and not layout:
        found = [one for one in found if one.layout == "edges"]
    evidence = [ends.evidence] if ends.evidence else []
    if len(choices) > 1 and ends.are_named:
        evidence = [f"the distances could be in any of {table.titles(*measures)}"]
    unexplained = [at for at in table.used if at not in ids and not table.is_text[at]][1:]
    return [
        replace(
            one,
            support=ends.support,
            evidence=evidence or (one.evidence if ends.support > Support.NONE or layout else ()),
            objections=(),
            rests_on_values=not ends.are_named and table.has_header,
            unexplained=unexplained,
        )
        for one in found
    ]


def _readings(
    table: Table,
    options: MainOptions,
    layout: str | None,
    pairs: Pairs,
    selects: dict[str, str | float],
    is_read: bool = True,
) -> list[Proposal]:
    """A proposal for each layout and direction that the rows allow."""
    columns = pairs.columns
    layouts = [layout] if layout else _layouts(table, options, pairs)
    if columns.distance is None:
        layouts = ["edges"] if layout != "long" and _could_be_edges(pairs, layout) else []
    evidence = []
    if len(layouts) > 1:
        evidence.append("the rows could be whole trips or the edges of a network")
    found = []
    for kind in layouts:
        ways = [pairs] if kind == "edges" else _directions(table, pairs)
        if len(ways) > 1:
            evidence.append(
                f"either of {table.titles(columns.client, columns.site)} could hold the clients"
            )
        for way in ways:
            chosen = dict(selects)
            if not layout and (len(layouts) > 1 or "client" in selects or columns.distance is None):
                chosen = {"format": kind, **chosen}
            if len(ways) > 1 or "client" in selects:
                chosen["client"] = table.names[way.columns.client]
                chosen["site"] = table.names[way.columns.site]
            if kind == "long" and len(layouts) > 1 and "diagonal" not in options:
                codes = way.starts.codes, way.ends.codes
                labels = way.starts.labels, way.ends.labels
                if routes.lacks_own_routes(codes, labels, np.zeros(len(way.distances))):
                    chosen["diagonal"] = 0
            found.append(_proposal(table, options, kind, way, chosen, is_read))
    if columns.distance is None and not layout:
        return [replace(one, objections=["no column holds the edges' lengths"]) for one in found]
    return [replace(one, evidence=evidence) for one in found]


def _proposal(
    table: Table,
    options: MainOptions,
    layout: str,
    pairs: Pairs,
    selects: dict[str, str | float],
    is_read: bool,
) -> Proposal:
    reader = read_edges if layout == "edges" else read_long

    def read() -> Reading:
        unreachable = options.peek("unreachable")
        return reader(
            table, options, pairs if is_read else read_pairs(table, pairs.columns, unreachable)
        )

    title = "a long table"
    if layout == "edges":
        title = "edges of length 1" if pairs.columns.distance is None else "an edge list"
    return Proposal(layout, title, selects, read, Support.STRONG)


def _could_be_edges(pairs: Pairs, layout: str | None) -> bool:
    return (
        layout == "edges" or routes.same_places(pairs.starts.labels, pairs.ends.labels).max() >= 0
    )


def _directions(table: Table, pairs: Pairs) -> list[Pairs]:
    """The pairs with the clients first; both ways, the likelier first, if nothing tells."""
    columns = pairs.columns
    assert columns.distance is not None
    chosen = roles.Roles(columns.client, columns.site, columns.distance, columns.basis)
    demand = roles.demand_column(table.names, table.is_text, chosen)
    people = None if demand is None else table.read([], [demand])[1][:, 0]
    codes = pairs.starts.codes, pairs.ends.codes
    try:
        is_swapped = roles.are_swapped(table.names, chosen, codes, people, setting)
    except InputError:
        # There are usually more clients than sites.
        return sorted([pairs, pairs.swapped()], key=lambda way: -len(way.starts.labels))
    return [pairs.swapped() if is_swapped else pairs]


def _layouts(table: Table, options: Options, pairs: Pairs) -> list[str]:
    """Whether rows are whole trips or the edges that trips are made of; both if it is not plain."""
    starts, ends = pairs.starts, pairs.ends
    names = table.names[pairs.columns.client], table.names[pairs.columns.site]
    if "directed" in options or "travel" in options:
        return ["edges"]
    if "diagonal" in options or (vocabulary.is_cost_table(*names) and "clients" not in options):
        return ["long"]
    are_nodes = all(map(vocabulary.is_node, names))
    if are_nodes or reverse_columns(table):
        plain_edges = True
    elif any(
        test(names[0]) != test(names[1]) for test in (vocabulary.is_client, vocabulary.is_site)
    ):
        return ["long"]
    else:
        plain_edges = {*map(vocabulary.squash, names)} in ({"from", "to"}, {"source", "target"})
    own = routes.same_places(starts.labels, ends.labels)
    shared = int(np.count_nonzero(own >= 0))
    # No trip could use two rows; or places are listed with themselves, which edges never need.
    if shared == 0 and not are_nodes:
        return ["long"]
    loops = int(np.count_nonzero(own[ends.codes] == starts.codes))
    rows, nodes = len(starts.codes), len(starts.labels) + len(ends.labels) - shared
    if loops and (2 * loops > shared or 2 * rows > len(starts.labels) * len(ends.labels) > 50):
        return ["long"]
    all_pairs = nodes > 4 and rows in (nodes * (nodes - 1), nodes * (nodes - 1) // 2)
    if rows > _MOST_EDGES_PER_NODE * nodes or all_pairs:
        return ["long", "edges"]
    return ["edges"] if plain_edges or "clients" in options else ["edges", "long"]
