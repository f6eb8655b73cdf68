"""The view ``partition``: modes in boxes within boxes, which Graphviz's osage packs."""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import Any, NamedTuple

from eosa import Mode, Subsystem
from eosa.budget import Budget, checkpoint
from eosa.errors import ResourceError
from eosa.partitions import Partition
from faulttree.draw.choices import Choices
from faulttree.draw.dot import caption, inches, label, lay_out, new_graph
from faulttree.draw.lettering import LEADING, counted, figure, unit, widest, wrap
from faulttree.draw.mode_words import figures_of, in_order, mode_name
from faulttree.draw.palette import GREY, INK, WHITE, side_colour, tint
from faulttree.draw.pictures import Picture
from faulttree.draw.scene import DASHED, Box, Pen, Scene

__all__ = ["draw_partition"]

_ALL_MODES, _USUAL_MODES, _MOST_MODES = 36, 3, 60
_MOST_PARTS, _MOST_BOXES, _DEEPEST = 12, 120, 6
_ALL_GROUPS, _USUAL_ORDER = 6, 4
_MOST_NODES = 2_000_000
_TYPE, _SMALL, _MODE_WIDTH, _PADDING = 9.0, 8.0, 118.0, 4.0


class _Cell(NamedTuple):
    """A block of text: the head of a part, or a mode."""

    name: list[str]
    figures: list[str]
    pen: Pen | None


def _usual_order(modes: Subsystem) -> int | None:
    """Return up to how many failed components get a group of their own, unless told; None for all."""
    return None if len(modes.mode_set.scheme.components) <= _ALL_GROUPS else _USUAL_ORDER


def draw_partition(modes: Subsystem, choices: Choices, *, max_order: int | None, base: float) -> Picture:
    """Draw a partition as given, or split modes by status and then by the number of failed components."""
    if isinstance(modes, Partition):
        root = modes
    elif modes.mode_set.scheme.components:
        order = _usual_order(modes) if max_order is None else max_order
        root = modes.partition("status", "failures", max_order=order)
    else:
        root = modes.partition("status")
    limit = choices.at_most(_ALL_MODES if root.count() <= _ALL_MODES else _USUAL_MODES, _MOST_MODES)
    boxes = _Boxes(root, limit, min(choices.depth or _DEEPEST, _DEEPEST), base)
    layout, scene = lay_out(boxes.graph, "osage"), Scene()
    for name, pen in boxes.frames.items():
        scene.rectangle(layout.boxes[name], pen, "part", radius=5)
    for name, cell in boxes.cells.items():
        _write(scene, layout.boxes[name], cell)
    notes = [f"P is the probability of a box, and H the entropy of its modes given the box, in {unit(base)}."]
    if boxes.tagged:
        notes.append(
            "O:k/n means operational with k of n components working; F:k/n, failed with k of n failed."
        )
    title = f"Partition of the modes: {root.name}"
    return Picture(
        "partition", title, [scene], notes, list(boxes.left_out), _dot=partial(caption, boxes.graph)
    )


