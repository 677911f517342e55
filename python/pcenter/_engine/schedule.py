"""Shares the work between activities in proportion to their weights (stride scheduling)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from .._runtime.run import Run
from .._runtime.work import Work


class ScheduleTuning:
    least_gain: float = 0.03
    """An activity has gained when it has closed this share of the gap."""
    patience: float = 2.5
    """It counts as gaining until its work is this many times that at its last gain."""
    trial_work: float = 1e8
    """Steps that an activity may spend without any gain."""
    stride_growth: float = 1.5
    """A search that has succeeded aims this many times as far."""


class Activity(ABC):
    """One way to close the gap. It may weigh more while it gains."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._work = self._work_at_gain = 0
        self._gain = 0.0
        """Since the last gain worth the name, as a share of the gap."""
        self.clock = 0.0
        """Its work, each turn's divided by its weight then."""

    @property
    @abstractmethod
    def weight(self) -> float:
        """0 when it has nothing to do."""

    @abstractmethod
    def step(self) -> None: ...

    @property
    def is_gaining(self) -> bool:
        return (
            self._work <= ScheduleTuning.patience * self._work_at_gain + ScheduleTuning.trial_work
        )

    def take_turn(self, weight: float) -> None:
        run = self._run
        before, gap = run.work, run.value - run.bound
        self.step()
        work = run.work - before + Work.turn
        self._work += work
        if gap < math.inf:
            self._gain += 1 - (run.value - run.bound) / gap
        if self._gain >= ScheduleTuning.least_gain:
            self._gain, self._work_at_gain = 0.0, self._work
        self.clock += work / weight


def work_until_closed(run: Run, activities: list[Activity], most_work: float) -> None:
    """The activity whose clock is furthest behind goes next; on a tie, the first listed."""
    now = 0.0
    while not run.closed and run.work <= most_work:
        run.control.check()
        if run.pause:
            run.pause()
        ready = [(activity, weight) for activity in activities if (weight := activity.weight)]
        for activity, _ in ready:
            # It earns nothing while it has nothing to do.
            activity.clock = max(activity.clock, now)
        activity, weight = min(ready, key=lambda pair: pair[0].clock)
        now = activity.clock
        activity.take_turn(weight)
