"""Solving for the parameter that gives a target reliability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from eosa.design.designs import Design, design_fields
from eosa.design.figures import finite
from eosa.design.ranges import Range
from eosa.design.roots import Search
from eosa.design.targets import target_of
from eosa.design.trials import Measures, Problem
from eosa.errors import InputError
from eosa.reservations import warn_of
from eosa.table import cell_text

__all__ = ["Solution", "solve", "starting_value"]

_Z95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Solution(Design):
    """The `Design` that meets a target.

    Attributes
    ----------
    parameter, value
        What was solved for, and the answer.
    value_interval
        If the result is sampled: roughly the 95% interval of `value` that the sampling error leaves.
    other_values
        Further values that were found to meet the target.
    evaluations
        How many times the model was analysed.
    """

    parameter: str
    value: float
    value_interval: tuple[float, float] | None
    other_values: tuple[float, ...]
    evaluations: int

    def _note(self) -> str | None:
        if self.value_interval is None:
            return None
        low, high = map(cell_text, self.value_interval)
        return f"The result is sampled, so {self.parameter} lies between about {low} and {high} (95%)."


def solve(
    build: Any,
    parameter: str,
    *,
    reliability: float | None = None,
    failure_probability: float | None = None,
    beta: float | None = None,
    bounds: tuple[float, float] | None = None,
    start: float | None = None,
    measures: Measures = None,
    base: float = 2,
) -> Solution:
    """Find the value of one parameter that gives a target reliability.

    Brent's method works on the logarithm of the odds, so a target of 1e-15 is met as closely as one of 0.1:
    to eleven digits if the model has them, and with a warning if it has fewer than six.

    Parameters
    ----------
    build
        A loaded model, or a function from a dict of parameters to a result.
    parameter
        The name to solve for.
    reliability, failure_probability, beta
        The target; give one. `beta` stands for the failure probability Φ(−β).
    bounds
        The range to search. It is scanned at 17 points, and every crossing found is reported.
    start
        By default the model's present value. Without bounds, the search goes outwards from it, keeps its
        sign, and ends at the first crossing. With bounds, the solution nearest to it is returned.
    measures, base
        As for `evaluate`.

    Raises
    ------
    UnattainableError
        If the target is out of reach. It gives the attainable range.
    ConvergenceError
        If the reliability jumps across the target.

    Examples
    --------
    >>> chain = lambda given: {"reliability": given["link"] ** 3}
    >>> round(solve(chain, "link", reliability=0.99, bounds=(0, 1)).value, 6)
    0.996655
    """
    target = target_of(reliability, failure_probability, beta)
    if target is None:
        raise InputError("Give a target: a reliability, a failure probability or a beta.")
    problem = Problem(build, [parameter], measures, base)
    search = Search(problem, parameter, target, {}, None if bounds is None else Range(parameter, bounds))
    roots = search.roots(starting_value(problem, parameter, start))
    value, trial = roots[0], search.trials[roots[0]]
    interval = None
    if trial.noise() and (slope := search.slope(value)):
        width = (_Z95 * trial.noise() + abs(trial.odds(target.side) - target.odds)) / abs(slope)
        interval = (value - width, value + width)
    solution = Solution(
        **design_fields(problem, trial, *search.reservations(roots)),
        parameter=parameter,
        value=value,
        value_interval=interval,
        other_values=tuple(roots[1:]),
        evaluations=len(search.trials),
    )
    warn_of(solution.warnings)
    return solution


def starting_value(problem: Problem, name: str, start: float | None) -> float | None:
    """Return the start that is given, or else the parameter's present value if the model knows it."""
    return problem.build.parameter(name, {}) if start is None else finite(start, f"The start of {name!r}")
