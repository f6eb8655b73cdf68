"""The damaged states of a system, each numbered and examined once however it is reached."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from eosa.budget import require_memory
from eosa.errors import ResourceError
from eosa.levels.tallies import Array, Extent, Flags, Indices

__all__ = ["COLLAPSED", "Chances", "Damageable", "States"]

#: In place of a state's number: no structure remains; the member had failed before; not yet examined.
COLLAPSED, _FAILED_BEFORE, _UNKNOWN = -1, -2, -3

_MOST_STATES = 2_000_000
_MOST_TRANSITIONS = 3e8
_BYTES_PER_STATE = 300


class Chances(NamedTuple):
    """The members' probabilities of failing and of holding, a row a state, and their relative error."""

    failure: Array
    survival: Array
    error: float = 0.0


class Damageable(Protocol):
    """A system whose members fail independently in each state. A state is a row of flags: who has failed."""

    @property
    def spare(self) -> int:
        """A number of failed members beyond which no structure remains."""

    def standing(self, failed: Flags) -> Flags:
        """Tell for each state whether a structure remains."""

    def chances(self, failed: Flags) -> Chances:
        """Return the members' probabilities in states that stand; those of failed members are ignored."""


class States:
    """The states met so far that stand. State 0 is the undamaged one.

    Attributes
    ----------
    numbers
        Each examined state's number, or `COLLAPSED`, by the integer whose bits are its failed members.
    failed, sizes
        Each state's flags, and the number of them that are set. The arrays have room to spare.
    """

    def __init__(self, system: Damageable, size: int, extent: Extent) -> None:
        self.system = system
        self.numbers = {0: 0}
        self.failed: Flags = np.zeros((16, size), dtype=bool)
        self.sizes: Indices = np.zeros(16, dtype=np.intp)
        self._masks = [0]
        self._successors = np.full((size, 16), _UNKNOWN, dtype=np.int32)
        # Without a cutoff a state is entered from each of its subsets, so the work is known beforehand.
        self._exhaustive = not extent.cutoff and extent.max_depth != 1
        self._transitions = 0.0

    def __len__(self) -> int:
        return len(self._masks)

    def after(self, states: Indices, member: int) -> Indices:
        """Return the number of the state that the loss of `member` makes of each; negative if none."""
        found = self._successors[member][states]
        unknown = states[found == _UNKNOWN]
        if len(unknown):
            self._examine(np.unique(unknown), member)
            found = self._successors[member][states]
        return np.asarray(found, dtype=np.intp)

    def _examine(self, states: Indices, member: int) -> None:
        bit = 1 << member
        masks = [self._masks[state] | bit for state in states.tolist()]
        found = np.array([self.numbers.get(mask, _UNKNOWN) for mask in masks])
        found[self.sizes[states] >= self.system.spare] = COLLAPSED
        new = np.flatnonzero(found == _UNKNOWN)
        if len(new):
            require_memory(10 * len(new) * self.failed.shape[1], "the damaged states")
            failed = self.failed[states[new]]
            failed[:, member] = True
            stands = self.system.standing(failed)
            found[new] = np.where(stands, len(self) + stands.cumsum() - 1, COLLAPSED)
            self.numbers.update(zip((masks[i] for i in new.tolist()), found[new].tolist(), strict=True))
            self._add(failed[stands], [masks[i] for i in new[stands].tolist()])
        self._successors[member, states] = found

    def _add(self, failed: Flags, masks: list[int]) -> None:
        start, end, sizes = len(self), len(self) + len(masks), failed.sum(axis=1)
        if self._exhaustive:
            self._transitions += float(np.exp2(sizes).sum())
        if end > _MOST_STATES or self._transitions > _MOST_TRANSITIONS:
            raise ResourceError(
                f"The system has too many damaged states to follow them all (over {start:,}). "
                "Give a cutoff (--cutoff), such as 1e-12, or a greater one; what it leaves out is reported."
            )
        if end > len(self.sizes):
            room, members = 2 * end, self.failed.shape[1]
            require_memory(room * (5 * members + _BYTES_PER_STATE), "the damaged states")
            self.failed = np.resize(self.failed, (room, members))
            self.sizes = np.resize(self.sizes, room)
            self._successors = np.pad(self._successors[:, :start], ((0, 0), (0, room - start)))
        self._masks += masks
        self.failed[start:end], self.sizes[start:end] = failed, sizes
        untried = np.where(sizes >= self.system.spare, COLLAPSED, _UNKNOWN)
        self._successors[:, start:end] = np.where(failed.T, _FAILED_BEFORE, untried)
