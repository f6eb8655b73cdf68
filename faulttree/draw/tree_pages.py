"""Dividing a fault tree among pages, and placing each page's events in rows and columns."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Sequence, Set
from dataclasses import dataclass, field

from eosa.budget import checkpoint
from faulttree.model.nodes import Gate, Node

__all__ = ["Paging", "Slot", "arrange"]

_USUAL_STACK, _TALLEST_STACK = 3, 4
_BOXES_PER_LEVEL = 7


@dataclass(eq=False)
class Slot:
    """One appearance of a node. With a `start`, it stands for a gate's inputs from that one on."""

    node: Node
    level: int = 0
    start: int = 0
    below: list[Slot] = field(default_factory=list)
    # Set by `arrange`: the place, and the slot's inputs as columns that hang side by side.
    x: float = 0.0
    row: int = 0
    columns: list[list[Slot]] = field(default_factory=list)

    @property
    def key(self) -> tuple[int, int]:
        return id(self.node), self.start

    @property
    def has_inputs(self) -> bool:
        return isinstance(self.node, Gate) and bool(self.node.inputs)

    @property
    def is_transfer(self) -> bool:
        return self.has_inputs and not self.below

    def walk(self) -> list[Slot]:
        """Return this slot and all below it, level by level."""
        slots = [self]
        for slot in slots:
            slots += slot.below
        return slots


