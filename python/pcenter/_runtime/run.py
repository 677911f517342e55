"""One run: its best solution and bound, its records, and how it stops."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .. import _native
from .._base.errors import PCenterError
from .._base.types import NO_SITES, Positions
from .._certificate import Refutation
from .._result import Status
from .._stats import Progress, Stats, TreeProgress
from .highs import Answer
from .objective import RADIUS, Bounds, Objective
from .work import Work, steps

if TYPE_CHECKING:
    from .dispatch import Dispatcher
Shape = tuple[int, int, int]
"""A model's rows, columns and nonzeros."""


class RunTuning:
    least_horizon: float = 5e8
    """Work that a run plans for as if it had done it already."""
    least_budget_left: float = 0.2
    """The share of a time limit that always counts as left: the machine may be faster."""
    longest_slice: int = 500_000_000
    """A longer turn is cut into slices, between which a run is saved and reports."""


class Run(Bounds):
    """Methods update its incumbent and its bound, and work until it is `closed`.

    When time is up or Ctrl-C was pressed, `control.check()` and long native calls raise
    `_native.Stopped`, which a method simply lets pass.
    """

    def __init__(
        self,
        time_limit: float | None,
        threads: int,
        gap: float = 0.0,
        seed: int = 0,
        certify: bool = False,
        objective: Objective = RADIUS,
    ) -> None:
        super().__init__(objective, gap)
        self._start = time.perf_counter()
        self.control = _native.Control(time_limit, threads)
        self._time_limit = time_limit
        self.earlier_work = 0
        """Of the runs that a checkpoint carries over."""
        self.seed = seed
        self.centers: Positions = NO_SITES
        self.assignment: Positions | None = None
        """With capacities, each client's site in the best solution."""
        self.mean_lower_bound = 0.0
        """From a tie-break: no choice within the radius has a smaller mean distance."""
        self.interrupted = False
        self.certify = certify
        self.proof: Refutation | None = None
        """With `certify`, why `bound` holds. It holds for any smaller p too."""
        self.witnesses: Positions = NO_SITES
        """Clients that were hard to serve: a hint to the default method, which also updates it."""
        self.dispatcher: Dispatcher | None = None
        self.pause: Callable[[], None] | None = None
        """Called between turns, when the run is in a state that can be saved."""
        self.counters: Counter[str] = Counter()
        self.models: list[dict[str, Any]] = []
        self._phases: defaultdict[str, float] = defaultdict(float)
        self._history: list[Progress] = []
        self._events: queue.SimpleQueue[Progress | BaseException | None] = queue.SimpleQueue()
        self._watched = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def work(self) -> int:
        """Elementary steps so far. Schedules follow them and not the clock, so that runs repeat."""
        return self.control.work

    def horizon(self, factor: float) -> float:
        """The work that is worth planning for: so many times that so far, within the time limit.

        It does not read the clock, so that runs repeat. A run that is saved can go on later.
        """
        most = factor * (self.earlier_work + self.work + RunTuning.least_horizon)
        if self._time_limit is None or self.pause:
            return most
        workers = max(self.control.threads, self.dispatcher.workers if self.dispatcher else 1)
        budget = self._time_limit * Work.per_second * workers
        return min(most, max(budget - self.work, RunTuning.least_budget_left * budget))

    def slices(self, work: float) -> Iterator[int]:
        """A turn's work in parts that are short enough to pause between."""
        left = steps(work)
        while True:
            yield (part := min(left, RunTuning.longest_slice))
            left -= part
            if not left or self.control.stopped:
                return
            if self.pause:
                self.pause()

    def extend(self, time_limit: float) -> None:
        """Go on under a later deadline, counted from the run's start."""
        work, threads = self.work, self.control.threads
        self.control = _native.Control(time_limit - self.seconds, threads)
        self.control.count(work)

    def aside(self) -> Run:
        """A run for a related problem, with bounds of its own but the same clock and records."""
        other = Run(None, 1, seed=self.seed)
        other.control, other.counters, other._phases = self.control, self.counters, self._phases
        return other

    def count_solve(self, kind: str, answer: Answer) -> None:
        """Count an LP or a MILP that HiGHS solved."""
        self.counters.update({kind: 1, "nodes": answer.nodes, "pivots": answer.pivots})
        pivoting = Work.pivot * answer.pivots * answer.size
        self.control.count(steps(Work.highs_call + pivoting))

    def record_decision(self, prover: str, radius: float, shape: Shape, is_found: bool) -> None:
        """For `Stats.models`: a prover has decided a question."""
        size = dict(zip(("rows", "columns", "nonzeros"), shape, strict=True))
        answer = "cover" if is_found else "no cover"
        self.models.append({"prover": prover, "radius": radius, **size, "answer": answer})

    @property
    def status(self) -> Status:
        if self.bound == self.value:
            return Status.INFEASIBLE if self.value == math.inf else Status.OPTIMAL
        if self.interrupted:
            return Status.INTERRUPTED
        return Status.GAP_LIMIT if self.closed else Status.TIME_LIMIT

    def update_incumbent(
        self, centers: Positions, value: float, assignment: Positions | None = None
    ) -> None:
        """Keep `centers` if they are better. `value` must be recomputed from them."""
        if self.improve(value):
            self.centers, self.assignment = centers, assignment
            self._record()

    def update_bound(self, bound: float, proof: Refutation | None = None) -> None:
        """Take a proven bound. An infinite lower one says that the problem is infeasible."""
        if self.tighten(bound):
            self.proof = proof
            self._record()

    def _record(self) -> None:
        if self.objective.is_better(self.value, self.bound):
            raise PCenterError(
                f"internal error: the {self.objective.name} {self.value!r} beats the bound "
                f"{self.bound!r}; were the distances changed during the run?"
            )
        self._history.append(Progress(self.seconds, *self.interval))
        if self._watched:
            self._events.put(self._history[-1])

    def report_tree(self, radius: float, closed: float) -> None:
        """Tell the watcher what share is closed of the tree that may refute `radius`."""
        if self._watched:
            bounds = self.seconds, *self.interval
            self._events.put(TreeProgress(*bounds, asked=radius, closed=closed))

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self._phases[name] += time.perf_counter() - start

    def stats(self, method: str) -> Stats:
        phases, counters = dict(self._phases), {**self.counters, "steps": self.work}
        return Stats(method, self.seconds, phases, counters, list(self._history), list(self.models))

    def execute(
        self, work: Callable[[], None], watcher: Callable[[Progress], object] | None = None
    ) -> None:
        """Run `work` until it ends, time is up, or Ctrl-C sets `interrupted`.

        Python handles signals only between bytecodes of the main thread, so the work goes to
        another thread while the caller's waits, and calls `watcher`.
        """
        self._watched = watcher is not None
        worker = threading.Thread(target=self._guard, args=(work,), name="pcenter", daemon=True)
        try:
            worker.start()
            self._relay(watcher)
        except BaseException as error:
            self.control.cancel()
            if not isinstance(error, KeyboardInterrupt):
                raise
            self.interrupted = True
        finally:
            if worker.ident is not None:
                worker.join()
            self._watched = False
            self._events = queue.SimpleQueue()

    def _guard(self, work: Callable[[], None]) -> None:
        try:
            work()
        except _native.Stopped:
            pass
        except BaseException as error:
            panic = type(error).__name__ == "PanicException"
            self._events.put(PCenterError(f"internal error: {error}") if panic else error)
        self._events.put(None)

    def _relay(self, watcher: Callable[[Progress], object] | None) -> None:
        while True:
            try:
                # An endless wait would not see a signal that another thread received.
                event = self._events.get(timeout=0.1)
            except queue.Empty:
                continue
            if event is None:
                return
            if isinstance(event, BaseException):
                raise event
            if watcher is not None:
                watcher(event)
