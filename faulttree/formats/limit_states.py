"""The limit-state sections of a model file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from eosa.errors import InputError
from eosa.limit_states.functions import LimitState
from eosa.limit_states.joint_normal import checked_correlations
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.nataf import correlation_matrix, normal_factor
from eosa.limit_states.variables import Array, Variable
from faulttree.formats.document import Section
from faulttree.formats.variables import read_variable

__all__ = ["read_limit_states"]


def read_limit_states(root: Section) -> LimitStateModel:
    """Read ``[variables]``, ``[limit_states]``, ``[correlations]`` and the logic that joins the limit states.

    Examples
    --------
    >>> strength = {"distribution": "lognormal", "mean": 300, "cov": 0.1}
    >>> read_limit_states(Section.of({"variables": {"R": strength}, "limit_states": {"g": "R - 200"}}))
    <LimitStateModel 'system': 1 variables, 1 limit states>
    """
    constants = root.constants
    listed, formulas = root.section("variables"), root.section("limit_states")
    for key, section in (("variables", listed), ("limit_states", formulas)):
        if not section:
            raise root.error(f"A model of limit states needs at least one entry under [{key}].", key)
    variables = {}
    for name in listed:
        if name in constants or name == "pi":
            raise listed.error(f"{name!r} is both a variable and a constant; rename the variable.", name)
        with listed.located(name):
            variables[name] = read_variable(listed.raw(name), name, constants)
    states = {}
    for name in formulas:
        with formulas.located(name):
            states[name] = LimitState(name, formulas.text(name), variables, constants).definition
    correlations = _correlations(root.section("correlations"), variables) if "correlations" in root else None
    with root.located(next((key for key in ("works_when", "fails_when") if key in root), None)):
        return LimitStateModel(
            variables,
            states,
            fails_when=root.text("fails_when", None),
            works_when=root.text("works_when", None),
            constants=constants,
            correlations=correlations,
            name=root.text("name", None),
        )


def _correlations(section: Section, variables: Mapping[str, Variable]) -> Array:
    """Read ``first.second = value`` entries, or a ``matrix`` over the listed ``variables``."""
    with section.located():
        pairs = (
            _from_matrix(section, list(variables))
            if _is_rows(section.raw("matrix", None))
            else _from_pairs(section)
        )
        matrix = correlation_matrix(list(variables), pairs)
        normal_factor(variables, matrix)  # here, so that an error points at this table
    return matrix


def _from_pairs(section: Section) -> dict[tuple[str, str], float]:
    pairs = {}
    for first in section:
        if not section.is_section(first):
            forms = "'first.second = 0.5' without quotation marks, or a 'matrix' with its 'variables'"
            raise section.error(f"{first!r} is not a correlation; write {forms}.", first)
        partners = section.section(first)
        pairs.update({(first, second): partners.number(second) for second in partners})
    return pairs


def _from_matrix(section: Section, everything: list[str]) -> dict[tuple[str, str], float]:
    section.allow("variables", "matrix")
    names = section.texts("variables", everything)
    if len(set(names)) < len(names):
        raise InputError("The correlation matrix lists a variable twice.")
    rows = section.raw("matrix")
    numbers = [[section.evaluate(entry, "matrix") for entry in row] for row in rows if _is_rows(row)]
    matrix = checked_correlations(numbers if len(numbers) == len(rows) else [], len(names))
    return {(a, b): float(matrix[i, j]) for i, a in enumerate(names) for j, b in enumerate(names[:i])}


def _is_rows(value: Any) -> bool:
    return isinstance(value, list | tuple)
