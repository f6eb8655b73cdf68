"""A line on standard error that says what long work is doing."""

from __future__ import annotations

import os
import sys
import threading
import time
from contextlib import suppress
from typing import ClassVar

from eosa.table import plain_text

__all__ = ["Progress"]

_REFRESH = 0.25
_FIRST_ON_TERMINAL = 1.5
_FIRST_IN_LOG = 10.0
_LONGEST_PAUSE = 300.0


class Progress:
    """Reports the latest thing it was told, once work has lasted a while.

    A terminal gets one line that is rewritten and finally erased. A log gets a line now and then, at
    growing intervals. A thread keeps the time, because the kernel can work for long without a word.
    """

    _showing: ClassVar[Progress | None] = None

    def __init__(self) -> None:
        self._doing = "working"
        self._terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._width = 0
        self._quiet_since = self._start = time.monotonic()
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._clock = threading.Thread(target=self._keep_time, daemon=True)

    def __call__(self, doing: str) -> None:
        self._doing = doing

    def __enter__(self) -> Progress:
        Progress._showing = self
        with suppress(RuntimeError):  # no thread to be had: work on without a progress line
            self._clock.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self.make_room()
        Progress._showing = None

    @classmethod
    def make_room(cls) -> None:
        """Erase the line, and keep it away for a while, so that other output can be written."""
        if (progress := cls._showing) and progress._terminal:
            with progress._lock:
                progress._quiet_since = time.monotonic()
                if progress._width:
                    progress._rewrite("")

    def _keep_time(self) -> None:
        pause = _REFRESH if self._terminal else _FIRST_IN_LOG
        while not self._done.wait(pause):
            with self._lock, suppress(OSError, ValueError):
                now = time.monotonic()
                line = f"[{now - self._start:.0f} s] {plain_text(self._doing)}"
                if self._done.is_set():
                    return
                if not self._terminal:
                    print(line, file=sys.stderr, flush=True)
                    pause = min(2 * pause, _LONGEST_PAUSE)
                elif now - self._quiet_since >= _FIRST_ON_TERMINAL:
                    self._rewrite(line[: _columns() - 1])

    def _rewrite(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
