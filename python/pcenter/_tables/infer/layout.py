"""The choice among the readings of a table that the four layouts propose."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from ..._base.errors import InputError
from ..layouts.coordinates import AXES
from ..layouts.join import MainOptions
from ..layouts.points import read_points
from ..options import Options, settings
from ..reading import Reading
from ..table import RepeatedId, Table
from . import pair_columns, pair_evidence, point_evidence, wide_evidence
from .proposal import Proposal, Support

_MOST_CANDIDATES = 7
# The layouts that take an option, where not all do.
_TAKEN_BY = {
    **dict.fromkeys(("directed", "travel"), ("edges",)),
    **dict.fromkeys(("metric", "skip_missing"), ("points",)),
    **dict.fromkeys(("row_labels", "transpose"), ("wide",)),
    **dict.fromkeys(("unreachable", "clients"), ("wide", "long", "edges")),
    "diagonal": ("wide", "long"),
    "exclude": ("wide", "points"),
    "id": ("wide", "points"),
}


def read_table(table: Table, options: MainOptions, layout: str | None) -> Reading:
    reading = _read(table, options, layout)
    return replace(reading, notes=(*reading.notes, *table.notes))


def _read(table: Table, options: MainOptions, layout: str | None) -> Reading:
    # Beside a file of clients, the columns of coordinates are that file's.
    has_axes = "clients" not in options and any(name in options for name in (*AXES, "columns"))
    if layout == "points" or (not layout and has_axes):
        return read_points(table, options)
    if layout == "wide":
        return _choose(table, options, wide_evidence.propose(table, options, given=True)).read()
    if layout or "site" in options or "distance" in options:
        return _choose(table, options, pair_evidence.by_names(table, options, layout)).read()
    chosen = _choose(table, options, _proposals(table, options))
    try:
        return chosen.read()
    except RepeatedId as error:
        # The first rows of a long table may show each client only once.
        pairs = pair_evidence.by_values(table, options, True) if chosen.layout == "wide" else []
        if pairs := [one for one in pairs if one.support > Support.NONE]:
            raise InputError(f"{error}; this could be {_advice(options, pairs)}") from None
        raise


def _proposals(table: Table, options: MainOptions) -> list[Proposal]:
    """Names are heard before values, and what they settle costs no further look at the table."""
    if wide_evidence.is_square(table):
        return wide_evidence.propose(table, options, given=True)
    named = []
    is_wide = any(name in options for name in ("row_labels", "transpose", "exclude"))
    if pair_columns.is_named(table) or (not is_wide and pair_columns.has_text_ids(table)):
        named = pair_evidence.by_names(table, options, None)
        if named[0].support is Support.CLEAR:
            return named
    wide = wide_evidence.propose(table, options)
    if is_wide and not named:
        # These options fit no other layout, but do not settle a doubt about this one.
        if wide[0].support is Support.NONE:
            wide[0] = replace(wide[0], support=Support.PLAUSIBLE)
        return wide
    points = point_evidence.propose(table, options, wide[0])
    is_doubtful = wide[0].support < Support.PLAUSIBLE or bool(wide[0].objections) or len(wide) > 1
    pairs = named or pair_evidence.by_values(table, options, is_doubtful)
    if table.is_sampled and any(one.support > Support.NONE for one in pairs):
        wide = wide_evidence.propose(table, options, thorough=True)
    is_refuted = any(
        one.support >= Support.STRONG and one.rests_on_values for one in pairs + points
    )
    if is_refuted and all(one.objections for one in wide if "exclude" not in one.options):
        # To offer it would only trade a refusal for a wrong answer.
        wide = [one for one in wide if one.evidence]
    if any(one.support > Support.NONE for one in pairs + points):
        # Leaving a column out would end the doubt without answering it.
        wide = [one for one in wide if "exclude" not in one.options]
    return [*pairs, *points, *wide]


def _choose(table: Table, options: Options, proposals: list[Proposal]) -> Proposal:
    """The one to read, with a warning if it is in doubt; or an error that names the candidates."""
    proposals = sorted(proposals, key=lambda one: (-one.support, len(one.unexplained)))
    best, *others = proposals
    if best.support <= Support.NONE:
        # A reader names a faulty cell better than a list of other layouts would.
        for faulty in proposals:
            if faulty.support is Support.IMPOSSIBLE:
                return faulty
    others = [one for one in others if one.support > Support.IMPOSSIBLE]
    rivals = [one for one in others if one.support > Support.NONE]
    if best.support is Support.CLEAR and not any(one.support >= Support.STRONG for one in rivals):
        if not best.objections:
            rivals = [one for one in rivals if one.support is Support.WEAK and one.layout != "wide"]
    elif best.support is not Support.PLAUSIBLE or any(
        one.support is Support.PLAUSIBLE for one in rivals
    ):
        is_sound = best.support >= Support.STRONG or (rivals and not best.objections)
        candidates = [best, *(rivals if is_sound else others)]
        reasons = [reason for one in candidates if one.layout != "wide" for reason in one.evidence]
        reasons = reasons or [reason for one in proposals for reason in one.objections]
        raise table.content.error(
            f"{_joined(reasons)}; this could be {_advice(options, candidates)}"
        )
    if best.objections or rivals:
        reasons = [*(reason for one in rivals for reason in one.evidence), *best.objections]
        rivals = others if best.layout == "wide" and best.objections else rivals
        instead = f"it could be {_advice(options, rivals)}; " if rivals else ""
        table.content.warn(
            f"this is read as {best.title}, though {_joined(reasons)}; {instead}"
            f"if it is read rightly, set {settings(best.options)}"
        )
    return best


def _joined(reasons: Iterable[str]) -> str:
    distinct = [reason for reason in dict.fromkeys(reasons) if reason]
    return ", and ".join(distinct[:3]) or "the header does not say which column holds what"


def _advice(options: Options, candidates: list[Proposal]) -> str:
    given = [layouts for name, layouts in _TAKEN_BY.items() if name in options]
    usable = [one for one in candidates if all(one.layout in layouts for layouts in given)]
    usable = usable or candidates
    # Each kind of reading keeps its best candidate, however many the others have.
    titles = [one.title for one in usable]
    kept = {titles.index(title) for title in titles}
    rest = [at for at in range(len(usable)) if at not in kept]
    kept.update(rest[: max(0, _MOST_CANDIDATES - len(kept))])
    shown = [usable[at] for at in sorted(kept)]
    return "; or ".join(
        f"{title}: set {' or '.join(dict.fromkeys(settings(one.options) for one in group))}"
        for title, group in groupby(shown, lambda one: one.title)
    )
