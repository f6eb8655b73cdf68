"""Expressions and parameters: probabilities that depend on time or are uncertain."""

from __future__ import annotations

import math
from collections.abc import Container
from typing import TypeAlias

from eosa.errors import InputError, suggest
from faulttree.model.frozen import Attributes, Described, put

__all__ = [
    "ARITIES",
    "DEVIATES",
    "LAWS_OF_TIME",
    "TIME",
    "Expression",
    "Fraction",
    "Parameter",
    "Value",
    "as_value",
    "is_law",
    "unnamed",
]

_MANY = 2**62
_UNARY = "neg abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor not"

DEVIATES: dict[str, Container[int]] = {
    "uniform-deviate": (2,),
    "normal-deviate": (2,),
    "lognormal-deviate": (2, 3),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
    "histogram": range(3, _MANY, 2),
}
"""The random operators, each with the numbers of arguments that it takes."""

LAWS_OF_TIME = ("exponential", "GLM", "Weibull", "periodic-test")
"""The operators that give the probability of being down at a time."""

ARITIES: dict[str, Container[int]] = {
    **dict.fromkeys(["pi", "system-mission-time"], (0,)),
    **dict.fromkeys(_UNARY.split(), (1,)),
    **dict.fromkeys(["mod", "pow", "eq", "df", "lt", "gt", "leq", "geq", "exponential"], (2,)),
    **dict.fromkeys(["add", "sub", "mul", "div", "min", "max", "mean", "and", "or"], range(1, _MANY)),
    "ite": (3,),
    "switch": range(1, _MANY, 2),
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
    **DEVIATES,
}
"""Every operator, under its Open-PSA name, with the numbers of arguments that it takes."""


class Expression(Described):
    """An operator applied to numbers and other expressions.

    `faulttree.laws` and the signs ``+ - * / **`` make the common ones. The operators and the order of
    their arguments are those of the Open-PSA Model Exchange Format. ``switch`` takes conditions and
    values in turn and then the default; ``histogram`` takes the lower bound and then each bin's upper
    bound and weight. Truth is 1 and falsehood 0.

    Each deviate object is one random quantity, however many expressions use it.

    Examples
    --------
    >>> Expression("max", 0.25, 1e-3 * TIME).value(time=500)
    0.5
    """

    __slots__ = ("arguments", "operator")
    operator: str
    arguments: tuple[Value, ...]

    def __init__(self, operator: str, *arguments: Value, place: str | None = None) -> None:
        if operator not in ARITIES:
            message = f"There is no operator {operator!r}.{suggest(operator, ARITIES)}"
            raise InputError(message, place=place, element=operator)
        if len(arguments) not in (allowed := ARITIES[operator]):
            if isinstance(allowed, range):
                wanted = f"{'an odd number, ' if allowed.step == 2 else ''}at least {allowed.start}"
            else:
                wanted = " or ".join(str(count) for count in range(12) if count in allowed)
            message = f"The operator {operator!r} has {len(arguments)} arguments; it takes {wanted}."
            raise InputError(message, place=place, element=operator)
        self._fill(operator, arguments, place)
        self._describe(None, (), place)

    def value(self, time: float | None = None) -> float:
        """Return the value at `time`, with each deviate at its mean."""
        from faulttree.model.evaluation import Evaluator

        return float(Evaluator(time).value(self))

    def __add__(self, other: Value) -> Expression:
        return Expression("add", self, other)

    def __radd__(self, other: Value) -> Expression:
        return Expression("add", other, self)

    def __sub__(self, other: Value) -> Expression:
        return Expression("sub", self, other)

    def __rsub__(self, other: Value) -> Expression:
        return Expression("sub", other, self)

    def __mul__(self, other: Value) -> Expression:
        return Expression("mul", self, other)

    def __rmul__(self, other: Value) -> Expression:
        return Expression("mul", other, self)

    def __truediv__(self, other: Value) -> Expression:
        return Expression("div", self, other)

    def __rtruediv__(self, other: Value) -> Expression:
        return Expression("div", other, self)

    def __pow__(self, other: Value) -> Expression:
        return Expression("pow", self, other)

    def __rpow__(self, other: Value) -> Expression:
        return Expression("pow", other, self)

    def __neg__(self) -> Expression:
        return Expression("neg", self)

    def __repr__(self) -> str:
        shown = ["…" if isinstance(item, Expression) else repr(item) for item in self.arguments[:11]]
        return f"<{self.operator}({', '.join(shown)}{', …' * (len(self.arguments) > 11)})>"

    def _fill(self, operator: str, arguments: tuple[Value, ...], place: str | None) -> None:
        put(self, "operator", operator)
        try:
            put(self, "arguments", tuple(map(as_value, arguments)))
        except InputError as error:
            raise error.at(place) from None


Value: TypeAlias = float | Expression


class Parameter(Expression):
    """A named value. An uncertain one is drawn once in each sample, however many events use it.

    Parameters with one name are one parameter, and must have one definition. `unit` is a remark:
    nothing is converted.

    Examples
    --------
    >>> rate = Parameter("pump_rate", Expression("uniform-deviate", 1, 3))
    >>> (2 * rate).value()
    4.0
    """

    __slots__ = ("name", "unit")
    name: str
    unit: str | None

    def __init__(
        self,
        name: str,
        definition: Value,
        *,
        unit: str | None = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        if not isinstance(name, str) or not name:
            raise InputError(f"A parameter has the name {name!r}; use text.", place=place, value=name)
        put(self, "name", name)
        put(self, "unit", unit)
        self._fill("parameter", (definition,), place)
        self._describe(label, attributes, place)

    @property
    def definition(self) -> Value:
        """The number or expression that the name stands for."""
        return self.arguments[0]

    def __repr__(self) -> str:
        return f"<Parameter {self.name!r}>"


class Fraction(Expression):
    """A value that must lie in 0 to 1. `role` says what it is, for messages. Only analyses make these."""

    __slots__ = ("role",)
    role: str

    def __init__(self, value: Value, role: str, *, place: str | None = None) -> None:
        put(self, "role", role)
        self._fill("fraction", (value,), place)
        self._describe(None, (), place)


def as_value(given: object) -> Value:
    """Return an expression as it is and a finite number as a float; refuse anything else."""
    if isinstance(given, Expression):
        return given
    try:
        number = math.nan if isinstance(given, str | bytes | bool) else float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{given!r} is not a finite number or an expression.", value=given)
    return number + 0.0  # turns -0.0 into 0.0


def is_law(value: Value) -> bool:
    """Tell whether a value is, or names, one of the `LAWS_OF_TIME`."""
    return getattr(unnamed(value), "operator", None) in LAWS_OF_TIME


def unnamed(value: Value) -> Value:
    """Return the number or expression that a parameter finally stands for, and any other value as it is."""
    while isinstance(value, Parameter):
        value = value.definition
    return value


TIME = Expression("system-mission-time")
"""The time at which a system is analysed."""
