"""A Dask cluster on this machine, and executors that misbehave."""

import os
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from pathlib import Path

from distributed import Client, LocalCluster


@contextmanager
def dask_client(folder, workers, threads):
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler would take port 8787 for its health page.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=folder,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def crash_once(marker, task, *arguments):
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return task(*arguments)
    os._exit(1)


class Crashing(Executor):
    """Its third task kills the worker that first runs it."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.count = executor, marker, 0

    def submit(self, *task):
        self.count += 1
        if self.count == 3:
            return self.executor.submit(crash_once, self.marker, *task)
        return self.executor.submit(*task)


class Stalled(Executor):
    def __init__(self):
        self.futures = []

    def submit(self, *task):
        self.futures.append(Future())
        return self.futures[-1]
