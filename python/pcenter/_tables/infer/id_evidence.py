"""Which two columns hold the ends of trips or edges, told from how their values repeat."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..._base.types import Positions
from ..._instance import vocabulary
from ..._instance.geo.snapping import strong_components
from .. import routes
from ..cells.profile import Form
from ..layouts import coordinates
from ..layouts.pairs import JOINT
from ..table import Ids, Table
from .proposal import Support
from .wide_evidence import are_named_as_sites

MOST_COLUMNS = 40
_MOST_ID_COLUMNS = 10
_MOST_ROWS = 300_000
# A long table seldom has more columns of numbers than this.
_FEW = 6
# If so many repeats are expected, there are none in one table of 150.
_UNLIKELY_REPEATS = 5
# In fewer rows, small whole distances repeat in these ways by chance.
_FEWEST_ROWS, _MANY_ROWS = 6, 12


@dataclass(frozen=True)
class Ends:
    """`client` and `site` are one column where it holds both ids. `basis` is as in `Roles`."""

    client: int
    site: int
    basis: str
    support: Support = Support.NONE
    evidence: str = ""
    are_named: bool = False
    # Edges may be parallel, but a long table has each pair once.
    has_repeats: bool = False


def has_positions(table: Table) -> bool:
    return coordinates.has_coordinates(table) or lists_points(table)


def lists_points(table: Table) -> bool:
    """Whether most rows have a position of their own, as the rows of a long table do not."""
    columns = [at for at in table.used[:MOST_COLUMNS] if vocabulary.axis_of(table.names[at])]
    if not coordinates.has_coordinates(table):
        found = coordinates.written_axes(table)
        columns = list(found[0].values()) if len(found) == 1 else []
        if any(table.cells(at)[0].upper().count("LINESTRING") for at in columns):
            return False
    return any(2 * table.profile(at).distinct > len(table.cells(at)) for at in columns)


def find_ends(
    table: Table, known: tuple[int | None, int | None, str], distance: int | None, thorough: bool
) -> Ends | None:
    """The likeliest two columns, given the `known` ones.

    `thorough` says that the table is no sound wide one, so that all its rows are worth a look.
    """
    client, site, basis = known
    if client is not None and site is not None:
        return Ends(client, site, basis, Support.STRONG, are_named=True)
    if len(table.used) > MOST_COLUMNS:
        return None
    columns = [at for at in table.used if at != distance and _could_be_ids(table, at)]
    ids = {at: Ids.of(table.cells(at)) for at in columns[:_MOST_ID_COLUMNS]}
    fixed = {at for at in (client, site) if at is not None}
    if (best := _likeliest(table, ids, fixed, basis, thorough)) is None:
        return None
    pair, numbers = {best.client, best.site}, {at for at in table.used if not table.is_text[at]}
    if not thorough and are_named_as_sites(table, sorted(numbers - {table.used[0]})):
        is_striking = pair <= numbers and best.support is Support.STRONG
        return replace(best, support=Support.WEAK) if is_striking else None
    # The first rows of a large long table all have the same client.
    is_constant = any(len(ids[at].labels) == 1 for at in numbers & {*ids})
    is_likely = thorough or best.support > Support.NONE or (is_constant and len(numbers) <= _FEW)
    if table.is_sampled and is_likely and not lists_points(table):
        heads = (one.head(_MOST_ROWS) for one in table.read(list(ids), [])[0])
        ids = dict(zip(ids, heads, strict=True))
        if (best := _likeliest(table, ids, fixed, basis, thorough)) is None:
            return None
    best = replace(best, support=_capped(table, best))
    if best.support is Support.NONE:
        if not fixed and not _recur(ids[best.client], ids[best.site]):
            return None
        if not table.has_header and len(table.used) <= 3 < len(table.cells(best.client)):
            best = replace(best, support=Support.WEAK, evidence="there is no header")
        elif not numbers and {*ids[best.client].labels} & {*ids[best.site].labels}:
            shared = f"{table.titles(best.client, best.site)} share ids"
            best = replace(best, support=Support.WEAK, evidence=shared)
    is_turned = best.site == client or best.client == site
    return replace(best, client=best.site, site=best.client) if is_turned else best


def _likeliest(
    table: Table, ids: dict[int, Ids], fixed: set[int], basis: str, thorough: bool
) -> Ends | None:
    found: list[tuple[tuple[float, ...], Ends]] = []
    for pair in combinations(ids, 2):
        one, other = ids[pair[0]], ids[pair[1]]
        if fixed <= {*pair} and len(one.codes) == len(other.codes):
            keys = np.unique(one.codes.astype(np.int64) * len(other.labels) + other.codes)
            ends = Ends(*pair, basis, *_sign(table, pair, one, other, keys, thorough))
            if ends.support is Support.NONE and _is_thin_network(table, pair, one, other, thorough):
                evidence = f"{table.titles(*pair)} join all their ids, as the ends of edges do"
                ends = replace(ends, support=Support.WEAK, evidence=evidence)
            ends = replace(ends, has_repeats=len(keys) < len(one.codes))
            found.append((_merit(table, ends, one, other, len(keys)), ends))
    for joined in filter(None, (_joined(table, at) for at in ids if fixed <= {at})):
        # Two columns of their own are better, if they say as much.
        found.append(((joined.support, True, 0.5), joined))
    return max(found, key=lambda entry: entry[0])[1] if found else None


def _recur(one: Ids, other: Ids) -> bool:
    """Whether ids are in several rows, as they are where rows share their places."""
    return len({*one.labels, *other.labels}) <= len(one.codes) + 2


def _capped(table: Table, ends: Ends) -> Support:
    """Points have their own reasons to repeat: the rows and columns of a grid, or two classes."""
    if lists_points(table):
        return Support.NONE
    if coordinates.has_coordinates(table):
        on_axes = all(vocabulary.axis_of(table.names[at]) for at in (ends.client, ends.site))
        if on_axes and not any(map(vocabulary.is_distance, table.names)):
            return Support.NONE
        return min(ends.support, Support.WEAK)
    texts = [at for at in table.used if table.is_text[at]]
    if not table.has_header and len(texts) > 1 and {ends.client, ends.site} <= {*texts}:
        return Support.STRONG
    return ends.support


def _could_be_ids(table: Table, column: int) -> bool:
    name, profile = table.names[column], table.profile(column)
    if profile.form is Form.NUMBER and (vocabulary.is_demand(name) or vocabulary.measure_of(name)):
        return False
    return profile.could_be_ids or profile.form is Form.PAIR


def _merit(table: Table, ends: Ends, one: Ids, other: Ids, pairs: int) -> tuple[float, ...]:
    pair, rows = (ends.client, ends.site), len(one.codes)
    return (
        ends.support,
        # Any two columns that count the rows make a path.
        ends.support is Support.NONE or not all(table.profile(at).counts_rows for at in pair),
        not (ends.support > Support.NONE and _has_rank(table, pair)),
        pairs > 0.95 * rows,
        rows <= 3 or max(len(one.labels), len(other.labels)) < rows,
        pairs == rows and _repeats_by_chance(one, other) > 4 * _UNLIKELY_REPEATS,
        _share_ids(one, other),
        pairs == rows,
        int(_repeats_by_chance(one, other)) - (rows - pairs),
        not any(table.profile(at).counts_rows for at in pair) or rows <= 3,
        table.forms[pair[0]] is table.forms[pair[1]],
        table.is_text[pair[0]],
        pair[0] - pair[1],
    )


def _share_ids(one: Ids, other: Ids) -> bool:
    """Whether most ids of each column are in the other too."""
    shared = len({*one.labels} & {*other.labels})
    return 2 * shared > max(len(one.labels), len(other.labels))


def _repeats_by_chance(one: Ids, other: Ids) -> float:
    """How many pairs of rows would agree in both columns, if those were unrelated."""
    rows = len(one.codes)
    counts = (np.bincount(ids.codes).astype(np.float64) for ids in (one, other))
    agreeing = [float((count * (count - 1)).sum()) / 2 for count in counts]
    return agreeing[0] * agreeing[1] / max(1, rows * (rows - 1) / 2)


def _has_rank(table: Table, pair: tuple[int, int]) -> bool:
    """Whether one column only ranks each client's sites by their distance."""
    for group, rank in (pair, pair[::-1]):
        if table.is_text[rank] or len(table.cells(rank)) != len(table.cells(group)):
            continue
        codes = Ids.of(table.cells(group)).codes
        order = np.lexsort((table.profile(rank).values, codes))
        within = codes[order][1:] == codes[order][:-1]
        for at in table.used:
            column = table.profile(at)
            if at in pair or table.is_text[at] or len(column.cells) != len(codes):
                continue
            steps = np.diff(column.values[order])[within]
            is_varied = column.distinct > table.profile(rank).distinct and not column.counts_rows
            if is_varied and (steps >= 0).all() and steps.any():
                return True
    return False


