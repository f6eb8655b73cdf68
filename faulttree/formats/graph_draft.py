"""A graph as it is read from GraphML, node-link JSON or tables, before it becomes a system."""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx

from eosa.errors import InputError, suggest
from eosa.reservations import warn_of
from faulttree.formats.numerals import parse_number
from faulttree.graphs.elements import CHANCES, hand_over, listing
from faulttree.graphs.kinds import system_of

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["Draft", "Item", "node_key"]

Place: TypeAlias = Callable[[], str]

_NUMBERS = {*CHANCES, "capacity", "load", "load_x", "load_y", "tolerance", "x", "y", "z"}
_FLAGS = {"tension", "terminal"}
_LISTS = {"pos", "load_pos", "terminals", "support"}
_KNOWN = {*_NUMBERS, *_FLAGS, *_LISTS, "name", "label", "kind", "max_order"}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(slots=True)
class Item:
    """A node or an edge. Finding a line number can be slow, so `place` is called only for an error."""

    key: str | None
    attributes: Mapping[str, Any]
    place: Place
    ends: tuple[str, ...] = ()


@dataclass
class Draft:
    """Nodes and edges in the order of their file. Values may still be text.

    An edge is named by its ``name``; else by its key, if all edges have different keys; else ``"u-v"``.
    """

    file: str
    directed: bool = False
    attributes: Mapping[str, Any] = field(default_factory=dict)
    nodes: list[Item] = field(default_factory=list)
    edges: list[Item] = field(default_factory=list)

    def system(self) -> System:
        """Check the draft and return its network, truss or foundation."""
        self._refuse_strengths()
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.graph.update(_typed(self.attributes, lambda: self.file))
        graph.name = graph.name or os.path.splitext(os.path.basename(self.file))[0]
        self._add_nodes(graph)
        names = self._add_edges(graph)
        self._warn_of_blanks(names)
        try:
            _gather_terminals(graph)
            return system_of(hand_over(graph), str(graph.graph.get("kind", "")).casefold())
        except InputError as error:
            items = [item for item, name in zip(self.edges, names, strict=True) if name == error.element]
            items += [
                item
                for item in self.nodes
                if error.element in (item.key, graph.nodes[item.key].get("name", ...))
            ]
            raise error.at("; ".join(item.place() for item in items[:2]) or self.file) from None

    def _refuse_strengths(self) -> None:
        """Strengths in place of probabilities would otherwise give a structure that never fails."""
        items = [Item(None, self.attributes, lambda: self.file), *self.nodes, *self.edges]
        holders = {key.strip().casefold(): item for item in reversed(items) for key in item.attributes}
        if "strength" in holders and holders.keys().isdisjoint(CHANCES):
            raise InputError(
                "The graph has strengths and no probabilities. Loads and strengths are read only from "
                "a model file; see 'faulttree example loaded-truss' and 'loaded-piles'.",
                place=holders["strength"].place(),
            )

    def _warn_of_blanks(self, edge_names: list[str]) -> None:
        """A probability that is there but empty may be an oversight, and would flatter the result."""
        named = [*((node.key, node) for node in self.nodes), *zip(edge_names, self.edges, strict=True)]
        blank = [(name, item) for name, item in named if _is_blank(item.attributes)]
        if blank:
            names, place = listing(name for name, _ in blank), blank[0][1].place()
            warn_of([f"These have an empty probability, and so never fail: {names} ({place})."])

    def _add_nodes(self, graph: nx.MultiGraph) -> None:
        for node in self.nodes:
            if node.key in graph:
                raise InputError(f"{node.key!r} is listed twice.", place=node.place(), element=node.key)
            graph.add_nodes_from([(node.key, _typed(node.attributes, node.place))])

    def _add_edges(self, graph: nx.MultiGraph) -> list[str]:
        keyed = len({edge.key for edge in self.edges} - {None}) == len(self.edges)
        repeats: Counter[str] = Counter()
        names = []
        for edge in self.edges:
            attributes = _typed(edge.attributes, edge.place)
            if "name" not in attributes:
                name = str(edge.key) if keyed else "-".join(edge.ends)
                repeats[name] += 1
                attributes["name"] = name if repeats[name] == 1 else f"{name}#{repeats[name]}"
            names.append(attributes["name"])
            for end in edge.ends:
                if end not in graph:
                    raise InputError(
                        f"{names[-1]!r} ends at {end!r}, which is not listed.{suggest(end, graph)}",
                        place=edge.place(),
                        element=names[-1],
                    )
            key = graph.add_edge(*edge.ends)
            graph.edges[*edge.ends, key].update(attributes)
        return names


