"""Which columns hold two ids and a distance, as far as the header tells."""

from __future__ import annotations

from functools import partial

from ..._base.errors import InputError
from ..._instance import vocabulary
from .. import roles
from ..cells.profile import Form
from ..layouts.coordinates import has_coordinates
from ..layouts.distances import holds_durations
from ..layouts.pairs import PairColumns, reverse_columns
from ..options import setting
from ..table import Table
from . import id_evidence
from .wide_evidence import are_named_as_sites


def is_named(table: Table) -> bool:
    """Whether the header names two ids and a distance, or enough of them."""
    if not table.has_header or not 2 <= len(table.used) <= id_evidence.MOST_COLUMNS:
        return False
    names = {at: table.names[at] for at in table.used}
    # A lone letter is more often a site's name.
    letters = {name for name in map(vocabulary.squash, names.values()) if len(name) == 1}
    if letters and not any({*pair} <= letters <= {*pair, "d", "w"} for pair in ("uv", "ij", "od")):
        names = {at: name for at, name in names.items() if len(vocabulary.squash(name)) > 1}
    if all(any(map(test, names.values())) for test in (vocabulary.is_start, vocabulary.is_end)):
        return len(table.used) > 2 or all(table.profile(at).could_be_ids for at in table.used)
    tests = (vocabulary.is_start, vocabulary.is_end, vocabulary.is_client, vocabulary.is_site)
    named = [at for at, name in names.items() if any(test(name) for test in tests)]
    named = [at for at in named if table.is_text[at] or not vocabulary.is_demand(names[at])]
    ids = {*named, *(at for at in table.used if table.is_text[at])}
    distances = [at for at in names if at not in ids and vocabulary.is_distance(names[at])]
    if len(table.used) < 3:
        return False
    if id_evidence.has_positions(table) and (len(named) < 2 or not measure_columns(table, ids)):
        return False
    if distances and len(ids) > 1:
        return True
    if len(distances) == 1 and (len(table.used) == 3 or {*named} - {table.used[0]}):
        return True
    if id_evidence.lists_points(table):
        return False
    return len(named) > 1 and any(
        vocabulary.is_site(names[at]) and table.is_text[at] for at in named[1:]
    )


def has_text_ids(table: Table) -> bool:
    """Whether there are two columns of text, and a single one of numbers beside them."""
    texts = [at for at in table.used if table.is_text[at]]
    if not table.has_header or len(texts) != 2 or id_evidence.has_positions(table):
        return False
    numbers = [at for at in table.used if at not in texts and table.names[at]]
    numbers = [at for at in numbers if not vocabulary.is_demand(table.names[at])] or numbers
    # Under "id,A,B", a date or a unit in one column is a slip.
    first, second = map(table.profile, texts)
    is_slip = first.distinct == len(first.cells) and all(c[:1].isdigit() for c in second.cells)
    return len(numbers) == 1 and not (is_slip and are_named_as_sites(table, table.used[1:]))


def named_columns(
    table: Table,
    layout: str | None,
    names: list[str],
    texts: list[bool],
    given: tuple[int | None, int | None, int | None],
    known: tuple[int | None, int | None, str],
) -> PairColumns:
    """The columns as names settle them, or else an `InputError`."""
    used, (client, site, basis), distance = table.used, known, given[2]
    is_bare = not table.has_header and given == (None, None, None)
    if is_bare and len(used) == 3 and table.profile(used[1]).could_be_ids:
        return PairColumns(used[0], used[1], used[2])
    if len(used) == 2 and layout == "edges" and given == (None, None, None):
        client, site = used if None in (client, site) else (client, site)
    ids = {at for at in (client, site) if at is not None}
    alternatives: list[int] = []
    if distance is None:
        distance, alternatives = _preferred_measure(table, ids)
    if client is not None and site is not None:
        is_lacking = not measure_columns(table, ids) and not any(
            vocabulary.is_distance(name) for at, name in enumerate(names) if at not in ids
        )
        if distance is not None or is_lacking:
            return PairColumns(client, site, distance, basis, tuple(alternatives))
    # Other durations, such as a time of departure, are no ids.
    names = [
        "" if at not in {*ids, distance} and holds_durations(table, at) else name
        for at, name in enumerate(names)
    ]
    wanted = [None if at is None else names[at] for at in (given[0], given[1], distance)]
    chosen = roles.choose_roles(names, texts, (wanted[0], wanted[1], wanted[2]), setting)
    if (
        texts[chosen.distance]
        and distance is None
        and measure_columns(table, {chosen.client, chosen.site})
    ):
        raise InputError(f"name the column of distances with {setting('distance')}")
    if distance is None:
        taken = {chosen.client, chosen.site, chosen.distance}
        kind = vocabulary.measure_of(names[chosen.distance])
        alternatives = [
            at for at in measure_columns(table, taken) if _kind(table, at) not in (None, kind)
        ]
    return PairColumns(chosen.client, chosen.site, chosen.distance, chosen.basis, (*alternatives,))


