"""Independent judges of networks, trusses and pile groups, and ways to restate a graph."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np


def subsets(names):
    return (set(c) for size in range(len(names) + 1) for c in itertools.combinations(names, size))


def assert_same_logic(system, works):
    """Compare a system with an oracle on every set of failed components."""
    for failed in subsets(system.components):
        assert system.fails(failed) != works(failed), failed


def assert_same_boundary(system, works, random, *, walks):
    """Compare along random walks that lose one more component whenever that is survived."""
    verdicts = set()
    for _ in range(walks):
        lost = set()
        for name in random.sample(sorted(system.components), len(system.components)):
            verdict = works(lost | {name})
            assert system.fails(lost | {name}) != verdict, lost | {name}
            verdicts.add(verdict)
            if verdict:
                lost.add(name)
    assert verdicts == {True, False}


def connected(graph, terminals, failed):
    """By networkx's search. Every edge must have a name."""
    if failed & set(terminals):
        return False
    rest = nx.DiGraph() if graph.is_directed() else nx.Graph()
    rest.add_nodes_from(terminals)
    rest.add_edges_from((u, v) for u, v, name in graph.edges(data="name") if not failed & {u, v, name})
    return set(terminals[1:]) <= nx.descendants(rest, terminals[0])


def rigid(graph, failed):
    """By numpy's rank of the rigidity matrix, with one more row for each held direction."""
    index = {joint: i for i, joint in enumerate(graph)}
    positions = np.array([pos for _, pos in graph.nodes(data="pos")], dtype=float)
    axes = np.eye(positions.shape[1])
    rows = []
    for u, v, name in graph.edges(data="name"):
        if name not in failed:
            rows.append(np.zeros(positions.shape))
            rows[-1][index[u]] = positions[index[u]] - positions[index[v]]
            rows[-1][index[v]] = -rows[-1][index[u]]
    for joint, support in graph.nodes(data="support", default=""):
        for held in support:
            rows.append(np.zeros(positions.shape))
            rows[-1][index[joint]] = axes["xyz".index(held)] if isinstance(held, str) else held
    if len(rows) < positions.size:
        return False
    matrix = np.array([row.ravel() / np.linalg.norm(row) for row in rows])
    return np.linalg.matrix_rank(matrix, tol=1e-10) == positions.size


def steady(graph, failed):
    """In exact arithmetic: some triangle of survivors exists and, without tension, covers the load."""
    alive = [pile for pile in graph if pile not in failed]
    settings = graph.graph
    if "load" in settings and sum(graph.nodes[pile]["capacity"] for pile in alive) < settings["load"]:
        return False

    def area(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    load = tuple(map(Fraction, settings["load_pos"]))
    for a, b, c in itertools.combinations([graph.nodes[pile]["pos"] for pile in alive], 3):
        if (whole := area(a, b, c)) and (
            settings["tension"] or all(area(p, q, load) * whole >= 0 for p, q in ((a, b), (b, c), (c, a)))
        ):
            return True
    return False


def shuffled(graph, random):
    """The same graph, listed in another order."""
    copy = type(graph)(**graph.graph)
    copy.add_nodes_from(random.sample(list(graph.nodes(data=True)), len(graph)))
    copy.add_edges_from(random.sample(list(graph.edges(data=True)), graph.number_of_edges()))
    return copy


def moved(graph, seed, *, scale=1.0, shift=0.0, decimals=None):
    """The same structure in other units, turned together with its supports and its load, and shifted."""
    dimension = len(next(iter(graph.nodes.values()))["pos"])
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(dimension, dimension)))[0]

    def place(pos):
        exact = (turn @ np.array(pos, dtype=float) + shift) * scale
        return tuple((exact if decimals is None else exact.round(decimals)).tolist())

    copy = graph.copy()
    if "load_pos" in copy.graph:
        copy.graph["load_pos"] = place(copy.graph["load_pos"])
    for attributes in copy.nodes.values():
        attributes["pos"] = place(attributes["pos"])
        if "support" in attributes:
            attributes["support"] = [
                (turn[:, "xyz".index(held)] if isinstance(held, str) else turn @ held).tolist()
                for held in attributes["support"]
            ]
    return copy


def ten_bar_truss(edge=0.9993, centre=0.9774):
    """The truss of Žiha, Redundancy and robustness of systems of events (2000)."""
    graph = nx.Graph()
    for joint, pos in zip("ABCDEF", [(0, 0), (4, 0), (8, 0), (12, 0), (4, 3), (8, 3)], strict=True):
        graph.add_node(joint, pos=pos)
    graph.nodes["A"]["support"], graph.nodes["D"]["support"] = "xy", "y"
    for number, ends in enumerate(["AB", "AE", "CD", "DF", "BC", "EF", "BE", "CF", "BF", "CE"], 1):
        graph.add_edge(*ends, name=f"m{number}", reliability=edge if number <= 4 else centre)
    return graph


def tower(storeys, corners=((0, 0), (4, 0), (0, 3)), *, crossed=True):
    """A space truss on pins, with rings, legs and one or two diagonals in each face."""
    graph = nx.Graph()
    for level in range(storeys + 1):
        for i, corner in enumerate(corners):
            graph.add_node((level, i), pos=(*corner, 5 * level), **({} if level else {"support": "xyz"}))
    for level, i in itertools.product(range(1, storeys + 1), range(len(corners))):
        j = (i + 1) % len(corners)
        graph.add_edges_from(((level, i), other) for other in [(level, j), (level - 1, i), (level - 1, j)])
        if crossed:
            graph.add_edge((level, j), (level - 1, i))
    for number, attributes in enumerate(graph.edges.values()):
        attributes.update(name=f"m{number}", probability=0.01)
    return graph