def node_key(value: object) -> str:
    """Return the text that stands for a node. JSON writes a tuple as a list, and GraphML as its text."""
    if isinstance(value, list):
        return str(tuple(tuple(part) if isinstance(part, list) else part for part in value))
    return str(value).strip()


def _is_blank(attributes: Mapping[str, Any]) -> bool:
    chances = [value for key, value in attributes.items() if key.strip().casefold() in CHANCES]
    return bool(chances) and all(value in (None, "") for value in chances)


def _gather_terminals(graph: nx.MultiGraph) -> None:
    marked = [node for node, is_terminal in graph.nodes(data="terminal") if is_terminal]
    if not marked:
        return
    if "terminals" in graph.graph or graph.is_directed():
        raise InputError(
            "Nodes may be marked 'terminal' only in an undirected graph that has no 'terminals'. "
            "List them all in the graph's 'terminals', the source first."
        )
    graph.graph["terminals"] = marked


def _typed(given: Mapping[str, Any], place: Place) -> dict[str, Any]:
    """Turn the values that we know into their types, and keep the others as they are."""
    values: dict[str, Any] = {}
    try:
        for key, value in given.items():
            known = key.strip().casefold()
            if known not in _KNOWN:
                values[key] = value
            elif known in values:
                raise InputError(f"{known!r} is given twice.")
            elif value is not None and (not isinstance(value, str) or value.strip()):
                values[known] = _convert(known, value)
        for whole, parts in (("pos", "xyz"), ("load_pos", ("load_x", "load_y"))):
            present = [part for part in parts if part in values]
            if present and whole not in values:
                if len(present) < 2 or present != list(parts[: len(present)]):
                    raise InputError(f"A position needs both {parts[0]} and {parts[1]}.")
                values[whole] = tuple(values.pop(part) for part in present)
    except InputError as error:
        raise error.at(place()) from None
    return values


def _convert(key: str, value: Any) -> Any:
    if key in ("name", "label"):
        return node_key(value)
    if isinstance(value, str):
        value = value.strip()
        if key in _NUMBERS:
            return _number(value, key)
        if key == "max_order" and re.fullmatch("[0-9]{1,9}", value):
            return int(value)
        if key in _FLAGS:
            value = _TRUTH.get(value.casefold(), value)
        elif key in _LISTS:
            value = _list(value, key)
    if key in _FLAGS and value not in (True, False):
        raise InputError(f"{key} is {value!r}; use true or false.")
    if key in ("pos", "load_pos") and isinstance(value, list):
        return [_number(part, key) if isinstance(part, str) else part for part in value]
    return list(map(node_key, value)) if key == "terminals" and isinstance(value, list) else value


def _number(text: str, key: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"In {key}, {error.message}", value=text) from None


def _list(text: str, key: str) -> Any:
    """Read a list from formats that have none: as JSON, or as items with commas or spaces between."""
    if text.startswith("["):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"{key} is {text[:80]!r}, which is not a list as JSON writes it.") from None
    if key == "support":
        return re.sub(r"[\s,;]", "", text)
    if key == "terminals":
        return text if text == "all" else text.split("," if "," in text else None)
    # "1,5 2" could hold two coordinates or three, so one kind of separator is allowed at a time.
    parts = text.removeprefix("(").removesuffix(")").split("," if "," in text else None)
    if any(len(part.split()) != 1 for part in parts):
        raise InputError(f"{key} is {text[:80]!r}; write it as [1.5, 2], with decimal points.")
    return parts