def _holds_times(table: Table, column: int) -> bool:
    return holds_durations(table, column) or table.names[column] in table.content.timed


def _plain_measure(table: Table, ids: set[int], durations: list[int]) -> int | None:
    """The one column of plain numbers that could be the distances. Durations may be limits."""
    names = table.names
    found = [at for at in table.used if names[at] and not table.is_text[at]]
    found = [at for at in found if at not in ids and not _holds_times(table, at)]
    named = [at for at in found if vocabulary.is_distance(names[at])]
    if (
        not named
        and len(ids) == 2
        and not any(vocabulary.is_distance(names[at]) for at in durations)
    ):
        others = (vocabulary.is_id_name, vocabulary.is_demand, vocabulary.is_attribute)
        named = [at for at in found if not any(test(names[at]) for test in others)]
    return named[0] if len(named) == 1 else None


def _kind(table: Table, column: int) -> str | None:
    return "time" if _holds_times(table, column) else vocabulary.measure_of(table.names[column])


def _preferred_measure(table: Table, ids: set[int]) -> tuple[int | None, list[int]]:
    """The distances and their alternatives, where pgRouting's costs or durations tell."""
    if costs := sorted(reverse_columns(table), key=lambda at: len(table.names[at])):
        return costs[0], costs[1:]
    found = measure_columns(table, ids)
    durations = [at for at in found if _holds_times(table, at)]
    if durations and (plain := _plain_measure(table, ids, durations)) is not None:
        is_timed = _kind(table, plain) == "time"
        return plain, [] if is_timed else durations
    times = [at for at in found if _kind(table, at) == "time"]
    if len(times) == 1 and holds_durations(table, times[0]):
        others = [at for at in found if at != times[0] and is_measure(table, at)]
        if vocabulary.measure_of(table.names[times[0]]) or not others:
            return times[0], others
    return None, []


def is_measure(table: Table, column: int) -> bool:
    return vocabulary.is_distance(table.names[column]) or _kind(table, column) is not None


def measure_columns(table: Table, ids: set[int]) -> list[int]:
    """The columns that could hold the distances, the likeliest first."""
    is_placed = has_coordinates(table)
    found = []
    for at in table.used:
        name = table.names[at]
        if at in ids or (table.is_text[at] and not holds_durations(table, at)) or not name:
            continue
        profile = table.profile(at)
        is_id = vocabulary.is_id_name(name) or vocabulary.is_row_number(name)
        is_id = is_id and profile.could_be_ids and not vocabulary.is_demand(name)
        is_clock = profile.form is Form.DURATION and vocabulary.is_time_of_day(name)
        if is_clock or (is_placed and vocabulary.axis_of(name)):
            continue
        if is_measure(table, at) or not (is_id or profile.is_signed):
            found.append(at)
    for test in (
        partial(is_measure, table),
        lambda at: not vocabulary.is_demand(table.names[at]),
        lambda at: not vocabulary.is_attribute(table.names[at]),
        lambda at: not table.profile(at).counts_rows or len(table.cells(at)) < 4,
    ):
        found = list(filter(test, found)) or found
    return sorted(found, key=lambda at: (_kind(table, at) != "time", table.profile(at).is_whole))


def check_plain(table: Table, columns: PairColumns, distance: int) -> None:
    """Distances written as "12 km" must not give way to whatever other numbers there are."""
    if is_measure(table, distance):
        return
    for at, name in enumerate(table.names):
        is_free = at not in (columns.client, columns.site) and not vocabulary.is_time_of_day(name)
        if is_free and vocabulary.is_distance(name):
            raise table.content.error(
                f"{table.title(at)} does not hold plain numbers; make it so, or if the distances "
                f"are in {table.title(distance)}, set {setting('distance', table.names[distance])}"
            )
