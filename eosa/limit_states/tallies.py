"""What a sample says of a system's modes, its limit states and its entropies."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.joint_normal import MAX_EXACT
from eosa.limit_states.partitions import all_patterns
from eosa.limit_states.sampling import GROUPS
from eosa.limit_states.variables import Array

if TYPE_CHECKING:
    from eosa.limit_states.model import LimitStateModel
    from eosa.systems import EventSystem

__all__ = ["Tally", "count_modes"]

_BARELY_SEEN = 0.3  # the coefficient of variation of about ten hits


@dataclass(frozen=True)
class Tally:
    """The estimates from one sample.

    Attributes
    ----------
    seen
        The patterns that some point fell in, each by its failed limit states.
    unseen
        What stands for any other pattern, by whether it is a failure.
    limit_states
        Each limit state's own probability.
    entropy_intervals
        The 95% intervals of ``"redundancy"`` and ``"robustness"``, in bits.
    """

    seen: Mapping[frozenset[Hashable], Estimate]
    unseen: Mapping[bool, Estimate]
    limit_states: Mapping[str, Estimate]
    entropy_intervals: Mapping[str, tuple[float, float]]

    def by_name(self, modes: EventSystem) -> dict[Hashable, Estimate]:
        """Return the estimate of each mode of a system whose components are the limit states."""
        return {
            mode.name: self.seen.get(mode.failed or frozenset(), self.unseen[mode.status == "failure"])
            for mode in modes.list_modes()
        }


def count_modes(model: LimitStateModel, sample: Sample, failed: NDArray[np.bool_]) -> Tally:
    """Tally a sample, given for each of its points (rows) the limit states (columns) that fail."""
    names = list(model.limit_states)
    patterns, totals = sample.totals(failed)
    # Intact points are few and heavy, so they say nothing of how rare a damaged state could hide.
    damaged = sample.weights[failed.any(axis=1) & ~sample.failed]
    unseen = {side: sample.unseen(failed=side) for side in (False, True)}
    if len(damaged):
        unseen[False] = Estimate(0.0, 0.0, (0.0, min(1.0, 3 * float(damaged.max()))))
    fails = model.fails(patterns)
    estimates = [
        _widened(sample.estimate_of(row), unseen[side].interval[1])
        for row, side in zip(totals, fails.tolist(), strict=True)
    ]
    own = {}
    for name, column in zip(names, patterns.T, strict=True):
        sides = [True] if model.is_series else [False, True]
        found = sample.estimate_of(totals[column].sum(axis=0))
        # Up to MAX_EXACT limit states, each has been searched for on both sides, unless they are in series.
        one_sided = len(names) > MAX_EXACT and not all(column[fails == side].any() for side in sides)
        own[name] = _widened(found, sum(unseen[side].interval[1] for side in sides), always=one_sided)
    groups = totals.reshape(len(totals), -1, GROUPS).sum(axis=1)
    intervals = {}
    for measure, side in (("redundancy", False), ("robustness", True)):
        known = sum(estimate.cov < _BARELY_SEEN for estimate in compress(estimates, fails == side))
        hidden = _possible(model, side) - max(known, 1)
        room = unseen[side].interval[1] / (sample.failure if side else sample.survival).probability
        intervals[measure] = _entropy_interval(groups[fails == side], hidden, room)
    seen: dict[frozenset[Hashable], Estimate] = {
        frozenset(compress(names, row)): estimate
        for row, estimate in zip(patterns.tolist(), estimates, strict=True)
    }
    return Tally(seen, unseen, own, intervals)


def _widened(estimate: Estimate, hidden: float, *, always: bool = False) -> Estimate:
    """Let a barely seen event reach as high as an unseen one: its few points may all be light ones."""
    if estimate.cov < _BARELY_SEEN and not always:
        return estimate
    low, high = estimate.interval
    return replace(estimate, interval=(low, min(max(high, estimate.probability + hidden), 1.0)))


def _possible(model: LimitStateModel, failure: bool) -> int:
    """Return the number of patterns on one side, or a bound on it where they are too many to list."""
    count = len(model.limit_states)
    if model.is_series:
        return int(2**count - 1) if failure else 1
    if count > MAX_EXACT:
        return int(2**count)
    return int(np.count_nonzero(model.fails(all_patterns(count)) == failure))


def _entropy_interval(groups: Array, hidden: int, room: float) -> tuple[float, float]:
    """Return the jackknife interval of the entropy of modes (rows) weighed in independent groups (columns).

    The upper end allows for a share `room` of the probability spread over `hidden` further modes.
    """
    if len(groups) == 0:
        return 0.0, math.log2(max(hidden, 1))
    whole = groups.sum(axis=1, keepdims=True)
    entropies = _entropies(np.hstack([whole, groups @ (1 - np.eye(GROUPS))]))
    value, replicas = float(entropies[0]), entropies[1:]
    reach = float(special.stdtrit(GROUPS - 1, 0.975) * replicas.std()) * math.sqrt(GROUPS - 1)
    # A finite sample misses some of the spread, so its entropy tends to be too low.
    bias = max((GROUPS - 1) * (value - float(replicas.mean())), 0.0)
    room = min(room, 0.5) if hidden else 0.0
    allowance = room * (math.log2(math.e / room) + math.log2(hidden)) if room else 0.0
    return max(value - reach, 0.0), value + bias + reach + allowance


def _entropies(weights: Array) -> Array:
    """Return each column's entropy in bits, keeping its digits when one row holds nearly everything."""
    ordered = np.sort(weights, axis=0)
    shares = ordered[:-1] / np.maximum(ordered.sum(axis=0), np.finfo(float).tiny)
    rest = shares.sum(axis=0)
    return np.asarray((special.entr(shares).sum(axis=0) - (1 - rest) * np.log1p(-rest)) / math.log(2))
