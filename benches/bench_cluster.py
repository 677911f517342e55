"""One proof on a local Dask cluster, and on larger ones in a simulation."""

import heapq
import itertools
import math
import time
from collections import deque
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import pcenter
from benches.tools import timed, tsplib
from pcenter import _native
from pcenter._base.types import NO_SITES
from pcenter._engine.trees import TreeTuning
from pcenter._model.problem import Problem
from pcenter._runtime.dispatch import Dispatcher, SharingTuning
from tests.executors import dask_client

CASES = [("u1817", 90), ("pcb3038", 30)]
LATENCY = 0.01
"""Seconds that a simulated task, and again its answer, is on its way."""


@pytest.mark.parametrize(("name", "p"), CASES)
def test_two_dask_workers_are_faster_than_one(report, tmp_path, name, p):
    """Whole runs from a best solution, so that the luck of the search does not count."""
    instance, seconds = tsplib(name), []
    best = pcenter.solve(instance, p, time_limit=5).centers
    for workers in (1, 2):
        with dask_client(tmp_path, workers, threads=1) as client:
            client.run(pcenter.solve, [[0]], 1)
            given = {"executor": client.get_executor(), "initial": best, "threads": 1}
            result, spent = timed(pcenter.solve, instance, p, **given)
        counters = result.stats.counters
        assert (result.status, counters["workers"]) == ("optimal", workers)
        work = f"{counters['nodes']} nodes, {counters['tasks']} tasks"
        report(f"{name}, {p=}, {workers=}: {spent:.1f} s, {work}")
        seconds.append(spent)
    report(f"{name}, {p=}: two workers are {seconds[0] / seconds[1]:.2f} times as fast as one")
    # The aim is 1.6 times. On two cores the caller and the scheduler take a part of the second.
    assert seconds[0] >= 1.35 * seconds[1]


class Simulation(Executor):
    """Runs each task for real, one after the other, and answers as so many workers would have."""

    def __init__(self, workers):
        self.now = 0.0
        self._free = [(0.0, worker) for worker in range(workers)]
        self._submitted, self._answers, self._order = deque(), [], itertools.count()

    def submit(self, function, *arguments):
        self._submitted.append((future := Future(), function, arguments))
        return future

    def next_answer(self):
        while self._submitted:
            future, function, arguments = self._submitted.popleft()
            (answer, _), seconds = timed(function, *arguments)
            free, worker = heapq.heappop(self._free)
            end = max(free, self.now + LATENCY) + seconds
            heapq.heappush(self._free, (end, worker))
            heapq.heappush(
                self._answers, (end + LATENCY, next(self._order), future, (answer, worker))
            )
        arrival, _, future, answer = heapq.heappop(self._answers)
        self.now = max(self.now, arrival)
        future.set_result(answer)
        return future


def simulate(instance, p, radius, workers):
    """Seconds to refute a radius, with the root's and the dispatcher's own time."""
    control = _native.Control(None, 1)
    problem = Problem(instance, p, control)
    clients = np.arange(instance.shape[0])
    question = _native.Master(problem.native, p, NO_SITES, clients, 0, control).ask(radius, False)
    simulation, began = Simulation(workers), time.perf_counter()
    while not (tree := question.tree) or tree.progress is None or tree.work < TreeTuning.large_tree:
        question.prove(10**7, control)
    simulation.now = time.perf_counter() - began
    dispatcher, event = Dispatcher(simulation, control), tree
    while True:
        seconds = timed(dispatcher.handle, event)[1]
        simulation.now += seconds
        if tree.is_over:
            break
        event = simulation.next_answer()
    question.prove(1, control)
    assert question.refuted
    return simulation.now, dispatcher.counters["tasks"], question.take_effort(control)[1]


def test_more_simulated_workers_are_faster(report, monkeypatch):
    monkeypatch.setattr(SharingTuning, "silent_seconds", math.inf)
    instance, p = tsplib("u1817"), 90
    radius = math.nextafter(pcenter.solve(instance, p, time_limit=5).radius, 0)
    times = {}
    for workers in (1, 16, 64, 256):
        times[workers], tasks, nodes = simulate(instance, p, radius, workers)
        report(
            f"u1817, {p=}, {workers} simulated workers: {times[workers]:.1f} s, "
            f"{times[1] / times[workers]:.1f}×, {nodes} nodes, {tasks} tasks"
        )
    assert max(times[16], times[64], times[256]) < times[1] / 4
