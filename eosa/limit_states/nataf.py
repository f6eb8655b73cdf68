"""The Nataf transformation: correlated variables as functions of correlated standard normal ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.limit_states.joint_normal import checked_correlations, triangular_factor
from eosa.limit_states.variables import Array, Lognormal, Normal, Variable, as_variable, finite_number

__all__ = ["correlation_matrix", "normal_correlation", "normal_factor"]

_NODES = 80
_REACH = 8.2  # further out, a scipy distribution with no inverse survival function of its own is infinite
_SLACK = 1e-9


def normal_correlation(first: object, second: object, correlation: float) -> float:
    """Return the correlation in standard normal space that gives two variables this (Pearson) correlation.

    Raises
    ------
    InputError
        If their distributions cannot reach it.

    Examples
    --------
    >>> round(normal_correlation(Lognormal(1, 1), Lognormal(1, 1), 0.999), 6)
    0.999278
    """
    return _solve(as_variable(first), as_variable(second), finite_number(correlation, "The correlation"))


def correlation_matrix(names: list[str], given: Mapping[tuple[str, str], float] | ArrayLike) -> Array:
    """Return the checked correlation matrix of the variables, given whole or for some pairs."""
    if hasattr(given, "loc") and hasattr(given, "columns"):  # a pandas table goes by its labels
        table = given.to_dict()  # type: ignore[union-attr]
        given = {(a, b): value for a, row in table.items() for b, value in row.items() if a != b}
    if not isinstance(given, Mapping):
        return checked_correlations(given, len(names))
    places = {name: place for place, name in enumerate(names)}
    matrix = np.eye(len(names))
    for pair, value in given.items():
        if not (isinstance(pair, tuple) and len(pair) == 2 and pair[0] != pair[1]):
            raise InputError(f"A correlation is given for {pair!r}; give a pair of two different variables.")
        for name in pair:
            if name not in places:
                raise InputError(f"A correlation names the unknown variable {name!r}.{suggest(name, names)}")
        what = f"The correlation of {pair[0]!r} and {pair[1]!r}"
        if abs(finite_number(value, what)) > 1:
            raise InputError(f"{what} is {value!r}; use a value from -1 to 1.", element=pair, value=value)
        if not math.isclose(given.get((pair[1], pair[0]), value), value, abs_tol=_SLACK):
            raise InputError(f"{what} is given twice, with different values.", element=pair)
        matrix[places[pair[0]], places[pair[1]]] = matrix[places[pair[1]], places[pair[0]]] = value
    return checked_correlations(matrix, len(names))


def normal_factor(variables: Mapping[str, Variable], correlations: Array) -> Array:
    """Return the matrix that turns independent standard normal variables into those behind `variables`."""
    names, matrix = list(variables), np.eye(len(variables))
    for i, j in np.argwhere(np.tril(correlations, -1)):
        checkpoint("fitting the correlations")
        try:
            matrix[i, j] = matrix[j, i] = _solve(variables[names[j]], variables[names[i]], correlations[i, j])
        except InputError as error:
            pair = (names[j], names[i])
            raise InputError(
                f"Variables {pair[0]!r} and {pair[1]!r}: {error.message}", element=pair
            ) from None
    if np.linalg.eigvalsh(matrix)[0] < -_SLACK:
        raise InputError(
            "These distributions cannot reach all the correlations together: the matrix that they need "
            "in standard normal space is not positive semi-definite. Weaken the strongest correlations."
        )
    return triangular_factor(matrix)


@lru_cache(maxsize=4096)
def _solve(first: Variable, second: Variable, correlation: float) -> float:
    if not (math.isfinite(first.std) and math.isfinite(second.std)):
        raise InputError("A variable with no finite standard deviation has no correlation.")
    if isinstance(first, Normal) and isinstance(second, Normal) and abs(correlation) <= 1:
        return float(correlation)
    reached = _pearson(first, second)
    least, most = reached(-1.0), reached(1.0)
    if not least - _SLACK <= correlation <= most + _SLACK:
        raise InputError(
            f"These distributions cannot reach a correlation of {correlation:g}; "
            f"it must lie from {least:.6g} to {most:.6g}.",
            value=correlation,
        )
    if not least + _SLACK < correlation < most - _SLACK:
        return math.copysign(1, correlation)
    from scipy.optimize import brentq

    return float(brentq(lambda rho: reached(rho) - correlation, -1, 1, xtol=1e-14))


def _pearson(first: Variable, second: Variable) -> Callable[[float], float]:
    """Return the variables' correlation as a function of that in standard normal space."""
    if isinstance(first, Lognormal) and isinstance(second, Lognormal):
        product, spreads = first.log_std * second.log_std, first.std / first.mean * second.std / second.mean
        return lambda rho: math.expm1(rho * product) / spreads
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    weights /= weights.sum()

    def standardised(variable: Variable, z: Array) -> Array:
        at_nodes = variable.from_normal(np.clip(nodes, -_REACH, _REACH))
        mean = weights @ at_nodes
        values = variable.from_normal(np.clip(z, -_REACH, _REACH))
        return np.asarray((values - mean) / math.sqrt(weights @ (at_nodes - mean) ** 2))

    left = weights * standardised(first, nodes)
    return lambda rho: float(
        left @ standardised(second, rho * nodes[:, None] + math.sqrt(1 - rho * rho) * nodes) @ weights
    )
