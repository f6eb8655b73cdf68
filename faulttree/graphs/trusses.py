"""Pin-jointed trusses: systems that work while their surviving members leave no mechanism."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from eosa.errors import NoAnswerError
from faulttree.analysis.families import SetFamily, check_order
from faulttree.diagram import Family, Structure
from faulttree.graphs.components import Components, refuse_chances
from faulttree.graphs.graph_system import GraphSystem, Nearby
from faulttree.graphs.truss_geometry import Mechanism, TrussGeometry
from faulttree.graphs.truss_sweep import TrussSweep

__all__ = ["Truss", "truss"]


class Truss(GraphSystem):
    """A `System` made by `truss`.

    Attributes
    ----------
    graph
        A frozen copy of the graph.
    geometry
        The `TrussGeometry`: positions, supports and the equilibrium matrix.
    max_order
        The most losses that the sweep was sure to follow, or None for all.
    """

    geometry: TrussGeometry
    max_order: int | None
    _sweep: TrussSweep

    @property
    def indeterminacy(self) -> int:
        """The degree of static indeterminacy: the most members that the truss can lose and still stand."""
        return self.geometry.indeterminacy

    @property
    def truncated(self) -> bool:
        """Whether `max_order` left modes unjudged, so that the failure probability is an upper bound."""
        return self.max_order is not None and self._sweep.left_out() is not None

    def critical_members(self) -> tuple[Hashable, ...]:
        """Return the members whose loss alone brings collapse, including any that never fail."""
        return self.geometry.critical_members()

    def mechanism(self, failed: Iterable[Hashable]) -> Mechanism | None:
        """Return how the joints can move without the `failed` members, or None if the truss stands."""
        return self.geometry.mechanism(failed)

    def left_out(self) -> float:
        """Return the probability of the modes that `max_order` left unjudged, which count as collapse."""
        modes = self._sweep.left_out()
        return 0.0 if modes is None else modes.probabilities(*self.chances())[0]

    def details(self) -> dict[str, Any]:
        """Return the statics and, if modes were left out, the bounds on the failure probability."""
        statics = {
            "indeterminacy": self.indeterminacy,
            "critical_members": list(map(str, self.critical_members())),
            "tolerance": self.geometry.tolerance,
            "max_order": self.max_order,
        }
        modes = None if self.max_order is None else self._sweep.left_out()
        if modes is None:
            return {"truss": statics}
        interval = [(self.diagram() & ~modes).probabilities(*self.chances())[0], self.failure_probability()]
        return {"method": "truncated", "interval": interval, "left_out": self.left_out(), "truss": statics}

    def _nearby(self) -> Nearby | None:
        return self._sweep.nearby()

    def _doubts(self) -> tuple[str, ...]:
        if self._sweep.left_out() is None:
            return super()._doubts()
        size = f", with probability {self.left_out():.3g} in all," if self._has_chances else ""
        return (
            f"Some modes with more than {self.max_order} member{'s' * (self.max_order != 1)} lost{size} "
            "were not judged and count as collapse. "
            "The failure probability is an upper bound, cut sets stop at that order, and counts of "
            "modes, entropies and importance are those of this cautious logic.",
            *super()._doubts(),
        )

    def _family(self, kind: str, sets: Family | None = None) -> SetFamily:
        if self._sweep.left_out() is None:
            return super()._family(kind, sets)
        if kind == "path":
            raise NoAnswerError("The path sets of a truss need every mode to be judged; remove max_order.")
        cuts = super()._family("cut", sets).filter(max_order=self.max_order)
        cuts.truncated = True
        return cuts


def truss(
    graph: nx.Graph,
    *,
    tolerance: float | None = None,
    max_order: int | None = None,
    name: str | None = None,
    time: float | None = None,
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
    max_order
        For a truss that is too large otherwise: follow only the damage that this many losses can cause.
        Other modes count as collapse; `Truss.left_out` gives their probability. By default the graph's.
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
    max_order = geometry.graph.graph.get("max_order") if max_order is None else max_order
    check_order("max_order", max_order)
    ordered = tuple(variables[member] for member in geometry.layout.members)
    problem = geometry.layout, ordered, geometry.tolerance, max_order
    sweep = TrussSweep(*problem)
    structure = Structure(len(components.events), sweep.diagram, key=("truss", problem))
    system = Truss.from_structure(structure, components.events, name=name or geometry.graph.name or "truss")
    system._keep_graph(geometry.graph)
    system.geometry, system.max_order = geometry, max_order
    system._reservations, system._sweep = components.reservations(), sweep
    return system if time is None else system.at_time(time)
