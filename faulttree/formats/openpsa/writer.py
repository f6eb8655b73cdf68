"""A `LogicModel` as one Open-PSA document."""

from __future__ import annotations

from collections.abc import Mapping

from faulttree.formats.exporting import named_nodes, top_gates, warn_of_loss
from faulttree.formats.openpsa.composing import FORM, Identifiers, define, element, xml_text
from faulttree.formats.openpsa.term_writing import ExpressionWriter, FormulaWriter
from faulttree.formats.openpsa.tree_writing import TreeWriter
from faulttree.formats.xml import Element
from faulttree.model.common_causes import CommonCauseGroup
from faulttree.model.expressions import TIME, Expression, Value
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event, Gate

__all__ = ["openpsa_text"]


def openpsa_text(model: LogicModel) -> str:
    """Return a model as Open-PSA, using only what SCRAM 0.16 accepts.

    A name that the format cannot spell becomes an identifier, and an attribute carries the name itself.
    Frequencies and end states go in attributes too. `read_openpsa` restores all three.

    Examples
    --------
    >>> model = LogicModel.collect({"top": Event("a", 0.1) & Event("b", 0.2)})
    >>> print(*openpsa_text(model).splitlines()[3:9], sep="\\n")
        <define-gate name="top">
          <and>
            <basic-event name="a"/>
            <basic-event name="b"/>
          </and>
        </define-gate>
    """
    nodes = named_nodes(model, FORM)
    tops = top_gates(model, nodes)
    trees = list(model.event_trees.values())
    identifiers = Identifiers([*nodes, *tops])
    leaves = {name: identifiers.take(name) for name, node in nodes.items() if not isinstance(node, Gate)}
    gates = {name: gate for name, gate in (tops | nodes).items() if isinstance(gate, Gate)}
    collected = [formula for tree in trees for path in tree.paths for formula in path.formulas]
    formulas = FormulaWriter(gates, tops, collected, leaves, identifiers)

    own = {str(event.name): _probability(event) for event in model.events.values() if event.group is None}
    totals = {name: group.total for name, group in model.groups.items()}
    values = [value for value in own.values() if value is not None]
    values += [*totals.values(), *model.parameters.values()]
    values += [factor for group in model.groups.values() for factor in group.factors]
    values += [factor for tree in trees for path in tree.paths for factor in path.factors]
    expressions = ExpressionWriter(values, [tree.frequency for tree in trees if tree.frequency is not None])

    data = expressions.definitions + [
        define(
            "basic-event", leaves[name], name, nodes[name], [] if q is None else [expressions.expression(q)]
        )
        for name, q in own.items()
    ]
    for house in model.house_events.values():
        state = element("constant", value=str(house.state).lower())
        data.append(define("house-event", leaves[str(house.name)], str(house.name), house, [state]))

    name = model.name or ""
    identifier = Identifiers([name]).take(name or "model")
    root = define("model", identifier, name or identifier, model)
    root.tag, root.attributes = "opsa-mef", {"name": identifier} if name else {}
    writer = TreeWriter(trees, formulas.formula, expressions.expression)
    root.children += [definition for tree in trees for definition in writer.write(tree)]
    if formulas.definitions:
        root.children.append(element("define-fault-tree", formulas.definitions, name=identifier))
    groups = Identifiers(model.groups)
    root.children += [
        _group(group, groups.take(key), totals[key], leaves, expressions)
        for key, group in model.groups.items()
    ]
    if data:
        root.children.append(element("model-data", data))
    text = xml_text(root)
    warn_of_loss(FORM, expressions.lost + _lost_remarks(model))
    return text


def _probability(event: Event) -> Value | None:
    if event.rate is not None:
        return Expression("exponential", event.rate, TIME)
    probability, reliability = event.probability, event.reliability
    if isinstance(probability, float) and isinstance(reliability, float) and probability <= reliability:
        return probability
    # Left as a difference, a small reliability keeps its digits.
    return probability if reliability is None else Expression("sub", 1.0, reliability)


def _group(
    group: CommonCauseGroup,
    identifier: str,
    total: Value,
    leaves: Mapping[str, str],
    writer: ExpressionWriter,
) -> Element:
    members = {leaves[str(member)]: str(member) for member in group.members}
    factors = [
        element("factor", [writer.expression(factor)], level=str(level))
        for level, factor in zip(group.levels, group.factors, strict=True)
    ]
    content = [
        element("members", [element("basic-event", name=member) for member in members]),
        element("distribution", [writer.expression(total)]),
        element("factors", factors),
    ]
    marks = {f"name-{member}": name for member, name in members.items() if member != name}
    return define("CCF-group", identifier, group.name, group, content, marks, model=group.model)


def _lost_remarks(model: LogicModel) -> list[str]:
    return [
        f"the remarks on {event.name!r}, a member of a common-cause group"
        for event in model.events.values()
        if event.group is not None and (event.label or set(event.attributes) - set(event.group.attributes))
    ]
