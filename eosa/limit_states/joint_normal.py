"""Probabilities of correlated normal events, accurate in relative terms however rare.

Event i occurs when the standard normal Z_i reaches β_i. Nothing here subtracts from one: patterns are
grouped by the rarest event in them, and each group is integrated by Genz's separation of variables,
starting from that event. The integration points are fixed, so results repeat and vary smoothly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from eosa.budget import checkpoint
from eosa.errors import InputError
from eosa.limit_states.variables import Array

__all__ = ["MAX_EXACT", "JointNormal", "checked_correlations", "triangular_factor"]

#: The most limit states whose patterns of failure are all integrated.
MAX_EXACT = 12

_NO_VARIANCE = 1e-10
_SEED = 20_000
_REPLICATES = 8
_QUADRATURE_STEPS = {1: (1.0,), 2: (1 / 16, 1 / 256), 3: (1 / 8, 1 / 20)}  # by the matrix's rank
_QUADRATURE_TOLERANCE = 1e-4
_FAR = 40.0  # the normal tail beyond this is zero in doubles

_Rule: TypeAlias = tuple[Array, Array]  # nodes, and a column of weights for each separate integration


class JointNormal:
    """Events of the form Z_i ≥ β_i, for correlated standard normal Z.

    Parameters
    ----------
    betas
        The reliability indices.
    correlations
        Their correlation matrix, which may be singular.

    Examples
    --------
    >>> pair = JointNormal([0, 0], [[1, 0.5], [0.5, 1]])
    >>> round(float(pair.joint()[0, 1]), 6), round(float(pair.union().mean()), 6)
    (0.333333, 0.666667)
    """

    def __init__(self, betas: ArrayLike, correlations: ArrayLike) -> None:
        given = np.asarray(betas, dtype=float)
        if given.ndim != 1 or not given.size or np.isnan(given).any():
            raise InputError(f"The indices are {betas!r}; give a list of numbers.")
        self.betas: Array = np.clip(given, -_FAR, _FAR)
        self.correlations = checked_correlations(correlations, len(given))

    def joint(self) -> Array:
        """Return the matrix of the probabilities of both of two events, each event's own on the diagonal."""
        matrix = np.diag(special.ndtr(-self.betas))
        for i in range(1, len(matrix)):
            checkpoint()
            matrix[i, :i] = matrix[:i, i] = _both(self.betas[i], self.betas[:i], self.correlations[i, :i])
        return matrix

    def patterns(self, *, order: Sequence[int] | None = None) -> Array:
        """Return the probability of each pattern of events: row k has event i if bit i of k is set.

        The columns are separate integrations. Their mean is the result, and their spread tells its error.
        `order` fixes the order of integration, by default rarest first, for finite differences.
        """
        if len(self.betas) > MAX_EXACT:
            raise InputError(f"Patterns are offered for up to {MAX_EXACT} events, not {len(self.betas)}.")
        return self._integrate(order, split=True)

    def union(self) -> Array:
        """Return the probability of at least one event, once for each separate integration."""
        return np.asarray(self._integrate(None, split=False)[1])

    def survival(self) -> Array:
        """Return the probability of no event, once for each separate integration."""
        return np.asarray(self._integrate(None, split=False)[0])

    def _integrate(self, order: Sequence[int] | None, *, split: bool) -> Array:
        ranked = list(np.argsort(-self.betas, kind="stable").tolist() if order is None else order)
        count = len(ranked)
        rank = triangular_factor(self.correlations).shape[1]
        steps = _QUADRATURE_STEPS.get(rank, ())
        for step in steps:
            fine, coarse = self._tabulate(ranked, _quadrature(max(rank - 1, 1), step), split=split).T
            # The coarse rule has far more error, so their difference overstates that of the fine one.
            error = fine - coarse
            as_a_whole = np.abs(error).max() <= _QUADRATURE_TOLERANCE * fine[1:].sum()
            if as_a_whole and (step == steps[-1] or np.all(np.abs(error) <= fine / 100)):
                error = np.clip(error, -fine, fine)
                return np.stack([fine - error, fine + error], axis=1)
        power = max(min(11, int(math.log2(2**21 / count**2))), 5)
        rule = _quasi_random(max(rank - 1, 1), power)
        cheaper = _quasi_random(max(rank - 1, 1), 18 - count) if split and 18 - count < power else None
        return self._tabulate(ranked, rule, split=split, cheaper=cheaper)

    def _tabulate(
        self, ranked: list[int], rule: _Rule, *, split: bool, cheaper: _Rule | None = None
    ) -> Array:
        """Integrate group by group. A `cheaper` rule only shares each group out among its many patterns."""
        nodes, weights = rule
        table = np.zeros((2 ** len(ranked) if split else 2, weights.shape[1]))
        for place, first in enumerate(ranked):
            rows, fixed = [first, *ranked[:place]], [True] + [False] * place
            points, shares = cheaper or rule
            codes, values = self._descend(rows + ranked[place + 1 :] if split else rows, fixed, points)
            parts = values @ shares
            if cheaper:
                total, rough = self._descend(rows, fixed, nodes)[1].sum(axis=0) @ weights, parts.sum(axis=0)
                parts *= np.divide(total, rough, out=np.zeros_like(total), where=rough > 0)
            np.add.at(table, codes if split else np.ones_like(codes), parts)
        some = table.sum(axis=0)
        if some.mean() < 0.5:
            table[0] = 1 - some
        else:
            none = self._descend(ranked[::-1], [False] * len(ranked), nodes)[1].sum(axis=0) @ weights
            table *= (1 - none) / some
            table[0] = none
        return table

    def _descend(self, rows: list[int], fixed: list[bool], nodes: Array) -> tuple[NDArray[np.int64], Array]:
        """Return the patterns that start as `fixed` says, and each one's integrand at the nodes.

        Column by column of the triangular factor, the events that end there cut the range of that
        variable; each pattern takes the probability of its range, and a point within it.
        """
        factor = triangular_factor(self.correlations[np.ix_(rows, rows)])
        ends = factor.shape[1] - 1 - np.argmax(np.abs(factor[:, ::-1]) > 1e-7, axis=1)
        codes, values = np.zeros(1, dtype=np.int64), np.ones((1, len(nodes)))
        # For each pattern, pending event and node: how far the variables still to come must carry it.
        pending = np.arange(len(rows))
        gaps = self.betas[rows][None, :, None]
        for column in range(factor.shape[1]):
            checkpoint("integrating the joint normal distribution")
            here = ends[pending] == column
            parents = np.arange(len(codes))
            low, high = np.full((len(codes), 1), -_FAR), np.full((len(codes), 1), _FAR)
            for position in np.flatnonzero(here):
                row = pending[position]
                cut = gaps[parents, position] / factor[row, column]
                sides = []
                for occurs in [fixed[row]] if row < len(fixed) else [False, True]:
                    above = occurs == (factor[row, column] > 0)
                    span = (np.maximum(low, cut), high) if above else (low, np.minimum(high, cut))
                    bit = 1 << rows[row] if occurs and rows[row] < MAX_EXACT else 0
                    sides.append((codes + bit, parents, *np.broadcast_arrays(*span)))
                codes, parents, low, high = (np.concatenate(parts) for parts in zip(*sides, strict=True))
                possible = (low < high).any(axis=1)
                codes, parents, low, high = codes[possible], parents[possible], low[possible], high[possible]
            # Mirror a range that lies mostly above zero, where the distribution function would round.
            sign = np.where(low + high > 0, -1.0, 1.0)
            start = special.ndtr(np.where(sign < 0, -high, low))
            mass = np.maximum(special.ndtr(np.where(sign < 0, -low, high)) - start, 0)
            values = values[parents] * mass
            pending = pending[~here]
            if len(pending):
                share = np.where(sign < 0, 1 - nodes[:, column], nodes[:, column])
                point = sign * special.ndtri(np.clip(start + mass * share, 1e-308, 1 - 1e-16))
                gaps = gaps[:, ~here][parents] - factor[pending, column][:, None] * point[:, None, :]
        return codes, values


