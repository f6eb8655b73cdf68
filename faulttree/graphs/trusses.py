"""Pin-jointed trusses: systems that work while their surviving members leave no mechanism."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from faulttree.diagram import Structure, _kernel
from faulttree.graphs.components import Components, refuse_chances
from faulttree.graphs.graph_system import GraphSystem, Nearby
from faulttree.graphs.tolerance import coarser
from faulttree.graphs.truss_geometry import Layout, Mechanism, TrussGeometry, undecided

__all__ = ["Truss", "truss"]

# A value this near the tolerance may owe its side to rounding.
_NARROW_MARGIN = 30


class Truss(GraphSystem):
    """A `System` made by `truss`.

    Attributes
    ----------
    graph
        A frozen copy of the graph.
    geometry
        The `TrussGeometry`: positions, supports and the equilibrium matrix.
    """

    geometry: TrussGeometry

    @property
    def indeterminacy(self) -> int:
        """The degree of static indeterminacy: the most members that the truss can lose and still stand."""
        return self.geometry.indeterminacy

    def critical_members(self) -> tuple[Hashable, ...]:
        """Return the members whose loss alone brings collapse, including any that never fail."""
        return self.geometry.critical_members()

    def mechanism(self, lost: Iterable[Hashable]) -> Mechanism | None:
        """Return how the joints can move without the `lost` members, or None if the truss stands."""
        return self.geometry.mechanism(lost)

    def details(self) -> dict[str, Any]:
        """Return the indeterminacy and the critical members, for the JSON output."""
        facts = {
            "dimension": self.geometry.dimension,
            "joints": len(self.geometry.joints),
            "members": len(self.geometry.members),
            "indeterminacy": self.indeterminacy,
            "critical_members": list(map(str, self.critical_members())),
            "tolerance": self.geometry.tolerance,
        }
        return {"truss": facts}


def truss(
    graph: nx.Graph, *, tolerance: float | None = None, name: str | None = None, time: float | None = None
) -> Truss:
    """Return the system that works while the equilibrium matrix of the surviving members has full rank.

    That is first-order rigidity of every joint. Loads and strengths play no part, and members fail
    independently. The diagram is built on first use, by a sweep whose cost is linear in the length of a
    simply supported plane girder and grows quickly with the number of redundancies that cross a section.

    Parameters
    ----------
    graph
        Nodes are joints, with ``pos`` (two or three coordinates) and perhaps ``support``: a string of held
        axes, or a list of held directions. Edges are members. One with a ``probability``, ``reliability``
        or ``rate`` is a component, called by its ``name`` or else by its ends. The graph is not changed.
    tolerance
        The sine below which members count as in line. By default the graph's ``tolerance``, or 1e-7.
        Raise it when the coordinates are rounded; a warning says when that would change the result.
    name
        By default the graph's.
    time
        The mission time, for members with a ``rate``.

    Raises
    ------
    InputError
        If the graph is malformed, or is a mechanism with all its members.

    Examples
    --------
    >>> from faulttree.graphs.shapes import cross_braced_girder
    >>> panel = truss(cross_braced_girder(1, probability=0.01))
    >>> panel.indeterminacy, panel.minimal_cut_sets().count()
    (1, 15)
    >>> panel.mechanism(["d1", "e1"]).moving
    ('T0', 'T1')
    """
    geometry = TrussGeometry(graph, tolerance=tolerance)
    for joint, attributes in geometry.graph.nodes.items():
        refuse_chances("Joint", joint, attributes, "members")
    components = Components()
    variables = [
        components.add("Member", member, attributes)
        for member, attributes in zip(geometry.members, geometry.member_attributes, strict=True)
    ]
    problem = geometry.layout, tuple(variables[bar] for bar in geometry.layout.members), geometry.tolerance
    sweep = _Sweep(*problem)
    structure = Structure(len(components.events), sweep.diagram, key=("truss", problem))
    system = Truss.from_structure(structure, components.events, name=name or geometry.graph.name or "truss")
    system.graph, system.geometry = geometry.graph, geometry
    system._reservations, system._nearby = components.reservations(), sweep.nearby
    return system if time is None else system.at_time(time)


class _Sweep:
    """The diagram of a truss and, if any rank decision was close, its diagram under a coarser tolerance."""

    def __init__(self, layout: Layout, variables: tuple[int, ...], tolerance: float) -> None:
        self._layout = layout
        self._variables = variables
        self._tolerance = tolerance
        self._results: dict[float, tuple[_kernel.Diagram | None, float]] = {}

    def diagram(self) -> _kernel.Diagram:
        diagram, _ = self._within(self._tolerance)
        if diagram is None:
            raise undecided(self._tolerance)
        return diagram

    def nearby(self) -> Nearby | None:
        _, margin = self._within(self._tolerance)
        tolerance = coarser(self._tolerance)
        if margin > tolerance:
            return None
        return Nearby(self._within(tolerance)[0], tolerance, margin < _NARROW_MARGIN * self._tolerance)

    def _within(self, tolerance: float) -> tuple[_kernel.Diagram | None, float]:
        if tolerance not in self._results:
            layout = self._layout
            self._results[tolerance] = _kernel.sweep_truss(
                layout.freedoms, layout.bars, tolerance, self._variables
            )
        return self._results[tolerance]
