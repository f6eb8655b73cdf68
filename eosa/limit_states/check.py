"""The check of FORM and SORM against a sample: of the total first, and then of the modes."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress

import numpy as np

from eosa.errors import ConvergenceError
from eosa.limit_states.estimates import Estimate
from eosa.limit_states.linearised import unpartitioned
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import mode_name
from eosa.limit_states.results import Check, LimitStateResult
from eosa.limit_states.sampled import sample_system, tally_system
from eosa.limit_states.sampling import Settings
from eosa.limit_states.tallies import Tally

__all__ = ["checked"]

_TOLERANCE = 0.10
_SURE = 3.0  # standard errors between a verdict and the tolerance
_CHECK_COV = 0.005
_CHECK_NUMBERS = 60_000_000
_DAMAGED_COV, _DAMAGED_POINTS = 0.04, 200_000
_OWN_TOLERANCE = math.log(1.5)  # a single limit state or mode may be off by this factor
_WORTH_TELLING = 0.01  # of the failure probability, or of that of the damaged states
_MOST_TOLD = 3


def checked(
    model: LimitStateModel, result: LimitStateResult, settings: Settings
) -> tuple[LimitStateResult, str | None]:
    """Sample until it is clear whether the result is within tolerance; return it with the verdict.

    The second value says what is wrong, if anything. A case that stays unclear counts as wrong.
    """
    label = result.method.upper()
    failure = unpartitioned(model, result, failure=True)
    survival = 1 - failure if failure < 0.5 else unpartitioned(model, result, failure=False)

    def discrepancy(fails: Estimate, stands: Estimate) -> tuple[float, float]:
        claimed, rarer = (failure, fails) if fails.probability < 0.5 else (survival, stands)
        ratio = claimed / rarer.probability
        return abs(ratio - 1), _SURE * rarer.cov * min(ratio, 2)

    def clear(fails: Estimate, stands: Estimate) -> bool:
        error, doubt = discrepancy(fails, stands)
        return abs(error - _TOLERANCE) > doubt and max(fails.cov, stands.cov) < 0.2

    most = settings.max_samples or max(min(_CHECK_NUMBERS // model.dimension, 4_000_000), 200_000)
    cheap = replace(settings, scheme="auto", target_cov=_CHECK_COV, max_samples=most)
    designs = list(result.design_points.values())
    try:
        sample = sample_system(model, designs, cheap, clear)
    except ConvergenceError:
        trouble = f"{label} gives {failure:.3g}, but a sample found no point on the rarer side to confirm it."
        return replace(result, check=Check(False, failure, None)), trouble

    error, doubt = discrepancy(sample.failure, sample.survival)
    agrees = error + doubt <= _TOLERANCE
    several = [
        f"Limit state {name!r} has {len(design.others)} further design point(s), the nearest at "
        f"β = {design.others[0].beta:.3g} against {design.beta:.3g}; {label} counts only one."
        for name, design in result.design_points.items()
        if design.others
    ]
    notes = [*result.warnings, *_partition_notes(result, failure)]
    check = Check(agrees, failure, sample.failure)
    if agrees:
        notes += [*several, *sample.warnings]
        if len(model.limit_states) > 1:
            loose = replace(cheap, target_cov=_DAMAGED_COV, max_samples=min(most, _DAMAGED_POINTS))
            tally = tally_system(model, designs, loose, sample)
            doubts = _mode_notes(model, result, tally)
            notes += doubts
            check = replace(
                check,
                modes_differ=bool(doubts),
                estimates=tally.limit_states,
                mode_estimates=tally.by_name(result.modes),
                entropy_intervals=tally.entropy_intervals,
            )
        return replace(result, check=check, warnings=tuple(notes)), None
    what, claimed, found = ("failure probability", failure, sample.failure)
    if found.probability >= 0.5:
        what, claimed, found = ("reliability", survival, sample.survival)
    verdict = "is not" if error - doubt > _TOLERANCE else "may not be"
    trouble = (
        f"{label} gives a {what} of {claimed:.3g}, but a sample gives {found.interval[0]:.3g} to "
        f"{found.interval[1]:.3g}, so it {verdict} within 10%."
    )
    return replace(result, check=check, warnings=tuple(notes)), " ".join([trouble, *several])


def _partition_notes(result: LimitStateResult, failure: float) -> list[str]:
    if abs(result.failure_probability - failure) <= _TOLERANCE * failure:
        return []
    return [
        f"The partition {result.partition!r} gives a failure probability of "
        f"{result.failure_probability:.3g}, where the limit states' true correlations give {failure:.3g}."
    ]


def _mode_notes(model: LimitStateModel, result: LimitStateResult, tally: Tally) -> list[str]:
    """Report what the sample shows to be wrong though the total is right."""
    figures = []
    for measure, (low, high) in tally.entropy_intervals.items():
        value = getattr(result.modes, measure)()
        if not (1 - _TOLERANCE) * low <= value <= (1 + _TOLERANCE) * high + 1e-300:
            figures.append(f"the {measure} is {value:.3g} bits against {low:.3g} to {high:.3g}")
    states = [
        (f"limit state {name!r}", result.probabilities[name], found)
        for name, found in tally.limit_states.items()
        if _refutes(found, result.probabilities[name])
    ]
    for wrong in (states, _wrong_modes(model, result, tally)):
        wrong.sort(key=lambda item: -abs(item[1] - item[2].probability))
        figures += [
            f"{what} has {claimed:.3g} against {found.interval[0]:.3g} to {found.interval[1]:.3g}"
            for what, claimed, found in wrong[:_MOST_TOLD]
        ]
    if not figures:
        return []
    partition = "" if result.partition == "exact" else f" in the partition {result.partition!r}"
    return [
        f"A sample confirms {result.method.upper()}'s total, but not its modes{partition}: "
        f"{'; '.join(figures)}. For modes, redundancy and robustness use the method 'sampling'."
    ]


def _wrong_modes(
    model: LimitStateModel, result: LimitStateResult, tally: Tally
) -> list[tuple[str, float, Estimate]]:
    """Return the modes that weigh on an entropy and that the sample refutes, even if not listed."""
    claims = {mode.failed or frozenset(): mode.probability for mode in result.modes.list_modes()}
    patterns: list[frozenset[Hashable]] = [failed for failed in {**claims, **tally.seen} if failed]
    flags = np.array([[name in failed for name in model.limit_states] for failed in patterns])
    fails = model.fails(flags)
    claimed = np.array([claims.get(failed, 0.0) for failed in patterns])
    least = {side: _WORTH_TELLING * claimed[fails == side].sum() for side in (False, True)}
    wrong = []
    for failed, row, side, claim in zip(patterns, flags, fails.tolist(), claimed.tolist(), strict=True):
        found = tally.seen.get(failed, tally.unseen[side])
        if max(claim, found.probability) >= least[side] and _refutes(found, claim):
            wrong.append((f"mode {mode_name(compress(model.limit_states, row))!r}", claim, found))
    return wrong


def _refutes(found: Estimate, claimed: float) -> bool:
    """Say whether an estimate shows, beyond its own error, that a probability is off."""
    if found.cov >= 0.4:  # too few hits for more than a rough upper limit
        return claimed > 10 * found.interval[1]
    if found.interval[0] <= claimed <= found.interval[1]:
        return False
    return abs(math.log(max(claimed, 1e-300) / found.probability)) > _OWN_TOLERANCE + _SURE * found.cov
