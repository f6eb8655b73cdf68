"""Shared dependence by sampling, for any number of members and loads.

Collapse, and damage that stops short of it, are each sampled as a rare event of their own. Their weighted
points are run through the cascade and sorted into routes; the likeliest outcome takes what is left of one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from eosa.errors import ConvergenceError, InputError
from eosa.levels.cascade import Cascade
from eosa.levels.results import ENTROPIES, Level, Levels, assemble, measure_levels
from eosa.levels.routes import Routes
from eosa.levels.tallies import STATUSES, Array, Extent, Flags
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.sampling import GROUPS, Settings, draw_sample
from eosa.measures import bits_per_unit

if TYPE_CHECKING:
    from eosa.levels.structures import LoadedStructure

__all__ = ["sample_levels"]

_DAMAGE_COV = 0.025
_ARREST_SAMPLES = 500_000
_NOTABLE_BIAS = 0.05  # bits


@dataclass(frozen=True)
class _Stratum:
    """One outcome, with the sample that speaks for it and the points of that sample that have it."""

    sample: Sample
    chosen: Flags
    failed: bool  # the side of the sample's event on which the outcome lies

    def estimate(self, among: Flags | None = None) -> Estimate:
        flags = self.chosen.copy()
        if among is not None:
            flags[self.chosen] = among
        if not flags.any():
            known = (self.sample.failed == self.failed).any()
            return self.sample.unseen(failed=self.failed) if known else Estimate(0.0, 0.0, (0.0, 0.0))
        if np.array_equal(flags, self.sample.failed == self.failed):
            return self.sample.failure if self.failed else self.sample.survival
        return self.sample.estimate(flags)

    def weights(self, without: int | None = None) -> Array:
        """Return the points' weights, perhaps as they would be without one group of batches."""
        weights = self.sample.weights[self.chosen]
        if without is None:
            return weights
        return np.where(self.sample.batches[self.chosen] % GROUPS == without, 0, weights / (1 - 1 / GROUPS))


def sample_levels(structure: LoadedStructure, extent: Extent, settings: Settings) -> Levels:
    """Return the sampled levels of a structure under shared dependence."""
    if not structure.randomness.dimension:
        raise InputError("Neither a load nor a strength is random, so there is nothing to sample.")
    cascade = Cascade(structure)
    samples, strata = _draw(cascade, settings)
    found = _Strata(strata)
    when, collapsed = cascade.histories(np.concatenate([s.sample.points[s.chosen] for s in found.strata]))
    if found.undamaged:
        when, collapsed = (
            np.vstack([when, np.zeros((1, when.shape[1]), when.dtype)]),
            np.append(collapsed, False),
        )
    weights = found.weights()
    routes = Routes(when, collapsed, weights, extent)
    result = assemble(structure.name, structure.components, routes.tallies(weights), routes, extent, "shared")

    # A jackknife over groups of batches gives the entropies' errors, and shows their bias.
    replicas = [measure_levels(routes.tallies(found.weights(group)), extent.base) for group in range(GROUPS)]
    levels, bias = [], 0.0
    for level, *others in zip(result.levels, *replicas, strict=True):
        estimates = {status: found.estimate(routes.passing(level.level, status)) for status in STATUSES}
        levels.append(_with_errors(level, others, estimates))
        if level.level == len(result.levels):
            bias = max(_bias(level, others, key) for key in ("redundancy", "robustness"))
    bias = max(bias, *(_bias(result.levels[0], [r[0] for r in replicas], key) for key in ENTROPIES))

    unfinished = routes.unfinished()
    failure = found.estimate(collapsed & ~unfinished)
    notes = [note for sample in samples for note in sample.warnings]
    if bias * bits_per_unit(extent.base) > _NOTABLE_BIAS:
        notes.append(
            "Many routes were met only once, so the entropies are too low, by more than their standard "
            f"errors say (some by at least {bias:.2g}). The probabilities are not affected."
        )
    return replace(
        result,
        levels=tuple(levels),
        method="sampling",
        interval=(failure.interval[0], found.estimate(collapsed | unfinished).interval[1]),
        standard_error=failure.standard_error,
        seed=settings.seed,
        samples=sum(sample.evaluations for sample in samples),
        warnings=tuple(dict.fromkeys(notes)),
    )


