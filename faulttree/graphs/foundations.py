"""Pile foundations: systems that work while the surviving piles hold a rigid cap and its load."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import networkx as nx

from eosa.errors import InputError
from faulttree.diagram import Structure, _kernel
from faulttree.graphs.components import Components, refuse_chances
from faulttree.graphs.elements import edges_of, number
from faulttree.graphs.graph_system import GraphSystem, Nearby
from faulttree.graphs.pile_diagrams import capacity_diagram, shortfall, stability_diagram
from faulttree.graphs.pile_geometry import PileGeometry
from faulttree.graphs.tolerance import coarser

__all__ = ["Foundation", "foundation"]


class Foundation(GraphSystem):
    """A `System` made by `foundation`.

    Attributes
    ----------
    graph
        A frozen copy of the graph.
    geometry
        The `PileGeometry`: positions, ``load_pos`` and ``tension``.
    load
        The load that the piles' capacities must reach, or None if they have none.
    """

    geometry: PileGeometry
    load: float | None
    _sweep: _Sweep

    def details(self) -> dict[str, Any]:
        """Return the criterion's settings, for the JSON output."""
        settings = {
            "tension": self.geometry.tension,
            "load_pos": self.geometry.load_pos and list(self.geometry.load_pos),
            "load": self.load,
            "tolerance": self.geometry.tolerance,
        }
        return {"foundation": settings}

    def _nearby(self) -> Nearby:
        return self._sweep.nearby()


def foundation(
    graph: nx.Graph,
    *,
    load_pos: Sequence[float] | None = None,
    tension: bool | None = None,
    load: float | None = None,
    tolerance: float | None = None,
    name: str | None = None,
    time: float | None = None,
) -> Foundation:
    """Return the system of vertical piles under a rigid cap.

    It works while three piles that are not in one line survive. If piles take no tension, the load must
    also lie in the survivors' closed convex hull. If they have capacities, those of the survivors must also
    add up to the load; how the cap shares the load out is not considered. Piles fail independently.

    Parameters
    ----------
    graph
        Nodes are piles, with ``pos = (x, y)`` and perhaps ``capacity``. One with a ``probability``,
        ``reliability`` or ``rate`` is a component, called by its ``name`` or else by its key. The graph is
        not changed, and its attributes supply any of the next five options that are not given.
    load_pos
        Where the load acts. Needed without tension.
    tension
        Whether piles can pull on the cap; true by default.
    load
        The size of the load, in the unit of the capacities.
    tolerance
        Distances below this share of the group's size count as zero; 1e-7 by default.
    name
        The name of the system.
    time
        The mission time, for piles with a ``rate``.

    Raises
    ------
    InputError
        If the graph is malformed, or the foundation cannot stand with all its piles.

    Examples
    --------
    >>> from faulttree.graphs.shapes import rectangular_piles
    >>> square = rectangular_piles(2, 2, reliability=0.5)
    >>> foundation(square).reliability()
    0.3125
    >>> foundation(square, tension=False, load_pos=(0.25, 0.0)).reliability()
    0.1875
    """
    geometry = PileGeometry(graph, load_pos=load_pos, tension=tension, tolerance=tolerance)
    for edge in edges_of(geometry.graph):
        refuse_chances("Edge", edge.name, edge.attributes, "the piles, which are the nodes,")
    components = Components()
    variables = [
        components.add("Pile", pile, attributes)
        for pile, attributes in zip(geometry.piles, geometry.pile_attributes, strict=True)
    ]
    load = geometry.graph.graph.get("load") if load is None else load
    load = None if load is None else number(load, "The foundation", "load", "load")
    capacities = _capacities(geometry, load)
    sweep = _Sweep(geometry, variables, capacities, load)
    settings = (geometry.load_pos, geometry.tension, geometry.tolerance, load)
    key = ("foundation", geometry.positions.tobytes(), settings, tuple(capacities), tuple(variables))
    structure = Structure(len(components.events), sweep.diagram, key=key)
    name = name or geometry.graph.name or "foundation"
    system = Foundation.from_structure(structure, components.events, name=name)
    system._keep_graph(geometry.graph)
    system.geometry, system.load = geometry, load
    system._reservations, system._sweep = components.reservations(), sweep
    return system if time is None else system.at_time(time)


def _capacities(geometry: PileGeometry, load: float | None) -> list[float]:
    capacities = []
    for pile, attributes in zip(geometry.piles, geometry.pile_attributes, strict=True):
        capacity = attributes.get("capacity")
        if capacity is None and load is not None:
            raise InputError(
                f"Pile {pile!r} has no capacity. With a load, every pile needs one.", element=pile
            )
        if capacity is not None and load is None:
            raise InputError(
                f"Pile {pile!r} has a capacity, but the foundation has no load to compare it with.",
                element=pile,
            )
        if capacity is not None:
            capacities.append(number(capacity, f"Pile {pile!r}", "capacity", pile))
    if load is not None and shortfall(capacities, load) > 0:
        raise InputError(
            f"The foundation cannot stand even with all its piles: their capacities add up to "
            f"{sum(capacities):.12g}, and the load is {load:.12g}.",
            element="load",
            value=load,
        )
    return capacities


class _Sweep:
    """The diagram of a pile group, under its own tolerance and under a coarser one."""

    def __init__(
        self, geometry: PileGeometry, variables: list[int], capacities: list[float], load: float | None
    ) -> None:
        self._geometry = geometry
        self._variables = [variables[pile] for pile in geometry.order]
        self._capacities = [capacities[pile] for pile in geometry.order if capacities]
        self._load = load
        self._overloaded: _kernel.Diagram | None = None
        self._coarse: Nearby | None = None

    def diagram(self) -> _kernel.Diagram:
        return self._within(self._geometry.tolerance)

    def nearby(self) -> Nearby:
        tolerance = coarser(self._geometry.tolerance)
        self._coarse = self._coarse or Nearby(self._within(tolerance), tolerance)
        return self._coarse

    def _within(self, tolerance: float) -> _kernel.Diagram:
        unstable = stability_diagram(self._geometry.criterion_within(tolerance), self._variables)
        if self._load is None:
            return unstable
        if self._overloaded is None:
            self._overloaded = capacity_diagram(self._capacities, self._variables, self._load)
        return unstable | self._overloaded
