"""How modes and sets of modes are named and measured in pictures."""

from __future__ import annotations

from collections.abc import Iterable

from eosa import Mode, Subsystem
from faulttree.analysis.name_lists import names_in_order
from faulttree.draw.highlights import listed
from faulttree.draw.lettering import counted, figure

__all__ = ["figures_of", "in_order", "mode_name"]


def mode_name(mode: Mode) -> str:
    """Return a mode's own name, or else the components that have failed in it, level by level."""
    if isinstance(mode.name, frozenset):
        return listed(mode.name) if mode.name else "none failed"
    if isinstance(mode.name, tuple) and all(isinstance(level, frozenset) for level in mode.name):
        return " → ".join(listed(level) for level in mode.name if level) or "none failed"
    return str(mode.name)


def in_order(modes: Iterable[Mode]) -> list[Mode]:
    """Return modes likeliest first, and by name where only rounding tells their probabilities apart."""
    modes = list(modes)
    ranks = {name: rank for rank, name in enumerate(names_in_order(map(mode_name, modes)))}
    return sorted(modes, key=lambda mode: (-float(f"{mode.probability:.11e}"), ranks[mode_name(mode)]))


def figures_of(part: Subsystem, base: float) -> list[str]:
    """Return a subsystem's probability, number of modes and entropy.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> figures_of(EventSystem({"up": ("operational", 0.5), "down": ("failure", 0.5)}), 2)
    ['P = 1', '2 modes', 'H = 1']
    """
    probability = figure(part.probability())
    if probability == "0" and (exponent := part.log_probability(base=10)) > float("-inf"):
        probability = f"10^{exponent:.1f}"
    return [f"P = {probability}", counted(part.count(), "mode"), f"H = {figure(part.entropy(base=base))}"]
