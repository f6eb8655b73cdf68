"""A target for the reliability, in any of the three ways in which people state one."""

from __future__ import annotations

import math
from typing import NamedTuple

from eosa.design.figures import finite, log_odds
from eosa.errors import InputError
from eosa.table import cell_text

__all__ = ["Target", "target_of"]

_MOST_BETA = 37


class Target(NamedTuple):
    """A value for one figure, and the logarithm of the odds that the probability `side` then has."""

    figure: str
    value: float
    side: str
    odds: float

    @property
    def words(self) -> str:
        """The figure's name in a sentence."""
        return self.figure.replace("_", " ")

    def __str__(self) -> str:
        return f"a {self.words} of {cell_text(self.value)}"


def target_of(
    reliability: float | None = None, failure_probability: float | None = None, beta: float | None = None
) -> Target | None:
    """Return the one target that is given, or None."""
    named = {"reliability": reliability, "failure_probability": failure_probability, "beta": beta}
    given = {name: value for name, value in named.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"The targets {' and '.join(given)} are given together; give one.")
    for name, raw in given.items():
        value = finite(raw, f"The target {name.replace('_', ' ')}")
        if name == "beta":
            if abs(value) > _MOST_BETA:
                raise InputError(f"The target beta is {raw!r}; use a number from -37 to 37.", value=raw)
            fails, works = (math.erfc(side / math.sqrt(2)) / 2 for side in (value, -value))
            return Target(name, value, "failure_probability", log_odds(fails, works))
        if not 0 < value < 1:
            advice = " State a very high one by its failure probability." * (
                name == "reliability" and value == 1
            )
            raise InputError(
                f"The target {name.replace('_', ' ')} is {raw!r}; use a value above 0 and below 1.{advice}",
                value=raw,
            )
        return Target(name, value, name, log_odds(value, 1 - value))
    return None
