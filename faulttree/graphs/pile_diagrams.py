"""The decision diagrams of a pile group: for its stability, and for its capacity."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import accumulate

from eosa.budget import checkpoint, require_memory
from faulttree.diagram import _kernel
from faulttree.graphs.components import PERFECT
from faulttree.graphs.pile_criteria import Criterion

__all__ = ["capacity_diagram", "shortfall", "stability_diagram"]

_WORKS, _FAILS = 0, 1
_BYTES_PER_NODE = 400
# Capacities that add up to the load in decimal need not do so in binary.
_SLACK = Fraction(1, 10**12)


class _Nodes:
    """The nodes of a reduced diagram, children first."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int, int, int], int] = {}

    def make(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        if len(self._numbers) % 4096 == 0:
            _report(len(self._numbers))
        return self._numbers.setdefault((variable, low, high), len(self._numbers) + 2)

    def diagram(self, variables: Sequence[int], root: int) -> _kernel.Diagram:
        return _kernel.Diagram.from_nodes([v for v in variables if v != PERFECT], list(self._numbers), root)


def _report(nodes: int) -> None:
    checkpoint("building the diagram of a pile group")
    require_memory(nodes * _BYTES_PER_NODE, "the diagram of the pile group")


def stability_diagram(criterion: Criterion, variables: Sequence[int]) -> _kernel.Diagram:
    """Return the diagram that is true when the criterion fails. `variables` follow its order of piles."""
    states: dict[Hashable, int] = {criterion.start: 1}
    layers = []
    total = 0
    for pile, variable in enumerate(variables):
        _report(total := total + len(states))
        following: dict[Hashable, int] = {}
        layer = []
        for state in states:
            outcomes = [criterion.step(state, pile, alive) for alive in (True, variable == PERFECT)]
            layer.append([0 if o is True else following.setdefault(o, len(following) + 1) for o in outcomes])
        layers.append(layer)
        states = following
    nodes = _Nodes()
    below = [_WORKS] + [_FAILS] * len(states)
    for variable in reversed(variables):
        below = [_WORKS] + [nodes.make(variable, below[low], below[high]) for low, high in layers.pop()]
    return nodes.diagram(variables, below[1])


def shortfall(capacities: Sequence[float], load: float) -> Fraction:
    """Return, exactly, by how much the capacities fall short of the load; zero or less if they suffice."""
    return Fraction(load) * (1 - _SLACK) - sum(map(Fraction, capacities))


def capacity_diagram(capacities: Sequence[float], variables: Sequence[int], load: float) -> _kernel.Diagram:
    """Return the diagram that is true when the surviving capacity is less than the load.

    A node serves a whole interval of the capacity that is still needed, and finding the node gives the
    interval. So only distinct nodes are visited, however many different sums there are.
    """
    pairs = list(zip(capacities, variables, strict=True))
    order = [variable for variable in variables if variable != PERFECT]
    fractions = [Fraction(capacity) for capacity, variable in pairs if variable != PERFECT]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    weights = [int(fraction * scale) for fraction in fractions]
    needed = math.ceil(shortfall([c for c, variable in pairs if variable == PERFECT], load) * scale)

    # For each level, sorted intervals (least, most, node) of the need, and their upper ends.
    beyond = abs(needed) + 2 * sum(weights) + 1
    known = [
        [(-beyond, 0, _WORKS), (rest + 1, beyond, _FAILS)]
        for rest in reversed(list(accumulate(reversed(weights), initial=0)))
    ]
    ends = [[0, beyond] for _ in known]

    def find(level: int, need: int) -> tuple[int, int, int] | None:
        interval = known[level][bisect_left(ends[level], need)]
        return interval if interval[0] <= need else None

    nodes = _Nodes()
    pending = [(0, needed)]
    while (root := find(0, needed)) is None:
        level, need = pending[-1]
        weight = weights[level]
        if (low := find(level + 1, need - weight)) is None:
            pending.append((level + 1, need - weight))
        elif (high := find(level + 1, need)) is None:
            pending.append((level + 1, need))
        else:
            least, most = max(low[0] + weight, high[0]), min(low[1] + weight, high[1])
            place = bisect_left(ends[level], most)
            ends[level].insert(place, most)
            known[level].insert(place, (least, most, nodes.make(order[level], low[2], high[2])))
            pending.pop()
    return nodes.diagram(variables, root[2])
