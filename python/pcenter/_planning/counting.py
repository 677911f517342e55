"""`min_centers`: the fewest sites that reach a radius."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _engine, _native
from .._base import arguments
from .._base.errors import InfeasibleError, Interrupted, PCenterError
from .._base.types import NO_SITES, Floats, Labels, Positions
from .._instance import as_instance
from .._instance.labels import list_labels
from .._model.conditions import Conditions, Keywords, takes_conditions
from .._model.loads import assigned_costs, candidates, obstacle, overload
from .._model.multicover import refuse_short_quotas
from .._model.problem import Problem
from .._result import Result, Status
from .._runtime.objective import COUNT
from .._runtime.run import Run
from .._search.method import Method
from .._search.outcome import describe, final_assignment
from .._stats import Stats, combine, relative_gap

if TYPE_CHECKING:
    from typing_extensions import Unpack


class CountTuning:
    first_count_share: float = 1 / 16
    """The share of a time limit for one count, until only hard counts are left."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MinCentersResult:
    """The fewest centers found for a radius. Frozen and picklable.

    The other attributes of a `Result`, such as `centers` and the `radius` that they achieve, are
    those of `evaluation`.

    Attributes
    ----------
    status
        ``"optimal"`` only when ``lower_bound == p`` is proven.
    p
        The number of centers, fixed ones included.
    lower_bound
        No fewer centers reach `target_radius`.
    target_radius
        The radius asked for.
    evaluation
        What `evaluate` says of the centers.
    """

    status: Status
    p: int
    lower_bound: int
    target_radius: float
    evaluation: Result

    @property
    def gap(self) -> float:
        """``(p - lower_bound) / p``."""
        return relative_gap(self.p, self.lower_bound)

    @property
    def radius(self) -> float:
        """At most `target_radius`, and not always the least that p centers can achieve."""
        return self.evaluation.radius

    @property
    def centers(self) -> list[Any]:
        """The labels of the open sites, in site order."""
        return self.evaluation.centers

    @property
    def center_indices(self) -> list[int]:
        """The positions of the open sites."""
        return self.evaluation.center_indices

    @property
    def assignment(self) -> Labels:
        """For each client, the label of its center."""
        return self.evaluation.assignment

    @property
    def distances(self) -> Floats:
        """For each client, the distance to its center."""
        return self.evaluation.distances

    @property
    def backups(self) -> Labels | None:
        """With `backup`, the labels of each client's further centers."""
        return self.evaluation.backups

    @property
    def backup_distances(self) -> Floats | None:
        """With `backup`, the distances to those."""
        return self.evaluation.backup_distances

    @property
    def loads(self) -> Floats | None:
        """With `capacity`, the demand at each center."""
        return self.evaluation.loads

    @property
    def mean_distance(self) -> float:
        """The mean of `distances`, weighted by demand, without the outliers."""
        return self.evaluation.mean_distance

    @property
    def critical_clients(self) -> list[Any]:
        """The labels of the clients at exactly `radius`."""
        return self.evaluation.critical_clients

    @property
    def outliers(self) -> list[Any]:
        """The labels of the clients left beyond `radius`."""
        return self.evaluation.outliers

    @property
    def stats(self) -> Stats:
        """Times and work counters of the whole search."""
        return self.evaluation.stats

    def to_dict(self) -> dict[str, Any]:
        """The keys of `Result.to_dict` and `target_radius`. The bound and the gap are on p."""
        return self.evaluation.to_dict() | {
            "status": self.status.value,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "target_radius": self.target_radius,
        }

    def to_frame(self) -> Any:
        """A pandas frame with one row for each client."""
        return self.evaluation.to_frame()

    def to_geodataframe(self, layer: str = "clients") -> Any:
        """As `Result.to_geodataframe`."""
        return self.evaluation.to_geodataframe(layer)

    def plot(self, ax: Any = None) -> Any:
        """As `Result.plot`."""
        return self.evaluation.plot(ax)

    def _repr_html_(self) -> str:
        from .._report.html.notebook import result_html

        return result_html(self)

    def __repr__(self) -> str:
        return (
            f"MinCentersResult(status={self.status.value!r}, p={self.p}, "
            f"lower_bound={self.lower_bound}, radius={self.radius!r}, "
            f"centers=[{list_labels(self.centers, 12)}])"
        )


@takes_conditions
def min_centers(
    instance: Any,
    radius: float,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    prover: str = "auto",
    **conditions: Unpack[Keywords],
) -> MinCentersResult:
    """Open as few sites as put every client within `radius`.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    radius
        The largest distance allowed, or with weights the largest weight × distance.
    gap
        Stop once ``(p - lower_bound) / p`` is at most this.
    time_limit, threads, seed, prover
        As for `solve`. Even a run that is cut short returns centers that reach the radius,
        except that with `capacity` there may be no plan yet, and then the radius is infinite.
    fixed, forbidden, weights, demand, outliers, backup, exempt_centers, quotas, capacity
        As for `solve`.

    Raises
    ------
    InfeasibleError
        Not even all sites together reach the radius. It names the clients beyond it.
    Interrupted
        Ctrl-C was pressed; its ``result`` holds the best so far.

    Examples
    --------
    >>> min_centers([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 5)
    MinCentersResult(status='optimal', p=1, lower_bound=1, radius=5.0, centers=[1])
    """
    how = Method(gap, threads, seed, prover=prover)
    overall = how.new_run(arguments.seconds(time_limit), objective=COUNT)
    radius = arguments.finite("radius", radius)
    instance = as_instance(instance)
    how.check(given := Conditions.of(instance, conditions, "min_centers"))
    problem = Problem(instance, instance.shape[1], overall.control, given)
    search = _Search(problem, radius, how, overall)
    try:
        search.narrow()
    except KeyboardInterrupt:
        overall.interrupted = True

    centers = np.sort(np.concatenate([search.centers, problem.fixed]))
    plan = final_assignment(problem, centers, overall.assignment, overall)
    if plan is not None and assigned_costs(problem, plan, overall.control).max() > radius:
        plan = None
    fields = describe(problem.with_p(len(centers)), centers, overall.control, plan)
    stats = replace(combine("min-centers", overall.seconds, search.stats), history=[])
    result = MinCentersResult(
        status=overall.status,
        p=len(centers),
        lower_bound=int(overall.bound),
        target_radius=radius,
        evaluation=Result(status=Status.EVALUATED, lower_bound=0.0, stats=stats, **fields),
    )
    if overall.interrupted:
        raise Interrupted(result)
    return result


