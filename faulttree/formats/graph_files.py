"""Networks, trusses and foundations in GraphML and in node-link JSON."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING

from eosa.errors import InputError
from faulttree.formats.graph_draft import Draft, Item, node_key
from faulttree.formats.text import FilePath
from faulttree.formats.xml import Element, read_xml

if TYPE_CHECKING:
    from faulttree.analysis.system import System
    from faulttree.formats.document import Section

__all__ = ["read_graphml", "read_node_link"]

_DIRECTIONS = {"directed": True, "undirected": False, "true": True, "false": False, "1": True, "0": False}


def read_node_link(root: Section) -> System:
    """Return the system in a JSON document as `networkx.node_link_data` writes it."""
    root.allow("nodes", "edges", "links", "graph", "directed", "multigraph")
    if "edges" in root and "links" in root:
        raise root.error("The file has both 'edges' and 'links'; keep one.", "links")
    draft = Draft(root.place(), root.flag("directed", False), root.section("graph").data)
    for node in root.section_list("nodes"):
        attributes = {key: value for key, value in node.data.items() if key != "id"}
        draft.nodes.append(Item(node_key(node.raw("id")), attributes, node.place))
    for edge in root.section_list("links" if "links" in root else "edges"):
        ends = node_key(edge.raw("source")), node_key(edge.raw("target"))
        attributes = {
            key: value for key, value in edge.data.items() if key not in ("source", "target", "key")
        }
        # A whole number as key only counts parallel edges.
        key = edge.raw("key") if isinstance(edge.raw("key", None), str) else edge.raw("id", None)
        draft.edges.append(Item(None if key is None else node_key(key), attributes, edge.place, ends))
    return draft.system()


def read_graphml(path: FilePath) -> System:
    """Return the system in a GraphML file.

    networkx's reader is not used: it passes over default values, nested graphs and repeated edge ids in
    silence, each of which would change the result, and it knows no line numbers.
    """
    root = read_xml(path)
    graphs = _children(root, "graph")
    if root.tag != "graphml" or len(graphs) != 1:
        raise InputError("A GraphML file must hold exactly one <graph> inside <graphml>.", place=root.place)
    graph = graphs[0]
    for element in graph.walk():
        if element.tag in ("hyperedge", "graph", "locator") and element is not graph:
            raise InputError(
                f"<{element.tag}> is not supported here; use plain nodes and edges.", place=element.place
            )
    keys = _Keys(root)
    draft = Draft(os.fspath(path), attributes=keys.values(graph))
    for node in _children(graph, "node"):
        draft.nodes.append(Item(_required(node, "id"), keys.values(node), partial(getattr, node, "place")))
    for edge in _children(graph, "edge"):
        directed = (
            _direction(edge, "directed")
            if "directed" in edge.attributes
            else _direction(graph, "edgedefault")
        )
        if draft.edges and directed != draft.directed:
            raise InputError("The graph mixes directed and undirected edges.", place=edge.place)
        draft.directed = directed
        ends = _required(edge, "source"), _required(edge, "target")
        place = partial(getattr, edge, "place")
        draft.edges.append(Item(edge.attributes.get("id"), keys.values(edge), place, ends))
    return draft.system()


class _Keys:
    """The attributes that a GraphML file declares, and their default values."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in _children(root, "key"):
            identifier = _required(key, "id")
            if identifier in self._names:
                raise InputError(f"The key {identifier!r} is declared twice.", place=key.place)
            name = self._names[identifier] = key.attributes.get("attr.name", identifier)
            for default in _children(key, "default"):
                for tag, defaults in self._defaults.items():
                    if key.attributes.get("for", "all") in (tag, "all"):
                        defaults[name] = default.text

    def values(self, element: Element) -> dict[str, str]:
        given: dict[str, str] = {}
        for data in _children(element, "data"):
            identifier = _required(data, "key")
            if identifier not in self._names:
                raise InputError(f"The key {identifier!r} is not declared.", place=data.place)
            if self._names[identifier] in given:
                raise InputError(f"{self._names[identifier]!r} is given twice.", place=data.place)
            given[self._names[identifier]] = data.text
        return self._defaults[element.tag] | given


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def _required(element: Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise InputError(f"<{element.tag}> lacks its {attribute!r}.", place=element.place)
    return element.attributes[attribute].strip()


def _direction(element: Element, attribute: str) -> bool:
    word = element.attributes.get(attribute, "undirected")
    if word.strip().casefold() not in _DIRECTIONS:
        allowed = "true or false" if element.tag == "edge" else "directed or undirected"
        raise InputError(f"{attribute} is {word!r}; use {allowed}.", place=element.place)
    return _DIRECTIONS[word.strip().casefold()]
