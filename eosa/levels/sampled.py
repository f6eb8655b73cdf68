"""Shared dependence by sampling, for any number of members and loads.

Collapse, and damage that stops short of it, are each sampled as a rare event of their own. Their weighted
points are run through the cascade and sorted into routes; the likeliest outcome takes what is left of one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from eosa.errors import ConvergenceError, InputError
from eosa.levels.cascade import Cascade
from eosa.levels.results import ENTROPIES, Level, Levels, assemble, measure_levels
from eosa.levels.routes import Routes
from eosa.levels.strata import Outcome, Strata, Stratum
from eosa.levels.tallies import COLLAPSE, INTACT, STATUSES, TRANSITIVE, Extent
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.sampling import GROUPS, Settings, draw_sample
from eosa.limit_states.subset import Score
from eosa.measures import bits_per_unit

if TYPE_CHECKING:
    from eosa.levels.structures import LoadedStructure

__all__ = ["sample_levels"]

_DAMAGE_COV = 0.025
_RARE, _RARE_SHARES_COV = 1e-4, 0.07
# The most points for what does not decide the failure probability; beyond _SMALL variables, fewer.
_SHARES_SAMPLES, _ARREST_SAMPLES, _SMALL = 2_000_000, 500_000, 25
_PLAIN_SAMPLES = 20_000
_MOST_DRAWS = 3
_NOTABLE_BIAS = 0.05  # bits
_OWN_ENTROPY = dict(zip(STATUSES, ENTROPIES[-3:], strict=True))
_STANDS = Outcome.UNDAMAGED | Outcome.ARRESTED


def sample_levels(structure: LoadedStructure, extent: Extent, settings: Settings) -> Levels:
    """Return the sampled levels of a structure under shared dependence."""
    if not structure.randomness.dimension:
        raise InputError("Neither a load nor a strength is random, so there is nothing to sample.")
    sampler = _Sampler(structure, settings)
    strata = Strata(sampler.strata())
    when, collapsed = sampler.cascade.histories(strata.points())
    if strata.adds_undamaged:
        when, collapsed = np.pad(when, ((0, 1), (0, 0))), np.append(collapsed, False)
    weights = strata.weights()
    routes = Routes(when, collapsed, weights, extent)
    result = assemble(structure.name, structure.components, routes.tallies(weights), routes, extent, "shared")

    # A jackknife over groups of batches gives the entropies' errors, and shows their bias.
    replicas = [measure_levels(routes.tallies(strata.weights(group)), extent.base) for group in range(GROUPS)]
    by_level = list(zip(result.levels, zip(*replicas, strict=True), strict=True))
    bias = max(
        *(_bias(*by_level[0], key) for key in ENTROPIES),
        *(_bias(*by_level[-1], key) for key in ("entropy", "redundancy", "robustness")),
    )
    if bias * bits_per_unit(extent.base) > _NOTABLE_BIAS:
        sampler.notes.append(
            "Many routes were met only once, so the entropies are too low, some by "
            f"{bias:.2g} or much more. The probabilities are not affected."
        )
    levels = [_with_errors(level, others, routes, strata, structure.spare) for level, others in by_level]
    sampler.notes += [
        f"Few points or none fell in the {status} modes of level 1. Go by their interval: their probability "
        "and entropy, and the classical indices, may be far off."
        for status in (TRANSITIVE, COLLAPSE)
        if math.isinf(levels[0].standard_errors[_OWN_ENTROPY[status]])
    ]
    followed = strata.estimate(collapsed & ~routes.unfinished(), Outcome.COLLAPSED)
    highest = strata.estimate(collapsed, Outcome.COLLAPSED).interval[1]
    failure = result.failure_probability
    return replace(
        result,
        levels=tuple(levels),
        method="sampling",
        interval=(min(followed.interval[0], failure), max(highest, failure)),
        standard_error=followed.standard_error,
        integration_error=sampler.exact[2] if sampler.exact else 0.0,
        seed=settings.seed,
        samples=sampler.evaluations,
        warnings=tuple(dict.fromkeys(sampler.notes)),
    )


class _Sampler:
    """Draws the samples of one analysis, and keeps their reservations and their number of points."""

    def __init__(self, structure: LoadedStructure, settings: Settings) -> None:
        self.structure, self.settings = structure, settings
        self.cascade = Cascade(structure)
        self.exact = structure.exact_collapse()
        self.notes: list[str] = []
        self.evaluations = 0
        self._seed = _MOST_DRAWS * settings.seed

    def strata(self) -> list[Stratum]:
        """Return strata for all outcomes, the likeliest last; or for all but a likeliest undamaged one."""
        fall = self._collapse()
        collapse = Stratum.side(Outcome.COLLAPSED, fall, failed=True)
        standing = Stratum.side(_STANDS, fall, failed=False)
        if fall.failure.probability > 0.5:
            return [standing, collapse]
        if not self.structure.standing(np.eye(len(self.structure.components), dtype=bool)).any():
            return [collapse]
        target_cov = max(self.settings.target_cov or 0, _DAMAGE_COV)
        try:
            damage = self._draw(self.cascade.damage_score, target_cov, _SHARES_SAMPLES)
        except ConvergenceError:  # damage is as good as certain, or impossible
            return [collapse, standing]
        self.notes += [f"Damage: {note}" for note in damage.warnings]
        stands = self.cascade.collapse_score(damage.points) > 0
        arrest = Stratum(Outcome.ARRESTED, damage, True, damage.failed & stands)
        if arrest.estimate().cov > 2 * target_cov:
            # Little of the damage is arrested. If a search for just that goes badly, the wide interval stays.
            with suppress(ConvergenceError):
                narrow = self._draw(self.cascade.arrest_score, target_cov, _ARREST_SAMPLES)
                if not narrow.warnings:
                    arrest = Stratum.side(Outcome.ARRESTED, narrow, failed=True)
        if arrest.estimate().probability <= damage.survival.probability:
            return [collapse, arrest]
        return [collapse, Stratum.side(Outcome.UNDAMAGED, damage, failed=False), arrest]

    def _collapse(self) -> Sample:
        """Sample collapse. If its probability is known, the points only divide that among the routes."""
        if self.exact is None:
            sample = self._draw(
                self.cascade.collapse_score, self.settings.target_cov or self.structure.default_cov
            )
            self.notes += sample.warnings
            return sample
        falls, stands, _ = self.exact
        failure, survival = (Estimate(p, 0.0, (p, p)) for p in (falls, stands))
        if not (falls and stands):
            shape = _PLAIN_SAMPLES, self.structure.randomness.dimension
            points = np.random.default_rng(self._seed).standard_normal(shape)
            weights, failed = np.full(len(points), 1 / len(points)), np.full(len(points), not stands)
            batches = np.arange(len(points)) % (4 * GROUPS)
            self.evaluations += len(points)
            return Sample(
                failure, survival, "plain", self._seed, len(points), points, weights, failed, batches
            )
        target_cov = self.settings.target_cov or (_RARE_SHARES_COV if min(falls, stands) < _RARE else None)
        try:
            sample = self._draw(self.cascade.collapse_score, target_cov, _SHARES_SAMPLES)
        except ConvergenceError:
            raise ConvergenceError(
                f"The failure probability is {falls:.6g} and the reliability {stands:.6g}, but the rarer is "
                "too rare for its routes to be sampled, so there are no levels to give."
            ) from None
        self.notes += [f"Routes (the failure probability is exact): {note}" for note in sample.warnings]
        totals = np.bincount(sample.failed, sample.weights, 2)[sample.failed.astype(int)]
        weights = sample.weights / totals * np.where(sample.failed, falls, stands)
        return replace(sample, failure=failure, survival=survival, weights=weights)

    def _draw(self, score: Score, target_cov: float | None, usual_limit: int | None = None) -> Sample:
        self._seed += 1
        dimension = self.structure.randomness.dimension
        if usual_limit:
            usual_limit = usual_limit * _SMALL // max(dimension, _SMALL)
        sample = draw_sample(
            score,
            dimension,
            target_cov=target_cov,
            seed=self._seed,
            max_samples=self.settings.max_samples or usual_limit,
            executor=self.settings.executor,
        )
        self.evaluations += sample.evaluations
        return sample


def _with_errors(
    level: Level, replicas: Sequence[Level], routes: Routes, strata: Strata, spare: int
) -> Level:
    outcomes = {
        INTACT: Outcome.UNDAMAGED if level.level == 1 else Outcome.ARRESTED,
        TRANSITIVE: Outcome.ARRESTED | Outcome.COLLAPSED if level.level <= spare else Outcome(0),
        COLLAPSE: Outcome.COLLAPSED,
    }
    intervals, errors = {}, {}
    for key in ENTROPIES:
        spread = float(np.std([getattr(replica, key) for replica in replicas])) * math.sqrt(GROUPS - 1)
        # Routes that were not met at all make the true bias greater than the one that shows.
        errors[key] = math.hypot(spread, 2 * _bias(level, replicas, key))
    for status, possible in outcomes.items():
        estimate = strata.estimate(routes.passing(level.level, status), possible)
        intervals[status], errors[status] = estimate.interval, estimate.standard_error
        if estimate.interval[1] > 2 * estimate.probability:
            errors[_OWN_ENTROPY[status]] = math.inf
    return replace(level, intervals=intervals, standard_errors=errors)


def _bias(level: Level, replicas: Sequence[Level], key: str) -> float:
    return (GROUPS - 1) * float(getattr(level, key) - np.mean([getattr(other, key) for other in replicas]))
