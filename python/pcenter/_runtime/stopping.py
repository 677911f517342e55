"""Stopping the tasks that an executor has begun, which `Future.cancel` does not do."""

from __future__ import annotations

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

_POLL_SECONDS = 0.05


class StopSignal:
    """Goes with each task. A thread sees its flag, a process on this machine sees a file, and a
    Dask worker knows when its task was cancelled."""

    def __init__(self, path: str | None = None) -> None:
        self._path = _new_path() if path is None else path
        self._is_sent = False

    def __reduce__(self) -> tuple[Any, ...]:
        return StopSignal, (self._path,)

    def send(self, futures: Iterable[Future[Any]]) -> None:
        """Cancel the futures, and tell those that are running."""
        self._is_sent = True
        running = [future for future in futures if not future.cancel() and not future.done()]

        def clean_up(_: object) -> None:
            if all(future.done() for future in running):
                with suppress(OSError):
                    os.remove(self._path)

        if running:
            with suppress(OSError):
                open(self._path, "x").close()
        for future in running:
            future.add_done_callback(clean_up)

    @contextmanager
    def heard(self, stop: Callable[[], None]) -> Iterator[None]:
        """In a task: call `stop` from another thread once the signal is sent."""
        is_cancelled, ended = _dask_cancellation(), threading.Event()

        def listen() -> None:
            while not ended.is_set():
                if self._is_sent or os.path.exists(self._path) or is_cancelled():
                    stop()
                ended.wait(_POLL_SECONDS)

        listener = threading.Thread(target=listen, name="pcenter-stop", daemon=True)
        listener.start()
        try:
            yield
        finally:
            ended.set()
            listener.join()


def _new_path() -> str:
    """Empty without a temporary folder. No file can have that name."""
    try:
        return os.path.join(tempfile.gettempdir(), f"pcenter-stop-{os.urandom(8).hex()}")
    except OSError:
        return ""


def _dask_cancellation() -> Callable[[], bool]:
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError, AttributeError):
        return lambda: False
    return lambda: bool(task.state == "cancelled")
