"""The likeliest minimal cut sets of a system whose whole diagram does not fit.

Whether a set is a minimal cut set depends only on the system's state under that set and its subsets. So
a diagram that is right only for few or likely failures yields exactly the cut sets among them.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from eosa.errors import InputError
from faulttree.analysis.families import SetFamily, check_cutoff, check_order, cost_limit, cost_of
from faulttree.diagram import Diagram, Family
from faulttree.diagram.circuit import Logic

__all__ = ["truncated_cut_sets"]

# A cutoff is divided into this many steps. More prune more exactly, but share less work in the cache.
_STEPS = 48


def truncated_cut_sets(
    logic: Logic | None,
    whole_diagram: Callable[[], Diagram],
    chances: Callable[[], tuple[list[float], list[float]]],
    as_family: Callable[[Family], SetFamily],
    max_order: int | None,
    cutoff: float | None,
) -> SetFamily:
    """Return the minimal cut sets within both bounds. Without `logic`, the whole diagram is filtered."""
    check_order("max_order", max_order)
    check_cutoff(cutoff)
    if max_order is None and not cutoff:
        raise InputError("Truncated cut sets need a greatest order or a cutoff above 0.")
    if logic is None:
        diagram = whole_diagram()
    else:
        size = len(logic.events)
        costs, allowance = [1] * size, size if max_order is None else min(max_order, size)
        if cutoff and size:
            # Rounding down keeps every set that meets the cutoff.
            step = cost_limit(cutoff) / _STEPS
            steps = [min(math.floor(cost_of(q) / step), _STEPS + 1) for q in chances()[0]]
            if max_order is None or sorted(steps)[size // 2] * max_order > _STEPS:
                costs, allowance = steps, _STEPS
        diagram = logic.kernel.build_within(logic.outputs[0], costs, allowance)
    family = as_family(diagram.minimal_sets(False)).filter(max_order=max_order, cutoff=cutoff)
    family.truncated = True
    return family
