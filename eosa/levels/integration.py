"""Adaptive integration of many probabilities at once over one standard normal variable."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from eosa.budget import require_memory
from eosa.levels.tallies import Array, Indices

__all__ = ["integrate"]

_ORDER = 16
_EDGES = (0, 2, 4, 6, 8, 11, 16, 25, 37)
_TOLERANCE = 1e-7
_MOST_ROUNDS, _MOST_PANELS = 40, 2000
_NUMBERS = 2_000_000


def integrate(given: Callable[[Array], Array], groups: Indices) -> tuple[Array, float]:
    """Return the probabilities of outcomes that cover everything, and their relative error.

    `given` returns each outcome's probability (row) at each standard normal value (column). Panels are
    halved until every group of outcomes is accurate on its own, so a rare one is as good as a likely one.
    Groups of even number stand, and those of odd number collapse.
    """
    nodes, fine, coarse = _rule()
    edges = np.array([*(-edge for edge in _EDGES[:0:-1]), *_EDGES], dtype=float)
    panels = np.column_stack([edges[:-1], edges[1:]])
    total, error = np.zeros(len(groups)), np.zeros(groups.max() + 1)
    step = max(_NUMBERS // (len(groups) * len(nodes)), 1)
    for attempt in range(_MOST_ROUNDS):
        require_memory(8 * len(groups) * (len(panels) + 6 * step * len(nodes)), "integrating over the load")
        sums, errors = np.empty((len(panels), len(groups))), np.empty((len(panels), len(error)))
        for start in range(0, len(panels), step):
            low, high = panels[start : start + step].T
            points = low[:, None] + (high - low)[:, None] * nodes
            density = np.exp(-(points**2) / 2) * (high - low)[:, None] / math.sqrt(2 * math.pi)
            values = given(points.ravel()).reshape(len(groups), *points.shape)
            sums[start : start + step] = np.einsum("rpn,pn->pr", values, density * fine)
            gaps = np.abs(np.einsum("rpn,pn->pr", values, density * (fine - coarse)))
            errors[start : start + step] = [np.bincount(groups, gap) for gap in gaps]
        sizes = np.bincount(groups, total + sums.sum(axis=0))
        # A set that is nothing beside the rarer of collapse and survival need not be resolved.
        sizes = np.maximum(sizes, max(1e-12 * min(sizes[::2].sum(), sizes[1::2].sum()), 1e-290))
        rough = np.asarray((errors > _TOLERANCE * sizes).any(axis=1))
        if attempt == _MOST_ROUNDS - 1 or rough.sum() > _MOST_PANELS:
            rough[:] = False
        total += sums[~rough].sum(axis=0)
        error += errors[~rough].sum(axis=0)
        if not rough.any():
            break
        low, high = panels[rough].T
        middle = (low + high) / 2
        panels = np.column_stack([np.concatenate([low, middle]), np.concatenate([middle, high])])
    return total / total.sum(), float((error / sizes).max())


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Return Clenshaw and Curtis's nodes on [0, 1], their weights, and those of every second node.

    The rule includes the ends, so no jump can hide between a panel's edge and its first node.
    """
    nodes = -np.cos(np.linspace(0, math.pi, _ORDER + 1))
    weights = np.zeros((2, len(nodes)))
    for row, stride in enumerate((1, 2)):
        basis = np.polynomial.legendre.legvander(nodes[::stride], _ORDER // stride)
        weights[row, ::stride] = np.linalg.inv(basis)[0]
    return (nodes + 1) / 2, weights[0], weights[1]
