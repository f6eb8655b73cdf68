"""Writing formulas and expressions in the subset of Open-PSA that SCRAM takes.

Terms are written from the bottom up. One that is shared or deep gets a definition of its own, marked as
having no name, so the file is no larger than the model and a deviate stays one draw.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from faulttree.formats.exporting import refuse_loss
from faulttree.formats.openpsa.composing import FORM, Identifiers, define, element
from faulttree.formats.openpsa.syntax import UNITS
from faulttree.formats.xml import Element
from faulttree.model.expressions import ARITIES, Expression, Parameter, Value
from faulttree.model.frozen import below
from faulttree.model.nodes import Event, Gate, Node, walk

__all__ = ["ExpressionWriter", "FormulaWriter"]

_DEEPEST = 6


class FormulaWriter:
    """Writes all gates under some roots.

    Parameters
    ----------
    named
        The gates that are defined under their own names, by name.
    tops
        The top events, by name.
    collected
        The formulas of event trees.
    events
        The identifier of each basic and house event, by the text of its name.

    Attributes
    ----------
    definitions
        The ``define-gate`` elements: the tops, and then each gate before its inputs.
    """

    def __init__(
        self,
        named: Mapping[str, Gate],
        tops: Mapping[str, Gate],
        collected: list[Node],
        events: Mapping[str, str],
        identifiers: Identifiers,
    ) -> None:
        self._events = events
        self._identifiers = identifiers
        self._written: dict[Node, Element] = {}
        self._defined: list[Element] = []
        gates = [
            node for node in walk([*tops.values(), *named.values(), *collected]) if isinstance(node, Gate)
        ]
        uses = Counter(node for gate in gates for node in gate.inputs)
        # What an event tree collects is a reference, or the negation of one.
        anchored = {
            node.inputs[0] if isinstance(node, Gate) and node.kind == "not" else node for node in collected
        }
        names = {gate: name for name, gate in named.items()}
        top_names = {gate: name for name, gate in tops.items()}
        first: dict[Gate, Element] = {}
        depths: dict[Node, int] = {}
        for gate in gates:
            formula = self._connective(gate)
            depth = 1 + max((depths.get(node, 0) for node in gate.inputs), default=0)
            remarkable = gate in names or gate in top_names or gate.label or gate.attributes
            small = not gate.inputs or (gate.kind == "not" and depth == 1)
            if not remarkable and (small or not (uses[gate] > 1 or gate in anchored or depth > _DEEPEST)):
                self._written[gate], depths[gate] = formula, depth
                continue
            name, top = names.get(gate, ""), top_names.get(gate, "")
            marks = {} if top == ("" if uses[gate] else name) else {"top": top}
            self._written[gate] = self._define(formula, name, gate, marks)
            if top:
                first[gate] = self._defined.pop()
        self.definitions = [first[gate] for gate in tops.values()] + self._defined[::-1]

    def formula(self, node: Node) -> Element:
        """Return a node as an argument."""
        if isinstance(node, Gate):
            return self._written[node]
        tag = "basic-event" if isinstance(node, Event) else "house-event"
        return element(tag, name=self._events[str(node.name)])

    def _define(self, formula: Element, name: str, gate: Gate | None, marks: dict[str, str]) -> Element:
        identifier = self._identifiers.take(name or marks.get("top") or "gate")
        self._defined.append(define("gate", identifier, name, gate, [formula], marks))
        return element("gate", name=identifier)

    def _connective(self, gate: Gate) -> Element:
        kind, arguments = str(gate.kind), [self.formula(node) for node in gate.inputs]
        if kind == "not":
            return element("not", arguments)
        if gate.k == 0:  # true, yet its inputs stay components
            kind, arguments = "or", [element("constant", value="true"), *arguments]
        elif gate.k in (1, len(arguments)):
            kind = "or" if gate.k == 1 else "and"
        distinct: dict[object, Element] = {}
        for argument in arguments:
            key = argument if argument.children else (argument.tag, *argument.attributes.values())
            if key not in distinct:
                distinct[key] = argument
            elif kind in ("xor", "atleast"):  # a repeat counts here, and is legal only under another name
                distinct[len(distinct)] = self._define(argument, "", None, {})
        arguments = list(distinct.values())
        if not arguments:
            return element("constant", value="true" if kind == "and" else "false")
        while kind == "xor" and len(arguments) > 2:
            pairs = [arguments[at : at + 2] for at in range(0, len(arguments), 2)]
            arguments = [element("xor", pair) if pair[1:] else pair[0] for pair in pairs]
        if len(arguments) == 1:
            return arguments[0]
        return element(kind, arguments, **({"min": str(gate.k)} if kind == "atleast" else {}))


class ExpressionWriter:
    """Writes all expressions under some values, each of which stands for one use.

    Attributes
    ----------
    definitions
        The ``define-parameter`` elements.
    lost
        Phrases for the units that the format does not have.
    """

    def __init__(self, values: Iterable[Value], anchored: Iterable[Value]) -> None:
        """Those `anchored` are written as references to parameters, whatever their uses."""
        self.definitions: list[Element] = []
        self.lost: list[str] = []
        self._written: dict[Expression, Element] = {}
        anchors = [value for value in anchored if isinstance(value, Expression)]
        roots = [value for value in values if isinstance(value, Expression)] + anchors
        found = [item for item in below(roots) if isinstance(item, Expression)]
        uses = Counter([*roots, *anchors, *(argument for item in found for argument in item.arguments)])
        identifiers = Identifiers(item.name for item in found if isinstance(item, Parameter))
        references: dict[str, Element] = {}
        depths: dict[Value, int] = {}
        anchor_set = set(anchors)
        for item in found:
            depth = 1 + max((depths.get(argument, 0) for argument in item.arguments), default=0)
            if isinstance(item, Parameter):
                if item.name not in references:
                    references[item.name] = self._define(identifiers.take(item.name), item)
                self._written[item] = references[item.name]
            elif item in anchor_set or (item.arguments and (uses[item] > 1 or depth > _DEEPEST)):
                identifier = identifiers.take("value")
                self.definitions.append(define("parameter", identifier, "", None, [self._operation(item)]))
                self._written[item] = element("parameter", name=identifier)
            else:
                self._written[item], depths[item] = self._operation(item), depth

    def expression(self, value: Value) -> Element:
        """Return a value as an argument."""
        return self._written[value] if isinstance(value, Expression) else element("float", value=repr(value))

    def _define(self, identifier: str, parameter: Parameter) -> Element:
        unit = {"unit": parameter.unit} if parameter.unit in UNITS and parameter.unit else {}
        if parameter.unit and not unit:
            self.lost.append(f"the unit {parameter.unit!r} of {parameter.name!r}")
        content = [self.expression(parameter.definition)]
        self.definitions.append(define("parameter", identifier, parameter.name, parameter, content, **unit))
        return element("parameter", name=identifier)

    def _operation(self, item: Expression) -> Element:
        tag, arguments = item.operator, [self.expression(argument) for argument in item.arguments]
        if tag not in ARITIES:
            refuse_loss(FORM, f"the operator {tag!r}", item.place)
        if tag == "switch":
            cases = [element("case", arguments[at : at + 2]) for at in range(0, len(arguments) - 1, 2)]
            return element(tag, [*cases, arguments[-1]])
        if tag == "histogram":
            bins = [element("bin", arguments[at : at + 2]) for at in range(1, len(arguments), 2)]
            return element(tag, [arguments[0], *bins])
        if len(arguments) == 1 and 2 in ARITIES[tag]:  # SCRAM wants two arguments here
            return element("df", [*arguments, self.expression(0.0)]) if tag in ("and", "or") else arguments[0]
        return element(tag, arguments)
