"""How modes and sets of modes are named and measured in pictures."""

from __future__ import annotations

from eosa import Mode, Subsystem
from faulttree.draw.highlights import listed
from faulttree.draw.lettering import counted, figure

__all__ = ["figures_of", "mode_name"]


def mode_name(mode: Mode) -> str:
    """Return a mode's own name, or else the components that have failed in it."""
    if isinstance(mode.name, frozenset):
        return listed(mode.name) if mode.name else "none failed"
    return str(mode.name)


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
