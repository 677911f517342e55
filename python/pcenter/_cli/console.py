"""The two streams: colour, the live line, and pipes that close early."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import TextIO

from .._base.errors import InputError
from .._report.text import printable

_CODES = {"bold": "1", "dim": "2", "red": "1;31", "green": "1;32", "yellow": "1;33"}
# A quick answer should not flicker.
_PATIENCE = 0.3


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def width_of(stream: TextIO) -> int:
    try:
        return os.get_terminal_size(stream.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def paint(words: str, style: str, stream: TextIO | None) -> str:
    # The old Windows console prints the codes instead of obeying them.
    able = os.name != "nt" or "WT_SESSION" in os.environ or "TERM_PROGRAM" in os.environ
    if able and is_terminal(stream) and not os.environ.get("NO_COLOR"):
        return f"\x1b[{_CODES[style]}m{words}\x1b[0m"
    return words


class Console:
    def __init__(self) -> None:
        self.quiet = False
        self.warnings: list[str] = []
        self.status = ""
        """What the live line says."""
        self._drawn = 0
        self._lock = threading.RLock()
        for stream in (sys.stdout, sys.stderr):
            # A label that the terminal's encoding lacks must not cost the result.
            if reconfigure := getattr(stream, "reconfigure", None):
                reconfigure(errors="backslashreplace")

    def print(self, words: str, end: str = "\n") -> None:
        """Write to stdout. A reader that has seen enough, such as ``head``, is no error."""
        try:
            print(words, end=end, flush=True)
        except OSError as error:
            _silence(sys.stdout)
            if not isinstance(error, BrokenPipeError):
                raise InputError(f"cannot write to stdout: {error.strerror or error}") from error

    def note(self, words: str) -> None:
        if not self.quiet:
            self._say(paint(printable(words), "dim", sys.stderr) + "\n")

    def warn(self, words: str) -> None:
        if words not in self.warnings:
            self.warnings.append(words)
            self._say(f"{paint('warning:', 'yellow', sys.stderr)} {printable(words)}\n")

    def error(self, words: str, kind: str = "error") -> None:
        # The terminal has echoed Ctrl-C at the start of the line.
        start = "\r" * is_terminal(sys.stderr)
        self._say(f"{start}{paint(f'{kind}:', 'red', sys.stderr)} {printable(words, 2000)}\n")

    def _say(self, words: str, live: bool = False) -> None:
        if sys.stderr is None:
            return
        with self._lock:
            if live:
                words, self._drawn = "\r" + words.ljust(self._drawn), len(words)
            elif self._drawn:
                words, self._drawn = f"\r{' ' * self._drawn}\r{words}", 0
            try:
                sys.stderr.write(words)
                sys.stderr.flush()
            except OSError:
                _silence(sys.stderr)

    def shows_progress(self, wanted: bool | None) -> bool:
        return is_terminal(sys.stderr) and not self.quiet if wanted is None else wanted

    @contextlib.contextmanager
    def live(self, status: str, wanted: bool | None = None) -> Iterator[None]:
        """Show a clock and `status`: in place on a terminal, else line by line if `wanted`."""
        self.status = status
        in_place = is_terminal(sys.stderr)
        if not self.shows_progress(wanted):
            yield
            return
        start, done, logged = time.perf_counter(), threading.Event(), status

        def show() -> None:
            nonlocal logged
            line = f"{time.perf_counter() - start:6.1f} s  {self.status}"
            if in_place:
                self._say(line[: width_of(sys.stderr) - 1], live=True)
            elif logged != self.status:
                logged = self.status
                self._say(line + "\n")

        def tick() -> None:
            pause = _PATIENCE
            while not done.wait(pause):
                show()
                pause = 0.1 if in_place else 1.0

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()
            if not in_place:
                show()
            # The terminal echoes Ctrl-C at the end of the line.
            self._drawn += 2 * bool(self._drawn)
            self._say("")


def _silence(stream: TextIO) -> None:
    """Python flushes the stream again at exit, and would complain."""
    with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
