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
from .._base.types import Positions
from .._certificate import Refutation
from .._model.problem import NO_SITES
from .._parameters import PARAMETERS
from .._stats import Progress, Stats, TreeProgress, relative_gap
from .highs import Answer

if TYPE_CHECKING:
    from .dispatch import Dispatcher


def steps(work: float) -> int:
    """Work as the native code takes it."""
    return int(min(work, 1e15))


class Run:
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
    ) -> None:
        self._start = time.perf_counter()
        self.control = _native.Control(time_limit, threads)
        self._time_limit = time_limit
        self.earlier_work = 0
        """Of the runs that a checkpoint carries over."""
        self.gap = gap
        self.seed = seed
        self.centers: Positions = NO_SITES
        self.assignment: Positions | None = None
        """With capacities, each client's site in the best solution."""
        self.radius = math.inf
        self.lower_bound = 0.0
        self.mean_lower_bound = 0.0
        """From a tie-break: no choice within `radius` has a smaller mean distance."""
        self.interrupted = False
        self.certify = certify
        self.proof: Refutation | None = None
        """With `certify`, why `lower_bound` holds. It holds for any smaller p too."""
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
        most = factor * (self.earlier_work + self.work + PARAMETERS.least_horizon)
        if self._time_limit is None or self.pause:
            return most
        workers = max(self.control.threads, self.dispatcher.workers if self.dispatcher else 1)
        budget = self._time_limit * PARAMETERS.steps_per_second * workers
        return min(most, max(budget - self.work, PARAMETERS.least_budget_left * budget))

    def slices(self, work: float) -> Iterator[int]:
        """A turn's work in parts that are short enough to pause between."""
        left = steps(work)
        while True:
            yield (part := min(left, PARAMETERS.longest_slice))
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
        pivoting = PARAMETERS.pivot_work * answer.pivots * answer.size
        self.control.count(steps(PARAMETERS.solve_work + pivoting))

    @property
    def closed(self) -> bool:
        """Whether the bounds are as close as was asked."""
        if self.radius == math.inf:
            return self.lower_bound == math.inf
        return relative_gap(self.radius, self.lower_bound) <= self.gap

    def update_incumbent(
        self, centers: Positions, radius: float, assignment: Positions | None = None
    ) -> None:
        """Keep `centers` if they are better. `radius` must be recomputed from them."""
        if radius < self.radius:
            self.centers, self.radius, self.assignment = centers, radius, assignment
            self._record()

    def update_bound(self, lower_bound: float, proof: Refutation | None = None) -> None:
        """Take a proven bound. Infinity says that the problem is infeasible."""
        if lower_bound > self.lower_bound:
            self.lower_bound, self.proof = lower_bound, proof
            self._record()

    def _record(self) -> None:
        if self.lower_bound > self.radius:
            raise PCenterError(
                f"internal error: the bound {self.lower_bound!r} exceeds the radius "
                f"{self.radius!r}; were the distances changed during the run?"
            )
        self._history.append(Progress(self.seconds, self.lower_bound, self.radius))
        if self._watched:
            self._events.put(self._history[-1])

    def report_tree(self, radius: float, closed: float) -> None:
        """Tell the watcher what share is closed of the tree that may refute `radius`."""
        if self._watched:
            bounds = self.seconds, self.lower_bound, self.radius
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
