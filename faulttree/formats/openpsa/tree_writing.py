"""Writing event trees: paths are folded back into forks."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from faulttree.formats.exporting import refuse_loss
from faulttree.formats.openpsa.composing import FORM, Identifiers, define, element
from faulttree.formats.openpsa.syntax import is_identifier
from faulttree.formats.xml import Element
from faulttree.model.event_trees import EventTree, Outcome, Path, Step
from faulttree.model.expressions import Value
from faulttree.model.nodes import Node

__all__ = ["TreeWriter"]


class TreeWriter:
    """Writes each initiating event with a tree of its own."""

    def __init__(
        self,
        trees: Sequence[EventTree],
        formula: Callable[[Node], Element],
        expression: Callable[[Value], Element],
    ) -> None:
        self._formula = formula
        self._expression = expression
        self._initiators = Identifiers(tree.initiator for tree in trees)
        self._trees = Identifiers(tree.name for tree in trees)
        self._sequences = Identifiers(sequence.name for tree in trees for sequence in tree.sequences)
        self._shared: dict[tuple[object, ...], str] = {}

    def write(self, tree: EventTree) -> list[Element]:
        """Return the definitions of an initiating event and of its tree."""
        identifiers = Identifiers(function.name for function in tree.functions)
        columns = {function.name: identifiers.take(function.name) for function in tree.functions}
        functions = {f.name: define("functional-event", columns[f.name], f.name, f) for f in tree.functions}
        content = [functions[name] for name in _column_order(tree)]
        reached = {path.sequence for path in tree.paths}
        ends = {}
        for sequence in tree.sequences:
            # Sequences are known throughout a model, so trees that end in the same one share it.
            key = (
                sequence.name,
                sequence.label,
                sequence.attributes,
                sequence.name in reached or tree.initiator,
            )
            if key not in self._shared:
                self._shared[key] = self._sequences.take(sequence.name)
                content.append(define("sequence", self._shared[key], sequence.name, sequence))
            ends[sequence.name] = self._shared[key]
        start = self._fold(tree.paths, columns, ends, element("initial-state"))
        if start is None:
            # The paths do not part at common forks. A first fork without a name leads to each of them.
            choice = identifiers.take("path")
            content.insert(0, define("functional-event", choice, "", None))
            alone = [
                self._fold([path], columns, ends, element("path", state=f"path-{number}"))
                for number, path in enumerate(tree.paths, 1)
            ]
            start = element("initial-state", [element("fork", filter(None, alone), functional_event=choice)])
        identifier = self._trees.take(tree.name)
        initiator = self._initiators.take(tree.initiator)
        return [
            define(
                "initiating-event",
                initiator,
                tree.initiator,
                tree,
                (),
                self._marks(tree),
                event_tree=identifier,
            ),
            define("event-tree", identifier, tree.name, None, [*content, start]),
        ]

    def _marks(self, tree: EventTree) -> dict[str, str]:
        """The standard has elements for these two, but SCRAM refuses them."""
        marks = {}
        if tree.frequency is not None:
            (marks["frequency"],) = self._expression(tree.frequency).attributes.values()
        if tree.end_states:
            marks["end-states"] = json.dumps(list(map(_end_state, tree.end_states)))
        return marks

    def _fold(
        self, paths: Sequence[Path], columns: dict[str, str], ends: dict[str, str], start: Element
    ) -> Element | None:
        """Fill `start` with the paths, or return None if no one tree of forks holds them."""
        forks: dict[Element, Element] = {}
        branches: dict[tuple[Element, str], Element] = {}
        collected: dict[Element, tuple[object, ...]] = {}
        for path in paths:
            here = start
            for step in _stretches(path):
                if step.function is not None:
                    if here not in forks:
                        forks[here] = element("fork", functional_event=columns[step.function])
                        here.children.append(forks[here])
                    fork, state = forks[here], step.state or ""
                    if fork.attributes.get("functional-event") != columns[step.function]:
                        return None
                    if not is_identifier(state):
                        refuse_loss(FORM, f"the state {state!r} of {step.function!r}; use letters and digits")
                    if (fork, state) not in branches:
                        branches[fork, state] = element("path", state=state)
                        fork.children.append(branches[fork, state])
                    here = branches[fork, state]
                terms = (*map(id, step.formulas), *step.factors)
                if here not in collected:
                    collected[here] = terms
                    here.children += [element("collect-formula", [self._formula(f)]) for f in step.formulas]
                    here.children += [
                        element("collect-expression", [self._expression(f)]) for f in step.factors
                    ]
                elif collected[here] != terms:
                    return None
            if here in forks:
                return None
            forks[here] = element("sequence", name=ends[path.sequence])
            here.children.append(forks[here])
        return start


def _stretches(path: Path) -> list[Step]:
    """Return the stem and then one step for each fork."""
    steps = [Step(None, None)]
    for step in path.steps:
        if step.function is None:
            last = steps.pop()
            step = Step(last.function, last.state, last.formulas + step.formulas, last.factors + step.factors)
        steps.append(step)
    if len(path.states) < len(steps) - 1:
        refuse_loss(FORM, f"a path to {path.sequence!r} that asks about one function twice")
    return steps


def _column_order(tree: EventTree) -> list[str]:
    """Return the functions in an order that every path follows, as SCRAM requires, if there is one."""
    given = {function.name: column for column, function in enumerate(tree.functions)}
    pairs = dict.fromkeys(pair for path in tree.paths for pair in pairwise(path.states))
    if all(given[earlier] < given[later] for earlier, later in pairs):
        return list(given)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(given, ()))
    for earlier, later in pairs:
        sorter.add(later, earlier)
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(given)


def _end_state(state: Outcome) -> dict[str, object]:
    fields = {"label": state.label, "attributes": state.attributes}
    return {"name": state.name, "sequences": state.sequences} | {k: v for k, v in fields.items() if v}
