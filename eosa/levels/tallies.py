"""What every method is asked for, and the sums that it hands back for each level."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eosa.measures import IMPOSSIBLE, Mass, bits_per_unit, checked_count, checked_number

__all__ = [
    "COLLAPSE",
    "INTACT",
    "STATUSES",
    "TRANSITIVE",
    "Array",
    "Extent",
    "Flags",
    "Indices",
    "LevelTally",
    "Tally",
    "distinct_rows",
    "surprise",
]

Array: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

INTACT, TRANSITIVE, COLLAPSE = STATUSES = ("intact", "transitive", "collapse")


@dataclass(frozen=True)
class Extent:
    """How far to follow the levels, and the base of the entropies."""

    max_depth: int | None = None
    cutoff: float | None = None
    base: float = 2

    def __post_init__(self) -> None:
        if self.max_depth is not None:
            checked_count(self.max_depth, "The greatest depth", least=1)
        if self.cutoff is not None:
            checked_number(self.cutoff, "The cutoff")
        bits_per_unit(self.base)


class Tally(NamedTuple):
    """A set of modes: their number, their probability, and their −Σ p log₂ p."""

    modes: int = 0
    probability: float = 0.0
    information: float = 0.0

    def plus(self, other: Tally) -> Tally:
        """Return the tally of this set and another that shares no mode with it."""
        return Tally(
            self.modes + other.modes,
            self.probability + other.probability,
            self.information + other.information,
        )

    def mass(self) -> Mass:
        """Return the probability and the entropy given the set."""
        if not self.probability:
            return IMPOSSIBLE
        log2 = math.log2(self.probability)
        entropy = min(max(self.information / self.probability + log2, 0.0), math.log2(self.modes))
        return Mass(min(self.probability, 1.0), log2, entropy)


@dataclass
class LevelTally:
    """The modes that first appear on a level.

    `dropped` is the probability that the cutoff takes from it, and `conditional` is Σ p H over its states.
    """

    sets: dict[str, Tally]
    states: int = 0
    dropped: float = 0.0
    conditional: float = 0.0


def surprise(probability: Array) -> Array:
    """Return −log₂ p, and 0 where p is 0, so that p times it is always −p log₂ p."""
    return np.asarray(-np.log2(np.where(probability > 0, probability, 1.0)))


def distinct_rows(flags: Flags) -> tuple[Indices, Indices]:
    """Return where each distinct row first stands, and for every row which of those it is."""
    packed = np.packbits(flags, axis=1)
    words = np.zeros((len(flags), -(-packed.shape[1] // 8) * 8), dtype=np.uint8)
    words[:, : packed.shape[1]] = packed
    keys = words.view(np.uint64 if words.shape[1] == 8 else f"V{words.shape[1]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first, inverse
