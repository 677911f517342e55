"""Ctrl-C: it stops a search, but must not cost the answer."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator

# People press twice, and launchers forward a signal that the terminal has sent already.
_ECHO_SECONDS = 1.0


class CtrlC:
    def __init__(self) -> None:
        self.pressed = False
        self._waits = False
        self._latest = -math.inf

    def hold(self) -> None:
        """Let the next press wait until the answer is safe. The one after it stops at once."""
        self._waits = True

    def _press(self, *_: object) -> None:
        if time.monotonic() - self._latest < _ECHO_SECONDS:
            return
        self.pressed, self._latest = True, time.monotonic()
        if not self._waits:
            raise KeyboardInterrupt
        self._waits = False

    @contextlib.contextmanager
    def handled(self) -> Iterator[CtrlC]:
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield self
            return
        signal.signal(signal.SIGINT, self._press)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