def _sign(
    table: Table, pair: tuple[int, int], one: Ids, other: Ids, keys: Positions, thorough: bool
) -> tuple[Support, str]:
    """What the repeats of two columns show. Both ends of a trip repeat, but never as a pair."""
    rows, sizes = len(one.codes), (len(one.labels), len(other.labels))
    both = table.titles(*dict.fromkeys(pair))
    # The first two columns are where ids usually are, so they need less evidence.
    is_first = list(pair) == [at for at in table.used if table.names[at]][:2]
    if rows < (4 if is_first else _FEWEST_ROWS) or len(keys) < 0.95 * rows or min(sizes) < 2:
        return Support.NONE, ""
    own = routes.same_places(one.labels, other.labels)
    shared, has_loops = int((own >= 0).sum()), bool((own[other.codes] == one.codes).any())
    possible = sizes[0] * sizes[1] - (0 if has_loops else shared)
    is_dense = possible < 1.5 * rows and (is_first or rows >= _MANY_ROWS)
    if max(sizes) < rows and len(keys) == rows and (possible == rows or is_dense):
        share = "all" if possible == rows else "most"
        return Support.STRONG, f"the values in {both} repeat in {share} combinations, as ids do"
    are_few = sum(not table.is_text[at] for at in table.used) <= _FEW
    repeating = f"the values in {both} repeat, but never as a pair"
    is_key = are_few and len(keys) == rows and _repeats_by_chance(one, other) > _UNLIKELY_REPEATS
    if table.forms[pair[0]] is not table.forms[pair[1]]:
        return (Support.WEAK, repeating) if is_key else (Support.NONE, "")
    if are_few and shared and not has_loops and max(sizes) < rows:
        ends = own[other.codes]
        starts = routes.same_places(other.labels, one.labels)[one.codes]
        returns = (ends >= 0) & (starts >= 0) & np.isin(ends * sizes[1] + starts, keys)
        if returns.mean() > 0.7:
            # So are the distances from a grid of clients to two sites that mirror each other.
            support = Support.STRONG if thorough else Support.WEAK
            return support, f"the pairs in {both} are listed both ways, as edges are"
    for ids in (one, other):
        runs = 1 + np.count_nonzero(np.diff(ids.codes.astype(np.int64)))
        if runs == len(ids.labels) <= rows / 1.5 and rows >= 8 and max(sizes) < rows:
            return Support.WEAK, f"the rows are grouped by one of {both}, and no pair repeats"
    is_shared = are_few and _share_ids(one, other) and not has_loops and max(sizes) < rows
    if is_shared and (table.is_text[pair[0]] or rows >= _MANY_ROWS) and _are_nodes(table, pair):
        return Support.WEAK, f"{both} draw on the same ids, as the ends of edges do"
    if is_key or (is_first and len(table.used) == 3 and sizes[0] < rows and table.has_header):
        return Support.WEAK, repeating
    return Support.NONE, ""


