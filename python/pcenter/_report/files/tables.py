"""The columns of the tables that frames and files share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._result import Result, to_json
from ..digest.comparison import Comparison
from ..digest.plan import NO_CONTEXT, Context, Plan


def client_columns(plan: Plan) -> dict[str, Any]:
    scene = plan.scene
    columns = {
        "client": scene.clients.labels,
        "center": plan.result.assignment,
        "distance": plan.distances,
        "critical": plan.critical,
        "outlier": plan.outlier,
    }
    if scene.demand is not None:
        columns["demand"] = scene.demand
    if scene.weights is not None:
        columns["weight"] = scene.weights
    if scene.coordinates is not None:
        axes = ("longitude", "latitude") if scene.coordinates.geographic else ("x", "y")
        columns.update(zip(axes, scene.coordinates.clients.T, strict=True))
    if plan.result.backups is not None:
        columns["backups_needed"] = plan.backups_needed
        for rank, labels in enumerate(plan.result.backups.T):
            columns[f"backup_{rank + 1}"] = labels
            columns[f"backup_{rank + 1}_distance"] = plan.backup_distances[:, rank]
    if plan.result.loads is not None and plan.capacities is not None:
        for name, values in (("load", plan.result.loads), ("capacity", plan.capacities)):
            columns[f"center_{name}"] = np.where(plan.slots < 0, np.nan, values[plan.slots])
    if scene.clients.names is not None:
        columns["client_name"] = scene.clients.names
    if scene.sites.names is not None:
        names = np.append(scene.sites.names[plan.sites], np.array(None))
        columns["center_name"] = names[plan.slots]
    if scene.coordinates is not None and (snaps := scene.coordinates.client_snaps):
        columns["node"], columns["snap_distance"] = snaps.nodes, snaps.distances
    if comparison := Comparison.of(plan):
        columns.update(comparison.client_columns())
    return columns


def center_columns(plan: Plan) -> dict[str, Any]:
    columns = plan.site_columns(plan.sites, "center") | {
        "fixed": plan.fixed,
        "clients": plan.loads.clients,
        "mean_distance": plan.loads.mean,
        "farthest": plan.loads.farthest,
    }
    if plan.scene.demand is not None:
        columns["demand"] = plan.loads.demand
    if plan.has_backup:
        columns["backup_clients"], columns["backup_farthest"] = plan.backup_loads
    if plan.capacities is not None:
        columns["load"], columns["capacity"] = plan.result.loads, plan.capacities
    if comparison := Comparison.of(plan):
        columns["new"] = comparison.is_new
    return columns


def sweep_columns(results: Sequence[Result], context: Context = NO_CONTEXT) -> dict[str, Any]:
    def floats(name: str) -> Any:
        return np.array([getattr(result, name) for result in results], np.float64)

    columns = {
        "p": np.array([result.p for result in results], np.int64),
        "radius": floats("radius"),
        "lower_bound": floats("lower_bound"),
        "gap": floats("gap"),
        "status": [str(result.status) for result in results],
        "mean_distance": floats("mean_distance"),
        "centers": [list(result.centers) for result in results],
    }
    if any(result.mean_lower_bound is not None for result in results):
        columns["mean_lower_bound"] = floats("mean_lower_bound")
    if any(result.loads is not None for result in results):
        columns["loads"] = [to_json(result.loads) for result in results]
        columns["capacities"] = [to_json(Plan(result).capacities) for result in results]
    if len(results) and (names := results[0]._scene.sites.names) is not None:
        columns["center_names"] = [names[result.center_indices].tolist() for result in results]
    if (today := context.today) is not None:
        changes = [Comparison(Plan(result, *context), today) for result in results]
        at = today.plan.scene.sites.at
        columns["today_radius"] = [today.plan.radius] * len(results)
        columns["today_mean_distance"] = [today.plan.result.mean_distance] * len(results)
        columns["opened"] = [at(change.opened).tolist() for change in changes]
        columns["closed"] = [at(change.closed).tolist() for change in changes]
        columns["better_off"] = [int(change.better.sum()) for change in changes]
        columns["worse_off"] = [int(change.worse.sum()) for change in changes]
    return columns


def alternatives_columns(plans: Sequence[Result], context: Context = NO_CONTEXT) -> dict[str, Any]:
    best = set(plans[0].center_indices)
    return {
        "plan": np.arange(1, len(plans) + 1),
        **sweep_columns(plans, context),
        "new_sites": [len({*plan.center_indices} - best) for plan in plans],
    }


def result_frame(result: Result) -> Any:
    return require("pandas", "to_frame").DataFrame(client_columns(Plan(result)))


def sweep_frame(results: Sequence[Result]) -> Any:
    return require("pandas", "to_frame").DataFrame(sweep_columns(results))


def alternatives_frame(plans: Sequence[Result]) -> Any:
    return require("pandas", "to_frame").DataFrame(alternatives_columns(plans))
