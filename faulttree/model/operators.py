"""What each operator computes from plain numbers, and the range of each argument."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from faulttree.model import lifetimes

__all__ = ["FRACTION", "FUNCTIONS", "LAWS", "NOT_NEGATIVE", "Range", "broken_rule", "ranges"]


class Range(NamedTuple):
    """The values that an argument may take; the ends belong to it if it is `closed`."""

    low: float
    high: float
    closed: bool
    text: str


FRACTION = Range(0.0, 1.0, True, "a value from 0 to 1")
NOT_NEGATIVE = Range(0.0, math.inf, True, "a value of 0 or more")
_POSITIVE = Range(0.0, math.inf, False, "a value above 0")
_ANY = Range(-math.inf, math.inf, True, "a number")

_RATE, _REPAIR, _TIME = (
    ("failure rate", NOT_NEGATIVE),
    ("repair rate", NOT_NEGATIVE),
    ("time", NOT_NEGATIVE),
)
_SCHEDULE = (("test interval", _POSITIVE), ("time of the first test", NOT_NEGATIVE))
_RANGES: dict[tuple[str, int], tuple[tuple[str, Range], ...]] = {
    ("exponential", 2): (_RATE, _TIME),
    ("GLM", 4): (("probability of failure on demand", FRACTION), _RATE, _REPAIR, _TIME),
    ("Weibull", 4): (("scale", _POSITIVE), ("shape", _POSITIVE), ("time shift", NOT_NEGATIVE), _TIME),
    ("periodic-test", 4): (_RATE, *_SCHEDULE, _TIME),
    ("periodic-test", 5): (_RATE, _REPAIR, *_SCHEDULE, _TIME),
    ("periodic-test", 11): (
        _RATE,
        ("failure rate under test", NOT_NEGATIVE),
        _REPAIR,
        *_SCHEDULE,
        ("probability of failure by the test", FRACTION),
        ("test duration", NOT_NEGATIVE),
        ("availability under test", FRACTION),
        ("test coverage", FRACTION),
        ("probability of a bad restart", FRACTION),
        _TIME,
    ),
    ("normal-deviate", 2): (("mean", _ANY), ("standard deviation", NOT_NEGATIVE)),
    ("lognormal-deviate", 2): (("mu", _ANY), ("sigma", NOT_NEGATIVE)),
    ("lognormal-deviate", 3): (
        ("mean", _POSITIVE),
        ("error factor", Range(1.0, math.inf, True, "a value of 1 or more")),
        ("level", Range(0.5, 1.0, False, "a value between 0.5 and 1, such as 0.95")),
    ),
    ("gamma-deviate", 2): (("shape", _POSITIVE), ("scale", _POSITIVE)),
    ("beta-deviate", 2): (("alpha", _POSITIVE), ("beta", _POSITIVE)),
}


def ranges(name: str, count: int) -> Sequence[tuple[str, Range]]:
    """Return the role and range of each argument of an operator; nothing if any numbers will do."""
    if name == "histogram":
        return [("bound", _ANY), *[("bound", _ANY), ("weight", NOT_NEGATIVE)] * (count // 2)]
    return _RANGES.get((name, count), ())


def broken_rule(name: str, values: Sequence[float]) -> str | None:
    """Return what is wrong between the arguments of an operator, if anything."""
    if name == "uniform-deviate" and values[0] > values[1]:
        return f"has the lower bound {values[0]} above the upper bound {values[1]}"
    if name == "periodic-test" and len(values) == 11:
        if values[6] > values[3]:
            return f"has tests that last {values[6]}, longer than their interval of {values[3]}"
        if 0 < values[7] < 1:
            return f"has the availability under test {values[7]}; use 0 or 1"
    if name == "histogram":
        if any(low >= high for low, high in pairwise([values[0], *values[1::2]])):
            return "has bounds that do not rise"
        if sum(values[2::2]) == 0:
            return "has no weight above 0"
    return None


def _histogram_mean(*values: float) -> float:
    middles = [(low + high) / 2 for low, high in pairwise([values[0], *values[1::2]])]
    return math.fsum(map(operator.mul, middles, values[2::2])) / math.fsum(values[2::2])


_FROM_MATH = "acos asin atan cos cosh log log10 sin sinh tan tanh sqrt ceil floor pow"

FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _FROM_MATH.split()},
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": abs,
    "mod": math.fmod,
    "add": lambda *values: math.fsum(values),
    "sub": lambda first, *rest: first - math.fsum(rest),
    "mul": lambda *values: math.prod(values),
    "div": lambda *values: reduce(operator.truediv, values),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: math.fsum(values) / len(values),
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "uniform-deviate": lambda lower, upper: (lower + upper) / 2,
    "normal-deviate": lambda mean, std: mean,
    "lognormal-deviate": lambda *v: v[0] if len(v) == 3 else math.exp(v[0] + v[1] ** 2 / 2),
    "gamma-deviate": operator.mul,
    "histogram": _histogram_mean,
}
"""Operators that give a value. A deviate gives its mean."""

LAWS: dict[str, Callable[..., tuple[float, float]]] = {
    "exp": lambda power: (math.exp(power), -math.expm1(power)),
    "exponential": lifetimes.exponential,
    "GLM": lifetimes.repairable,
    "Weibull": lifetimes.weibull,
    "periodic-test": lifetimes.periodic_test,
    "beta-deviate": lambda alpha, beta: (alpha / (alpha + beta), beta / (alpha + beta)),
}
"""Operators that give a value and, as exactly, 1 less that value."""
