"""The logic of an event tree's sequences and end states, built together into diagrams."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from eosa.budget import checkpoint
from faulttree.diagram.circuit import Logic
from faulttree.model.common_causes import expand_all_common_causes
from faulttree.model.evaluation import Evaluator, Pair
from faulttree.model.event_trees import EventTree, Path
from faulttree.model.expressions import Value
from faulttree.model.nodes import Event, Gate, Node

if TYPE_CHECKING:
    from faulttree.diagram._kernel import Diagram

__all__ = ["SequenceLogic", "Term", "terms_of"]


class Term(NamedTuple):
    """Part of an outcome's probability: that of some logic, times some factors."""

    logic: Node
    factors: tuple[Value, ...]


def terms_of(paths: Iterable[Path], conjunctions: dict[Path, Node] | None = None) -> list[Term]:
    """Return terms whose sum is the probability that one of the paths is taken.

    Paths that run together up to their last factor share all factors, and their logic is united. Paths
    that part earlier are the branches of a fork that a factor divides, so they exclude each other.
    Paths that all collect factors and nothing else add up, wherever they part.
    """
    paths = list(paths)
    if all(path.factors and not path.formulas for path in paths):
        return [Term(_union([path], conjunctions), tuple(path.factors)) for path in paths]
    united: dict[Hashable, list[Path]] = {}
    for path in paths:
        forks = tuple((step.function, step.state) for step in path.steps[: _weighted_steps(path)])
        united.setdefault((forks, tuple(path.factors)), []).append(path)
    return [Term(_union(group, conjunctions), tuple(group[0].factors)) for group in united.values()]


class SequenceLogic:
    """The diagrams of all outcomes (sequences, then end states) of a tree.

    Events that are certain to fail or to work are folded in first, so the diagrams serve for
    probabilities only. With `at`, any event that is certain at that evaluator's time is folded; without
    it only those whose data are plain numbers, so that the diagrams hold at every time and in every sample.
    """

    def __init__(self, tree: EventTree, *, at: Evaluator | None = None, engine: str = "native") -> None:
        self.tree = tree
        conjunctions: dict[Path, Node] = {path: Gate.of("and", path.formulas) for path in tree.paths}
        paths: dict[str, list[Path]] = {sequence.name: [] for sequence in tree.sequences}
        for path in tree.paths:
            paths[path.sequence].append(path)
        paths |= {
            end.name: [path for name in end.sequences for path in paths[name]] for end in tree.end_states
        }
        terms = {name: terms_of(members, conjunctions) for name, members in paths.items()}
        doubts = _possible_overlaps(tree.paths)
        tops = [term.logic for outcome in terms.values() for term in outcome]
        tops += [
            Gate.of("atleast", [_union(p, conjunctions) for p in doubt.values()], k=2) for doubt in doubts
        ]
        tops = expand_all_common_causes(tops)
        logic = Logic(tops)
        self.events: tuple[Event, ...] = tuple(logic.events)
        self._factors = {name: [term.factors for term in outcome] for name, outcome in terms.items()}
        self._doubts = [list(doubt) for doubt in doubts]
        if engine == "native":
            certain = {i: _certain_state(event, at) for i, event in enumerate(self.events)}
            built = logic.diagrams(fixed={i: state for i, state in certain.items() if state is not None})
        else:
            built = _on_engine(tops, self.events, engine)
        self._diagrams: list[Diagram] = built

    def weights(self, evaluator: Evaluator) -> list[Any]:
        """Return the product of each term's factors."""
        role = f"A factor in the event tree of {self.tree.initiator!r}"
        weights = []
        for factors in (factors for outcome in self._factors.values() for factors in outcome):
            weight = 1.0
            for factor in factors:
                weight = weight * evaluator.amount(factor, role, self.tree.place)
            weights.append(weight)
        return weights

    def frequency(self, evaluator: Evaluator) -> Any:
        """Return the initiator's frequency, or None."""
        if self.tree.frequency is None:
            return None
        return evaluator.amount(
            self.tree.frequency, f"The frequency of {self.tree.initiator!r}", self.tree.place
        )

    def chances(self, evaluator: Evaluator) -> Pair:
        """Return the lists of each event's probabilities of having failed and of working."""
        pairs = [evaluator.chances(event) for event in self.events]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def probabilities(
        self, q: Sequence[float], r: Sequence[float], weights: Sequence[float]
    ) -> dict[str, float]:
        """Return the probability of each outcome."""
        parts = iter(
            [w * diagram.probabilities(q, r)[0] for w, diagram in zip(weights, self._diagrams, strict=False)]
        )
        return {name: sum((next(parts) for _ in terms), 0.0) for name, terms in self._factors.items()}

    def overlapping(self, q: Sequence[float], r: Sequence[float]) -> list[str]:
        """Return a set of sequences of which two can occur together; an empty one if there is none."""
        diagrams = self._diagrams[len(self._diagrams) - len(self._doubts) :]
        pairs = zip(self._doubts, diagrams, strict=True)
        return next((names for names, diagram in pairs if diagram.probabilities(q, r)[0] > 0), [])


def _certain_state(event: Event, at: Evaluator | None) -> bool | None:
    if at is None and not (isinstance(event.probability, float) or isinstance(event.reliability, float)):
        return None
    q, r = at.chances(event) if at else event.chances()
    return False if q == 0 else True if r == 0 else None


def _on_engine(tops: Sequence[Node], events: Sequence[Event], engine: str) -> list[Diagram]:
    from faulttree.analysis.system import System

    # Logic that never holds, over every event, gives all the diagrams the same variables.
    never = Gate.of("and", [Gate.of("or", ()), *events])
    return [System(Gate.of("or", (never, top)), engine=engine).diagram() for top in tops]


def _union(paths: Sequence[Path], conjunctions: dict[Path, Node] | None) -> Node:
    parts = [conjunctions[path] if conjunctions else Gate.of("and", path.formulas) for path in paths]
    return parts[0] if len(parts) == 1 else Gate.of("or", parts)


def _weighted_steps(path: Path) -> int:
    return max((count for count, step in enumerate(path.steps, 1) if step.factors), default=0)


def _marks(path: Path) -> dict[Hashable, Hashable]:
    """Return what a path settles. Two paths that settle one thing in different ways exclude each other."""
    weighted = path.steps[: _weighted_steps(path)]
    forks = [step for step in weighted if step.function is not None]
    marks: dict[Hashable, Hashable] = {(depth, step.function): step.state for depth, step in enumerate(forks)}
    for formula in path.formulas:
        holds = True
        while isinstance(formula, Gate) and formula.kind == "not":
            formula, holds = formula.inputs[0], not holds
        marks.setdefault(formula, holds)
    return marks


def _possible_overlaps(paths: Sequence[Path]) -> list[dict[str, list[Path]]]:
    """Return the sets of paths, by sequence, that the shape of the tree does not keep apart."""
    marks = {path: _marks(path) for path in paths}
    pending, doubts = [list(paths)], []
    while pending:
        group = pending.pop()
        if all(path.sequence == group[0].sequence for path in group):
            continue
        checkpoint("comparing sequences")
        parts: dict[Any, list[Path]] = {}
        for key, first in marks[group[0]].items():
            if all(key in marks[path] for path in group) and any(marks[path][key] != first for path in group):
                for path in group:
                    parts.setdefault(marks[path][key], []).append(path)
                pending += parts.values()
                break
        else:
            for path in group:
                parts.setdefault(path.sequence, []).append(path)
            doubts.append(parts)
    return doubts
