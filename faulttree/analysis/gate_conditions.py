"""Logic that names a fault tree's gates as well as its events, as a condition on its modes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from eosa.errors import InputError
from eosa.logic import Program
from faulttree.diagram._kernel import Diagram
from faulttree.diagram.circuit import Logic
from faulttree.model.nodes import Event, Node, from_program, walk

__all__ = ["condition_on_gates"]


def condition_on_gates(
    program: Program, top: Node, components: Sequence[Hashable], order: Sequence[int]
) -> Diagram:
    """Build logic over the named nodes under `top`, with `components` as the variables, in `order`."""
    events: dict[Hashable, Node] = {}
    spellings: dict[str, list[Node]] = {}
    for node in walk(top):
        if node.name is not None and not (isinstance(node, Event) and node.name in events):
            spellings.setdefault(str(node.name), []).append(node)
        if isinstance(node, Event):
            events[node.name] = node
    program.check_names(spellings, what="component or gate")
    for name in program.names:
        if len(spellings[name]) > 1:
            raise InputError(f"Several gates or events are called {name!r}; rename one.", element=name)
    # Walked first, the events are numbered as the system numbers them.
    logic = Logic(
        [*(events[name] for name in components), from_program(program, lambda name: spellings[name][0])]
    )
    return logic.kernel.build_in_order(logic.outputs[-1], order)
