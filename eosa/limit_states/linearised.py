"""A system's modes from the tangent planes of its limit states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from eosa.limit_states.bounds import series_bounds
from eosa.limit_states.form import DesignPoint
from eosa.limit_states.joint_normal import MAX_EXACT, JointNormal
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import all_patterns, divide, event_system, integration_error
from eosa.limit_states.results import LimitStateResult
from eosa.limit_states.sorm import second_order

__all__ = ["linearised_result", "unpartitioned"]


def linearised_result(
    model: LimitStateModel,
    designs: Mapping[str, DesignPoint],
    method: str,
    partition: str,
    order: Sequence[int] | None = None,
) -> LimitStateResult:
    """Return the unchecked result. SORM moves each plane until it has the second-order probability."""
    curved = {name: second_order(model, name, design) for name, design in designs.items() if method == "sorm"}
    betas = {name: curved.get(name, design).beta for name, design in designs.items()}
    directions = np.array([design.direction for design in designs.values()])
    normal = JointNormal(list(betas.values()), directions @ directions.T)
    joint = normal.joint()
    patterns = divide(normal, joint, partition, order)
    fails = model.fails(patterns.failed)
    failure, survival = patterns.probabilities[fails].sum(axis=0), patterns.probabilities[~fails].sum(axis=0)
    rarer = failure if failure.mean() < 0.5 else survival
    error, notes = integration_error(rarer), patterns.warnings
    if error > 0.01 * rarer.mean():
        notes += (f"The joint normal integral is only good to about {error / rarer.mean():.0%}.",)
    # Slepian's inequality gives the separated-sets bound whenever no correlation is negative.
    associated = bool(normal.correlations.min() > -1e-9)
    return LimitStateResult(
        method=method,
        partition=partition,
        failure_probability=min(float(failure.mean()), 1.0),
        reliability=min(float(survival.mean()), 1.0),
        modes=event_system(model, patterns.failed, patterns.probabilities.mean(axis=1)),
        probabilities={name: float(special.ndtr(-beta)) for name, beta in betas.items()},
        betas=betas,
        joint=joint,
        design_points=designs,
        second_order=curved,
        correlations=normal.correlations,
        bounds=series_bounds(joint, associated=associated) if model.is_series else None,
        integration_error=error,
        warnings=notes,
    )


def unpartitioned(model: LimitStateModel, result: LimitStateResult, *, failure: bool) -> float:
    """Return the planes' probability of failure, or of survival, free of the partition's own error.

    That is out of reach only for many limit states that are not in series; the result's own is returned.
    """
    count = len(result.betas)
    if (
        result.partition == "exact"
        or result.correlations is None
        or (count > MAX_EXACT and not model.is_series)
    ):
        return result.failure_probability if failure else result.reliability
    normal = JointNormal(list(result.betas.values()), result.correlations)
    if model.is_series:
        return float((normal.union() if failure else normal.survival()).mean())
    return float(normal.patterns()[model.fails(all_patterns(count)) == failure].sum(axis=0).mean())
