"""What a sweep knows of each p, and how one p helps another.

A solution for p is one for every larger p, since more centers never lengthen a trip. So a lower
bound for p holds for every smaller p.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace
from typing import Any

from .. import _native
from .._certificate import Refutation
from .._instance import Instance
from .._outcome import summarise
from .._problem import NO_SITES, Problem
from .._progress import Watcher
from .._result import Result
from .._run import Run
from .._solve import Method
from .._stats import Stats, combine
from .._types import Positions


@dataclass(frozen=True)
class Record:
    """The state of one p. It is picklable, unlike a `Run`."""

    centers: Positions = field(default_factory=lambda: NO_SITES)
    radius: float = math.inf
    lower_bound: float = 0.0
    proof: Refutation | None = None
    witnesses: Positions = field(default_factory=lambda: NO_SITES)
    tie_break: str | None = None
    done: bool = False
    stats: tuple[Stats, ...] = ()


class Study:
    """The records of ascending values of p, and the time left for them."""

    def __init__(
        self,
        instance: Instance,
        given: dict[str, Any],
        how: Method,
        ps: list[int],
        clock: _native.Control,
    ) -> None:
        self.problem = Problem(instance, ps[0], clock, **given)
        how.check(self.problem)
        self.given, self.how, self.clock = given, how, clock
        self.records = {p: Record() for p in ps}
        self.interrupted = False
        self.run: Run | None = None
        """The run in progress."""
        self._reserve = 0.0

    def reserve_time_for_results(self) -> None:
        """Each result costs a pass over the clients, which must fit in the time limit too."""
        if self.clock.remaining is not None:
            sites = self.problem.usable()
            middle = self.problem.with_p(list(self.records)[len(self.records) // 2]).free
            began = time.perf_counter()
            self.problem.native.trips(sites[:: len(sites) // (middle + 1) + 1], self.clock)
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
        while pending := self.pending():
            for position, p in enumerate(pending):
                seconds = self.remaining
                if seconds == 0 or self.clock.stopped:
                    return
                share = None if seconds is None else seconds / (len(pending) - position)
                self._advance(p, share, watcher)

    def informed(self, p: int) -> Record:
        """The record of p, with the best that the other records have to offer."""
        record = self.records[p]
        for other_p, other in self.records.items():
            if other_p < p and other.radius < record.radius:
                record = replace(record, centers=other.centers, radius=other.radius, tie_break=None)
            if other_p > p and other.lower_bound > record.lower_bound:
                record = replace(record, lower_bound=other.lower_bound, proof=other.proof)
        if not len(record.witnesses):
            tried = [q for q, other in self.records.items() if len(other.witnesses)]
            nearest = min(tried, key=lambda q: abs(q - p), default=p)
            record = replace(record, witnesses=self.records[nearest].witnesses)
        return record

    def _advance(self, p: int, seconds: float | None, watcher: Watcher | None) -> None:
        record = self.informed(p)
        run = self.run = self.how.new_run(seconds)
        run.lift(record.lower_bound, record.proof)
        run.witnesses = record.witnesses
        tie_break = None
        if not run.closed and not self.clock.stopped:
            problem = self.problem.with_p(p)
            tie_break = self.how.apply(problem, run, record.centers, seconds, watcher)
        self.records[p] = Record(
            *(run.centers, run.radius)
            if run.radius < math.inf
            else (record.centers, record.radius),
            run.lower_bound,
            run.proof,
            run.witnesses,
            tie_break,
            seconds is None
            or (run.closed and not (tie_break == "heuristic" and run.control.stopped)),
            (*record.stats, run.stats(self.how.name)),
        )
        if run.interrupted:
            raise KeyboardInterrupt

    def cancel(self) -> None:
        """Stop `work` from another thread."""
        self.clock.cancel()
        if self.run is not None:
            self.run.control.cancel()

    def results(self) -> dict[int, Result]:
        results = {}
        for p in self.records:
            record, problem = self.informed(p), self.problem.with_p(p)
            run = self.how.new_run(0.0 if self.interrupted else self.clock.remaining)
            run.interrupted = self.interrupted
            run.offer(record.centers, record.radius)
            run.lift(record.lower_bound, record.proof)
            run.certify &= record.lower_bound < math.inf
            tie_break = (record.tie_break or "heuristic") if self.how.breaks_ties else None
            result = summarise(problem, run, self.how.name, tie_break)
            parts = [*record.stats, replace(result.stats, history=[])]
            stats = combine(self.how.name, sum(part.seconds for part in parts), parts)
            results[p] = replace(result, stats=stats)
            # Spare centers may have lowered the radius, which the next p must match.
            self.records[p] = replace(record, centers=run.centers, radius=run.radius)
        return results
