"""Reading figures by name from a result of any kind."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

from eosa.errors import InputError, suggest
from eosa.systems import EventSystem

__all__ = ["ACCURACY", "ENTROPIES", "FIGURES", "PROBABILITIES", "Figures", "finite", "log_odds", "opposite"]

PROBABILITIES = ("failure_probability", "reliability")
ENTROPIES = ("entropy", "redundancy", "robustness")
#: What every design reports, and what says how far that can be trusted.
FIGURES = (*PROBABILITIES, *ENTROPIES)
ACCURACY = ("method", "interval", "standard_error", "left_out")

_ABSENT = object()
_ROUNDING = 1e-12
_LEAST, _GREATEST = 5e-324, sys.float_info.max


class Figures:
    """The figures of one result, each worked out when it is asked for."""

    def __init__(self, result: Any, base: float) -> None:
        self.result = result
        self._base = base

    @cached_property
    def modes(self) -> EventSystem | None:
        """The result's system of events, if it has one."""
        modes = self.result if isinstance(self.result, EventSystem) else self.part("modes")
        return modes if isinstance(modes, EventSystem) else None

    def part(self, name: str) -> Any:
        """Return an attribute, an entry or a method's value; None if the result has no such thing."""
        value = _step(self.result, name)
        return None if value is _ABSENT else value

    def number(self, name: str) -> float | None:
        """Return a figure; None where it is undefined. A name that the result lacks is an `InputError`."""
        if name in PROBABILITIES:
            return self._probabilities[PROBABILITIES.index(name)]
        value = self._entropy(name) if name in ENTROPIES else self._follow(name)
        if value is not None and not isinstance(value, Real):
            raise InputError(f"{name!r} is a {type(value).__name__}, not a number.", element=name)
        return None if value is None or math.isnan(value) else float(value)

    def accuracy(self) -> dict[str, Any]:
        """Return how the result was obtained, under the names in `ACCURACY`."""
        found = {name: self.part(name) for name in ACCURACY}
        found["left_out"] = found["left_out"] or None
        found["interval"] = found["interval"] and tuple(found["interval"])
        found["method"] = found["method"] or ("truncated" if found["left_out"] else "exact")
        return found

    @cached_property
    def _probabilities(self) -> tuple[float, float]:
        fails, works = map(self.part, PROBABILITIES)
        if fails is None and works is None:
            raise InputError(
                f"The result, a {type(self.result).__name__}, has no failure_probability and no reliability. "
                "Give a system, the result of an analysis, or a dict with one of these keys."
            )
        for name, value in zip(PROBABILITIES, (fails, works), strict=True):
            # A table of rounded modes may sum to a little more than one.
            if value is not None and not 0 <= finite(value, f"The {name}") <= 1.001:
                raise InputError(f"The {name} is {value!r}, which is not a probability.", value=value)
        return float(1 - works if fails is None else fails), float(1 - fails if works is None else works)

    def _entropy(self, name: str) -> Any:
        own = self.result.get(name) if isinstance(self.result, Mapping) else getattr(self.result, name, None)
        if isinstance(own, Real):
            return float(own) * math.log(self.part("base") or self._base, self._base)
        return None if self.modes is None else getattr(self.modes, name)(base=self._base)

    def _follow(self, name: str) -> Any:
        first, *rest = name.split(".")
        if self.modes is self.result or (value := _step(self.result, first)) is _ABSENT:
            if name == "beta":
                return self._beta()
            measures = self.modes.measures(base=self._base) if self.modes else {}
            if name in measures:
                return measures[name]
            if (value := _step(self.result, first)) is _ABSENT:
                known = [*FIGURES, "beta", *measures, *_parts(self.result)]
                hint = suggest(name, known) or f" There are {', '.join(FIGURES)} and others."
                raise InputError(f"There is no measure or parameter {name!r}.{hint}", element=name)
        for word in rest:
            owner, value = value, _step(value, word)
            if value is _ABSENT:
                parts = _parts(owner)
                hint = suggest(word, parts) or f" There are {', '.join(parts[:12]) or 'no parts'}."
                raise InputError(f"The result has no {word!r} on the way to {name!r}.{hint}", element=name)
        return value

    def _beta(self) -> float:
        from statistics import NormalDist

        fails, works = self._probabilities
        rarer = min(fails, works)
        return (-NormalDist().inv_cdf(rarer) if rarer else math.inf) * (1 if fails < works else -1)


def opposite(probability: float, other: float) -> float:
    """Return 1 − `probability`. That is `other`, with its full precision, unless some modes are neither."""
    return other if abs(1 - probability - other) < _ROUNDING else max(1 - probability, 0.0)


def log_odds(probability: float, complement: float) -> float:
    """Return a probability on a scale that resolves both ends. It is finite at 0 and at 1."""
    return math.log(max(probability, _LEAST)) - math.log(max(complement, _LEAST))


def finite(value: Any, what: str) -> float:
    """Return a finite float, or raise `InputError` about `what`."""
    is_number = isinstance(value, float | Real) and not isinstance(value, bool)
    if not (is_number and abs(value) <= _GREATEST):
        raise InputError(f"{what} is {value!r}; give a finite number.", value=value)
    return float(value)


def _step(owner: Any, word: str) -> Any:
    if isinstance(owner, Mapping):
        return owner.get(word, _ABSENT)
    if isinstance(owner, Sequence) and word.isdecimal():
        return owner[int(word)] if int(word) < len(owner) else _ABSENT
    value = _ABSENT if word.startswith("_") else getattr(owner, word, _ABSENT)
    return value() if callable(value) and word in (*FIGURES, *ACCURACY, "modes") else value


def _parts(owner: Any) -> list[str]:
    if isinstance(owner, Mapping):
        return list(map(str, owner))
    if isinstance(owner, Sequence):
        return list(map(str, range(len(owner))))
    return [name for name in dir(owner) if not name.startswith("_")]
