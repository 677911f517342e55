"""What a sweep knows of each p, and how one p helps another.

A solution for p is one for every larger p, since more centers never lengthen a trip. So a lower
bound for p holds for every smaller p.
"""

from __future__ import annotations

import math
import time
from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from .. import _native
from .._base.types import NO_SITES, Positions
from .._certificate import Refutation
from .._instance import Instance
from .._model.conditions import Conditions
from .._model.problem import Problem
from .._result import Result
from .._runtime.progress import Watcher
from .._runtime.run import Run
from .._search.method import Method
from .._search.outcome import final_assignment, summarise
from .._stats import Stats, combine


class SweepTuning:
    most_points_side_by_side: int = 200_000
    """A sweep solves several p at once up to this size. Each takes memory."""
    inherited_witnesses: int = 6
    """Witnesses for each center that another p starts with. More slow its questions."""


@dataclass(frozen=True)
class Record:
    """The state of one p. It is picklable, unlike a `Run`."""

    centers: Positions = field(default_factory=lambda: NO_SITES)
    assignment: Positions | None = None
    radius: float = math.inf
    lower_bound: float = 0.0
    proof: Refutation | None = None
    witnesses: Positions = field(default_factory=lambda: NO_SITES)
    tight_witnesses: Positions = field(default_factory=lambda: NO_SITES)
    """Those that other values of p start with."""
    tie_break: str | None = None
    mean_lower_bound: float = 0.0
    done: bool = False
    stats: tuple[Stats, ...] = ()


