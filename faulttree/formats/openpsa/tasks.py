"""Recursion without the call stack, so that a model may nest to any depth."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from typing import Any, NoReturn, TypeAlias

from faulttree.formats.openpsa.definitions import Definition
from faulttree.formats.openpsa.syntax import refuse
from faulttree.formats.xml import Element

__all__ = ["Task", "refuse_cycle", "run"]

Task: TypeAlias = Generator["Task", Any, Any]
"""A generator that yields each task it would call, and is sent that task's result."""


def run(task: Task) -> Any:
    """Return the result of a task."""
    stack = [task]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result


def refuse_cycle(reference: Element, begun: Iterable[Definition], again: Definition) -> NoReturn:
    """Show the cycle that closes where `reference` names `again`, one of the definitions `begun`."""
    chain = list(begun)
    names = [item.name or item.identifier for item in [*chain[chain.index(again) :], again]]
    shown = names if len(names) <= 20 else [*names[:10], "...", *names[-9:]]
    refuse(reference, f"{again} is part of a cycle: {' -> '.join(shown)}.", again.name, names)