class _Search:
    """Bisects the number of centers. The run counts the fixed sites, and its own counts do not."""

    def __init__(self, problem: Problem, radius: float, how: Method, overall: Run) -> None:
        self.problem, self.radius, self.how, self.overall = problem, radius, how, overall
        self.stats: list[Stats] = []
        self.witnesses = NO_SITES
        self.centers = NO_SITES
        """The run's, or every candidate while it has no plan."""
        if problem.capacities is not None:
            if error := obstacle(problem, _native.Control(None, how.threads), radius):
                raise error
            # It takes a search to tell whether even all sites are enough.
            self.centers = candidates(problem)
            overall.update_bound(max(len(problem.fixed), 1))
        elif len(problem.fixed) and problem.radius(NO_SITES, overall.control) <= radius:
            self._take(NO_SITES)
            overall.update_bound(len(problem.fixed))
        else:
            self._take(self._nearest_sites())
            overall.update_bound(len(problem.fixed) + 1)

    @property
    def _least(self) -> int:
        return int(self.overall.bound) - len(self.problem.fixed)

    def _take(self, centers: Positions, assignment: Positions | None = None) -> None:
        self.centers = centers
        self.overall.update_incumbent(centers, len(centers) + len(self.problem.fixed), assignment)

    def _nearest_sites(self) -> Positions:
        """Every client's nearest site: if those do not reach the radius, no sites do."""
        problem, sites = self.problem, self.problem.usable()
        refuse_short_quotas(problem)
        slots, costs = problem.native.trips(sites, self.overall.control)
        best = costs.max() if problem.allowance is None else problem.allowance.radius(costs)
        if best > self.radius:
            beyond = problem.instance._clients.at(np.flatnonzero(costs > self.radius)).tolist()
            lack = "no site" if problem.conditions.backup is None else "too few sites"
            raise InfeasibleError(
                f"even with every usable site open the radius is {float(best)!r}; these clients "
                f"have {lack} within {self.radius!r}: {list_labels(beyond)}",
                beyond,
            )
        if problem.conditions.is_multicover:
            return sites
        return sites[np.unique(slots[(costs <= self.radius) & (slots < len(sites))])]

    def narrow(self) -> None:
        has_plan = self.overall.value < math.inf
        first = self._spread if has_plan else partial(self._decide, len(self.centers))
        self._execute(first, self.overall.control.remaining)
        if self._least > len(self.centers):
            raise overload(self.problem, self.radius)
        # One hard count must not use up a time limit, so it is put off until its neighbours
        # are settled, and then gets more time.
        hard: list[int] = []
        share = CountTuning.first_count_share
        while self.overall.value < math.inf and not (
            self.overall.closed or self.overall.control.stopped
        ):
            low, high = self._least, len(self.centers)
            hard = sorted(count for count in hard if low <= count < high)
            if hard:
                spans = [(low, hard[0]), (hard[-1] + 1, high)]
                widest = max(spans, key=lambda span: span[1] / max(span[0], 0.5))
                if widest[0] < widest[1]:
                    low, high = widest
                else:
                    hard, share = [], share * 4
            # Small counts are refuted cheaply, so the geometric mean gives an early bound.
            count = math.isqrt(low * (high - 1))
            seconds = self.overall.control.remaining
            if seconds is not None and self._least + 1 < len(self.centers):
                seconds = min(seconds, share * (seconds + self.overall.seconds))
            self._execute(partial(self._decide, count), seconds)
            hard.append(count)

    def _execute(self, work: Callable[[Run], None], seconds: float | None) -> None:
        run = self.how.new_run(seconds)
        run.witnesses = self.witnesses
        run.execute(lambda: work(run))
        self.witnesses = run.witnesses
        self.stats.append(run.stats("min-centers"))
        if run.interrupted:
            raise KeyboardInterrupt

    def _spread(self, run: Run) -> None:
        """Opens sites farthest first until they are enough."""
        centers = NO_SITES
        while (count := len(centers) * 5 // 4 + 1) < len(self.centers):
            run.control.check()
            centers = self.problem.native.farthest_first(centers, count, run.control)
            if self.problem.radius(centers, run.control) <= self.radius:
                self._take(centers)

    def _decide(self, count: int, run: Run) -> None:
        problem = self.problem.with_p(count + len(self.problem.fixed))
        variant = self.how.variant(problem, run, self.centers[:count])
        cover = _engine.find_cover(variant, run, self.radius)
        if cover is None:
            self.overall.update_bound(problem.p + 1)
        elif run.assignment is not None:
            # The variant has checked its plan. Centers that serve nobody may close.
            self._take(np.intersect1d(cover, run.assignment), run.assignment)
        elif len(cover) <= count and problem.radius(cover, run.control) <= self.radius:
            self._take(cover)
        else:
            raise PCenterError("internal error: a cover does not reach its radius")
