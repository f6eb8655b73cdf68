"""A network as a criterion for the sampler: connection is followed in thousands of states at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.random import Generator

from eosa.budget import checkpoint
from faulttree.analysis.sampling.lanes import ONES, Bits
from faulttree.graphs.components import PERFECT

__all__ = ["NetworkCriterion"]

_DOWN, _UP, _FIRST = 0, 1, 2  # rows: the two constants, then the uncertain components


class NetworkCriterion:
    """A `Criterion` for a network's failure or, if `survival`, for its working.

    `nodes` holds each node's variable, and a link is (tail, head, variable).
    """

    def __init__(
        self,
        nodes: Sequence[int],
        links: Sequence[tuple[int, int, int]],
        terminals: Sequence[int],
        directed: bool,
        chances: tuple[list[float], list[float]],
        survival: bool,
    ) -> None:
        q, r = np.array(chances, dtype=float)
        uncertain = (q > 0) & (r > 0)
        row_of = dict(enumerate(np.where(uncertain, _FIRST - 1 + np.cumsum(uncertain), r > 0).tolist()))
        row_of[PERFECT] = _UP
        self.chances, self.complements = (np.array([r, q]) if survival else np.array([q, r]))[:, uncertain]
        self.two_way, self.factor, self._survival = 0, (1.0, 0.0), survival
        self._terminals, self._nodes = list(terminals), np.array([row_of[variable] for variable in nodes])

        arcs = [*links, *(() if directed else ((head, tail, variable) for tail, head, variable in links))]
        flow = nx.DiGraph()
        flow.add_node(terminals[0])
        flow.add_edges_from((tail, head) for tail, head, _ in arcs)
        depths = nx.single_source_shortest_path_length(flow, terminals[0])
        feeds = defaultdict(list)
        for tail, head, variable in arcs:
            if tail in depths:
                feeds[head].append((tail, row_of[variable]))
        # Nodes at one distance from the source are updated together, their feeds padded with dead links.
        alike = defaultdict(list)
        for head, arriving in feeds.items():
            alike[depths[head], max(1 << (len(arriving) - 1).bit_length(), 4)].append(head)
        self._layers = []
        for (_, width), heads in sorted(alike.items()):
            padded = [feeds[head] + [(head, _DOWN)] * (width - len(feeds[head])) for head in heads]
            self._layers.append((np.array(heads), *np.array(padded).T))
        self.size = len(q) + 2 * len(nodes) + sum(tails.size for _, tails, _ in self._layers)
        extremes = self.holds(np.tile(np.array([0, ONES], dtype=np.uint64), (len(self.chances), 1)))
        self.constant = bool(extremes[0]) if extremes[0] == extremes[1] else None

    def holds(self, states: Bits) -> Bits:
        """Tell in which states the network fails, or works."""
        up = np.empty((_FIRST + len(states), states.shape[1]), dtype=np.uint64)
        up[_DOWN], up[_UP], up[_FIRST:] = 0, ONES, states if self._survival else ~states
        reached = np.zeros((len(self._nodes), states.shape[1]), dtype=np.uint64)
        reached[self._terminals[0]] = up[self._nodes[self._terminals[0]]]
        layers = [(heads, tails, up[links] & up[self._nodes[heads]]) for heads, tails, links in self._layers]
        while True:
            checkpoint()
            before = reached.copy()
            for heads, tails, passable in layers:
                reached[heads] |= np.bitwise_or.reduce(reached[tails] & passable)
            works: Bits = np.bitwise_and.reduce(reached[self._terminals])
            if not (np.bitwise_or.reduce(reached ^ before) & ~works).any():
                return works if self._survival else ~works
            layers.reverse()

    def propose(self, random: Generator) -> None:
        """Propose no cut sets: those of a network are left to splitting."""
