"""Whether surviving piles hold a rigid cap steady, decided one pile at a time.

A criterion keeps only what it must remember of the piles seen so far. Following one path through its
states judges one set of survivors; following all of them gives the decision diagram.
Coordinates are in units of the group's size.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

__all__ = ["AroundLoad", "Criterion", "OffOneLine", "holds", "order_around"]


class Criterion(Protocol):
    """A test whose state is True once it is sure to hold. It fails if it ends in any other state."""

    @property
    def start(self) -> Hashable:
        """The state before the first pile."""

    def step(self, state: Any, pile: int, survives: bool) -> Hashable:
        """Return the state after the next pile, which is numbered by its turn."""


def holds(criterion: Criterion, survives: Iterable[bool]) -> bool:
    """Judge one set of survivors."""
    state = criterion.start
    for pile, alive in enumerate(survives):
        state = criterion.step(state, pile, alive)
        if state is True:
            return True
    return False


class OffOneLine:
    """Three survivors are not in one line.

    The state is None before the first survivor, then ``(that pile,)``. From the second on it is a bit mask
    of the piles still to come on the line through the two, so lines with no pile ahead share one state.
    """

    start = None

    def __init__(self, points: NDArray[np.float64], tolerance: float) -> None:
        self._points = points[:, 0] + 1j * points[:, 1]
        self._tolerance = tolerance

    def step(self, state: tuple[int] | int | None, pile: int, survives: bool) -> Hashable:
        if isinstance(state, int):
            return True if survives and not state & 1 else state >> 1
        if not survives:
            return state
        if state is None:
            return (pile,)
        first = self._points[state[0]]
        side = self._points[pile] - first
        if abs(side) <= self._tolerance:
            return state
        ahead = self._points[pile + 1 :] - first
        longest = np.maximum(abs(side), np.maximum(np.abs(ahead), np.abs(ahead - side)))
        in_line = np.abs((ahead * side.conjugate()).imag) <= self._tolerance * longest  # least height
        return int.from_bytes(np.packbits(in_line, bitorder="little").tobytes(), "little")


def order_around(points: NDArray[np.float64]) -> list[int]:
    """Order points as a line through the origin meets them in half a turn.

    The turn starts in the widest gap, so that rounding cannot put points of one line at both its ends.
    """
    angles = np.arctan2(points[:, 1], points[:, 0]) % math.pi
    order = np.argsort(angles, kind="stable")
    gaps = np.diff(angles[order], append=angles[order[0]] + math.pi)
    return list(map(int, np.roll(order, -1 - int(gaps.argmax()))))


class AroundLoad:
    """The load, at the origin, lies in the closed hull of survivors that are not all in one line.

    A line turning about the load meets each pile with one of its two arms. The load is inside the hull when
    the arm changes twice from survivor to survivor, and on it when survivors face each other across the load
    or one stands beneath it. Survivors around the load that are all in one line are in a line through it, so
    it remains to see that they were met at two angles.

    The state is (changes of arm, with 2 for "in the hull"; the last survivor's arm, or 0; angles with a
    survivor, up to 2; whether the present angle has one). The points come in `order_around`.
    """

    start = (0, 0, 0, False)

    def __init__(self, points: NDArray[np.float64], tolerance: float) -> None:
        self._arms = [0] * len(points)  # 0 is beneath the load
        self._new_angle = [False] * len(points)
        line = 0j  # the farthest pile at the present angle, seen along arm 1
        for pile, (x, y) in enumerate(points.tolist()):
            point = complex(x, y)
            if abs(point) <= tolerance:
                continue
            turn = point * line.conjugate()
            self._new_angle[pile] = not line or abs(turn.imag) > tolerance * max(abs(point), abs(line))
            side = turn.imag if self._new_angle[pile] else turn.real
            self._arms[pile] = -1 if side < 0 else 1
            if self._new_angle[pile] or abs(point) > abs(line):
                line = point * self._arms[pile]

    def step(self, state: tuple[int, int, int, bool], pile: int, survives: bool) -> Hashable:
        changes, last, angles, here = state
        arm = self._arms[pile]
        here = here and not self._new_angle[pile]
        if not survives:
            return changes, last, angles, here
        if not arm:
            changes = 2
        else:
            if last == -arm:
                changes = 2 if here else min(changes + 1, 2)
            last, angles, here = arm, min(angles + (not here), 2), True
        return True if changes == angles == 2 else (changes, last, angles, here)
