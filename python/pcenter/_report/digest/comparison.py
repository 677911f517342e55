"""A plan against today's sites: what opens and closes, and who gains and loses."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats
from ..._result import to_json
from .. import text
from .plan import Plan, Today

_MOST_LEVELS = 6
_CURVE_POINTS = 400


class Comparison:
    """A client is better off if the trip to the center that serves it gets shorter."""

    def __init__(self, plan: Plan, today: Today) -> None:
        self.plan, self.today, self.caveat = plan, today.plan, today.caveat
        self.opened = np.setdiff1d(plan.sites, self.today.sites)
        self.closed = np.setdiff1d(self.today.sites, plan.sites)
        self.kept = np.intersect1d(plan.sites, self.today.sites)
        self.is_new = np.isin(plan.sites, self.opened)
        self.better = plan.distances < self.today.distances
        self.worse = plan.distances > self.today.distances
        with np.errstate(invalid="ignore"):
            self.change: Floats = plan.distances - self.today.distances

    @classmethod
    def of(cls, plan: Plan) -> Comparison | None:
        return None if plan.today is None else cls(plan, plan.today)

    @cached_property
    def longest(self) -> float:
        trips = np.append(self.today.last.distances, self.plan.last.distances)
        return float(trips[np.isfinite(trips)].max(initial=0))

    def levels(self) -> Floats:
        """A few round distances, up to the first that holds every trip."""
        step = text.round_step(self.longest, _MOST_LEVELS)
        count = max(1, math.ceil(self.longest / step - 1e-9))
        return np.array([float(f"{step * n:.12g}") for n in range(1, count + 1)])

    def curve(self, plan: Plan) -> tuple[Floats, Floats]:
        """The steps of today's or the plan's coverage curve: all of them, unless they are many."""
        trips = plan.last.distances
        distances = np.unique(np.append(trips[np.isfinite(trips)], [0, self.longest]))
        if len(distances) > _CURVE_POINTS:
            distances = np.union1d(np.linspace(0, self.longest, _CURVE_POINTS), distances[-2:])
        return distances, plan.coverage(distances)

    @property
    def coverage_title(self) -> str:
        return "Share of the clients" if self.plan.scene.demand is None else "Share of the demand"

    def sentence(self) -> str:
        today = self.today
        start = f"Today, with {text.counted(len(today.centers), 'center')},"
        if today.radius < math.inf:
            radius = text.number(today.radius, today.radius_unit)
            outliers = len(today.result.outliers)
            apart = f", apart from {text.counted(outliers, 'outlier')}" * bool(outliers)
            return f"{start} the {today.radius_name} is {radius}{apart}."
        if stranded := int((today.slots < 0).sum()):
            return f"{start} there is no route for {text.counted(stranded, 'client')}."
        return f"{start} backup is lacking for {text.counted(today.lacks_backup.sum(), 'client')}."

    def brief(self) -> str:
        """Today, to go below a table of several plans."""
        today = self.today
        parts = [text.counted(len(today.centers), "center")]
        if today.radius < math.inf:
            parts.append(f"radius {text.number(today.radius, today.radius_unit)}")
            parts.append(f"mean {text.number(today.result.mean_distance, today.unit)}")
        else:
            short = int(((today.slots < 0) | today.lacks_backup).sum())
            parts.append(f"too few within reach of {text.counted(short, 'client')}")
        return ", ".join(parts) + f"; {self.caveat}" * bool(self.caveat)

    def table(self) -> text.Table:
        plans, plan = (self.today, self.plan), self.plan
        rows = [_row("Centers", (len(one.centers) for one in plans))]
        name = plan.radius_name.capitalize()
        rows.append(_row(name, (one.radius for one in plans), plan.radius_unit))
        # Averages over different clients have no meaningful difference.
        alike = all((one.served | one.outlier).all() for one in plans)
        for name, values in (
            ("Mean to nearest" if plan.has_backup else "Mean distance", map(_mean, plans)),
            ("90th percentile", (one.percentile(0.9) for one in plans)),
        ):
            row = _row(name, values, plan.unit)
            rows.append(row if alike else [*row[:3], "-"])
        for name, counts in (
            ("Clients without a center", [int((one.slots < 0).sum()) for one in plans]),
            ("Clients lacking backup", [int(one.lacks_backup.sum()) for one in plans]),
            ("Outliers", [int(one.outlier.sum()) for one in plans]),
        ):
            if any(counts):
                rows.append(_row(name, counts))
        who = "Clients" if plan.scene.demand is None else "Demand"
        who += " with backup" * plan.has_backup
        levels = self.levels()
        for level, before, after in zip(levels, *(p.coverage(levels) for p in plans), strict=True):
            tenths = _tenths(after) - _tenths(before)
            rows.append(
                [
                    f"{who} within {text.number(level, plan.unit)}",
                    *(f"{_tenths(share) / 10:.1f}%" for share in (before, after)),
                    f"{tenths / 10:+.1f} points" if tenths else "0",
                ]
            )
        return text.Table(["Against today", "Today", "Plan", "Change"], rows, (0,))

    def remarks(self, most: int) -> list[tuple[str, str]]:
        plan = self.plan
        shown = [
            (name, plan.list_sites(sites, max(most, 12)) or "none")
            for name, sites in (
                ("Opens", self.opened),
                ("Closes", self.closed),
                ("Stays open", self.kept),
            )
        ]
        shown += [("Better off", self._group(self.better)), ("Worse off", self._group(self.worse))]
        shown.append(("No change", self._size(~self.better & ~self.worse)))
        caveats = [self.caveat] * bool(self.caveat)
        if not (self.today.served | self.today.outlier).all():
            caveats.append("its mean and percentile are of the clients that it reaches")
        return shown + [("Today", "; ".join(caveats))] * bool(caveats)

    def _size(self, group: NDArray[np.bool_]) -> str:
        if not group.any():
            return "nobody"
        size = text.counted(int(group.sum()), "client")
        if self.plan.scene.demand is None:
            return size
        return f"{size} (demand {text.amount(float(self.plan.demand[group].sum()))})"

    def _group(self, group: NDArray[np.bool_]) -> str:
        if not group.any():
            return "nobody"
        plan, words = self.plan, self._size(group)
        measured = group & np.isfinite(self.change)
        demand = plan.demand[measured]
        if group.sum() > 1 and (measured == group).all() and demand.sum() > 0:
            mean = float(demand / demand.sum() @ np.abs(self.change[measured]))
            words += f", by {text.number(mean, plan.unit)} on average"
        client = self.most_changed(group, 1)
        before, after = (
            text.number(one.distances[client[0]], plan.unit) for one in (self.today, plan)
        )
        lead = "; most of all" if group.sum() > 1 else ":"
        return f"{words}{lead} {plan.list_clients(client)}, from {before} to {after}"

    def most_changed(self, group: NDArray[np.bool_], most: int) -> Any:
        clients = np.flatnonzero(group)
        return clients[np.argsort(-np.abs(self.change[clients]), kind="stable")[:most]]

    def client_table(self, group: NDArray[np.bool_], most: int) -> text.Table:
        plan, clients = self.plan, self.most_changed(group, most)
        columns = {"Client": plan.client_titles(clients)}
        trips = text.column([*self.today.distances[clients], *plan.distances[clients]])
        columns[plan.with_unit("Today")] = trips[: len(clients)]
        columns[plan.with_unit("Plan")] = trips[len(clients) :]
        if plan.scene.demand is not None:
            columns["Demand"] = [text.amount(value) for value in plan.demand[clients].tolist()]
        for title, one in (("Center today", self.today), ("Center in the plan", plan)):
            columns[title] = ["" if n < 0 else one.titles[n] for n in one.slots[clients]]
        return text.Table.of(columns, (0, len(columns) - 2, len(columns) - 1))

    def client_columns(self) -> dict[str, Any]:
        return {
            "today_center": self.today.result.assignment,
            "today_distance": self.today.distances,
            "change": self.change,
            "effect": np.select([self.better, self.worse], ["better", "worse"], "same"),
        }

    def to_dict(self) -> dict[str, Any]:
        today, sites, levels = self.today, self.plan.scene.sites, self.levels()
        groups = {"better_off": self.better, "worse_off": self.worse}
        fields: dict[str, Any] = to_json(
            {
                "centers": today.centers,
                "radius": today.radius,
                "mean_distance": today.result.mean_distance,
                "unreached": int((today.slots < 0).sum()),
                "caveat": self.caveat or None,
                **{name: sites.at(getattr(self, name)) for name in ("opened", "closed", "kept")},
                **{
                    name: {"clients": group.sum(), "demand": self.plan.demand[group].sum()}
                    for name, group in groups.items()
                },
                "coverage": {
                    "within": levels,
                    "today": today.coverage(levels),
                    "plan": self.plan.coverage(levels),
                },
                "assignment": today.result.assignment,
                "distances": today.distances,
            }
        )
        return fields


def _mean(plan: Plan) -> float:
    """Of the clients that have a center."""
    demand = plan.demand[plan.served]
    if (plan.served | plan.outlier).all():
        return plan.result.mean_distance
    return float(demand / demand.sum() @ plan.distances[plan.served]) if demand.any() else math.nan


def _tenths(share: float) -> int:
    """Of a percent, rounded down, so that 100% means everyone."""
    return 1000 if share == 1 else min(999, math.floor(1000 * share + 1e-9))


def _row(name: str, values: Iterable[float], unit: str = "") -> list[str]:
    before, after = values
    change = after - before if math.isfinite(after - before) else math.nan
    numbers = [before, after, abs(change)]
    cells = [
        "not met" if value == math.inf else cell if math.isnan(value) else f"{cell} {unit}".rstrip()
        for value, cell in zip(numbers, text.column(numbers), strict=True)
    ]
    sign = "+" if change > 0 else "-" if change < 0 else ""
    return [name, *cells[:2], sign + cells[2] if change else "0"]
