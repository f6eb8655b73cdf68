"""Independent tasks, run in turn or on any executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

from eosa.budget import checkpoint

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["run_all"]

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_all(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None = None
) -> list[Result]:
    """Apply `function` to each task and return the results in the tasks' order."""
    if executor is not None:
        return list(executor.map(function, tasks))
    results = []
    for task in tasks:
        checkpoint()
        results.append(function(task))
    return results