class Paging:
    """Develops gates from the top down until a page is full. Each gate is developed once.

    Parameters
    ----------
    limit, columns
        The most boxes on a page, and the most side by side unless the whole tree is within the limit.
    depth
        The most levels of gates on a page; by default what suits its width, if the tree must be cut.
    first
        The identities of the gates to develop before others, and however wide or deep that makes a page.

    Attributes
    ----------
    pages
        The slots at the top of each page.
    homes
        The number of the page on which each gate is developed, by `Slot.key`.
    """

    def __init__(
        self,
        tops: Sequence[Node],
        *,
        limit: int,
        columns: int,
        depth: int | None,
        most_pages: int,
        first: Set[int],
    ) -> None:
        self.limit, self.columns = max(limit, 3), columns
        self._depth, self._first = depth, first
        self._levels = max(3, limit // _BOXES_PER_LEVEL)
        self.pages: list[list[Slot]] = []
        self.homes: dict[tuple[int, int], int] = {}
        waiting = deque(Slot(top) for top in tops)
        while waiting and len(self.pages) < most_pages:
            checkpoint("dividing the tree among pages")
            if roots := self._fill(waiting):
                self.pages.append(roots)
                ends = (slot for root in roots for slot in root.walk() if self._is_open(slot))
                waiting += (Slot(slot.node, start=slot.start) for slot in ends)

    def _is_open(self, slot: Slot) -> bool:
        return slot.is_transfer and slot.key not in self.homes

    def _fill(self, waiting: deque[Slot]) -> list[Slot]:
        """Take the next gate, and beside it any that follow and fit whole."""
        roots: list[Slot] = []
        boxes, columns = self.limit, self.columns
        while waiting:
            root = waiting[0]
            if root.key not in self.homes:
                whole = not (roots or self.pages) and self._grow(root, boxes, math.inf, whole=True)
                if not (whole or self._grow(root, boxes, columns, whole=bool(roots))):
                    break
                roots.append(root)
                slots = root.walk()
                boxes -= len(slots)
                columns -= max(1, sum(_stacks(_ends(slot), _USUAL_STACK) for slot in slots))
            waiting.popleft()
        return roots

    def _grow(self, root: Slot, boxes: int, columns: float, *, whole: bool) -> bool:
        """Develop gates within a number of boxes and columns. If `whole`, develop all or none."""
        tickets = itertools.count()
        heap: list[tuple[bool, int, int, Slot, Slot | None]] = [(False, 0, next(tickets), root, None)]
        developed: list[Slot] = []
        ends: dict[Slot, int] = {}
        boxes -= 1
        while heap:
            *_, slot, parent = heapq.heappop(heap)
            gate = slot.node
            if not (isinstance(gate, Gate) and gate.inputs) or slot.key in self.homes:
                continue
            deepest = self._depth or (
                math.inf if columns == math.inf or id(gate) in self._first else self._levels
            )
            if slot.level >= deepest and not _is_negated_event(gate):
                continue
            count = len(gate.inputs) - slot.start
            if slot is root and not whole:
                count = min(count, boxes, _USUAL_STACK * self.columns)
            wider = _stacks(count, _USUAL_STACK)
            if parent is not None:
                wider += _stacks(ends[parent] - 1, _USUAL_STACK) - _stacks(ends[parent], _USUAL_STACK)
            fits = count <= boxes and (wider <= columns or id(gate) in self._first)
            if not fits and (whole or not _is_negated_event(gate)):
                if not whole:
                    continue
                for undone in developed:
                    undone.below = []
                    self.homes.pop(undone.key, None)
                return False
            boxes, columns, ends[slot] = boxes - count, columns - wider, count
            if parent is not None:
                ends[parent] -= 1
            self._develop(slot, gate, count)
            developed.append(slot)
            for child in slot.below:
                if not child.start:
                    later = id(child.node) not in self._first
                    heapq.heappush(heap, (later, child.level, next(tickets), child, slot))
        return True

    def _develop(self, slot: Slot, gate: Gate, count: int) -> None:
        end = slot.start + count
        slot.below = [Slot(node, slot.level + 1) for node in gate.inputs[slot.start : end]]
        if end < len(gate.inputs):
            slot.below[-1] = Slot(gate, slot.level + 1, end - 1)
        if not _is_negated_event(gate):
            self.homes[slot.key] = len(self.pages) + 1


def arrange(roots: Sequence[Slot], columns: int) -> list[Slot]:
    """Give each slot its row and its place across, in box widths, and return them all, level by level.

    Where the page would be wider than `columns`, the events under a gate hang in stacks.
    """
    slots = [slot for root in roots for slot in root.walk()]
    widths = {height: _place(roots, slots, height) for height in range(1, _TALLEST_STACK + 1)}
    wanted = max(columns, min(widths.values()))
    _place(roots, slots, min(height for height, width in widths.items() if width <= wanted))
    return slots


def _is_negated_event(gate: Gate) -> bool:
    """Such a gate is drawn wherever it occurs, since a transfer would be no smaller."""
    return gate.kind == "not" and gate.name is None and not isinstance(gate.inputs[0], Gate)


def _ends(slot: Slot) -> int:
    return sum(not child.below for child in slot.below)


def _stacks(count: int, height: int) -> int:
    return min(count, max(2, math.ceil(count / max(height, math.isqrt(count) * (height > 1) // 2))))


def _columns(slot: Slot, height: int) -> list[list[Slot]]:
    ends = [child for child in slot.below if not child.below]
    count = _stacks(len(ends), height)
    if count == len(ends):
        return [[child] for child in slot.below]
    return [[child] for child in slot.below if child.below] + [ends[i::count] for i in range(count)]


def _place(roots: Sequence[Slot], slots: Sequence[Slot], height: int) -> float:
    """Push subtrees together until their outlines meet (Reingold and Tilford), and return the width."""
    outlines: dict[Slot, list[tuple[float, float]]] = {}

    def packed(columns: Sequence[Sequence[Slot]]) -> list[tuple[float, float]]:
        outline: list[tuple[float, float]] = []
        for column in columns:
            own = [span for member in column for span in outlines.pop(member)]
            shift = max(
                (ours[1] - theirs[0] + 1 for ours, theirs in zip(outline, own, strict=False)), default=0
            )
            for row, (left, right) in enumerate(own):
                outline[row : row + 1] = [
                    (outline[row][0] if row < len(outline) else left + shift, right + shift)
                ]
            for member in column:
                member.x = shift
        middle = columns[-1][0].x / 2 if columns else 0
        for member in itertools.chain(*columns):
            member.x -= middle
        return [(left - middle, right - middle) for left, right in outline]

    for slot in reversed(slots):
        slot.columns = _columns(slot, height)
        outlines[slot] = [(0, 0), *packed(slot.columns)]
    outline = packed([[root] for root in roots])
    for slot in slots:
        for column in slot.columns:
            for row, member in enumerate(column, slot.row + 1):
                member.x, member.row = member.x + slot.x, row
    return max(right for _, right in outline) - min(left for left, _ in outline) + 1
