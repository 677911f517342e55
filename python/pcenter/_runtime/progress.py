"""Live bounds on a terminal, in a notebook or in a log."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from .._base.errors import InputError
from .._stats import Progress, TreeProgress

Watcher = Callable[[Progress], object]


@dataclass(frozen=True)
class WithTrees:
    """Marks a `progress` callable that also takes a `TreeProgress`."""

    watcher: Watcher

    def __call__(self, progress: Progress) -> object:
        return self.watcher(progress)


@contextmanager
def watching(progress: object) -> Iterator[Watcher | None]:
    """What to call on each improvement, given the `progress` argument."""
    if progress is None or progress is False:
        yield None
    elif progress is True:
        display = _Display()
        try:
            yield display.update
        finally:
            display.close()
    elif isinstance(progress, WithTrees):
        yield progress
    elif callable(progress):
        yield lambda event: None if isinstance(event, TreeProgress) else progress(event)
    else:
        raise InputError(f"progress must be True, False or a callable, not {progress!r}")


def naming(p: int, watcher: Watcher | None) -> Watcher | None:
    """`watcher`, told which p the bounds are for."""
    return None if watcher is None else lambda progress: watcher(replace(progress, p=p))


class _Display:
    def __init__(self) -> None:
        self._in_place = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._latest: Progress | None = None
        self._shown: Progress | None = None
        # Not by `Progress.seconds`, which starts again at each p of a sweep.
        self._due = -math.inf
        self._width = 0

    def update(self, progress: Progress) -> None:
        self._latest = progress
        # A log gets a line a second at most; a line that rewrites itself can take every change.
        if self._in_place or time.perf_counter() >= self._due:
            self._show(progress)

    def _show(self, progress: Progress) -> None:
        self._shown, self._due = progress, time.perf_counter() + 1
        radius = "none yet" if progress.radius == math.inf else f"{progress.radius:.8g}"
        line = (
            f"{progress.seconds:7.2f} s   p {progress.p!s:<5} radius {radius:<12} "
            f"lower bound {progress.lower_bound:<12.8g} gap {progress.gap:7.2%}"
        )
        if isinstance(progress, TreeProgress):
            line += f"   {progress.remark}"
        self._width = max(self._width, len(line))
        sys.stderr.write(f"\r{line:<{self._width}}" if self._in_place else f"{line}\n")
        sys.stderr.flush()

    def close(self) -> None:
        if self._latest is not None and self._latest is not self._shown:
            self._show(self._latest)
        if self._in_place and self._shown is not None:
            sys.stderr.write("\n")
