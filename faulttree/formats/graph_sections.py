"""The model file's ``[network]``, ``[truss]`` and ``[foundation]``, as networkx graphs and as systems."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import networkx as nx

from eosa.errors import AnalysisWarning, InputError, suggest
from faulttree.graphs.elements import CHANCES, hand_over

if TYPE_CHECKING:
    from faulttree.analysis.system import System
    from faulttree.formats.document import Section

__all__ = ["foundation_graph", "locating", "network_graph", "read_graph", "truss_graph"]

_EVENT_KEYS = (*CHANCES, "label")
_GROUPS = {"network": ("edges", "nodes"), "truss": ("members", "joints"), "foundation": ("piles",)}


def read_graph(root: Section) -> System:
    """Return the system that a model file's one graph section describes."""
    from faulttree.graphs.kinds import system_of

    kinds = [kind for kind in _GROUPS if kind in root]
    if len(kinds) != 1:
        raise root.error("A model holds exactly one of [network], [truss] and [foundation].")
    kind = kinds[0]
    graph = {"network": network_graph, "truss": truss_graph, "foundation": foundation_graph}[kind](root)
    graph.name = root.text("name", default="")
    with locating(root, kind):
        return system_of(hand_over(graph), kind)


@contextmanager
def locating(root: Section, kind: str) -> Iterator[None]:
    """Give an `InputError` about the graph of section `kind` the place of the element that it names."""
    section = root.section(kind)
    try:
        yield
    except InputError as error:
        key = error.element
        if isinstance(key, str):
            groups = [section.section(group) for group in _GROUPS[kind]]
            homes = [group for group in groups if key in group] or [section] * (key in section)
            if len(homes) == 1:
                error.at(homes[0].place(key))
        error.at(section.place())
        raise


def network_graph(root: Section) -> nx.MultiGraph:
    """Return ``[network]`` as a multigraph whose edges have their names as keys."""
    section = root.section("network")
    section.allow("terminals", "directed", "edges", "nodes")
    graph = nx.MultiDiGraph() if section.flag("directed", default=False) else nx.MultiGraph()
    terminals = section.raw("terminals")
    graph.graph["terminals"] = section.texts("terminals") if isinstance(terminals, list) else terminals
    for name, edge in section.section("edges").sections():
        edge.allow("ends", *_EVENT_KEYS)
        graph.add_edge(*_ends(edge, f"Edge {name!r}"), key=name, name=name, **_values(edge))
    joined = set(graph)
    for name, node in section.section("nodes").sections():
        node.allow("pos", *_EVENT_KEYS)
        if name not in joined:
            message = f"Node {name!r} is on no edge.{suggest(name, joined)} ({node.place()})"
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        graph.add_node(name, **_values(node))
    return graph


def truss_graph(root: Section, *, extra: Mapping[str, Collection[str]] | None = None) -> nx.MultiGraph:
    """Return ``[truss]`` as a multigraph whose edges have their names as keys.

    `extra` names further keys to allow under ``"truss"``, ``"joints"`` and ``"members"``.
    They become attributes of the graph, its nodes and its edges, just as they were written.
    """
    own, of_joints, of_members = ((extra or {}).get(group, ()) for group in ("truss", "joints", "members"))
    section = root.section("truss")
    section.allow("joints", "members", "tolerance", "max_order", *own)
    graph = nx.MultiGraph()
    graph.graph.update(_values(section, own))
    for name, joint in section.section("joints").sections():
        joint.allow("pos", "support", "label", *of_joints)
        graph.add_node(name, **_values(joint, of_joints))
    for name, member in section.section("members").sections():
        member.allow("ends", *_EVENT_KEYS, *of_members)
        ends = _ends(member, f"Member {name!r}")
        for end in ends:
            if end not in graph:
                message = f"Member {name!r} ends at {end!r}, which is not a joint.{suggest(end, graph)}"
                raise member.error(message, "ends")
        graph.add_edge(*ends, key=name, name=name, **_values(member, of_members))
    return graph


def foundation_graph(root: Section, *, extra: Mapping[str, Collection[str]] | None = None) -> nx.Graph:
    """Return ``[foundation]`` as a graph with a node for each pile.

    `extra` names further keys to allow under ``"foundation"`` and ``"piles"``.
    They become attributes of the graph and its nodes, just as they were written.
    """
    own, of_piles = ((extra or {}).get(group, ()) for group in ("foundation", "piles"))
    section = root.section("foundation")
    section.allow("piles", "load_pos", "tension", "load", "tolerance", *own)
    graph = nx.Graph()
    graph.graph.update(_values(section, own))
    for name, pile in section.section("piles").sections():
        pile.allow("pos", "capacity", *_EVENT_KEYS, *of_piles)
        graph.add_node(name, **_values(pile, of_piles))
    return graph


def _values(section: Section, verbatim: Collection[str] = ()) -> dict[str, Any]:
    """Read the keys that become attributes."""
    values: dict[str, Any] = {}
    for key in section:
        if key in verbatim:
            values[key] = section.raw(key)
        elif key in (*CHANCES, "capacity", "load", "tolerance"):
            values[key] = section.number(key)
        elif key in ("pos", "load_pos"):
            values[key] = tuple(section.numbers(key))
        elif key == "max_order":
            values[key] = section.integer(key)
        elif key == "label":
            values[key] = section.text(key)
        elif key == "tension":
            values[key] = section.flag(key)
        elif key == "support":
            support = section.raw(key)
            if isinstance(support, list) and all(isinstance(row, list) for row in support):
                support = [[section.evaluate(part, key) for part in row] for row in support]
            values[key] = support
    return values


def _ends(section: Section, owner: str) -> list[str]:
    ends = section.texts("ends")
    if len(ends) != 2:
        raise section.error(f"{owner} has the ends {ends!r}; give exactly two.", "ends")
    return ends
