"""Networks, trusses and pile groups as points in a plane, with links between them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from faulttree.draw.lettering import counted
from faulttree.graphs.elements import CHANCES, edges_of, node_name

if TYPE_CHECKING:
    from faulttree.graphs.networks import Network
    from faulttree.graphs.pile_geometry import PileGeometry
    from faulttree.graphs.truss_geometry import TrussGeometry

__all__ = [
    "MOST_NODES",
    "USUAL_NODES",
    "Array",
    "Link",
    "Plan",
    "distances_to",
    "network_plan",
    "pile_plan",
    "truss_plan",
]

Array = NDArray[np.float64]

USUAL_NODES, MOST_NODES, _MOST_LAID_OUT = 600, 3000, 300
_LINKS_PER_NODE = 5
_FLIP = np.array([[1.0, 0.0], [0.0, -1.0]])


class Link(NamedTuple):
    """An edge or a member, between the nodes of two numbers."""

    name: Hashable
    tail: int
    head: int
    fallible: bool
    named: bool = True


@dataclass
class Plan:
    """What there is to draw. `points` has y downward; `projection` takes the model's vectors there."""

    kind: str
    names: Sequence[Hashable]
    points: Array
    links: Sequence[Link] = ()
    projection: Array = field(default_factory=lambda: _FLIP)
    directed: bool = False
    to_scale: bool = True
    fallible: Set[int] = frozenset()
    terminals: Set[int] = frozenset()
    supports: Mapping[int, Array] = field(default_factory=dict)
    loads: Mapping[int, list[tuple[str, Array]]] = field(default_factory=dict)
    load_point: Array | None = None
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def network_plan(network: Network, limit: int) -> Plan:
    """Return a network at its nodes' positions, or else spread out."""
    graph = network.graph
    placed = _positions(graph)
    nodes = list(graph)
    limit = limit if placed is not None else min(limit, _MOST_LAID_OUT)
    if len(nodes) > limit:
        near = nx.single_source_shortest_path_length(graph.to_undirected(as_view=True), network.terminals[0])
        nodes = list(near)[:limit]
    numbers = {node: number for number, node in enumerate(nodes)}
    links = [
        Link(
            edge.name,
            numbers[edge.tail],
            numbers[edge.head],
            _can_fail(edge.attributes),
            "name" in edge.attributes,
        )
        for edge in edges_of(graph)
        if edge.tail in numbers and edge.head in numbers
    ][: _LINKS_PER_NODE * limit]
    terminals = [numbers[node] for node in network.terminals if node in numbers]
    plan = Plan("network", [node_name(graph, node) for node in nodes], np.empty((0, 2)), links)
    plan.directed, plan.terminals, plan.to_scale = graph.is_directed(), set(terminals), False
    plan.fallible = {number for node, number in numbers.items() if _can_fail(graph.nodes[node])}
    if placed is None:
        plan.points = _spread(len(nodes), links, terminals)
        plan.notes.append("The layout is schematic; give every node a pos to draw the true geometry.")
    else:
        _project(plan, np.array([placed[node] for node in nodes]))
    _note_cut(plan, len(graph), graph.number_of_edges(), "node", "edge")
    return plan


def truss_plan(geometry: TrussGeometry, components: Set[Hashable], limit: int) -> Plan:
    """Return a truss with its supports and the directions of its loads."""
    kept = np.sort(np.argsort(geometry.positions[:, 0], kind="stable")[:limit]).tolist()
    numbers = {joint: number for number, joint in enumerate(kept)}
    links = [
        Link(name, numbers[tail], numbers[head], name in components)
        for name, (tail, head) in zip(geometry.members, np.asarray(geometry.ends).tolist(), strict=True)
        if tail in numbers and head in numbers
    ]
    plan = Plan("truss", [geometry.joints[joint] for joint in kept], np.empty((0, 2)), links)
    _project(plan, geometry.positions[kept])
    plan.supports = {numbers[j]: geometry.supports[j] for j in kept if len(geometry.supports[j])}
    loads = {number: geometry.graph.nodes[name].get("load") for number, name in enumerate(plan.names)}
    size = geometry.positions.shape[1]
    plan.loads = {number: _forces(load, size) for number, load in loads.items() if load is not None}
    _note_cut(plan, len(geometry.joints), len(geometry.members), "joint", "member")
    return plan


def pile_plan(geometry: PileGeometry, components: Set[Hashable], limit: int) -> Plan:
    """Return the plan of a pile group, with the point at which its load acts."""
    plan = Plan("foundation", geometry.piles[:limit], geometry.positions[:limit] @ _FLIP)
    plan.fallible = {number for number, name in enumerate(plan.names) if name in components}
    plan.load_point = None if geometry.load_pos is None else np.array(geometry.load_pos) @ _FLIP
    _note_cut(plan, len(geometry.piles), 0, "pile", "")
    return plan


