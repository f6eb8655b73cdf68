"""A model as a function of its parameters, and that function at one point."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from eosa.design.figures import ACCURACY, FIGURES, PROBABILITIES, Figures, finite, log_odds, opposite
from eosa.errors import ConvergenceError, InputError, NoAnswerError, ResourceError
from eosa.formulas import Formula
from eosa.measures import bits_per_unit
from eosa.reservations import collected_warnings
from eosa.table import cell_text

__all__ = ["REFUSALS", "Measure", "Measures", "Parametric", "Problem", "Trial", "describe"]

#: What a model raises at a point for which it has no answer.
REFUSALS = (InputError, ConvergenceError)

Measure: TypeAlias = "str | Callable[[Trial], float | None]"
Measures: TypeAlias = "Mapping[str, Measure] | Iterable[str] | None"

_DOTTED = re.compile(r"(?<![\w.])[^\W\d]\w*(?:\.\w+)+")
_RESERVED = (*FIGURES, *ACCURACY, "design", "note")


class Parametric(ABC):
    """A function from parameters to a result that can say more of itself. Any plain function does too.

    Examples
    --------
    >>> from eosa.design import solve
    >>> class Rope(Parametric):
    ...     def __call__(self, parameters):
    ...         return {"failure_probability": 1 / (1 + parameters.get("area", 1.0))}
    ...
    ...     def parameter(self, name, parameters):
    ...         return parameters.get("area", 1.0) if name == "area" else None
    >>> round(solve(Rope(), "area", reliability=0.99).value, 6)
    99.0
    """

    @abstractmethod
    def __call__(self, parameters: Mapping[str, float]) -> Any:
        """Return the result. A parameter that is not given keeps its present value."""

    def parameter(self, name: str, parameters: Mapping[str, float]) -> float | None:
        """Return one parameter's value when `parameters` are set; None if it is not known."""
        return None

    def check(self, names: Iterable[str]) -> None:  # noqa: B027 (a subclass need not know its names)
        """Raise `InputError` unless these parameters exist and can be varied together."""

    def draft(self, parameters: Mapping[str, float]) -> Any:
        """Return the result without costly self-checks, for the steps of an optimiser."""
        return self(parameters)

    def derivatives(self, parameters: Mapping[str, float], base: float) -> dict[str, dict[str, float]] | None:
        """Return the exact derivatives of some figures by each of `parameters`, or None."""
        return None


class _Given(dict[str, float]):
    def __missing__(self, name: str) -> float:
        given = ", ".join(map(repr, self)) or "none"
        raise InputError(f"The function asks for the parameter {name!r}, and is given {given}.", element=name)


class _Function(Parametric):
    def __init__(self, function: Callable[[Mapping[str, float]], Any]) -> None:
        self._function = function

    def __call__(self, parameters: Mapping[str, float]) -> Any:
        return self._function(_Given(parameters))


class Problem:
    """What all the design tools are given: the function, the names to vary, further measures and a base."""

    def __init__(self, build: Any, names: Iterable[str], measures: Measures, base: float) -> None:
        bits_per_unit(base)
        if hasattr(build, "parametric"):
            build = build.parametric()
        if not callable(build):
            raise InputError(
                f"A {type(build).__name__} has no parameters. Give a loaded model, or a function from a dict "
                "of parameters to a result."
            )
        self.build = build if isinstance(build, Parametric) else _Function(build)
        self.base = base
        self.names = tuple(names)
        self.measures: dict[str, Measure] = (
            dict(measures)
            if isinstance(measures, Mapping)
            else {text: text for text in ([measures] if isinstance(measures, str) else measures or ())}
        )
        for name in FIGURES:
            if self.measures.get(name) == name:
                del self.measures[name]
        seen = set(_RESERVED)
        for name in (*self.names, *self.measures):
            if not isinstance(name, str):
                raise InputError(f"A parameter or a measure is named by text, not by {name!r}.", value=name)
            if name in seen:
                advice = f"Give it another name, or a key path such as 'constants.{name}'."
                raise InputError(
                    f"{name!r} is the name of a figure or a column of the results. {advice}"
                    if name in _RESERVED
                    else f"{name!r} is named twice among the parameters and the measures.",
                    element=name,
                )
            seen.add(name)
        for name, measure in self.measures.items():
            if not isinstance(measure, str) and not callable(measure):
                raise InputError(f"Measure {name!r} is {measure!r}; give a formula or a function.")
        self.build.check(self.names)


