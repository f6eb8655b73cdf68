"""pyeda's expressions and BDDs, in and out. A variable's name is its text, such as ``x[3]``."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from eosa.errors import InputError
from faulttree.diagram import Diagram
from faulttree.diagram.circuit import Logic
from faulttree.diagram.pyeda_engine import evaluate, numbered_nodes, pyeda_module, replay, within_pyeda
from faulttree.model.nodes import Event, Gate, Node

__all__ = ["bdd_nodes", "expression_logic", "to_pyeda"]


def expression_logic(expression: Any, event: Callable[[str], Event], *, works: bool) -> Node:
    """Return a pyeda expression as failure logic. With `works`, it and its variables mean "works"."""
    pyeda = pyeda_module("expr")
    if not isinstance(expression, pyeda.Expression):
        raise InputError(f"Give a pyeda expression or BDD, not a {type(expression).__name__}.")
    # Each part is turned into "it has failed" (for `works`: "it is false"). Gates then swap with their duals.
    every, some = ("or", "and") if works else ("and", "or")
    made: dict[int, Node] = {}
    for part in expression.iter_dfs():
        inputs = [made[inner.id()] for inner in part.node.data()] if isinstance(part, pyeda.Operator) else []
        negated = [~node for node in inputs]
        node: Node
        if isinstance(part, pyeda.Variable):
            node = event(str(part))
        elif isinstance(part, pyeda.Complement):
            node = ~event(str(~part))
        elif isinstance(part, pyeda.AndOp) or part.is_one():
            node = Gate.of(every, inputs)
        elif isinstance(part, pyeda.OrOp) or part.is_zero():
            node = Gate.of(some, inputs)
        elif isinstance(part, pyeda.NotOp):
            node = negated[0]
        elif isinstance(part, pyeda.XorOp):
            node = Gate.of("xor", inputs)
            node = ~node if works and len(inputs) % 2 == 0 else node
        elif isinstance(part, pyeda.EqualOp):
            node = Gate.of(some, (Gate.of(every, inputs), Gate.of(every, negated)))
        elif isinstance(part, pyeda.ImpliesOp):
            node = Gate.of(some, (negated[0], inputs[1]))
        elif isinstance(part, pyeda.IfThenElseOp):
            node = Gate.of(some, (Gate.of(every, inputs[:2]), Gate.of(every, (negated[0], inputs[2]))))
        else:
            raise InputError(
                f"The pyeda expression holds {part!r}, which is neither true, false nor a variable."
            )
        made[part.node.id()] = node
    return made[expression.node.id()]


def bdd_nodes(function: Any) -> tuple[list[str], Sequence[tuple[int, int, int]], int]:
    """Return the names of a pyeda BDD's variables from the top, and its nodes and root over them."""
    with within_pyeda():
        variables = sorted(function.support, key=lambda variable: variable.uniqid)
        indices = {variable.uniqid: index for index, variable in enumerate(variables)}
        return list(map(str, variables)), *numbered_nodes(function, indices.__getitem__)


def to_pyeda(
    logic: Logic | None, diagram: Callable[[], Diagram], names: Sequence[Hashable], form: str
) -> Any:
    """Return failure logic as a pyeda expression, from its gates if it has any, or as a pyeda BDD."""
    if form not in ("expression", "bdd"):
        raise InputError(f"The form is {form!r}; use 'expression' or 'bdd'.", value=form)
    if len(set(map(str, names))) < len(names):
        raise InputError("Two components have names that read alike, and pyeda could not tell them apart.")
    with within_pyeda():
        if form == "bdd":
            return replay(diagram(), lambda index: pyeda_module("bdd").bddvar(*_parts(names[index])))
        pyeda = pyeda_module("expr")
        variables = [pyeda.exprvar(*_parts(name)) for name in names]
        if logic is not None:
            return evaluate(logic, variables, (pyeda.Zero, pyeda.One)).simplify()
        nodes, root = diagram().nodes()
        made = [pyeda.Zero, pyeda.One]
        for variable, low, high in nodes:
            made.append(pyeda.ITE(variables[variable], made[high], made[low]))
        return made[root]


def _parts(name: Hashable) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Split ``a.b[1,2]`` as pyeda would have written it, so that its variables come back as themselves."""
    text = str(name)
    stem, _, rest = text.partition("[")
    numbers = rest.removesuffix("]").split(",")
    indexed = rest.endswith("]") and all(n.isdecimal() and str(int(n)) == n for n in numbers)
    words = (stem if indexed else text).split(".")
    return tuple(reversed(words)), tuple(map(int, numbers)) if indexed else ()
