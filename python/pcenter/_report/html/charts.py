"""The report's charts, as SVG. They need no library and no script."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence
from html import escape
from typing import Any

import numpy as np

from ..._result import Result
from .. import text
from ..digest.comparison import Comparison
from ..digest.plan import Plan, Trips

_WIDE, _NARROW, _HEIGHT = 920, 420, 330
_LEFT, _TOP, _BOTTOM = 84, 52, 280


def fitted(chart: Callable[..., str], *arguments: Any) -> str:
    """A chart for wide screens and one for phones, on which the first would be too small."""
    return chart(*arguments, width=_WIDE) + chart(*arguments, width=_NARROW)


class _Chart:
    """Axes from `left` to `right`, and from 0 to a round number at or above `top`."""

    def __init__(self, left: float, right: float, top: float, whole: bool, width: int) -> None:
        self._width, self.end = width, width - 30
        self.ticks = 12 if width == _WIDE else 5
        """How many numbers fit along the x axis."""
        self._left, self._right = left, right
        step = text.round_step(top, 6, float(whole))
        self._levels = [step * n for n in range(max(1, math.ceil(top / step)) + 1)]
        self.parts: list[str] = []
        for level in self._levels:
            y = self.y(level)
            self.parts.append(f'<path class="grid" d="M{_LEFT} {y}H{self.end}"/>')
            self.write(_LEFT - 8, y + 4, text.amount(level), "end")

    def x(self, value: float) -> float:
        return round(
            _LEFT + (value - self._left) / (self._right - self._left) * (self.end - _LEFT), 1
        )

    def y(self, value: float) -> float:
        return round(_BOTTOM - value / self._levels[-1] * (_BOTTOM - _TOP), 1)

    def write(self, x: float, y: float, words: str, anchor: str = "middle", kind: str = "") -> None:
        self.parts.append(
            f'<text class="{kind}" x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'
        )

    def svg(self, step: float, x_title: str, y_title: str) -> str:
        for n in range(math.ceil(self._left / step), math.floor(self._right / step + 1e-9) + 1):
            self.write(self.x(n * step), _BOTTOM + 20, text.number(n * step))
        self.write((_LEFT + self.end) / 2, _HEIGHT - 6, x_title)
        middle, kind = (_TOP + _BOTTOM) / 2, "wide" if self._width == _WIDE else "narrow"
        return (
            f'<svg class="chart {kind}" viewBox="0 0 {self._width} {_HEIGHT}" role="img" '
            f'aria-label="{escape(y_title)} against {escape(x_title)}">{"".join(self.parts)}'
            f'<text transform="translate(14 {middle}) rotate(-90)" text-anchor="middle">'
            f"{escape(y_title)}</text></svg>"
        )


def histogram(plan: Plan, trips: Trips | None = None, width: int = _WIDE) -> str:
    trips = trips or plan.first
    reached = trips.counted | (plan.outlier & (trips.slots >= 0))
    distances, demand = trips.distances[reached], plan.demand[reached]
    # The charts of one plan share their scale, so that they can be compared.
    lengths = np.append(plan.distances, plan.backup_distances)
    lengths = lengths[np.isfinite(lengths)]
    longest, whole = float(lengths.max(initial=0)), bool((lengths % 1 == 0).all())
    parts = int(np.clip(4 * math.sqrt(np.count_nonzero(plan.slots >= 0)), 12, 50))
    step = text.round_step(longest, parts, float(whole))
    # Dividing 0.3 by 0.1 falls just short of 3.
    bins = np.floor(distances / step + 1e-9).astype(np.int64)
    size = math.floor(longest / step + 1e-9) + 1
    totals = np.bincount(bins, demand, size)
    served = np.bincount(bins, demand * trips.counted[reached], size)
    title = "Clients" if plan.scene.demand is None else "Demand"
    chart = _Chart(0, size * step, float(totals.max()), plan.scene.demand is None, width)
    for n in range(size):
        start, end = n * step, (n + 1) * step
        span = f"{text.number(start)} to under {text.number(end, plan.unit)}"
        for kind, low, high in (("bar", 0, served[n]), ("bar outlier", served[n], totals[n])):
            if high > low:
                name = "Outliers" if "outlier" in kind else title
                chart.parts.append(
                    f'<path class="{kind}" d="M{chart.x(start) + 1:.1f} {chart.y(low)}'
                    f'V{chart.y(high)}H{chart.x(end) - 1:.1f}V{chart.y(low)}z">'
                    f"<title>{escape(span)}. {name}: {text.amount(high - low)}</title></path>"
                )
    radius = "Radius" if trips is plan.last else "Radius with backup"
    marks = [
        (radius, math.inf if plan.weighted else plan.radius, "radius"),
        ("90th percentile", plan.percentile(0.9, trips), ""),
        ("Mean", plan.mean(trips), ""),
    ]
    marks = sorted((mark for mark in marks if math.isfinite(mark[1])), key=lambda mark: -mark[1])
    # Each name stands on its own line, on the side where it crosses no other mark.
    leftward = not marks or chart.x(marks[-1][1]) > 190
    for row, (name, value, kind) in enumerate(marks if leftward else marks[::-1]):
        x, y = chart.x(value), 12 + 16 * row
        chart.parts.append(f'<path class="mark {kind}" d="M{x} {y - 10}V{_BOTTOM}"/>')
        place = (x - 6, "end") if leftward or x > chart.end - 110 else (x + 6, "start")
        chart.write(place[0], y, f"{name} {text.number(value)}", place[1], f"strong {kind}")
    return chart.svg(text.round_step(size * step, chart.ticks, step), trips.title, title)


def coverage(comparison: Comparison, width: int) -> str:
    """The share of the demand within each distance, today and with the plan."""
    longest = comparison.longest or 1.0
    chart = _Chart(0, longest * 1.02, 100, False, width)
    curves = (("today", comparison.today, 12), ("plan", comparison.plan, 30))
    for kind, plan, y in curves:
        steps = zip(*(values.tolist() for values in comparison.curve(plan)), strict=True)
        path = "".join(f"H{chart.x(distance)}V{chart.y(100 * share)}" for distance, share in steps)
        sample = f"M{_LEFT} {y - 4}h28"
        chart.parts.append(
            f'<path class="curve {kind}" d="{sample}M{_LEFT} {_BOTTOM}{path}H{chart.end}"/>'
        )
        name = f"{kind.capitalize()}, with {text.counted(len(plan.centers), 'center')}"
        chart.write(_LEFT + 36, y, name, "start", "strong")
    title = f"{comparison.coverage_title} within it (%)"
    return chart.svg(text.round_step(longest, chart.ticks), comparison.plan.last.title, title)


def curve(
    results: Sequence[Result], title: str, detailed: Container[int], today: float, width: int
) -> str:
    """The radius against p. The points of the `detailed` results can be clicked."""
    ps = [result.p for result in results]
    found = [(n, result) for n, result in enumerate(results) if math.isfinite(result.radius)]
    found.sort(key=lambda entry: entry[1].p)
    highest = max((result.radius for _, result in found), default=1.0)
    highest = max(highest, today) if today < math.inf else highest
    chart = _Chart(min(ps) - 0.5, max(ps) + 0.5, highest, False, width)
    if today < math.inf:
        chart.parts.append(f'<path class="curve today" d="M{_LEFT} {chart.y(today)}H{chart.end}"/>')
        chart.write(chart.end, chart.y(today) - 8, f"Today {text.number(today)}", "end", "strong")
    points = " ".join(f"{chart.x(result.p)},{chart.y(result.radius)}" for _, result in found)
    chart.parts.append(f'<polyline class="curve" points="{points}"/>')
    for n, result in found:
        x, y = chart.x(result.p), chart.y(result.radius)
        proven = result.lower_bound == result.radius
        if not proven:
            chart.parts.append(f'<path class="room" d="M{x} {y}V{chart.y(result.lower_bound)}"/>')
        choice = f' data-choose="{n}"' if n in detailed else ""
        chart.parts.append(
            f'<circle class="{"proven" if proven else "open"}"{choice} cx="{x}" cy="{y}" '
            f'r="{6 if len(ps) <= 50 else 3}">'
            f"<title>p = {result.p}: {text.number(result.radius)}</title></circle>"
        )
        if len(ps) <= chart.ticks + 3:
            chart.write(x + 4, y - 12, text.number(result.radius), "start", "strong")
    return chart.svg(
        text.round_step(max(ps) - min(ps), 5 * chart.ticks // 3, 1), "Number of centers, p", title
    )
