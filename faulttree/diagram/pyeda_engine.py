"""The reference engine: pyeda builds the BDD, and its nodes go to the kernel's passes.

It takes the circuit as written, with none of the kernel's simplifying, modules or ordering, so it checks
them. pyeda has no operation cache and recurses in Python: it suits a few dozen components.
"""

from __future__ import annotations

import itertools
import math
import operator
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from importlib import import_module
from typing import Any

from eosa.budget import checkpoint, current_budget
from eosa.errors import InputError, ResourceError
from faulttree.diagram._kernel import Diagram
from faulttree.diagram.circuit import AND, AT_LEAST, OR, XOR, Logic
from faulttree.diagram.structure import Structure

__all__ = ["build", "evaluate", "numbered_nodes", "pyeda_module", "rebuild", "replay", "within_pyeda"]

_LOCK = threading.RLock()  # pyeda's tables are global
_OPERATORS = {AND: operator.and_, OR: operator.or_, XOR: operator.xor}


def pyeda_module(name: str) -> Any:
    """Import a module of ``pyeda.boolalg``, or say that pyeda is missing."""
    try:
        return import_module(f"pyeda.boolalg.{name}")
    except ImportError:
        raise InputError("This needs pyeda, which is not installed. It does not build on Windows.") from None


@contextmanager
def within_pyeda() -> Iterator[None]:
    """Run pyeda one thread at a time, under the deadline, with its recursion limit as our own error."""
    calls = itertools.count()

    def watch(*event: object) -> None:
        if not next(calls) % 4096:
            checkpoint("building with pyeda")

    # One pyeda operation can run for hours, and a profile hook is the only way into it.
    hooked = math.isfinite(current_budget().seconds_left()) and sys.getprofile() is None
    with _LOCK:
        try:
            if hooked:
                sys.setprofile(watch)
            yield
        except RecursionError:
            raise ResourceError("The diagram is too deep for pyeda. Use the native engine.") from None
        finally:
            if hooked:
                sys.setprofile(None)


def evaluate(logic: Logic, variables: Sequence[Any], constants: Sequence[Any]) -> Any:
    """Work out the first top with the operators of `variables`; `constants` are their false and true."""
    values = [constants[0], *variables]

    def value(literal: int) -> Any:
        return ~values[literal >> 1] if literal & 1 else values[literal >> 1]

    for kind, k, literals in logic.gates:
        checkpoint("building with pyeda")
        inputs = [value(literal) for literal in reversed(literals)]
        if kind == AT_LEAST:
            row = [constants[1]] + [constants[0]] * k  # row[j]: at least j of the inputs so far
            for item in inputs:
                row[1:] = [more | item & fewer for fewer, more in itertools.pairwise(row)]
            values.append(row[k])
        else:
            values.append(reduce(_OPERATORS[kind], inputs) if inputs else constants[kind == AND])
    return value(logic.outputs[0])


def replay(diagram: Diagram, variable: Callable[[int], Any]) -> Any:
    """Return a diagram as a pyeda BDD, in which `variable` gives each of its variables."""
    bdd = pyeda_module("bdd")
    variables = {index: variable(index) for index in diagram.order()}
    nodes, root = diagram.nodes()
    made = [bdd.BDDZERO, bdd.BDDONE]
    for index, low, high in nodes:
        made.append(bdd.ite(variables[index], made[high], made[low]))
    return made[root]


def numbered_nodes(function: Any, index_of: Callable[[int], int]) -> tuple[list[tuple[int, int, int]], int]:
    """Return a pyeda BDD as `Diagram.from_nodes` takes it. `index_of` turns pyeda's ids into variables."""
    bdd = pyeda_module("bdd")
    numbers = {bdd.BDDNODEZERO: 0, bdd.BDDNODEONE: 1}
    nodes: list[tuple[int, int, int]] = []
    pending = [function.node]
    while pending:
        node = pending.pop()
        if node in numbers:
            continue
        if node.lo in numbers and node.hi in numbers:
            numbers[node] = len(numbers)
            nodes.append((index_of(node.root), numbers[node.lo], numbers[node.hi]))
        else:
            pending += (node, node.lo, node.hi)
    return nodes, numbers[function.node]


def build(logic: Logic) -> Diagram:
    """Build the first top with pyeda."""
    bdd = pyeda_module("bdd")
    with within_pyeda():
        variables = _variables(len(logic.events))
        function = evaluate(logic, variables, (bdd.BDDZERO, bdd.BDDONE))
        return _to_diagram(function, variables, range(len(variables)))


def rebuild(structure: Structure) -> Diagram:
    """Pass a diagram that has no gates, such as a network's, through pyeda node by node."""
    diagram = structure.diagram()
    with within_pyeda():
        order, variables = diagram.order(), _variables(diagram.variables)
        placed = dict(zip(order, variables, strict=True))
        return _to_diagram(replay(diagram, placed.__getitem__), variables, order)


def _variables(count: int) -> list[Any]:
    # pyeda orders variables by when they were first made, so these are always made from 0 up.
    bdd = pyeda_module("bdd")
    return [bdd.bddvar(("level", "faulttree"), level) for level in range(count)]


def _to_diagram(function: Any, variables: Sequence[Any], order: Sequence[int]) -> Diagram:
    indices = {variable.uniqid: index for variable, index in zip(variables, order, strict=True)}
    return Diagram.from_nodes(list(order), *numbered_nodes(function, indices.__getitem__))
