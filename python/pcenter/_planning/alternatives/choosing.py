"""`alternatives`: unlike plans that are nearly as good as the best, and the sites that all need."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base import arguments
from ..._base.errors import Interrupted
from ..._instance import as_instance, as_p
from ..._model.conditions import Conditions, Keywords, takes_conditions
from ..._model.infeasibility import infeasible
from ..._model.problem import Problem
from ..._result import Result, Status
from ..._runtime.progress import Watcher, watching
from ..._runtime.run import Run
from ..._runtime.work import Work
from ..._search.method import Method
from ..._search.outcome import summarise
from ..._stats import Stats, combine
from ..plans import Alternatives
from .diversity import diversify
from .pool import Plan, Pool, PoolTuning, widened
from .proofs import exhaust, settle_essential
from .selection import select

if TYPE_CHECKING:
    from typing_extensions import Unpack


class TimeTuning:
    radius_share: float = 0.6
    """The share of a time limit for the best radius. It also gets what the rest leaves over."""
    diversity_share: float = 0.5
    """The share of the remaining time for unlike plans. Essential sites get the rest."""
    late_results: int = 10
    """So many plans are returned even when time is up."""


@takes_conditions
def alternatives(
    instance: Any,
    p: int | None = None,
    *,
    count: int = 5,
    within: float = 0.05,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Watcher = False,
    prover: str = "auto",
    **conditions: Unpack[Keywords],
) -> Alternatives:
    """Find unlike plans that are nearly as good as the best, and the sites that all such need.

    The two plans that are most alike share as few sites as the search can manage. Among equals,
    it prefers plans that change the clients' trips more.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    p
        How many sites each plan opens. It may be left out if the instance's file gave one.
    count
        How many plans to return, the best one included. There are fewer if no more exist, or if
        time runs out.
    within
        The share by which a plan's radius may exceed the best: 0.05 is 5%.
    time_limit
        Wall-clock seconds for the whole call. The result says what was left unsettled.
    progress
        As for `solve`, while the best radius is sought.
    threads, seed, prover
        As for `solve`.
    fixed, forbidden, weights, demand, outliers, backup, exempt_centers, quotas, capacity
        As for `solve`.

    Raises
    ------
    InfeasibleError
        No p sites reach every client under these conditions.
    Interrupted
        Ctrl-C was pressed; its ``result`` is the `Alternatives` so far.

    Examples
    --------
    >>> alternatives([[100, 104, 120, 500], [500, 500, 500, 90]], 2)
    Alternatives(status='optimal', radius_limit=105.0, essential=[3], exhaustive=True,
      radius=100.0, centers=[0, 3]
      radius=104.0, centers=[1, 3]
    )
    """
    how = Method(0.0, threads, seed, prover=prover)
    time_limit = arguments.seconds(time_limit)
    clock = how.new_run(time_limit)
    count = arguments.whole_number("count", count, 1)
    within = arguments.amount("within", within)
    instance = as_instance(instance)
    p = as_p(instance, p)
    how.check(given := Conditions.of(instance, conditions, "alternatives"))
    problem = Problem(instance, p, clock.control, given)
    pool = Pool(problem, how, within)
    if time_limit is not None:
        budget = time_limit * Work.per_second
        pool.most_patience = PoolTuning.patience_share * budget / count
    search = _Search(pool, count, how, clock)
    with watching(progress) as watcher:
        try:
            search.work(watcher)
        except KeyboardInterrupt:
            clock.interrupted = True
    plans = search.conclude()
    if clock.interrupted:
        raise Interrupted(plans)
    return plans


class _Search:
    """Shares the time between the best radius, unlike plans and the proofs."""

    def __init__(self, pool: Pool, count: int, how: Method, clock: Run) -> None:
        self._pool, self._count, self._how, self._clock = pool, count, how, clock
        self._stats: list[Stats] = []
        self._results: dict[Plan, Result] = {}
        self._exhausted: float | None = None
        """The limit within which the pool provably has every plan."""

    def work(self, watcher: Watcher | None) -> None:
        pool, clock = self._pool, self._clock
        self._minimise(self._seconds(TimeTuning.radius_share), watcher)
        began = clock.seconds
        self._explore()
        # A better radius moves the limit, so it must leave time to explore again.
        seconds = (self._seconds() or 0) - 2 * (clock.seconds - began)
        if pool.lower_bound < pool.best.radius and seconds > 0:
            is_first = pool.best.radius == math.inf
            self._minimise(seconds * (TimeTuning.radius_share if is_first else 1), watcher)
            self._explore()

    def _seconds(self, share: float = 1) -> float | None:
        """Of the time left. Each result costs a pass over the clients, which must fit in too."""
        if (seconds := self._clock.control.remaining) is None:
            return None
        each = max((r.stats.phases["result"] for r in self._results.values()), default=0)
        return share * max(seconds - 2 * self._count * each, seconds / 2)

    def _begin(self, plan: Plan, seconds: float | None) -> Run:
        run = self._how.new_run(seconds)
        run.update_incumbent(plan.centers, plan.radius, plan.assignment)
        run.update_bound(self._pool.lower_bound)
        return run

    def _minimise(self, seconds: float | None, watcher: Watcher | None) -> None:
        pool, problem = self._pool, self._pool.problem
        run = self._begin(pool.best, seconds)
        run.witnesses = pool.witnesses
        self._how.apply(problem, run, run.centers, None, watcher)
        if run.bound == math.inf:
            raise infeasible(problem, self._clock.control)
        result = summarise(problem, run, "alternatives")
        centers = np.setdiff1d(result.center_indices, problem.fixed)
        plan = Plan(centers, result.radius, run.assignment)
        self._results[plan] = result
        pool.add(plan)
        pool.lower_bound, pool.witnesses = run.bound, run.witnesses
        pool.solve_work = min(max(pool.solve_work, run.work), PoolTuning.most_solve)
        self._end(run)

    def _explore(self) -> None:
        pool = self._pool
        if pool.problem.free in (0, len(pool.problem.usable())) and pool.limit < math.inf:
            # There is but one choice of sites.
            pool.is_essential[pool.best.centers] = True
            self._exhausted = pool.limit if self._count > 1 else None
        elif pool.limit < math.inf:
            self._execute(self._diversify, TimeTuning.diversity_share)
            self._execute(self._prove, 1)

    def _diversify(self, run: Run) -> None:
        diversify(self._pool, run, self._count)

    def _prove(self, run: Run) -> None:
        pool = self._pool
        settle_essential(pool, run)
        if exhaust(pool, run, self._count):
            self._exhausted = pool.limit

    def _execute(self, work: Callable[[Run], None], share: float) -> None:
        run = self._how.new_run(self._seconds(share))
        run.execute(lambda: work(run))
        self._end(run)

    def _end(self, run: Run) -> None:
        self._stats.append(run.stats("alternatives"))
        if run.interrupted:
            raise KeyboardInterrupt

    def _result(self, plan: Plan) -> Result:
        if plan in self._results:
            return self._results[plan]
        problem, clock = self._pool.problem, self._clock
        run = self._begin(plan, 0.0 if clock.interrupted else clock.control.remaining)
        if problem.capacities is not None and not run.closed:
            from ..._variants.capacity import assign_initial

            # Its assignment only had to reach the limit.
            run.execute(lambda: assign_initial(problem, run, plan.centers))
            clock.interrupted |= run.interrupted
        return summarise(problem, run, "alternatives")

    def _status(self, radius: float) -> Status:
        if radius == self._pool.lower_bound:
            return Status.OPTIMAL
        return Status.GAP_LIMIT if radius <= self._pool.proven_limit else self._cut_short

    @property
    def _cut_short(self) -> Status:
        return Status.INTERRUPTED if self._clock.interrupted else Status.TIME_LIMIT

    def conclude(self) -> Alternatives:
        pool, clock = self._pool, self._clock
        chosen = select(pool, self._count, clock.control) if pool.limit < math.inf else [pool.best]
        results: list[Result] = []
        for plan in chosen:
            # Each costs a pass over the clients, so hundreds would overrun the time limit.
            if len(results) >= TimeTuning.late_results and clock.control.remaining == 0:
                break
            results.append(self._result(plan))
        results.sort(key=lambda result: result.radius)
        # With capacities, a better assignment may just have beaten an unproven best.
        limit = widened(results[0].radius, pool.within)
        results = [result for result in results if result.radius <= limit]
        exhaustive = self._exhausted == limit and len(results) == len(pool)
        essential = np.union1d(np.flatnonzero(pool.is_essential), pool.problem.fixed)
        unsettled = pool.common(pool.proven_limit)
        is_settled = results[0].radius == pool.lower_bound and not len(unsettled)
        is_full = exhaustive or len(results) == self._count
        stats = combine("alternatives", clock.seconds, self._stats)
        shared: dict[str, Any] = {"lower_bound": pool.lower_bound, "stats": stats}
        labels = pool.problem.instance._sites.at
        return Alternatives(
            _results=tuple(replace(r, status=self._status(r.radius), **shared) for r in results),
            status=Status.OPTIMAL if is_settled and is_full else self._cut_short,
            requested=self._count,
            within=pool.within,
            radius_limit=limit,
            essential=labels(essential).tolist(),
            essential_indices=essential.tolist(),
            unsettled=labels(unsettled).tolist(),
            unsettled_indices=unsettled.tolist(),
            exhaustive=exhaustive,
            stats=stats,
        )
