"""What networks, trusses and foundations share: their graph, and reservations about their geometry."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import networkx as nx

from eosa.reservations import warn_of
from faulttree.analysis.system import System
from faulttree.diagram import _kernel
from faulttree.graphs.components import with_data
from faulttree.graphs.elements import listing, sorting_key
from faulttree.model.nodes import Event

if TYPE_CHECKING:
    from faulttree.analysis.importance import Importances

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
    narrow: bool = False  # some decision was so close that rounding may have made it


class GraphSystem(System):
    """A system whose logic was derived from a graph."""

    _graph: nx.Graph
    _graph_events: tuple[Event, ...]  # the data that `_graph` holds
    _reservations: tuple[str, ...] = ()
    _sweep: object = None  # what builds the diagram and remembers how sure it is

    @property
    def graph(self) -> nx.Graph:
        """A frozen copy of the graph, with the components' present data."""
        if self.events is self._graph_events:
            return self._graph
        return self._once("graph", lambda: with_data(self._graph, self.events))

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

    def importance(self, *, effort: float = 1.0) -> Importances:
        """Return the importance measures of all components, with the reservations about this system."""
        found = super().importance(effort=effort)
        return replace(found, warnings=(*self.warnings, *found.warnings))

    def reusing(self, other: System) -> Self:
        """Return the system with the diagram of `other` if their logic is the same, and as it is if not."""
        shared = super().reusing(other)
        if shared is not self and isinstance(other, GraphSystem):
            shared._sweep = other._sweep
        return shared

    def _keep_graph(self, graph: nx.Graph) -> None:
        self._graph, self._graph_events = graph, self.events

    @property
    def _has_chances(self) -> bool:
        return self.time is not None or all(
            type(event.probability) is float or type(event.reliability) is float for event in self.events
        )

    def _nearby(self) -> Nearby | None:
        return None

    def _check(self) -> tuple[str, ...]:
        doubts = self._doubts()
        warn_of(doubts)
        return doubts

    def _doubts(self) -> tuple[str, ...]:
        nearby = self._nearby()
        if nearby is None:
            return ()
        opening = (
            "The geometry is nearly degenerate: points are almost, but not exactly, in line. They were taken "
            f"as given. With tolerance = {nearby.tolerance:.2g} they count as in line"
        )
        if nearby.diagram is None:
            return (f"{opening}, and the structure is then not sure to stand even with nothing lost.",)
        diagram = super().diagram()
        typical = [_TYPICAL] * diagram.variables, [1 - _TYPICAL] * diagram.variables
        chances = self.chances() if self._has_chances else typical
        ours, theirs = diagram.probabilities(*chances), nearby.diagram.probabilities(*chances)
        notable = not all(math.isclose(a, b, rel_tol=_NOTABLE) for a, b in zip(ours, theirs, strict=True))
        if not (notable or nearby.narrow):
            return ()
        effect = ", though hardly the failure probability"
        if notable:
            effect = f" and makes the failure probability {theirs[0]:.6g} instead of {ours[0]:.6g}"
        disputed = (diagram & ~nearby.diagram) | (~diagram & nearby.diagram)
        for variables, _ in disputed.ranked(*typical):
            lost = listing(sorted((self.components[variable] for variable in variables), key=sorting_key))
            effect *= self._has_chances
            return (f"{opening}, which changes the verdict with {lost or 'nothing'} lost{effect}.",)
        return (f"{opening}, which changes no verdict, but some rank decisions were close to the tolerance.",)
