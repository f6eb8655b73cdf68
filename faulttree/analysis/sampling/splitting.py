"""Splitting: reaching a rare event from a world in which it is common.

At position t of a path from 0 to 1, a variable that can only bring the event closer is true with its chance
to the power t. A step along the path turns some true ones false at random; the states in which the event
still holds are copied to refill the population, and then moved by Gibbs updates within the event. A two-way
variable has its odds raised to the power t, and a step reweights the states in place of changing it. With
the positions fixed beforehand, the product of the steps' mean weights is an unbiased estimate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from eosa.budget import checkpoint
from faulttree.analysis.sampling.lanes import Bits, Criterion, Reals, draw, pack, unpack

__all__ = ["Path", "Plan", "explore"]

_COMMON = 0.002  # above this probability a plain sample is cheaper
_FEWEST_HITS = 8
_PILOT = 2048
_KEPT = 0.3  # the share of the population that a step aims to keep
_STARTS = (*(0.85**power for power in range(1, 40)), 0.0)
_LENIENT_UNTIL = (0.3, 0.03)
_SHORTEST_STEP = 1e-9
_MOST_LEVELS = 2000
_ACCEPTED = 0.35  # blocks are made so small that this share of their moves stays in the event
_MOST_BLOCKS = 64


class Path:
    """The distributions on the way to the true one.

    Under negation the event may be rare at every position. Before `lenient_until`, each two-way variable
    therefore has a chance, falling from 1 to 0, of counting as both true and false.
    """

    def __init__(self, criterion: Criterion, lenient_until: float = 0.0) -> None:
        self.criterion = criterion
        self._lenient_until = lenient_until
        chances, complements = criterion.chances, criterion.complements
        self._logs = np.where(chances < 0.5, np.log(chances), np.log1p(-np.minimum(complements, 0.5)))
        self._log_odds = (self._logs - np.log(complements))[: criterion.two_way]

    def draw(self, position: float, count: int, random: Generator) -> Bits:
        """Return independent states, whether or not the event holds in them."""
        logs = position * self._logs
        chances, complements = np.exp(logs), -np.expm1(logs)
        two_way = self.criterion.two_way
        chances[:two_way], complements[:two_way] = np.exp(self._two_way_logs(position))
        return self._draw(chances, complements, self._leniency(position), count, random)

    def step(self, states: Bits, start: float, end: float, random: Generator) -> tuple[Bits, Reals]:
        """Take states in the event at `start` to `end`, and return them with their weights."""
        checkpoint()
        two_way = self.criterion.two_way
        logs = (end - start) * self._logs
        logs[:two_way] = 0
        lenient = self._leniency(end) and self._leniency(end) / self._leniency(start)
        count = 8 * states[0].nbytes
        states = states & self._draw(np.exp(logs), -np.expm1(logs), lenient, count, random)
        held = unpack(self.criterion.holds(states))
        if not two_way:
            return states, held.astype(float)
        true, false = self._two_way_logs(end) - self._two_way_logs(start)
        # Unlike a matrix product, einsum adds in the same order however many threads there are.
        gains = np.einsum("i,ij->j", true - false, unpack(states[:two_way])) + false.sum()
        return states, np.exp(np.where(held, gains, -np.inf))

    def move(self, states: Bits, position: float, blocks: int, random: Generator) -> float:
        """Redraw each variable, a block at a time, where the event then still holds; return that share."""
        changes = states ^ self.draw(position, 8 * states[0].nbytes, random)
        accepted = 0.0
        for rows in np.array_split(random.permutation(len(states)), blocks):
            checkpoint()
            states[rows] ^= changes[rows]
            held = self.criterion.holds(states)
            states[rows] ^= changes[rows] & ~held
            accepted += float(unpack(held).mean())
        return accepted / blocks

    def _leniency(self, position: float) -> float:
        return 1 - position / self._lenient_until if position < self._lenient_until else 0.0

    def _two_way_logs(self, position: float) -> Reals:
        odds = max(position, self._lenient_until) * self._log_odds
        logs: Reals = -np.logaddexp(0, np.array([-odds, odds]))
        return logs

    def _draw(
        self, chances: Reals, complements: Reals, lenient: float, count: int, random: Generator
    ) -> Bits:
        extra = np.full(self.criterion.two_way if self._lenient_until else 0, lenient)
        return draw(np.append(chances, extra), np.append(complements, 1 - extra), count, random)


@dataclass(frozen=True)
class Plan:
    """The positions to stop at, the blocks to move in at each but the last, and the pilot's estimate."""

    path: Path
    positions: tuple[float, ...]
    blocks: tuple[int, ...]
    rough: float

    def run(self, count: int, random: Generator) -> tuple[Bits, Reals]:
        """Return states and weights whose sum over any part of the event estimates it without bias."""
        path, scale = self.path, 1 / count
        states = path.draw(self.positions[0], count, random)
        weights = unpack(path.criterion.holds(states)).astype(float)
        for start, end, blocks in zip(self.positions, self.positions[1:], self.blocks, strict=False):
            if not weights.any():
                break
            scale *= float(weights.mean())
            states = _refill(states, weights, random)
            path.move(states, start, blocks, random)
            states, weights = path.step(states, start, end, random)
        return states[: len(path.criterion.chances)], weights * scale


