"""One proof on an executor, whatever becomes of its tasks."""

import glob
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import pcenter
from pcenter._runtime.dispatch import SharingTuning
from pcenter._variants.cover import CoverSubproblem
from tests.executors import Crashing, Stalled, dask_client
from tests.long_runs.cases import CONDITIONS, P, assert_proven, matrix

pytestmark = pytest.mark.usefixtures("eager")
SPAWN = multiprocessing.get_context("spawn")


def solve_on(executor, seed=0, **given):
    D = matrix(seed)
    result = pcenter.solve(D, P, executor=executor, certificate=True, time_limit=120, **given)
    assert_proven(result, D, pcenter.solve(D, P, **given).radius)
    return result.stats.counters


@pytest.mark.parametrize("name", CONDITIONS)
def test_the_pieces_join_into_one_certificate(name):
    with ThreadPoolExecutor(3) as pool:
        tasks = [solve_on(pool, seed, **CONDITIONS[name]).get("tasks", 0) for seed in range(3)]
    assert sum(tasks) > 10


def test_covers_that_only_a_task_can_find(monkeypatch):
    """A task that lost a subtree would refute a radius that has a solution."""
    radii = [pcenter.solve(matrix(seed, 60), P).radius for seed in range(4)]
    monkeypatch.setattr(CoverSubproblem, "search", lambda self, work: self._outcome(None))
    found = 0
    with ThreadPoolExecutor(3) as pool:
        for seed, radius in enumerate(radii):
            result = pcenter.solve(matrix(seed, 60), P, executor=pool)
            assert (result.status, result.radius) == ("optimal", radius)
            found += sum(model["answer"] == "cover" for model in result.stats.models)
    assert found > 4


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    with dask_client(tmp_path, workers=2, threads=1) as client:
        before = set(client.run(os.getpid).values())
        counters = solve_on(Crashing(client.get_executor(), str(tmp_path / "crashed")))
        assert counters["tasks"] > 3
        assert "failed_tasks" not in counters
        client.wait_for_workers(2)
        assert len(before & set(client.run(os.getpid).values())) == 1


def test_a_process_pool_that_breaks_is_given_up_with_a_warning(tmp_path):
    with ProcessPoolExecutor(1, SPAWN) as pool:
        assert solve_on(pool)["tasks"] > 3
        with pytest.warns(pcenter.PCenterWarning, match="BrokenProcessPool.*went on without it"):
            solve_on(Crashing(pool, str(tmp_path / "crashed")))


class Unreliable(Executor):
    """Runs a task at once. Every third fails, or is cancelled."""

    count = 0

    def submit(self, function, *arguments):
        self.count += 1
        future = Future()
        if self.count % 6 == 0:
            future.cancel()
        elif self.count % 3 == 0:
            future.set_exception(MemoryError())
        else:
            future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


def test_a_failed_task_costs_only_its_own_work():
    counters = solve_on(Unreliable())
    assert 2 < counters["failed_tasks"] < counters["tasks"]


def test_an_executor_that_never_answers(monkeypatch):
    monkeypatch.setattr(SharingTuning, "silent_seconds", 0.05)
    executor = Stalled()
    assert "tasks" not in solve_on(executor)
    assert executor.futures
    assert all(future.cancelled() for future in executor.futures)


def endless(call, executor, monkeypatch):
    """Starts tasks that would run for hours, and presses Ctrl-C."""
    monkeypatch.setattr(SharingTuning, "shortest_task", 1e13)
    monkeypatch.setattr(SharingTuning, "longest_task", 1e13)
    D, watched = matrix(size=300), Watched(executor)
    with pytest.raises(pcenter.Interrupted):
        call(D, watched)


class Watched(Executor):
    """Presses Ctrl-C once a task is under way."""

    def __init__(self, executor):
        self.executor, self.is_pressed = executor, False

    def submit(self, *task):
        if not self.is_pressed:
            self.is_pressed = True
            threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        return self.executor.submit(*task)


CALLS = {
    "solve": lambda D, executor: pcenter.solve(D, 10, executor=executor),
    "sweep": lambda D, executor: pcenter.sweep(D, [10, 11], executor=executor),
}


def stop_files():
    return set(glob.glob(os.path.join(tempfile.gettempdir(), "pcenter-stop-*")))


def test_ctrl_c_stops_the_tasks_of_a_process_pool(monkeypatch):
    before = stop_files()
    with ProcessPoolExecutor(1, SPAWN) as pool:
        pool.submit(pcenter.solve, [[0]], 1).result()
        try:
            for call in CALLS.values():
                endless(call, pool, monkeypatch)
                assert pool.submit(abs, -1).result(timeout=30) == 1
        except BaseException:
            for process in pool._processes.values():
                process.kill()
            raise
    assert stop_files() <= before


def test_ctrl_c_stops_the_tasks_of_a_dask_cluster(monkeypatch, tmp_path):
    with dask_client(tmp_path, workers=1, threads=1) as client:
        client.submit(pcenter.solve, [[0]], 1).result()
        for number, call in enumerate(CALLS.values()):
            endless(call, client.get_executor(), monkeypatch)
            assert client.submit(abs, -number).result(timeout=30) == number


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"executor": 2}, "must be a concurrent.futures.Executor"),
        ({"capacity": 50}, "executor is not supported with capacity"),
        ({"prover": "highs"}, 'executor is not supported with prover="highs"'),
        ({"method": "direct"}, 'executor is not supported with method="direct"'),
    ],
)
def test_refusals(given, message):
    with pytest.raises(pcenter.InputError, match=message):
        pcenter.solve(matrix(), P, **{"executor": Stalled(), **given})
