"""What the report's script needs to draw the map. Arrays go as base64, to keep the page small."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._instance.source import Snaps
from .. import text
from ..digest import geometry
from ..digest.backdrop import STYLES, Paths, backdrop
from ..digest.comparison import Comparison
from ..digest.geometry import Canvas
from ..digest.plan import Plan
from ..words import conditions
from ..words.choices import Choices


def map_data(
    plans: Mapping[int, Plan], layers: Sequence[Any], choices: Choices | None
) -> dict[str, Any] | None:
    plan = plans[max(plans)]
    coordinates, canvas = plan.scene.coordinates, plan.canvas
    if coordinates is None or canvas is None:
        return None
    clients, sites = (np.arange(len(points)) for points in (canvas.clients, canvas.sites))
    # Where every client is a site, the sites are not drawn a second time.
    sites = sites[:0] if canvas.is_shared else sites
    return {
        "geographic": canvas.geographic,
        "aspect": canvas.aspect,
        "style": {
            "colours": geometry.COLOURS,
            **{name.lower(): getattr(geometry, name) for name in geometry.NAMED_COLOURS},
        },
        "clients": _packed(canvas.clients, "<f8"),
        "clientLabels": plan.client_titles(clients),
        "sites": _packed(canvas.sites[sites], "<f8"),
        "siteLabels": plan.site_titles(sites),
        "clientSnaps": _snaps(coordinates.client_snaps, canvas),
        "siteSnaps": _snaps(coordinates.site_snaps, canvas),
        "backdrop": [_paths(one, canvas) for one in backdrop(canvas, coordinates.streets, layers)],
        "plans": {n: _plan(one, canvas, choices) for n, one in plans.items()},
        "today": plan.today and _plan(plan.today.plan, canvas, None),
    }


def _packed(values: Any, dtype: str) -> str:
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def _snaps(snaps: Snaps | None, canvas: Canvas) -> dict[str, Any] | None:
    if snaps is None:
        return None
    x, y = snaps.places.T
    return {
        "nodes": _packed(np.column_stack([canvas.nearby(x), y]), "<f8"),
        "distances": _packed(snaps.distances, "<f4"),
        "unit": snaps.unit,
    }


def _paths(paths: Paths, canvas: Canvas) -> dict[str, Any]:
    """Single precision is enough when it is measured from the middle of the map."""
    origin = canvas.box.mean(axis=0)
    return {
        "kind": paths.kind,
        **STYLES[paths.kind],
        "origin": origin.tolist(),
        "points": _packed(paths.points - origin, "<f4"),
        "offsets": _packed(paths.offsets, "<i4"),
        "window": None if paths.window is None else paths.window.tolist(),
    }


def _plan(plan: Plan, canvas: Canvas, choices: Choices | None) -> dict[str, Any]:
    centers, has_loads = canvas.sites[plan.sites], plan.capacities is not None
    comparison = Comparison.of(plan)
    others: Any = [] if choices is None else np.setdiff1d(choices.sites, plan.sites)
    return {
        "unit": text.printable(plan.unit),
        "labels": plan.titles,
        "names": plan.captions,
        "sites": plan.sites.tolist(),
        "centers": _packed(centers, "<f8"),
        "colours": plan.colours.tolist(),
        "fixed": plan.fixed.tolist(),
        "counts": plan.loads.clients.tolist(),
        "slots": _packed(plan.slots, "<i4"),
        "distances": _packed(plan.distances, "<f8"),
        "loads": [conditions.load(plan, n) for n in range(len(centers))] if has_loads else [],
        "backupSlots": _packed(plan.backup_slots, "<i4"),
        "backupDistances": _packed(plan.backup_distances, "<f8"),
        "critical": np.flatnonzero(plan.sets_radius).tolist(),
        "criticalSlots": plan.last.slots[plan.sets_radius][:20].tolist(),
        "criticalTitle": plan.critical_title,
        "lacking": np.flatnonzero(plan.lacks_backup).tolist(),
        "unserved": np.flatnonzero(~plan.served).tolist(),
        "reach": [_packed(outline, "<f8") for outline in plan.reach(canvas)],
        "reachTitle": plan.reach_title,
        "opened": [] if comparison is None else comparison.is_new.tolist(),
        "closed": _sites(plan, canvas, [] if comparison is None else comparison.closed),
        "essential": [] if choices is None else np.isin(plan.sites, choices.essential).tolist(),
        "others": _sites(plan, canvas, others),
    }


def _sites(plan: Plan, canvas: Canvas, chosen: Any) -> dict[str, Any]:
    sites = np.asarray(chosen, np.int64)
    return {
        "points": _packed(canvas.sites[sites], "<f8"),
        "labels": plan.site_titles(sites),
        "names": text.captions(plan.scene.sites, sites),
    }
