"""From a finished run to a `Result`, or to the error that says why there is none."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _native
from .._base.errors import InfeasibleError, InputError, Interrupted
from .._base.types import Floats, Positions
from .._certificate import certify
from .._instance.labels import list_labels
from .._model.loads import assigned_trips, final_assignment, overload
from .._model.multicover import find_backups, refuse_short_quotas, shortfall, unmet_quota
from .._model.problem import Problem
from .._result import Result, Scene, Status
from .._runtime.run import Run

_BLOCK_CELLS = 1 << 20
_MOST_SCANNED_CELLS = 1 << 25


def conclude(problem: Problem, run: Run, method: str, tie_break: str | None = None) -> Result:
    if run.lower_bound == math.inf:
        raise infeasible(problem, run.control)
    result = summarise(problem, run, method, tie_break)
    if run.interrupted:
        raise Interrupted(result)
    return result


def summarise(problem: Problem, run: Run, method: str, tie_break: str | None = None) -> Result:
    """The run's best solution, with any spare centers opened."""
    with run.phase("result"):
        free = run.centers
        if len(free) < problem.free:
            free = problem.native.farthest_first(free, problem.free, run.control)
        centers = np.sort(np.concatenate([free, problem.fixed]))
        plan = final_assignment(problem, centers, run.assignment, run)
        fields = describe(problem, centers, run.control, plan)
        radius = fields["radius"]
        if unmet_quota(problem.quotas, centers):
            radius = fields["radius"] = math.inf
        run.update_incumbent(free, radius, plan)
    return Result(
        status=_status(run),
        lower_bound=run.lower_bound,
        tie_break=tie_break,
        mean_lower_bound=_mean_lower_bound(run, tie_break, fields["mean_distance"]),
        certificate=certify(problem, centers, radius, run.lower_bound, run.proof)
        if run.certify
        else None,
        stats=run.stats(method),
        **fields,
    )


def describe(
    problem: Problem, centers: Positions, control: _native.Control, plan: Positions | None = None
) -> dict[str, Any]:
    """The fields of a `Result` that follow from the open sites, sorted and fixed ones included.

    With capacities they follow from `plan`, each client's site. Without one, nobody is served.
    """
    instance = problem.instance
    loads = backups = None
    if problem.capacity is not None:
        slots, distances, loads = assigned_trips(problem, centers, plan, control)
    elif problem.backup is not None:
        backups = find_backups(problem, centers, control)
        slots, distances = backups.nearest
    else:
        slots, distances = problem.native.nearest(centers, control)
    costs = problem.costs(distances) if backups is None else backups.costs
    served: Any = slice(None)
    outliers = []
    if problem.allowance is None:
        radius = worst = float(costs.max())
    else:
        radius, worst = problem.allowance.radius(costs), float(costs.max())
        served = costs <= radius
        outliers = instance._clients.at(np.flatnonzero(~served)).tolist()

    labels = instance._sites.at(centers)
    assignment = labels[slots]
    if worst == math.inf:
        assignment = np.where(slots < 0, np.array(None), assignment)
    assignment.flags.writeable = distances.flags.writeable = False
    demand = None if problem.demand is None else problem.demand[served]
    return {
        "p": problem.p,
        "radius": radius,
        "centers": labels.tolist(),
        "center_indices": centers.tolist(),
        "assignment": assignment,
        "distances": distances,
        "backups": None if backups is None else backups.labels,
        "backup_distances": None if backups is None else backups.distances,
        "loads": loads,
        "mean_distance": _mean(distances[served], demand),
        "critical_clients": instance._clients.at(np.flatnonzero(costs == radius)).tolist(),
        "outliers": outliers,
        "_scene": Scene(
            instance._clients,
            instance._sites,
            slots,
            instance._coordinates,
            problem.demand,
            problem.weights,
            tuple(problem.fixed.tolist()),
            problem.backup,
            None if backups is None else backups.slots,
            problem.own_sites is not None,
            problem.quotas,
            problem.capacity,
        ),
    }


def _mean(distances: Floats, demand: Floats | None) -> float:
    if demand is not None:
        # A client without demand adds nothing, even if it has no route.
        distances, demand = distances[demand > 0], demand[demand > 0]
        # A power of two changes no digit, and keeps small demands from underflowing in products.
        demand = np.ldexp(demand, max(0, -math.frexp(demand.max())[1]))
    with np.errstate(over="ignore"):
        if demand is None:
            mean = float(distances.sum()) / len(distances)
        else:
            mean = float((distances * demand).sum() / demand.sum())
    if mean < math.inf or distances.max() == math.inf:
        return mean
    shares = 1 / len(distances) if demand is None else demand / demand.sum()
    return float((distances * shares).sum())


def _mean_lower_bound(run: Run, tie_break: str | None, mean: float) -> float | None:
    if tie_break is None:
        return None
    return mean if tie_break == "exact" else min(run.mean_lower_bound, mean)


def _status(run: Run) -> Status:
    if run.lower_bound == run.radius:
        return Status.INFEASIBLE if run.radius == math.inf else Status.OPTIMAL
    if run.interrupted:
        return Status.INTERRUPTED
    return Status.GAP_LIMIT if run.closed else Status.TIME_LIMIT


def infeasible(problem: Problem, control: _native.Control) -> InfeasibleError:
    refuse_overflow(problem)
    if problem.capacity is not None:
        return overload(problem)
    refuse_short_quotas(problem)
    _, costs = problem.native.trips(problem.usable(), control)
    stranded = problem.instance._clients.at(np.flatnonzero(costs == math.inf)).tolist()
    message = f"no choice of p = {problem.p} sites reaches every client"
    if problem.is_multicover:
        return InfeasibleError(message + shortfall(problem, stranded), stranded)
    if problem.outliers:
        message += f" but outliers = {problem.outliers:g}"
    if stranded:
        message += f"; these clients reach no usable site at all: {list_labels(stranded)}"
    return InfeasibleError(message, stranded)


def refuse_overflow(problem: Problem) -> None:
    """Call it when the radius is infinite: a cost that overflows looks like a missing route.

    A finite optimum is right in any case, since such a cost lies above it either way.
    """
    if problem.weights is None:
        return
    instance = problem.instance
    step = max(1, _BLOCK_CELLS // instance.shape[1])
    heaviest = np.argsort(-problem.weights)[: _MOST_SCANNED_CELLS // instance.shape[1] + 1]
    heaviest = heaviest[problem.weights[heaviest] > 1]
    for first in range(0, len(heaviest), step):
        clients = heaviest[first : first + step]
        rows = instance._source.native.rows(clients, _native.Control(None, 1))
        rows[rows == math.inf] = rows[:, problem.forbidden] = 0
        with np.errstate(over="ignore"):
            costs = problem.weights[clients] * rows.max(axis=1)
        for label in instance._clients.at(clients[costs == math.inf]).tolist():
            raise InputError(
                f"weights: weight × distance overflows for client {label!r}; rescale either"
            )