class _Boxes:
    """The partition as a graph. Each part is a cluster of its head and a cluster of its contents."""

    def __init__(self, root: Partition, limit: int, depth: int, base: float) -> None:
        self._limit, self._depth, self._base = limit, depth, base
        self._numbers = itertools.count()
        self.frames: dict[str, Pen] = {}
        self.cells: dict[str, _Cell] = {}
        self.left_out: dict[str, None] = {}
        self.tagged = False
        self.graph = new_graph(layout="osage")
        self.graph.node_attr.update(shape="box", fixedsize="true", fontsize=str(_SMALL))
        self._add(self.graph, root, None, 0)

    def _add(self, outer: Any, part: Partition, status: str | None, depth: int) -> None:
        checkpoint("drawing the partition")
        scheme, name = part.mode_set.scheme, part.name
        if depth and part.key == name and name in scheme.statuses:
            status = name
        elif status and isinstance(part.key, int) and name == f"{part.key} failed":
            tag = scheme.tag(status, part.key)
            name, self.tagged = f"{name} ({tag})" if tag else name, self.tagged or bool(tag)
        colour = side_colour(scheme.statuses.get(status or ""))
        pen = Pen(colour, 1.2 if depth < 2 else 0.7, tint(colour, min(0.07 * depth, 0.25)))
        number = next(self._numbers)
        self.frames[f"cluster{number}"] = pen
        with outer.subgraph(name=f"cluster{number}") as frame:
            frame.attr(label="", style="filled", color=colour, fillcolor=pen.fill, sortv=str(number))
            frame.attr(packmode="array_ult1", pack="3")
            figures = figures_of(part, self._base)
            leaf = not part.parts or depth == self._depth
            lines = [figures[0], ", ".join(figures[1:])] if leaf else [", ".join(figures)]
            room = _MODE_WIDTH if leaf else 3 * _MODE_WIDTH
            self._cell(frame, _Cell(wrap(name, room, _TYPE, bold=True, most=5), lines, None))
            with frame.subgraph(name=f"cluster{next(self._numbers)}") as contents:
                contents.attr(style="invis", sortv=str(next(self._numbers)))
                if leaf:
                    count = self._add_modes(contents, part, colour)
                    contents.attr(packmode=f"array_ult{math.ceil(count / (6 if depth > 1 else 3))}", pack="3")
                else:
                    nested = self._add_parts(contents, part, status, depth)
                    contents.attr(packmode=f"array_ult{1 if nested else 6}", pack="7")

    def _add_parts(self, contents: Any, part: Partition, status: str | None, depth: int) -> bool:
        """Add the parts that hold any mode, and tell whether they are split again."""
        parts = [each for each in part.parts if each.count()]
        room = max(1, min(_MOST_PARTS, _MOST_BOXES - len(self.frames)))
        for each in parts[:room]:
            self._add(contents, each, status, depth + 1)
        if rest := parts[room:]:
            chance = f"P = {figure(math.fsum(each.probability() for each in rest))}"
            self._cell(
                contents, _Cell([counted(len(rest), "more part")], [chance], Pen(GREY, 0.7, dash=DASHED))
            )
            self.left_out["Some parts are left out; 'faulttree analyze --by-failures' lists all groups."] = (
                None
            )
        return depth + 1 < self._depth and any(each.parts for each in parts)

    def _add_modes(self, contents: Any, part: Partition, colour: str) -> int:
        modes: list[Mode] = []
        try:
            with Budget(max_nodes=_MOST_NODES):
                modes = part.list_modes(limit=self._limit + (part.count() == self._limit + 1))
        except ResourceError:
            checkpoint()  # the group's own figures stand, though its modes are too costly to rank
        for mode in in_order(modes):
            name = wrap(mode_name(mode), _MODE_WIDTH - 2 * _PADDING, _SMALL, most=5)
            self._cell(contents, _Cell(name, [f"P = {figure(mode.probability)}"], Pen(colour, 0.5, WHITE)))
        if rest := part.count() - len(modes):
            text = counted(rest, "more mode" if modes else "mode")
            self._cell(contents, _Cell([text], [], Pen(colour, 0.5, dash=DASHED)))
            self.left_out[
                "Only each box's likeliest modes are drawn; see --limit, and 'faulttree modes'."
            ] = None
        return max(1, len(modes) + bool(rest))

    def _cell(self, graph: Any, cell: _Cell) -> None:
        number, head = next(self._numbers), cell.pen is None
        size = _TYPE if head else _SMALL
        width = max(widest(cell.name, size, bold=head), widest(cell.figures, _SMALL)) + 2 * _PADDING
        height = LEADING * (size * len(cell.name) + _SMALL * len(cell.figures)) + (
            2 if head else 2 * _PADDING
        )
        looks = {"shape": "plaintext"} if head else {"style": "filled", "fillcolor": WHITE, "color": GREY}
        looks |= {"width": inches(width if head else max(width, _MODE_WIDTH)), "height": inches(height)}
        graph.node(f"n{number}", label([*cell.name, *cell.figures]), sortv=str(number), **looks)
        self.cells[f"n{number}"] = cell


def _write(scene: Scene, box: Box, cell: _Cell) -> None:
    head, x = cell.pen is None, box.left + _PADDING
    with scene.group("head" if head else "mode"):
        if cell.pen is not None:
            scene.rectangle(box, cell.pen, radius=2)
        at = x, box.top + (2 if head else _PADDING)
        y = scene.text(at, cell.name, _TYPE if head else _SMALL, bold=head, anchor="start", top=True)
        scene.text((x, y), cell.figures, _SMALL, anchor="start", colour=INK if head else GREY, top=True)
