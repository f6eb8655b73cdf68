"""The sampled failure probability of a system: independent batches, their interval, and when to stop."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from eosa.budget import checkpoint, require_memory
from eosa.errors import ConvergenceError, InputError
from eosa.limit_states.estimates import Estimate, batch_estimate
from eosa.limit_states.variables import finite_number
from eosa.measures import checked_count
from eosa.parallel import run_all
from eosa.reservations import warn_of
from eosa.table import Table, Tabular
from faulttree.analysis.sampling.folding import both
from faulttree.analysis.sampling.lanes import WORD, Criterion, Reals
from faulttree.analysis.sampling.likely import LikelySets, find_likely_sets
from faulttree.analysis.sampling.splitting import Plan, explore

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["SystemEstimate", "estimate_failure_probability"]

_COV = 0.025
_BATCHES = 24
_POPULATION, _USUAL_LEAST, _LEAST_PILOT = 8192, 2048, 512
_VARIANCE_PER_LEVEL = 4  # relative, of one state
_BITS, _BYTES_PER_BIT = 2**26, 3  # of one population
_MOST_SAMPLES, _MOST_WORK = 10**9, 2 * 10**11
_ROUNDING = 1e-11
_SMALLEST = 1e-300
_ROUGH = 0.1  # beyond this the batches are too skewed for their spread to be trusted


@dataclass(frozen=True, kw_only=True)
class SystemEstimate(Tabular):
    """What `System.estimate_failure_probability` returns.

    Attributes
    ----------
    failure_probability, reliability
        The rarer of the two was sampled, and the other is its complement.
    interval, reliability_interval
        Their 95% confidence intervals.
    standard_error
        That of either.
    scheme
        ``"plain"`` or ``"splitting"``; or ``"exact"`` when simplifying the logic left nothing to sample.
    seed, samples
        The seed, and the number of states drawn, counted once at each level of splitting.
    converged
        Whether the coefficient of variation that was asked for was reached.
    warnings
        Reservations about the estimate. Each was also raised as an `AnalysisWarning`.

    Examples
    --------
    >>> from faulttree import System
    >>> System.fails_when("a & b | b & c | a & c", 1e-6).estimate_failure_probability().scheme
    'splitting'
    """

    failure_probability: float
    reliability: float
    interval: tuple[float, float]
    reliability_interval: tuple[float, float]
    standard_error: float
    scheme: str
    seed: int
    samples: int
    converged: bool
    warnings: tuple[str, ...]

    @property
    def cov(self) -> float:
        """The coefficient of variation of the rarer of failure and survival."""
        return self.standard_error and self.standard_error / min(self.failure_probability, self.reliability)

    def to_records(self) -> list[dict[str, Any]]:
        """Return the estimate as one row."""
        return [{**vars(self), "cov": self.cov}]

    def to_table(self) -> Table:
        """Return the figures for people."""
        figures = self.to_records()[0]
        note = " ".join(figures.pop("warnings")) or None
        rows = [(key.replace("_", " "), value) for key, value in figures.items()]
        return Table("Sampled failure probability", ("figure", "value"), rows, note)


def estimate_failure_probability(
    criterion_of: Callable[[bool], Criterion],
    *,
    seed: int = 0,
    target_cov: float | None = None,
    max_samples: int | None = None,
    executor: Executor | None = None,
) -> SystemEstimate:
    """Do the work of `System.estimate_failure_probability`, given the criteria of failure and survival."""
    seed = checked_count(seed, "The seed")
    target = _COV if target_cov is None else finite_number(target_cov, "The coefficient of variation")
    if not 0 < target < 1:
        raise InputError(f"The coefficient of variation is {target_cov!r}; use a value between 0 and 1.")
    if max_samples is not None:
        max_samples = checked_count(max_samples, "The number of samples", least=1)
    random = np.random.default_rng(seed)
    for survival in (False, True):
        criterion = criterion_of(survival)
        if criterion.constant is not None:
            pair = both(criterion.factor, (float(criterion.constant), float(not criterion.constant)))
            sides = [Estimate(p, 0.0, (p * (1 - _ROUNDING), min(p * (1 + _ROUNDING), 1.0))) for p in pair]
            return _result(sides, survival, "exact", seed, 0, True, [])
        count = max(min(_POPULATION, _BITS // criterion.size) // WORD * WORD, _LEAST_PILOT)
        require_memory(_BYTES_PER_BIT * count * criterion.size, "sampling")
        if (plan := explore(criterion, count, random)) is None:
            raise _nothing_found(survival, "A search from much likelier conditions reached no state")
        if criterion.factor[0] * plan.rough <= 0.5:
            break
    assert plan is not None
    if criterion.factor[0] * plan.rough < _SMALLEST:
        raise ConvergenceError(f"The {_side(survival)} is below about {_SMALLEST}, too small to sample.")
    levels = len(plan.positions)
    likely = None
    if levels > 1:
        likely = find_likely_sets(criterion, plan.rough, count, random)
        count = min(
            count, max(int(_VARIANCE_PER_LEVEL * levels / max(target, 1e-4) ** 2) // _BATCHES, _USUAL_LEAST)
        )
    most = max_samples or max(min(_MOST_SAMPLES, _MOST_WORK // criterion.size), 4 * _BATCHES * levels * count)
    count = max(min(count, most // (_BATCHES * levels)) // WORD, 1) * WORD
    allowed = max(most // (levels * count), _BATCHES)

    batches = _run_batches(partial(_run_batch, plan, likely, count, seed), count, target, allowed, executor)
    samples, part = len(batches) * levels * count, _estimate(batches, count)
    scale = criterion.factor[0]
    if not part.probability * scale:
        raise _nothing_found(survival, f"None of {samples:,} samples is a state")
    low, high = part.interval
    rare = Estimate(part.probability * scale, part.standard_error * scale, (low * scale, high * scale))
    notes = _doubts(batches, survival)
    if part.cov > target:
        notes.append(
            f"Sampling stopped after {samples:,} states at a coefficient of variation of {part.cov:.1%}, "
            f"short of {100 * target:.3g}%. Allow more samples for a narrower interval."
        )
    if part.cov > _ROUGH and levels > 1:
        notes.append(f"So rough an estimate tends to put the {_side(survival)} too low, interval and all.")
    warn_of(notes)
    scheme = "splitting" if levels > 1 else "plain"
    return _result([rare, rare.complement()], survival, scheme, seed, samples, part.cov <= target, notes)


def _run_batch(
    plan: Plan, likely: LikelySets | None, count: int, seed: int, index: int
) -> tuple[float, float, float]:
    """Estimate the event outside the likely sets, and inside them both directly and by splitting."""
    random = np.random.default_rng([seed, index + 1])
    states, weights = plan.run(count, random)
    if likely is None:
        return float(weights.sum()), 0.0, 0.0
    inside = likely.counts(states) > 0
    return float(weights[~inside].sum()), likely.estimate(count, random), float(weights[inside].sum())


def _run_batches(
    run: Callable[[int], tuple[float, float, float]],
    count: int,
    target: float,
    allowed: int,
    executor: Executor | None,
) -> Reals:
    batches = np.array(run_all(run, range(_BATCHES), executor))
    while (reached := _estimate(batches, count).cov) > target and len(batches) < allowed:
        checkpoint(f"sampling, now at a coefficient of variation of {reached:.1%}")
        # Going well past the target keeps a lucky dip of the spread from being what ends the run.
        wanted = min(math.ceil(len(batches) * min(1.3 * min(reached / target, 2) ** 2, 4)), allowed)
        batches = np.concatenate([batches, run_all(run, range(len(batches), wanted), executor)])
    return batches


def _estimate(batches: Reals, count: int) -> Estimate:
    totals = batches[:, 0] + batches[:, 1]
    mean, states = float(totals.mean()), count * len(totals)
    if mean >= 1:
        return Estimate(1.0, 1 / states, (1 - 3 / states, 1.0))
    # Where known sets hold nearly all, the batches agree closely, yet may all have missed a small remainder.
    return batch_estimate(totals, 0.5 * mean * math.sqrt((1 - mean) / states))


def _doubts(batches: Reals, survival: bool) -> list[str]:
    """Compare the two estimates of the likely sets. If splitting misses those, it may miss others."""
    outside, direct, split = (batches / batches.max()).T
    missed = direct.mean() - split.mean() - 4 * (direct - split).std(ddof=1) / math.sqrt(len(batches))
    if missed <= 0.05 * (outside + direct).mean():
        return []
    return [
        f"Splitting overlooked likely {'path' if survival else 'cut'} sets that a search of the gates found. "
        f"Those are counted, but others like them may not be, so the {_side(survival)} may be too low."
    ]


def _result(
    sides: list[Estimate],
    survival: bool,
    scheme: str,
    seed: int,
    samples: int,
    converged: bool,
    notes: list[str],
) -> SystemEstimate:
    fails, works = sides[::-1] if survival else sides
    return SystemEstimate(
        failure_probability=fails.probability,
        reliability=works.probability,
        interval=fails.interval,
        reliability_interval=works.interval,
        standard_error=fails.standard_error,
        scheme=scheme,
        seed=seed,
        samples=samples,
        converged=converged,
        warnings=tuple(notes),
    )


def _side(survival: bool) -> str:
    return "reliability" if survival else "failure probability"


def _nothing_found(survival: bool, opening: str) -> ConvergenceError:
    return ConvergenceError(
        f"{opening} in which the system {'works' if survival else 'fails'}. The {_side(survival)} may be "
        "zero; check the logic for contradictions, allow more samples, or use the exact method."
    )
