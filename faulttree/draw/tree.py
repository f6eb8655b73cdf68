"""The view ``tree``: a fault tree in the standard symbols.

Graphviz has no shapes for gates, and cannot route the bus that joins a gate's inputs, so the tree is laid
out here. Its DOT form uses the nearest shapes that Graphviz has.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from eosa.budget import checkpoint
from faulttree.analysis.system import System
from faulttree.draw.choices import Choices
from faulttree.draw.highlights import Highlights, highlights_of, listed
from faulttree.draw.lettering import LEADING, counted, figure, widest, width_of, wrap
from faulttree.draw.palette import FAINT, GREY, INK, PALE, RED, WHITE, tint
from faulttree.draw.pictures import Picture
from faulttree.draw.scene import DASHED, Box, Pen, Point, Scene
from faulttree.draw.symbols import HEIGHT, MEANINGS, draw_symbol, input_depth
from faulttree.draw.tree_facts import TreeFacts, causes, failed_nodes, is_undeveloped, tree_of
from faulttree.draw.tree_pages import Paging, Slot, arrange
from faulttree.model.nodes import Gate, HouseEvent, Node, walk

__all__ = ["draw_tree"]

_MOST_PAGES = 300
_USUAL_BOXES, _BOXES_ON_A_PAGE, _MOST_BOXES = 60, 45, 2000
_ACROSS = 23.0  # the width of a page, for each box that it may hold
_WIDTH, _NARROW, _GAP, _PADDING, _STEM, _DROP = 100.0, 76.0, 14.0, 4.0, 10.0, 9.0
_TYPE, _SMALL = 8.5, 7.5
_PLAIN, _FAILED = Pen(INK, 1.0), Pen(RED, 2.2)
_DOT_SHAPES = {
    "basic": "circle",
    "house": "house",
    "undeveloped": "diamond",
    "transfer": "triangle",
    "and": "invtrapezium",
    "not": "invtriangle",
}


class _Wording(NamedTuple):
    """The lines of a description box."""

    label: list[str]
    name: list[str]
    figures: list[str]

    @property
    def height(self) -> float:
        text = 2 * _PADDING + LEADING * _TYPE * (len(self.label) + len(self.name))
        return text + self.footer if any(self) else 0.0

    @property
    def footer(self) -> float:
        return LEADING * _SMALL * len(self.figures) + _PADDING if self.figures else 0.0


def draw_tree(
    systems: Sequence[System], choices: Choices, *, most_pages: int = _MOST_PAGES, of_success: bool = False
) -> Picture:
    """Draw the first of the systems or, on pages, all. With `of_success` their names speak of working."""
    others = [] if choices.pages else [system.name for system in systems[1:]]
    trees: list[_Tree] = []
    for system in systems[: len(systems) - len(others)]:
        before = sum(len(tree.paging.pages) for tree in trees)
        if before < most_pages:
            room = most_pages - before if choices.pages else 1
            trees.append(_Tree(system, choices, before, room, of_success))
        else:
            others.append(system.name)
    pages = [page for tree in trees for page in tree.scenes()]
    notes = list(dict.fromkeys(note for tree in trees for note in tree.facts.notes))
    left_out = list(dict.fromkeys(note for tree in trees for note in tree.facts.left_out))
    if others:
        advice = "--top NAME draws one" + ", and --pages all" * (not choices.pages)
        left_out.append(f"Other trees of the model are left out: {listed(others)}. {advice}.")
    title = f"Fault tree: {systems[0].name}" if len(trees) == 1 else "Fault trees"
    return Picture("tree", title, pages, notes, left_out, _dot=partial(_dot, trees))


class _Tree:
    """One system's pages, which follow `before` others."""

    def __init__(
        self, system: System, choices: Choices, before: int, most_pages: int, of_success: bool
    ) -> None:
        self.marks: Highlights = highlights_of(system, choices)
        self.facts: TreeFacts = tree_of(system, choices, self.marks.failed)
        top, self._before, self._of_success = self.facts.top, before, of_success
        self.failed = set() if self.marks.failed is None else failed_nodes([top], self.marks.failed)
        limit = _BOXES_ON_A_PAGE if choices.pages else _USUAL_BOXES * (2 if self.failed else 1)
        if not choices.pages and (choices.depth or system.top is None):
            limit = _MOST_BOXES // 5
        if system.top is not None:  # or else the limit has counted cut sets
            limit = choices.at_most(limit, _MOST_BOXES)
        self._width = _WIDTH if any(map(_needs_room, walk(top))) else _NARROW
        across = max(4, int(_ACROSS * limit / (self._width + _GAP)))
        self.paging = Paging(
            [top],
            limit=limit,
            columns=across // 2 if self.failed and not (choices.pages or choices.limit) else across,
            depth=choices.depth,
            most_pages=most_pages,
            first=causes(top, self.failed),
        )
        readable = min(across, max(int(_USUAL_BOXES * _ACROSS / (self._width + _GAP)), limit // 30))
        readable = readable if system.top is not None else max(8, len(self.paging.pages[0][0].below))
        self.pages = [arrange(roots, readable) for roots in self.paging.pages]
        slots = [slot for page in self.pages for slot in page]
        self._last_failed: dict[int, int] = {}
        self._origins: dict[tuple[int, int], int] = {}
        for number, page in enumerate(self.pages, 1):
            for slot in page:
                if slot.is_transfer and slot.key in self.paging.homes:
                    self._origins.setdefault(slot.key, number)
        self.numbers = {key: number for number, key in enumerate(self._origins, 1)}
        self._explain(slots, choices)

    def _explain(self, slots: Sequence[Slot], choices: Choices) -> None:
        facts, time = self.facts, self.facts.system.time
        if self._of_success:
            facts.notes.append("The model says what works; here each box is the failure of what it names.")
        facts.notes += self.marks.notes
        if self.marks.failed is not None:
            verdict = "occurs" if id(facts.top) in self.failed else "does not occur"
            if any(self.symbol(slot) == "not" and self.has_failed(slot) for slot in slots):
                facts.notes.append("A NOT gate is heavy when its input has not occurred.")
            facts.notes.append(f"Heavy lines lead up from what has failed; the top event {verdict}.")
        if choices.show_probabilities:
            facts.quantify(slot.node for slot in slots)
            when = "" if time is None else f" at time {time:g}"
            bound = " That of the top event is an upper bound." * getattr(facts.system, "truncated", False)
            kind = "probability" if bound else "exact probability"
            facts.notes.append(f"P is the {kind}{when}, allowing for events that gates share.{bound}")
        if any(self.symbol(slot) == "xor" and len(slot.below) > 2 for slot in slots):
            facts.notes.append("An exclusive OR holds when an odd number of its inputs do.")
        if any(slot.is_transfer and slot.key not in self.numbers for slot in slots):
            gates = sum(isinstance(node, Gate) and bool(node.inputs) for node in walk(facts.top))
            drawn = len({id(slot.node) for slot in slots if slot.below})
            more = "'faulttree draw --pages" + " --limit 200" * choices.pages + "' draws"
            facts.left_out.append(
                f"{facts.system.name} is cut short at the dashed triangles, with {drawn:,} of its "
                f"{counted(gates, 'gate')} drawn. {more} more on linked pages, "
                "and --top NAME starts from any gate."
            )

    def symbol(self, slot: Slot) -> str | None:
        """Return a slot's symbol; None where its inputs hang from it directly."""
        node = slot.node
        if slot.is_transfer:
            return "transfer"
        if not isinstance(node, Gate):
            return (
                "house"
                if isinstance(node, HouseEvent)
                else "undeveloped"
                if is_undeveloped(node)
                else "basic"
            )
        if not node.inputs:
            return "house"
        return None if slot.start or (len(node.inputs) == 1 and node.kind in ("and", "or")) else node.kind

    def inscription(self, slot: Slot) -> str:
        """Return what is written in a slot's symbol."""
        node, kind = slot.node, self.symbol(slot)
        if kind == "transfer":
            return str(self.numbers.get(slot.key, "…"))
        if kind == "house":
            return "true" if failed_nodes([node], set()) else "false"
        return f"{node.k}/{len(node.inputs)}" if isinstance(node, Gate) and kind == "atleast" else ""

    def wording(self, slot: Slot) -> _Wording:
        node, room = slot.node, self._width - 2 * _PADDING
        if slot.start and isinstance(node, Gate):
            text = counted(len(node.inputs) - slot.start, "more input")
            return _Wording(
                wrap(text if node.name is None else f"{text} of {node.name}", room, _TYPE), [], []
            )
        figures = [] if isinstance(node, Gate | HouseEvent) else self.marks.text(node.name)
        if id(node) in self.facts.probabilities:
            symbol = "P(fails)" if self._of_success else "P"
            figures.insert(0, f"{symbol} = {figure(self.facts.probabilities[id(node)])}")
        if self.has_failed(slot) and not isinstance(node, Gate | HouseEvent):
            figures.append("failed")
        label = wrap(node.label, room, _TYPE) if node.label and node.label != node.name else []
        name = [] if node.name is None else wrap(node.name, room, _TYPE, bold=True, most=8)
        if figures and not label and not name and isinstance(node, Gate):
            label = [f"({MEANINGS[node.kind]} gate)" if node.kind != "atleast" else "(voting gate)"]
        return _Wording(label, name, [line for text in figures for line in wrap(text, room, _SMALL)])

    def has_failed(self, slot: Slot) -> bool:
        if slot.start and isinstance(slot.node, Gate) and self.failed:
            gate = slot.node
            if id(gate) not in self._last_failed:
                places = (place for place, node in enumerate(gate.inputs) if id(node) in self.failed)
                self._last_failed[id(gate)] = max(places, default=-1)
            return slot.start <= self._last_failed[id(gate)]
        return id(slot.node) in self.failed

    def scenes(self) -> list[Scene]:
        return [self._scene(number, slots) for number, slots in enumerate(self.pages, 1)]

    def _scene(self, number: int, slots: Sequence[Slot]) -> Scene:
        checkpoint("drawing the tree")
        roots = [slot.node.name for slot in slots if not slot.level and slot.node.name is not None]
        part = f", under {listed(roots)}" if number > 1 and roots else ""
        scene = Scene(f"Fault tree: {self.facts.system.name}{part}")
        wordings = {slot: self.wording(slot) for slot in slots}
        heights = [0.0] * (1 + max(slot.row for slot in slots))
        for slot, wording in wordings.items():
            heights[slot.row] = max(heights[slot.row], wording.height, 26 * any(wording))
        tops = [0.0, *accumulate(height + _STEM + HEIGHT + 3 * _DROP for height in heights)]
        boxes = {}
        for slot in slots:
            x, y = slot.x * (self._width + _GAP), tops[slot.row]
            boxes[slot] = Box(x - self._width / 2, y, x + self._width / 2, y + heights[slot.row])
        for heavy in (False, True):
            for slot in slots:
                self._connect(scene, slot, boxes, heavy)
        for slot in slots:
            self._node(scene, slot, boxes[slot], wordings[slot], number)
        used = {self.symbol(slot) for slot in slots} | {
            "transfer" for slot in slots if slot.key in self.numbers
        }
        scene.key += [(partial(_sample, kind), meaning) for kind, meaning in MEANINGS.items() if kind in used]
        self.marks.add_key(scene)
        return scene

    def _connect(self, scene: Scene, slot: Slot, boxes: dict[Slot, Box], heavy: bool) -> None:
        """Join a gate to its inputs; if `heavy`, only to those that have failed."""
        pen, kind, box = _FAILED if heavy else _PLAIN, self.symbol(slot), boxes[slot]
        stops = [box.centre[0]]
        for column in slot.columns:
            x, bus = boxes[column[0]].centre[0], boxes[column[0]].top - _DROP
            rail = boxes[column[0]].left - _GAP / 2
            levels = [boxes[child].top - _DROP for child in column if not heavy or self.has_failed(child)]
            for y in levels:
                scene.line([*[(rail, y)] * (y > bus), (x, y), (x, y + _DROP)], pen, "wire")
                stops.append(rail if y > bus else x)
            if levels and levels[-1] > bus:
                scene.line([(rail, bus), (rail, levels[-1])], pen, "wire")
        if len(stops) > 1:
            start = box.bottom + _STEM + (input_depth(kind) if kind else 0)
            scene.line([(stops[0], start), (stops[0], bus)], pen, "wire")
            reach = pen.width / 2  # squares the corners
            scene.line([(min(stops) - reach, bus), (max(stops) + reach, bus)], pen, "wire")

    def _node(self, scene: Scene, slot: Slot, box: Box, wording: _Wording, number: int) -> None:
        node, kind, x = slot.node, self.symbol(slot), box.centre[0]
        failed, is_event = self.has_failed(slot), not isinstance(slot.node, Gate | HouseEvent)
        pen = _FAILED if failed else _PLAIN
        home = self.paging.homes.get(slot.key, number) if kind == "transfer" else number
        tip = ": ".join(str(text) for text in (node.name, node.label) if text is not None)
        with scene.group("node failed" if failed else "node", tip=tip, page=self._link(home, number)):
            scene.line([(x, box.bottom if any(wording) else box.top), (x, box.bottom + _STEM)], pen, "wire")
            if any(wording):
                _describe(scene, box, wording, pen._replace(fill=tint(RED, 0.1) if failed else WHITE))
            top = box.bottom + _STEM
            if slot.below and slot.key in self.numbers:
                self._transfer_out(scene, slot, (x, top), number)
            if kind is None:
                return
            fill = tint(RED, 0.35) if failed else PALE if slot.below else WHITE
            fill = (self.marks.colour(node.name) if is_event else None) or fill
            cut = kind == "transfer" and slot.key not in self.numbers
            draw_symbol(scene, kind, (x, top), pen._replace(fill=fill, dash=DASHED if cut else ()))
            if text := self.inscription(slot):
                if kind == "atleast" and width_of(text, 6.5) > 24:
                    scene.text((x - 19, top + 20), text, _SMALL, anchor="end")
                else:
                    size = min(
                        _TYPE, 23 / width_of(text, 1), 18 / width_of(text, 1) if kind == "transfer" else 9
                    )
                    scene.text((x, top + {"transfer": 22, "house": 20}.get(kind, 17)), text, size)
            if home != number:
                scene.text((x, top + HEIGHT + 7), f"page {self._before + home}", _SMALL, colour=GREY)

    def _link(self, page: int, here: int) -> int | None:
        return None if page == here else self._before + page

    def _transfer_out(self, scene: Scene, slot: Slot, top: Point, number: int) -> None:
        """Mark a gate to which transfers lead: a triangle at its side, linked to the first of them."""
        x, y = top
        origin = self._origins[slot.key]
        text = str(self.numbers[slot.key])
        with scene.group("transfer-out", page=self._link(origin, number)):
            scene.line([(x, y - _STEM / 2), (x + 30, y - _STEM / 2), (x + 30, y)], _PLAIN, "wire")
            draw_symbol(scene, "transfer", (x + 30, y), Pen(fill=WHITE), 0.7)
            scene.text((x + 30, y + 16), text, min(_SMALL, 13 / width_of(text, 1)))
            if origin != number:
                scene.text((x + 30.5, y + 28), f"p. {self._before + origin}", 7, colour=GREY)


def _needs_room(node: Node) -> bool:
    name = "" if node.name is None else str(node.name)
    words = name.split() if len(name) > 7 else []
    return bool(node.label) or len(name) > 24 or widest(words, _TYPE, bold=True) > _NARROW - 2 * _PADDING


def _describe(scene: Scene, box: Box, wording: _Wording, pen: Pen) -> None:
    x, rule = box.centre[0], box.bottom - wording.footer
    scene.rectangle(box, pen, "description")
    y = (box.top + rule - LEADING * _TYPE * (len(wording.label) + len(wording.name))) / 2
    y = scene.text((x, y), wording.label, _TYPE, top=True)
    scene.text((x, y), wording.name, _TYPE, bold=True, top=True)
    if wording.figures:
        scene.line([(box.left + _PADDING, rule), (box.right - _PADDING, rule)], Pen(FAINT, 0.6))
        scene.text((x, (rule + box.bottom) / 2), wording.figures, _SMALL)


def _sample(kind: str, scene: Scene, at: Point) -> None:
    draw_symbol(scene, kind, (at[0], at[1] - HEIGHT / 4), Pen(GREY, 0.8, WHITE), 0.5)


def _dot(trees: Sequence[_Tree], title: str, notes: Sequence[str]) -> str:
    from faulttree.draw.dot import caption, label, new_graph

    graph = new_graph(ordering="out", ranksep="0.25")
    graph.edge_attr.update(dir="none", tailport="s", headport="n")
    slots = [(tree, slot) for tree in trees for page in tree.pages for slot in page]
    names = {slot: f"n{number}" for number, (_, slot) in enumerate(slots)}
    for tree, slot in slots:
        name, kind, words = (
            names[slot],
            tree.symbol(slot),
            [line for part in tree.wording(slot) for line in part],
        )
        looks = {"color": RED, "penwidth": "2.2"} if tree.has_failed(slot) else {}
        if slot.below and slot.key in tree.numbers:
            words.append(f"(transfer {tree.numbers[slot.key]})")
        graph.node(name, label(words), shape="box" if words else "point", **looks)
        if kind is not None:
            text = tree.inscription(slot) or (kind.upper() if slot.below else "")
            shape = _DOT_SHAPES.get(kind, "invhouse")
            graph.node(
                f"{name}s", label([text]), shape=shape, width="0.4", height="0.4", margin="0.02", **looks
            )
            graph.edge(name, f"{name}s", weight="10")
        for child in slot.below:
            graph.edge(f"{name}s" if kind else name, names[child])
    return caption(graph, title, notes)