def explore(criterion: Criterion, count: int, random: Generator) -> Plan | None:
    """Find a way to the event with a pilot population; None if there seems to be none."""
    path = Path(criterion)

    def share(position: float) -> float:
        checkpoint("looking for failures to sample")
        return float(unpack(criterion.holds(path.draw(position, count, random))).mean())

    if (rough := share(1.0)) >= max(_COMMON, _FEWEST_HITS / count):
        return Plan(path, (1.0,), (), rough)
    count, best, start = min(count, _PILOT), 0.0, 0.0
    for position in _STARTS:
        best, start = max((best, start), (share(position), position))
        if best >= _KEPT / 2:
            break
    if best >= max(5 * _COMMON, _FEWEST_HITS / count) and (plan := _descend(path, start, count, random)):
        return plan
    for lenient_until in _LENIENT_UNTIL if criterion.two_way else ():
        if plan := _descend(Path(criterion, lenient_until), 0.0, count, random):
            return plan
    return None


def _descend(path: Path, start: float, count: int, random: Generator) -> Plan | None:
    states = path.draw(start, count, random)
    weights = unpack(path.criterion.holds(states)).astype(float)
    positions, size, rough = [start], 2, 1.0
    blocks: list[int] = []
    while weights.any() and len(positions) <= _MOST_LEVELS:
        rough *= float(weights.mean())
        if positions[-1] == 1 or not rough:
            return Plan(path, tuple(positions), tuple(blocks), rough)
        checkpoint(f"looking for failures to sample, now as rare as {rough:.0e}")
        states = _refill(states, weights, random)
        while path.move(states, positions[-1], size, random) < _ACCEPTED and size < _MOST_BLOCKS:
            size *= 2
        if (reached := _next_level(path, states, positions[-1], random)) is None:
            break
        position, states, weights = reached
        positions.append(position)
        blocks.append(size)
    return None


def _next_level(
    path: Path, states: Bits, start: float, random: Generator
) -> tuple[float, Bits, Reals] | None:
    """Find by bisection how far the population can go and keep enough of its weight and effective size.

    Size alone will not do. Reweighting can shrink every state alike and by any factor, and a way to the
    event that the pilot never saw, or saw die out, may then outweigh all that it kept.
    """
    low, high, end, found = start, 1.0, 1.0, None
    while high - low > _SHORTEST_STEP or end == 1:
        moved, weights = path.step(states, start, end, random)
        shares = weights / (weights.max() or 1)
        kept = float(min(shares.sum() ** 2 / max((shares**2).sum(), 1), weights.sum())) / len(shares)
        if kept >= _KEPT * 0.75:
            low, found = end, (end, moved, weights)
            if end == 1 or kept <= _KEPT * 1.25:
                break
        else:
            high = end
        end = (low + high) / 2
    return found


def _refill(states: Bits, weights: Reals, random: Generator) -> Bits:
    """Copy each state in proportion to its weight, by systematic resampling."""
    reach = np.cumsum(weights)
    marks = np.ceil(reach / reach[-1] * len(weights) - random.random()).astype(np.intp)
    return pack(unpack(states).take(np.repeat(np.arange(len(weights)), np.diff(marks, prepend=0)), axis=1))