def _is_thin_network(
    table: Table, pair: tuple[int, int], one: Ids, other: Ids, thorough: bool
) -> bool:
    """Whether the rows make a tree, a ring or a tiny network, whose ids hardly repeat."""
    rows, is_first = len(one.codes), list(pair) == table.used[:2]
    if rows < 4 or sum(not table.is_text[at] for at in table.used) > _FEW:
        return False
    # Numbered clients and small whole distances may make one by chance.
    if pair[0] == table.used[0] and not (is_first or thorough):
        return False
    nodes = {label: at for at, label in enumerate(dict.fromkeys([*one.labels, *other.labels]))}
    may_close = (is_first and rows <= _FEWEST_ROWS) or (one.unique and other.unique)
    if len(nodes) != rows + 1 and not (len(nodes) == rows and may_close):
        return False
    ends = [np.array([nodes[label] for label in ids.labels])[ids.codes] for ids in (one, other)]
    if (ends[0] == ends[1]).any():
        return False
    components = strong_components(len(nodes), np.concatenate(ends), np.concatenate(ends[::-1]))
    return len(np.unique(components)) == 1


def _are_nodes(table: Table, pair: tuple[int, int]) -> bool:
    """Nodes are numbered from 0 or 1 with few gaps, which rounded distances seldom are."""
    if table.is_text[pair[0]]:
        return True
    numbers = np.unique(np.concatenate([table.profile(at).numbers for at in pair]))
    return bool(numbers[0] <= 1 and len(numbers) > 0.95 * np.ptp(numbers))


def _joined(table: Table, column: int) -> Ends | None:
    """A column with both ids in each cell."""
    halves = [JOINT.split(cell, maxsplit=1) for cell in table.cells(column)]
    if not table.is_text[column] or any(len(parts) != 2 for parts in halves):
        return None
    one, other = (Ids.of([parts[side] for parts in halves]) for side in (0, 1))
    rows, names = len(halves), [table.names[at] for at in table.used if not table.is_text[at]]
    is_measured = any(map(vocabulary.measure_of, names))
    is_full = len(one.labels) * len(other.labels) < 1.5 * rows and rows > 3
    if not is_measured and not (is_full and len(names) <= 2):
        return Ends(column, column, "name")
    support = Support.STRONG if is_measured and len(names) <= 4 else Support.WEAK
    return Ends(
        column, column, "name", support, f"{table.title(column)} holds two ids in each cell"
    )
