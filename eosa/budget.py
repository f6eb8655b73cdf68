"""Bounds on the memory, time and threads of a piece of work."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache

from eosa.errors import InputError, ResourceError

__all__ = ["Budget", "checkpoint", "current_budget", "require_memory"]

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_SHARE_OF_MACHINE = 0.6
_ASSUMED_MEMORY = 4 * 2**30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Budget:
    """Limits for all work done inside a ``with`` block, in the thread that enters it.

    Work that runs out raises `ResourceError` and leaves every model and system usable.
    Budgets nest: an inner one can tighten an outer one, never loosen it.

    Parameters
    ----------
    max_memory
        Bytes that diagrams and large arrays may hold, or a size such as ``"2G"``.
        By default 60% of the memory of the machine or container.
    timeout
        Seconds from entering the block.
    jobs
        Threads that the kernel may use. By default one for each core. Results do not depend on it.
    max_nodes
        Nodes that any one diagram may hold while it is built.
    progress
        Called now and then with a short description of long work.

    Examples
    --------
    >>> with Budget(max_memory="2G", timeout=60):
    ...     current_budget().max_memory
    2147483648
    """

    def __init__(
        self,
        *,
        max_memory: int | str | None = None,
        timeout: float | None = None,
        jobs: int | None = None,
        max_nodes: int | None = None,
        progress: Callable[[str], object] | None = None,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
            raise InputError(f"The timeout is {timeout!r}; give a positive number of seconds.")
        for name, count in (("jobs", jobs), ("max_nodes", max_nodes)):
            if count is not None and not (isinstance(count, int) and count > 0):
                raise InputError(f"{name} is {count!r}; give a whole number of at least 1.")
        self.max_memory = None if max_memory is None else _parse_size(max_memory)
        self.timeout = timeout
        self.jobs = jobs
        self.max_nodes = max_nodes
        self.progress = progress
        self._deadline = math.inf
        self._outer: Budget | None = None

    def __enter__(self) -> Budget:
        # The block gets a copy, so one Budget can serve several threads and be entered again.
        outer = current_budget()
        active = Budget(
            max_memory=_least(self.max_memory, outer.max_memory),
            timeout=self.timeout or outer.timeout,
            jobs=_least(self.jobs, outer.jobs),
            max_nodes=_least(self.max_nodes, outer.max_nodes),
            progress=self.progress or outer.progress,
        )
        active._deadline = min(outer._deadline, time.monotonic() + (self.timeout or math.inf))
        active._outer = outer
        _ACTIVE.set(active)
        return active

    def __exit__(self, *exception: object) -> None:
        _ACTIVE.set(current_budget()._outer)

    def seconds_left(self) -> float:
        """Return the time until the deadline; infinite when there is none."""
        return self._deadline - time.monotonic()

    def memory(self) -> int:
        """Return the memory limit in force, in bytes."""
        return self.max_memory or int(_SHARE_OF_MACHINE * _machine_memory())

    def threads(self) -> int:
        """Return the number of threads in force."""
        if self.jobs:
            return self.jobs
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_ACTIVE: ContextVar[Budget | None] = ContextVar("budget", default=None)


def current_budget() -> Budget:
    """Return the budget in force."""
    return _ACTIVE.get() or Budget()


def checkpoint(doing: str | None = None) -> None:
    """Report progress, and raise `ResourceError` when time is up. Long loops call this."""
    budget = _ACTIVE.get()
    if budget is None:
        return
    if budget.seconds_left() <= 0:
        raise ResourceError(f"Time ran out{f' while {doing}' if doing else ''}. Raise the timeout.")
    if doing and budget.progress:
        budget.progress(doing)


def require_memory(size: float, purpose: str) -> None:
    """Raise `ResourceError` when `size` bytes, about to be taken for `purpose`, exceed the budget."""
    limit = current_budget().memory()
    if size > limit:
        raise ResourceError(
            f"{size / 2**20:,.0f} MB are needed for {purpose}, and the memory budget is "
            f"{limit / 2**20:,.0f} MB. Ask for less or raise the memory limit."
        )


def _least(first: int | None, second: int | None) -> int | None:
    return min(first, second) if first and second else first or second


def _parse_size(size: int | str) -> int:
    text = str(size).strip().lower().removesuffix("b").removesuffix("i")
    unit = text[-1:] if text[-1:].isalpha() else ""
    try:
        amount = float(text.removesuffix(unit)) * _UNITS[unit]
    except (KeyError, ValueError):
        amount = math.nan
    if not 2**20 <= amount < 2**63:
        raise InputError(f"The memory limit is {size!r}; give a size of at least 1M, such as 500M or 2G.")
    return int(amount)


@cache
def _machine_memory() -> int:
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        return _ASSUMED_MEMORY
    for path in _CONTAINER_LIMITS:
        try:
            with open(path, "rb") as file:
                total = min(total, int(file.read()))
        except (OSError, ValueError):
            continue
    return total