def _draw(cascade: Cascade, settings: Settings) -> tuple[list[Sample], list[_Stratum]]:
    """Return the samples drawn, and the outcomes as `_Strata` takes them."""
    structure = cascade.structure
    draw = partial(
        draw_sample,
        dimension=structure.randomness.dimension,
        max_samples=settings.max_samples,
        executor=settings.executor,
    )
    seed = 3 * settings.seed
    fall = draw(cascade.collapse_score, cov=settings.cov or structure.default_cov, seed=seed)
    if fall.failure.probability > 0.5:
        return [fall], [_Stratum(fall, ~fall.failed, False), _Stratum(fall, fall.failed, True)]
    samples, strata = [fall], [_Stratum(fall, fall.failed, True)]
    if not structure.standing(np.eye(len(structure.components), dtype=bool)).any():
        return samples, strata
    try:
        damage = draw(cascade.damage_score, cov=max(settings.cov or 0, _DAMAGE_COV / 2), seed=seed + 1)
    except ConvergenceError:  # damage is as good as certain
        return samples, [*strata, _Stratum(fall, ~fall.failed, False)]
    arrested = damage.failed & (cascade.collapse_score(damage.points) > 0)
    samples.append(damage)
    arrest = _Stratum(damage, arrested, True)
    if arrest.estimate().cov > 2 * max(settings.cov or 0, _DAMAGE_COV):
        with suppress(ConvergenceError):
            most = min(settings.max_samples or _ARREST_SAMPLES, _ARREST_SAMPLES)
            narrow = draw(cascade.arrest_score, cov=_DAMAGE_COV, seed=seed + 2, max_samples=most)
            samples.append(replace(narrow, warnings=()))
            if narrow.failure.cov < min(arrest.estimate().cov, 0.1):
                arrest = _Stratum(narrow, narrow.failed, True)
    if arrest.estimate().probability <= damage.survival.probability:
        return samples, [*strata, arrest]
    return samples, [*strata, _Stratum(damage, ~damage.failed, False), arrest]


class _Strata:
    """Outcomes that cover everything. The last is scaled to take what the others leave of one.

    If the strata given leave out the undamaged structure, that is the last, and has one row.
    """

    def __init__(self, strata: Sequence[_Stratum]) -> None:
        self.strata = strata
        self.undamaged = all(stratum.failed for stratum in strata)
        self._direct = strata if self.undamaged else strata[:-1]
        self._ends = np.cumsum([np.count_nonzero(stratum.chosen) for stratum in self._direct])

    def weights(self, without: int | None = None) -> Array:
        direct = np.concatenate([stratum.weights(without) for stratum in self._direct])
        last = np.ones(1) if self.undamaged else self.strata[-1].weights(without)
        return np.concatenate([direct, last * (max(1 - direct.sum(), 0) / last.sum())])

    def estimate(self, flags: Flags) -> Estimate:
        """Estimate the probability of the flagged rows."""
        *parts, last = np.split(flags, self._ends)
        if last.all():
            pairs = zip(self._direct, parts, strict=True)
            return _add([stratum.estimate(~part) for stratum, part in pairs]).complement()
        found = [stratum.estimate(part) for stratum, part in zip(self._direct, parts, strict=True)]
        if not self.undamaged:
            rest = _add([stratum.estimate() for stratum in self._direct]).complement()
            share = self.strata[-1].estimate(last)
            scale = rest.probability / self.strata[-1].estimate().probability
            found.append(_scaled(share, scale))
            found.append(_scaled(rest, share.probability * scale / rest.probability, spread_only=True))
        return _add(found)


def _scaled(estimate: Estimate, factor: float, *, spread_only: bool = False) -> Estimate:
    shift = estimate.probability if spread_only else 0.0
    low, high = ((end - shift) * factor for end in estimate.interval)
    return Estimate((estimate.probability - shift) * factor, estimate.standard_error * factor, (low, high))


def _add(estimates: Sequence[Estimate]) -> Estimate:
    """Add independent estimates; each side of the interval adds in quadrature."""
    total = math.fsum(estimate.probability for estimate in estimates)
    below = math.hypot(*(estimate.probability - estimate.interval[0] for estimate in estimates))
    above = math.hypot(*(estimate.interval[1] - estimate.probability for estimate in estimates))
    error = math.hypot(*(estimate.standard_error for estimate in estimates))
    return Estimate(total, error, (max(total - below, 0.0), min(total + above, 1.0)))


def _with_errors(level: Level, replicas: Sequence[Level], estimates: dict[str, Estimate]) -> Level:
    errors = {status: estimate.standard_error for status, estimate in estimates.items()}
    for key in ENTROPIES:
        errors[key] = float(np.std([getattr(replica, key) for replica in replicas])) * math.sqrt(GROUPS - 1)
    intervals = {status: estimate.interval for status, estimate in estimates.items()}
    return replace(level, intervals=intervals, standard_errors=errors)


def _bias(level: Level, replicas: Sequence[Level], key: str) -> float:
    return (GROUPS - 1) * float(getattr(level, key) - np.mean([getattr(other, key) for other in replicas]))
