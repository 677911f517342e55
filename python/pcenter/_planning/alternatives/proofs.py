"""What `alternatives` proves: the essential sites, and that there are no more plans."""

from __future__ import annotations

import math

import numpy as np

from ..._base.types import NO_SITES, Positions
from ..._engine import Outcome
from ..._runtime.run import Run
from .pool import Plan, Pool, PoolTuning


class EssentialTuning:
    """Work is in solves, as in `PoolTuning`."""

    site_patience: float = 0.04
    """Work without a gain that ends the swaps for a plan without one site."""
    later_patience: float = 0.005
    """Work without a gain that ends the swaps from a plan that the engine has found."""
    first_proof: float = 0.1
    """Work for the first try at each site that may be essential."""
    proof_growth: float = 8
    """Under a time limit, an open proof is tried again with so many times the work."""


def settle_essential(pool: Pool, run: Run) -> None:
    """For each site that all known plans open, find a plan without it or refute the limit."""
    pool.swap_out(run, pool.best, pool.common(pool.limit), EssentialTuning.site_patience)
    work = EssentialTuning.first_proof * pool.solve_work
    while len(sites := pool.common(pool.limit)):
        # One hard site must not keep the others unsettled.
        _ask_each(pool, run, pool.limit, work if len(sites) > 1 else math.inf)
        work *= math.inf if run.control.remaining is None else EssentialTuning.proof_growth
    if pool.best.radius <= pool.proven_limit < pool.limit:
        # The optimum is unproven, so only plans this good show a site to be dispensable. A
        # refutation down here proves nothing, as the true limit may be higher.
        _ask_each(pool, run, pool.proven_limit, PoolTuning.attempt * pool.solve_work)


def _ask_each(pool: Pool, run: Run, radius: float, work: float) -> None:
    sites = pool.common(radius)
    while len(sites):
        answer, sites = pool.ask(run, sites[:1], work, radius=radius), sites[1:]
        if isinstance(answer, Plan):
            pool.swap_out(
                run, answer, np.intersect1d(sites, answer.centers), EssentialTuning.later_patience
            )
            sites = np.intersect1d(sites, pool.common(radius))


def exhaust(pool: Pool, run: Run, count: int) -> bool:
    """Find plans until there are `count`. True if there are provably no more within the limit.

    Lawler's partition: any other plan with some sites open and some closed lacks a first of a
    known plan's remaining centers, and has those before it. Each case is a problem of its own.
    """
    limit, cases = pool.limit, [(NO_SITES, NO_SITES)]
    while cases and len(pool) < count:
        run.control.check()
        fixed, forbidden = cases.pop()
        answer = _known(pool, fixed, forbidden) or pool.ask(run, forbidden, math.inf, fixed=fixed)
        if pool.limit < limit:
            return exhaust(pool, run, count)
        if isinstance(answer, Plan):
            rest = np.setdiff1d(answer.centers[~pool.is_essential[answer.centers]], fixed)
            for at, site in enumerate(rest):
                cases.append((np.append(fixed, rest[:at]), np.append(forbidden, site)))
        elif answer is not Outcome.REFUTED:
            return False
    return len(pool) < count


def _known(pool: Pool, fixed: Positions, forbidden: Positions) -> Plan | None:
    marks = np.zeros(pool.num_sites, np.int64)
    marks[fixed], marks[forbidden] = 1, -1
    return next((plan for plan in pool.plans if marks[plan.centers].sum() == len(fixed)), None)
