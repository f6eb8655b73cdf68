"""One design: its parameters, its figures, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from eosa.design.figures import ACCURACY, FIGURES, finite
from eosa.design.trials import Measures, Problem, Trial
from eosa.errors import InputError, suggest
from eosa.reservations import warn_of
from eosa.systems import EventSystem
from eosa.table import Table, Tabular, cell_text

__all__ = ["Design", "checked_parameters", "design_fields", "evaluate"]


@dataclass(frozen=True, kw_only=True)
class Design(Tabular):
    """A model's figures at one set of parameters. ``design[name]`` gives a parameter, figure or measure.

    Attributes
    ----------
    parameters
        The values that were set.
    failure_probability, reliability
        Each to its own full precision.
    entropy, redundancy, robustness
        None if the result has no modes.
    measures
        The further measures that were asked for.
    method, interval, standard_error, left_out
        How the failure probability was obtained, and its error if it is sampled or truncated.
    warnings
        Every reservation about this design.
    result
        What the model gave, for any further analysis.

    Examples
    --------
    >>> evaluate(lambda given: {"reliability": given["r"] ** 2}, {"r": 0.5}).failure_probability
    0.75
    """

    parameters: Mapping[str, float]
    failure_probability: float
    reliability: float
    entropy: float | None
    redundancy: float | None
    robustness: float | None
    measures: Mapping[str, float | None]
    method: str
    interval: tuple[float, float] | None
    standard_error: float | None
    left_out: float | None
    warnings: tuple[str, ...]
    result: Any = field(repr=False, compare=False)

    def __getitem__(self, name: str) -> Any:
        record = self.to_record()
        if name not in record:
            raise InputError(f"The design has no figure {name!r}.{suggest(name, record)}", element=name)
        return record[name]

    def to_record(self) -> dict[str, Any]:
        """Return the parameters, the figures, the measures and the accuracy in one flat dict."""
        figures = {name: getattr(self, name) for name in FIGURES}
        accuracy = {name: getattr(self, name) for name in ACCURACY if getattr(self, name) is not None}
        return {**self.parameters, **figures, **self.measures, **accuracy}

    def to_records(self) -> list[dict[str, Any]]:
        """Return `to_record` as the one row of a table."""
        return [self.to_record()]

    def to_table(self) -> Table:
        """Return a row for each parameter and figure."""
        rows = [
            (name.replace("_", " ") if name in (*FIGURES, *ACCURACY) else name, self._text(name, value))
            for name, value in self.to_record().items()
            if value is not None
        ]
        return Table(type(self).__name__, ("figure", "value"), rows, self._note())

    def _text(self, name: str, value: Any) -> str:
        if name in self.parameters:
            # People copy these into their models, so six digits are too few.
            return max(f"{value:.9g}", cell_text(value), key=len)
        return " to ".join(map(cell_text, value)) if name == "interval" else cell_text(value)

    def _note(self) -> str | None:
        return None


def evaluate(
    build: Any, parameters: Mapping[str, float] | None = None, *, measures: Measures = None, base: float = 2
) -> Design:
    """Return the design that given parameters make.

    Parameters
    ----------
    build
        A loaded model, or a function from a dict of parameters to a result.
    parameters
        The values to set.
    measures
        Further figures. Each is a name, a path into the result or a formula; in a dict, which names
        them, it may also be a function of a `Trial`.
    base
        The base of the entropies.

    Examples
    --------
    >>> rope = lambda given: {"failure_probability": 10 ** -given["area"]}
    >>> evaluate(rope, {"area": 3}, measures={"weight": "7.8 * area"})["weight"]
    23.4
    """
    values = checked_parameters(parameters or {})
    problem = Problem(build, values, measures, base)
    design = Design(**design_fields(problem, Trial(problem, values)))
    warn_of(design.warnings)
    return design


def design_fields(problem: Problem, trial: Trial, *notes: str) -> dict[str, Any]:
    """Return the fields of the `Design` at a trial, with further reservations."""
    fields: dict[str, Any] = {name: trial[name] for name in FIGURES}
    fields["measures"] = {name: trial[name] for name in problem.measures}
    figures = trial.figures
    own = [*(figures.part("warnings") or ()), *trial.warnings]
    if isinstance(figures.result, EventSystem):
        own += figures.result.reservations()
    fields["warnings"] = tuple(dict.fromkeys([*notes, *own]))
    return {**fields, **figures.accuracy(), "parameters": trial.parameters, "result": figures.result}


def checked_parameters(parameters: Mapping[str, float]) -> dict[str, float]:
    """Return a dict of finite floats, or raise `InputError`."""
    if not isinstance(parameters, Mapping):
        raise InputError(f"The parameters are {parameters!r}; give a dict from names to numbers.")
    return {name: finite(value, f"The parameter {name!r}") for name, value in parameters.items()}