def distances_to(points: Array, tail: Array, head: Array) -> Array:
    """Return how far each point is from a line segment."""
    along = head - tail
    shares = np.clip((points - tail) @ along / (along @ along or 1.0), 0, 1)
    return np.asarray(np.hypot(*(points - tail - shares[:, None] * along).T))


def _can_fail(attributes: Mapping[str, Any]) -> bool:
    return any(attributes.get(key) is not None for key in CHANCES)


def _note_cut(plan: Plan, nodes: int, links: int, node: str, link: str) -> None:
    if len(plan.names) < nodes or len(plan.links) < links:
        also = f", and {len(plan.links):,} of {counted(links, link)}," * bool(links)
        plan.left_out.append(
            f"Only {len(plan.names):,} of {counted(nodes, node)}{also} are drawn; --limit draws up to "
            f"{MOST_NODES:,} {node}s that have positions."
        )


def _positions(graph: nx.Graph) -> dict[Hashable, Array] | None:
    """Return the nodes' positions, if all have sound ones of one size and they are not all the same."""
    try:
        points = np.array([position for _, position in graph.nodes(data="pos")], dtype=float)
    except (TypeError, ValueError):
        return None
    sound = points.shape[1:] in ((2,), (3,)) and np.isfinite(points).all() and np.ptp(points, axis=0).any()
    return dict(zip(graph, points, strict=True)) if sound else None


def _forces(load: Any, size: int) -> list[tuple[str, Array]]:
    """Return the name and the direction of each force on a joint. A random part counts at its mean."""
    named = load.items() if isinstance(load, Mapping) else [("", load)]
    forces = []
    for name, parts in named:
        if isinstance(parts, Sequence | np.ndarray) and len(parts) == size:
            means = [part if isinstance(part, Real) else getattr(part, "mean", None) for part in parts]
            if all(isinstance(mean, Real) for mean in means):
                forces.append((str(name), np.array(means, dtype=float)))
    return forces


def _project(plan: Plan, positions: Array) -> None:
    """Flatten the positions. Those in space are seen from the side that best keeps nodes off other links."""
    if positions.shape[1] == 3:
        views = [
            _view(turn, tilt) for tilt, turn in itertools.product((22, 32), (-28, -18, -38, -62, 24, 66))
        ]
        plan.projection = max(views, key=lambda view: _clearance(positions @ view, plan.links))
        plan.to_scale = False
        plan.notes.append("A parallel projection, with z upward.")
    plan.points = positions @ plan.projection


def _view(turn: float, tilt: float) -> Array:
    turn, tilt = math.radians(turn), math.radians(tilt)
    right = [math.cos(turn), -math.sin(turn), 0]
    up = [math.sin(turn) * math.sin(tilt), math.cos(turn) * math.sin(tilt), math.cos(tilt)]
    return np.asarray(np.array([right, up]).T @ _FLIP)


def _clearance(points: Array, links: Sequence[Link]) -> float:
    least = math.inf
    for link in links[:200]:
        distances = distances_to(points, points[link.tail], points[link.head])
        distances[[link.tail, link.head]] = math.inf
        least = min(least, float(distances.min()))
    return least


def _spread(count: int, links: Sequence[Link], terminals: Sequence[int]) -> Array:
    """Lay a graph out by stress, and turn it so that it runs from its first terminal on the left."""
    from scipy.sparse.csgraph import shortest_path

    joined = np.zeros((count, count))
    for link in links:
        # A direct link between two terminals would pull them together and fold the rest around them.
        joined[link.tail, link.head] = 3 if {link.tail, link.head} == set(terminals) and count > 3 else 1
    steps = shortest_path(joined, directed=False)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    # Classical scaling gives a start that is not twisted, and a slight spiral parts nodes that are alike.
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ steps**2 @ centring)
    axes = vectors * np.sqrt(np.abs(values) / 2)
    start = axes[:, -1] + 1j * axes[:, -min(2, count)] + 0.05 * np.exp(2.4j * np.arange(count))
    found = nx.kamada_kawai_layout(
        nx.empty_graph(count),
        dist={node: dict(enumerate(row)) for node, row in enumerate(steps.tolist())},
        pos={node: (point.real, point.imag) for node, point in enumerate(start)},
    )
    points = np.array([complex(*found[node]) for node in range(count)])
    points -= points[terminals[0]]
    farthest = max(points[list(terminals)], key=abs)
    points *= abs(farthest) / farthest if farthest else 1
    return np.column_stack([points.real, points.imag])
