"""A system's modes from a sample of its limit states."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import compress, product

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.errors import ConvergenceError
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.form import DesignPoint
from eosa.limit_states.joint_normal import MAX_EXACT
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import all_patterns, event_system
from eosa.limit_states.results import LimitStateResult
from eosa.limit_states.sampling import GROUPS, Settings, draw_sample
from eosa.limit_states.tallies import Tally, count_modes
from eosa.limit_states.variables import Array

__all__ = ["sample_system", "sampled_result", "tally_system"]

_TRIAL_POINTS = 200
_FARTHEST_HINT = 38
_LOOSE = 0.05  # the coefficient of variation beyond which a group of modes gets a sample of its own
_VAGUE = 0.15  # the same for a single limit state
_PART_POINTS = 200_000
_NEGLIGIBLE = 1e-6
_NUMBERS_AT_ONCE = 30_000


@dataclass(frozen=True)
class _Part:
    """Where one of some limit states fails, and the system has failed or has not."""

    states: slice
    failure: bool

    def holds(self, failed: NDArray[np.bool_], system_failed: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.asarray(failed[:, self.states].any(axis=1) & (system_failed == self.failure))


class _Score:
    """The system's margin, with each limit state measured in its own spread so that units do not matter.

    With a `part`, the event is instead that part of failure or of survival.
    """

    def __init__(self, model: LimitStateModel, part: _Part | None = None) -> None:
        self.model, self.part = model, part
        trial = model.margins(np.random.default_rng(0).standard_normal((_TRIAL_POINTS, model.dimension)))
        self.scales = np.array([_spread(column[np.isfinite(column)]) for column in trial.T])

    def __call__(self, points: Array) -> Array:
        with np.errstate(over="ignore"):
            margins = self.model.margins(points) / self.scales
        system = self.model.system_margin(margins)
        if self.part is None:
            return system
        weakest = np.fmax(margins[:, self.part.states], -np.inf).min(axis=1)
        side = system if self.part.failure else np.where(system == 0, 1.0, -system)
        return np.asarray(np.maximum(weakest, side))


def sample_system(
    model: LimitStateModel,
    designs: Iterable[DesignPoint],
    settings: Settings,
    enough: Callable[[Estimate, Estimate], bool] | None = None,
) -> Sample:
    """Sample the system's failure, with the design points as hints."""
    return draw_sample(_Score(model), model.dimension, hints=_hints(designs), enough=enough, **vars(settings))


def sampled_result(
    model: LimitStateModel, designs: list[DesignPoint], settings: Settings
) -> LimitStateResult:
    """Return the failure probability, and every pattern of limit states, with their intervals."""
    sample = sample_system(model, designs, settings)
    margins = _margins(model, sample.points)
    undefined = np.isnan(margins)
    notes = [*sample.warnings, *_undefined_notes(model, sample, undefined)]
    tally = count_modes(model, *_refined(model, designs, settings, sample, ~(margins > 0)))

    names = list(model.limit_states)
    if len(names) <= MAX_EXACT:
        patterns = all_patterns(len(names))
    else:
        patterns = np.array(sorted([name in failed for name in names] for failed in tally.seen))
        notes.append(
            f"Beyond {MAX_EXACT} limit states only the {len(patterns):,} modes seen in the sample are "
            "listed, so counts and entropies are lower than those of all the modes."
        )
    found = (tally.seen.get(frozenset(compress(names, row))) for row in patterns.tolist())
    probabilities = np.array([estimate.probability if estimate else 0.0 for estimate in found])
    modes, own = event_system(model, patterns, probabilities), tally.limit_states
    return LimitStateResult(
        method="sampling",
        partition="exact",
        failure_probability=sample.failure.probability,
        reliability=sample.survival.probability,
        modes=modes,
        probabilities={name: estimate.probability for name, estimate in own.items()},
        betas={name: _index(probabilities, column) for name, column in zip(own, patterns.T, strict=True)},
        joint=(patterns.T * probabilities) @ patterns,
        sample=sample,
        estimates=own,
        mode_estimates=tally.by_name(modes),
        entropy_intervals=tally.entropy_intervals,
        undefined=float(sample.weights[undefined.any(axis=1)].sum()),
        warnings=tuple(notes),
    )


def tally_system(
    model: LimitStateModel, designs: list[DesignPoint], settings: Settings, sample: Sample
) -> Tally:
    """Return what a sample of the system says of its modes. The settings are for any further samples."""
    failed = ~(_margins(model, sample.points) > 0)
    return count_modes(model, *_refined(model, designs, settings, sample, failed))


