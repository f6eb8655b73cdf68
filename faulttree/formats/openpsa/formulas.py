"""Gates and Boolean formulas."""

from __future__ import annotations

from faulttree.formats.openpsa.definitions import EVENTS, Definition, Definitions
from faulttree.formats.openpsa.syntax import (
    attribute,
    boolean,
    check,
    check_empty,
    integer,
    only,
    refuse,
    unexpected,
)
from faulttree.formats.openpsa.tasks import Task, refuse_cycle, run
from faulttree.formats.xml import Element
from faulttree.model.nodes import Gate, Node

__all__ = ["Formulas"]

_REFERENCES = {"event": EVENTS, **{kind: (kind,) for kind in EVENTS}}
_CONNECTIVES = {
    **dict.fromkeys(["and", "or", "not", "xor", "iff", "nand", "nor", "imply"], ()),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
_FIXED_COUNTS = {"not": 1, "imply": 2}
_COUNTING = ("xor", "iff", "atleast", "cardinality")


class Formulas:
    """Builds formulas, and the gates they use. Basic and house events must be built already."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._begun: dict[Definition, None] = {}
        # With nothing private, a name without dots means the same everywhere.
        self._flat = not any(item.private for item in definitions.events.values())

    def build_gates(self) -> None:
        """Give each gate's definition its value, and mark those used in their own fault tree."""
        for definition in self._definitions.of("gate"):
            if definition.value is None:
                self._begun[definition] = None
                run(self._formula(_formula_of(definition), definition, whole=True))

    def formula(self, element: Element) -> Node:
        """Return the logic of a formula that stands outside any fault tree."""
        node: Node = run(self._formula(element, None, whole=False))
        return node

    def _formula(self, element: Element, owner: Definition | None, whole: bool) -> Task:
        """Build a formula in the gate `owner`; if it is the `whole` gate, finish that."""
        tag = element.tag
        if tag in _CONNECTIVES:
            arguments = element.children
            if element.attributes or element.text:
                check(element, *_CONNECTIVES[tag])
        elif tag in _REFERENCES or tag == "constant":
            arguments = [element]
        else:
            unexpected(element, "in a formula", [*_CONNECTIVES, *_REFERENCES, "constant"])
        known = self._definitions.events if self._flat else {}
        tree = owner and owner.tree
        inputs: list[Node] = []
        for argument in arguments:
            if argument.tag not in _REFERENCES:
                if argument.tag == "constant":
                    inputs.append(Gate.of("and" if boolean(argument) else "or", ()))
                else:
                    inputs.append((yield self._formula(argument, owner, False)))
                continue
            attributes = argument.attributes
            name = attributes.get("name", ".")
            target = known.get(name)
            if (
                target is None
                or target.kind != argument.tag
                or len(attributes) > 1
                or argument.children
                or argument.text
                or "." in name
            ):
                target = self._target(argument, owner)
            if target.tree is tree:
                target.used = True
            if target.value is None:
                if target in self._begun:
                    refuse_cycle(argument, self._begun, target)
                self._begun[target] = None
                yield self._formula(_formula_of(target), target, True)
            inputs.append(target.value)
        if owner is None or not whole:
            return _gate(*_logic(element, inputs)) if tag in _CONNECTIVES else inputs[0]
        kind, k = tag, None
        if not (inputs and tag in ("and", "or")):
            kind, inputs, k = _logic(element, inputs) if tag in _CONNECTIVES else ("or", inputs, None)
        owner.value = Gate.of(
            kind,
            inputs,
            k=k,
            name=owner.name or None,
            label=owner.label,
            attributes=owner.attributes,
            place=owner.element.place,
        )
        del self._begun[owner]
        return owner.value

    def _target(self, reference: Element, owner: Definition | None) -> Definition:
        kinds = _REFERENCES[reference.tag]
        if reference.tag == "event" and "type" in reference.attributes:
            check_empty(reference, "name", "type")
            kinds = (attribute(reference, "type", EVENTS),)
        else:
            check_empty(reference, "name")
        return self._definitions.find(reference, kinds, owner and owner.container)


def _formula_of(gate: Definition) -> Element:
    return only(gate.element, gate.content, "formula")


def _logic(element: Element, inputs: list[Node]) -> tuple[str, list[Node], int | None]:
    """Express a connective as a kind of gate, its inputs and its k."""
    tag, count = element.tag, len(inputs)
    if not inputs or count != _FIXED_COUNTS.get(tag, count):
        refuse(element, f"<{tag}> has {count} arguments; it takes {_FIXED_COUNTS.get(tag, 'at least 1')}.")
    if tag in _COUNTING:
        _refuse_repeats(element, inputs)
    if tag in ("nand", "nor"):
        return "not", [_gate(tag[1:], inputs)], None
    if tag == "imply":
        return "or", [~inputs[0], inputs[1]], None
    if tag == "iff":  # a chain of n - 1 equivalences is the parity, negated n - 1 times
        return ("xor", inputs, None) if count % 2 else ("not", [_gate("xor", inputs)], None)
    if tag not in ("atleast", "cardinality"):
        return tag, inputs, None
    least, lowest = integer(element, "min"), int(tag == "atleast")
    if not lowest <= least <= count:
        refuse(
            element, f"<{tag}> has min={least} and {count} arguments; use {lowest} to {count}.", value=least
        )
    most = count if tag == "atleast" else integer(element, "max")
    if most < least:
        refuse(element, f"<cardinality> has max={most}, which is less than min={least}.", value=most)
    if most >= count:
        return "atleast", inputs, least
    return "and", [_gate("atleast", inputs, least), ~_gate("atleast", inputs, most + 1)], None


def _gate(kind: str, inputs: list[Node], k: int | None = None) -> Gate:
    return Gate.of(kind, inputs, k=k)


def _refuse_repeats(element: Element, inputs: list[Node]) -> None:
    seen = set()
    for argument, node in zip(element.children, inputs, strict=True):
        if id(node) in seen:
            refuse(
                argument,
                f"<{element.tag}> lists {node.name!r} twice, and tools disagree on whether it then counts "
                "twice. List it once, or put the second in a gate of its own.",
            )
        seen.add(id(node))
