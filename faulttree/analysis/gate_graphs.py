"""Fault trees as networkx graphs of gates, in and out."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from eosa.errors import InputError, suggest
from faulttree.model.nodes import Event, Gate, HouseEvent, Node, walk

__all__ = ["gate_graph_logic", "to_gate_graph"]

_DATA = ("probability", "reliability", "rate", "group")


def to_gate_graph(top: Node) -> nx.DiGraph:
    """Return the graph of a top. Gates without a name, or with one that is taken, get a key made for them."""
    nodes = list(walk(top))
    taken = {node.name for node in nodes}
    spare = itertools.filterfalse(taken.__contains__, map("gate {}".format, itertools.count(1)))
    keys: dict[int, Hashable] = {id(node): node.name for node in nodes if isinstance(node, Event)}
    used = {None, *keys.values()}
    graph = nx.DiGraph()
    for node in nodes:
        if isinstance(node, Event):
            facts = {fact: getattr(node, fact) for fact in _DATA}
        else:
            keys[id(node)] = next(spare) if node.name in used else node.name
            used.add(node.name)
            facts = {fact: getattr(node, fact, None) for fact in ("kind", "k", "state")}
        key = keys[id(node)]
        facts |= {"label": node.label, "name": None if key == node.name else node.name}
        graph.add_node(key, **{fact: value for fact, value in facts.items() if value is not None})
        if isinstance(node, Gate):
            for target, count in Counter(keys[id(item)] for item in node.inputs).items():
                graph.add_edge(key, target, **({"count": count} if count > 1 else {}))
    graph.graph["top"] = keys[id(top)]
    return graph


def gate_graph_logic(graph: nx.DiGraph, top: Hashable) -> Node:
    """Return the logic under the top of a graph of gates."""
    if not isinstance(graph, nx.DiGraph) or not graph:
        raise InputError("A graph of gates is a networkx DiGraph with at least one node.")
    leaves = [key for key, facts in graph.nodes.items() if "kind" not in facts]
    if any(graph.out_degree(key) for key in leaves) and not any(graph.in_degree(key) for key in leaves):
        graph = graph.reverse(copy=False)
    try:
        order = list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible:
        cycle = [edge[0] for edge in nx.find_cycle(graph)]
        shown = " -> ".join(map(str, [*cycle, cycle[0]]))
        raise InputError(f"The gates form a cycle: {shown}.", value=cycle) from None
    made: dict[Hashable, Node] = {}
    for key in reversed(order):
        inputs = []
        for _, target, count in graph.out_edges(key, data="count", default=1):
            if not isinstance(count, int) or count < 1:
                raise InputError(
                    f"The edge from {key!r} to {target!r} has the count {count!r}; use 1 or more."
                )
            inputs += [made[target]] * count
        made[key] = _node(key, graph.nodes[key], inputs)
    top = graph.graph.get("top") if top is None else top
    if top is None:
        tops = [key for key in order if not graph.in_degree(key)]
        if len(tops) > 1:
            raise InputError(
                f"The graph has {len(tops)} tops, such as {tops[0]!r} and {tops[1]!r}; name one."
            )
        top = tops[0]
    if top not in made:
        raise InputError(f"The graph has no node {top!r}.{suggest(top, made)}", element=top)
    return made[top]


def _node(key: Hashable, facts: Mapping[str, Any], inputs: list[Node]) -> Node:
    name, label = facts.get("name", key), facts.get("label")
    data = {fact: facts[fact] for fact in _DATA if fact in facts}
    if "kind" in facts:
        if data or "state" in facts:
            raise InputError(f"Node {key!r} has both a gate's kind and an event's data.", element=key)
        return Gate.of(str(facts["kind"]).lower(), inputs, k=facts.get("k"), name=name, label=label)
    if inputs:
        raise InputError(f"Node {key!r} has inputs but no 'kind': and, or, not, xor or atleast.", element=key)
    if "state" in facts:
        return HouseEvent(name, facts["state"], label=label)
    for fact in () if data else facts:
        if hint := suggest(fact, _DATA):
            raise InputError(f"Node {key!r} has the attribute {fact!r} and no data.{hint}", element=key)
    return Event(name, **data, label=label)