def checked_correlations(matrix: ArrayLike, size: int) -> Array:
    """Return a correlation matrix as an array, or raise `InputError` with what makes it invalid."""
    try:
        array = np.array(matrix, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != (size, size):
        raise InputError(f"The correlation matrix must have {size} rows of {size} numbers.")
    if not np.all(np.abs(array) <= 1 + 1e-9):
        raise InputError("The correlation matrix has an entry outside the range from -1 to 1.")
    if np.abs(array - array.T).max() > 1e-9 or np.abs(array.diagonal() - 1).max() > 1e-9:
        raise InputError("The correlation matrix must be symmetric, with ones on its diagonal.")
    least = float(np.linalg.eigvalsh(array)[0])
    if least < -1e-9:
        raise InputError(
            f"The correlations contradict each other: their matrix has the eigenvalue {least:.3g}, "
            "and must be positive semi-definite."
        )
    return np.asarray(np.clip(array, -1, 1))


def triangular_factor(matrix: Array) -> Array:
    """Return Cholesky's factor of a semi-definite matrix, without its columns of zeros."""
    rest, columns = matrix.copy(), []
    for i in range(len(rest)):
        if rest[i, i] > _NO_VARIANCE:
            column = np.zeros(len(rest))
            column[i:] = rest[i:, i] / math.sqrt(rest[i, i])
            rest[i:, i:] -= column[i:, None] * column[i:]
            columns.append(column)
    return np.array(columns).T


def _both(h: float, k: Array, rho: Array) -> Array:
    """Return P(Z1 ≥ h, Z2 ≥ k) as its value at correlation 0 or −1, plus the density integrated from there.

    Both terms are positive, so a small result keeps its digits.
    """
    nodes, weights = _tanh_sinh(1 / 24)
    positive = rho >= 0
    first = np.where(positive, 0.0, -math.pi / 2)
    width = np.arcsin(rho) - first
    angle = first[:, None] + width[:, None] * nodes
    mirrored = np.where(positive, k, -k)[:, None]
    exponent = (h - mirrored) ** 2 / (2 * np.cos(angle) ** 2) + h * mirrored / (1 + np.abs(np.sin(angle)))
    overlap = np.maximum(special.ndtr(-np.maximum(h, k)) - special.ndtr(np.minimum(h, k)), 0)
    base = np.where(positive, special.ndtr(-h) * special.ndtr(-k), overlap)
    total = base + width * (np.exp(-exponent) @ weights) / (2 * math.pi)
    return np.asarray(np.minimum(total, special.ndtr(-np.maximum(h, k))))


@cache
def _tanh_sinh(step: float) -> tuple[Array, Array]:
    """Return a rule on (0, 1) whose nodes crowd towards the ends, where these integrands are steep."""
    t = step * np.arange(-round(3 / step), round(3 / step) + 1)
    stretched = math.pi * np.sinh(t)
    weights = np.cosh(t) * special.expit(stretched) * special.expit(-stretched)
    return special.expit(stretched), weights / weights.sum()


@cache
def _quadrature(dimension: int, step: float) -> _Rule:
    """Return the nodes of a product rule, with its weights and those of the rule on every other node."""
    line, fine = _tanh_sinh(step)
    coarse = np.where(np.arange(len(fine)) % 2, 0.0, fine)
    grid = np.indices((len(line),) * dimension).reshape(dimension, -1).T
    return line[grid], np.stack([(rule / rule.sum())[grid].prod(axis=1) for rule in (fine, coarse)], axis=1)


@cache
def _quasi_random(dimension: int, power: int) -> _Rule:
    """Return independently scrambled Sobol sets of 2**power nodes, with one column of weights for each."""
    from scipy.stats import qmc

    sets = [qmc.Sobol(dimension, seed=_SEED + i).random_base2(power) for i in range(_REPLICATES)]
    return np.concatenate(sets), np.repeat(np.eye(_REPLICATES), 2**power, axis=0) / 2**power
