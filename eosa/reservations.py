"""Keeping the warnings that an analysis raises, so that they travel with its result."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from eosa.errors import AnalysisWarning

__all__ = ["collected_warnings", "warn_of"]

_COLLECTED: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class _Hook:
    """Diverts warnings while any thread collects them; the state of `warnings` is the whole process's."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._undo = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._undo.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", AnalysisWarning)
                self._pass_on, warnings.showwarning = warnings.showwarning, self._show

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()

    def _show(self, message: Warning | str, category: type[Warning], *source: Any, **more: Any) -> None:
        collected = _COLLECTED.get()
        if collected is None or not issubclass(category, AnalysisWarning):
            self._pass_on(message, category, *source, **more)
        else:
            collected.append(str(message))


_HOOK = _Hook()


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Hold back this thread's `AnalysisWarning` messages in a list. If the block fails, they are raised.

    Examples
    --------
    >>> with collected_warnings() as messages:
    ...     warn_of(["Rounded.", "Rounded."])
    >>> messages
    ['Rounded.']
    """
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        try:
            with _HOOK:
                yield messages
        finally:
            _COLLECTED.reset(token)
            messages[:] = dict.fromkeys(messages)
    except Exception:
        warn_of(messages)
        raise


def warn_of(messages: Iterable[str]) -> None:
    """Raise each message as an `AnalysisWarning` of the caller's caller."""
    for message in messages:
        warnings.warn(message, AnalysisWarning, stacklevel=3)
