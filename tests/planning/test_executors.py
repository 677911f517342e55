"""Sweeps and solves on threads, on processes and on a Dask cluster."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pcenter
from tests.executors import Crashing, Stalled, dask_client

POINTS = np.random.default_rng(0).random((150, 2))
INSTANCE = pcenter.Instance.from_points(POINTS, POINTS[:40])
PS = range(1, 11)
OPTIONS = {"fixed": [7], "outliers": 3, "tie_break": "mean"}


def findings(results):
    return [
        (r.p, r.status, r.radius, r.lower_bound, r.tie_break and round(r.mean_distance, 9))
        for r in results
    ]


@pytest.fixture(scope="module")
def serial():
    return findings(pcenter.sweep(INSTANCE, PS, threads=2, **OPTIONS))


def test_one_thread_agrees_with_several(serial):
    assert findings(pcenter.sweep(INSTANCE, PS, threads=1, **OPTIONS)) == serial


def test_solves_from_several_threads_at_once(serial):
    with ThreadPoolExecutor(4) as pool:
        solves = [pool.submit(pcenter.solve, INSTANCE, p, threads=2, **OPTIONS) for p in PS]
        assert findings(solve.result(timeout=120) for solve in solves) == serial


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_process_pool_after_a_solve_in_the_parent(serial, start):
    # Large enough to start the native threads, in the parent and again in the child.
    large = np.random.default_rng(1).random((80_000, 8))
    expected = findings(pcenter.sweep(large, [8], threads=2))
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        limits = {"executor": pool, "threads": 2, "time_limit": 300}
        assert findings(pcenter.sweep(INSTANCE, PS, **limits, **OPTIONS)) == serial
        assert findings(pcenter.sweep(large, [8], **limits)) == expected


def test_certificates_come_back_from_workers():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = pcenter.sweep(INSTANCE, PS, executor=pool, certificate=True, fixed=[7])
    for result in results:
        assert pcenter.verify(INSTANCE, result.certificate).lower_bound == result.radius


def test_a_dask_cluster_even_when_a_worker_is_restarted(serial, tmp_path):
    with dask_client(tmp_path, workers=1, threads=2) as client:
        executor = client.get_executor()
        assert findings(pcenter.sweep(INSTANCE, PS, executor=executor, **OPTIONS)) == serial
        before = set(client.run(os.getpid).values())
        crashing = Crashing(client.get_executor(pure=False), str(tmp_path / "crashed"))
        assert findings(pcenter.sweep(INSTANCE, PS, executor=crashing, **OPTIONS)) == serial
        assert before.isdisjoint(client.run(os.getpid).values())
        with pytest.raises(pcenter.InputError, match="get_executor"):
            pcenter.sweep(INSTANCE, PS, executor=client)


def test_a_time_limit_holds_though_no_task_ever_runs():
    executor = Stalled()
    results = pcenter.sweep(INSTANCE, PS, executor=executor, time_limit=0.1)
    assert [len(result.centers) for result in results] == list(PS)
    assert {result.status for result in results} == {"time_limit"}
    assert executor.futures
    assert all(future.cancelled() for future in executor.futures)


def test_progress_is_refused_with_an_executor():
    with pytest.raises(pcenter.InputError, match="progress is not supported"):
        pcenter.sweep(INSTANCE, PS, executor=Stalled(), progress=True)
