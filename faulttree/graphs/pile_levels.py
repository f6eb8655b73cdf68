"""Piles under a rigid cap, whose reactions are worked out again in every damaged state."""

from __future__ import annotations

import networkx as nx
import numpy as np

from eosa.budget import checkpoint
from eosa.errors import InputError
from eosa.levels.sharing import one_load
from eosa.levels.structures import LoadedStructure, positive
from eosa.levels.tallies import Array, Flags
from faulttree.graphs.elements import refuse_misspelt
from faulttree.graphs.pile_geometry import PileGeometry
from faulttree.graphs.truss_levels import member_values

__all__ = ["LoadedFoundation"]

# How much more equilibrium weighs than strain energy; the reactions are off by its inverse square.
_EQUILIBRIUM = 1e7
_ROUNDING = 1e-11


class LoadedFoundation(LoadedStructure):
    """Brittle, elastic piles under a rigid cap that carries one vertical load. Compression is positive.

    The cap collapses as for `faulttree.foundation`. Without tension, it lifts off the piles that would
    have to pull, and the others take the load.

    Parameters
    ----------
    graph
        As for `faulttree.foundation`, without probabilities. The graph has ``load``, fixed or random,
        ``load_pos`` and perhaps ``tension``. A pile has a ``strength`` (a force, fixed or random), a
        ``stiffness`` (equal if none has one) and a ``tension_ratio`` (1), the share of its strength that it
        has in tension. The graph's own attributes of those names serve piles that lack them.
    dependence
        ``"shared"`` or ``"independent"``; by default the graph's attribute, or shared.

    Attributes
    ----------
    geometry
        The plan of the piles.

    Examples
    --------
    >>> graph = nx.Graph(load=100, load_pos=(0, 0), strength=60)
    >>> graph.add_nodes_from((n, {"pos": pos}) for n, pos in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)]))
    >>> {pile: round(force, 9) for pile, force in LoadedFoundation(graph).forces([0]).items()}
    {1: 50.0, 2: 0.0, 3: 50.0}
    """

    def __init__(self, graph: nx.Graph, *, dependence: str | None = None, name: str | None = None) -> None:
        geometry = self.geometry = PileGeometry(graph)
        settings = geometry.graph.graph
        refuse_misspelt(settings, ["dependence"])
        piles = dict(zip(geometry.piles, geometry.pile_attributes, strict=True))
        for pile, attributes in piles.items():
            if "capacity" in attributes:
                raise InputError(
                    f"Pile {pile!r} has a capacity, which goes with probabilities of failure. "
                    "For levels of failure give it a 'strength' instead.",
                    element=pile,
                )
        loads, self._unit = one_load(settings.get("load"))
        if geometry.load_pos is None:
            raise InputError("The foundation needs load_pos, the position [x, y] of its load.")

        def numbers(key: str, default: float | None) -> list[float]:
            values = member_values(piles, settings, key, default)
            return [positive(value, f"The {key} of {pile!r}", pile) for pile, value in values.items()]

        ratios = numbers("tension_ratio", 1.0)
        super().__init__(
            member_values(piles, settings, "strength"),
            loads,
            [1.0] * len(piles),
            reverse=ratios if geometry.tension else None,
            dependence=dependence or settings.get("dependence", "shared"),
            name=name or geometry.graph.name or "foundation",
        )
        self.spare = len(piles) - 3
        stiffness = np.array(
            numbers("stiffness", None if any("stiffness" in a for a in piles.values()) else 1.0)
        )
        self._roots: Array = np.sqrt(stiffness / stiffness.max())
        # Force and two moments about the load, of reactions divided by the roots of their stiffness.
        arms = (geometry.positions - geometry.load_pos) / geometry.size
        self._equilibrium: Array = np.vstack([np.ones(len(piles)), arms.T]) * self._roots

    def standing(self, failed: Flags) -> Flags:
        """Tell for each row of flags whether the piles that remain hold the cap steady."""
        names = self.components
        return np.array(
            [self.geometry.stands([names[j] for j in np.flatnonzero(row)]) for row in failed], bool
        )

    def effects(self, failed: Flags) -> Array:
        """Return the reactions of states that stand: those in equilibrium with the least strain energy."""
        scaled = np.linalg.pinv(self._equilibrium * ~failed[:, None])[..., 0]
        if not self.geometry.tension:
            for state in np.flatnonzero((scaled < -_ROUNDING).any(axis=1)):
                scaled[state] = self._without_tension(~failed[state])
        shares = scaled * self._roots
        shares[failed | (np.abs(shares) < _ROUNDING)] = 0.0
        return np.asarray(shares[..., None] * self._unit)

    def _without_tension(self, left: Flags) -> Array:
        from scipy.optimize import nnls

        checkpoint()
        count = int(left.sum())
        weight = _EQUILIBRIUM / self._roots.min()
        matrix = np.vstack([weight * self._equilibrium[:, left], np.eye(count)])
        scaled = np.zeros(len(left))
        scaled[left] = nnls(matrix, weight * np.eye(count + 3)[0], maxiter=100 * count)[0]
        return scaled
