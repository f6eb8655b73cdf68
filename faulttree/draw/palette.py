"""Colours. They are from Okabe and Ito's set for colour-blind readers, and always go with a word or shape."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

__all__ = [
    "BLUE",
    "FAINT",
    "GREY",
    "INK",
    "PALE",
    "RED",
    "SERIES",
    "WHITE",
    "Scale",
    "side_colour",
    "tint",
]

INK, GREY, FAINT, PALE, WHITE = "#1c2430", "#5a6472", "#c3c9d1", "#f1f3f6", "#ffffff"
BLUE, RED = "#0072b2", "#d55e00"
SERIES = (BLUE, RED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK)


def tint(colour: str, strength: float, ground: str = WHITE) -> str:
    """Return a colour thinned towards `ground`.

    Examples
    --------
    >>> tint("#000000", 0.2)
    '#cccccc'
    """
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(ground[1:]), strict=True)
    return "#" + bytes(round(strength * ours + (1 - strength) * theirs) for ours, theirs in pairs).hex()


def side_colour(side: str | None) -> str:
    """Return the colour of what counts as operational, as failure, or as neither."""
    return {"operational": BLUE, "failure": RED}.get(side or "", GREY)


@dataclass(frozen=True)
class Scale:
    """Shades from light to dark for the values from `low` to `high`."""

    low: float
    high: float

    @classmethod
    def over(cls, values: Iterable[float], origin: float) -> Scale:
        """Return the scale that spans the finite values and the value that means "of no importance"."""
        finite = [origin, *(value for value in values if abs(value) < float("inf"))]
        return cls(min(finite), max(finite))

    def share(self, value: float) -> float:
        """Return where a value lies, from 0 to 1."""
        if value > self.high:
            return 1.0
        return max(0.0, value - self.low) / (self.high - self.low) if self.high > self.low else 0.0

    def colour(self, value: float) -> str:
        """Return the shade of a value. It darkens steadily, so it survives printing in grey."""
        share = 2 * self.share(value)
        return tint("#e69f00", share, "#f7e6b5") if share < 1 else tint("#7a2e00", share - 1, "#e69f00")

    def steps(self) -> list[float]:
        """Return the values that a key shows."""
        return sorted({self.low, (self.low + self.high) / 2, self.high})
