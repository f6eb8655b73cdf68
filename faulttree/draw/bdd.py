"""The view ``bdd``: the decision diagram of failure, one component to a level. Graphviz lays it out."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from faulttree.analysis.system import System
from faulttree.draw.choices import Choices
from faulttree.draw.dot import caption, inches, label, lay_out, new_graph
from faulttree.draw.lettering import LEADING, counted, figure, widest, wrap
from faulttree.draw.palette import BLUE, GREY, PALE, RED, WHITE, tint
from faulttree.draw.pictures import Picture
from faulttree.draw.scene import DASHED, Pen, Scene, sample_line

__all__ = ["draw_bdd"]

_USUAL_NODES, _MOST_NODES, _USUAL_LEVELS, _MOST_LEVELS = 40, 300, 20, 60
_TYPE = 8.5
_BRANCHES = {"works": Pen(BLUE, 1.0, dash=DASHED), "failed": Pen(RED, 1.2)}
_ENDS = {0: (["0", "works"], BLUE), 1: (["1", "fails"], RED)}


def draw_bdd(system: System, choices: Choices) -> Picture:
    """Draw the top of a system's diagram, as far as the limit allows."""
    diagram = system.diagram().flat()
    listed, root = diagram.nodes()
    levels = {variable: level for level, variable in enumerate(diagram.order())}
    rows = _top_levels(listed, root, levels, choices)
    inner = {node: listed[node - 2] for row in rows for node in row}
    below = sorted({child for _, *children in inner.values() for child in children} - inner.keys()) or [root]
    chances = _chances(system, listed) if choices.show_probabilities else None
    graph = new_graph(ranksep="0.3", nodesep="0.25", nslimit="20", mclimit="2")
    graph.node_attr.update(fixedsize="true", style="filled", fontsize=str(_TYPE))
    graph.edge_attr.update(dir="none")
    looks: dict[int, tuple[list[str], Pen]] = {}
    for row in (*rows, below):
        with graph.subgraph() as level:
            level.attr(rank="sink" if row is below else "same")
            for node in row:
                if node in inner:
                    lines, pen = wrap(system.components[inner[node][0]], 90, _TYPE, most=4), Pen(fill=PALE)
                elif node in _ENDS:
                    lines, pen = _ENDS[node][0], Pen(_ENDS[node][1], 1.4, tint(_ENDS[node][1], 0.12))
                else:
                    lines, pen = ["…"], Pen(GREY, 1, WHITE, DASHED)
                if chances and node > 1:
                    lines = [*lines, f"P = {figure(chances[node])}"]
                looks[node] = lines, pen
                height = 14 + LEADING * _TYPE * len(lines)
                size = {"width": inches(max(height, widest(lines, _TYPE) + 16)), "height": inches(height)}
                oval = node in inner and len(lines) == 1 and widest(lines, _TYPE) < 30
                style = "filled" if node in _ENDS else "filled,rounded"
                shape = "ellipse" if oval else "box"
                level.node(f"n{node}", label(lines), shape=shape, style=style, fillcolor=pen.fill, **size)
    for upper, lower in pairwise(rows):
        graph.edge(f"n{upper[0]}", f"n{lower[0]}", style="invis", weight="0")
    for node, (_, *children) in inner.items():
        for (branch, pen), child in zip(_BRANCHES.items(), children, strict=True):
            style = "dashed" if pen.dash else "solid"
            graph.edge(f"n{node}", f"n{child}", id=f"n{node}-{branch}", style=style, color=pen.stroke)

    layout, scene = lay_out(graph, "dot"), Scene()
    for name, points in layout.curves.items():
        start, _, branch = name.partition("-")
        end = f"n{inner[int(start[1:])][1 + (branch == 'failed')]}"
        # Run on to the centres, under the nodes, so that no gap shows whatever their corners are like.
        points = [layout.boxes[start].centre, *points, layout.boxes[end].centre]
        scene.path("ML" + "C" * (len(points) // 3 - 1) + "L", points, _BRANCHES[branch], f"edge {branch}")
    for node, (lines, pen) in looks.items():
        box = layout.boxes[f"n{node}"]
        tip = str(system.components[inner[node][0]]) if node in inner else None
        with scene.group("node" if node in inner else "terminal" if node in _ENDS else "cut", tip=tip):
            scene.rectangle(box, pen, radius=0 if node in _ENDS else min(box.height / 2, 12.3))
            scene.text(box.centre, lines, _TYPE)
    scene.key += [
        (partial(sample_line, _BRANCHES["failed"]), "the component has failed"),
        (partial(sample_line, _BRANCHES["works"]), "the component works"),
    ]
    notes = [f"The diagram has {counted(len(listed), 'decision node')}; a path to 1 fails the system."]
    notes += ["P is the probability of reaching 1 from a node."] * bool(chances)
    left_out = [
        f"Only the top {counted(len(inner), 'node')} are drawn; the rest lies under the dots. "
        f"--limit draws up to {_MOST_NODES} on {_MOST_LEVELS} levels, and --top NAME the diagram of any gate."
    ] * (len(inner) < len(listed))
    title = f"Binary decision diagram: {system.name}"

    def dot(heading: str, footer: Sequence[str]) -> str:
        return caption(graph, heading, ["Solid: failed. Dashed: works.", *footer])

    return Picture("bdd", title, [scene], notes, left_out, _dot=dot)


def _top_levels(
    listed: list[tuple[int, int, int]], root: int, levels: dict[int, int], choices: Choices
) -> list[list[int]]:
    """Return the nodes of whole levels from the top, while they are within the limits."""
    room = choices.at_most(_USUAL_NODES, _MOST_NODES)
    depth = min(choices.depth or (_MOST_LEVELS if choices.limit else _USUAL_LEVELS), _MOST_LEVELS)
    rows: list[list[int]] = []
    heap, seen = [(0, root)] * (root > 1), {0, 1, root}
    while heap and len(rows) < depth:
        row, level = [], heap[0][0]
        while heap and heap[0][0] == level:
            row.append(heapq.heappop(heap)[1])
        if (room := room - len(row)) < 0:
            break
        rows.append(row)
        for child in {child for node in row for child in listed[node - 2][1:]} - seen:
            seen.add(child)
            heapq.heappush(heap, (levels[listed[child - 2][0]], child))
    return rows


def _chances(system: System, listed: list[tuple[int, int, int]]) -> list[float]:
    q, r = system.chances()
    chances = [0.0, 1.0]
    for variable, low, high in listed:
        chances.append(q[variable] * chances[high] + r[variable] * chances[low])
    return chances
