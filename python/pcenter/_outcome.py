"""From a finished run to a `Result`, or to the error that says why there is none."""

from __future__ import annotations

import math

import numpy as np

from ._certificate import certify
from ._errors import InfeasibleError, Interrupted
from ._instance.labels import list_labels
from ._problem import Problem
from ._result import Result, Scene, Status
from ._run import Run


def conclude(problem: Problem, run: Run, method: str) -> Result:
    if run.lower_bound == math.inf:
        raise _infeasible(problem, run)
    with run.phase("result"):
        free = problem.native.open_spares(run.centers, problem.free, run.control)
        centers = np.sort(np.concatenate([free, problem.fixed]))
        instance = problem.instance
        slots, distances = instance._source.native.nearest(centers, run.control)
        radius = float(distances.max())
        run.offer(free, radius)

        labels = instance._sites.at(centers)
        assignment = labels[slots]
        if radius == math.inf:
            assignment = np.where(slots < 0, np.array(None), assignment)
        assignment.flags.writeable = distances.flags.writeable = False
        critical = instance._clients.at(np.flatnonzero(distances == radius))
        with np.errstate(over="ignore"):
            mean = float(distances.mean())
        if mean == math.inf:
            mean = float((distances / len(distances)).sum())

    result = Result(
        status=_status(run),
        radius=radius,
        lower_bound=run.lower_bound,
        centers=labels.tolist(),
        center_indices=centers.tolist(),
        assignment=assignment,
        distances=distances,
        mean_distance=mean,
        critical_clients=critical.tolist(),
        outliers=[],
        certificate=certify(problem, centers, radius, run.lower_bound, run.proof)
        if run.certify
        else None,
        stats=run.stats(method),
        _scene=Scene(instance._clients, instance._sites, slots, instance._source.coordinates),
    )
    if run.interrupted:
        raise Interrupted(result)
    return result


def _status(run: Run) -> Status:
    if run.lower_bound == run.radius:
        return Status.OPTIMAL
    if run.interrupted:
        return Status.INTERRUPTED
    return Status.GAP_LIMIT if run.closed else Status.TIME_LIMIT


def _infeasible(problem: Problem, run: Run) -> InfeasibleError:
    _, costs = problem.native.trips(problem.usable(), run.control)
    stranded = problem.instance._clients.at(np.flatnonzero(costs == math.inf)).tolist()
    message = f"no choice of p = {problem.p} sites reaches every client"
    if stranded:
        message += f"; these clients reach no usable site at all: {list_labels(stranded)}"
    return InfeasibleError(message, stranded)
