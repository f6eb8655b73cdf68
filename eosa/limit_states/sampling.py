"""The probability of an event in standard normal space, however rare, by seeded sampling."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise, starmap
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import special

from eosa.budget import checkpoint, require_memory
from eosa.errors import AnalysisWarning, ConvergenceError, InputError, suggest
from eosa.limit_states.estimates import Estimate, Sample, batch_estimate
from eosa.limit_states.mixture import Mixture, fit_mixture
from eosa.limit_states.subset import Ladder, Score, climb, scout
from eosa.limit_states.variables import Array, finite_number
from eosa.measures import checked_count
from eosa.parallel import run_all

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["GROUPS", "SCHEMES", "Settings", "draw_sample", "sample_event"]

SCHEMES = ("auto", "latin-hypercube", "importance", "subset")
#: The number of batches is always a multiple of this.
GROUPS = 10

_COV, _SUBSET_COV = 0.01, 0.025
_BATCHES = 40
_PILOT = 3000
_COMMON = 0.05  # above this probability a plain sample is cheap enough
_NUMBERS_PER_BATCH = 500_000
_NUMBERS_PER_TASK = 30_000
_NUMBERS_KEPT = 30_000
_OTHER_SIDE = 100
_FEW_HITS = 10


@dataclass(frozen=True)
class Settings:
    """The options of `sample_event`, checked."""

    scheme: str = "auto"
    target_cov: float | None = None
    seed: int = 0
    max_samples: int | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if self.scheme not in SCHEMES:
            hint = suggest(self.scheme, SCHEMES)
            raise InputError(f"The scheme is {self.scheme!r}; use one of {', '.join(SCHEMES)}.{hint}")
        if (
            self.target_cov is not None
            and not 0 < finite_number(self.target_cov, "The coefficient of variation") < 1
        ):
            raise InputError(
                f"The coefficient of variation is {self.target_cov!r}; use a value between 0 and 1."
            )
        checked_count(self.seed, "The seed")
        if self.max_samples is not None:
            checked_count(self.max_samples, "The number of samples", least=2 * _BATCHES)


def sample_event(
    score: Score,
    dimension: int,
    *,
    scheme: str = "auto",
    target_cov: float | None = None,
    seed: int = 0,
    max_samples: int | None = None,
    hints: ArrayLike | None = None,
    executor: Executor | None = None,
) -> Sample:
    """Estimate the probability that ``score(u) <= 0`` for a standard normal point ``u``.

    Parameters
    ----------
    score
        Takes an array with one point a row and returns one number a point; NaN counts as the event.
        It helps, but is not needed, that the number falls as the event comes closer.
    dimension
        The number of independent standard normal variables.
    scheme
        ``"latin-hypercube"``; ``"subset"`` for subset simulation; or ``"importance"``, which finds the
        event's regions and samples a mixture of normal densities laid over them. ``"auto"`` takes
        the first for a common event, and otherwise whichever of the others suits it.
    target_cov
        The coefficient of variation to stop at: by default 1%, or 2.5% for subset simulation.
        It applies to the rarer of the event and its opposite.
    seed
        The same seed gives the same numbers, with or without an executor.
    max_samples
        Stop here with a warning, after the search for regions, which shrinks with it.
        By default 20 million, fewer beyond 50 dimensions.
    hints
        Points, one a row, near which the event is thought likely, such as design points.
    executor
        Runs the batches; for processes, `score` must pickle.

    Raises
    ------
    ConvergenceError
        If the sample holds no point of the event, or none outside it.

    Examples
    --------
    >>> sample = sample_event(lambda u: 5 - abs(u[:, 0]), 10)
    >>> f"{sample.failure.probability:.0e}"  # twice Φ(−5) is 5.7e-07
    '6e-07'
    >>> round(sample.estimate(sample.points[:, 0] >= 5).probability / sample.failure.probability, 1)
    0.5
    """
    sample = draw_sample(
        score,
        dimension,
        scheme=scheme,
        target_cov=target_cov,
        seed=seed,
        max_samples=max_samples,
        hints=hints,
        executor=executor,
    )
    for message in sample.warnings:
        warnings.warn(message, AnalysisWarning, stacklevel=2)
    return sample


def draw_sample(
    score: Score,
    dimension: int,
    *,
    scheme: str = "auto",
    target_cov: float | None = None,
    seed: int = 0,
    max_samples: int | None = None,
    hints: ArrayLike | None = None,
    executor: Executor | None = None,
    enough: Callable[[Estimate, Estimate], bool] | None = None,
) -> Sample:
    """Do the work of `sample_event`, leaving it to the caller to raise the sample's warnings.

    It also stops as soon as ``enough(failure, survival)`` is true.
    """
    Settings(scheme, target_cov, seed, max_samples)
    checked_count(dimension, "The dimension", least=1)
    most = max_samples or min(20_000_000, 10**9 // dimension)
    require_memory(60 * _PILOT * dimension, "sampling")
    event = _Event(score)
    centres = np.asarray([] if hints is None else hints, dtype=float).reshape(-1, dimension)
    # Few variables leave little room for a region to hide in, so a quick verdict can explore less.
    pilot = min(max(most // 50, 200), _PILOT // 2 if enough and dimension <= 10 else _PILOT)
    plan = _choose(event, scheme, centres, pilot, np.random.default_rng(seed))
    target = target_cov or (_SUBSET_COV if plan.scheme == "subset" else _COV)

    size = 1.2 * plan.variance / target**2 / _BATCHES / (7 if enough else 1)
    size = max(min(size, _NUMBERS_PER_BATCH / max(dimension, 25)), 2000 if plan.scheme == "subset" else 200)
    size = int(max(min(size, most / _BATCHES / plan.passes), 2))
    allowed = max(most // (size * plan.passes * GROUPS) * GROUPS, _BATCHES)
    run = partial(_run_batches, event, plan, dimension, size, seed)
    together = max(_NUMBERS_PER_TASK // (size * dimension), 1)
    batches: list[_Batch] = []
    wanted = _BATCHES // 2 if enough else _BATCHES
    while True:
        tasks = [range(i, min(i + together, wanted)) for i in range(len(batches), wanted, together)]
        batches += chain.from_iterable(run_all(run, tasks, executor))
        # Stratified batches can all count the same, so one point's worth of error is always assumed.
        one_point = 0.0 if plan.source else 1 / (size * len(batches))
        rare = batch_estimate(np.array([batch.total for batch in batches]), one_point)
        failure, survival = (rare.complement(), rare) if event.flipped else (rare, rare.complement())
        reached = max(failure.cov, survival.cov)
        settled = reached <= target or (math.isfinite(reached) and enough and enough(failure, survival))
        if settled or wanted >= allowed:
            break
        checkpoint(f"sampling, now at a coefficient of variation of {reached:.1%}")
        growth = min(1.1 * (reached / target) ** 2, 1.5 if enough else 4)
        wanted = min(math.ceil(wanted * growth / GROUPS) * GROUPS, allowed)

    evaluations = event.evaluations + sum(batch.evaluations for batch in batches)
    if math.isinf(reached):
        raise _nothing_found(survival.probability == 0, len(batches) * size, plan.scheme)
    notes = list(plan.warnings)
    if not settled:
        notes.append(
            f"Sampling stopped after {evaluations:,} points at a coefficient of variation of {reached:.1%}, "
            f"short of {target:.1%}. Go by the interval, or allow more samples."
        )
    if plan.at_least > rare.interval[1]:
        notes.append(
            f"A second sample puts the probability above {plan.at_least:.3g}, outside the interval: "
            "a region was probably missed. Try the scheme 'importance'."
        )
    return Sample(
        failure,
        survival,
        plan.scheme,
        seed,
        evaluations,
        np.concatenate([batch.points for batch in batches]),
        np.concatenate([batch.weights for batch in batches]) / len(batches),
        np.concatenate([batch.inside for batch in batches]) ^ event.flipped,
        np.repeat(np.arange(len(batches)), [len(batch.weights) for batch in batches]),
        tuple(notes),
    )


@dataclass
class _Event:
    """The score of the rarer of the event and its opposite, free of NaN, counting its points."""

    score: Score
    flipped: bool = False
    evaluations: int = 0

    def __call__(self, points: Array) -> Array:
        checkpoint()
        self.evaluations += len(points)
        values = np.asarray(self.score(points), dtype=float)
        if values.shape != (len(points),):
            raise InputError(f"The score of {len(points)} points has shape {values.shape}; give one each.")
        values = np.fmax(values, -np.inf)
        return _flip(values) if self.flipped else values


@dataclass(frozen=True)
class _Plan:
    """How to draw a batch, and the relative variance of one of its points."""

    scheme: str
    variance: float
    source: Ladder | Mixture | None = None
    passes: int = 1
    at_least: float = 0.0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Batch:
    total: float
    points: Array
    weights: Array
    inside: NDArray[np.bool_]
    evaluations: int


def _flip(values: Array) -> Array:
    return np.where(values == 0, np.finfo(float).tiny, -values)


def _choose(event: _Event, scheme: str, hints: Array, size: int, random: Generator) -> _Plan:
    """Explore the event, turning it round if it is the likelier side, and settle how to sample it."""
    dimension = hints.shape[1]
    points = random.standard_normal((size, dimension))
    values = event(points)
    if np.mean(values <= 0) > 0.5:
        event.flipped, values = True, _flip(values)
    share = float(np.mean(values <= 0))
    plain = _Plan("latin-hypercube", (1 - share) / max(share, 0.1 / size))
    if scheme == "latin-hypercube" or (scheme == "auto" and share >= _COMMON):
        return plain

    ladder, climbed, rough = climb(event, points, values, random)
    levels = len(ladder.thresholds) + 1
    subset = _Plan("subset", 30.0 * levels, ladder, passes=levels)
    if len(climbed) < _FEW_HITS:  # the pilot stalled, and subset simulation would too
        rough = 0.0
    fitted, held_out = np.array_split(climbed, 2)
    found = np.concatenate([fitted, scout(event, dimension, size, random)])
    if not len(found) and not len(hints):
        return plain
    mixture = fit_mixture(event, found, hints, size, random)
    _, weights = mixture.draw(event, size, random)
    estimate = float(weights.sum())
    if estimate == 0:
        return subset if rough else _Plan("importance", size, mixture)

    # The variance of importance sampling is the mean weight over the event itself. Taken on points that
    # the fit never saw, it shows up regions that the mixture covers thinly, which its own draws do not.
    variance = size * float(((weights / estimate) ** 2).sum())
    at_least = estimate * (1 - 4 * math.sqrt(variance / size))
    if len(held_out):
        variance = max(variance, float(mixture.weights(held_out).mean()) / estimate)
    trusted = variance < 10 * levels**2 and estimate > rough / 5
    if scheme == "subset" or (scheme == "auto" and not trusted and rough > max(at_least / 3, 0)):
        return replace(subset, at_least=at_least)
    doubts = (
        "The sampling density fits the region of failure poorly, so the estimate may be too low and "
        "its interval too narrow.",
    )
    return _Plan("importance", variance, mixture, warnings=() if trusted or variance < 200 else doubts)


def _run_batches(
    event: _Event, plan: _Plan, dimension: int, size: int, seed: int, indices: range
) -> list[_Batch]:
    """Draw some batches, each from its own stream of random numbers."""
    source = plan.source
    if not isinstance(source, Mixture):
        return [_run_batch(event, source, dimension, size, seed, index) for index in indices]
    # Small batches cost more in calls than in arithmetic, so they are scored and weighed together.
    streams = [np.random.default_rng([seed, index + 1]) for index in indices]
    aimed = np.concatenate([source.points(size, random) for random in streams])
    plain = np.stack([random.standard_normal((min(_OTHER_SIDE, size), dimension)) for random in streams])
    inside = replace(event)(np.concatenate([aimed, *plain])) <= 0
    hit, plain_hit = (flags.reshape(len(streams), -1) for flags in np.split(inside, [len(aimed)]))
    hits = aimed.compress(hit.ravel(), axis=0)
    weights, evaluations = source.weights(hits) / size, size + plain.shape[1]
    parts = starmap(slice, pairwise([0, *np.cumsum(hit.sum(axis=1))]))
    return [
        _keep(hits[part], weights[part], points[~flags], index, random, evaluations)
        for part, points, flags, index, random in zip(parts, plain, plain_hit, indices, streams, strict=True)
    ]


def _run_batch(
    event: _Event, ladder: Ladder | None, dimension: int, size: int, seed: int, index: int
) -> _Batch:
    """Draw one batch by subset simulation, or without a ladder as a Latin hypercube."""
    event = replace(event, evaluations=0)
    random = np.random.default_rng([seed, index + 1])
    if ladder is None:
        strata = random.permuted(np.tile(np.arange(size, dtype=float), (dimension, 1)), axis=1)
        plain = special.ndtri(np.clip((strata + random.random(strata.shape)) / size, 1e-300, 1 - 1e-16)).T
        inside = event(plain) <= 0
        hits, weights = plain[inside], np.full(np.count_nonzero(inside), 1 / size)
    else:
        hits, weights = ladder.draw(event, size, random)
        plain = random.standard_normal((min(_OTHER_SIDE, size), dimension))
        inside = event(plain) <= 0
    return _keep(hits, weights, plain[~inside], index, random, event.evaluations)


def _keep(
    hits: Array, weights: Array, others: Array, index: int, random: Generator, evaluations: int
) -> _Batch:
    """Keep a bounded number of weighted points from both sides of the event's boundary."""
    total, dimension = float(weights.sum()), hits.shape[1]
    room = max(_NUMBERS_KEPT // max(dimension, 15), _OTHER_SIDE)
    if len(hits) > room and total:
        kept = random.choice(len(hits), room, replace=False)
        hits, weights = hits[kept], weights[kept] * (total / weights[kept].sum())
    others = others[: room if index < 2 * _BATCHES else _OTHER_SIDE]
    return _Batch(
        total,
        np.concatenate([hits, others]),
        np.concatenate([weights, np.full(len(others), (1 - total) / max(len(others), 1))]),
        np.arange(len(hits) + len(others)) < len(hits),
        evaluations,
    )


def _nothing_found(all_fail: bool, count: int, scheme: str) -> ConvergenceError:
    outcome, name = ("survives", "reliability") if all_fail else ("fails", "failure probability")
    bound = f", so the {name} is below {3 / count:.2g} with 95% confidence" * (scheme == "latin-hypercube")
    return ConvergenceError(
        f"None of {count:,} sampled points {outcome}{bound}. The {name} may be zero; "
        "check the limit states, or allow more samples."
    )
