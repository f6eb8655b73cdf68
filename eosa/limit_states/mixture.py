"""Importance sampling from a mixture of normal densities fitted to the regions of a rare event."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from eosa.limit_states.subset import Score
from eosa.limit_states.variables import Array

__all__ = ["Mixture", "fit_mixture"]

_MOST_CLUSTERS = 12
_MOST_POINTS = 1200
_FIT_ROUNDS = 6
_TERMS_AT_ONCE = 32_000  # these stay in the processor's cache
_LEAST_LOG = -60.0  # smaller terms would be slow subnormal numbers once divided


@dataclass(frozen=True)
class Mixture:
    """Round normal densities. None is narrower than the standard one, so all moments of the weights exist."""

    centres: Array
    spreads: Array
    shares: Array

    def points(self, size: int, random: Generator) -> Array:
        """Draw `size` points."""
        counts = random.multinomial(size, self.shares)
        points = random.standard_normal((size, self.centres.shape[1]))
        ends = np.cumsum(counts)
        for part in self._wide:
            points[ends[part] - counts[part] : ends[part]] *= self.spreads[part]
        points += np.repeat(self.centres, counts, axis=0)
        return points

    def draw(self, score: Score, size: int, random: Generator) -> tuple[Array, Array]:
        """Draw `size` points; return those in the event and weights that estimate it."""
        points = self.points(size, random)
        hits = points.compress(score(points) <= 0, axis=0)
        return hits, self.weights(hits) / size

    def weights(self, points: Array) -> Array:
        """Return the standard normal density over this one."""
        weights, step = np.empty(len(points)), max(_TERMS_AT_ONCE // len(self.shares), 1)
        for start in range(0, len(points), step):
            terms, scale = self._terms(points[start : start + step])
            weights[start : start + step] = np.exp(-scale) / terms.sum(axis=0)
        return weights

    def memberships(self, points: Array) -> NDArray[np.float32]:
        """Return the probability that each part (row) drew each point (column)."""
        terms, _ = self._terms(points)
        terms /= terms.sum(axis=0)
        return terms

    @cached_property
    def _wide(self) -> list[int]:
        return list(np.flatnonzero(self.spreads > 1).tolist())

    @cached_property
    def _coefficients(self) -> Array:
        """The logarithm of each part's density over the standard one, as a row linear in (u, u·u, 1)."""
        precision = self.spreads**-2
        constant = np.log(self.shares) - self.centres.shape[1] * np.log(self.spreads)
        constant -= precision * (self.centres**2).sum(axis=1) / 2
        return np.column_stack([self.centres * precision[:, None], (1 - precision) / 2, constant])

    def _terms(self, points: Array) -> tuple[NDArray[np.float32], Array]:
        """Return each part's density over the standard one, scaled, and the logarithm of the scale."""
        rows = np.ones((points.shape[1] + 2, len(points)))
        rows[:-2] = points.T
        rows[-2] = np.einsum("ij,ij->j", rows[:-2], rows[:-2])
        return _scaled(self._coefficients @ rows)


def _scaled(logs: Array) -> tuple[NDArray[np.float32], Array]:
    """Return the exponentials over the greatest of each column, and the logarithm of that one."""
    scale = logs.max(axis=0)
    # The greatest term is 1, so single precision leaves seven digits of the sum, at far less cost.
    terms = np.subtract(logs, scale, out=np.empty(logs.shape, np.float32), casting="same_kind")
    return np.exp(np.maximum(terms, _LEAST_LOG, out=terms), out=terms), scale


def fit_mixture(score: Score, found: Array, hints: Array, size: int, random: Generator) -> Mixture:
    """Fit a mixture to points `found` in the event and to `hints`, then improve it on its own samples.

    No part is ever dropped, and wide parts about the origin keep watch for regions not yet seen.
    """
    dimension = found.shape[1]
    known = np.concatenate([found, hints])
    spread = math.sqrt(max(float(np.median((known**2).mean(axis=1))), 1.0))
    watch = Mixture(np.zeros((2, dimension)), np.array([1.0, spread]), np.array([0.2, 0.8]))
    parts = [(watch, 0.3)]
    if len(hints):
        parts.append((_unit(hints, np.ones(len(hints))), 0.5))
    if len(found):
        parts.append((_cluster(found, np.ones(len(found)), random), 1.0))
    mixture = _join(parts)
    for _ in range(2):
        points, weights = mixture.draw(score, size, random)
        if not weights.any():
            break
        weights = weights / weights.max()
        drawn_by = mixture.memberships(points).astype(float)
        gains = np.ones(len(drawn_by))  # expectation-maximisation on the shares, as factors on the old ones
        for _ in range(3):
            best = _normalised(gains * (drawn_by @ (weights / (gains @ drawn_by))))
            gains = best / mixture.shares
        mixture = replace(mixture, shares=0.6 * best + 0.4 * mixture.shares)
        # A few huge weights would put a centre on one noisy point; cutting them spreads the fit.
        cut = np.minimum(weights, weights.mean() * math.sqrt(len(weights)))
        mixture = _join([(mixture, 0.7), (_cluster(points, cut, random), 0.3)])
    return mixture


def _cluster(points: Array, weights: Array, random: Generator) -> Mixture:
    """Fit unit normal densities by expectation-maximisation from k-means++ seeds."""
    most = min(_MOST_POINTS, 400 + 20 * points.shape[1])
    if len(points) > most:
        kept = random.choice(len(points), most, replace=False)
        points, weights = points[kept], weights[kept]
    weights = _normalised(weights)
    # A centre is off by about dimension / points in squared distance, so few points allow few centres.
    count = int(np.clip(2 / (weights @ weights) / points.shape[1], 1, _MOST_CLUSTERS))
    columns = np.vstack([points.T, np.ones(len(points))])
    squares = np.einsum("ij,ij->i", points, points)
    seeds, distances = [], np.full(len(points), 1e6)
    for draw in random.random(count):
        chances = (weights * distances).cumsum()
        seeds.append(chances.searchsorted(draw * chances[-1]))
        apart = squares + np.append(-2 * points[seeds[-1]], squares[seeds[-1]]) @ columns
        distances = np.minimum(distances, np.abs(apart))
    centres, mass = points[seeds], np.ones(count)
    for _ in range(_FIT_ROUNDS):
        held, _ = _scaled(np.column_stack([centres, np.log(mass) - (centres**2).sum(axis=1) / 2]) @ columns)
        sums = held @ (columns * (weights / held.sum(axis=0))).T
        sums = sums[sums[:, -1] > 1e-9]
        centres, mass = sums[:, :-1] / sums[:, -1:], sums[:, -1]
    return _unit(centres, np.sqrt(mass))


def _unit(centres: Array, shares: Array) -> Mixture:
    return Mixture(centres, np.ones(len(centres)), _normalised(shares))


def _join(parts: list[tuple[Mixture, float]]) -> Mixture:
    return Mixture(
        np.concatenate([part.centres for part, _ in parts]),
        np.concatenate([part.spreads for part, _ in parts]),
        _normalised(np.concatenate([part.shares * share for part, share in parts])),
    )


def _normalised(shares: Array) -> Array:
    shares = np.maximum(shares, 1e-300)
    return np.asarray(shares / shares.sum())
