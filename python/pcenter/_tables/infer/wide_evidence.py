"""What speaks for and against a column of distances for each site."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from ..._instance import vocabulary
from ..._instance.labels import counted
from .. import dialect, routes
from ..cells.profile import Form, number
from ..layouts.join import MainOptions
from ..layouts.wide import WideColumns, read_wide, wide_columns
from ..options import Options
from ..table import Table
from .proposal import Proposal, Support

_MOST_SITES_TESTED = 60
# In fewer rows, any pattern may be chance.
_FEWEST_ROWS = 5
# Fewer points may keep to the triangle inequality by chance, when read as distances.
ROWS_TO_TELL_TWO_SITES = 20
# One column of distances may be this many times another, where a site is far from every client.
_FAR, _WILD = 20, 100
# Travel times keep to the triangle inequality only within such a factor.
_DETOUR = 1.5
_AXIS = re.compile(r"(?:x|v|f|pc|dim|coord|feature|var|col|umap|tsne)[ _.]?[0-9]", re.IGNORECASE)


class _Objection(NamedTuple):
    reason: str
    # Without these, the table might be sound.
    columns: list[int]
    weight: int = 1


def is_square(table: Table) -> bool:
    """Whether the columns are the same places as the rows. Then X and Target are only places."""
    if not table.has_header:
        return _has_zero_diagonal(table)
    for place, column in enumerate(table.used[:2]):
        rows, others = table.cells(column), table.used[place + 1 :]
        shared = len({*rows} & {table.names[at] for at in others})
        if shared > 2 and 2 * shared > min(len(rows), len(others)):
            return True
    return False


def _has_zero_diagonal(table: Table) -> bool:
    size = len(table.used)
    return size >= _FEWEST_ROWS and all(
        len(table.cells(at)) == size and number(table.cells(at)[row]) == 0
        for row, at in enumerate(table.used)
    )


def propose(
    table: Table, options: MainOptions, given: bool = False, thorough: bool = False
) -> list[Proposal]:
    """The table as it stands, and then any variants.

    With `given`, the layout is not in doubt. If `thorough`, the ids are checked in all rows.
    """
    found = wide_columns(table, options)
    ways: dict[bool | None, WideColumns] = {None: found}
    if not found.is_sure:
        first = table.used[0]
        labelled = replace(found, label=first, sites=[at for at in found.sites if at != first])
        ways = {True: labelled, False: found}
    proposals: list[Proposal] = []
    variants: list[Proposal] = []
    for has_labels, columns in ways.items():
        sites = [at for at in columns.sites if table.names[at] or any(table.cells(at))]
        title = f"a wide table of distances to {counted(len(sites), 'site')}"
        read = partial(read_wide, table, options, columns)
        whole = Proposal("wide", title, {"format": "wide"}, read, Support.CLEAR)
        if not given:
            whole, variants = _judged(table, options, whole, columns, sites)
        if (
            thorough
            and columns.label is not None
            and not table.read([columns.label], [])[0][0].unique
        ):
            whole, variants = replace(whole, support=Support.IMPOSSIBLE), []
        if has_labels is not None:
            question = f"{table.title(table.used[0])} could hold ids or distances"
            support = Support.PLAUSIBLE if whole.support > Support.IMPOSSIBLE else whole.support
            selects: dict[str, str | float] = {"format": "wide", "row_labels": has_labels}
            objections = [question, *whole.objections]
            whole = replace(whole, options=selects, support=support, objections=objections)
            variants = []
        proposals.append(whole)
    return proposals + variants


def _judged(
    table: Table, options: Options, whole: Proposal, found: WideColumns, sites: list[int]
) -> tuple[Proposal, list[Proposal]]:
    tested = sites[:_MOST_SITES_TESTED]
    if fault := _fault(table, options, found.label, tested):
        return replace(whole, support=Support.IMPOSSIBLE, objections=[fault]), []
    evidence = ["the columns are named as sites"] if are_named_as_sites(table, tested) else []
    # Without row labels, A and B may as well be the ends of edges; x1 and x2 are often axes.
    is_any_series = found.label is None or all(_AXIS.fullmatch(table.names[at]) for at in tested)
    are_named = bool(evidence) and not (is_any_series and _are_few_and_bare(table, tested))
    objections = list(_objections(table, options, tested, are_named))
    weight = 0 if evidence else sum(objection.weight for objection in objections)
    whole = replace(
        whole,
        support=Support.NONE if weight > 1 else Support.PLAUSIBLE,
        evidence=evidence,
        objections=[objection.reason for objection in objections],
    )
    odd = sorted({at for objection in objections for at in objection.columns})
    rest = [at for at in tested if at not in odd]
    names = [table.names[at] for at in odd]
    if not odd or len(rest) < 2 or len(odd) > len(rest) or "," in "".join(names):
        return whole, []
    if any(_objections(table, options, rest, are_named_as_sites(table, rest))):
        return whole, []
    exclude = ",".join(filter(None, [options.peek("exclude"), *names]))
    title = f"a wide table without {table.titles(*odd)}"
    variant = Proposal("wide", title, {"exclude": exclude}, whole.read, Support.WEAK, (), (), odd)
    # An odd column among sound ones leaves the table plausible.
    is_sound = len(rest) > 2 * len(odd)
    return replace(whole, support=Support.PLAUSIBLE) if is_sound else whole, [variant]


def are_named_as_sites(table: Table, columns: list[int]) -> bool:
    """Whether names form a series, such as S1 and S2, or most have a word such as Clinic."""
    names = [table.names[at] for at in columns]
    if not table.has_header or not names:
        return False
    shapes = set(map(dialect.shape_of, names))
    if len(names) > 1 and len(shapes) == 1:
        return True
    sites = sum(any(map(vocabulary.is_site, vocabulary.words_of(name))) for name in names)
    return 2 * sites > len(names)


def _are_few_and_bare(table: Table, columns: list[int]) -> bool:
    """Whether there are two or three columns, and no name has a word for a site."""
    words = [word for at in columns for word in vocabulary.words_of(table.names[at])]
    return len(columns) in (2, 3) and not any(w == "s" or vocabulary.is_site(w) for w in words)


def _fault(table: Table, options: Options, label: int | None, sites: list[int]) -> str | None:
    """Why the reader would refuse the table, whatever the options."""
    if not any(not table.is_text[at] for at in sites):
        return "there are no columns of distances"
    if label is not None and table.profile(label).distinct < len(table.cells(label)):
        return f"the ids in {table.title(label)} repeat"
    for at in sites:
        if table.profile(at).is_signed:
            return f"{table.title(at)} has negative numbers"
        if table.forms[at] in (Form.ANGLE, Form.PAIR):
            return f"{table.title(at)} holds positions"
    return None


def _objections(
    table: Table, options: Options, sites: list[int], are_named: bool
) -> Iterator[_Objection]:
    sites = [at for at in sites if not table.is_text[at]]
    if table.has_header:
        yield from _of_names(table, sites)
    rows = min((len(table.cells(at)) for at in sites), default=0)
    if rows < 3:
        return
    cells = np.column_stack([table.profile(at).values[:rows] for at in sites])
    marker = routes.suspected_marker(np.nan_to_num(cells))
    for value in (options.peek("unreachable"), marker and float(marker[0])):
        cells[cells == value] = np.nan
    cells[cells < 0] = np.nan
    if scales := _of_scales(table, sites, cells):
        yield scales
    if rows < _FEWEST_ROWS:
        return
    if counters := [at for at in sites if table.profile(at).counts_rows]:
        if not are_named and not _is_line(cells):
            yield _Objection(f"{table.title(counters[0])} counts the rows", counters)
    elif precisions := _of_precisions(table, sites, cells):
        yield precisions
    elif not scales and not are_named and (few := _of_few_sites(table, sites, cells)):
        yield _Objection(few, [])


def _is_line(cells: Floats) -> bool:
    """Whether every column moves in steps of one, as distances between places in a row do."""
    return cells.shape[1] > 2 and bool((np.abs(np.diff(cells, axis=0)) == 1).all())


def _of_names(table: Table, sites: list[int]) -> Iterator[_Objection]:
    measures = {at: vocabulary.measure_of(table.names[at]) for at in sites}
    times, lengths = ([at for at in sites if measures[at] == kind] for kind in ("time", "length"))
    if times and lengths and 2 * (len(times) + len(lengths)) > len(sites):
        reason = f"{table.titles(times[0], lengths[0])} are named as a time and a length"
        yield _Objection(reason, lengths, 2)
    elif found := [at for at in sites if vocabulary.is_attribute(table.names[at])]:
        yield _Objection(f"no site is likely to be named like {table.titles(*found)}", found)


def _of_precisions(table: Table, sites: list[int], cells: Floats) -> _Objection | None:
    """One program writes all of a table's distances, and rounds them alike."""
    whole, fine = [], []
    for at, column in zip(sites, cells.T, strict=True):
        values = column[column > 0]
        if len(values) >= _FEWEST_ROWS and np.ptp(values) and table.forms[at] is Form.NUMBER:
            if table.profile(at).is_whole:
                whole.append(at)
            elif np.mean(2 * values % 1 != 0) > 0.4:
                fine.append(at)
    if not whole or not fine:
        return None
    reason = f"{table.title(whole[0])} has whole numbers but {table.title(fine[0])} decimals"
    return _Objection(reason, min(whole, fine, key=len))


