"""Sending tasks to an executor with their budget, and bringing back their warnings and errors."""

from __future__ import annotations

import math
import os
import pickle
import platform
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field
from typing import Any

from eosa.budget import Budget, checkpoint, current_budget
from eosa.errors import Error, InputError, ResourceError
from eosa.reservations import collected_warnings, warn_of

__all__ = ["dispatch"]

# Many small tasks travel in parcels, so that what they share is pickled once for each parcel.
_MOST_PARCELS = 256
_WAIT_SECONDS = 0.05


def dispatch(function: Callable[[Any], Any], tasks: Sequence[Any], executor: Executor) -> list[Any]:
    """Do the work of `eosa.parallel.run_all` on an executor."""
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"The executor is {executor!r}; give a concurrent.futures.Executor.")
    if not isinstance(executor, Executor) and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    terms = _Terms()
    size = math.ceil(len(tasks) / _MOST_PARCELS) or 1
    futures: list[Future[_Outcome]] = []
    results: list[Any] = []
    notes: list[str] = []
    try:
        for start in range(0, len(tasks), size):
            checkpoint()
            try:
                futures.append(executor.submit(_Parcel(function, tasks[start : start + size], terms).run))
            except Exception as error:
                raise _mishap(error) from error
        for future in futures:
            outcome = _collect(future, f"waiting for tasks, {len(results):,} of {len(tasks):,} done")
            results += outcome.results
            notes += outcome.notes
            if outcome.error is not None:
                raise outcome.error
    finally:
        terms.abandoned = True
        for future in futures:
            future.cancel()
        warn_of(notes)
    return results


class _Terms:
    """The caller's budget in a form that travels."""

    def __init__(self) -> None:
        budget = current_budget()
        self._limits = budget.max_memory, budget.jobs, budget.max_nodes
        self._seconds = budget.seconds_left()
        self._sent = time.time()
        self._machine = platform.node()
        self._process = os.getpid()
        self.abandoned = False  # only threads see this change

    @property
    def far_from_caller(self) -> bool:
        return (platform.node(), os.getpid()) != (self._machine, self._process)

    def budget(self) -> Budget:
        # Another machine's clock cannot tell how long the task has queued. The caller keeps the deadline.
        queued = max(time.time() - self._sent, 0) if platform.node() == self._machine else 0
        timeout = None if math.isinf(self._seconds) else max(self._seconds - queued, 1e-9)
        memory, jobs, nodes = self._limits
        return Budget(max_memory=memory, timeout=timeout, jobs=jobs, max_nodes=nodes, progress=self.heed)

    def heed(self, doing: str = "") -> None:
        if self.abandoned:
            raise ResourceError("The task was cancelled.")


@dataclass
class _Outcome:
    results: list[Any] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: Exception | None = None


class _Parcel:
    """Tasks for one worker. Dask would search and rebuild them if they were arguments or dataclass fields."""

    def __init__(self, function: Callable[[Any], Any], tasks: Sequence[Any], terms: _Terms) -> None:
        self._function = function
        self._tasks = tasks
        self._terms = terms

    def run(self) -> _Outcome:
        outcome = _Outcome()
        with collected_warnings() as outcome.notes, self._terms.budget():
            try:
                for task in self._tasks:
                    self._terms.heed()
                    checkpoint()
                    outcome.results.append(self._function(task))
            except Exception as error:
                if self._terms.far_from_caller and not isinstance(error, Error):
                    error.add_note(f"On the worker:\n{traceback.format_exc()}")
                outcome.error = error
        return outcome


def _collect(future: Future[_Outcome], doing: str) -> _Outcome:
    while not (future.done() or wait([future], _WAIT_SECONDS).done):
        checkpoint(doing)
    try:
        return future.result()
    except Exception as error:
        raise _mishap(error) from error


def _mishap(error: Exception) -> Error:
    """Explain an error of the executor itself. Those of the tasks come back in their outcomes."""
    cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0][:300]}".rstrip(":. ")
    if isinstance(error, pickle.PickleError | AttributeError | TypeError):
        return InputError(
            f"The work cannot be sent to another process ({cause}). Define functions at the top level of a "
            "module, or use a ThreadPoolExecutor."
        )
    return ResourceError(
        f"The executor could not finish a task ({cause}). A worker may have run out of memory, or the "
        "executor may have been shut down."
    )