class Trial:
    """The model at one set of parameters. A measure that is a function receives one.

    ``trial[name]`` gives a parameter, a figure such as ``"robustness"``, another measure, or a path into
    the result such as ``"levels.1.intact_redundancy"``; None where that is undefined.

    Attributes
    ----------
    parameters
        The values that are tried.
    warnings
        The reservations that the model has raised at this point.

    Examples
    --------
    >>> from eosa.design import evaluate
    >>> cost = {"cost": lambda trial: 3 * trial["area"] + 100 * trial["failure_probability"]}
    >>> evaluate(lambda given: {"failure_probability": 0.25}, {"area": 2}, measures=cost)["cost"]
    31.0
    """

    def __init__(
        self,
        problem: Problem,
        parameters: Mapping[str, float],
        *,
        draft: bool = False,
        known: Mapping[str, float] | None = None,
    ) -> None:
        self.parameters = dict(parameters)
        self.warnings: list[str] = []
        self._problem, self._draft = problem, draft
        self._known: dict[str, float | None] = {**parameters, **(known or {})}
        self._open: set[str] = set()
        self._figures: Figures | None = None

    @property
    def result(self) -> Any:
        """What the model gives at this point. It is not worked out until a measure needs it."""
        return self.figures.result

    @property
    def figures(self) -> Figures:
        """The reader of `result`."""
        if self._figures is None:
            with collected_warnings() as notes:
                figures = Figures(self._analyze(), self._problem.base)
                # A lazy result raises its reservations when it is first asked for a number.
                figures.part("failure_probability")
            self.warnings += notes
            self._figures = figures
        return self._figures

    def __getitem__(self, name: str) -> float | None:
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def value(self, measure: Measure) -> float | None:
        """Return the value of a name, of a formula in names, or of a function of the trial."""
        if not isinstance(measure, str):
            value = measure(self)
            if value is None or value != value or value in (math.inf, -math.inf):
                return value if value == value else None
            return finite(value, "The value of a measure")
        if measure in self._known or measure in self._problem.measures.keys() - self._open:
            return self[measure]
        formula, names = _parsed(measure)
        values = {symbol: self[name] for symbol, name in names.items()}
        if None in values.values():
            return None
        value = float(formula(values))
        return None if math.isnan(value) else value

    def odds(self, name: str) -> float:
        """Return the logarithm of the odds of ``"reliability"`` or of ``"failure_probability"``."""
        own, other = (self[key] or 0.0 for key in sorted(PROBABILITIES, key=name.__ne__))
        return log_odds(own, opposite(own, other))

    def noise(self) -> float:
        """Return the standard error of `odds`; 0 unless the result is sampled."""
        error = self.figures.part("standard_error")
        rarer = min(self[name] or 0.0 for name in PROBABILITIES) if error else 0.0
        return float(error / rarer) if rarer else 0.0

    def __repr__(self) -> str:
        return f"<Trial at {describe(self.parameters)}>"

    def _analyze(self) -> Any:
        build = self._problem.build
        try:
            result = build.draft(self.parameters) if self._draft else build(self.parameters)
            unanalysed = hasattr(result, "analyze") and not hasattr(result, "failure_probability")
            return result.analyze() if unanalysed else result
        except (ResourceError, ConvergenceError):
            raise
        except NoAnswerError as error:
            # A spent budget ends the whole search. Any other lack of an answer is this point's alone.
            raise ConvergenceError(str(error)) from error

    def _find(self, name: str) -> float | None:
        if name in FIGURES:
            return self.figures.number(name)
        measure = self._problem.measures.get(name)
        if measure is None or (measure == name and not _is_formula(name)):
            value = self._problem.build.parameter(name, self.parameters)
            return self.figures.number(name) if value is None else value
        if name in self._open:
            raise InputError(f"Measure {name!r} is defined by itself.", element=name)
        self._open.add(name)
        try:
            return self.value(measure)
        finally:
            self._open.discard(name)


def describe(parameters: Mapping[str, float]) -> str:
    """Return parameters as a message names them."""
    return ", ".join(f"{name} = {cell_text(value)}" for name, value in parameters.items())


def _is_formula(text: str) -> bool:
    return not (text.isidentifier() or _DOTTED.fullmatch(text))


@lru_cache(maxsize=256)
def _parsed(text: str) -> tuple[Formula, dict[str, str]]:
    """Parse a formula whose names may hold dots. Return it with the name that each symbol stands for."""
    dotted: dict[str, str] = {}

    def symbol(found: re.Match[str]) -> str:
        word = found[0].replace(".", "_")
        while word in text or dotted.get(word, found[0]) != found[0]:
            word += "_"
        dotted[word] = found[0]
        return word

    formula = Formula(_DOTTED.sub(symbol, text))
    return formula, {name: dotted.get(name, name) for name in formula.names}
