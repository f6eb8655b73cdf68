"""Shared dependence for a small structure under one random load, by integrating every route over it.

Given the load, the members are independent. A route asks of each that its strength lie above the greatest
stress it has borne and, if it fails, below the stress at which it does.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.budget import checkpoint
from eosa.errors import InputError, ResourceError
from eosa.levels.cascade import Cascade
from eosa.levels.exceedance import within
from eosa.levels.integration import integrate
from eosa.levels.results import Levels, assemble
from eosa.levels.routes import Routes
from eosa.levels.tallies import Array, Extent, Flags, Indices

if TYPE_CHECKING:
    from eosa.levels.structures import LoadedStructure

__all__ = ["integrate_levels", "is_integrable"]

_FEW_ROUTES, _MOST_ROUTES = 100_000, 1_200_000
_MOST_MEMBERS = 20


def is_integrable(structure: LoadedStructure) -> bool:
    """Tell whether integration applies and is quick."""
    if not structure.randomness.dimension:
        return True
    return len(structure.randomness.loads) < 2 and _standing_states(structure, _FEW_ROUTES) is not None


def integrate_levels(structure: LoadedStructure, extent: Extent) -> Levels:
    """Return the levels of a structure under shared dependence."""
    if len(structure.randomness.loads) > 1:
        raise InputError(
            f"The method 'exact' integrates over one random load, and the structure has "
            f"{len(structure.randomness.loads)}. Use 'sampling'."
        )
    states, error = _standing_states(structure, _MOST_ROUTES), 0.0
    if states is not None:
        tree = _Tree(structure, states)
        when, collapsed = tree.when, tree.collapsed
        if structure.randomness.loads:
            weights, error = integrate(tree.given, 2 * when.max(axis=1) + collapsed)
        else:
            weights = tree.given(np.zeros(1))[:, 0]
    elif not structure.randomness.dimension:
        (when, collapsed), weights = Cascade(structure).histories(np.zeros((1, 0))), np.ones(1)
    else:
        raise ResourceError(
            f"The structure has more than {_MOST_ROUTES:,} routes, too many to integrate one by one. "
            "Use the method 'sampling'."
        )
    routes = Routes(when, collapsed, weights, extent)
    tallies = routes.tallies(weights)
    return assemble(structure.name, structure.components, tallies, routes, extent, "shared", error)


def _standing_states(structure: LoadedStructure, most: int) -> list[int] | None:
    """Return the states that stand, as bits and fewest failures first, or None beyond `most` routes."""
    size = len(structure.components)
    if size > _MOST_MEMBERS:
        return None
    states, latest, routes = [], [0], 0
    while latest:
        failures = latest[0].bit_count()
        routes += len(latest) * _orderings(failures) << (size - failures)
        if routes > 2 * most:  # about half are transitive
            return None
        states += latest
        larger = np.array([mask | 1 << j for mask in latest for j in range(mask.bit_length(), size)], np.intp)
        latest = larger[structure.standing(_flags(larger, size))].tolist() if len(larger) else []
    return states


@cache
def _orderings(count: int) -> int:
    """Return the number of ways in which so many members can fail, some of them together."""
    return sum(math.comb(count, k) * _orderings(k) for k in range(count)) if count else 1


def _flags(masks: Indices, size: int) -> Flags:
    return np.asarray(masks[:, None] >> np.arange(size) & 1 == 1)


@dataclass(frozen=True)
class _Fork:
    """A state. Its modes are numbered by the bits of the survivors that fail."""

    survivors: Indices
    stress: Array
    final: Indices
    onward: list[tuple[int, int, Indices]]  # a mode, the state it opens, and the survivors that remain


class _Tree:
    """Every route to an intact or collapse mode, in a fixed order."""

    def __init__(self, structure: LoadedStructure, states: list[int]) -> None:
        self.randomness = structure.randomness
        size, stands = len(structure.components), np.array(states)
        failed = _flags(stands, size)
        self._forks: dict[int, _Fork] = {}
        arrivals: dict[int, list[NDArray[np.int32]]] = {0: [np.zeros((1, size), np.int32)]}
        histories, collapsed = [], []
        for state, flags, stress in zip(states, failed, structure.stresses(failed), strict=True):
            checkpoint("listing the routes")
            survivors = np.flatnonzero(~flags)
            lost = np.zeros((1 << len(survivors), size), dtype=bool)
            lost[:, survivors] = _flags(np.arange(len(lost)), len(survivors))
            targets = state + lost @ (1 << np.arange(size))
            moves = np.isin(targets, stands) & (targets != state)
            onward = [
                (m, int(targets[m]), np.flatnonzero(~lost[m, survivors]))
                for m in np.flatnonzero(moves).tolist()
            ]
            fork = self._forks[state] = _Fork(survivors, stress, np.flatnonzero(~moves), onward)
            before = np.concatenate(arrivals.pop(state))
            after = before + lost[:, None] * (before.max(axis=1, keepdims=True) + 1)
            for mode, target, _ in onward:
                arrivals.setdefault(target, []).append(after[mode])
            histories.append(after[fork.final].reshape(-1, size))
            collapsed.append(np.repeat(fork.final > 0, len(before)))
        self.when, self.collapsed = np.concatenate(histories), np.concatenate(collapsed)

    def given(self, points: Array) -> Array:
        """Return each route's probability (row) given each standard normal value of the load (column)."""
        factors = self.randomness.factors(points[:, None])
        size = self.when.shape[1]
        # By route: the probability of its failures so far, and each survivor's greatest index so far.
        arrivals = {0: [(np.ones((1, len(points))), np.full((size, 1, len(points)), -np.inf))]}
        found = []
        for state, fork in self._forks.items():
            checkpoint("integrating over the load")
            weights, bounds = zip(*arrivals.pop(state), strict=True)
            weight, borne = np.concatenate(weights), np.concatenate(bounds, axis=1)
            demand = self.randomness.demand(factors @ fork.stress.T)
            now = np.array([self.randomness.index(j, demand[:, j]) for j in fork.survivors.tolist()])
            now = np.maximum(borne, now[:, None])
            breaks, holds = within(borne, now), special.ndtr(-now)
            ending = weight[None]
            for j in range(len(now)):
                ending = np.concatenate([ending * holds[j], ending * breaks[j]])
            found.append(ending[fork.final].reshape(-1, len(points)))
            for _, target, remaining in fork.onward:
                broken = weight * np.delete(breaks, remaining, axis=0).prod(axis=0)
                arrivals.setdefault(target, []).append((broken, now[remaining]))
        return np.concatenate(found)
