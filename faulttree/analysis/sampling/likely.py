"""The likeliest ways to an event, sampled directly.

Splitting can lose a few likely cut sets among a host of unlikely ones that dominate early on its path. The
states that contain a known set are therefore left to Karp and Luby's estimator for a union: choose a set in
proportion to its probability, draw the other variables, and divide by the number of sets in the state.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from eosa.budget import checkpoint
from faulttree.analysis.sampling.lanes import Bits, Criterion, Flags, Rows, draw, pack, spread, unpack

__all__ = ["LikelySets", "find_likely_sets"]

_USUAL = 0.9  # a variable this likely to be true is so unless a set says otherwise
_LONGEST = 100
_MOST_SETS = 256
_NEGLIGIBLE = 1e-3
_LEAST_HITS = 0.1


class LikelySets:
    """Sets of variables that tend to bring the event about when they leave their usual values.

    The estimates are unbiased whatever the sets are.
    """

    def __init__(self, criterion: Criterion, sets: list[Rows]) -> None:
        self._criterion = criterion
        usual = criterion.chances >= _USUAL
        self._usual = spread(usual)
        unusual = np.where(usual, criterion.complements, criterion.chances)
        weights = np.array([unusual[members].prod() for members in sets])
        best = np.argsort(-weights, kind="stable")[:_MOST_SETS]
        self._sets, self._weights = [sets[index] for index in best], weights[best]
        self.total = float(self._weights.sum())

    def counts(self, states: Bits) -> NDArray[np.intp]:
        """Return how many of the sets each state contains."""
        changed = states ^ self._usual
        inside = np.array([np.bitwise_and.reduce(changed[members]) for members in self._sets])
        counts: NDArray[np.intp] = unpack(inside).sum(axis=0, dtype=np.intp)
        return counts

    def draw(self, count: int, random: Generator) -> Bits:
        """Return states that each contain a set, chosen in proportion to its probability."""
        criterion = self._criterion
        forced = np.zeros((len(criterion.chances), count), dtype=bool)
        ends = np.cumsum(random.multinomial(count, self._weights / self.total))
        for members, start, end in zip(self._sets, [0, *ends], ends, strict=False):
            forced[members, start:end] = True
        states = draw(criterion.chances, criterion.complements, count, random)
        return ((states ^ self._usual) | pack(forced)) ^ self._usual

    def estimate(self, count: int, random: Generator) -> float:
        """Estimate the probability that the event holds and some set is contained."""
        states = self.draw(count, random)
        return self.total * float((unpack(self._criterion.holds(states)) / self.counts(states)).mean())


def find_likely_sets(criterion: Criterion, rough: float, count: int, random: Generator) -> LikelySets | None:
    """Return the likeliest sets that the criterion proposes, if they matter beside the `rough` estimate."""
    if (proposed := criterion.propose(random)) is None:
        return None
    usual = criterion.chances >= _USUAL
    changed = np.where(usual[:, None], proposed[1], proposed[0])

    def holds(changes: Flags) -> Flags:
        checkpoint("looking for likely cut sets")
        return unpack(criterion.holds(pack(changes) ^ spread(usual)))

    sound = holds(changed) & (changed.sum(axis=0) <= _LONGEST)
    untried = changed & sound
    while len(lanes := np.flatnonzero(untried.any(axis=0))):
        members = untried[:, lanes].argmax(axis=0)
        untried[members, lanes] = changed[members, lanes] = False
        changed[members, lanes] = ~holds(changed)[lanes]
    distinct = dict.fromkeys(tuple(np.flatnonzero(column)) for column in changed.T[sound])
    sets = LikelySets(criterion, [np.array(members, dtype=np.intp) for members in distinct])
    if sets.total <= _NEGLIGIBLE * rough:
        return None
    return sets if unpack(criterion.holds(sets.draw(count, random))).mean() >= _LEAST_HITS else None
