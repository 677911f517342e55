"""What shows that a table lists points, and which columns are their coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..._instance import vocabulary
from ..cells.profile import Form
from ..layouts import coordinates
from ..layouts.coordinates import degree_options, sampled_coordinates
from ..layouts.join import MainOptions
from ..layouts.points import feature_columns, read_points
from ..layouts.wide import wide_columns
from ..table import Table
from .proposal import Proposal, Support
from .wide_evidence import ROWS_TO_TELL_TWO_SITES

_MOST_COLUMNS = 40
# A list of points of more rows is as likely as a matrix of two or three sites.
_MOST_ROWS_OF_A_TOY = 10
# National grids count metres from an origin far outside the area.
_LEAST_GRID_METRES = 10_000


def propose(table: Table, options: MainOptions, wide: Proposal) -> list[Proposal]:
    """The readings as points. What they are worth depends on how sound the `wide` one is."""
    numbers = [
        at for at in table.used[:_MOST_COLUMNS] if table.forms[at] in (Form.NUMBER, Form.ANGLE)
    ]
    numbers = [
        at for at in numbers if table.names[at] and not vocabulary.is_demand(table.names[at])
    ]
    proposer = _Proposer(table, options, wide, numbers)
    return (
        proposer.by_names()
        or proposer.by_form()
        or proposer.by_one_name()
        or proposer.by_like_names()
        or proposer.by_values()
    )


class _Proposer:
    def __init__(
        self, table: Table, options: MainOptions, wide: Proposal, numbers: list[int]
    ) -> None:
        self.table, self.options, self.wide, self.numbers = table, options, wide, numbers
        self._is_wide_sound = wide.support is Support.PLAUSIBLE and not wide.objections

    def _proposal(
        self, title: str, selects: Mapping[str, str | float], support: Support, evidence: str
    ) -> Proposal:
        table = self.table
        given = {axis: str(selects[axis]) for axis in coordinates.AXES if axis in selects}
        axes = {axis: table.names.index(name) for axis, name in given.items()} or None
        read = partial(read_points, table, self.options, axes)
        unexplained = [at for at in self.numbers if axes and at not in axes.values()]
        return Proposal(
            "points", title, selects, read, support, [evidence] * bool(evidence), (), unexplained
        )

    def _as_they_are(self, support: Support, evidence: str) -> Proposal:
        return self._proposal("points", {"format": "points"}, support, evidence)

    def _pair(self, one: int, other: int, support: Support, evidence: str) -> list[Proposal]:
        """Two columns as degrees, in each order that fits, and as a plane."""
        table = self.table
        is_whole = all(table.profile(at).is_whole for at in (one, other))
        found = [
            self._proposal("points in degrees", selects, support, evidence)
            for selects in ([] if is_whole else degree_options(table, one, other))
        ]
        if Form.ANGLE in (table.forms[one], table.forms[other]):
            return found
        planar = {"x": table.names[one], "y": table.names[other]}
        return [*found, self._proposal("points on a plane", planar, support, evidence)]

    def by_names(self) -> list[Proposal]:
        if not coordinates.has_coordinates(self.table):
            return []
        names = [self.table.names[at] for at in self.numbers]
        names = [name for name in names if not vocabulary.axis_of(name)]
        series = sum(
            len(words) == 2
            and vocabulary.is_site(words[0])
            and (words[1].isdigit() or len(words[1]) == 1)
            for words in map(vocabulary.words_of, names)
        )
        if series > 1 or sum(len(name) == 1 for name in names) > 2:
            return [self._as_they_are(Support.STRONG, "there are both coordinates and sites")]
        return [self._as_they_are(Support.CLEAR, "there are coordinates")]

    def by_form(self) -> list[Proposal]:
        """Geometry, two coordinates in a cell, and angles."""
        table, wide = self.table, self.wide
        found = coordinates.written_axes(table)
        if not found:
            angles = [at for at in self.numbers if table.forms[at] is Form.ANGLE]
            evidence = f"{table.titles(*angles)} hold angles" if len(angles) == 2 else ""
            return self._pair(angles[0], angles[1], Support.STRONG, evidence) if evidence else []
        if len(found) > 1 and len(found[0]) == 1:
            columns = [axes["cell"] for axes in found]
            evidence = f"{table.titles(*columns)} hold positions"
            support = Support.STRONG
            return [
                self._proposal(
                    "points", dict.fromkeys(("lat", "lon"), table.names[at]), support, evidence
                )
                for at in columns
            ]
        columns = list(found[0].values())
        points = self._as_they_are(
            Support.CLEAR, f"there are positions in {table.titles(*columns)}"
        )
        others = [
            at
            for at in self.numbers
            if at not in columns and not vocabulary.is_id_name(table.names[at])
        ]
        if not self._is_wide_sound or len(others) < 2:
            return [points]
        if columns[0] == table.used[0] and table.forms[columns[0]] is Form.PAIR:
            # Origins and grid cells are often labelled by their coordinates.
            return [replace(points, support=Support.NONE if wide.evidence else Support.WEAK)]
        if wide.evidence or (len(others) > 3 and len(table.cells(columns[0])) > 7):
            return [replace(points, support=Support.WEAK)]
        return [replace(points, objections=[f"{table.titles(*others)} could hold distances"])]

    def by_one_name(self) -> list[Proposal]:
        """A latitude beside a longitude under a name that is not known, or the reverse."""
        table = self.table
        named = {at: vocabulary.axis_of(table.names[at]) for at in self.numbers}
        named = {at: axis for at, axis in named.items() if axis in ("lat", "lon")}
        if len(named) != 1:
            return []
        ((known, axis),) = named.items()
        found = []
        for pair in pairwise(self.numbers):
            if known in pair and all(self._is_fine(at) or self._is_patch(at) for at in pair):
                found += [
                    selects
                    for selects in degree_options(table, *pair)
                    if selects[str(axis)] == table.names[known]
                    and not any(table.profile(at).is_whole for at in pair)
                ]
        evidence = f"only {table.title(known)} is named as a coordinate"
        support = Support.CLEAR if len(found) == 1 else Support.STRONG
        if self.wide.evidence or table.names[known].endswith((" Lat", " Long")):
            support = Support.WEAK
        return [
            replace(
                self._proposal(_title(selects), selects, support, evidence),
                objections=[evidence],
                rests_on_values=True,
            )
            for selects in found
        ]

    def by_like_names(self) -> list[Proposal]:
        """Two columns whose names differ as those of axes do, such as loc_x and loc_y."""
        table = self.table
        words = {
            at: vocabulary.words_of(table.names[at]) for at in self.numbers if table.has_header
        }
        families: defaultdict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
        for at, name in words.items():
            if not vocabulary.is_id_name(table.names[at]):
                for place, word in enumerate(name):
                    families[(*name[:place], "", *name[place + 1 :])][word] = at
        # Long Beach is a site, but hardly so beside a name with "lat" in it.
        lon, lat = (
            [at for at, name in words.items() if axis in map(vocabulary.axis_of, name)]
            for axis in ("lon", "lat")
        )
        pairs = [(lon[0], lat[0])] if lon and lat and lon[0] != lat[0] else []
        pairs += [
            (family[east], family[north])
            for family in families.values()
            for east, north in vocabulary.AXIS_PAIRS
            if {east, north} == family.keys() - {"z"}
        ]
        for east, north in pairs[:1]:
            evidence = f"{table.titles(east, north)} are named like coordinates"
            degrees = {"lat": table.names[north], "lon": table.names[east]}
            found = self._pair(north, east, Support.STRONG, evidence)[:-1]
            found = [one for one in found if one.options == degrees] or found
            if lon and lat:
                if found or degrees in degree_options(table, north, east):
                    as_named = self._proposal(
                        "points in degrees", degrees, Support.STRONG, evidence
                    )
                    return found or [as_named]
                return self._pair(east, north, Support.STRONG, evidence)[-1:]
            found += self._pair(east, north, Support.STRONG, evidence)[-1:]
            is_patch = self._is_patch(east) and self._is_patch(north)
            return [replace(one, rests_on_values=is_patch) for one in found]
        return []

    def _is_fine(self, column: int) -> bool:
        """Degrees need four decimals to place a house, which is more than distances usually get."""
        return self.table.profile(column).share_finer_than(3) > 0.5

    def _is_patch(self, column: int, share: float = 0.5) -> bool:
        """Whether values lie close together and far from 0, as no site's distances would."""
        values = sampled_coordinates(self.table, column)
        if len(values) < 3:
            return False
        return self.table.profile(column).is_signed or bool(
            0 < np.ptp(values) < share * values.min()
        )

    def by_values(self) -> list[Proposal]:
        table, wide = self.table, self.wide
        if "unreachable" in self.options or "diagonal" in self.options:
            return []
        if len(table.used) > _MOST_COLUMNS and self._is_wide_sound:
            return []
        columns = feature_columns(table, self.options)
        floor, reason = self._without_evidence(columns)
        numbers = [at for at in self.numbers if at in columns]
        pairs = [(self._support(pair, numbers), pair) for pair in pairwise(numbers)]
        found = []
        if pairs:
            (support, evidence), pair = max(
                pairs, key=lambda one: (one[0][0], self._likeness(one[1]))
            )
            if wide.evidence or self._could_be_far_sites(pair):
                support = min(support, Support.WEAK)
            found = self._pair(*pair, min(max(support, floor), Support.STRONG), evidence or reason)
            found = [replace(one, rests_on_values=support >= Support.STRONG) for one in found]
            if support is Support.CLEAR and len(found) == 2:
                # Only one of the two can be the latitude.
                doubt = f"{table.titles(*pair)} are not named as coordinates"
                title = _title(found[0].options)
                return [replace(found[0], title=title, support=support, objections=[doubt])]
            if support >= Support.STRONG:
                return found
        if len(columns) > 2:
            title = f"points in {len(columns)} dimensions"
            found.insert(0, self._proposal(title, {"format": "points"}, floor, reason))
        return found

    def _could_be_far_sites(self, pair: tuple[int, int]) -> bool:
        """Unrounded distances to two far sites look just as a patch of coordinates does."""
        if self.wide.support is not Support.PLAUSIBLE or not all(map(self._is_fine, pair)):
            return False
        found = wide_columns(self.table, self.options)
        sites = [at for at in found.sites if at in self.table.used]
        return [*pair] == sites or (not found.is_sure and [*pair] == sites[1:])

    def _likeness(self, pair: tuple[int, int]) -> tuple[bool, ...]:
        """Two coordinates are written alike, spread alike, and seldom repeat."""
        one, other = map(self.table.profile, pair)
        spreads = sorted(float(np.ptp(p.numbers)) if len(p.numbers) else 0 for p in (one, other))
        is_sorted = one.is_whole and bool((np.diff(one.numbers) > 0).all())
        return (
            10 * min(one.distinct, other.distinct) > len(one.cells),
            not is_sorted,
            all(
                (one.share_finer_than(n) > 0.5) == (other.share_finer_than(n) > 0.5)
                for n in range(4)
            ),
            spreads[1] < 4 * spreads[0],
        )

    def _without_evidence(self, columns: Sequence[int]) -> tuple[Support, str]:
        """What points are worth for the table's shape alone."""
        table = self.table
        rows = len(table.cells(table.used[0]))
        if not table.has_header and 2 <= len(table.used) <= 3 and rows > len(table.used):
            is_toy = rows <= _MOST_ROWS_OF_A_TOY
            return Support.WEAK if is_toy else Support.STRONG, "there is no header"
        for at in columns[:_MOST_COLUMNS]:
            if table.profile(at).is_signed:
                return Support.STRONG, f"{table.title(at)} has negative numbers"
        return Support.NONE, ""

    def _support(self, pair: tuple[int, int], numbers: list[int]) -> tuple[Support, str]:
        """Two neighbouring columns show as coordinates only if the others are unlike them."""
        table = self.table
        others = [at for at in numbers if at not in pair]
        if min(len(sampled_coordinates(table, at)) for at in pair) < 3:
            return Support.NONE, ""
        is_patch, both = all(map(self._is_patch, pair)), table.titles(*pair)
        is_whole = any(table.profile(at).is_whole for at in pair)
        in_degrees = not is_whole and bool(degree_options(table, *pair))
        is_sound = self._is_wide_sound
        if in_degrees and all(map(self._is_fine, pair)):
            evidence = f"{both} hold fine decimals in the range of degrees"
            if is_patch and not (is_sound and any(map(self._is_fine, others))):
                return Support.CLEAR, evidence
            is_borne_out = is_sound and len(table.cells(pair[0])) >= ROWS_TO_TELL_TWO_SITES
            # Among so many clients, some would be near a site.
            is_borne_out = is_borne_out and not any(self._is_patch(at, 4) for at in pair)
            if not (any(map(self._is_fine, others)) or self.wide.evidence or is_borne_out):
                return Support.WEAK, evidence
        if not all(self._is_patch(at, 0.15) for at in pair):
            return Support.NONE, ""
        evidence = f"the values in {both} lie close together, as coordinates do"
        is_grid = all(sampled_coordinates(table, at).min() > _LEAST_GRID_METRES for at in pair)
        if not (is_grid or in_degrees) or (is_sound and len(others) > 2):
            return Support.NONE, ""
        if is_sound and any(self._is_patch(at, 0.15) for at in others):
            return Support.NONE, ""
        is_sure = is_grid and not is_sound and len(table.cells(pair[0])) > 5
        return Support.STRONG if is_sure else Support.WEAK, evidence


def _title(selects: Mapping[str, str | float]) -> str:
    return f"points with the latitude in {selects['lat']!r} and the longitude in {selects['lon']!r}"
