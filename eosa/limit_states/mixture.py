"""Importance sampling from a mixture of normal densities fitted to the regions of a rare event."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from eosa.limit_states.subset import Score
from eosa.limit_states.variables import Array

__all__ = ["Mixture", "fit_mixture"]

_MOST_CLUSTERS = 12
_MOST_POINTS = 1200
_FIT_ROUNDS = 6


@dataclass(frozen=True)
class Mixture:
    """Round normal densities. None is narrower than the standard one, so all moments of the weights exist."""

    centres: Array
    spreads: Array
    shares: Array

    def draw(self, score: Score, size: int, random: Generator) -> tuple[Array, Array]:
        """Draw `size` points; return those in the event and weights that estimate it."""
        parts = np.repeat(np.arange(len(self.shares)), random.multinomial(size, self.shares))
        points = random.standard_normal((size, self.centres.shape[1]))
        points *= self.spreads[parts, None]
        points += self.centres[parts]
        hits = points[score(points) <= 0]
        return hits, self.weights(hits) / size

    def weights(self, points: Array) -> Array:
        """Return the standard normal density over this one."""
        terms, scale = self._terms(points)
        return np.asarray(np.exp(-scale) / terms.sum(axis=0))

    def memberships(self, points: Array) -> Array:
        """Return the probability that each part (row) drew each point (column)."""
        terms, _ = self._terms(points)
        return np.asarray(terms / terms.sum(axis=0))

    def _terms(self, points: Array) -> tuple[Array, Array]:
        """Return each part's density over the standard one, scaled, and the logarithm of the scale."""
        precision = self.spreads**-2
        logs = (self.centres * precision[:, None]) @ points.T
        logs += (
            np.log(self.shares)
            - points.shape[1] * np.log(self.spreads)
            - precision * (self.centres**2).sum(axis=1) / 2
        )[:, None]
        wide = self.spreads > 1
        logs[wide] += np.outer(1 - precision[wide], np.einsum("ij,ij->i", points, points) / 2)
        scale = logs.max(axis=0)
        logs -= scale
        return np.exp(np.maximum(logs, -700, out=logs), out=logs), scale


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
        best = mixture
        for _ in range(3):
            best = replace(best, shares=_normalised(best.memberships(points) @ weights))
        mixture = replace(mixture, shares=0.6 * best.shares + 0.4 * mixture.shares)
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
    seeds, distances = [], np.full(len(points), 1e6)
    for _ in range(count):
        chances = np.cumsum(weights * distances)
        seeds.append(points[np.searchsorted(chances, random.random() * chances[-1])])
        distances = np.minimum(distances, ((points - seeds[-1]) ** 2).sum(axis=1))
    mixture = _unit(np.array(seeds), np.ones(count))
    for _ in range(_FIT_ROUNDS):
        held = mixture.memberships(points) * weights
        mass = held.sum(axis=1)
        alive = mass > 1e-9
        mixture = _unit(held[alive] @ points / mass[alive, None], mass[alive])
    return _unit(mixture.centres, np.sqrt(mixture.shares))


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
