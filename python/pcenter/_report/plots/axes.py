"""What the Matplotlib pictures share: the frame, the legend, notes and marks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._base.types import Floats
from ..digest.geometry import ALERT, INK, MUTED
from ..digest.plan import Plan


def new_axes(size: tuple[float, float]) -> Any:
    return require("matplotlib.pyplot", "plotting").subplots(figsize=size, layout="constrained")[1]


def literal(words: str) -> str:
    """Matplotlib reads what stands between two dollar signs as mathematics."""
    return words.replace("$", r"\$")


def finish(ax: Any, title: str) -> None:
    ax.set_title(
        literal(title), loc="left", color=INK, fontsize=12, weight="bold", pad=10, wrap=True
    )
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#b8c0c8")
    ax.tick_params(color="#b8c0c8", labelcolor=INK, labelsize=9)
    ax.set_xlabel(literal(ax.get_xlabel()), color=MUTED)
    ax.set_ylabel(literal(ax.get_ylabel()), color=MUTED)
    if not (entries := len(ax.get_legend_handles_labels()[0])):
        return
    # A fixed distance below the axes, whatever their height.
    shift = require("matplotlib.transforms", "plotting").ScaledTranslation
    below = ax.transAxes + shift(0, -0.55 if ax.get_xlabel() else -0.3, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=math.ceil(entries / math.ceil(entries / 5)),
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        handletextpad=0.4,
        columnspacing=1.4,
    )
    for handle in legend.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([max(handle.get_sizes().max(initial=0), 24)])


def note(ax: Any, words: str, at: Any, offset: tuple[float, float], **style: Any) -> Any:
    halo = require("matplotlib.patheffects", "plotting").withStroke(linewidth=2.5, foreground="w")
    style = {"color": INK, "fontsize": 9, "ha": "center", "zorder": 8, **style}
    placed = ax.annotate(
        literal(words), at, offset, textcoords="offset points", path_effects=[halo], **style
    )
    placed.set_in_layout(False)
    return placed


def mark_clients(plan: Plan, ax: Any, first: Floats, last: Floats) -> None:
    """Ring the clients that set the radius, and cross those that are not served.

    `first` and `last` are where their trips in `plan.first` and `plan.last` are drawn.
    """
    visible = np.isfinite(first[:, 0])
    ring = {"facecolor": "none", "edgecolor": ALERT, "linewidths": 1.5, "zorder": 5}
    for points, name, marker in (
        (last[plan.sets_radius], plan.critical_title, "o"),
        (first[plan.lacks_backup], "Lacks backup", "s"),
    ):
        if len(points := points[~np.isnan(points[:, 0])]):
            area = 90 if len(points) <= 50 else 20
            ax.scatter(*points.T, s=area, marker=marker, label=name, **ring)
    for chosen, name, colour in (
        (plan.outlier & visible, "Outlier", INK),
        (~plan.served & ~plan.outlier & visible, plan.unserved_title, ALERT),
    ):
        if chosen.any():
            area = 26 if chosen.sum() <= 50 else 9
            cross = {"marker": "x", "color": colour, "linewidths": area / 24 + 0.2, "zorder": 5}
            ax.scatter(*first[chosen].T, s=area, label=name, **cross)
