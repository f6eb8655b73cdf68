"""Fault trees as flat lists, in which every gate has a name and names its inputs: tables and Galileo."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from eosa.errors import InputError, suggest
from faulttree.formats.exporting import FreshNames, named_nodes, refuse_loss, top_gates
from faulttree.model.expressions import DEVIATES, Expression
from faulttree.model.frozen import below
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event, Gate, HouseEvent, Node, walk

__all__ = ["GateList", "ListedGate", "assemble", "flatten"]


class ListedGate(NamedTuple):
    """A gate whose inputs are still names. `kind` is that of a `Gate`, ``"nand"`` or ``"nor"``."""

    name: str
    kind: str
    inputs: Sequence[str]
    k: int | None = None
    label: str | None = None
    place: str | None = None


class GateList(NamedTuple):
    """A flattened model. Its events hold plain numbers; `lost` names the remarks that it lacks."""

    tops: list[str]
    gates: list[ListedGate]
    events: list[Event]
    house_events: list[HouseEvent]
    lost: list[str]


def assemble(entries: Iterable[ListedGate | Event | HouseEvent], tops: Mapping[str, str]) -> LogicModel:
    """Make a model. `tops` maps names to where they are chosen; without any, unused gates are the tops."""
    defined: dict[str, ListedGate | Event | HouseEvent] = {}
    for entry in entries:
        if (first := defined.setdefault(str(entry.name), entry)) is not entry:
            message = f"{entry.name!r} is defined twice; the first definition is in {first.place}."
            raise InputError(message, place=entry.place, element=entry.name)
    gates = {name: entry for name, entry in defined.items() if isinstance(entry, ListedGate)}
    for gate in gates.values():
        _check_inputs(gate, defined)
    for name, place in tops.items():
        if name not in defined:
            message = f"The top event {name!r} is not defined.{suggest(name, defined)}"
            raise InputError(message, place=place, element=name)
    nodes: dict[str, Node] = {name: entry for name, entry in defined.items() if isinstance(entry, Node)}
    try:
        order = list(TopologicalSorter({name: gate.inputs for name, gate in gates.items()}).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = " -> ".join(cycle if len(cycle) <= 20 else [*cycle[:10], "...", *cycle[-9:]])
        message = f"Gate {cycle[0]!r} is part of a cycle: {shown}."
        raise InputError(message, place=gates[cycle[0]].place, element=cycle[0], value=cycle) from None
    for name in filter(gates.__contains__, order):
        _, kind, names, k, label, where = gates[name]
        inputs = [nodes[item] for item in names]
        if kind in ("nand", "nor"):
            kind, inputs = "not", [Gate.of(kind[1:], inputs)]
        nodes[name] = Gate.of(kind, inputs, k=k, name=name, label=label, place=where)
    used = {name for gate in gates.values() for name in gate.inputs}
    return LogicModel(
        tops={name: nodes[name] for name in tops or [name for name in gates if name not in used]},
        events={name: node for name, node in nodes.items() if isinstance(node, Event)},
        house_events={name: node for name, node in nodes.items() if isinstance(node, HouseEvent)},
        gates={name: node for name in gates if isinstance(node := nodes[name], Gate)},
    )


def _check_inputs(gate: ListedGate, defined: Mapping[str, object]) -> None:
    seen = set()
    for name in gate.inputs:
        if name not in defined:
            fault = f"{name!r}, which is not defined.{suggest(name, defined)}"
        elif name in seen and gate.kind in ("xor", "atleast"):
            fault = f"{name!r} twice. To count it twice, put the second in a gate of its own."
        else:
            seen.add(name)
            continue
        raise InputError(f"Gate {gate.name!r} has the input {fault}", place=gate.place, element=name)


def flatten(model: LogicModel, form: str) -> GateList:
    """List the gates, tops first, naming those that have no name. `form` is the format, for messages."""
    for what, items in (("event tree", model.event_trees), ("common-cause group", model.groups)):
        for name, item in items.items():
            refuse_loss(form, f"the {what} {name!r}; write Open-PSA, TOML or JSON", item.place)
    nodes = named_nodes(model, form)
    tops = top_gates(model, nodes)
    fresh = FreshNames([*nodes, *tops])
    names = {node: name for name, node in nodes.items()}
    lost = [f"the parameter {name!r}, whose value is written in its place" for name in model.parameters]
    for name, top in tops.items():
        names[top] = name if top.name is not None else fresh(name)
        if top.name is None:
            lost.append(f"the name of the top event {name!r}, which is taken, so it is now {names[top]!r}")
    found = [node for node in walk([*tops.values(), *nodes.values()]) if isinstance(node, Gate)]
    listed = []
    for gate in dict.fromkeys([*tops.values(), *reversed(found)]):
        inputs: list[str] = []
        seen = set()
        repeats = []
        for node in gate.inputs:
            if node not in names:
                names[node] = fresh("gate")
            if node not in seen:
                seen.add(node)
                inputs.append(names[node])
            elif gate.kind in ("xor", "atleast"):
                repeats.append(ListedGate(fresh("gate"), "or", [names[node]]))
                inputs.append(repeats[-1].name)
        listed += [ListedGate(names[gate], gate.kind, inputs, gate.k, gate.label, gate.place), *repeats]
    lost += [f"the attributes of {names[node]!r}" for node in names if node.attributes]
    if model.label or model.attributes:
        lost.append("the remarks on the model")
    events = [_with_plain_numbers(event, form) for event in model.events.values()]
    return GateList(
        [names[top] for top in tops.values()], listed, events, [*model.house_events.values()], lost
    )


def _with_plain_numbers(event: Event, form: str) -> Event:
    given = [value for value in (event.probability, event.reliability, event.rate) if value is not None]
    operators = {
        getattr(item, "operator", None) for item in below(v for v in given if isinstance(v, Expression))
    }
    if operators & DEVIATES.keys():
        refuse_loss(form, f"the uncertainty of {event.name!r}; write Open-PSA, TOML or JSON", event.place)
    if "system-mission-time" in operators:
        what = f"the way in which {event.name!r} depends on time; write Open-PSA, TOML or JSON"
        refuse_loss(form, what, event.place)
    if len(given) <= 1 and not operators:
        return event
    if isinstance(event.rate, Expression):
        return Event(event.name, rate=event.rate.value(), label=event.label)
    q, r = event.chances()
    return Event(event.name, q if q <= r else None, reliability=None if q <= r else r, label=event.label)
