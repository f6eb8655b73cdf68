"""Progressive failure at given loads and strengths, for many points at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eosa.budget import checkpoint
from eosa.levels.tallies import Array, Flags, distinct_rows

if TYPE_CHECKING:
    from eosa.levels.structures import LoadedStructure

__all__ = ["Cascade"]

_KEPT_BYTES = 2**27
_NUMBERS = 2_000_000
_TINY = np.finfo(float).tiny


class Cascade:
    """Runs a structure's failures at points of standard normal space, one a row, remembering its states."""

    def __init__(self, structure: LoadedStructure) -> None:
        self.structure = structure
        self._size = len(structure.components)
        self._shape = self._size, len(structure.randomness.loads) + 1
        self._solved: dict[bytes, Array | None] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Cascade, (self.structure,)

    def damage_score(self, points: Array) -> Array:
        """Return the least margin in the undamaged state: at most 0 where some member breaks."""
        randomness = self.structure.randomness
        _, stresses = self._states(np.zeros((1, self._size), dtype=bool))
        demand = randomness.demand(randomness.factors(points) @ stresses[0].T)
        return np.asarray(_margins(randomness.capacities(points), demand).min(axis=1))

    def collapse_score(self, points: Array) -> Array:
        """Return a number that is at most 0 where the structure collapses, and falls towards there."""
        randomness = self.structure.randomness
        margin = self.structure.collapse_margin(randomness.factors(points), randomness.capacities(points))
        return self._run(points, force=True)[1] if margin is None else margin

    def arrest_score(self, points: Array) -> Array:
        """Return a number that is at most 0 where members break and the structure stands."""
        return np.maximum(self.damage_score(points), -self.collapse_score(points))

    def histories(self, points: Array) -> tuple[NDArray[np.int32], Flags]:
        """Return the level on which each member fails, or 0, and whether the structure collapses."""
        when, score = self._run(points, force=False)
        return when, score <= 0

    def _run(self, points: Array, *, force: bool) -> tuple[NDArray[np.int32], Array]:
        """Follow each point until it collapses or comes to rest; the score is its greatest margin on the way.

        With `force`, a structure at rest is loaded further until a member breaks, and goes on. The score
        then says how much more load brings it down.
        """
        randomness = self.structure.randomness
        when, score = np.zeros((len(points), self._size), np.int32), np.full(len(points), -1.0)
        step = max(_NUMBERS // (self._shape[0] * self._shape[1]), 1)
        for start in range(0, len(points), step):
            part = points[start : start + step]
            factors, capacities = randomness.factors(part), randomness.capacities(part)
            rows, level = np.arange(len(part)), 0
            while len(rows):
                checkpoint()
                level += 1
                failed = when[start + rows] > 0
                first, state = distinct_rows(failed)
                stands, stresses = self._states(failed[first])
                up = stands[state]
                rows, failed, state = rows[up], failed[up], state[up]
                stress = np.einsum("pmk,pk->pm", stresses[state], factors[rows])
                margins = np.where(failed, np.inf, _margins(capacities[rows], randomness.demand(stress)))
                least = margins.min(axis=1)
                score[start + rows] = np.maximum(score[start + rows], least)
                breaks = margins <= (np.maximum(score[start + rows], 0)[:, None] if force else 0)
                when[start + rows] += level * breaks
                rows = rows[breaks.any(axis=1)]
        return when, score

    def _states(self, failed: Flags) -> tuple[Flags, Array]:
        """Return whether each state stands, and its stresses."""
        if len(self._solved) * (8 * self._shape[0] * self._shape[1] + 250) > _KEPT_BYTES:
            self._solved = {}
        solved = self._solved
        keys = [row.tobytes() for row in np.packbits(failed, axis=1)]
        new = np.array([i for i, key in enumerate(keys) if key not in solved], dtype=np.intp)
        if len(new):
            stands = self.structure.standing(failed[new])
            found = iter(self.structure.stresses(failed[new[stands]]) if stands.any() else ())
            solved.update({keys[i]: next(found) if up else None for i, up in zip(new, stands, strict=True)})
        answers, nothing = [solved[key] for key in keys], np.zeros(self._shape)
        stresses = np.array([nothing if answer is None else answer for answer in answers])
        return np.array([answer is not None for answer in answers]), stresses


def _margins(capacity: Array, demand: Array) -> Array:
    """Return numbers from −1 to 1 that are negative where a member breaks and positive where it holds."""
    with np.errstate(invalid="ignore"):
        margins = (capacity - demand) / (np.abs(capacity) + np.abs(demand))
    return np.asarray(np.where(demand > capacity, np.fmin(margins, -_TINY), np.fmax(margins, _TINY)))
