"""What a picture is to show."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from eosa.errors import InputError, suggest

__all__ = ["MEASURES", "VIEWS", "Choices"]

VIEWS = (
    "tree",
    "event-tree",
    "bdd",
    "graph",
    "venn",
    "partition",
    "modes",
    "importance",
    "unavailability",
    "uncertainty",
)


class Measure(NamedTuple):
    """A measure of importance. `idle` is its value for a component that does not matter."""

    name: str
    short: str
    idle: float
    meaning: str


MEASURES = {
    "criticality": Measure(
        "criticality importance",
        "crit.",
        0,
        "The share of the failure probability that goes if the component never fails.",
    ),
    "fussell_vesely": Measure(
        "Fussell-Vesely importance",
        "FV",
        0,
        "The probability, given system failure, that a minimal cut set with the component has occurred.",
    ),
    "birnbaum": Measure(
        "Birnbaum importance",
        "Birnbaum",
        0,
        "The system's failure probability with the component failed, less that with it working.",
    ),
    "diagnostic": Measure(
        "diagnostic importance",
        "diag.",
        0,
        "The probability that the component has failed, given that the system has.",
    ),
    "raw": Measure(
        "risk achievement worth",
        "RAW",
        1,
        "The factor by which the failure probability grows when the component has failed.",
    ),
    "rrw": Measure(
        "risk reduction worth",
        "RRW",
        1,
        "The factor by which the failure probability shrinks if the component never fails.",
    ),
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The options of `faulttree.picture` that the views read; it describes them."""

    show_probabilities: bool = False
    cut_set: int | None = None
    failed: Iterable[Hashable] | None = None
    importance: bool = False
    measure: str | None = None
    effort: float | None = None
    depth: int | None = None
    limit: int | None = None
    pages: bool = False
    title: str | None = None

    def __post_init__(self) -> None:
        for name in ("cut_set", "depth", "limit"):
            count = getattr(self, name)
            if count is not None and not (hasattr(count, "__index__") and count >= 1):
                advice = " To name the components, use failed." * (name == "cut_set")
                raise InputError(f"{name} is {count!r}; give a whole number of at least 1.{advice}")
        if self.failed is not None:
            several = isinstance(self.failed, Iterable) and not isinstance(self.failed, str)
            object.__setattr__(self, "failed", tuple(self.failed) if several else (self.failed,))
            if self.cut_set is not None:
                raise InputError(
                    "Give a cut set by its rank (--cut-set) or by its names (--failed), not both."
                )

    def importance_measure(self) -> str:
        """Return the key of the chosen measure of importance."""
        if self.measure is not None and self.measure not in MEASURES:
            raise InputError(
                f"There is no importance measure {self.measure!r}; use {', '.join(MEASURES)}."
                + suggest(self.measure, MEASURES)
            )
        return self.measure or "criticality"

    def at_most(self, usual: int, ceiling: int) -> int:
        """Return the `limit`, or the view's `usual` one; never more than the view can lay out."""
        return min(self.limit or usual, ceiling)
