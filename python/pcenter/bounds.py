"""Bounds on the optimal radius, from Elloumi, Labbé and Pochet (2004).

Each function takes an `Instance` or a clients × sites matrix; `p` may be left out if the
instance's file gave one. A lower bound of infinity says that no p sites reach everyone, and an
upper bound of infinity that its sites do not.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import _native
from ._instance import as_instance
from ._paper import ranking
from ._paper.arguments import center_count
from ._paper.program import Program

__all__ = ["lb0", "lb1", "lb_star", "ub0", "ub1"]


def _level(
    instance: Any, p: int | None, find: Callable[[_native.Ranked, int, _native.Control], int]
) -> float:
    instance = as_instance(instance)
    count = center_count(instance, p)

    def work(control: _native.Control) -> float:
        ranked = ranking.rank(instance, control)
        return ranked.level(find(ranked, count, control))

    return ranking.interruptibly(work)


def lb0(instance: Any) -> float:
    """The radius with every site open: ``max_i min_j D[i, j]``.

    Examples
    --------
    >>> lb0([[1, 4], [6, 2]])
    2.0
    """
    return _level(instance, 1, lambda ranked, *_: ranked.lb0())


def ub0(instance: Any) -> float:
    """The radius of the best single site: ``min_j max_i D[i, j]``.

    Examples
    --------
    >>> ub0([[1, 4], [6, 2]])
    4.0
    """
    return _level(instance, 1, lambda ranked, *_: ranked.ub0())


def lb1(instance: Any, p: int | None = None) -> float:
    """Of the radii with just one of the M sites closed, the ``(M - p)``-th least.

    Examples
    --------
    >>> lb1([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
    4.0
    """
    return _level(instance, p, lambda ranked, count, _: ranked.lb1(count))


def ub1(instance: Any, p: int | None = None) -> float:
    """The radius after opening, p times, the first site that gives the least radius.

    Examples
    --------
    >>> ub1([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 2)
    4.0
    """
    return _level(instance, p, lambda ranked, count, control: ranked.ub1(count, control)[0])


def lb_star(instance: Any, p: int | None = None) -> float:
    """The least distance within which p sites, opened in fractions, can cover every client.

    Examples
    --------
    >>> lb_star([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1)
    5.0
    """
    return _level(instance, p, _least_fractional_cover)


def _least_fractional_cover(ranked: _native.Ranked, p: int, control: _native.Control) -> int:
    low, high = ranked.lb0(), ranked.ub1(p, control)[0]
    while low < high:
        middle = (low + high) // 2
        radius = ranked.level(middle)
        # With two levels, CP1 minimises how far the worst covered client is from covered.
        cover = ranked.clamp(radius, radius).reduce(control)
        program = Program("CP1", cover, p, ranking.ranks(cover), control)
        if cover.level(0) > radius or program.relax(enough=1e-3).bound > 0:
            low = middle + 1
        else:
            high = middle
    return low
