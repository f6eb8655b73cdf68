"""Finding room for labels among lines and symbols."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise, product

from faulttree.draw.scene import Box, Point

__all__ = ["Room"]

_CELL = 32.0
_STEP = 3.0


class Room:
    """What has been drawn so far, filed by squares of a grid so that a look-up sees only its neighbours.

    Examples
    --------
    >>> room = Room()
    >>> room.take_line([(0, 0), (100, 0)])
    >>> room.find([(50, 0), (50, 20)], 30, 10).centre
    (50.0, 20.0)
    """

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[tuple[Box, Hashable]]] = defaultdict(list)

    def take(self, box: Box, owner: Hashable = None) -> None:
        """Mark a rectangle as used."""
        for cell in _cells(box):
            self._cells[cell].append((box, owner))

    def take_line(self, points: Sequence[Point], owner: Hashable = None, width: float = 2.0) -> None:
        """Mark the way of a line as used. Labels of the same `owner` may lie on it."""
        for (x0, y0), (x1, y1) in pairwise(points):
            steps = max(1, math.ceil(math.hypot(x1 - x0, y1 - y0) / _STEP))
            for step in range(steps + 1):
                at = x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps
                self.take(Box.around(at, width, width), owner)

    def find(
        self, centres: Iterable[Point], width: float, height: float, owner: Hashable = None
    ) -> Box | None:
        """Take and return the first free rectangle about one of the centres; None if all are in the way."""
        for centre in centres:
            box = Box.around(centre, width, height)
            if not any(
                (owner is None or holder != owner)
                and other.left < box.right
                and box.left < other.right
                and other.top < box.bottom
                and box.top < other.bottom
                for cell in _cells(box)
                for other, holder in self._cells.get(cell, ())
            ):
                self.take(box)
                return box
        return None


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(side / _CELL) for side in box)
    return product(range(left, right + 1), range(top, bottom + 1))
