"""Read a random variable from a ``{ distribution = ... }`` table of a model file."""

from __future__ import annotations

import inspect
from collections.abc import Mapping

from eosa.errors import InputError, suggest
from eosa.formulas import Formula
from eosa.limit_states.variables import DISTRIBUTIONS, Variable

__all__ = ["read_variable"]


def read_variable(table: object, name: str, constants: Mapping[str, float] | None = None) -> Variable:
    """Return the variable that `table` describes.

    Parameters
    ----------
    table
        ``distribution``, that distribution's parameters, and optionally a ``label``.
    name
        What errors call the variable.
    constants
        A parameter may be a formula in these.

    Examples
    --------
    >>> read_variable({"distribution": "normal", "mean": "2 * w", "cov": 0.1}, "load", {"w": 25})
    Normal(mean=50, std=5)
    """
    try:
        return _read(table, constants or {})
    except InputError as error:
        raise InputError(f"Variable {name!r}: {error.message}", element=name, value=error.value) from None


def _read(table: object, constants: Mapping[str, float]) -> Variable:
    if not isinstance(table, Mapping):
        example = '{ distribution = "normal", mean = 10, std = 2 }'
        raise InputError(f"{table!r} is not a distribution; write a table such as {example}.", value=table)
    kind, kinds = table.get("distribution"), ", ".join(DISTRIBUTIONS)
    if kind is None:
        found = "".join(f" Is {key!r} meant to be it?" for key in table if suggest(key, ["distribution"]))
        raise InputError(f"The key 'distribution' is missing; use one of {kinds}.{found}")
    build = DISTRIBUTIONS.get(str(kind).strip().lower())
    if build is None:
        hint = suggest(kind, DISTRIBUTIONS)
        raise InputError(f"The distribution {kind!r} is unknown; use one of {kinds}.{hint}", value=kind)
    parameters = inspect.signature(build).parameters
    given = {key: value for key, value in table.items() if key not in ("distribution", "label")}
    for key, value in given.items():
        if key not in parameters:
            hint = suggest(key, [*parameters, "label"])
            raise InputError(f"The key {key!r} is unknown; {kind} takes {', '.join(parameters)}.{hint}")
        if isinstance(value, str):
            given[key] = Formula(value).value(constants)
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in given:
            raise InputError(f"The key {key!r} is missing; {kind} takes {', '.join(parameters)}.")
    return build(**given)
