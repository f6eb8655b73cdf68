"""The decision diagrams of a pile group: for its stability, and for its capacity."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction

from eosa.budget import checkpoint, require_memory
from faulttree.diagram import _kernel
from faulttree.graphs.components import PERFECT
from faulttree.graphs.pile_criteria import Criterion

__all__ = ["capacity_diagram", "shortfall", "stability_diagram"]

_WORKS, _FAILS = 0, 1
_BYTES_PER_NODE = 400
# Capacities that add up to the load in decimal need not do so in binary.
_SLACK = Fraction(1, 10**12)
_UNITS = 2**56  # the kernel adds whole numbers, and the load is this many


def stability_diagram(criterion: Criterion, variables: Sequence[int]) -> _kernel.Diagram:
    """Return the diagram that is true when the criterion fails. `variables` follow its order of piles."""
    states: dict[Hashable, int] = {criterion.start: 1}
    layers = []
    total = 0
    for pile, variable in enumerate(variables):
        total += len(states)
        checkpoint("building the diagram of a pile group")
        require_memory(total * _BYTES_PER_NODE, "the diagram of the pile group")
        following: dict[Hashable, int] = {}
        layer = []
        for state in states:
            outcomes = [criterion.step(state, pile, alive) for alive in (True, variable == PERFECT)]
            layer.append([0 if o is True else following.setdefault(o, len(following) + 1) for o in outcomes])
        layers.append(layer)
        states = following
    nodes: list[tuple[int, int, int]] = []
    below = [_WORKS] + [_FAILS] * len(states)
    for variable in reversed(variables):
        checkpoint()
        children = [(below[low], below[high]) for low, high in layers.pop()]
        if variable == PERFECT:
            below = [_WORKS] + [low for low, _ in children]
        else:
            below = [_WORKS, *range(len(nodes) + 2, len(nodes) + 2 + len(children))]
            nodes += [(variable, low, high) for low, high in children]
    return _kernel.Diagram.from_nodes([v for v in variables if v != PERFECT], nodes, below[1])


def shortfall(capacities: Sequence[float], load: float) -> Fraction:
    """Return, exactly, by how much the capacities fall short of the load; zero or less if they suffice."""
    return Fraction(load) * (1 - _SLACK) - sum(map(Fraction, capacities))


def capacity_diagram(capacities: Sequence[float], variables: Sequence[int], load: float) -> _kernel.Diagram:
    """Return the diagram that is true when the surviving capacity is less than the load."""
    pairs = list(zip(capacities, variables, strict=True))
    order = [variable for variable in variables if variable != PERFECT]
    needed = shortfall([capacity for capacity, variable in pairs if variable == PERFECT], load)
    if needed <= 0:
        return _kernel.Diagram.from_nodes(order, [], _WORKS)
    shares = [
        min(Fraction(capacity) / needed, Fraction(1)) for capacity, variable in pairs if variable != PERFECT
    ]
    return _kernel.sweep_weights(order, [math.ceil(share * _UNITS) for share in shares], _UNITS)
