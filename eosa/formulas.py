"""Arithmetic formulas, parsed into a list of steps and evaluated on numbers or whole arrays.

The text never reaches ``eval``. All arithmetic is in doubles, so no formula can take long.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, reduce
from typing import Any

from eosa.errors import InputError, suggest

__all__ = ["FUNCTIONS", "MAX_DEPTH", "MAX_LENGTH", "Formula"]

MAX_LENGTH = 200_000
MAX_DEPTH = 200

_ONE_ARGUMENT = "abs sqrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh floor ceil sign"
#: The least and greatest number of arguments of each function.
FUNCTIONS: dict[str, tuple[int, float]] = {
    **dict.fromkeys(_ONE_ARGUMENT.split(), (1, 1)),
    **dict.fromkeys(("arcsin", "arccos", "arctan", "radians", "degrees"), (1, 1)),
    **dict.fromkeys(("atan2", "hypot", "pow"), (2, 2)),
    **dict.fromkeys(("min", "max"), (2, math.inf)),
    "where": (3, 3),
}

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_BINDING = {
    **{"or": 1, "and": 2, "not": 3},
    **dict.fromkeys(_COMPARISONS, 4),
    **{"+": 5, "-": 5, "*": 6, "/": 6, "negate": 7, "**": 8},
}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<symbol>\*\*|[<>=!]=|[-+*/^<>(),])|(?P<other>\.\w+|\S)"
)
_HINTS = {"&": " Join conditions with 'and'.", "|": " Join conditions with 'or'.", "=": " Compare with '=='."}

_Step = tuple[str, Any]


class Formula:
    """A parsed formula.

    It may hold numbers, names, ``pi``, ``+ - * /``, powers (``**`` or ``^``), comparisons joined by
    ``and``, ``or`` and ``not``, and the `FUNCTIONS`. Operators bind as in Python, and a comparison is
    1 or 0. Where a value is undefined the result is NaN, also through ``min``, ``max`` and comparisons;
    only the branch that ``where`` leaves aside may be undefined without harm.

    Parameters
    ----------
    text
        The formula, of at most `MAX_LENGTH` characters and nested at most `MAX_DEPTH` deep.
    names
        If given, the only names that it may use.

    Attributes
    ----------
    names
        The names it uses, in order of first use.
    steps
        The formula in postfix order. Each step is ``("number", value)``, ``("name", text)``, or an
        operator, ``"negate"`` or function with the number of operands that it takes from the stack.

    Examples
    --------
    >>> margin = Formula("strength * area - max(load, 0)")
    >>> margin.names
    ('strength', 'area', 'load')
    >>> margin.value({"strength": 250, "area": 2, "load": 400})
    100.0
    >>> margin({"strength": 250, "area": 2, "load": [400, 600]}).tolist()
    [100.0, -100.0]
    """

    def __init__(self, text: str, *, names: Iterable[str] | None = None) -> None:
        if not isinstance(text, str):
            raise InputError(f"A formula must be text, not {text!r}.", value=text)
        if len(text) > MAX_LENGTH:
            raise InputError(f"A formula has {len(text):,} characters; at most {MAX_LENGTH:,} are allowed.")
        self.text = text
        self.steps = _Parser(text).parse()
        self.names: tuple[str, ...] = tuple(dict.fromkeys(a for kind, a in self.steps if kind == "name"))
        if names is not None:
            self._require(set(names))

    @property
    def is_condition(self) -> bool:
        """Whether the whole formula is a comparison, and so gives only 1 or 0."""
        return self.steps[-1][0] in (*_COMPARISONS, "and", "or", "not")

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """Evaluate on numbers or arrays, which broadcast. The result is NaN where it is undefined."""
        import numpy as np

        if any(name not in values for name in self.names):
            self._require(set(values))
        arrays = {name: np.asarray(values[name], dtype=float) for name in self.names}
        operations = _operations()
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for kind, argument in self.steps:
                if kind == "name":
                    stack.append(arrays[argument])
                elif kind == "number":
                    stack.append(argument)
                elif argument == 2:
                    second = stack.pop()
                    stack[-1] = operations[kind](stack[-1], second)
                else:
                    stack[-argument:] = [operations[kind](*stack[-argument:])]
        return np.asarray(stack[0], dtype=float)[()]

    def value(self, values: Mapping[str, float] | None = None) -> float:
        """Evaluate on numbers, and raise `InputError` unless the result is finite."""
        result = float(self(values or {}))
        if not math.isfinite(result):
            trouble = "undefined" if math.isnan(result) else "infinite or too large"
            raise InputError(f"The formula {_excerpt(self.text)} is {trouble}.", value=self.text)
        return result

    def _require(self, known: set[str]) -> None:
        for name in self.names:
            if name not in known:
                raise InputError(
                    f"The formula {_excerpt(self.text)} uses the unknown name {name!r}."
                    + suggest(name, sorted(map(str, known))),
                    element=name,
                )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.steps == other.steps

    def __hash__(self) -> int:
        return hash(self.steps)

    def __repr__(self) -> str:
        return f"Formula({_excerpt(self.text)})"


class _Parser:
    """Dijkstra's shunting yard, which needs no recursion."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.steps: list[_Step] = []
        self.waiting: list[str] = []
        self.brackets: list[tuple[str | None, int]] = []  # the function called, and where
        self.arguments: list[int] = []
        self.at = 0

    def parse(self) -> tuple[_Step, ...]:
        wants_value = True
        for kind, token in self._tokens():
            wants_value = self._value(kind, token) if wants_value else self._operator(token)
            if len(self.waiting) > MAX_DEPTH:
                raise self._error(f"is nested more than {MAX_DEPTH} deep")
        if wants_value:
            raise self._error("ends too early" if self.text.strip() else "is empty")
        if self.brackets:
            self.at = self.brackets[-1][1]
            raise self._error("has a '(' that is never closed")
        self._release(0)
        return tuple(self.steps)

    def _tokens(self) -> Iterator[tuple[str, str]]:
        matches = list(_TOKEN.finditer(self.text))
        after_call = False
        for match, following in zip(matches, [*matches[1:], None], strict=False):
            self.at, kind, token = match.start(), str(match.lastgroup), match.group()
            if after_call:
                after_call = False
            elif kind == "other":
                raise self._error(f"has {token[:40]!r}, which is not arithmetic,", _HINTS.get(token, ""))
            elif token in ("and", "or", "not"):
                yield "symbol", token
            elif kind == "name" and following and following.group() == "(":
                after_call = True
                yield "call", token
            else:
                yield kind, "**" if token == "^" else token

    def _value(self, kind: str, token: str) -> bool:
        """Take a token where a value must start; return whether one is still wanted."""
        if kind == "number" or (kind, token) == ("name", "pi"):
            number = math.pi if token == "pi" else float(token)
            if math.isinf(number):
                raise self._error(f"has the number {token[:40]}, which is too large,")
            self.steps.append(("number", number))
            return False
        if kind == "name":
            self.steps.append(("name", token))
            return False
        if kind == "call" and token not in FUNCTIONS:
            hint = " The natural logarithm is 'log'." if token == "ln" else suggest(token, FUNCTIONS)
            raise self._error(f"calls the unknown function {token[:40]!r}", hint)
        if kind == "call" or token == "(":
            self.waiting.append("(")
            self.brackets.append((token if kind == "call" else None, self.at))
            self.arguments.append(1)
        elif token == "-" or (token == "not" and self._last_binding() <= _BINDING["not"]):
            self.waiting.append("negate" if token == "-" else token)
        elif token != "+":
            raise self._error(f"has {token!r} where a value should be")
        return True

    def _operator(self, token: str) -> bool:
        """Take a token that follows a value; return whether another value is wanted."""
        if token in (",", ")"):
            self._release(0)
            if not self.brackets or (token == "," and self.brackets[-1][0] is None):
                raise self._error(f"has a stray {token!r}")
            if token == ")":
                self._close()
                return False
            self.arguments[-1] += 1
            return True
        if token not in _BINDING or token in ("not", "negate"):
            raise self._error(f"lacks an operator before {token[:40]!r}")
        self._release(_BINDING[token])
        if self._last_binding() == _BINDING[token] and token != "**":
            if token in _COMPARISONS:
                raise self._error("chains comparisons", " Write 'a < x and x < b'.")
            self._release(_BINDING[token] - 1)
        self.waiting.append(token)
        return True

    def _close(self) -> None:
        self.waiting.pop()
        (function, self.at), count = self.brackets.pop(), self.arguments.pop()
        if function:
            least, most = FUNCTIONS[function]
            if not least <= count <= most:
                wanted = least if least == most else f"at least {least}"
                raise self._error(f"gives {function}() {count} argument(s) instead of {wanted}")
            self.steps.append((function, count))

    def _last_binding(self) -> int:
        return _BINDING.get(self.waiting[-1], 0) if self.waiting else 0

    def _release(self, binding: int) -> None:
        while self._last_binding() > binding:
            operation = self.waiting.pop()
            self.steps.append((operation, 1 if operation in ("negate", "not") else 2))

    def _error(self, trouble: str, hint: str = "") -> InputError:
        shown = _excerpt(self.text, self.at)
        return InputError(f"The formula {shown} {trouble} at character {self.at + 1}.{hint}", value=self.text)


