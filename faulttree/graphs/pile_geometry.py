"""The plan of a group of piles under a rigid cap."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from eosa.errors import InputError
from faulttree.graphs.elements import (
    flag,
    frozen_copy,
    index_names,
    listing,
    look_up,
    node_name,
    refuse_misspelt,
    vector,
)
from faulttree.graphs.pile_criteria import AroundLoad, Criterion, OffOneLine, holds, order_around
from faulttree.graphs.tolerance import choose_tolerance

__all__ = ["PileGeometry"]


class PileGeometry:
    """The checked positions of a pile group and of its load, without probabilities.

    Parameters
    ----------
    graph
        Nodes are piles, each with ``pos = (x, y)``. Edges are ignored.
    load_pos
        Where the vertical load acts. Needed when the piles take no tension.
    tension
        Whether piles can pull on the cap; true by default.
    tolerance
        Distances below this share of the group's size count as zero; 1e-7 by default.

    Each option that is not given is taken from the graph's attribute of the same name.

    Attributes
    ----------
    graph
        A frozen copy of the graph, with all its attributes.
    piles
        The piles' names. `positions` and `pile_attributes` follow their order.
    size
        Twice the greatest distance of a pile from the group's centroid.

    Raises
    ------
    InputError
        If the plan is malformed, or the cap is unstable on all its piles.

    Examples
    --------
    >>> graph = nx.Graph()
    >>> graph.add_nodes_from((n, {"pos": pos}) for n, pos in enumerate([(0, 0), (2, 0), (0, 2), (2, 2)]))
    >>> plan = PileGeometry(graph, load_pos=(0.5, 0.5), tension=False)
    >>> plan.stands([3]), plan.stands([0])
    (True, False)
    """

    def __init__(
        self,
        graph: nx.Graph,
        *,
        load_pos: Sequence[float] | None = None,
        tension: bool | None = None,
        tolerance: float | None = None,
    ) -> None:
        self.graph = frozen_copy(graph, "foundation")
        settings = self.graph.graph
        given = {"load_pos": load_pos, "tension": tension, "tolerance": tolerance}
        settings.update({key: value for key, value in given.items() if value is not None})
        refuse_misspelt(settings, given)

        self.piles: tuple[Hashable, ...] = tuple(node_name(self.graph, node) for node in self.graph)
        self.pile_attributes = tuple(self.graph.nodes.values())
        self._numbers = index_names(self.piles, "piles")
        rows = []
        for pile, attributes in zip(self.piles, self.pile_attributes, strict=True):
            if attributes.get("pos") is None:
                raise InputError(f"Pile {pile!r} has no position; give it pos = [x, y].", element=pile)
            rows.append(vector(attributes["pos"], (2,), f"Pile {pile!r}", "pos", pile))
        self.positions: NDArray[np.float64] = np.array(rows)
        self.tension = flag(settings.get("tension", True), "tension")
        self.load_pos: tuple[float, ...] | None = None
        if settings.get("load_pos") is not None:
            self.load_pos = vector(settings["load_pos"], (2,), "The foundation", "load_pos", "load_pos")
        elif not self.tension:
            raise InputError("Piles without tension need load_pos, the position [x, y] of the load.")

        spread = np.ptp(self.positions, axis=0).any()
        self.size = 2 * float(np.hypot(*(self.positions - self.positions.mean(axis=0)).T).max() * spread)
        reach = float(np.abs(self.positions).max()) / self.size if spread else 0.0
        self.tolerance = choose_tolerance(settings.get("tolerance"), reach)
        self._refuse_unstable()

    def __repr__(self) -> str:
        return f"<PileGeometry: {len(self.piles)} piles>"

    def stands(self, lost: Iterable[Hashable] = ()) -> bool:
        """Tell whether the piles that remain hold the cap steady, however strong they need to be."""
        gone = look_up(lost, self._numbers, "pile")
        return holds(self.criterion, [pile not in gone for pile in self.order])

    def _refuse_unstable(self) -> None:
        if self.size and self.stands():
            return
        if self.size and not self.tension and holds(self._lines(self.tolerance), [True] * len(self.piles)):
            raise InputError(
                f"The foundation cannot stand even with all its piles: the load at {self.load_pos} lies "
                f"outside piles {listing(self.piles)}, and they take no tension.",
                element="load_pos",
                value=self.load_pos,
            )
        raise InputError(
            "The foundation cannot stand even with all its piles: it needs three that are not in one line, "
            f"and has only {listing(self.piles)}.",
            value=self.piles,
        )

    @cached_property
    def order(self) -> list[int]:
        """The piles' numbers in the order in which the criterion visits them."""
        if self.tension or self.load_pos is None:
            return list(map(int, np.lexsort(self.positions.T)))
        return order_around(self.positions - self.load_pos)

    @cached_property
    def criterion(self) -> Criterion:
        """The test of stability, taken pile by pile in `order`."""
        return self.criterion_within(self.tolerance)

    def criterion_within(self, tolerance: float) -> Criterion:
        """Return the test of stability under another tolerance."""
        if self.tension or self.load_pos is None:
            return self._lines(tolerance)
        return AroundLoad((self.positions[self.order] - self.load_pos) / self.size, tolerance)

    def _lines(self, tolerance: float) -> Criterion:
        return OffOneLine((self.positions[self.order] - self.positions[0]) / self.size, tolerance)
