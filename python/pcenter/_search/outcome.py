"""From a finished run to a `Result`, or to the error that says why there is none."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _native
from .._base.errors import Interrupted, warn
from .._base.types import NO_SITES, Positions
from .._certificate import Certificate, Refutation
from .._model.infeasibility import infeasible
from .._model.loads import assigned_costs
from .._model.multicover import unmet_quota
from .._model.problem import Problem
from .._model.trips import Trips
from .._result import Result, Scene
from .._runtime.run import Run

_GRACE_SECONDS = 0.05
_GRACE_SHARE = 0.04
"""Trips are shortened even after a deadline, for this long and this share of the run."""


def conclude(problem: Problem, run: Run, method: str, tie_break: str | None = None) -> Result:
    if run.bound == math.inf:
        raise infeasible(problem, run.control)
    result = summarise(problem, run, method, tie_break)
    if run.interrupted:
        raise Interrupted(result)
    return result


def summarise(problem: Problem, run: Run, method: str, tie_break: str | None = None) -> Result:
    """The run's best solution, with any spare centers opened."""
    with run.phase("result"):
        free = problem.with_spare_centers(run.centers, run.control)
        centers = np.sort(np.concatenate([free, problem.fixed]))
        plan = final_assignment(problem, centers, run.assignment, run)
        fields = describe(problem, centers, run.control, plan)
        radius = fields["radius"]
        if unmet_quota(problem.conditions.quotas, centers):
            radius = fields["radius"] = math.inf
        run.update_incumbent(free, radius, plan)
    return Result(
        status=run.status,
        lower_bound=run.bound,
        tie_break=tie_break,
        mean_lower_bound=_mean_lower_bound(run, tie_break, fields["mean_distance"]),
        certificate=certify(problem, centers, radius, run.bound, run.proof)
        if run.certify
        else None,
        stats=run.stats(method),
        **fields,
    )


def final_assignment(
    problem: Problem, centers: Positions, assignment: Positions | None, run: Run
) -> Positions | None:
    """With clients at nearer centers where there is room. Without one, a greedy one if it works."""
    if problem.capacities is None:
        return None
    seconds = run.control.remaining
    if seconds is not None or run.interrupted:
        grace = _GRACE_SECONDS + _GRACE_SHARE * run.seconds
        seconds = _GRACE_SECONDS if run.interrupted else max(seconds or 0, grace)
    control = _native.Control(seconds, run.control.threads)
    if assignment is None:
        assignment = problem.capacities.greedy(centers, control)
    radius = float(assigned_costs(problem, assignment, control).max())
    if radius == math.inf:
        return None
    return problem.capacities.shorten(assignment, centers, radius, control)


def describe(
    problem: Problem, centers: Positions, control: _native.Control, plan: Positions | None = None
) -> dict[str, Any]:
    """The fields of a `Result` that follow from the `Trips` to these centers."""
    instance, conditions = problem.instance, problem.conditions
    trips = Trips(problem, centers, control, plan)
    backups, clients, labels = trips.backups, instance._clients, instance._sites.at(centers)
    assignment = labels[trips.slots]
    if trips.costs.max() == math.inf:
        assignment = np.where(trips.slots < 0, np.array(None), assignment)
    assignment.flags.writeable = trips.distances.flags.writeable = False
    return {
        "p": problem.p,
        "radius": trips.radius,
        "centers": labels.tolist(),
        "center_indices": centers.tolist(),
        "assignment": assignment,
        "distances": trips.distances,
        "backups": None if backups is None else backups.labels,
        "backup_distances": None if backups is None else backups.distances,
        "loads": trips.loads,
        "mean_distance": trips.mean,
        "critical_clients": clients.at(np.flatnonzero(trips.costs == trips.radius)).tolist(),
        "outliers": clients.at(np.flatnonzero(trips.costs > trips.radius)).tolist(),
        "_scene": Scene(
            clients,
            instance._sites,
            trips.slots,
            instance._coordinates,
            conditions.demand,
            conditions.weights,
            tuple(problem.fixed.tolist()),
            conditions.backup,
            None if backups is None else backups.slots,
            conditions.exempt_centers is not None,
            conditions.quotas,
            conditions.capacity,
        ),
    }


def _mean_lower_bound(run: Run, tie_break: str | None, mean: float) -> float | None:
    if tie_break is None:
        return None
    return mean if tie_break == "exact" else min(run.mean_lower_bound, mean)


def certify(
    problem: Problem,
    centers: Positions,
    radius: float,
    lower_bound: float,
    refutation: Refutation | None,
) -> Certificate:
    """Gather a run's claims and their proof."""
    refutation = refutation or Refutation(0.0, NO_SITES, [])
    if refutation.bound < lower_bound:
        warn(
            f"the proof of the lower bound {lower_bound} did not fit in the temporary folder, "
            f"so the certificate proves only {refutation.bound}"
        )
    conditions = problem.conditions
    return Certificate(
        _shape=problem.instance.shape,
        _p=problem.p,
        _centers=centers,
        _radius=radius,
        _fixed=problem.fixed,
        _forbidden=conditions.forbidden,
        _weights=conditions.weights,
        _refutation=refutation,
        _backup=conditions.backup,
        _exempt_centers=conditions.exempt_centers is not None,
        _quotas=conditions.quotas,
        _demand=conditions.demand if conditions.outliers else None,
        _outliers=float(conditions.outliers),
    )