def _excerpt(text: str, around: int = 0) -> str:
    start = max(0, min(around - 40, len(text) - 80))
    return repr("..." * (start > 0) + text[start : start + 80] + "..." * (start + 80 < len(text)))


@cache
def _operations() -> dict[str, Callable[..., Any]]:
    import numpy as np

    def strict(function: Callable[..., Any]) -> Callable[..., Any]:
        """Keep NaN where IEEE arithmetic would drop it, as in ``nan < 1`` and ``nan ** 0``."""
        return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, function(a, b))

    def power(base: Any, exponent: Any) -> Any:
        if isinstance(exponent, float) and exponent != 0 and not math.isnan(exponent):
            return np.asarray(base) ** float(exponent)
        return strict(np.power)(base, exponent)

    tests = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
    return {
        **{name: getattr(np, name) for name in FUNCTIONS if hasattr(np, name)},
        **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")},
        **{symbol: strict(test) for symbol, test in zip(_COMPARISONS, tests, strict=True)},
        **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "negate": np.negative},
        **{"**": power, "pow": power, "hypot": strict(np.hypot)},
        # A guard decides alone, so that ``x > 0 and log(x) < 1`` is defined everywhere.
        "and": lambda a, b: np.where(a == 0, 0.0, strict(np.logical_and)(a, b)),
        "or": lambda a, b: np.where(np.abs(a) > 0, 1.0, strict(np.logical_or)(a, b)),
        "not": lambda a: strict(np.equal)(a, 0.0),
        "min": lambda *values: reduce(np.minimum, values),
        "max": lambda *values: reduce(np.maximum, values),
        "where": lambda test, yes, no: np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no)),
    }
