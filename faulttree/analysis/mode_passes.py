"""The kernel's passes over one Boolean function, each run once, and what modes need of them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

from eosa.budget import checkpoint, require_memory
from eosa.measures import Mass, Slope, merge, power_of_two
from faulttree.diagram._kernel import Diagram

__all__ = ["MeasuredFunction", "cofactor_slope", "within_cost"]

_BYTES_PER_NODE = 400
_STEPS_PER_CHECK = 20_000


class MeasuredFunction:
    """A diagram with its components' probabilities. Side 0 is the function and side 1 its complement."""

    def __init__(self, diagram: Diagram, q: Sequence[float], r: Sequence[float]) -> None:
        self.diagram, self.q, self.r = diagram, q, r
        self._groups: dict[str, Sequence[Sequence[Any]]] = {}

    @cached_property
    def flat(self) -> Diagram:
        """The function as one BDD, which only Boolean operations need."""
        return self.diagram.flat()

    @cached_property
    def _masses(self) -> Sequence[tuple[float, float, float]]:
        return self.diagram.masses(self.q, self.r)

    @cached_property
    def _counts(self) -> Sequence[int]:
        return self.diagram.counts()

    def mass(self, side: int, least: int, most: int) -> Mass:
        """Return the mass of a side's modes with `least` to `most` failures."""
        if least == 0 and most == len(self.q):
            return Mass(*self._masses[side])
        groups = self._grouped(
            "masses", lambda k: self.diagram.grouped_masses(self.q, self.r, k), side, least, most
        )
        return merge(Mass(*group) for group in groups)

    def count(self, side: int, least: int, most: int) -> int:
        """Return the number of a side's modes with `least` to `most` failures."""
        if least == 0 and most == len(self.q):
            return self._counts[side]
        return sum(self._grouped("counts", self.diagram.grouped_counts, side, least, most))

    def _grouped(
        self, what: str, run: Callable[[int], Sequence[Sequence[Any]]], side: int, least: int, most: int
    ) -> Sequence[Any]:
        open_ended = most == len(self.q)
        needed = least - 1 if open_ended else most
        groups = self._groups.get(what)
        reached = len(groups[0]) - 2 if groups else -1
        if groups is None or reached < needed:
            # Doubling keeps a caller who asks for 1, 2, 3, ... failures from paying for each pass.
            groups = self._groups[what] = run(min(len(self.q), max(needed, 2 * reached)))
        return groups[side][least : None if open_ended else most + 1]


def cofactor_slope(change: float, q: float, r: float, failed: Mass, working: Mass) -> Slope:
    """Return a set's derivatives by one component's q, from its masses with that component fixed.

    With w the chance, given the set, that the component has failed, the entropy is
    w H₁ + (1 − w) H₀ + h(w), where only w depends on q, and dw/dq = P₁ P₀ / P².
    """
    if not (failed.possible and working.possible):
        # If the one possible branch has no weight yet, the entropy jumps from 0 to that branch's.
        weight, branch = (q, failed) if failed.possible else (r, working)
        return change, 0.0 if weight or not branch.entropy else None
    if not (q and r):
        return change, math.inf if r else -math.inf
    log_failed, log_working = math.log2(q) + failed.log2, math.log2(r) + working.log2
    log_whole = max(log_failed, log_working) + math.log2(1 + math.exp2(-abs(log_failed - log_working)))
    gain = failed.entropy - working.entropy + log_working - log_failed
    return change, gain and gain * power_of_two(failed.log2 + working.log2 - 2 * log_whole)


def within_cost(
    order: Sequence[int], costs: Sequence[int], likelier: Sequence[bool], allowance: int
) -> Diagram:
    """Return the function "the variables not in their likelier state cost at most `allowance`".

    Each node is kept with the whole interval of allowances that give the same function, so none is
    built twice (Abío and others, BDDs for pseudo-Boolean constraints, revisited).
    """
    total = [*accumulate((costs[variable] for variable in reversed(order)), initial=0)][::-1]
    starts: list[list[float]] = [[] for _ in order]
    spans: list[list[tuple[float, float, int]]] = [[] for _ in order]
    nodes: list[tuple[int, int, int]] = []

    def known(level: int, left: int) -> tuple[float, float, int] | None:
        if left < 0:
            return -math.inf, -1, 0
        if left >= total[level]:
            return total[level], math.inf, 1
        place = bisect_right(starts[level], left)
        return spans[level][place - 1] if place and left <= spans[level][place - 1][1] else None

    stack, made = [(0, allowance)], 0
    while (root := known(0, allowance)) is None:
        level, left = stack[-1]
        variable = order[level]
        cost = costs[variable]
        if (free := known(level + 1, left)) is None:
            stack.append((level + 1, left))
        elif (paid := known(level + 1, left - cost)) is None:
            stack.append((level + 1, left - cost))
        else:
            stack.pop()
            node = free[2]
            if paid[2] != node:
                nodes.append((variable, paid[2], node) if likelier[variable] else (variable, node, paid[2]))
                node = len(nodes) + 1
            place = bisect_right(starts[level], left)
            starts[level].insert(place, max(free[0], paid[0] + cost))
            spans[level].insert(place, (starts[level][place], min(free[1], paid[1] + cost), node))
            made += 1
            if made % _STEPS_PER_CHECK == 0:
                checkpoint("selecting the modes above a cutoff")
                require_memory(made * _BYTES_PER_NODE, "the modes above this cutoff")
    return Diagram.from_nodes(order, nodes, root[2])
