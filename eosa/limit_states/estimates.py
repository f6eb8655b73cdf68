"""Sampled probabilities with their intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from eosa.limit_states.variables import Array

__all__ = ["Estimate", "Sample", "batch_estimate"]

_FEW_HITS = 100


@dataclass(frozen=True)
class Estimate:
    """A sampled probability, its standard error and its 95% interval.

    Examples
    --------
    >>> Estimate(0.02, 0.001, (0.018, 0.022)).cov
    0.05
    """

    probability: float
    standard_error: float
    interval: tuple[float, float]

    @property
    def cov(self) -> float:
        """The coefficient of variation: the standard error over the probability."""
        return self.standard_error / self.probability if self.probability else math.inf

    def complement(self) -> Estimate:
        """Return the estimate of the opposite event."""
        return Estimate(
            1 - self.probability, self.standard_error, (1 - self.interval[1], 1 - self.interval[0])
        )


@dataclass(frozen=True, eq=False)
class Sample:
    """Weighted points of standard normal space, dense where the rarer of failure and survival lies.

    Attributes
    ----------
    failure, survival
        The estimates of the event and of its opposite. The rarer one is sampled directly.
    scheme
        ``"latin-hypercube"``, ``"importance"`` or ``"subset"``.
    evaluations
        The number of points scored, the search for the event's regions included.
    points, weights, failed
        One row, weight and flag per point kept. The weights sum to 1, and those of any subset of the
        points estimate its probability.
    batches
        The independent batch that each point belongs to. Intervals come from the spread between batches.
    warnings
        Reservations about the estimate.
    """

    failure: Estimate
    survival: Estimate
    scheme: str
    seed: int
    evaluations: int
    points: Array = field(repr=False)
    weights: Array = field(repr=False)
    failed: NDArray[np.bool_] = field(repr=False)
    batches: NDArray[np.intp] = field(repr=False)
    warnings: tuple[str, ...] = ()

    def estimate(self, chosen: ArrayLike) -> Estimate:
        """Estimate the probability of the event that holds at the `chosen` points, one flag each.

        If none is chosen, the interval reaches up to what the sample could have missed.
        """
        indices = np.flatnonzero(chosen)
        if not len(indices):
            return self.unseen(failed=bool(self.failed[self.weights.argmax()]))
        return self._estimate(indices)

    def tally(self, labels: ArrayLike) -> dict[Any, Estimate]:
        """Estimate the probability of each label seen. Give one label, or one row of them, per point."""
        array = np.asarray(labels)
        rows = array.reshape(len(array), -1)
        order = np.lexsort(rows.T)
        changes = np.flatnonzero((rows[order[1:]] != rows[order[:-1]]).any(axis=1)) + 1
        result = {}
        for indices in np.split(order, changes):
            label = rows[indices[0]].tolist()
            result[tuple(label) if array.ndim > 1 else label[0]] = self._estimate(indices)
        return result

    def unseen(self, *, failed: bool) -> Estimate:
        """Return the estimate of a part of failure, or of survival, in which no point fell."""
        return Estimate(0.0, 0.0, (0.0, min(1.0, 3 * float(self.weights[self.failed == failed].max()))))

    @cached_property
    def _batch_count(self) -> int:
        return int(self.batches.max()) + 1

    def _estimate(self, indices: NDArray[np.intp]) -> Estimate:
        count = self._batch_count
        totals = np.bincount(self.batches[indices], self.weights[indices], count)
        return batch_estimate(np.asarray(count * totals, dtype=float))


def batch_estimate(totals: Array, least_error: float = 0.0) -> Estimate:
    """Return the mean of independent unbiased estimates, with an interval from their spread.

    Student's interval is taken on the log-odds, since a small estimate is skewed. With few hits
    it is widened to the Poisson interval of a count with the same coefficient of variation.
    """
    mean = min(float(totals.mean()), 1.0)
    if mean in (0.0, 1.0):
        return Estimate(mean, 0.0, (mean, mean))
    cov = max(float((totals / mean).std(ddof=1)) / math.sqrt(len(totals)), least_error / mean)
    reach = float(special.stdtrit(len(totals) - 1, 0.975)) * cov / (1 - mean)
    low, high = special.expit(special.logit(mean) + np.array([-reach, reach]))
    if cov**2 * _FEW_HITS > 1:
        hits = cov**-2
        low = min(low, mean * special.gammaincinv(hits, 0.025) / hits)
        high = min(max(high, mean * special.gammaincinv(hits + 1, 0.975) / hits), 1.0)
    return Estimate(mean, cov * mean, (min(float(low), mean), max(float(high), mean)))
