"""What is lost when only the likeliest modes, or those with few failures, are kept."""

from __future__ import annotations

from dataclasses import dataclass

from eosa.errors import InputError
from eosa.subsystems import Subsystem
from eosa.systems import EventSystem
from eosa.table import Table, Tabular, cell_text

__all__ = ["Truncation", "truncate"]

_PROBABILITIES = ("failure_probability", "reliability")
_ENTROPIES = ("entropy", "status_entropy", "redundancy", "robustness")


@dataclass(frozen=True)
class Truncation(Tabular):
    """A system cut down to some of its modes, beside the whole of it.

    Attributes
    ----------
    cutoff, max_order
        The least probability and the most failed components of a mode that is kept.
    kept
        The modes that are kept, as an incomplete system.
    dropped
        The other modes. ``dropped.failure`` holds the failure modes that were lost.
    exact
        The system before truncation.
    left_out
        The probability of the dropped modes, summed over them and not taken from 1.
    """

    cutoff: float | None
    max_order: int | None
    kept: EventSystem
    dropped: Subsystem
    exact: EventSystem
    left_out: float

    def differences(self, *, base: float = 2) -> dict[str, float]:
        """Return each measure of the kept modes less its exact value."""
        return {row[0]: row[-1] for row in self.to_table(base=base).rows}

    def to_table(self, *, base: float = 2) -> Table:
        """Return each measure, truncated and exact, and the difference."""
        failure, operational = self.dropped.failure, self.dropped.operational
        # These differences are known outright, so they need carry no rounding error of a subtraction.
        known = {"failure_probability": -failure.probability(), "reliability": -operational.probability()}
        known |= {
            name: 0.0
            for name, lost in (("redundancy", operational), ("robustness", failure))
            if not lost.count()
        }
        rows = []
        for measure in (*_PROBABILITIES, *_ENTROPIES):
            options = {"base": base} if measure in _ENTROPIES else {}
            kept, exact = (getattr(system, measure)(**options) for system in (self.kept, self.exact))
            rows.append((measure, kept, exact, known.get(measure, kept - exact) + 0.0))
        return Table(
            f"Truncation: {self.exact.name}",
            ("measure", "truncated", "exact", "difference"),
            rows,
            f"Modes kept: {cell_text(self.kept.count())} of {cell_text(self.exact.count())}. "
            f"Probability left out: {cell_text(self.left_out)}.",
        )


def truncate(system: EventSystem, cutoff: float | None, max_order: int | None) -> Truncation:
    """Cut a system down; see `EventSystem.truncate`."""
    if cutoff is None and max_order is None:
        raise InputError("Say where to truncate: give a cutoff, a max_order or both.")
    part: Subsystem = system
    if max_order is not None:
        part = part.with_failures(max_order=max_order)
    if cutoff is not None:
        part = part.above(cutoff)
    kept = EventSystem.from_mode_set(part.mode_set, name=f"{system.name}, truncated")
    dropped = (system - part).called("left out")
    return Truncation(cutoff, max_order, kept, dropped, system, dropped.probability())
