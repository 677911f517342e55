"""`evaluate`: how good a given choice of centers is."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import arguments
from .._base.errors import InputError, Interrupted, bad_argument, worded
from .._base.types import NO_SITES, Positions
from .._instance import as_instance
from .._model.conditions import Conditions, Keywords, takes_conditions
from .._model.infeasibility import infeasible, refuse_overflow
from .._model.multicover import unmet_quota
from .._model.problem import Problem
from .._result import Result, Status
from .._runtime.run import Run
from .._search.method import Method
from .._search.outcome import describe, summarise

if TYPE_CHECKING:
    from typing_extensions import Unpack


@takes_conditions
def evaluate(
    instance: Any,
    centers: Any,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    **conditions: Unpack[Keywords],
) -> Result:
    """Measure a given choice of centers.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    centers
        The open sites, as labels or a boolean mask.
    time_limit
        Wall-clock seconds. Only `capacity` needs a search, for the best assignment.
    fixed
        More open sites. They may be among `centers` too.
    forbidden
        Sites that it is an error to find among `centers`.
    quotas
        Quotas that it is an error for the open sites to miss.
    threads, weights, demand, outliers, backup, exempt_centers, capacity
        As for `solve`.

    Returns
    -------
    Result
        Its status is ``"evaluated"`` and its lower bound 0, since nothing is proven. Its radius
        is infinite if the centers do not reach every client that counts. With `capacity`, the
        status is ``"time_limit"`` if a better assignment to these centers was not ruled out.

    Raises
    ------
    InfeasibleError
        With `capacity`, the centers cannot serve every client.
    Interrupted
        Ctrl-C ended the search for an assignment; its ``result`` holds the best so far.

    Examples
    --------
    >>> evaluate([[0, 4, 9], [4, 0, 5], [9, 5, 0]], [0])
    Result(status='evaluated', radius=9.0, lower_bound=0.0, centers=[0])
    """
    how = Method(0.0, threads, 0)
    run = how.new_run(arguments.seconds(time_limit))
    instance = as_instance(instance)
    given = Conditions.of(instance, conditions, "evaluate")
    sites = np.union1d(instance._sites.select("centers", centers), given.fixed)
    if not len(sites):
        raise bad_argument("centers", " is empty: name at least one site")
    for label in instance._sites.at(np.intersect1d(sites, given.forbidden)).tolist():
        raise bad_argument("centers", f": site {label!r} is forbidden")
    if unmet := unmet_quota(given.quotas, sites):
        raise worded(InputError, unmet)
    how.check(given)
    problem = Problem(instance, len(sites), run.control, given)
    if problem.capacities is not None:
        return _assign(problem.with_open(sites, run.control), problem.fixed, how, run)
    fields = describe(problem, sites, run.control)
    if fields["radius"] == math.inf:
        refuse_overflow(problem)
    return Result(status=Status.EVALUATED, lower_bound=0.0, stats=run.stats("evaluate"), **fields)


def _assign(problem: Problem, fixed: Positions, how: Method, run: Run) -> Result:
    """Solve a problem in which every center is fixed. The user called only `fixed` so."""
    how.apply(problem, run, NO_SITES, None, None)
    if run.bound == math.inf:
        raise infeasible(problem, run.control)
    result = summarise(problem, run, "evaluate")
    result = replace(
        result,
        status=Status.EVALUATED if result.status is Status.OPTIMAL else result.status,
        # The run's bound holds for these centers only.
        lower_bound=0.0,
        stats=replace(result.stats, history=[]),
        _scene=replace(result._scene, fixed=tuple(fixed.tolist())),
    )
    if run.interrupted:
        raise Interrupted(result)
    return result
