"""Decision diagrams: the compiled kernel, the two engines and the budget they work under."""

from __future__ import annotations

import os
import sys

# Python started in a source checkout finds this package there, and the compiled kernel only where pip put it.
if not any(
    name.startswith("_kernel.") and name.endswith((".so", ".pyd")) for name in os.listdir(__path__[0])
):
    __path__ += [os.path.join(folder, "faulttree", "diagram") for folder in sys.path]

from eosa.budget import checkpoint, current_budget
from eosa.errors import ResourceError
from faulttree.diagram import _kernel
from faulttree.diagram._kernel import Diagram, Family
from faulttree.diagram.structure import Structure

__all__ = ["Diagram", "Family", "Structure"]

_LARGEST = 2**31 - 1


def _limits() -> tuple[int, int, float, int]:
    budget = current_budget()
    nodes, threads = min(budget.max_nodes or 0, _LARGEST), min(budget.threads(), _LARGEST)
    return budget.memory(), nodes, budget.seconds_left(), threads


def _exhausted(resource: str) -> ResourceError:
    budget = current_budget()
    if resource == "time":
        return ResourceError("Time ran out during work on a decision diagram. Raise the timeout.")
    if resource == "nodes":
        return ResourceError(f"A decision diagram outgrew its budget of {budget.max_nodes or 2**30:,} nodes.")
    return ResourceError(
        f"The decision diagrams ran out of memory (the budget is {budget.memory() / 2**20:,.0f} MB)."
    )


_kernel.configure(_limits, _exhausted, checkpoint)
