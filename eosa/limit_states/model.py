"""Random variables, limit states, and the logic that joins them."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eosa.errors import AnalysisWarning, InputError, suggest
from eosa.formulas import Formula
from eosa.limit_states.functions import LimitState
from eosa.limit_states.nataf import correlation_matrix, normal_factor
from eosa.limit_states.variables import Array, Variable, as_variable, finite_number, from_normal_rows
from eosa.logic import Program, parse

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from eosa.limit_states.results import LimitStateResult
    from eosa.limit_states.sensitivity import Sensitivity

__all__ = ["LimitStateModel"]


class LimitStateModel:
    """A structure described by random variables and by limit states, each of which fails at g ≤ 0.

    Parameters
    ----------
    variables
        Each name's `Variable`, or frozen continuous ``scipy.stats`` distribution.
    limit_states
        Each name's formula, or a callable whose parameters are named after variables and constants.
        A callable that works on arrays is much faster. One that raises `ValueError` or
        `ArithmeticError` is undefined at that point.
    fails_when, works_when
        Logic over the limit states' names. By default the system fails when any of them does.
    constants
        Named numbers.
    correlations
        The variables' own (Pearson) correlations: ``{("a", "b"): 0.5}``, or a matrix in their order.
    name
        What tables call the system.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> bar = LimitStateModel({"R": Normal(10, 0.8), "S": Normal(7, 0.6)}, {"yields": "R - S"})
    >>> result = bar.analyze()
    >>> result.method, round(result.betas["yields"], 6), round(result.failure_probability, 6)
    ('form', 3.0, 0.00135)
    """

    def __init__(
        self,
        variables: Mapping[str, Any],
        limit_states: Mapping[str, str | Formula | Callable[..., Any]],
        *,
        fails_when: str | None = None,
        works_when: str | None = None,
        constants: Mapping[str, float] | None = None,
        correlations: Mapping[tuple[str, str], float] | ArrayLike | None = None,
        name: str | None = None,
    ) -> None:
        for what, table in (("variable", variables), ("limit state", limit_states)):
            if not (isinstance(table, Mapping) and table and all(isinstance(key, str) for key in table)):
                raise InputError(f"Give at least one {what}, in a table with text for names.")
        self.name = name or "system"
        self.variables = _checked_variables(variables)
        self.constants = _checked_constants(constants or {})
        for clash in self.variables.keys() & self.constants.keys():
            raise InputError(f"{clash!r} is both a variable and a constant; rename one.", element=clash)
        if "pi" in self.variables or abs(self.constants.get("pi", np.pi) - np.pi) > 0.01:
            raise InputError("In formulas 'pi' is always 3.14159...; use another name.", element="pi")
        states = {key: LimitState(key, g, self.variables, self.constants) for key, g in limit_states.items()}
        self.logic = _failure_logic(states, fails_when, works_when)
        used = set(self.logic.names)
        if unused := [key for key in states if key not in used]:
            message = f"The logic does not use {', '.join(map(repr, unused))}; left out of the analysis."
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        self.limit_states = {key: state for key, state in states.items() if key in used}
        self.correlations = (
            None if correlations is None else correlation_matrix(list(variables), correlations)
        )
        self._fit_correlations()

    def analyze(
        self,
        *,
        method: str | None = None,
        partition: str | None = None,
        check: bool = True,
        seed: int = 0,
        scheme: str = "auto",
        target_cov: float | None = None,
        max_samples: int | None = None,
        executor: Executor | None = None,
    ) -> LimitStateResult:
        """Find the failure probability and the system's modes.

        Parameters
        ----------
        method
            ``"form"``, ``"sorm"`` or ``"sampling"``. A method that is asked for gives the result, with a
            warning if its check disagrees. By default FORM, or else, with a warning, sampling.
        partition
            How FORM and SORM divide the system into modes: ``"exact"`` (the default, for up to
            12 limit states), ``"pairwise"``, ``"independent"``, ``"exclusive"`` or ``"inclusive"``.
        check
            False skips the search for further design points and the comparison with a sample, for use
            inside an optimiser. The method must then be named, and the result's `check` is None.
        seed, scheme, target_cov, max_samples, executor
            As for `sample_event`.

        Raises
        ------
        ConvergenceError
            If no design point is found for a method that was asked for, or a sample holds no failure.
        """
        from eosa.limit_states.analysis import analyze
        from eosa.limit_states.sampling import Settings

        settings = Settings(
            scheme=scheme, target_cov=target_cov, seed=seed, max_samples=max_samples, executor=executor
        )
        result = analyze(self, method, partition, check, settings)
        for message in result.warnings:
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        return result

    def sensitivity(
        self,
        *,
        method: str = "form",
        partition: str | None = None,
        check: bool = True,
        base: float = 2,
        executor: Executor | None = None,
    ) -> Sensitivity:
        """Differentiate the failure probability and the entropies by each mean and standard deviation.

        The derivatives are those of FORM or SORM, which are checked as in `analyze`.
        """
        from eosa.limit_states.sensitivity import differentiate

        if method not in ("form", "sorm"):
            raise InputError(f"Sensitivities come from the method 'form' or 'sorm', not {method!r}.")
        result = self.analyze(method=method, partition=partition, check=check, executor=executor)
        return differentiate(self, result, base, executor)

    def with_variables(self, variables: Mapping[str, Any]) -> LimitStateModel:
        """Return the model with some variables replaced. Their correlations stay."""
        _require_known(variables, self.variables, "variable")
        changed = copy.copy(self)
        changed.variables = {**self.variables, **_checked_variables(variables)}
        changed._fit_correlations()
        return changed

    def with_constants(self, constants: Mapping[str, float]) -> LimitStateModel:
        """Return the model with other values for some constants of its limit states."""
        _require_known(constants, self.constants, "constant")
        changed = copy.copy(self)
        changed.constants = {**self.constants, **_checked_constants(constants)}
        return changed

    @property
    def dimension(self) -> int:
        """The number of independent standard normal variables behind the model's."""
        return len(self.variables) if self.factor is None else self.factor.shape[1]

    @cached_property
    def is_series(self) -> bool:
        """Whether the logic says plainly that the system fails when any limit state does."""
        count = len(self.limit_states)
        singles = self.fails(np.eye(count + 1, count, dtype=bool))
        return _is_monotone(self.logic) and bool(singles[:-1].all() and not singles[-1])

    def from_normal(self, points: ArrayLike) -> dict[str, Array]:
        """Return each variable's values at points of standard normal space, given one a row."""
        rows = np.asarray(points, dtype=float).T
        rows = np.ascontiguousarray(rows) if self.factor is None else self.factor @ rows
        return from_normal_rows(self.variables, rows)

    def margins(self, points: ArrayLike) -> Array:
        """Return the limit states' values (columns) at points (rows) of standard normal space."""
        values = self.from_normal(points)
        return np.array([state(values, self.constants) for state in self.limit_states.values()]).T

    def fails(self, failed: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Say for each row of flags, one flag a limit state, whether the system has failed."""
        return np.asarray(self.logic.evaluate(dict(zip(self.limit_states, failed.T, strict=True))))

    def system_margin(self, margins: Array) -> Array:
        """Join the limit states' margins into one that is at most 0 just where the system fails."""
        columns = dict(zip(self.limit_states, np.fmax(margins.T, -np.inf), strict=True))
        stack: list[Array] = []
        for kind, argument, k in self.logic.steps:
            if kind == "name":
                stack.append(columns[argument])
            elif kind == "const":
                stack.append(np.full(len(margins), -np.inf if argument else np.inf))
            else:
                stack[-argument:] = [_combine(kind, stack[-argument:], k)]
        return stack[0]

    def _fit_correlations(self) -> None:
        self.factor = None if self.correlations is None else normal_factor(self.variables, self.correlations)

    def __repr__(self) -> str:
        counts = f"{len(self.variables)} variables, {len(self.limit_states)} limit states"
        return f"<LimitStateModel {self.name!r}: {counts}>"


def _checked_variables(variables: Mapping[str, Any]) -> dict[str, Variable]:
    checked = {}
    for name, variable in variables.items():
        try:
            checked[name] = as_variable(variable)
        except InputError as error:
            raise InputError(f"Variable {name!r}: {error.message}", element=name) from None
    return checked


def _checked_constants(constants: Mapping[str, float]) -> dict[str, float]:
    return {name: finite_number(value, f"The constant {name!r}") for name, value in constants.items()}


def _require_known(names: Iterable[str], known: Mapping[str, object], what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"The model has no {what} {name!r}.{suggest(name, known)}", element=name)


def _failure_logic(states: Mapping[str, object], fails_when: str | None, works_when: str | None) -> Program:
    if fails_when is not None and works_when is not None:
        raise InputError("Give fails_when or works_when, not both.")
    text = works_when if fails_when is None else fails_when
    if text is None:
        return Program([*(("name", name, 0) for name in states), ("or", len(states), 0)])
    program = parse(text)
    program.check_names(states, what="limit state")
    if not program.names:
        raise InputError(f"The logic {text!r} names no limit state.")
    return program if works_when is None else Program([*program.with_names_negated().steps, ("not", 1, 0)])


def _is_monotone(program: Program) -> bool:
    """Say whether every name stands under an even number of negations, and under no parity."""
    signs: list[set[int]] = []
    for kind, argument, _ in program.steps:
        if kind in ("name", "const"):
            signs.append({1} if kind == "name" else set())
        else:
            inputs = set().union(*signs[-argument:])
            signs[-argument:] = [
                {1, -1} if kind == "xor" else {-s for s in inputs} if kind == "not" else inputs
            ]
    return -1 not in signs[0]


def _combine(kind: str, inputs: list[Array], k: int) -> Array:
    def opposite(margin: Array) -> Array:
        return np.where(margin == 0, np.finfo(float).tiny, -margin)

    def either(a: Array, b: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(a, opposite(b)), np.maximum(opposite(a), b)))

    if kind == "not":
        return opposite(inputs[0])
    if kind == "atleast":
        return np.partition(inputs, k - 1, axis=0)[k - 1] if k else np.full(len(inputs[0]), -np.inf)
    folds: dict[str, Any] = {"or": np.minimum, "and": np.maximum, "xor": either}
    return reduce(folds[kind], inputs)
