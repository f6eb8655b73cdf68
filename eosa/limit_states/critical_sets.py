"""Rigid-plastic structures whose capacity is that of the weakest of several critical sets of elements."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from eosa.errors import AnalysisWarning, ConvergenceError, InputError, suggest
from eosa.limit_states.bounds import Bounds, series_bounds
from eosa.limit_states.joint_normal import JointNormal
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.partitions import integration_error
from eosa.limit_states.sampled import sample_system
from eosa.limit_states.sampling import Settings
from eosa.limit_states.variables import Normal, finite_number

__all__ = ["CriticalSets", "Rating"]

_FAR = 40.0
_SEARCH_SAMPLES = 2_000_000


@dataclass(frozen=True)
class Rating:
    """A load, and how likely the structure is to fail under it.

    Attributes
    ----------
    method
        ``"exact"`` for normal elements, where only an integral is numerical; otherwise ``"sampling"``.
    standard_error, interval
        Of the failure probability; the 95% interval only when it is sampled.
    bounds
        On the failure probability, for normal elements.
    """

    load: float
    failure_probability: float
    reliability: float
    method: str
    standard_error: float
    interval: tuple[float, float] | None = None
    bounds: Bounds | None = None
    warnings: tuple[str, ...] = ()


class CriticalSets:
    """A structure with the capacity min X_j, where X_j = Σ a_ij N_i and the sets may share elements N_i.

    Parameters
    ----------
    elements
        Each element's random capacity.
    sets
        For each critical set, the weight a_ij of each of its elements.
    correlations
        Between the elements, as for `LimitStateModel`.

    References
    ----------
    W. Dziubdziela and Z. Kowal, Evaluation of the reliability of structural systems with critical sets
    having joint elements in common.

    Examples
    --------
    >>> elements = {"a": Normal(50, 3), "b": Normal(50, 4), "c": Normal(50, 3)}
    >>> frame = CriticalSets(elements, {"left": {"a": 1, "b": 1}, "right": {"b": 1, "c": 1}})
    >>> round(frame.at_load(85).reliability, 4), round(frame.at_reliability(0.9975).load)
    (0.9975, 85)
    """

    def __init__(
        self,
        elements: Mapping[str, Any],
        sets: Mapping[str, Mapping[str, float]],
        *,
        correlations: Mapping[tuple[str, str], float] | ArrayLike | None = None,
    ) -> None:
        places = {name: place for place, name in enumerate(elements)}
        self._weights = np.zeros((len(sets), len(elements)))
        for row, (name, members) in zip(self._weights, sets.items(), strict=True):
            if not isinstance(members, Mapping):
                raise InputError(f"Critical set {name!r} must give a weight for each element.", element=name)
            for element, weight in members.items():
                if element not in places:
                    hint = suggest(element, places)
                    raise InputError(f"Critical set {name!r} has the unknown element {element!r}.{hint}")
                row[places[element]] = finite_number(weight, f"The weight of {element!r} in {name!r}")
            if row.min(initial=0) < 0 or not row.any():
                raise InputError(f"The weights of {name!r} must be at least 0, and not all 0.", element=name)
        self._load = "load"
        while self._load in places:
            self._load += "_"
        margins = {name: _Margin(dict(members), self._load) for name, members in sets.items()}
        self._model = LimitStateModel(elements, margins, constants={self._load: 0}, correlations=correlations)

    def model(self, load: float) -> LimitStateModel:
        """Return the series system of the critical sets under a load, for its modes and sensitivities."""
        return self._model.with_constants({self._load: load})

    def at_load(self, load: float, *, seed: int = 0) -> Rating:
        """Return the reliability under a load."""
        rating = self._rate(finite_number(load, "The load"), Settings(seed=seed))
        for message in rating.warnings:
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        return rating

    def at_reliability(
        self, reliability: float | None = None, *, failure_probability: float | None = None, seed: int = 0
    ) -> Rating:
        """Return the load that is carried with a reliability, or that has a `failure_probability`."""
        from scipy.optimize import brentq

        if (reliability is None) == (failure_probability is None):
            raise InputError("Give either a reliability or a failure probability.")
        given = finite_number(failure_probability if reliability is None else reliability, "The target")
        if not 0 < given < 1:
            raise InputError(f"The target is {given!r}; use a probability between 0 and 1.", value=given)
        target = float(special.ndtri(given)) * (-1 if reliability is None else 1)
        variables = self._model.variables.values()
        centre = float((self._weights @ [v.from_normal(0) for v in variables]).min())
        spread = float((self._weights @ [v.from_normal(0.5) - v.from_normal(-0.5) for v in variables]).min())

        @cache
        def excess(load: float) -> float:
            try:
                rating = self._rate(load, Settings(seed=seed, max_samples=_SEARCH_SAMPLES))
            except ConvergenceError:  # outside the range of bounded capacities
                return math.copysign(_FAR, centre - load)
            fails, stands = rating.failure_probability, rating.reliability
            return (
                float(
                    np.clip(-special.ndtri(fails) if fails < stands else special.ndtri(stands), -_FAR, _FAR)
                )
                - target
            )

        near, step = centre, math.copysign(spread, excess(centre))
        while excess(near + step) * step > 0:
            near, step = near + step, 1.5 * step
        load = brentq(excess, near, near + step, xtol=spread * (1e-10 if self._is_normal() else 1e-4))
        if abs(excess(load)) > 0.05:
            raise ConvergenceError(f"No load was found for the target {given:g}; the nearest is {load:g}.")
        return self.at_load(load, seed=seed)

    def _is_normal(self) -> bool:
        return all(isinstance(variable, Normal) for variable in self._model.variables.values())

    def _rate(self, load: float, settings: Settings) -> Rating:
        if not self._is_normal():
            sample = sample_system(self.model(load), [], settings)
            found = sample.failure
            return Rating(
                load,
                found.probability,
                sample.survival.probability,
                "sampling",
                found.standard_error,
                found.interval,
                warnings=sample.warnings,
            )
        variables, factor = self._model.variables.values(), self._model.factor
        slopes = self._weights * [variable.std for variable in variables]
        slopes = slopes if factor is None else slopes @ factor
        sizes = np.linalg.norm(slopes, axis=1)
        betas = (self._weights @ [variable.mean for variable in variables] - load) / sizes
        normal = JointNormal(betas, slopes @ slopes.T / np.outer(sizes, sizes))
        fails = normal.union()
        stands = 1 - fails if fails.mean() < 0.5 else normal.survival()
        bounds = series_bounds(normal.joint(), associated=bool(normal.correlations.min() > -1e-9))
        return Rating(
            load, float(fails.mean()), float(stands.mean()), "exact", integration_error(fails), bounds=bounds
        )


@dataclass(frozen=True)
class _Margin:
    weights: Mapping[str, float]
    load: str

    def __call__(self, /, **values: Any) -> Any:
        return sum(weight * values[name] for name, weight in self.weights.items()) - values[self.load]
