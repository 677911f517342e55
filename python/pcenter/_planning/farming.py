"""A sweep on an executor: each task solves a few neighbouring values of p."""

from __future__ import annotations

import math
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._instance import Instance
from .._solve import Method
from .study import Record, Study

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.25
"""For a task's answer to come back after the deadline."""


class _Running(list[Study]):
    """The studies that run in this process, where the caller can stop them."""

    abandoned = False

    def __reduce__(self) -> tuple[Any, ...]:
        return _Running, ()

    def cancel(self) -> None:
        self.abandoned = True
        for study in self:
            study.cancel()


@dataclass(frozen=True, eq=False, repr=False)
class _Task:
    """It has no side effects, so an executor that loses a worker may simply run it again."""

    instance: Instance
    given: dict[str, Any]
    how: Method
    records: dict[int, Record]
    seconds: float | None
    deadline: float
    """By the calendar, the only clock that machines share."""
    running: _Running

    def __call__(self) -> dict[int, Record]:
        seconds = self.seconds
        if seconds is not None:
            seconds = min(seconds, self.deadline - time.time())
        clock = _native.Control(seconds, self.how.threads)
        study = Study(self.instance, self.given, self.how, list(self.records), clock)
        study.records = dict(self.records)
        self.running.append(study)
        if not self.running.abandoned:
            study.work()
        return study.records


def farm_out(study: Study, executor: Executor) -> None:
    # An executor does not tell how many tasks it runs at once. So the first round shares a time
    # limit as if it ran one, and later rounds go by what was seen.
    workers = 1.0
    while pending := study.pending():
        size = max(1, round(math.sqrt(len(pending)) / 2))
        blocks = [pending[first : first + size] for first in range(0, len(pending), size)]
        began, busy = time.perf_counter(), _busy_seconds(study)
        _run_round(study, executor, blocks, 1 / math.ceil(len(blocks) / workers))
        workers = max(
            workers, math.ceil((_busy_seconds(study) - busy) / (time.perf_counter() - began))
        )


def _busy_seconds(study: Study) -> float:
    return sum(part.seconds for record in study.records.values() for part in record.stats)


def _run_round(study: Study, executor: Executor, blocks: list[list[int]], share: float) -> None:
    remaining = study.remaining
    seconds = None if remaining is None else remaining * share
    deadline = math.inf if remaining is None else time.time() + remaining
    running = _Running()
    futures: set[Future[dict[int, Record]]] = set()
    try:
        for block in blocks:
            if time.time() > deadline:
                break
            records = {p: study.informed(p) for p in block}
            instance = study.problem.instance
            task = _Task(instance, study.given, study.how, records, seconds, deadline, running)
            futures.add(executor.submit(task))
        while futures and time.time() < deadline + _GRACE_SECONDS:
            done, futures = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                study.records.update(future.result())
    finally:
        running.cancel()
        for future in futures:
            future.cancel()
