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
    """Apply `function` to each task and return the results in the tasks' order.

    An executor changes only where the work is done. The budget in force applies to each task, every
    `AnalysisWarning` is raised here in the tasks' order, and so is the error of the first task that fails.
    The remaining tasks are then cancelled.

    Raises
    ------
    InputError
        If the executor needs to pickle a task or a result, and cannot.
    ResourceError
        If time runs out, or the executor loses a task for good.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> with ThreadPoolExecutor(2) as executor:
    ...     run_all(abs, [-1, 2, -3], executor)
    [1, 2, 3]
    """
    if executor is not None:
        from eosa._dispatch import dispatch

        return dispatch(function, list(tasks), executor)
    results = []
    for task in tasks:
        checkpoint()
        results.append(function(task))
    return results
