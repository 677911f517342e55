"""The map of a plan, in Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._base.types import Floats, Positions
from .. import text
from ..digest.backdrop import STYLES, Paths, backdrop
from ..digest.comparison import Comparison
from ..digest.geometry import ALERT, COLOURS, ESSENTIAL, INK, MUTED, Canvas
from ..digest.plan import Plan
from ..words import conditions, phrases
from .axes import mark_clients, note

_MOST_SPOKES = 1500
_MOST_NAMES = 25
_MOST_VECTOR_POINTS = 50_000


def draw_map(
    plan: Plan, ax: Any, layers: Sequence[Any] = (), essential: Positions | None = None
) -> None:
    canvas, coordinates = plan.canvas, plan.scene.coordinates
    assert canvas is not None
    assert coordinates is not None
    for paths in backdrop(canvas, coordinates.streets, layers):
        _draw_paths(paths, ax)
    lines = require("matplotlib.collections", "plotting")
    centers = canvas.sites[plan.sites]
    colours = require("matplotlib.colors", "plotting").to_rgba_array(COLOURS)[plan.colours]
    shown = plan.served & ~np.isnan(canvas.clients[:, 0])
    points, slots = canvas.clients[shown], plan.slots[shown]
    dense = {"linewidths": 0, "rasterized": len(canvas.clients) > 5000}

    # Among streets, straight lines would pass for routes.
    if len(points) <= _MOST_SPOKES and coordinates.streets is None:
        spokes = np.stack([points, centers[slots]], axis=1)
        spokes = lines.LineCollection(spokes, colors=colours[slots], lw=0.6, alpha=0.35)
        ax.add_collection(spokes, autolim=False)
    if len(points):
        ax.scatter(*points.T, s=_dot_sizes(points), c=colours[slots], zorder=2, **dense)
        ax.scatter([], [], s=22, color=COLOURS[0], linewidths=0, label="Client")
    _draw_sites(plan, canvas, ax, colours, essential)
    if outlines := plan.reach(canvas):
        rings = lines.LineCollection(outlines, colors=colours, lw=0.9, linestyles=(0, (4, 2)))
        ax.add_collection(rings, autolim=False)
        ax.plot([], [], color=MUTED, lw=0.9, linestyle=(0, (4, 2)), label=plan.reach_title)
    mark_clients(plan, ax, canvas.clients, canvas.clients)
    for client in np.flatnonzero(plan.sets_radius)[:20]:
        trip = np.stack([canvas.clients[client], centers[plan.last.slots[client]]])
        ax.plot(*trip.T, color=ALERT, linewidth=1.4, zorder=4)
    if len(centers) <= _MOST_NAMES:
        _name_centers(plan, canvas, ax)
    if missing := phrases.unplaced(plan, 0):
        note(ax, missing, (0, 0), (6, 6), xycoords="axes fraction", ha="left", color=MUTED)

    ax.update_datalim(canvas.box)
    ax.margins(0.07)
    ax.set_aspect(canvas.aspect, adjustable="datalim")
    ax.ticklabel_format(useOffset=False, scilimits=(-5, 9))
    ax.locator_params(axis="x", nbins=6)
    if canvas.geographic:
        ax.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
        ax.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS") if abs(y) <= 90 else "")


def _draw_paths(paths: Paths, ax: Any) -> None:
    """As artists that leave the limits to the plan."""
    style = STYLES[paths.kind]
    shared = {
        "zorder": 0.6,
        "gid": paths.kind,
        "rasterized": len(paths.points) > _MOST_VECTOR_POINTS,
    }
    if paths.kind == "dot":
        look = {"linestyle": "", "marker": ".", "markersize": 3, "color": style["fill"]}
        line = require("matplotlib.lines", "plotting").Line2D
        ax.add_artist(line(*paths.points.T, **look, **shared))
    elif paths.kind == "area":
        path = require("matplotlib.path", "plotting").Path
        codes = np.full(len(paths.points), path.LINETO)
        codes[paths.offsets[:-1]] = path.MOVETO
        look = {"facecolor": style["fill"], "edgecolor": style["stroke"], "linewidth": 0.5}
        patch = require("matplotlib.patches", "plotting").PathPatch
        ax.add_artist(patch(path(paths.points, codes), **look, **shared)).set_in_layout(False)
    else:
        width = 0.6 if len(paths.points) <= _MOST_VECTOR_POINTS else 0.3
        pieces = np.split(paths.points, paths.offsets[1:-1])
        lines = require("matplotlib.collections", "plotting").LineCollection
        ax.add_collection(lines(pieces, colors=style["stroke"], lw=width, **shared), autolim=False)


def _draw_sites(
    plan: Plan, canvas: Canvas, ax: Any, colours: Floats, essential: Positions | None
) -> None:
    centers, comparison = canvas.sites[plan.sites], Comparison.of(plan)
    closed = plan.sites[:0] if comparison is None else comparison.closed
    unused = np.delete(canvas.sites, np.append(plan.sites, closed), axis=0)
    if not canvas.is_shared and np.isfinite(unused).any():
        area = float(np.clip(3000 / len(unused), 0.5, 30))
        style = {"facecolor": "white", "edgecolor": MUTED, "linewidths": min(1, area / 10)}
        layer = 3 if len(unused) <= _MOST_SPOKES else 1
        ax.scatter(*unused.T, s=area, marker="D", zorder=layer, label="Site not chosen", **style)
    area = float(np.clip(3000 / len(centers), 8, 90))
    if len(closed):
        style = {"facecolor": INK, "edgecolor": "white", "linewidths": 0.8, "zorder": 6}
        ax.scatter(*canvas.sites[closed].T, s=1.3 * area, marker="X", label="Closes", **style)
    if essential is not None and len(essential):
        halo = {"color": ESSENTIAL, "linewidths": 0, "zorder": 5.5}
        ax.scatter(*canvas.sites[essential].T, s=4.5 * area, **halo)
        ax.scatter([], [], s=110, label="Essential", **halo)
    placed = ~np.isnan(centers[:, 0])
    for marker, chosen, name in (("D", ~plan.fixed, "Center"), ("s", plan.fixed, "Fixed center")):
        if (chosen := chosen & placed).any():
            style = {"edgecolor": INK, "linewidths": min(1.3, area / 25), "marker": marker}
            ax.scatter(*centers[chosen].T, s=area, c=colours[chosen], zorder=6, **style)
            ax.scatter([], [], s=45, color=COLOURS[0], label=name, **style)


def _dot_sizes(points: Floats) -> Floats:
    """Small in a crowd, yet visible where alone: remote clients are the ones that matter."""
    usual = float(np.clip(16_000 / len(points), 0.7, 22))
    cells = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1) * 99
    cell = cells.astype(np.int64) @ np.array([100, 1])
    return np.asarray(np.maximum(usual, 5 / np.bincount(cell)[cell] ** 0.7))


def _name_centers(plan: Plan, canvas: Canvas, ax: Any) -> None:
    """Each name goes above its site, or below if that is taken. Only a center's may overlap."""
    sites, names = plan.sites, plan.captions
    if plan.capacities is not None:
        used = map(conditions.share, plan.shares_used)
        names = [f"{name} ({share} full)" for name, share in zip(names, used, strict=True)]
    if comparison := Comparison.of(plan):
        names = [
            name + ", new" * bool(new) for name, new in zip(names, comparison.is_new, strict=True)
        ]
        if len(comparison.closed) <= _MOST_NAMES:
            sites = np.append(sites, comparison.closed)
            names += text.captions(plan.scene.sites, comparison.closed)
    # In points, about as the axes will be laid out.
    room = 0.8 * 72 * ax.get_position().size * ax.figure.get_size_inches()
    scale = 1 / ((canvas.size / room).max() or 1)
    places = canvas.sites[sites] * (1, canvas.aspect) * scale
    taken = [(x, y, 5.0) for x, y in places.tolist()]
    for slot, (x, y) in enumerate(places.tolist()):
        half, is_center = 3.0 * len(names[slot]), slot < len(plan.sites)
        free = [
            rise
            for rise in (13, -14)
            if all(not (abs(a - x) < w + half and abs(b - y - rise) < 11) for a, b, w in taken)
        ]
        if not np.isnan(x) and (free or is_center):
            rise, look = [*free, 13][0], {"fontweight": "bold"} if is_center else {"color": MUTED}
            taken.append((x, y + rise, half))
            note(ax, names[slot], canvas.sites[sites[slot]], (0, rise - 3), **look)


def _degrees(angle: float, sides: str) -> str:
    angle = round(angle, 8)
    return f"{abs(angle):.8g}°" + ("" if abs(angle) in (0, 180) else sides[int(angle < 0)])
