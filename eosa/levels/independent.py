"""Levels whose members fail independently, summed state by state without listing the routes.

A state's modes are the subsets of its survivors. Deciding the members one at a time, a branch ends as soon
as no structure remains, and all collapse modes below it are summed at once. Probability and −Σ p log p
both factor along a route, so the routes into a state are merged before it is solved. Nothing is found by
subtraction.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from eosa.budget import checkpoint, require_memory
from eosa.levels.results import Levels, assemble
from eosa.levels.states import COLLAPSED, Chances, Damageable, States
from eosa.levels.tallies import (
    COLLAPSE,
    INTACT,
    STATUSES,
    TRANSITIVE,
    Array,
    Extent,
    Flags,
    Indices,
    LevelTally,
    Tally,
    surprise,
)
from eosa.levels.tree import Step

__all__ = ["follow_independent"]

_CHUNK = 400_000  # branches, or members times states, handled at once
_BYTES_PER_BRANCH = 200


def follow_independent(
    system: Damageable, components: tuple[Hashable, ...], name: str, extent: Extent
) -> Levels:
    """Follow the system through its levels, taking the states in the order of their number of failures."""
    states = States(system, len(components), extent)
    flow = _Flow(extent.max_depth)
    error, size, chunk = 0.0, 0, 1
    while size <= states.sizes[: len(states)].max():
        waiting = flow.reached(np.flatnonzero(states.sizes[: len(states)] == size))
        while len(waiting):
            checkpoint(f"following states with {size} failed members, {len(waiting):,} to go")
            sources, waiting = waiting[:chunk], waiting[chunk:]
            chances = system.chances(states.failed[sources])
            sweep = _Sweep(states, sources, chances, flow.reach(sources), extent.cutoff or 0.0)
            flow.pass_on(sources, sweep)
            error = max(error, chances.error)
            chunk = max(_CHUNK // (len(sweep.targets) // len(sources) + len(components)), 1)
        size += 1
    reach = flow.reach(np.arange(len(states)))
    forks = _Forks(system, len(components), states.numbers, reach, extent.cutoff or 0.0)
    return assemble(name, components, flow.tallies, forks, extent, "independent", error)


class _Odds:
    """The members' probabilities, a row for each member and a column for each state, and their tails.

    Row j of a tail covers the members from j on: `none` that none of them fails, `some` that some do.
    """

    def __init__(self, chances: Chances, failed: Flags) -> None:
        q = self.q = np.ascontiguousarray(np.where(failed, 0.0, chances.failure).T)
        r = self.r = np.ascontiguousarray(np.where(failed, 1.0, chances.survival).T)
        self.q_surprise = surprise(q)
        self.r_surprise = np.where(q < 0.5, np.log1p(-np.minimum(q, 0.5)) / -math.log(2), surprise(r))
        self.entropy = _tail_sums(q * self.q_surprise + r * self.r_surprise)
        self.none_surprise = _tail_sums(self.r_surprise)
        self.survivors = _tail_sums(~failed.T).astype(np.intp)
        self.none, self.some, self.some_information = np.zeros((3, len(q) + 1, len(failed)))
        self.none[-1] = 1.0
        first = q * (self.q_surprise + self.entropy[1:])
        for j in reversed(range(len(q))):
            self.none[j] = r[j] * self.none[j + 1]
            self.some[j] = q[j] + r[j] * self.some[j + 1]
            later = self.r_surprise[j] * self.some[j + 1] + self.some_information[j + 1]
            self.some_information[j] = first[j] + r[j] * later


def _tail_sums(rows: Array | Flags) -> Array:
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows[::-1], axis=0, out=sums[-2::-1])
    return sums


class _Sweep:
    """The modes of some states, given each state.

    Attributes
    ----------
    sets
        For each status, each state's number of modes, their probability and their −Σ p log p.
    dropped, entropy
        Each state's probability below the cutoff, and the entropy of all its modes.
    origins, targets, probabilities, informations
        For each transitive mode: its place among the states, the state it opens, p and −p log p.
    """

    def __init__(
        self, states: States, sources: Indices, chances: Chances, reach: Array, cutoff: float
    ) -> None:
        count, members = len(sources), states.failed.shape[1]
        odds = self._odds = _Odds(chances, states.failed[sources])
        self._powers = np.array([1 << j for j in range(members + 1)], np.int64 if members < 62 else object)
        self._collapse = [np.zeros(count, self._powers.dtype), np.zeros(count), np.zeros(count)]
        self.dropped, self.entropy = np.zeros(count), odds.entropy[0]

        # An open branch: its state, the state it has come to, its probability and −log of that.
        origin, state, p, s = np.arange(count), sources, np.ones(count), np.zeros(count)
        closed = []
        for j in range(members):
            require_memory(_BYTES_PER_BRANCH * len(origin), "the modes of a level")
            checkpoint()
            fails = origin, state, p * odds.q[j][origin], s + odds.q_surprise[j][origin]
            if cutoff:
                slight = (reach[origin] * fails[2] < cutoff) & (states.sizes[state] < states.system.spare)
                self.dropped += np.bincount(origin[slight], fails[2][slight], count)
                fails = origin[~slight], state[~slight], fails[2][~slight], fails[3][~slight]
            opened, ended = self._lose(states, j, *fails)
            closed.append(ended)
            held = origin, state, p * odds.r[j][origin], s + odds.r_surprise[j][origin]
            joined: list[np.ndarray] = [np.concatenate(pair) for pair in zip(held, opened, strict=True)]
            origin, state, p, s = joined

        closed.append((origin[count:], state[count:], p[count:], s[count:]))
        self.origins, self.targets, self.probabilities, surprises = map(
            np.concatenate, zip(*closed, strict=True)
        )
        self.informations = self.probabilities * surprises
        self.sets = {
            INTACT: [np.ones(count, np.int64), p[:count], p[:count] * s[:count]],
            TRANSITIVE: self._by_state(self.origins, self.probabilities, self.informations),
            COLLAPSE: self._collapse,
        }

    def _lose(
        self, states: States, member: int, origin: Indices, state: Indices, p: Array, s: Array
    ) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
        """Take the branches on which `member` fails; return those that stay open and the finished modes."""
        odds, rest = self._odds, member + 1
        state = states.after(state, member)
        ways = self._powers[odds.survivors[rest]]
        fallen = np.flatnonzero(state == COLLAPSED)
        if len(fallen):
            modes, total, information = self._by_state(origin[fallen], p[fallen], p[fallen] * s[fallen])
            self._add_collapse(modes * ways, total, information + total * odds.entropy[rest])
        stands = np.flatnonzero(state >= 0)
        full = states.sizes[state[stands]] >= states.system.spare
        opened = tuple(values[stands[~full]] for values in (origin, state, p, s))

        # With nothing to spare, any further failure is collapse, and the branch can be finished now.
        last = stands[full]
        origin, state, p, s = origin[last], state[last], p[last], s[last]
        if len(last):
            modes, total, information = self._by_state(origin, p, p * s)
            some = odds.some[rest]
            self._add_collapse(
                modes * (ways - 1), total * some, information * some + total * odds.some_information[rest]
            )
        return opened, (origin, state, p * odds.none[rest][origin], s + odds.none_surprise[rest][origin])

    def _by_state(self, origin: Indices, probability: Array, information: Array) -> list[np.ndarray]:
        return [
            np.bincount(origin, weights, len(self.dropped)) for weights in (None, probability, information)
        ]

    def _add_collapse(self, *sums: np.ndarray) -> None:
        for total, more in zip(self._collapse, sums, strict=True):
            total += more


class _Flow:
    """The routes that enter each state on each level (number, P and −Σ p log p), and the levels' sums."""

    def __init__(self, max_depth: int | None) -> None:
        self.tallies: list[LevelTally] = []
        self._depth = max_depth or math.inf
        self._arrivals = [np.array([[1.0], [1.0], [0.0]])]

    def reach(self, states: Indices) -> Array:
        """Return the probability of entering each state on any level."""
        return self._total(states, 1)

    def reached(self, states: Indices) -> Indices:
        """Keep the states that some route enters."""
        return states[self._total(states, 0) > 0]

    def pass_on(self, sources: Indices, sweep: _Sweep) -> None:
        """Add the modes of the swept states to each level on which they are entered."""
        for level in range(len(self._arrivals)):
            routes, p, information = self._arrivals[level][:, sources]
            if not routes.any():
                continue
            if level == len(self.tallies):
                self.tallies.append(LevelTally(dict.fromkeys(STATUSES, Tally())))
            tally, exact = self.tallies[level], list(map(int, routes.tolist()))
            tally.states += int(np.count_nonzero(routes))
            tally.dropped += float(p @ sweep.dropped)
            tally.conditional += float(p @ sweep.entropy)
            for status, (modes, chance, more) in sweep.sets.items():
                count = sum(map(int.__mul__, exact, modes.tolist()))
                found = Tally(count, float(p @ chance), float(information @ chance + p @ more))
                tally.sets[status] = tally.sets[status].plus(found)
            if level + 1 < self._depth and len(sweep.targets):
                self._make_room(level + 2, int(sweep.targets.max()) + 1)
                onward, before = self._arrivals[level + 1], p[sweep.origins]
                carried = information[sweep.origins] * sweep.probabilities + before * sweep.informations
                np.add.at(onward[0], sweep.targets, routes[sweep.origins])
                np.add.at(onward[1], sweep.targets, before * sweep.probabilities)
                np.add.at(onward[2], sweep.targets, carried)

    def _total(self, states: Indices, row: int) -> Array:
        self._make_room(1, int(states.max(initial=0)) + 1)
        return sum((arrivals[row][states] for arrivals in self._arrivals), np.zeros(len(states)))

    def _make_room(self, levels: int, states: int) -> None:
        room = self._arrivals[0].shape[1]
        if states > room or levels > len(self._arrivals):
            levels, wanted = max(levels, len(self._arrivals)), 2 * states if states > room else room
            require_memory(48 * levels * wanted, "the routes into each state")
            grown = np.zeros((levels, 3, wanted))
            grown[: len(self._arrivals), :, :room] = self._arrivals
            self._arrivals = list(grown)


