"""What networks, trusses and foundations share: their graph, and reservations about their geometry."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx

from faulttree.analysis.reservations import warn_of
from faulttree.analysis.system import System
from faulttree.diagram import _kernel
from faulttree.graphs.elements import listing, sorting_key

__all__ = ["GraphSystem", "Nearby"]

# A probability that moves by less than this share under the coarser tolerance is not worth a warning.
_NOTABLE = 1e-4
# Stands in for the probabilities while some component has none yet, for want of a time.
_TYPICAL = 0.05


@dataclass(frozen=True)
class Nearby:
    """The failure logic when nearly degenerate geometry is taken to be exactly so."""

    diagram: _kernel.Diagram | None  # None if the structure then does not stand at all
    tolerance: float
    narrow: bool = False  # some decision was so close that any difference is reported


class GraphSystem(System):
    """A system whose logic was derived from a graph.

    Attributes
    ----------
    graph
        A frozen copy of that graph.
    """

    graph: nx.Graph
    _reservations: tuple[str, ...] = ()
    _nearby: Callable[[], Nearby | None] | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reservations about this system, each of which is also raised as an `AnalysisWarning`.

        For a truss or a foundation this builds the diagram.
        """
        return self._reservations + self._once("doubts", self._check)

    def diagram(self) -> _kernel.Diagram:
        """Return the diagram of system failure, with a warning if it hinges on nearly degenerate geometry."""
        diagram = super().diagram()
        self._once("doubts", self._check)
        return diagram

    def _check(self) -> tuple[str, ...]:
        nearby = None if self._nearby is None else self._nearby()
        doubts = self._doubts(super().diagram(), nearby) if nearby else ()
        warn_of(doubts)
        return doubts

    def _doubts(self, diagram: _kernel.Diagram, nearby: Nearby) -> tuple[str, ...]:
        opening = (
            "The geometry is nearly degenerate: points are almost, but not exactly, in line. They were taken "
            f"as given. With tolerance = {nearby.tolerance:.2g} they count as in line"
        )
        if nearby.diagram is None:
            return (f"{opening}, and the structure is then not sure to stand even with nothing lost.",)
        typical = [_TYPICAL] * diagram.variables, [1 - _TYPICAL] * diagram.variables
        known = self.time is not None or all(event.rate is None for event in self.events)
        chances = self.chances() if known else typical
        ours, theirs = diagram.probabilities(*chances), nearby.diagram.probabilities(*chances)
        if not nearby.narrow and all(
            math.isclose(a, b, rel_tol=_NOTABLE) for a, b in zip(ours, theirs, strict=True)
        ):
            return ()
        disputed = (diagram & ~nearby.diagram) | (~diagram & nearby.diagram)
        for variables, _ in disputed.ranked(*typical):
            lost = sorted((self.components[variable] for variable in variables), key=sorting_key)
            effect = f" and makes the failure probability {theirs[0]:.6g} instead of {ours[0]:.6g}" * known
            return (f"{opening}, which changes the verdict with {listing(lost) or 'nothing'} lost{effect}.",)
        return ()
