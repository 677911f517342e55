"""One proof on an executor: a thread keeps its workers supplied with subtrees."""

from __future__ import annotations

import os
import platform
import queue
import threading
import time
from collections import Counter
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field

from .. import _native
from .stopping import StopSignal

_POLL_SECONDS = 0.05
_Answer = tuple[bytes, str]


class SharingTuning:
    shortest_task: float = 1e8
    """Steps in a task while workers are waiting for nodes."""
    longest_task: float = 2e9
    """The most steps in a task, which is what a lost worker costs."""
    task_share: float = 1 / 20
    """A task gets this share of each worker's work on the tree so far."""
    spare_tasks: int = 2
    """The fewest tasks that wait in the executor, so that no worker idles."""
    spare_share: float = 0.5
    """Waiting tasks for each worker."""
    silent_seconds: float = 20
    """Without an answer for so long, the proof goes on at home until one comes."""
    tolerated_failures: int = 3
    """The executor is given up after this many more failures in a row than it has workers."""


def work_on_subtrees(task: bytes, work: int, signal: StopSignal) -> _Answer:
    """The answer, and who gave it. It has no side effects, so it may be run again."""
    control = _native.Control(None, 1)
    with signal.heard(control.cancel):
        answer = _native.perform(task, work, control)
    return answer, f"{platform.node()} {os.getpid()} {threading.get_ident()}"


@dataclass
class _Shared:
    tree: _native.Tree
    signal: StopSignal = field(default_factory=StopSignal)
    leases: dict[Future[_Answer], int] = field(default_factory=dict)


class Dispatcher:
    """Serves the unfinished tree that was last asked for, also while the run's own thread searches.

    Whatever the executor does, no node is lost: one without an answer goes back to its tree.
    """

    def __init__(self, executor: Executor, control: _native.Control) -> None:
        self._executor, self._control = executor, control
        self.counters: Counter[str] = Counter()
        self.failure: BaseException | None = None
        """Why the executor was given up."""
        self._shared: list[_Shared] = []
        self._workers: set[str] = set()
        self._work = self._failures_in_a_row = 0
        self._last_heard = time.perf_counter()
        self._is_silent = self._is_closed = False
        self._events: queue.SimpleQueue[_native.Tree | Future[_Answer] | None] = queue.SimpleQueue()
        self._changed = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="pcenter-dispatch", daemon=True)

    @property
    def workers(self) -> int:
        """Those that have answered so far."""
        return len(self._workers)

    @property
    def _is_working(self) -> bool:
        return not (self.failure or self._is_silent or self._is_closed or self._control.stopped)

    def wait(self, tree: _native.Tree, work: float) -> bool:
        """Until each worker has spent about `work` steps. False if the caller has to do them."""
        if self._thread.ident is None:
            self._thread.start()
        self._events.put(tree)
        end = self._work + work * self._control.threads
        while self._is_working and self._work < end and not tree.is_over:
            self._changed.wait(_POLL_SECONDS)
            self._changed.clear()
        return self._is_working

    def close(self) -> None:
        self._is_closed = True
        if self._thread.ident is not None:
            self._events.put(None)
            self._thread.join()

    def _serve(self) -> None:
        try:
            while not (self._is_closed or self._control.stopped):
                try:
                    self.handle(self._events.get(timeout=_POLL_SECONDS))
                except queue.Empty:
                    self.handle(None)
        except BaseException as error:
            self.failure = error
        finally:
            self._release_all()
            for shared in self._shared:
                shared.signal.send(shared.leases)

    def handle(self, event: _native.Tree | Future[_Answer] | None) -> None:
        """Take in a tree to serve or a finished task, and submit what there is room for."""
        if isinstance(event, _native.Tree):
            if not any(shared.tree.is_same(event) for shared in self._shared):
                self._shared.append(_Shared(event))
            self._shared.sort(key=lambda shared: shared.tree.is_same(event))
        elif event is not None:
            self._collect(event)
        self._changed.set()
        for shared in [shared for shared in self._shared if shared.tree.is_over]:
            self._shared.remove(shared)
            shared.signal.send(shared.leases)
        pending = sum(len(shared.leases) for shared in self._shared)
        if not pending:
            self._last_heard, self._is_silent = time.perf_counter(), False
        elif time.perf_counter() > self._last_heard + SharingTuning.silent_seconds:
            # The futures stay, to tell when the executor is back.
            self._is_silent = True
            self._release_all()
        if self._shared and not self._is_silent:
            self._submit(self._shared[-1], pending)

    def _submit(self, shared: _Shared, pending: int) -> None:
        # An executor does not tell its size. More tasks than workers seen bring out the others.
        seen, tree = len(self._workers), shared.tree
        slots = seen + max(SharingTuning.spare_tasks, int(SharingTuning.spare_share * seen))
        for free in range(slots - pending, 0, -1):
            # A short task soon gives nodes back, which idle workers are waiting for.
            is_short = tree.num_waiting < free
            work = 0 if is_short else SharingTuning.task_share * tree.work / self._control.threads
            work = min(max(work, SharingTuning.shortest_task), SharingTuning.longest_task)
            if (leased := tree.lease(slots)) is None:
                return
            lease, task = leased
            try:
                future = self._executor.submit(work_on_subtrees, task, int(work), shared.signal)
            except BaseException:
                tree.release(lease)
                raise
            shared.leases[future] = lease
            future.add_done_callback(self._events.put)

    def _collect(self, future: Future[_Answer]) -> None:
        shared = next((shared for shared in self._shared if future in shared.leases), None)
        if shared is None:
            return
        lease = shared.leases.pop(future)
        self._last_heard, self._is_silent = time.perf_counter(), False
        try:
            answer, worker = future.result()
            self._workers.add(worker)
            # The schedule shares out time, so the workers together count as the run's threads.
            weight = self._control.threads / len(self._workers)
            self._work += shared.tree.settle(lease, answer, weight)
        except BaseException:
            shared.tree.release(lease)
            self.counters["failed_tasks"] += 1
            self._failures_in_a_row += 1
            if self._failures_in_a_row > SharingTuning.tolerated_failures + len(self._workers):
                raise
        else:
            self._failures_in_a_row = 0
            self.counters["tasks"] += 1
            self.counters["workers"] = len(self._workers)

    def _release_all(self) -> None:
        for shared in self._shared:
            for lease in shared.leases.values():
                shared.tree.release(lease)
