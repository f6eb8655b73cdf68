"""One limit state, given as a formula or a Python callable, evaluated on whole arrays."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.formulas import Formula
from eosa.limit_states.variables import Array, Variable

__all__ = ["LimitState"]

_TRIAL_POINTS = 7
_CONDITION = "is true or false; write a margin that is negative at failure, such as 'strength - load'."


class LimitState:
    """A function of named variables and constants that is at most 0 at failure, and NaN where undefined.

    A callable is tried on a few points. It gets arrays only if they give what single numbers give.
    """

    def __init__(
        self,
        name: str,
        definition: str | Formula | Callable[..., Any],
        variables: Mapping[str, Variable],
        constants: Mapping[str, float],
    ) -> None:
        self.name = name
        known = {**constants, **variables}
        try:
            self.definition = Formula(definition) if isinstance(definition, str) else definition
            names = self._names(known)
        except InputError as error:
            raise InputError(f"Limit state {name!r}: {error.message}", element=name) from None
        for used in names:
            if used not in known:
                raise self._error(f"uses {used!r}, an unknown name.{suggest(used, known)}")
        self.variables = tuple(used for used in names if used in variables)
        self.constants = tuple(used for used in names if used in constants)
        if not self.variables:
            raise self._error("uses no random variable.")
        if not isinstance(self.definition, Formula):
            self._takes_arrays = self._try_out(self.definition, variables, constants)
        elif self.definition.is_condition:
            raise self._error(_CONDITION)

    def __call__(self, values: Mapping[str, Array], constants: Mapping[str, float]) -> Array:
        """Evaluate at as many points as each variable has values."""
        fixed = {name: constants[name] for name in self.constants}
        if isinstance(self.definition, Formula):
            return np.asarray(self.definition({**values, **fixed}))
        function = partial(self.definition, **fixed)
        with np.errstate(all="ignore"):
            if self._takes_arrays:
                # If it is undefined somewhere, find out where, point by point.
                with suppress(ValueError, ArithmeticError):
                    return self._together(function, values)
            return self._singly(function, values)[0]

    def _together(self, function: Callable[..., Any], values: Mapping[str, Array]) -> Array:
        result = self._numbers(function(**{name: values[name].copy() for name in self.variables}))
        return result.reshape(values[self.variables[0]].shape)

    def _singly(self, function: Callable[..., Any], values: Mapping[str, Array]) -> tuple[Array, list[str]]:
        results, complaints = [], []
        for row in zip(*(values[name].tolist() for name in self.variables), strict=True):
            checkpoint()
            try:
                results.append(function(**dict(zip(self.variables, row, strict=True))))
            except (ValueError, ArithmeticError) as error:
                results.append(math.nan)
                complaints.append(repr(error))
        return self._numbers(results), complaints

    def _names(self, known: Mapping[str, object]) -> tuple[str, ...]:
        if isinstance(self.definition, Formula):
            return self.definition.names
        try:
            parameters = inspect.signature(self.definition).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"{self.definition!r} is not a formula or a Python function.") from None
        if any(p.kind in (p.POSITIONAL_ONLY, p.VAR_POSITIONAL) for p in parameters):
            raise InputError("Its function must take the variables by name, as in lambda R, S: R - S.")
        if any(p.kind is p.VAR_KEYWORD for p in parameters):
            return tuple(known)
        return tuple(p.name for p in parameters if p.name in known or p.default is p.empty)

    def _try_out(
        self, function: Callable[..., Any], variables: Mapping[str, Variable], constants: Mapping[str, float]
    ) -> bool:
        """Return whether the function may be given arrays."""
        random = np.random.default_rng(0)
        trial = {
            name: variables[name].from_normal(random.normal(size=_TRIAL_POINTS)) for name in self.variables
        }
        function = partial(function, **{name: constants[name] for name in self.constants})
        with np.errstate(all="ignore"):
            singly, complaints = self._singly(function, trial)
            if len(complaints) == _TRIAL_POINTS:
                raise self._error(f"raised {complaints[0]} at every point tried.")
            if singly.shape != (_TRIAL_POINTS,):
                raise self._error("must return one number.")
            try:
                return bool(np.allclose(self._together(function, trial), singly, 1e-9, 0, equal_nan=True))
            except Exception:  # whatever a function written for single numbers raises on arrays
                return False

    def _numbers(self, results: Any) -> Array:
        array = np.asarray(results)
        if array.dtype.kind == "b":
            raise self._error(_CONDITION)
        if array.dtype.kind not in "iufc":
            raise self._error("must return a number.")
        return np.asarray(np.where(array.imag == 0, array.real, np.nan), dtype=float)

    def _error(self, trouble: str) -> InputError:
        return InputError(f"Limit state {self.name!r} {trouble}", element=self.name)
