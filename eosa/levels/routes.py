"""Routes that are listed one by one, as shared dependence needs: its probabilities do not factor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eosa.budget import checkpoint
from eosa.levels.tallies import (
    STATUSES,
    Array,
    Extent,
    Flags,
    Indices,
    LevelTally,
    Tally,
    distinct_rows,
    surprise,
)
from eosa.levels.tree import Step

__all__ = ["Routes"]


@dataclass(frozen=True)
class _Layer:
    """The modes of one level, and the rows that pass through them."""

    rows: Indices
    modes_of_rows: Indices
    parents: Indices
    statuses: Indices
    lost: Flags
    states: int
    dropped_rows: Indices
    probabilities: Array


class Routes:
    """The tree that weighted histories of a structure form, cut as `extent` says.

    Parameters
    ----------
    when
        A row for each history: the level on which each member fails, or 0. Rows may repeat.
    collapsed, weights
        Whether each history ends in collapse, and its probability.
    """

    def __init__(self, when: NDArray[np.int32], collapsed: Flags, weights: Array, extent: Extent) -> None:
        self._size = len(when)
        self._layers: list[_Layer] = []
        last = when.max(axis=1)
        rows, parents = np.arange(len(when)), np.zeros(len(when), dtype=np.intp)
        while len(rows) and len(self._layers) != extent.max_depth:
            level = len(self._layers) + 1
            checkpoint(f"sorting the routes of level {level}")
            times = when[rows]
            lost = times == level
            first, patterns = distinct_rows(lost)
            _, first, modes = np.unique(
                parents * len(first) + patterns, return_index=True, return_inverse=True
            )
            ends = collapsed[rows[first]] & (last[rows[first]] == level)
            statuses = np.where(ends, 2, lost[first].any(axis=1))
            probabilities = np.bincount(modes, weights[rows])
            kept = (statuses != 1) | (probabilities >= (extent.cutoff or 0))
            states = len(distinct_rows((times[first] > 0) & (times[first] < level))[0])
            stays, first = kept[modes], first[kept]
            modes = (kept.cumsum() - 1)[modes[stays]]
            self._layers.append(
                _Layer(
                    rows[stays],
                    modes,
                    parents[first],
                    statuses[kept],
                    lost[first],
                    states,
                    rows[~stays],
                    probabilities[kept],
                )
            )
            onward = statuses[kept][modes] == 1
            rows, parents = rows[stays][onward], modes[onward]
        self._open_rows = rows

    def tallies(self, weights: Array) -> list[LevelTally]:
        """Return each level's sums when the histories have these weights."""
        tallies: list[LevelTally] = []
        before: Array = np.zeros(1)
        for layer in self._layers:
            p = np.bincount(layer.modes_of_rows, weights[layer.rows], len(layer.statuses)).astype(float)
            surprises = surprise(p)
            if not tallies and len(p) and p.max() > 0.5:
                # The logarithm of a probability near one comes from the others' sum.
                likeliest = p.argmax()
                rest = np.delete(p, likeliest).sum() + weights[layer.dropped_rows].sum()
                surprises[likeliest] = -np.log1p(-rest) / np.log(2)
            sums = (np.bincount(layer.statuses, terms, 3).tolist() for terms in (None, p, p * surprises))
            sets = {status: Tally(*found) for status, *found in zip(STATUSES, *sums, strict=True)}
            conditional = max(float(p @ (surprises - before[layer.parents])), 0.0)
            tallies.append(
                LevelTally(sets, layer.states, float(weights[layer.dropped_rows].sum()), conditional)
            )
            before = surprises
        return tallies

    def passing(self, level: int, status: str) -> Flags:
        """Flag the histories that pass through a mode of this level and status."""
        layer, flags = self._layers[level - 1], np.zeros(self._size, dtype=bool)
        flags[layer.rows] = layer.statuses[layer.modes_of_rows] == STATUSES.index(status)
        return flags

    def unfinished(self) -> Flags:
        """Flag the histories that the depth or the cutoff cuts short."""
        flags = np.zeros(self._size, dtype=bool)
        flags[np.concatenate([self._open_rows, *(layer.dropped_rows for layer in self._layers)])] = True
        return flags

    def branches(self, step: Step) -> Iterator[Step]:
        """Yield the modes of the state that a transitive mode opens, likeliest first."""
        layer = self._layers[len(step.route)]
        start, end = np.searchsorted(layer.parents, [step.key, step.key + 1])
        for mode in (start + np.argsort(-layer.probabilities[start:end], kind="stable")).tolist():
            route = (*step.route, tuple(np.flatnonzero(layer.lost[mode]).tolist()))
            yield Step(route, STATUSES[layer.statuses[mode]], float(layer.probabilities[mode]), mode)
