"""Importance measures of all components at once, from passes run backwards over the diagram."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, fields
from typing import Any

from eosa.errors import AnalysisWarning, InputError
from eosa.table import Table
from faulttree.analysis.names import Names
from faulttree.diagram import Diagram

__all__ = ["Importance", "Importances", "importances"]

_STEPS = 20_000_000  # of diagram work for Fussell-Vesely at an effort of 1: a few seconds


@dataclass(frozen=True)
class Importance:
    """The importance of one component that fails with probability q.

    P is the system's failure probability; P1 and P0 are that when the component has failed and when it
    works. A ratio of 0 to 0 is None, and one of more than 0 to 0 is infinite. When P is 0, the measures
    that take system failure as given are None.

    Attributes
    ----------
    birnbaum
        P1 − P0. Negative where a failure helps.
    criticality
        q (P1 − P0) / P.
    diagnostic
        q P1 / P: the probability that the component has failed, given that the system has.
    fussell_vesely
        The probability, given that the system has failed, that some minimal cut set with the component
        has occurred.
    raw, rrw
        Risk achievement worth P1 / P, and risk reduction worth P / P0.
    fussell_vesely_bounds
        Given only where `fussell_vesely` was too costly to find, and is None for that reason.
    """

    name: Hashable
    probability: float
    birnbaum: float
    criticality: float | None
    diagnostic: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    fussell_vesely_bounds: tuple[float, float] | None = None


@dataclass(frozen=True, repr=False)
class Importances:
    """The `Importance` of every component. Iterate for the most critical first, or index by name.

    Examples
    --------
    >>> from faulttree import System
    >>> System.fails_when("a & b", {"a": 0.5, "b": 0.25}).importance()["a"].birnbaum
    0.25
    """

    items: tuple[Importance, ...]
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._names: Names
        object.__setattr__(self, "_names", Names(item.name for item in self.items))

    def __getitem__(self, name: Hashable) -> Importance:
        return self.items[self._names.index(name)]

    def __contains__(self, name: Hashable) -> bool:
        return self._names.find(name) is not None

    def __iter__(self) -> Iterator[Importance]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def to_table(self, *, limit: int | None = None) -> Table:
        """Return the measures of the `limit` most critical components, or of all, as a table."""
        columns = [field.name for field in fields(Importance)]
        if not any(item.fussell_vesely_bounds for item in self.items):
            columns.pop()
        rows = [[getattr(item, column) for column in columns] for item in self.items[:limit]]
        note = f"{len(self) - len(rows):,} more are left out." if len(rows) < len(self) else ""
        return Table("Importance", columns, rows, note=note)

    def to_records(self) -> list[dict[str, Any]]:
        """Return one dictionary for each component, for pandas."""
        return self.to_table().to_records()

    def __repr__(self) -> str:
        return f"<Importances of {len(self):,} components>"

    def _repr_html_(self) -> str:
        return self.to_table(limit=20)._repr_html_()


def importances(diagram: Diagram, names: Names, q: list[float], r: list[float], effort: float) -> Importances:
    """Return the importance of each variable of a diagram of failure."""
    if not (isinstance(effort, int | float) and effort >= 0):
        raise InputError(f"The effort is {effort!r}; give a number of 0 or more.", value=effort)
    whole = diagram.masses(q, r)[0]
    possible = whole[1] > -math.inf
    slopes = diagram.slopes(q, r)
    relative = diagram.slopes(q, r, True) if 0 <= whole[0] < 1e-100 and possible else None
    shares = diagram.coverage(q, r, int(min(effort * _STEPS, 2**62)))
    coherent = diagram.monotone and not diagram.evaluate([])
    items = []
    for i, (if_failed, if_working) in enumerate(diagram.cofactors(q, r)):
        raw, rrw = _ratio(if_failed, whole), _ratio(whole, if_working)
        criticality = diagnostic = share = bounds = None
        if possible and raw is not None:
            slope = slopes[i] / whole[0] if relative is None else relative[i]
            if slope == 0:
                raw = rrw = 1.0
            diagnostic = _share(q[i] * raw) if q[i] else 0.0
            criticality = _share(q[i] * slope) if q[i] else 0.0
            if math.isnan(shares[i]):
                # A critical component lies in a minimal cut set that has occurred, unless there is negation.
                bounds = (min(criticality, diagnostic) if coherent else 0.0, diagnostic)
            else:
                share = _share(shares[i])
        items.append(
            Importance(names.names[i], q[i], slopes[i], criticality, diagnostic, share, raw, rrw, bounds)
        )
    items.sort(key=lambda item: (-(item.criticality or 0.0), -item.birnbaum))
    missing = sum(item.fussell_vesely_bounds is not None for item in items)
    notes: tuple[str, ...] = ()
    if missing:
        notes = (
            f"Fussell-Vesely importance was too costly to find for {missing:,} of {len(items):,} components; "
            "bounds are given in its place. A greater --effort, or effort= in Python, tries harder.",
        )
        warnings.warn(notes[0], AnalysisWarning, stacklevel=3)
    return Importances(tuple(items), notes)


def _share(value: float) -> float:
    """Return a part of the failure probability, which rounding may have put a hair to either side of 1."""
    return 1.0 if value > 1 - 8 * sys.float_info.epsilon else value


def _ratio(above: tuple[float, float, float], below: tuple[float, float, float]) -> float | None:
    """Divide two masses' probabilities, through their logarithms if either is too small for a float."""
    if min(above[0], below[0]) >= sys.float_info.min:
        return above[0] / below[0]
    exponent = above[1] - below[1]
    if math.isnan(exponent):
        return None
    return math.exp2(exponent) if exponent < sys.float_info.max_exp else math.inf