def _of_scales(table: Table, sites: list[int], cells: Floats) -> _Objection | None:
    columns = {at: column[column > 0] for at, column in zip(sites, cells.T, strict=True)}
    medians = {at: float(np.median(values)) for at, values in columns.items() if len(values) > 2}
    if len(medians) < 2:
        return None
    order = sorted(medians, key=medians.__getitem__)
    for small, large in ((small, large) for small in order[:2] for large in order[:-4:-1]):
        low, high, ratio = columns[small], columns[large], medians[large] / medians[small]
        if ratio < 2:
            continue
        is_apart = low.max() < high.min()
        # Mann and Whitney's statistic, against a bar that rises with the choice of columns.
        above = float((high[:, None] > low).mean())
        error = np.sqrt((len(low) + len(high) + 1) / (12 * len(low) * len(high)))
        differs = (is_apart and ratio > _FAR) or (above - 0.5) / error > 3 + np.log10(len(order))
        pair = cells[:, sites.index(large)], cells[:, sites.index(small)]
        if (is_apart and ratio > _WILD) or (differs and _share_impossible(*pair) > 0.15):
            middle = float(np.median(list(medians.values())))
            odd = large if medians[large] / middle > middle / medians[small] else small
            return _Objection(
                f"{table.title(small)} runs from {low.min():g} to {low.max():g} but "
                f"{table.title(large)} from {high.min():g} to {high.max():g}",
                [odd],
            )
    return None


