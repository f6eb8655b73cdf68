"""Several samples, each of which speaks for some outcomes of a structure, joined into one whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Flag, auto

import numpy as np

from eosa.levels.tallies import Array, Flags
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.sampling import GROUPS

__all__ = ["Outcome", "Strata", "Stratum"]


class Outcome(Flag):
    """How a structure ends: no member fails, some do and it stands, or it collapses."""

    UNDAMAGED = auto()
    ARRESTED = auto()
    COLLAPSED = auto()


@dataclass(frozen=True)
class Stratum:
    """The `chosen` points of a sample, which have these outcomes and lie on one side of its event."""

    outcomes: Outcome
    sample: Sample
    failed: bool
    chosen: Flags

    @classmethod
    def side(cls, outcomes: Outcome, sample: Sample, *, failed: bool) -> Stratum:
        """Return all of one side."""
        return cls(outcomes, sample, failed, sample.failed == failed)

    def estimate(self, among: Flags | None = None) -> Estimate:
        """Estimate the probability of the stratum, or of those of its points that are flagged."""
        flags = self.chosen.copy()
        if among is not None:
            flags[self.chosen] = among
        if np.array_equal(flags, self.sample.failed == self.failed):
            return self.sample.failure if self.failed else self.sample.survival
        # A few light points say nothing of the heavy ones that the sample could have missed.
        missed = self.sample.unseen(failed=self.failed)
        return _add([self.sample.estimate(flags), missed]) if flags.any() else missed

    def weights(self, without: int | None = None) -> Array:
        """Return the points' weights, perhaps as they would be without one group of batches."""
        weights = self.sample.weights[self.chosen]
        if without is None:
            return weights
        return np.where(self.sample.batches[self.chosen] % GROUPS == without, 0, weights / (1 - 1 / GROUPS))


class Strata:
    """Strata whose points, in order, are the rows of one table. The last takes what the others leave of one.

    If none holds the undamaged structure, that is the last, and has one row and no point.
    """

    def __init__(self, strata: Sequence[Stratum]) -> None:
        self._strata = strata
        self.adds_undamaged = not any(Outcome.UNDAMAGED in stratum.outcomes for stratum in strata)
        self._direct = strata if self.adds_undamaged else strata[:-1]
        self._ends = np.cumsum([np.count_nonzero(stratum.chosen) for stratum in self._direct])

    def points(self) -> Array:
        """Return the points of all strata."""
        return np.concatenate([stratum.sample.points[stratum.chosen] for stratum in self._strata])

    def weights(self, without: int | None = None) -> Array:
        """Return the rows' probabilities, perhaps as they would be without one group of batches."""
        direct = np.concatenate([stratum.weights(without) for stratum in self._direct])
        last = np.ones(1) if self.adds_undamaged else self._strata[-1].weights(without)
        return np.concatenate([direct, last * (max(1 - direct.sum(), 0) / last.sum())])

    def estimate(self, flags: Flags, possible: Outcome) -> Estimate:
        """Estimate the probability of the flagged rows: a set that can only have the `possible` outcomes.

        A stratum that could hold some of the set, and in which no point does, still widens the interval.
        """
        *parts, last = np.split(flags, self._ends)
        pairs = list(zip(self._direct, parts, strict=True))
        if last.all():
            return _add([stratum.estimate(~part) for stratum, part in pairs]).complement()
        found = [stratum.estimate(part) for stratum, part in pairs if stratum.outcomes & possible]
        if not self.adds_undamaged and self._strata[-1].outcomes & possible:
            rest = _add([stratum.estimate() for stratum in self._direct]).complement()
            whole, part = self._strata[-1].estimate(), self._strata[-1].estimate(last)
            found.append(_scaled(part, rest.probability / whole.probability))
            found.append(_scaled(rest, part.probability / whole.probability, less=rest.probability))
        return _add(found)


def _scaled(estimate: Estimate, factor: float, *, less: float = 0.0) -> Estimate:
    low, high = ((end - less) * factor for end in estimate.interval)
    return Estimate((estimate.probability - less) * factor, estimate.standard_error * factor, (low, high))


def _add(estimates: Sequence[Estimate]) -> Estimate:
    """Add independent estimates; each side of the interval adds in quadrature."""
    total = math.fsum(estimate.probability for estimate in estimates)
    below = math.hypot(*(estimate.probability - estimate.interval[0] for estimate in estimates))
    above = math.hypot(*(estimate.interval[1] - estimate.probability for estimate in estimates))
    error = math.hypot(*(estimate.standard_error for estimate in estimates))
    return Estimate(total, error, (max(total - below, 0.0), min(total + above, 1.0)))
