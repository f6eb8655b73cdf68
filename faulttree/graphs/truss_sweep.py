"""Building the diagram of a truss, and what is known of its limits."""

from __future__ import annotations

from dataclasses import dataclass

from eosa.errors import ResourceError
from faulttree.diagram import _kernel
from faulttree.graphs.graph_system import Nearby
from faulttree.graphs.tolerance import coarser
from faulttree.graphs.truss_geometry import Layout, undecided

__all__ = ["TrussSweep"]

# A value this near the tolerance may owe its side to rounding.
_NARROW_MARGIN = 30


@dataclass(frozen=True)
class _Outcome:
    collapse: _kernel.Diagram | None  # includes the modes left out
    left_out: _kernel.Diagram | None
    margin: float


class TrussSweep:
    """Runs the kernel's sweep, at most once for each tolerance. `variables` follow the layout's bars."""

    def __init__(
        self, layout: Layout, variables: tuple[int, ...], tolerance: float, max_order: int | None
    ) -> None:
        self._layout = layout
        self._variables = variables
        self._tolerance = tolerance
        self._max_order = len(variables) if max_order is None else min(max_order, len(variables))
        self._outcomes: dict[float, _Outcome] = {}

    def diagram(self) -> _kernel.Diagram:
        """Return the diagram of collapse."""
        collapse = self._within(self._tolerance).collapse
        if collapse is None:
            raise undecided(self._tolerance)
        return collapse

    def left_out(self) -> _kernel.Diagram | None:
        """Return the modes that count as collapse only because they were not followed, if there are any."""
        return self._within(self._tolerance).left_out

    def nearby(self) -> Nearby | None:
        """Return the logic under a coarser tolerance, unless no rank decision was close enough to change."""
        fine, tolerance = self._within(self._tolerance), coarser(self._tolerance)
        if fine.margin > tolerance:
            return None
        coarse = self._within(tolerance)
        collapse = coarse.collapse
        for unknown in (fine.left_out, coarse.left_out):
            if collapse is not None and unknown is not None:  # nothing to compare there
                collapse = (collapse & ~unknown) | (self.diagram() & unknown)
        return Nearby(collapse, tolerance, narrow=fine.margin < _NARROW_MARGIN * self._tolerance)

    def _within(self, tolerance: float) -> _Outcome:
        if tolerance not in self._outcomes:
            try:
                collapse, hopeful, margin = _kernel.sweep_truss(
                    self._layout.freedoms, self._layout.bars, tolerance, self._variables, self._max_order
                )
            except ResourceError as error:
                raise ResourceError(
                    f"{error} A truss with many redundancies can also be given a max_order, such as 4: its "
                    "failure probability is then bounded from both sides."
                ) from None
            left_out = None if collapse is None or hopeful is None else collapse & ~hopeful
            self._outcomes[tolerance] = _Outcome(collapse, left_out, margin)
        return self._outcomes[tolerance]
