"""Slow, plain ways to the levels, which share no code with the package."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np


def entropy_given(probabilities):
    total = math.fsum(probabilities)
    return -math.fsum(p / total * math.log2(p / total) for p in probabilities if p) if total else 0.0


def all_routes(names, function):
    """List every mode of every level as {route: (status, probability)}, by trying each subset in turn."""
    modes, waiting = {}, [((), frozenset(), 1.0)]
    while waiting:
        route, failed, reach = waiting.pop()
        chances, left = function(failed), [name for name in names if name not in failed]
        for size in range(len(left) + 1):
            for lost in map(frozenset, combinations(left, size)):
                p = reach * math.prod(chances[name] if name in lost else 1 - chances[name] for name in left)
                fallen = size == len(left) or function(failed | lost) is None
                status = "collapse" if fallen else "transitive" if lost else "intact"
                modes[(*route, lost)] = status, p
                if status == "transitive":
                    waiting.append(((*route, lost), failed | lost, p))
    return modes


def daniels(count, load, cdf):
    """Return the probability that equal wires all break, by Daniels' recursion in exact arithmetic."""
    known = [Fraction(1)]
    for m in range(1, count + 1):
        weak = Fraction(float(cdf(load / m)))
        known.append(sum((-1) ** (k + 1) * math.comb(m, k) * weak**k * known[m - k] for k in range(1, m + 1)))
    return float(known[count])


def braced_panels(panels, **settings):
    """Return a cantilever of cross-braced panels, 4 by 3, with one redundant member in each."""
    graph = nx.Graph(**settings)
    for i in range(panels + 1):
        for side, y in (("low", 0), ("high", 3)):
            graph.add_node(f"{side}{i}", pos=(4 * i, y), **({} if i else {"support": "xy"}))
    for i in range(1, panels + 1):
        for label, tail, head in (
            ("bottom", f"low{i - 1}", "low"),
            ("top", f"high{i - 1}", "high"),
            ("rising", f"low{i - 1}", "high"),
            ("falling", f"high{i - 1}", "low"),
            ("post", f"low{i}", "high"),
        ):
            graph.add_edge(tail, f"{head}{i}", name=f"{label}{i}")
    return graph


def truss_forces(graph, loads, failed=()):
    """Return member forces by the direct stiffness method, or None for a mechanism."""
    size = len(next(iter(graph.nodes.values()))["pos"])
    place = {joint: slice(size * i, size * (i + 1)) for i, joint in enumerate(graph)}
    stiffness, force, rows = np.zeros((size * len(graph),) * 2), np.zeros(size * len(graph)), {}
    for tail, head, own in graph.edges(data=True):
        if own["name"] not in failed:
            member = {"modulus": 1.0, **graph.graph, **own}
            span = np.subtract(graph.nodes[head]["pos"], graph.nodes[tail]["pos"])
            length, stretch = np.linalg.norm(span), np.zeros(len(force))
            stretch[place[head]], stretch[place[tail]] = span / length, -span / length
            rows[own["name"]] = member["area"] * member["modulus"] / length * stretch
            stiffness += np.outer(stretch, rows[own["name"]])
    for joint, load in loads.items():
        force[place[joint]] = load
    free = np.array([axis not in held for _, held in graph.nodes("support", "") for axis in "xyz"[:size]])
    stiffness = stiffness[np.ix_(free, free)]
    if np.linalg.matrix_rank(stiffness, 1e-10 * np.abs(stiffness).max()) < len(stiffness):
        return None
    shifts = np.linalg.solve(stiffness, force[free])
    return {name: row[free] @ shifts for name, row in rows.items()}


def pile_reactions(positions, load_pos, failed=(), tension=True, stiffness=None):
    """Return the reactions to a unit load, or None for collapse, by trying each set of piles in contact."""
    left = [pile for pile in positions if pile not in failed]
    rows = {pile: np.array([1.0, *positions[pile]]) for pile in left}
    springs = stiffness or dict.fromkeys(left, 1.0)
    for size in range(len(left), 2, -1):
        for touching in combinations(left, size):
            matrix = sum(springs[pile] * np.outer(rows[pile], rows[pile]) for pile in touching)
            if np.linalg.matrix_rank(matrix) == 3:
                motion = np.linalg.solve(matrix, [1.0, *load_pos])
                sinks = {pile: rows[pile] @ motion for pile in left}
                if tension or all(sink * (1 if p in touching else -1) > -1e-12 for p, sink in sinks.items()):
                    return {pile: springs[pile] * sinks[pile] * (pile in touching) for pile in left}
    return None


def simulate(breaking, trials):
    """Count (level, status) over trials. ``breaking(trial, failed)`` is who breaks; None is collapse."""
    counts = Counter()
    for trial in range(trials):
        failed, level, lost = frozenset(), 1, breaking(trial, frozenset())
        while lost:
            failed |= lost
            lost = breaking(trial, failed)
            counts[level, "collapse" if lost is None else "transitive"] += 1
            level += 1
        if lost is not None:
            counts[level, "intact"] += 1
    return counts


def assert_agrees(result, counts, trials):
    """Hold each level's probabilities to within four standard errors of the counts."""
    for level in result.levels:
        for status in ("intact", "transitive", "collapse"):
            p = getattr(level, status)
            error = math.hypot(
                math.sqrt((p * (1 - p) + 1 / trials) / trials), level.standard_errors.get(status, 0)
            )
            assert abs(counts[level.level, status] / trials - p) < 4 * error, (level.level, status)
    assert sum(count for (level, _), count in counts.items() if level > len(result.levels)) < 5


def assert_sums_to_one(result):
    settled = 0.0
    for level in result.levels:
        assert math.isclose(level.settled, settled, rel_tol=1e-12)
        settled += level.intact + level.collapse
        assert math.isclose(settled + level.transitive + level.left_out, 1, rel_tol=1e-12)
    assert math.isclose(result.failure_probability + result.reliability + result.left_out, 1, rel_tol=1e-12)
