"""Subset simulation, and the Markov chains that look for the regions of a rare event.

Au and Beck's subset simulation reaches a rare event through nested, likelier ones. Here a pilot run
chooses the thresholds and step sizes, and the runs that count keep them fixed, which makes each unbiased.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from eosa.budget import checkpoint
from eosa.limit_states.variables import Array

__all__ = ["Ladder", "Score", "climb", "scout"]

#: Maps points of standard normal space, one a row, to numbers that are at most 0 in the event.
Score: TypeAlias = Callable[[Array], Array]

_CHAIN = 10  # states per chain; also the factor between the probabilities of two levels
_MOST_LEVELS = 60
_ACCEPTANCE = 0.4
_SPREADS = (1.5, 2.2, 3.2, 5.0, 8.0)


@dataclass(frozen=True)
class Ladder:
    """The thresholds of a subset simulation, with the step size that suits each."""

    dimension: int
    thresholds: tuple[float, ...]
    steps: tuple[float, ...]

    def draw(self, score: Score, size: int, random: Generator) -> tuple[Array, Array]:
        """Run once with `size` points a level; return points of the event and weights that estimate it."""
        chains = max(size // _CHAIN, 1)
        points = random.standard_normal((size, self.dimension))
        values, probability = score(points), 1.0
        for threshold, step in zip(self.thresholds, self.steps, strict=True):
            inside = np.flatnonzero(values <= threshold)
            if not len(inside):
                break
            probability *= len(inside) / len(values)
            seeds = _spread_over(inside, chains, random)
            points, values, _ = _walk(score, points[seeds], values[seeds], threshold, step, random)
        hits = points[values <= 0]
        return hits, np.full(len(hits), probability / len(values))


def climb(score: Score, points: Array, values: Array, random: Generator) -> tuple[Ladder, Array, float]:
    """Run the pilot from a plain sample; return its ladder, points of the event and a rough probability."""
    chains = len(points) // _CHAIN
    thresholds: list[float] = []
    steps: list[float] = []
    probability, step = 1.0, 0.6
    while len(thresholds) < _MOST_LEVELS and np.count_nonzero(values <= 0) < chains:
        checkpoint("approaching the rare event")
        threshold = float(np.partition(values, chains)[chains])
        if threshold == values.max():  # on a plateau, go on from whatever lies below it
            threshold = float(values[values < threshold].max(initial=-math.inf))
        if threshold <= 0:
            break
        inside = np.flatnonzero(values <= threshold)
        probability *= len(inside) / len(values)
        seeds = _spread_over(inside, chains, random)
        points, values, step = _walk(score, points[seeds], values[seeds], threshold, step, random, tune=True)
        thresholds.append(threshold)
        steps.append(step)
    hits = points[values <= 0]
    ladder = Ladder(points.shape[1], tuple(thresholds), tuple(steps))
    return ladder, hits, probability * len(hits) / len(values)


def scout(score: Score, dimension: int, size: int, random: Generator) -> Array:
    """Return points of the event, found without trusting the score to lead there.

    Ever wider samples hit the event's regions; chains that may not leave the event then carry
    the hits to where each region is likeliest.
    """
    chains = size // _CHAIN
    points = np.empty((0, dimension))
    for spread in _SPREADS:
        wide = spread * random.standard_normal((size, dimension))
        points = np.concatenate([points, wide[score(wide) <= 0][: chains - len(points)]])
        if len(points) == chains:
            break
    if not len(points):
        return points
    points = np.resize(points, (chains, dimension))
    step = 0.4
    for _ in range(3 + min(dimension // 10, 7)):
        checkpoint("looking for regions of failure")
        visited, _, step = _walk(score, points, np.zeros(chains), 0.0, step, random, tune=True)
        points = visited[_CHAIN - 1 :: _CHAIN]
    return visited[_CHAIN // 2 - 1 :: _CHAIN // 2]


def _spread_over(indices: NDArray[np.intp], count: int, random: Generator) -> NDArray[np.intp]:
    """Pick `count` of the indices by systematic resampling."""
    places = (np.arange(count) + random.random()) * len(indices) / count
    return np.take(indices, places.astype(np.intp), mode="clip")


def _walk(
    score: Score,
    points: Array,
    values: Array,
    threshold: float,
    step: float,
    random: Generator,
    *,
    tune: bool = False,
) -> tuple[Array, Array, float]:
    """Advance one chain from each point, staying at or below the threshold; return the states by chain.

    The autoregressive proposal leaves the standard normal law unchanged, so it works in any dimension.
    """
    visited, scores = np.empty((len(points), _CHAIN, points.shape[1])), np.empty((len(points), _CHAIN))
    for index in range(_CHAIN):
        proposed = math.sqrt(1 - step * step) * points + step * random.standard_normal(points.shape)
        proposed_values = score(proposed)
        accepted = proposed_values <= threshold
        visited[:, index] = points = np.where(accepted[:, None], proposed, points)
        scores[:, index] = values = np.where(accepted, proposed_values, values)
        if tune:
            step = min(1.0, step * math.exp(np.count_nonzero(accepted) / len(accepted) - _ACCEPTANCE))
    return visited.reshape(-1, points.shape[1]), scores.ravel(), step