def _margins(model: LimitStateModel, points: Array) -> Array:
    """Evaluate in pieces that stay in the processor's cache."""
    rows = max(_NUMBERS_AT_ONCE // model.dimension, 2000)
    return np.concatenate([model.margins(points[i : i + rows]) for i in range(0, len(points), rows)])


def _refined(
    model: LimitStateModel,
    designs: list[DesignPoint],
    settings: Settings,
    sample: Sample,
    failed: NDArray[np.bool_],
) -> tuple[Sample, NDArray[np.bool_]]:
    """Give the parts of a system that its sample barely reaches a sample of their own.

    Unless the system is in series, limit states also fail where it stands. The redundancy rests on these
    damaged states. And a limit state seen on one side only would get a narrow interval about a fraction
    of its probability.
    """
    if model.is_series:
        return sample, failed

    def aim(part: _Part, options: Settings) -> list[tuple[_Part, Sample]]:
        try:
            return [(part, draw_sample(_Score(model, part), model.dimension, hints=hints, **vars(options)))]
        except ConvergenceError:
            return []

    hints, damaged = _hints(designs), _Part(slice(None), False)
    if (
        sample.failure.probability < 0.5
        and sample.estimate(damaged.holds(failed, sample.failed)).cov > _LOOSE
    ):
        options = replace(
            settings, seed=settings.seed + 1, target_cov=max(settings.target_cov or 0, _LOOSE / 2)
        )
        for part, aimed in aim(damaged, options):
            sample, failed = _merged(model, sample, failed, part, aimed)
    count = len(model.limit_states)
    if count > MAX_EXACT:
        return sample, failed

    patterns = all_patterns(count)
    fails, found = model.fails(patterns), []
    most = min(settings.max_samples or _PART_POINTS, _PART_POINTS)
    options = replace(
        settings, scheme="auto", target_cov=max(settings.target_cov or 0, _LOOSE), max_samples=most
    )
    for number, (index, side) in enumerate(product(range(count), (False, True))):
        part = _Part(slice(index, index + 1), side)
        if (
            part.holds(patterns, fails).any()
            and sample.estimate(part.holds(failed, sample.failed)).cov > _VAGUE
        ):
            found += aim(part, replace(options, seed=settings.seed + 2 + number))
    # Where parts overlap, the rarest has the finest points, so it comes last.
    for part, aimed in sorted(found, key=lambda item: -item[1].failure.probability):
        sample, failed = _merged(model, sample, failed, part, aimed)
    return sample, failed


def _merged(
    model: LimitStateModel, sample: Sample, failed: NDArray[np.bool_], part: _Part, aimed: Sample
) -> tuple[Sample, NDArray[np.bool_]]:
    """Replace the points in a part by those of a sample aimed at it, keeping the failure probability."""
    kept = ~part.holds(failed, sample.failed)
    rest = kept & (sample.failed == part.failure)
    left = (sample.failure if part.failure else sample.survival).probability - aimed.failure.probability
    if left <= 0 or not sample.weights[rest].any():
        return sample, failed
    weights = sample.weights.copy()
    weights[rest] *= left / weights[rest].sum()
    points = aimed.points[aimed.failed]
    merged = replace(
        sample,
        points=np.concatenate([sample.points[kept], points]),
        weights=np.concatenate([weights[kept], aimed.weights[aimed.failed]]),
        failed=np.concatenate([sample.failed[kept], np.full(len(points), part.failure)]),
        # Both samples' batches are dealt evenly into groups, which stay independent.
        batches=np.concatenate([sample.batches[kept], aimed.batches[aimed.failed]]) % GROUPS,
    )
    return merged, np.concatenate([failed[kept], ~(_margins(model, points) > 0)])


def _undefined_notes(model: LimitStateModel, sample: Sample, undefined: NDArray[np.bool_]) -> list[str]:
    notes = []
    for name, column in zip(model.limit_states, undefined.T, strict=True):
        weight = float(sample.weights[column].sum())
        if weight > _NEGLIGIBLE * sample.failure.probability:
            share = sample.weights[column & sample.failed].sum() / sample.failure.probability
            notes.append(
                f"Limit state {name!r} is undefined at a share of {weight:.3g} of the points, by weight. "
                f"They count as its failure, and make up {100 * share:.3g}% of the failure probability."
            )
    return notes


def _hints(designs: Iterable[DesignPoint]) -> list[Array]:
    return [p.point for design in designs for p in (design, *design.others) if abs(p.beta) < _FARTHEST_HINT]


def _spread(values: Array) -> float:
    deviations = np.abs(values - np.median(values)) if len(values) else np.ones(1)
    return float(np.median(deviations) or deviations.max() or 1.0)


def _index(probabilities: Array, failed: NDArray[np.bool_]) -> float:
    fails, stands = probabilities[failed].sum(), probabilities[~failed].sum()
    return float(-special.ndtri(fails) if fails < stands else special.ndtri(stands))
