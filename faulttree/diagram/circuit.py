"""Events and gates as numbered circuits, which is how both engines take them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from eosa.errors import InputError
from faulttree.diagram._kernel import Circuit, Diagram
from faulttree.model.nodes import Event, Gate, HouseEvent, Node, walk

if TYPE_CHECKING:
    from eosa.logic import Program

__all__ = ["AND", "AT_LEAST", "OR", "XOR", "Logic", "Wiring", "from_program"]

AND, OR, XOR, AT_LEAST = range(4)
_KINDS = {"and": AND, "or": OR, "xor": XOR, "atleast": AT_LEAST}

Wiring: TypeAlias = tuple[tuple[int, int, tuple[int, ...]], ...]
"""Gates as `Circuit` takes them: (kind, k, literals), each after its inputs."""


class Logic:
    """The circuit under some tops, whose common causes have been expanded.

    Attributes
    ----------
    events
        The variables, in the order in which a walk from the left meets them.
    gates, outputs
        The circuit, and the literal of each top.
    """

    def __init__(self, tops: Sequence[Node]) -> None:
        events: list[Event] = []
        numbers: dict[Hashable, int] = {}
        literals: dict[int, int] = {}
        inner: list[Gate] = []
        for node in walk(tops):
            if isinstance(node, Gate):
                inner.append(node)
            elif isinstance(node, HouseEvent):
                literals[id(node)] = int(node.state)
            elif isinstance(node, Event):
                number = numbers.setdefault(node.name, len(events))
                if number == len(events):
                    events.append(node)
                elif events[number] != node:
                    message = f"Event {node.name!r} is defined twice: as {events[number]!r} and as {node!r}."
                    raise InputError(message, place=node.place, element=node.name)
                literals[id(node)] = 2 * (number + 1)
        gates: list[tuple[int, int, tuple[int, ...]]] = []
        for gate in inner:
            inputs = tuple([literals[id(node)] for node in gate.inputs])
            if gate.kind == "not":
                literals[id(gate)] = inputs[0] ^ 1
            else:
                gates.append((_KINDS[gate.kind], gate.k or 0, inputs))
                literals[id(gate)] = 2 * (len(events) + len(gates))
        self.events = tuple(events)
        self.gates: Wiring = tuple(gates)
        self.outputs = tuple(literals[id(top)] for top in tops)

    @property
    def kernel(self) -> Circuit:
        """A copy of the circuit in the kernel."""
        return Circuit(len(self.events), self.gates)

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for circuits that are wired alike, whatever their names and probabilities."""
        return "gates", len(self.events), self.gates, self.outputs

    def diagrams(self, *, fixed: Mapping[int, bool] | None = None) -> list[Diagram]:
        """Build all the tops together, with the `fixed` variables folded away first."""
        return self.kernel.build(self.outputs, list((fixed or {}).items()))

    def diagram(self) -> Diagram:
        """Build the first top."""
        return self.kernel.build(self.outputs[:1])[0]


def from_program(program: Program, index_of_name: Mapping[str, int], order: Sequence[int]) -> Diagram:
    """Build parsed logic text over the variables of another diagram, in its `order`."""
    gates: list[tuple[int, int, list[int]]] = []
    stack: list[int] = []
    for kind, operand, k in program.steps:
        if kind == "name":
            stack.append(2 * (index_of_name[str(operand)] + 1))
        elif kind == "const":
            stack.append(int(operand))
        elif kind == "not":
            stack[-1] ^= 1
        else:
            start = len(stack) - int(operand)
            gates.append((_KINDS[kind], k, stack[start:]))
            stack[start:] = [2 * (len(order) + len(gates))]
    return Circuit(len(order), gates).build_in_order(stack[0], order)
