"""The tree of states: every route from the undamaged structure to a mode, likeliest first."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from eosa.budget import checkpoint
from eosa.levels.tallies import TRANSITIVE
from eosa.table import Table, Tabular, cell_text

__all__ = ["Branch", "Forks", "Step", "grow_tree", "likeliest_steps"]

_ROUNDING = 1e-14


class Step(NamedTuple):
    """A mode. `route` holds the numbers of the members that fail on each level; `key` is the method's own."""

    route: tuple[tuple[int, ...], ...]
    status: str
    probability: float
    key: int


class Forks(Protocol):
    """The modes of each state, as a method has found them."""

    def branches(self, step: Step) -> Iterator[Step]:
        """Yield the modes of the state that a transitive mode opens, likeliest first."""


_START = Step((), TRANSITIVE, 1.0, 0)


@dataclass(frozen=True)
class Branch(Tabular):
    """A mode in the tree of states, with the modes of the state that it opens.

    Attributes
    ----------
    level
        The level on which the mode appears; 0 for the root.
    status
        ``"intact"``, ``"transitive"`` or ``"collapse"``. The root, which opens the undamaged state,
        is transitive.
    lost
        The members that fail on this level.
    failed
        All members that have failed on the way, those included.
    probability, conditional
        The probability of the whole route, and that of this mode given the one before.
    branches
        The modes that follow, likeliest first.
    left_out
        The probability of the modes that follow and are not among `branches`.

    Examples
    --------
    >>> from eosa.levels import MultiLevelSystem
    >>> root = MultiLevelSystem(["rope"], lambda failed: {"rope": 0.25}).analyze().tree()
    >>> [(branch.status, branch.lost, branch.probability) for branch in root.branches]
    [('intact', (), 0.75), ('collapse', ('rope',), 0.25)]
    """

    level: int
    status: str
    lost: tuple[Hashable, ...]
    failed: frozenset[Hashable]
    probability: float
    conditional: float
    branches: tuple[Branch, ...] = field(repr=False)
    left_out: float

    def walk(self) -> Iterator[Branch]:
        """Yield this branch and all below it, each before those that follow it."""
        stack = [self]
        while stack:
            branch = stack.pop()
            yield branch
            stack.extend(reversed(branch.branches))

    def to_records(self) -> list[dict[str, Any]]:
        """Return one dict for each branch of `walk`; ``parent`` is a place in this list."""
        records: list[dict[str, Any]] = []
        latest: dict[int, int] = {}
        for place, branch in enumerate(self.walk()):
            latest[branch.level] = place
            records.append(
                {
                    "parent": latest.get(branch.level - 1),
                    "level": branch.level,
                    "status": branch.status,
                    "lost": list(branch.lost),
                    "probability": branch.probability,
                    "conditional": branch.conditional,
                    "left_out": branch.left_out,
                }
            )
        return records

    def to_table(self) -> Table:
        """Return the branches below this one, indented by level."""
        below = list(self.walk())
        rows = [
            (
                "  " * (branch.level - self.level - 1) + (cell_text(branch.lost) or "none"),
                branch.level,
                branch.status,
                branch.conditional,
                branch.probability,
            )
            for branch in below[1:]
        ]
        left_out = math.fsum(branch.left_out for branch in below)
        note = f"Branches not shown have probability {left_out:.3g}." if left_out else None
        return Table("Tree of states", ("fails", "level", "status", "conditional", "probability"), rows, note)


def likeliest_steps(forks: Forks, depth: int) -> Iterator[Step]:
    """Yield all modes down to level `depth`, likeliest first, and so each after the one it follows."""
    heap: list[tuple[float, int, Step, Iterator[Step]]] = []
    tickets = itertools.count()

    def offer(siblings: Iterator[Step]) -> None:
        if (step := next(siblings, None)) is not None:
            heapq.heappush(heap, (-step.probability, next(tickets), step, siblings))

    offer(forks.branches(_START))
    while heap:
        checkpoint()
        *_, step, siblings = heapq.heappop(heap)
        yield step
        if step.status == TRANSITIVE and len(step.route) < depth:
            offer(forks.branches(step))
        offer(siblings)


def grow_tree(steps: Iterator[Step], components: Sequence[Hashable]) -> Branch:
    """Arrange modes, each given after the one it follows, as a tree, and return its root."""
    chosen = {step.route: step for step in (_START, *steps)}
    below: dict[tuple[tuple[int, ...], ...], list[Branch]] = {}
    for route, step in reversed(chosen.items()):
        branches = tuple(reversed(below.pop(route, [])))
        rest = math.fsum([step.probability, *(-branch.probability for branch in branches)])
        before = chosen[route[:-1]].probability
        branch = Branch(
            len(route),
            step.status,
            tuple(components[member] for lost in route[-1:] for member in lost),
            frozenset(components[member] for lost in route for member in lost),
            step.probability,
            min(step.probability / before, 1.0) if before else 0.0,
            branches,
            rest if step.status == TRANSITIVE and rest > _ROUNDING * step.probability else 0.0,
        )
        below.setdefault(route[:-1], []).append(branch)
    return branch
