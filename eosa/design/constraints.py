"""Objectives and constraints, as numbers of order one that an optimiser can work with."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

from eosa.design.figures import PROBABILITIES
from eosa.design.targets import target_of
from eosa.design.trials import Measure, Trial, describe
from eosa.errors import InputError
from eosa.table import cell_text

__all__ = ["Constraint", "Objective", "parse_constraints"]

_RELATION = re.compile(r"(<=|>=|==|[<>]|!=|=)")
_SIGNS = {"<=": -1, ">=": 1, "==": 0}


class Objective(NamedTuple):
    """What is to be least, once multiplied by `sign`. A probability is taken by the logarithm of its odds."""

    measure: Measure
    sign: int
    scale: float = 1.0

    def __call__(self, trial: Trial) -> float:
        if isinstance(self.measure, str) and self.measure in PROBABILITIES:
            return self.sign * trial.odds(self.measure) / self.scale
        return self.sign * _defined(trial, self.measure) / self.scale

    def scaled(self, trials: Sequence[Trial]) -> Objective:
        """Return the objective in units of how much it differs among these trials."""
        values = [self(trial) for trial in trials]
        middle = median(values)
        spread = median(abs(value - middle) for value in values)
        return self._replace(scale=max(spread, 1e-3 * abs(middle)) if spread else abs(middle) or 1.0)


class Constraint(NamedTuple):
    """`left` − `right` must have the sign `sign`, or be 0. `odds` stands for `right` beside a probability."""

    text: str
    left: str
    sign: int
    right: str
    odds: float | None
    scale: float = 1.0

    def __call__(self, trial: Trial) -> float:
        """Return the margin, which must be 0 for an equation and otherwise at least 0."""
        if self.odds is not None:
            return (self.sign or 1) * (trial.odds(self.left) - self.odds)
        return (self.sign or 1) * (_defined(trial, self.left) - _defined(trial, self.right)) / self.scale

    def violation(self, trial: Trial) -> float:
        """Return by how much the constraint is broken, relative to its size."""
        margin = self(trial)
        return max(-margin, 0.0) if self.sign else abs(margin)

    def scaled(self, trials: Sequence[Trial]) -> Constraint:
        """Return the constraint in units of its limit or, if that is 0, of its usual size."""
        sizes = (median(abs(_defined(t, side)) for t in trials) for side in (self.right, self.left))
        return self if self.odds is not None else self._replace(scale=next(filter(None, sizes), 1.0))

    def state(self, trial: Trial) -> str:
        """Say what the constrained quantity comes to."""
        return f"{self.text!r} has {self.left} = {cell_text(trial.value(self.left))}"


def parse_constraints(texts: str | Iterable[str]) -> list[Constraint]:
    """Read texts such as ``"reliability >= 0.99"`` or ``"1 <= a1 / a2 <= 2"``."""
    constraints = []
    for text in [texts] if isinstance(texts, str) or not isinstance(texts, Iterable) else texts:
        parts = [part.strip() for part in _RELATION.split(text)] if isinstance(text, str) else []
        if len(parts) < 3 or not all(parts) or not set(parts[1::2]) <= _SIGNS.keys():
            raise InputError(
                f"The constraint {text!r} must be text that joins measures or formulas with <=, >= or ==, "
                "such as 'reliability >= 0.99'. Name a function in `measures` to constrain it.",
                value=text,
            )
        for i in range(1, len(parts), 2):
            left, sign, right = parts[i - 1], _SIGNS[parts[i]], parts[i + 1]
            if _number(left) is not None:
                left, sign, right = right, -sign, left
            odds = None
            if left in PROBABILITIES and (limit := _number(right)) is not None:
                target = target_of(**{left: limit})
                odds = target.odds if target else None
            constraints.append(Constraint(text, left, sign, right, odds))
    return constraints


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _defined(trial: Trial, measure: Measure) -> float:
    value = trial.value(measure)
    if value is None or not math.isfinite(value):
        what = repr(measure) if isinstance(measure, str) else "The objective"
        raise InputError(f"{what} has no finite value at {describe(trial.parameters)}.")
    return value
