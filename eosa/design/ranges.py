"""The range of a parameter, laid on the unit interval in a way that suits its size."""

from __future__ import annotations

import math
from typing import Any

from eosa.design.figures import finite
from eosa.errors import InputError

__all__ = ["Range"]

_WIDE = 1e4


class Range:
    """From `low` to `high`: evenly, or by orders of magnitude if it comes very much nearer to 0 or to 1."""

    def __init__(self, name: str, bounds: Any) -> None:
        try:
            low, high = bounds
        except (TypeError, ValueError):
            raise InputError(f"The bounds of {name!r} are {bounds!r}; give two numbers.") from None
        self.low, self.high = (finite(end, f"A bound of {name!r}") for end in (low, high))
        if not self.low < self.high:
            raise InputError(
                f"The bounds of {name!r} are {low!r} and {high!r}; the first must be the lower.", element=name
            )
        self._pole: float | None = None
        if self.low > 0 and self.high > _WIDE * self.low:
            self._pole = 0.0
        elif self.low >= 0 and self.high < 1 and 1 - self.low > _WIDE * (1 - self.high):
            self._pole = 1.0
        self._ends = self._stretch(self.low), self._stretch(self.high)

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def value(self, share: float) -> float:
        """Return the value at a share of the way, the ends exactly."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        first, last = self._ends
        stretched = first + float(share) * (last - first)
        value = stretched if self._pole is None else abs(self._pole - math.exp(stretched))
        return min(max(value, self.low), self.high)

    def share(self, value: float) -> float:
        """Return how far along a value lies."""
        first, last = self._ends
        return (self._stretch(value) - first) / (last - first)

    def _stretch(self, value: float) -> float:
        return value if self._pole is None else math.log(abs(value - self._pole))
