"""The choice between FORM, SORM and sampling."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from eosa.errors import ConvergenceError, InputError, suggest
from eosa.limit_states.check import checked
from eosa.limit_states.form import DesignPoint, find_design_point
from eosa.limit_states.joint_normal import MAX_EXACT
from eosa.limit_states.linearised import linearised_result
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import check_partition
from eosa.limit_states.results import Check, LimitStateResult
from eosa.limit_states.sampled import sampled_result
from eosa.limit_states.sampling import Settings
from eosa.parallel import run_all

__all__ = ["METHODS", "analyze"]

METHODS = ("form", "sorm", "sampling")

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
    result, trouble = checked(model, result, settings)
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
