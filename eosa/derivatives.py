"""How the failure probability and the entropies answer to each probability in the model."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eosa.measures import CERTAIN, bits_per_unit, ratio
from eosa.table import Table, Tabular

if TYPE_CHECKING:
    from eosa.systems import EventSystem

__all__ = ["Derivatives", "differentiate"]


@dataclass(frozen=True)
class Derivatives(Tabular):
    """Partial derivatives of four measures, each a dict by the name of a component or a mode.

    At a probability of 0 or 1 an entropy may rise infinitely steeply, and its derivative is
    infinite. Where it jumps, the derivative is None.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> system = EventSystem({"a": ("operational", 0.5), "b": ("failure", 0.25), "c": ("failure", 0.25)})
    >>> system.sensitivity().failure_probability
    {'a': 0.0, 'b': 1.0, 'c': 1.0}
    """

    failure_probability: dict[Hashable, float]
    entropy: dict[Hashable, float | None]
    redundancy: dict[Hashable, float | None]
    robustness: dict[Hashable, float | None]
    base: float

    def to_table(self) -> Table:
        """Return a row for each component or mode."""
        rows = (
            (name, slope, self.entropy[name], self.redundancy[name], self.robustness[name])
            for name, slope in self.failure_probability.items()
        )
        return Table(
            "Derivatives", ("name", "failure_probability", "entropy", "redundancy", "robustness"), rows
        )


def differentiate(system: EventSystem, base: float) -> Derivatives:
    """Differentiate a system's measures; see `EventSystem.derivatives`."""
    unit, names = bits_per_unit(base), system.mode_set.scheme.parameters

    def by_name(slopes: list[float | None]) -> dict[Hashable, float | None]:
        return {name: slope and slope / unit for name, slope in zip(names, slopes, strict=True)}

    failure = system.failure.mode_set.slopes()
    # The entropy of order one is the entropy given the system, less the logarithm of its probability.
    mass = system.mode_set.mass()
    log_slope = ratio(CERTAIN, mass) / math.log(2)
    entropy = [
        None if given is None or not mass.possible else given - (change and change * log_slope)
        for change, given in system.mode_set.slopes()
    ]
    return Derivatives(
        {name: change for name, (change, _) in zip(names, failure, strict=True)},
        by_name(entropy),
        by_name([slope for _, slope in system.operational.mode_set.slopes()]),
        by_name([slope for _, slope in failure]),
        base,
    )
