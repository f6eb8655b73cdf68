"""Many states of a system at once: one row for each variable, one bit of the row for each state."""

from __future__ import annotations

from typing import Protocol, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

__all__ = [
    "ONES",
    "WORD",
    "Bits",
    "Criterion",
    "Flags",
    "Reals",
    "Rows",
    "draw",
    "pack",
    "spread",
    "unpack",
]

Bits: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]
Reals: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.intp]

WORD = 64
ONES = np.uint64(2**WORD - 1)
_DIGITS = 6


class Criterion(Protocol):
    """An event over independent Boolean variables, in the form that the sampler needs.

    Attributes
    ----------
    chances, complements
        Each variable's probability of being true and false. Neither is zero.
    two_way
        So many variables, the first, can count for or against the event. The others, when true, only
        bring it closer.
    factor
        The probability of an independent condition that the event also needs, and that of its opposite.
    constant
        The verdict of `holds` if it is known never to change.
    size
        The rows that `holds` works on, as a measure of its time and memory.
    """

    chances: Reals
    complements: Reals
    two_way: int
    factor: tuple[float, float]
    constant: bool | None
    size: int

    def holds(self, states: Bits) -> Bits:
        """Tell in which states the event holds.

        There may be one more row for each two-way variable. Where that is set, the variable counts as
        true or false, whichever suits the place where it is used.
        """

    def propose(self, random: Generator) -> tuple[Flags, Flags] | None:
        """Return likely ways to the event, one a column: the variables to be true, and those to be false."""


def pack(flags: Flags) -> Bits:
    """Turn the last axis, whose length is a multiple of `WORD`, into bits."""
    return np.packbits(np.ascontiguousarray(flags), axis=-1).view(np.uint64)


def unpack(bits: Bits) -> Flags:
    """Undo `pack`."""
    return np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), axis=-1).view(np.bool_)


def spread(flags: Flags) -> Bits:
    """Return a column of words that gives each row its flag in every state."""
    return np.where(flags, ONES, np.uint64(0))[:, None]


def draw(chances: Reals, complements: Reals, count: int, random: Generator) -> Bits:
    """Return `count` independent states, in which each row is true with its chance, however small.

    The first binary digits of a chance come from combining random words, and the remainder from the
    points of a Poisson process, so the cost is a small part of that of one random number for each bit.
    """
    rarer = np.minimum(chances, complements)
    steps = np.floor(rarer * 2**_DIGITS).astype(np.intp)
    coarse = steps / 2**_DIGITS
    points = random.poisson(-count * np.log1p(-(rarer - coarse) / (1 - coarse)))
    places = np.repeat(np.arange(len(rarer)) * count, points) + random.integers(count, size=points.sum())
    flags = np.zeros(len(rarer) * count, dtype=bool)
    flags[places] = True
    bits = pack(flags.reshape(len(rarer), count))
    rows = np.flatnonzero(steps)
    made = np.zeros((len(rows), count // WORD), dtype=np.uint64)
    for digit in range(_DIGITS):
        coins = random.integers(ONES, size=made.shape, dtype=np.uint64, endpoint=True)
        made = (made & coins) | ((made | coins) & spread(steps[rows] >> digit & 1 == 1))
    bits[rows] |= made
    return bits ^ spread(chances > complements)