def _share_impossible(one: Floats, other: Floats) -> float:
    """The share of the pairs of rows that no places could give.

    Two clients are no farther apart than the sum of their distances to one site, so their
    distances to another differ by no more than that.
    """
    known = ~np.isnan(one + other)
    one, other = one[known], other[known]
    broken = np.abs(one[:, None] - one) > _DETOUR * (other[:, None] + other)
    return float(broken.sum() / max(1, len(one) * (len(one) - 1)))


def _of_few_sites(table: Table, sites: list[int], cells: Floats) -> str | None:
    """Up to three columns are as likely to be coordinates, or ids and a length."""
    if len(sites) == 1:
        return f"{table.title(sites[0])} would be the only site"
    if len(sites) > 3 or np.isnan(cells).any():
        return None
    pairs = [(a, b) for a in range(len(sites)) for b in range(len(sites)) if a != b]
    # Likewise, two sites are no farther apart than the sum of any client's distances to them.
    are_apart = len(sites) == 2 and np.abs(np.diff(cells)).max() > _DETOUR * cells.sum(axis=1).min()
    if (
        are_apart
        or np.mean([_share_impossible(cells[:, a], cells[:, b]) for a, b in pairs]) > 0.005
    ):
        return f"no places could have the distances in {table.titles(*sites)}"
    if len(sites) == 2 and (cells.min(axis=0) > 0.75 * np.ptp(cells, axis=0)).all():
        return f"no client would be near either of {table.titles(*sites)}"
    if len(sites) == 2 and len(cells) < ROWS_TO_TELL_TWO_SITES:
        return f"nothing shows that {table.titles(*sites)} are distances"
    return None