@dataclass
class _Forks:
    """Ranks the modes of one state on demand, dropping the branches that the sweep dropped."""

    system: Damageable
    size: int
    numbers: dict[int, int]
    reach: Array
    cutoff: float

    def __post_init__(self) -> None:
        self._solved: dict[int, tuple[list[int], list[float], list[float], list[float]]] = {}

    def branches(self, step: Step) -> Iterator[Step]:
        members, q, r, best = self._solve(step.key)
        reach, spare = self.reach[self.numbers[step.key]], self.system.spare
        # The greatest probability that a branch can end with, then the branch: its probability, the
        # members decided, those of them lost, the state they lead to, and whether it has collapsed.
        heap: list[tuple[float, int, float, tuple[int, ...], int, bool]] = [
            (-1.0, 0, 1.0, (), step.key, False)
        ]
        while heap:
            _, remaining, p, lost, mask, fallen = heapq.heappop(heap)
            j = -remaining
            if j == len(members):
                status = COLLAPSE if fallen else TRANSITIVE if lost else INTACT
                yield Step((*step.route, lost), status, step.probability * p, mask)
                continue
            heapq.heappush(heap, (-p * r[j] * best[j + 1], -j - 1, p * r[j], lost, mask, fallen))
            p, fallen = p * q[j], fallen or mask.bit_count() >= spare
            mask |= 1 << members[j]
            if fallen or (reach * p >= self.cutoff and mask in self.numbers):
                fallen = fallen or self.numbers[mask] == COLLAPSED
                heapq.heappush(heap, (-p * best[j + 1], -j - 1, p, (*lost, members[j]), mask, fallen))

    def _solve(self, mask: int) -> tuple[list[int], list[float], list[float], list[float]]:
        if mask not in self._solved:
            failed = np.array([[bool(mask >> member & 1) for member in range(self.size)]])
            chances, members = self.system.chances(failed), np.flatnonzero(~failed[0])
            q, r = chances.failure[0, members], chances.survival[0, members]
            best = np.maximum(q, r)[::-1].cumprod()[::-1]
            self._solved[mask] = members.tolist(), q.tolist(), r.tolist(), [*best.tolist(), 1.0]
        return self._solved[mask]
