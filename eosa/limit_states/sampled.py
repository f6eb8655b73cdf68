"""A system's modes from a sample of its limit states."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import compress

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
from eosa.limit_states.variables import Array

__all__ = ["sample_system", "sampled_result"]

_TRIAL_POINTS = 200
_FARTHEST_HINT = 38
_LOOSE = 0.05  # the coefficient of variation beyond which a group of modes gets a sample of its own
_NEGLIGIBLE = 1e-6


class _Score:
    """The system's margin, with each limit state measured in its own spread so that units do not matter.

    With `damaged`, the event is instead that some limit state fails and the system does not.
    """

    def __init__(self, model: LimitStateModel, *, damaged: bool = False) -> None:
        self.model, self.damaged = model, damaged
        trial = model.margins(np.random.default_rng(0).standard_normal((_TRIAL_POINTS, model.dimension)))
        self.scales = np.array([_spread(column[np.isfinite(column)]) for column in trial.T])

    def __call__(self, points: Array) -> Array:
        with np.errstate(over="ignore"):
            margins = self.model.margins(points) / self.scales
        system = self.model.system_margin(margins)
        if not self.damaged:
            return system
        weakest = np.where(np.isnan(margins), -np.inf, margins).min(axis=1)
        return np.asarray(np.maximum(weakest, np.where(system == 0, 1.0, -system)))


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
    margins = model.margins(sample.points)
    failed, undefined = ~(margins > 0), np.isnan(margins)
    notes = [*sample.warnings, *_undefined_notes(model, sample, undefined)]
    detailed = sample
    if not model.is_series and sample.failure.probability < 0.5:
        detailed, failed = _with_damaged_states(model, designs, settings, sample, failed)

    count = len(model.limit_states)
    seen = detailed.tally(failed)
    if count <= MAX_EXACT:
        patterns = all_patterns(count)
    else:
        patterns = np.array(sorted(seen), dtype=bool)
        notes.append(
            f"Beyond {MAX_EXACT} limit states only the {len(seen):,} modes seen in the sample are listed, "
            "so counts and entropies are lower than those of all the modes."
        )
    unseen = {side: detailed.unseen(failed=side) for side in (False, True)}
    estimates = [
        seen.get(tuple(row), unseen[fails])
        for row, fails in zip(patterns.tolist(), model.fails(patterns).tolist(), strict=True)
    ]
    probabilities = np.array([estimate.probability for estimate in estimates])
    modes = event_system(model, patterns, probabilities)
    by_failed: dict[object, Estimate] = {
        frozenset(compress(model.limit_states, row)): e for row, e in zip(patterns, estimates, strict=True)
    }
    own = {
        name: unseen[True] if model.is_series and not column.any() else detailed.estimate(column)
        for name, column in zip(model.limit_states, failed.T, strict=True)
    }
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
        mode_estimates={mode.name: by_failed[mode.failed] for mode in modes.list_modes()},
        undefined=float(sample.weights[undefined.any(axis=1)].sum()),
        warnings=tuple(notes),
    )


def _with_damaged_states(
    model: LimitStateModel,
    designs: list[DesignPoint],
    settings: Settings,
    sample: Sample,
    failed: NDArray[np.bool_],
) -> tuple[Sample, NDArray[np.bool_]]:
    """Replace the few points where limit states fail and the system stands by a sample aimed there.

    The redundancy rests on these modes, which are rare too but lie outside the region of failure.
    """
    damaged = failed.any(axis=1) & ~sample.failed
    intact = ~damaged & ~sample.failed
    if sample.estimate(damaged).cov <= _LOOSE or not intact.any():
        return sample, failed
    options = vars(replace(settings, seed=settings.seed + 1, cov=max(settings.cov or 0, _LOOSE / 2)))
    try:
        aimed = draw_sample(_Score(model, damaged=True), model.dimension, hints=_hints(designs), **options)
    except ConvergenceError:
        return sample, failed
    weights = sample.weights.copy()
    weights[intact] *= max(sample.survival.probability - aimed.failure.probability, 0) / weights[intact].sum()
    points = aimed.points[aimed.failed]
    merged = replace(
        sample,
        points=np.concatenate([sample.points[~damaged], points]),
        weights=np.concatenate([weights[~damaged], aimed.weights[aimed.failed]]),
        failed=np.concatenate([sample.failed[~damaged], np.zeros(len(points), bool)]),
        # Both samples' batches are dealt evenly into groups, which stay independent.
        batches=np.concatenate([sample.batches[~damaged], aimed.batches[aimed.failed]]) % GROUPS,
    )
    return merged, np.concatenate([failed[~damaged], ~(model.margins(points) > 0)])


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
