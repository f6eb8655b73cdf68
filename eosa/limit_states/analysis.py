"""The choice between FORM, SORM and sampling, and the check of the first two against a sample."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from eosa.errors import ConvergenceError, InputError, suggest
from eosa.limit_states.estimates import Estimate, Sample
from eosa.limit_states.form import DesignPoint, find_design_point
from eosa.limit_states.joint_normal import MAX_EXACT
from eosa.limit_states.linearised import linearised_result, unpartitioned
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import check_partition
from eosa.limit_states.results import Check, LimitStateResult
from eosa.limit_states.sampled import sample_system, sampled_result
from eosa.limit_states.sampling import Settings
from eosa.parallel import run_all

__all__ = ["METHODS", "analyze"]

METHODS = ("form", "sorm", "sampling")

_TOLERANCE = 0.10
_SURE = 3.0  # standard errors between a verdict and the tolerance
_CHECK_COV = 0.005
_CHECK_NUMBERS = 60_000_000
_OWN_TOLERANCE = math.log(1.5)  # a single limit state's probability may be off by this factor
_BEYOND_SAMPLING = 1e-100


def analyze(
    model: LimitStateModel, method: str | None, partition: str | None, check: bool, settings: Settings
) -> LimitStateResult:
    """Do the work of `LimitStateModel.analyze`, leaving the warnings on the result."""
    if method is not None and method not in METHODS:
        raise InputError(
            f"The method is {method!r}; limit states take {', '.join(METHODS)}.{suggest(method, METHODS)}"
        )
    if not check and method not in ("form", "sorm"):
        raise InputError("To skip the check, name the method: 'form' or 'sorm'.")
    too_many = len(model.limit_states) > MAX_EXACT and method is None and partition is None
    if not too_many and not (method == "sampling" and partition in (None, "exact")):
        check_partition(model, partition or "exact")

    outcomes = run_all(partial(_try_design_point, model, check), model.limit_states, settings.executor)
    designs = {n: o for n, o in zip(model.limit_states, outcomes, strict=True) if isinstance(o, DesignPoint)}

    def sampled(reason: str | None = None, verdict: Check | None = None) -> LimitStateResult:
        result = sampled_result(model, list(designs.values()), settings)
        notes = [f"{reason} Changed to sampling."] if reason else []
        if partition not in (None, "exact"):
            notes.append(f"The partition {partition!r} was not used: sampled modes are the exact patterns.")
        return replace(result, check=verdict, warnings=(*notes, *result.warnings))

    if method == "sampling":
        return sampled()
    if too_many:
        return sampled(f"FORM's exact partition is offered for up to {MAX_EXACT} limit states.")
    for name, outcome in zip(model.limit_states, outcomes, strict=True):
        if isinstance(outcome, ConvergenceError):
            if method:
                raise outcome
            return sampled(f"FORM found no design point for limit state {name!r}.")

    result = linearised_result(model, designs, method or "form", partition or "exact")
    if not check:
        return result
    result, trouble = _checked(model, result, settings)
    if not trouble:
        return result
    # A sample that finds nothing refutes FORM, unless FORM itself says that there is next to nothing to find.
    findable = min(result.failure_probability, result.reliability) > _BEYOND_SAMPLING
    if method is None and (findable or (result.check and result.check.sampled)):
        return sampled(trouble, result.check)
    return replace(result, warnings=(f"{trouble} Do not rely on this result.", *result.warnings))


def _try_design_point(model: LimitStateModel, further: bool, name: str) -> DesignPoint | ConvergenceError:
    try:
        return find_design_point(model, name, further=further)
    except ConvergenceError as error:
        return error


def _checked(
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
    cheap = replace(settings, scheme="auto", cov=_CHECK_COV, max_samples=most)
    try:
        sample = sample_system(model, result.design_points.values(), cheap, clear)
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
    if agrees:
        notes += [*several, *sample.warnings, *_own_notes(model, result, sample)]
    checked = replace(result, check=Check(agrees, failure, sample.failure), warnings=tuple(notes))
    if agrees:
        return checked, None
    what, claimed, found = ("failure probability", failure, sample.failure)
    if found.probability >= 0.5:
        what, claimed, found = ("reliability", survival, sample.survival)
    verdict = "is not" if error - doubt > _TOLERANCE else "may not be"
    trouble = (
        f"{label} gives a {what} of {claimed:.3g}, but a sample gives {found.interval[0]:.3g} to "
        f"{found.interval[1]:.3g}, so it {verdict} within 10%."
    )
    return checked, " ".join([trouble, *several])


def _partition_notes(result: LimitStateResult, failure: float) -> list[str]:
    if abs(result.failure_probability - failure) <= _TOLERANCE * failure:
        return []
    return [
        f"The partition {result.partition!r} gives a failure probability of "
        f"{result.failure_probability:.3g}, where the limit states' true correlations give {failure:.3g}."
    ]


def _own_notes(model: LimitStateModel, result: LimitStateResult, sample: Sample) -> list[str]:
    """Report limit states whose own probability is wrong though the total is right, which skews the modes."""
    if len(result.probabilities) == 1 or not model.is_series:
        return []
    notes = []
    for (name, claimed), margins in zip(
        result.probabilities.items(), model.margins(sample.points).T, strict=True
    ):
        found = sample.estimate(~(margins > 0))
        if (
            found.cov < 0.4
            and abs(math.log(max(claimed, 1e-300) / found.probability)) > _OWN_TOLERANCE + _SURE * found.cov
        ):
            notes.append(
                f"{result.method.upper()} gives limit state {name!r} a probability of {claimed:.3g}, but a "
                f"sample gives {found.probability:.3g}. The total holds; for the modes use sampling."
            )
    return notes
