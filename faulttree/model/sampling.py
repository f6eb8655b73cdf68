"""The values of expressions over a Latin hypercube of their deviates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.errors import InputError
from faulttree.model.evaluation import Evaluator, Pair
from faulttree.model.expressions import DEVIATES, Expression, Parameter, Value
from faulttree.model.frozen import Frozen, below, same_definition
from faulttree.model.operators import FRACTION, LAWS, Range, broken_rule

__all__ = ["Sampler", "is_uncertain"]

_Array = NDArray[np.float64]


def _fold(function: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(function, values)


_FROM_NUMPY = "abs cos cosh log log10 sin sinh tan tanh sqrt ceil floor"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _FROM_NUMPY.split()},
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "neg": np.negative,
    "mod": np.fmod,
    "pow": np.power,
    "add": _fold(np.add),
    "sub": _fold(np.subtract),
    "mul": _fold(np.multiply),
    "div": _fold(np.divide),
    "min": _fold(np.minimum),
    "max": _fold(np.maximum),
    "mean": lambda *values: reduce(np.add, values) / len(values),
    "not": np.logical_not,
    "and": lambda *values: reduce(np.logical_and, values, np.True_),
    "or": lambda *values: reduce(np.logical_or, values, np.False_),
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}


class Sampler(Evaluator):
    """An `Evaluator` that gives an array for whatever depends on a deviate.

    Each deviate gets one value from each of `size` equally likely slices of its distribution, in an
    order of its own. A sample beyond the closed range of its use (a probability above 1, a negative
    rate) is moved to the nearest end; `moved` marks those samples and `offenders` names the uses.
    """

    def __init__(self, size: int, generator: np.random.Generator, time: float | None = None) -> None:
        super().__init__(time)
        self.size = size
        self.moved = np.zeros(size, dtype=bool)
        self.offenders: dict[str, None] = {}
        self._generator = generator
        self._parameters: dict[str, Parameter] = {}

    def _timed(self, pair: Pair, role: str, place: str | None) -> Pair:
        if isinstance(pair[0], np.ndarray) and not np.isfinite(pair[0]).all():
            raise InputError(
                f"{role} has no value in some samples, because a deviate leaves the range that an "
                "operator allows. Use a narrower or a bounded distribution.",
                place=place,
            )
        return super()._timed(pair, role, place)

    def _exponential(self, rate: Any, time: float) -> Pair:
        if not isinstance(rate * time, np.ndarray):
            return super()._exponential(rate, time)
        return -np.expm1(-rate * time), np.exp(-rate * time)

    def _within(self, pair: Pair, allowed: Range, subject: str, place: str | None) -> Pair:
        values = pair[0]
        if not isinstance(values, np.ndarray):
            return super()._within(pair, allowed, subject, place)
        if not allowed.closed:
            values = np.where((values > allowed.low) & (values < allowed.high), values, np.nan)
            return values, 1 - values
        outside = (values < allowed.low) | (values > allowed.high)
        if outside.any():
            self.moved |= outside
            self.offenders[subject.removesuffix(" is")] = None
            values = np.clip(values, allowed.low, allowed.high)
        complement = np.where(outside, 1 - values, pair[1])
        return values, np.maximum(complement, 0.0) if allowed is FRACTION else complement

    def _needs(self, expression: Expression) -> Iterator[Value]:
        if isinstance(expression, Parameter):
            first = self._parameters.setdefault(expression.name, expression)
            if first is not expression:
                if not same_definition(first, expression):
                    raise InputError(
                        f"the parameter {expression.name!r} is defined twice, in different ways."
                    )
                return iter([first])
        return super()._needs(expression)

    def _compute(self, expression: Expression) -> Pair:
        if isinstance(expression, Parameter) and self._parameters[expression.name] is not expression:
            return self._got(self._parameters[expression.name])
        return super()._compute(expression)

    def _choose(self, arguments: tuple[Value, ...]) -> Pair:
        cases = []
        chosen = arguments[-1]
        for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
            truth = self._got(condition)[0]
            if isinstance(truth, np.ndarray):
                cases.append((truth, self._got(value)))
            elif np.isnan(truth):
                return truth, truth
            elif truth:
                chosen = value
                break
        pair = self._got(chosen)
        for truth, case in reversed(cases):
            picked, rest = (np.where(truth != 0, case[side], pair[side]) for side in (0, 1))
            pair = np.where(np.isnan(truth), np.nan, picked), rest
        return pair

    def _apply(self, expression: Expression, values: list[Any]) -> Pair:
        name = expression.operator
        if not any(isinstance(value, np.ndarray) for value in values):
            point = super()._apply(expression, values)
            if name not in DEVIATES or np.isnan(point[0]):
                return point
        with np.errstate(all="ignore"):
            result, complement = self._on_arrays(name, values)
            undefined = reduce(np.logical_or, map(np.isnan, values), ~np.isfinite(result))
        return np.where(undefined, np.nan, result), complement

    def _on_arrays(self, name: str, values: list[Any]) -> Pair:
        if name == "exponential":
            return self._exponential(*values)
        if name == "exp":
            return np.exp(values[0]), -np.expm1(values[0])
        if name in DEVIATES:
            slices = self._generator.permutation(self.size) + self._generator.random(self.size)
            levels = np.clip(slices / self.size, 2.0**-53, 1 - 2.0**-53)
            if name == "beta-deviate":
                alpha, beta = values
                return special.betaincinv(alpha, beta, levels), special.betaincinv(beta, alpha, 1 - levels)
            result = _quantiles(name, values, levels)
        elif name in LAWS:
            rows = np.column_stack(np.broadcast_arrays(*values)).tolist()
            sound = [not broken_rule(name, row) and not np.isnan(sum(row)) for row in rows]
            pairs = [
                LAWS[name](*row) if ok else (np.nan, np.nan) for row, ok in zip(rows, sound, strict=True)
            ]
            down, up = np.array(pairs).T
            return down, up
        else:
            result = np.asarray(_FUNCTIONS[name](*values), dtype=float)
        return result, 1 - result


def _quantiles(name: str, values: list[Any], levels: _Array) -> Any:
    if name == "histogram":
        return _histogram_quantiles(values, levels)
    first, second = values[:2]
    if name == "uniform-deviate":
        return np.where(first <= second, first + (second - first) * levels, np.nan)
    if name == "gamma-deviate":
        return special.gammaincinv(first, levels) * second
    if len(values) == 3:
        second = np.log(second) / special.ndtri(values[2])
        first = np.log(first) - second**2 / 2
    normal = first + second * special.ndtri(levels)
    return normal if name == "normal-deviate" else np.exp(normal)


def _histogram_quantiles(values: list[Any], levels: _Array) -> Any:
    table = np.array(np.broadcast_arrays(levels, *values)[1:])
    bounds, weights = table[[0, *range(1, len(values), 2)]], table[2::2]
    reached = np.cumsum(weights, axis=0)
    target = levels * reached[-1]
    chosen, sample = np.argmax(reached >= target, axis=0), np.arange(len(levels))
    beyond = (reached[chosen, sample] - target) / weights[chosen, sample]
    result = bounds[chosen + 1, sample] - beyond * np.diff(bounds, axis=0)[chosen, sample]
    return np.where((np.diff(bounds, axis=0) > 0).all(axis=0), result, np.nan)


def is_uncertain(items: Iterable[object]) -> bool:
    """Tell whether a deviate stands anywhere under some nodes, trees or expressions."""
    roots = (item for item in items if isinstance(item, Frozen))
    return any(isinstance(item, Expression) and item.operator in DEVIATES for item in below(roots))
