"""Plans under capacities: their trips and loads, and why there may be none.

An *assignment* is each client's site, as a position among all sites.
"""

from __future__ import annotations

import math
import sys

import numpy as np

from .. import _native
from .._base.errors import InfeasibleError
from .._base.types import Floats, Positions
from .._instance.labels import list_labels
from .problem import Problem

ANY_RADIUS = sys.float_info.max


def capacities(problem: Problem) -> _native.Capacities:
    assert problem.capacities is not None
    return problem.capacities


def assigned_costs(problem: Problem, assignment: Positions, control: _native.Control) -> Floats:
    """Each client's cost, recomputed from the data."""
    return problem.costs(capacities(problem).distances(assignment, control))


def assigned_trips(
    problem: Problem, centers: Positions, assignment: Positions | None, control: _native.Control
) -> tuple[Positions, Floats, Floats]:
    """Each client's position in the sorted `centers` and its distance, and each center's load."""
    if assignment is None:
        assignment = np.full(problem.instance.shape[0], -1)
    slots = np.where(assignment < 0, -1, np.searchsorted(centers, assignment))
    loads = capacities(problem).loads(assignment, centers)
    loads.flags.writeable = False
    return slots, capacities(problem).distances(assignment, control), loads


def candidates(problem: Problem) -> Positions:
    """The sites that may open besides the fixed ones, the largest first."""
    assert problem.conditions.capacity is not None
    sites = problem.usable()[: None if problem.free else 0]
    return sites[np.argsort(-problem.conditions.capacity[sites], kind="stable")]


def obstacle(
    problem: Problem, control: _native.Control, radius: float = ANY_RADIUS
) -> InfeasibleError | None:
    """A plain reason why no plan reaches `radius`, if there is one."""
    assert problem.conditions.capacity is not None
    amounts, others = capacities(problem), candidates(problem)
    largest = np.append(problem.fixed, others[: problem.free])
    total, is_short = math.fsum(problem.conditions.capacity[largest]), not amounts.suffice(largest)
    if is_short and total < amounts.total_demand:
        return InfeasibleError(
            f"the total capacity is too small: {_sites(problem)} can serve at most "
            f"{repr(total).removesuffix('.0')}, "
            f"but the demand is {repr(amounts.total_demand).removesuffix('.0')}"
        )
    misfits = amounts.misfits(np.append(problem.fixed, others), radius, control)
    if not len(misfits):
        # Sites are short of their stated capacity where no sum of demands can fill it.
        return _cannot_pack(problem, radius) if is_short else None
    labels = problem.instance._clients.at(misfits).tolist()
    why = f"no usable site {_within(radius)} has the capacity for their demand"
    _, costs = problem.native.trips(others, _native.Control(None, control.threads))
    if (costs[misfits] > radius).all():
        why = f"they have no usable site {_within(radius)}"
    return InfeasibleError(f"these clients fit nowhere, since {why}: {list_labels(labels)}", labels)


def overload(problem: Problem, radius: float = ANY_RADIUS) -> InfeasibleError:
    """Call it once it is proven that no plan reaches `radius`."""
    return obstacle(problem, _native.Control(None, 1), radius) or _cannot_pack(problem, radius)


def _cannot_pack(problem: Problem, radius: float) -> InfeasibleError:
    return InfeasibleError(
        f"{_sites(problem)} cannot take every client whole at a site {_within(radius)} without "
        "exceeding a capacity"
    )


def _sites(problem: Problem) -> str:
    count = problem.free + len(problem.fixed)
    if count == problem.instance.shape[1] - len(problem.conditions.forbidden):
        return "all usable sites together"
    return f"p = {count} sites" if problem.free else "the open sites"


def _within(radius: float) -> str:
    return "within reach" if radius == ANY_RADIUS else f"within {radius!r}"
