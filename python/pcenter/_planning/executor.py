"""A sweep on an executor: each task solves a few neighbouring values of p."""

from __future__ import annotations

import math
import pickle
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import cached_property
from typing import Any, Generic, TypeVar

from .. import _native
from .._instance import Instance
from .._model.conditions import Conditions
from .._runtime.stopping import StopSignal
from .._search.method import Method
from .sweep_state import Record, SweepState

_T = TypeVar("_T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.25
"""For a task's answer to come back after the deadline."""


class _Parcel(Generic[_T]):
    """A value that is pickled at most once, and not at all for a thread.

    It also keeps arrays out of Dask's own buffers, from which they would arrive misaligned.
    """

    def __init__(self, value: _T) -> None:
        self.value = value

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self.value, protocol=4)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self._pickled,)


def _unpack(pickled: bytes) -> _Parcel[Any]:
    return _Parcel(pickle.loads(pickled))


_Setting = _Parcel[tuple[Instance, Conditions, Method]]
_Records = _Parcel[dict[int, Record]]


def solve_block(
    setting: _Setting, records: _Records, seconds: float | None, deadline: float, signal: StopSignal
) -> _Records:
    """It has no side effects, so an executor that loses a worker may simply run it again.

    The deadline goes by the calendar, the only clock that machines share.
    """
    instance, conditions, how = setting.value
    if seconds is not None:
        seconds = min(seconds, deadline - time.time())
    state = SweepState(
        instance, conditions, how, list(records.value), _native.Control(seconds, how.threads)
    )
    state.records = dict(records.value)
    with signal.heard(state.cancel):
        state.work()
    return _Parcel(state.records)


def distribute(state: SweepState, executor: Executor) -> None:
    # An executor does not tell how many tasks it runs at once. So the first round shares a time
    # limit as if it ran one, and later rounds go by what was seen.
    workers = 1
    setting = _Parcel((state.problem.instance, state.problem.conditions, state.how))
    while pending := state.pending():
        size = max(1, round(math.sqrt(len(pending)) / 2))
        blocks = [pending[first : first + size] for first in range(0, len(pending), size)]
        began, busy = time.perf_counter(), _busy_seconds(state)
        _run_round(state, setting, executor, blocks, 1 / math.ceil(len(blocks) / workers))
        workers = max(
            workers, math.ceil((_busy_seconds(state) - busy) / (time.perf_counter() - began))
        )


def _busy_seconds(state: SweepState) -> float:
    return sum(part.seconds for record in state.records.values() for part in record.stats)


def _run_round(
    state: SweepState, setting: _Setting, executor: Executor, blocks: list[list[int]], share: float
) -> None:
    remaining = state.remaining
    seconds = None if remaining is None else remaining * share
    deadline = math.inf if remaining is None else time.time() + remaining
    signal = StopSignal()
    futures: set[Future[_Records]] = set()
    try:
        for block in blocks:
            if time.time() > deadline:
                break
            records = _Parcel({p: state.informed(p) for p in block})
            futures.add(executor.submit(solve_block, setting, records, seconds, deadline, signal))
        while futures and time.time() < deadline + _GRACE_SECONDS:
            done, futures = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                state.records.update(future.result().value)
    finally:
        signal.send(futures)
