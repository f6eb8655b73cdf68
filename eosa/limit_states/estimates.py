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
        totals = np.bincount(self.batches[indices], self.weights[indices], self._batch_count)
        return self.estimate_of(np.asarray(totals, dtype=float))

    def tally(self, labels: ArrayLike) -> dict[Any, Estimate]:
        """Estimate the probability of each label seen. Give one label, or one row of them, per point."""
        array = np.asarray(labels)
        seen, totals = self.totals(array.reshape(len(array), -1))
        return {
            tuple(label) if array.ndim > 1 else label[0]: self.estimate_of(row)
            for label, row in zip(seen.tolist(), totals, strict=True)
        }

    def totals(self, labels: NDArray[Any]) -> tuple[NDArray[Any], Array]:
        """Return the distinct rows of `labels`, one per point, and the weight of each in every batch."""
        order = np.lexsort(labels.T)
        changed = np.zeros(len(order), bool)
        for column in labels.T:
            ordered = column[order]
            changed[1:] |= ordered[1:] != ordered[:-1]
        places, count = np.cumsum(changed), self._batch_count
        totals = np.bincount(
            places * count + self.batches[order], self.weights[order], (places[-1] + 1) * count
        )
        changed[0] = True
        return labels[order[changed]], np.asarray(totals.reshape(-1, count), dtype=float)

    def estimate_of(self, totals: Array) -> Estimate:
        """Return the estimate of an event from its weight in every batch."""
        return batch_estimate(self._batch_count * totals)

    def unseen(self, *, failed: bool) -> Estimate:
        """Return the estimate of a part of failure, or of survival, in which no point fell."""
        return Estimate(0.0, 0.0, (0.0, min(1.0, 3 * float(self.weights[self.failed == failed].max()))))

    @cached_property
    def _batch_count(self) -> int:
        return int(self.batches.max()) + 1


def batch_estimate(totals: Array, least_error: float = 0.0) -> Estimate:
    """Return the mean of independent unbiased estimates, with an interval from their spread.

    Student's interval is taken on the log-odds, since a small estimate is skewed. With few hits
    it is widened to the Poisson interval of a count with the same coefficient of variation.
    """
    count = len(totals)
    mean = min(float(totals.sum()) / count, 1.0)
    if mean in (0.0, 1.0):
        return Estimate(mean, 0.0, (mean, mean))
    offsets = (totals - totals.sum() / count) / mean
    cov = max(math.sqrt(offsets @ offsets / (count - 1) / count), least_error / mean)
    reach = float(special.stdtrit(count - 1, 0.975)) * cov / (1 - mean)
    low, high = special.expit(special.logit(mean) + np.array([-reach, reach]))
    if cov**2 * _FEW_HITS > 1:
        hits = cov**-2
        low = min(low, mean * special.gammaincinv(hits, 0.025) / hits)
        high = min(max(high, mean * special.gammaincinv(hits + 1, 0.975) / hits), 1.0)
    return Estimate(mean, cov * mean, (min(float(low), mean), max(float(high), mean)))
