"""Choosing between a network, a truss and a foundation."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eosa.errors import InputError, suggest

if TYPE_CHECKING:
    import networkx as nx

    from faulttree.analysis.system import System

__all__ = ["system_of"]

_KINDS = ("network", "truss", "foundation")


def system_of(graph: nx.Graph, kind: str | None = None) -> System:
    """Return the system of a graph that holds its own settings. Without `kind`, its content decides."""
    kind = kind or _guess(graph)
    if kind == "network":
        from faulttree.graphs.networks import network

        return network(graph)
    if kind == "truss":
        from faulttree.graphs.trusses import truss

        return truss(graph)
    if kind == "foundation":
        from faulttree.graphs.foundations import foundation

        return foundation(graph)
    raise InputError(f"The graph's kind is {kind!r}; use {', '.join(_KINDS)}.{suggest(kind, _KINDS)}")


def _guess(graph: nx.Graph) -> str:
    has_terminals = "terminals" in graph.graph
    has_supports = any(support for _, support in graph.nodes(data="support"))
    if has_terminals and has_supports:
        raise InputError("The graph has both terminals and supports; set its 'kind' to network or truss.")
    if has_terminals or has_supports:
        return "network" if has_terminals else "truss"
    if graph.number_of_edges():
        raise InputError(
            "The graph has edges but does not say what it is. Give a network the graph attribute "
            "'terminals', or give the joints of a truss 'pos' and 'support'."
        )
    return "foundation"
