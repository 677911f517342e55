"""Matplotlib pictures: a map, the distances by center, and the radius against p."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import InputError, warn
from ..._base.extras import require
from ..._base.files import PathLike, replacing
from ..._base.types import Positions
from ..._result import Result
from .. import text
from ..digest.comparison import Comparison
from ..digest.geometry import ALERT, COLOURS, INK, MUTED
from ..digest.plan import NO_CONTEXT, Context, Plan
from ..words import conditions, phrases
from ..words.choices import Choices
from ..words.summary import Subject
from .axes import finish, literal, mark_clients, new_axes, note
from .map_plot import draw_map

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_MOST_PANELS = 12
_PANEL_LETTERS = 62
_COVERAGE_HEIGHT = 4
_MOST_ROWS = 40
_MOST_DOTS_A_ROW = 600
_NO_GLYPH = (
    "the plot's font lacks some letters of the labels; "
    "name another under font.family in matplotlibrc, or use --report"
)


def plot_result(result: Result, ax: Any = None) -> Any:
    return plot_plan(Plan(result), ax)


def plot_plan(plan: Plan, ax: Any = None, layers: Sequence[Any] = ()) -> Any:
    ax = new_axes(figure_size(plan, layers)) if ax is None else ax
    _draw(plan, ax, layers)
    finish(ax, phrases.verdict(plan).caption)
    return ax


def _is_mapped(plan: Plan, layers: Sequence[Any]) -> bool:
    """Sites alone on a blank page say less than the distances do."""
    return plan.canvas is not None and bool(len(layers) or np.isfinite(plan.canvas.clients).any())


def _draw(plan: Plan, ax: Any, layers: Sequence[Any], essential: Positions | None = None) -> None:
    if _is_mapped(plan, layers):
        draw_map(plan, ax, layers, essential)
    else:
        _draw_distances(plan, ax)


def _plot_coverage(comparison: Comparison, ax: Any) -> None:
    for name, plan, style in (
        ("Today", comparison.today, {"color": MUTED, "linestyle": (0, (4, 2))}),
        ("Plan", comparison.plan, {"color": COLOURS[0]}),
    ):
        distances, shares = comparison.curve(plan)
        label = f"{name}, with {text.counted(len(plan.centers), 'center')}"
        ax.step(distances, 100 * shares, where="post", label=label, **style)
    ax.set(xlabel=comparison.plan.last.title, ylabel=f"{comparison.coverage_title} within it (%)")
    ax.set(xlim=(0, None), ylim=(0, 103))
    ax.grid(axis="y", color="#e4e8ec")
    finish(ax, "Against today")


def _plot_choices(choices: Choices, figure: Any, layers: Sequence[Any]) -> None:
    """The plans side by side."""
    plans, (width, height) = choices.plans[:_MOST_PANELS], figure_size(choices.best, layers)
    if len(plans) < len(choices.plans):
        warn(f"the plot shows only the first {len(plans)} plans")
    across = min(len(plans), 2 if len(plans) <= 4 else 3)
    down = math.ceil(len(plans) / across)
    figure.set_size_inches(0.85 * width * across, 0.85 * height * down + 0.5)
    figure.suptitle(
        literal(choices.verdict().caption), color=INK, fontsize=15, weight="bold", wrap=True
    )
    for number, plan in enumerate(plans):
        ax = figure.add_subplot(down, across, number + 1)
        _draw(plan, ax, layers, choices.essential)
        # Matplotlib wraps a title at the figure's edge, and not at its panel's.
        finish(ax, textwrap.fill(choices.verdict_of(number).caption, _PANEL_LETTERS))


def plot_sweep(results: Sequence[Result], ax: Any = None, context: Context = NO_CONTEXT) -> Any:
    ax = new_axes(figure_size(None)) if ax is None else ax
    results = sorted(results, key=lambda result: result.p)
    ps = np.array([result.p for result in results])
    radii = np.array([result.radius for result in results])
    bounds = np.array([result.lower_bound for result in results])
    found, proven = np.isfinite(radii), radii == bounds
    dots = {"s": 36 if len(ps) <= 60 else 10, "zorder": 3, "clip_on": False}
    ax.plot(ps[found], radii[found], color=COLOURS[0], linewidth=1.6)
    if (shown := found & proven).any():
        ax.scatter(ps[shown], radii[shown], color=COLOURS[0], label="Proven optimal", **dots)
    if (shown := found & ~proven).any():
        hollow = {"facecolor": "white", "edgecolor": COLOURS[0]}
        ax.scatter(ps[shown], radii[shown], label="Best found", **hollow, **dots)
        room = "Room left by the lower bound"
        ax.vlines(ps[shown], bounds[shown], radii[shown], COLOURS[1], linewidth=2, label=room)
    if len(ps) <= 15:
        for p, radius in zip(ps[found], radii[found], strict=True):
            note(ax, text.number(radius), (p, radius), (4, 7), ha="left")
    if context.today is not None and (radius := context.today.plan.radius) < math.inf:
        ax.axhline(radius, color=MUTED, linestyle=(0, (4, 2)), label="Today")
    ax.set_xlabel("Number of centers, p")
    ax.set_ylabel(phrases.radius_title(Plan(results[0], *context)) if results else "Radius")
    ax.margins(x=0.09 if len(ps) <= 15 else 0.03, y=0.1)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1, nbins=15, steps=[1, 2, 5, 10])
    ax.grid(axis="y", color="#e4e8ec")
    finish(ax, "The radius for each number of centers")
    return ax


def figure_size(plan: Plan | None, layers: Sequence[Any] = ()) -> tuple[float, float]:
    if plan is None:
        return 8, 4.8
    if plan.canvas is None or not _is_mapped(plan, layers):
        rows = len(plan.centers)
        return 8.5, 2.2 + 0.42 * rows if rows <= _MOST_ROWS else 4.8
    width, height = plan.canvas.size
    return 8.5, float(np.clip(7.6 * (height / width if width > 0 else 1) + 1.3, 4.5, 9))


def check_picture_format(path: str) -> None:
    require("matplotlib.figure", "plotting")
    if Path(path).suffix.lower() not in _PICTURES:
        raise InputError(f"cannot plot to {path}: the name must end in {' or '.join(_PICTURES)}")


def save_picture(
    path: PathLike, subject: Subject, context: Context = NO_CONTEXT, layers: Sequence[Any] = ()
) -> None:
    """Draw without pyplot, so that no display is needed. Only a sweep needs a `context`."""
    width, height = figure_size(subject if isinstance(subject, Plan) else None, layers)
    figure = require("matplotlib.figure", "plotting").Figure((width, height), layout="constrained")
    if isinstance(subject, Choices):
        _plot_choices(subject, figure, layers)
    elif not isinstance(subject, Plan):
        plot_sweep(subject, figure.add_subplot(), context)
    elif comparison := Comparison.of(subject):
        figure.set_size_inches(width, height + _COVERAGE_HEIGHT)
        above, below = figure.subplots(2, height_ratios=(height, _COVERAGE_HEIGHT - 1))
        plot_plan(subject, above, layers)
        _plot_coverage(comparison, below)
    else:
        plot_plan(subject, figure.add_subplot(), layers)
    figure.get_layout_engine().set(w_pad=0.15, h_pad=0.15)
    with replacing(path) as scratch, warnings.catch_warnings(record=True) as caught:
        figure.savefig(scratch, dpi=150)
    # Matplotlib warns once for each letter that its font lacks.
    messages = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(_NO_GLYPH if m.startswith("Glyph ") else m for m in messages):
        warn(message)


def _draw_distances(plan: Plan, ax: Any) -> None:
    if len(plan.centers) <= _MOST_ROWS:
        _draw_rows(plan, ax)
    else:
        _draw_ranges(plan, ax)
    if math.isfinite(plan.radius) and not plan.weighted:
        ax.axvline(plan.radius, color=ALERT, linewidth=1, linestyle=(0, (4, 2)), label="Radius")
    ax.set_xlim(left=-0.012 * ax.get_xlim()[1])
    ax.set_xlabel(plan.with_unit("Distance to the center") if plan.has_backup else plan.first.title)
    ax.grid(axis="x", color="#e4e8ec")


def _mean_title(plan: Plan) -> str:
    return "Mean as nearest" if plan.has_backup else "Mean"


def _draw_rows(plan: Plan, ax: Any) -> None:
    """A row for each center, with a dot for each client."""
    loads, rows = plan.loads, np.arange(len(plan.centers))
    # Multiples of the golden ratio spread the dots evenly, and the same way every time.
    spread = (np.arange(len(plan.slots)) * 0.618034 % 1 - 0.5) * 0.6
    y, last = plan.slots + spread, np.column_stack([plan.last.distances, plan.last.slots + spread])
    crowd = max(int(loads.clients.max()), 1)
    area, client = (
        float(np.clip(3000 / crowd, 1, 22)),
        "As nearest" if plan.has_backup else "Client",
    )
    ax.scatter(
        plan.distances[plan.served],
        y[plan.served],
        s=area,
        c=np.array(COLOURS)[plan.slots[plan.served] % len(COLOURS)].tolist(),
        alpha=0.7,
        linewidths=0,
        rasterized=crowd > _MOST_DOTS_A_ROW,
    )
    ax.scatter([], [], color=COLOURS[0], alpha=0.7, s=22, linewidths=0, label=client)
    if plan.has_backup and plan.last.counted.any():
        style = {"facecolor": "none", "edgecolor": MUTED, "linewidths": min(0.8, area / 10)}
        name, is_dense = f"As {plan.backup_name}", crowd > _MOST_DOTS_A_ROW
        ax.scatter(*last[plan.last.counted].T, s=area, label=name, rasterized=is_dense, **style)
    ax.vlines(loads.mean, rows - 0.38, rows + 0.38, color=INK, linewidth=2)
    ax.scatter([], [], color=INK, marker="|", s=110, linewidths=2, label=_mean_title(plan))
    mark_clients(plan, ax, np.column_stack([plan.distances, y]), last)
    titles = text.titles(plan.scene.sites, plan.sites, 34)
    names = [
        f"{label}\n{'fixed, ' * bool(fixed)}{text.counted(count, 'client')}"
        for label, fixed, count in zip(titles, plan.fixed, loads.clients, strict=True)
    ]
    if plan.capacities is not None:
        names = [f"{name}, load {conditions.load(plan, slot)}" for slot, name in enumerate(names)]
    ax.set_yticks(rows, [literal(name) for name in names])
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def _draw_ranges(plan: Plan, ax: Any) -> None:
    """Too many centers to name: their mean and longest trips, in order of the longest."""
    longest = np.fmax(plan.loads.farthest, plan.backup_loads[1])
    order = np.argsort(-longest)
    ranks = np.arange(1, len(order) + 1)
    farthest, mean = plan.loads.farthest[order], plan.loads.mean[order]
    if plan.has_backup:
        name = "Farthest as a backup"
        ax.fill_betweenx(ranks, 0, longest[order], step="mid", color="#e4e8ec", label=name)
    ax.fill_betweenx(ranks, 0, farthest, step="mid", color="#c5d9e8", label="Farthest client")
    ax.scatter(mean, ranks, s=8, color=INK, linewidths=0, label=_mean_title(plan))
    ax.set_ylim(len(order) + 0.5, 0.5)
    ax.set_ylabel("Centers, by their farthest client")
