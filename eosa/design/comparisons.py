"""Designs side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import combinations
from operator import itemgetter
from typing import Any

from eosa.design.designs import Design, design_fields
from eosa.design.figures import ACCURACY, ENTROPIES, FIGURES, Figures, opposite
from eosa.design.trials import Measures, Parametric, Problem, Trial
from eosa.errors import InputError
from eosa.measures import checked_number
from eosa.reservations import warn_of
from eosa.table import Table, Tabular, cell_text

__all__ = ["Comparison", "compare"]

_CAVEAT = "Redundancy and robustness rank only designs of equal reliability and equal detail."


@dataclass(frozen=True, kw_only=True)
class Comparison(Tabular):
    """Several designs. ``comparison[name]`` gives one of them.

    Attributes
    ----------
    designs
        Each `Design`, by name.
    comparable
        Whether their reliabilities are equal, so that the entropies rank them.
    warnings
        The reservations about the comparison, and then those about each design.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> one = EventSystem({"whole": ("operational", 0.9), "a": ("failure", 0.1)})
    >>> two = EventSystem({"whole": ("operational", 0.9), "a": ("failure", 0.05), "b": ("failure", 0.05)})
    >>> compare({"one": one, "two": two}).ranking("robustness")
    ('two', 'one')
    """

    designs: Mapping[str, Design]
    comparable: bool
    warnings: tuple[str, ...]

    def __getitem__(self, name: str) -> Design:
        if name not in self.designs:
            raise InputError(f"There is no design {name!r}; there are {', '.join(map(repr, self.designs))}.")
        return self.designs[name]

    def ranking(self, measure: str) -> tuple[str, ...]:
        """Return the names, that with the greatest value first. Entropies rank only `comparable` designs."""
        if measure in ENTROPIES and not self.comparable:
            raise InputError(f"The reliabilities differ, so {measure} does not rank these designs.")
        values = {name: design[measure] for name, design in self.designs.items()}
        for name, value in values.items():
            if not isinstance(value, float):
                raise InputError(f"Design {name!r} has no number for {measure}.", element=name)
        if measure == "reliability":  # very high ones differ only in their failure probabilities
            values = {
                name: (values[name], -design.failure_probability) for name, design in self.designs.items()
            }
        return tuple(sorted(values, key=values.__getitem__, reverse=True))

    def to_table(self) -> Table:
        """Return a row for each design."""
        designs = self.designs.values()
        records = [{"design": name, **design.to_record()} for name, design in self.designs.items()]
        groups = [*(d.parameters for d in designs), FIGURES, *(d.measures for d in designs), ACCURACY]
        names = dict.fromkeys(name for group in [["design"], *groups] for name in group)
        columns = [name for name in names if any(record.get(name) is not None for record in records)]
        note = _CAVEAT if self.comparable else f"The reliabilities differ. {_CAVEAT}"
        rows = ([record.get(name) for name in columns] for record in records)
        return Table("Comparison", columns, rows, note, verbatim=names.keys() - {*FIGURES, *ACCURACY})


def compare(
    designs: Mapping[str, Any], *, measures: Measures = None, tolerance: float = 0.01, base: float = 2
) -> Comparison:
    """Set designs side by side, and warn if their reliabilities differ: the entropies then do not rank them.

    Parameters
    ----------
    designs
        By name: each a `Design` from `solve`, `optimize` or `evaluate`, a loaded model, or a result.
    measures, base
        As for `evaluate`. The entropies of every design are given in this base.
    tolerance
        The share by which failure probabilities (or reliabilities, if those are smaller) may differ and
        count as equal. Sampled ones may differ by two standard errors more.

    Examples
    --------
    >>> compare({"a": {"reliability": 0.99}, "b": {"failure_probability": 0.01}}).comparable
    True
    """
    if not isinstance(designs, Mapping) or len(designs) < 2:
        raise InputError("Give at least two designs, in a dict by name.")
    tolerance = checked_number(tolerance, "The tolerance")
    if not isinstance(measures, Mapping | str | None):
        measures = list(measures)
    found = {}
    for name, given in designs.items():
        try:
            found[name] = _design(given, measures, base)
        except InputError as error:
            raise InputError(f"Design {name!r}: {error.message}", place=error.place, element=name) from None
    notes = []
    gap, side, first, second = max(
        ((*_gap(found[a], found[b]), a, b) for a, b in combinations(found, 2)), key=itemgetter(0)
    )
    if gap > tolerance:
        values = " and ".join(f"{cell_text(found[name][side])} for {name!r}" for name in (first, second))
        notes.append(
            f"The reliabilities differ (the {side.replace('_', ' ')} is {values}), so redundancy and "
            "robustness do not rank these designs. Solve each for one reliability first."
        )
    partitions = {Figures(design.result, base).part("partition") for design in found.values()}
    if len(kinds := sorted(kind for kind in partitions if isinstance(kind, str))) > 1:
        notes.append(
            f"The modes come from different partitions ({', '.join(kinds)}), which changes the entropies."
        )
    notes += [f"{name}: {note}" for name, design in found.items() for note in design.warnings]
    warn_of(notes)
    return Comparison(designs=found, comparable=gap <= tolerance, warnings=tuple(notes))


class _Known(Parametric):
    def __init__(self, result: Any) -> None:
        self._result = result

    def __call__(self, parameters: Mapping[str, float]) -> Any:
        return self._result


def _design(given: Any, measures: Measures, base: float) -> Design:
    if not isinstance(given, Design):
        is_model = hasattr(given, "parametric") or isinstance(given, Parametric)
        problem = Problem(given if is_model else _Known(given), (), measures, base)
        return Design(**design_fields(problem, Trial(problem, {})))
    problem = Problem(_Known(given.result), given.parameters, measures, base)
    known = {k: v for k, v in given.measures.items() if v is not None and k not in problem.measures}
    new = design_fields(problem, Trial(problem, given.parameters, known=known), *given.warnings)
    new["measures"] = {**given.measures, **new["measures"]}
    return replace(given, **{field.name: new[field.name] for field in fields(Design)})


def _gap(first: Design, second: Design) -> tuple[float, str]:
    """Return the relative gap of two reliabilities beyond sampling error, and the figure that shows it."""
    noise = 2 * math.hypot(first.standard_error or 0, second.standard_error or 0)
    # Where some modes count for neither side, only the shortfalls of the reliabilities may differ much.
    shortfalls = [opposite(design.reliability, design.failure_probability) for design in (first, second)]
    pairs = [("failure_probability", first.failure_probability, second.failure_probability)]
    pairs += [
        ("reliability", first.reliability, second.reliability),
        ("reliability", shortfalls[0], shortfalls[1]),
    ]
    return max((((abs(a - b) - noise) / (max(a, b) or 1), side) for side, a, b in pairs), key=itemgetter(0))