class SweepState:
    """The records of ascending values of p, and the time left for them."""

    def __init__(
        self,
        instance: Instance,
        conditions: Conditions,
        how: Method,
        ps: list[int],
        clock: _native.Control,
    ) -> None:
        self.problem = Problem(instance, ps[0], clock, conditions)
        self.how, self.clock = how, clock
        self.records = {p: Record() for p in ps}
        self.interrupted = False
        self._runs: dict[int, Run] = {}
        self._reserve = 0.0

    def reserve_time_for_results(self) -> None:
        """Each result costs a pass over the clients, which must fit in the time limit too."""
        if self.clock.remaining is not None:
            sites = self.problem.usable()
            middle = self.problem.with_p(list(self.records)[len(self.records) // 2]).free
            began = time.perf_counter()
            centers = sites[:: len(sites) // (middle + 1) + 1]
            self.problem.native.trips(centers, self.clock)
            final_assignment(self.problem, centers, None, self.how.new_run(0.0))
            self._reserve = 2 * (time.perf_counter() - began) * len(self.records)

    @property
    def remaining(self) -> float | None:
        seconds = self.clock.remaining
        return None if seconds is None else max(seconds - self._reserve, 0.0)

    def pending(self) -> list[int]:
        """The values of p to work on, and none once time is up."""
        if self.remaining == 0 or self.clock.stopped:
            return []
        return [p for p, record in self.records.items() if not record.done]

    def work(self, watcher: Watcher | None = None) -> None:
        """Share the time evenly, and then share again what the easy values of p left over."""
        clients, sites = self.problem.instance.shape
        while pending := self.pending():
            # Separate values of p keep threads busier than one solve can, but each takes memory.
            alone = watcher is not None or clients + sites > SweepTuning.most_points_side_by_side
            lanes = 1 if alone else min(self.how.threads, len(pending))
            queue = deque(pending)
            if lanes == 1:
                self._drain(queue, 1, watcher)
                continue
            from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

            with ThreadPoolExecutor(lanes, "pcenter-sweep") as pool:
                try:
                    busy = {pool.submit(self._drain, queue, lanes, None) for _ in range(lanes)}
                    while busy:
                        # An endless wait would not see a signal that another thread received.
                        done, busy = wait(busy, 0.1, FIRST_EXCEPTION)
                        for lane in done:
                            lane.result()
                except BaseException:
                    self.cancel()
                    raise

    def _drain(self, queue: deque[int], lanes: int, watcher: Watcher | None) -> None:
        while (seconds := self.remaining) != 0 and not self.clock.stopped:
            try:
                p = queue.popleft()
            except IndexError:
                return
            share = None if seconds is None else seconds / (len(queue) // lanes + 1)
            self._advance(p, share, self.how.threads // lanes, watcher)

    def informed(self, p: int) -> Record:
        """The record of p, with the best that the other records have to offer."""
        record = self.records[p]
        for other_p, other in self.records.items():
            if other_p < p and other.radius < record.radius:
                plan = {name: getattr(other, name) for name in ("centers", "assignment", "radius")}
                record = replace(record, **plan, tie_break=None)
            if other_p > p and other.lower_bound > record.lower_bound:
                record = replace(record, lower_bound=other.lower_bound, proof=other.proof)
        if not len(record.witnesses):
            tried = [q for q, other in self.records.items() if len(other.tight_witnesses)]
            nearest = min(tried, key=lambda q: abs(q - p), default=p)
            record = replace(record, witnesses=self.records[nearest].tight_witnesses)
        return record

    def _advance(
        self, p: int, seconds: float | None, threads: int, watcher: Watcher | None
    ) -> None:
        record = self.informed(p)
        run = self._runs[p] = self.how.new_run(seconds, threads)
        run.update_incumbent(record.centers, record.radius, record.assignment)
        run.update_bound(record.lower_bound, record.proof)
        run.witnesses = record.witnesses
        tie_break = None
        unsettled = not run.closed or self.how.breaks_ties or self.how.certify
        if unsettled and run.bound < math.inf and not self.clock.stopped:
            tie_break = self.how.apply(self.problem.with_p(p), run, run.centers, seconds, watcher)
        ties_cut_short = tie_break == "heuristic" and run.control.stopped
        self.records[p] = Record(
            run.centers,
            run.assignment,
            run.value,
            run.bound,
            run.proof,
            run.witnesses,
            self._tight_witnesses(p, run),
            tie_break,
            # The radius has not risen, so an earlier turn's bound still holds.
            max(run.mean_lower_bound, record.mean_lower_bound),
            done=seconds is None or (run.closed and not ties_cut_short),
            stats=(*record.stats, run.stats(self.how.name)),
        )
        del self._runs[p]
        if run.interrupted:
            self.interrupted = True
            self.cancel()

    def _tight_witnesses(self, p: int, run: Run) -> Positions:
        """The costliest few. With outliers all, since a proof needs more than the allowance."""
        most = SweepTuning.inherited_witnesses * p
        if self.problem.conditions.outliers or len(run.witnesses) <= most:
            return run.witnesses
        if run.interrupted or self.remaining == 0:
            return NO_SITES
        _, costs = self.problem.native.trips(run.centers, run.control, run.witnesses)
        return np.sort(run.witnesses[np.argsort(-costs, kind="stable")[:most]])

    def cancel(self) -> None:
        """Stop `work` from another thread."""
        self.clock.cancel()
        for run in list(self._runs.values()):
            # The flag keeps a tie-break from starting on a clock of its own.
            run.interrupted = True
            run.control.cancel()

    def results(self) -> dict[int, Result]:
        results = {}
        for p in self.records:
            record, problem = self.informed(p), self.problem.with_p(p)
            run = self.how.new_run(0.0 if self.interrupted else self.clock.remaining)
            run.interrupted = self.interrupted
            run.update_incumbent(record.centers, record.radius, record.assignment)
            run.update_bound(record.lower_bound, record.proof)
            run.mean_lower_bound = record.mean_lower_bound
            run.certify &= record.lower_bound < math.inf
            tie_break = (record.tie_break or "heuristic") if self.how.breaks_ties else None
            result = summarise(problem, run, self.how.name, tie_break)
            parts = [*record.stats, replace(result.stats, history=[])]
            stats = combine(self.how.name, sum(part.seconds for part in parts), parts)
            results[p] = replace(result, stats=stats)
            # Spare centers may have lowered the radius, which the next p must match.
            self.records[p] = replace(
                record, centers=run.centers, assignment=run.assignment, radius=run.value
            )
        return results
