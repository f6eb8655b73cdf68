"""Derivatives of the failure probability and the entropies by each mean and standard deviation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from eosa.errors import InputError
from eosa.limit_states.form import find_design_point
from eosa.limit_states.linearised import linearised_result
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.results import LimitStateResult
from eosa.measures import bits_per_unit
from eosa.parallel import run_all
from eosa.table import Table, Tabular

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Sensitivity", "Slopes", "differentiate"]

_STEP = 2e-3  # standard deviations


@dataclass(frozen=True)
class Slopes:
    """The derivatives of the four measures by one parameter."""

    failure_probability: float
    entropy: float
    redundancy: float
    robustness: float


@dataclass(frozen=True)
class Sensitivity(Tabular):
    """Derivatives by central differences of the whole analysis, correlations between modes included.

    Attributes
    ----------
    mean, std
        By variable: the derivatives by its mean with its standard deviation held, and the reverse.
        None where the variable has no such moment, or its correlations allow no change.
    method, partition, warnings
        Those of the analysis that was differentiated.
    """

    mean: Mapping[str, Slopes | None]
    std: Mapping[str, Slopes | None]
    method: str
    partition: str
    warnings: tuple[str, ...]

    def to_table(self) -> Table:
        """Return one row for each variable and parameter."""
        measures = tuple(Slopes.__annotations__)
        rows = [
            (name, parameter, *(getattr(slopes[name], measure, None) for measure in measures))
            for name in self.mean
            for parameter, slopes in (("mean", self.mean), ("std", self.std))
        ]
        note = f"Derivatives of the {self.method.upper()} result, each with the variable's other moment held."
        return Table("Sensitivity", ("variable", "parameter", *measures), rows, note)


def differentiate(
    model: LimitStateModel, result: LimitStateResult, base: float, executor: Executor | None
) -> Sensitivity:
    """Differentiate a FORM or SORM result, following its design points."""
    bits_per_unit(base)
    tasks = [(name, parameter) for parameter in ("mean", "std") for name in model.variables]
    slopes = dict(zip(tasks, run_all(partial(_slopes, model, result, base), tasks, executor), strict=True))
    mean, std = ({name: slopes[name, parameter] for name in model.variables} for parameter in ("mean", "std"))
    return Sensitivity(mean, std, result.method, result.partition, result.warnings)


def _slopes(
    model: LimitStateModel, result: LimitStateResult, base: float, task: tuple[str, str]
) -> Slopes | None:
    name, parameter = task
    variable = model.variables[name]
    if not math.isfinite(variable.std):
        return None
    step = _STEP * variable.std
    order = np.argsort([-beta for beta in result.betas.values()], kind="stable").tolist()
    sides = []
    for value in (getattr(variable, parameter) + step, getattr(variable, parameter) - step):
        try:
            changed = model.with_variables({name: variable.with_moments(**{parameter: value})})
        except InputError:
            return None
        if changed.dimension != model.dimension:
            return None  # a perfect correlation has come apart
        designs = dict(result.design_points)
        for state, design in result.design_points.items():
            if model.factor is not None or name in model.limit_states[state].variables:
                designs[state] = find_design_point(changed, state, further=False, start=design.point)
        side = linearised_result(changed, designs, result.method, result.partition, order)
        # Near certain failure, the change shows only in the reliability.
        probability = side.failure_probability if result.failure_probability < 0.5 else -side.reliability
        modes = side.modes
        sides.append(
            [probability, modes.entropy(base=base), modes.redundancy(base=base), modes.robustness(base=base)]
        )
    return Slopes(*((ahead - behind) / (2 * step) for ahead, behind in zip(*sides, strict=True)))
