"""Networks and reliability block diagrams: systems that work while their terminals are connected."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import networkx as nx

from eosa.errors import InputError, ResourceError, suggest
from faulttree.diagram import Structure, _kernel
from faulttree.graphs.components import PERFECT, Components
from faulttree.graphs.elements import edges_of, frozen_copy, listing, node_name, sorting_key
from faulttree.graphs.graph_system import GraphSystem

if TYPE_CHECKING:
    from faulttree.analysis.sampling.lanes import Criterion

__all__ = ["Network", "network"]

_Link = tuple[int, int, int]  # tail, head, variable


class Network(GraphSystem):
    """A `System` made by `network`.

    Attributes
    ----------
    graph
        A frozen copy of the graph.
    terminals
        The nodes that must stay connected. In a directed graph the first is the source.
    """

    terminals: tuple[Hashable, ...]
    _layout: tuple[tuple[int, ...], tuple[_Link, ...], tuple[int, ...], bool]

    def details(self) -> dict[str, Any]:
        """Return the terminals, for the JSON output."""
        settings = {"terminals": list(map(str, self.terminals)), "directed": self.graph.is_directed()}
        return {"network": settings}

    def _criterion(self, survival: bool) -> Criterion:
        from faulttree.graphs.network_sampling import NetworkCriterion

        return NetworkCriterion(*self._layout, self.chances(), survival)


def network(
    graph: nx.Graph,
    terminals: Iterable[Hashable] | Literal["all"] | None = None,
    *,
    name: str | None = None,
    time: float | None = None,
) -> Network:
    """Return the system that works when every terminal is up and can be reached from the first.

    An edge or node with a ``probability``, ``reliability`` or ``rate`` is a component, and fails
    independently of the others. Any other never fails. A component is called by its ``name`` attribute;
    without one, a node is called by its key and an edge ``(u, v)``, or ``(u, v, key)`` in a multigraph.

    The diagram is built on first use, by a sweep over the edges in an order chosen here. The cost is linear
    in the network's length and exponential in its width.

    Parameters
    ----------
    graph
        A `networkx.Graph`, `DiGraph`, `MultiGraph` or `MultiDiGraph`. It is not changed.
    terminals
        Two or more nodes, or ``"all"`` in an undirected graph. By default the graph's ``terminals``.
    name
        By default the graph's.
    time
        The mission time, for components with a ``rate``.

    Examples
    --------
    >>> ring = nx.cycle_graph("abcd")
    >>> nx.set_edge_attributes(ring, 0.5, "reliability")
    >>> network(ring, ["a", "c"]).reliability(), network(ring, "all").reliability()
    (0.4375, 0.3125)
    """
    graph = frozen_copy(graph, "network")
    chosen = _terminals(graph, graph.graph.get("terminals") if terminals is None else terminals)
    components = Components()
    edges = edges_of(graph)
    edge_variables = [components.add("Edge", edge.name, edge.attributes) for edge in edges]
    node_variables = {
        node: components.add("Node", node_name(graph, node), attributes)
        for node, attributes in graph.nodes.items()
    }

    # Numbering by name makes the sweep the same however the graph was listed.
    numbers = {node: number for number, node in enumerate(sorted(graph, key=sorting_key))}
    ranked = sorted(zip(edges, edge_variables, strict=True), key=lambda pair: sorting_key(pair[0].name))
    links = [(numbers[edge.tail], numbers[edge.head], variable) for edge, variable in ranked]
    if not graph.is_directed():
        links = [(min(tail, head), max(tail, head), variable) for tail, head, variable in links]
    layout = (
        len(components.events),
        tuple(node_variables[node] for node in numbers),
        tuple(links),
        tuple(numbers[node] for node in chosen),
        graph.is_directed(),
    )
    structure = Structure(layout[0], partial(_sweep, *layout), key=("network", layout))
    system = Network.from_structure(structure, components.events, name=name or graph.name or "network")
    system._keep_graph(graph)
    system.terminals, system._layout = chosen, layout[1:]
    system._reservations = components.reservations(*_disconnection(graph, chosen))
    return system if time is None else system.at_time(time)


def _terminals(graph: nx.Graph, given: Any) -> tuple[Hashable, ...]:
    everything = isinstance(given, str) and given == "all"
    if not everything and (isinstance(given, str) or not isinstance(given, Iterable)):
        raise InputError(
            f"The terminals are {given!r}; give a list of two or more nodes, or 'all'.", element="terminals"
        )
    if graph.is_directed() and (everything or isinstance(given, set | frozenset)):
        raise InputError(
            "A directed network needs its terminals in a list, with the source first.", element="terminals"
        )
    listed = list(graph if everything else given)
    for node in listed:
        if node not in graph:
            raise InputError(
                f"Terminal {node!r} is not a node of the network.{suggest(node, graph)}",
                element="terminals",
                value=node,
            )
    chosen = tuple(dict.fromkeys(listed))
    if len(chosen) < 2 and not everything:
        raise InputError(
            f"A network needs at least two different terminals, not {listed!r}.", element="terminals"
        )
    return chosen


def _disconnection(graph: nx.Graph, terminals: tuple[Hashable, ...]) -> list[str]:
    reached = nx.descendants(graph, terminals[0])
    cut_off = [node for node in terminals[1:] if node not in reached]
    if not cut_off:
        return []
    return [f"The network always fails: no path leads from {terminals[0]!r} to {listing(cut_off)}."]


def _sweep(
    variables: int, nodes: tuple[int, ...], links: Iterable[_Link], terminals: Iterable[int], directed: bool
) -> _kernel.Diagram:
    links = list(links)
    merged = _merge_perfect(nodes, links, directed)
    links = [(merged[tail], merged[head], variable) for tail, head, variable in links]
    terminals = list(dict.fromkeys(merged[node] for node in terminals))
    links = _relevant([link for link in links if link[0] != link[1]], terminals, directed)
    diagram = _kernel.sweep_network(variables, nodes, links, terminals, directed)
    if diagram is None:
        raise ResourceError(
            "The network is too wide for an exact answer: no order was found that keeps the frontier "
            f"within {64 if directed else 120} nodes. Sample it, or leave out parts that hardly ever fail."
        )
    return diagram


def _merge_perfect(nodes: tuple[int, ...], links: list[_Link], directed: bool) -> list[int]:
    """Map each node to the least of those that it can always reach and be reached from."""
    sure = nx.DiGraph() if directed else nx.Graph()
    sure.add_edges_from((u, v) for u, v, variable in links if variable == nodes[u] == nodes[v] == PERFECT)
    merged = list(range(len(nodes)))
    for group in nx.strongly_connected_components(sure) if directed else nx.connected_components(sure):
        least = min(group)
        for node in group:
            merged[node] = least
    return merged


def _relevant(links: list[_Link], terminals: list[int], directed: bool) -> list[_Link]:
    """Drop parts that lie on no path between terminals. They stay components, but need no sweep."""
    hub = -1
    if directed:
        links = [link for link in links if link[1] != terminals[0]]
        flow = nx.DiGraph()
        flow.add_edges_from((u, v) for u, v, _ in links)
        flow.add_edges_from((node, hub) for node in terminals)
        useful = {terminals[0], *nx.descendants(flow, terminals[0])} & nx.ancestors(flow, hub)
        links = [link for link in links if link[0] in useful and link[1] in useful]
    # A path between two terminals closes a cycle through a hub that is joined to them all.
    plain = nx.Graph()
    plain.add_edges_from((node, hub) for node in terminals)
    plain.add_edges_from((u, v) for u, v, _ in links)
    useful = set().union(*(block for block in nx.biconnected_components(plain) if hub in block))
    return [link for link in links if link[0] in useful and link[1] in useful]
