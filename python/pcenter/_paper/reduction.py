"""`reduce`: the clients and sites that survive dominance."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .._instance import as_instance
from . import ranking
from .arguments import bound_pair


@dataclass(frozen=True)
class Reduction:
    """What `reduce` keeps, in the instance's order.

    Attributes
    ----------
    clients, sites
        Labels.
    client_indices, site_indices
        Positions.
    """

    __module__ = "pcenter"

    clients: list[Any]
    sites: list[Any]
    client_indices: list[int] = field(repr=False)
    site_indices: list[int] = field(repr=False)


def reduce(instance: Any, bounds: tuple[float, float] | None = None) -> Reduction:
    """Drop dominated clients and sites until none is left.

    A client is dominated if another is at least as far from every site, and a site if another is
    at least as near to every client. Of identical ones the first stays. For every p, what is left
    has the same optimal radius, once clamped to the bounds.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    bounds
        ``(lb, ub)`` to clamp the distances to, as in `formulate`. Tighter bounds drop more.

    Examples
    --------
    >>> reduce([[0, 4, 9], [4, 0, 5], [9, 5, 0]], bounds=(5, 9))
    Reduction(clients=[0], sites=[1])
    """
    lower, upper = bound_pair(bounds)
    instance = as_instance(instance)
    kept = ranking.interruptibly(
        lambda control: ranking.rank(instance, control, lower, upper).reduce(control)
    )
    clients, sites = kept.clients(), kept.sites()
    return Reduction(
        instance._clients.at(clients).tolist(),
        instance._sites.at(sites).tolist(),
        clients.tolist(),
        sites.tolist(),
    )
