"""Walking an event tree from its initiating event, to list its paths."""

from __future__ import annotations

import warnings
from collections.abc import Collection

from eosa.budget import checkpoint
from eosa.errors import AnalysisWarning
from faulttree.formats.openpsa.definitions import Definition
from faulttree.formats.openpsa.events import constant
from faulttree.formats.openpsa.expressions import Expressions
from faulttree.formats.openpsa.instructions import Instructions
from faulttree.formats.openpsa.syntax import attribute, refuse
from faulttree.formats.openpsa.tasks import Task, run
from faulttree.formats.xml import Element
from faulttree.model.event_trees import Path, Step
from faulttree.model.expressions import DEVIATES, TIME, Expression, Parameter, Value
from faulttree.model.frozen import below
from faulttree.model.nodes import Gate, Node

__all__ = ["MAX_WALK", "Walk", "Walker"]

MAX_WALK = 2_000_000
"""The instructions, forks and steps of all paths of a model, once named branches and links are unfolded."""

_Settings = frozenset[tuple[Node, bool]]


class Walk:
    """The paths from one initiating event.

    Attributes
    ----------
    trees
        The event trees entered.
    functions
        Their functional events, each with its name on the paths.
    sequences
        The sequences in which a path ends.
    links
        The sequences that lead on to another tree.
    """

    def __init__(self, initiators: Collection[str]) -> None:
        self.initiators = initiators
        self.paths: list[Path] = []
        self.trees: set[Definition] = set()
        self.functions: dict[Definition, str] = {}
        self.sequences: set[Definition] = set()
        self.links: set[Definition] = set()


class _Stretch:
    """What has been collected since the last fork."""

    def __init__(self, function: str | None, state: str | None, settings: _Settings) -> None:
        self.function = function
        self.state = state
        self.settings = settings
        self.formulas: list[Node] = []
        self.factors: list[Value] = []
        self.link: Definition | None = None

    def step(self) -> list[Step]:
        if self.function is None and not self.formulas and not self.factors:
            return []
        return [Step(self.function, self.state, self.formulas, self.factors)]


class Walker:
    """Runs the instructions of event trees. Logic with the same house events set is shared by all walks."""

    def __init__(
        self, instructions: Instructions, expressions: Expressions, columns: list[Definition]
    ) -> None:
        self._instructions = instructions
        self._expressions = expressions
        self._columns: dict[Definition, list[Definition]] = {}
        for column in columns:
            if column.name:
                self._columns.setdefault(column.tree, []).append(column)
        self._varying = {item.value for item in expressions.varying if item.kind == "basic-event"}
        self._flavours: dict[_Settings, dict[Node, Node]] = {}
        self._work = 0
        self._walk = Walk(())
        self._steps: list[Step] = []
        self._states: dict[str, str] = {}

    def walk(self, tree: Definition, initiators: Collection[str], opening: list[Element]) -> Walk:
        """Run the `opening` instructions and then a tree. Tests of the `initiators` are true."""
        self._walk = Walk(initiators)
        stem = _Stretch(None, None, frozenset())
        run(self._run(opening, stem))
        run(self._enter(tree, stem))
        return self._walk

    def _enter(self, tree: Definition, stretch: _Stretch) -> Task:
        if tree not in self._walk.trees:
            self._walk.trees.add(tree)
            self._spend(len(self._walk.functions), tree.element)
            taken = set(self._walk.functions.values())
            for column in self._columns.get(tree, ()):
                self._walk.functions[column] = column.path if column.name in taken else column.name
        # Functional events belong to their tree, so a linked tree starts with all of them unspecified.
        outer, self._states = self._states, {}
        yield self._branch(self._instructions.starts[tree].children, stretch)
        self._states = outer

    def _branch(self, content: list[Element], stretch: _Stretch) -> Task:
        *instructions, end = content
        self._spend(1, end)
        yield self._run(instructions, stretch)
        target = self._instructions.targets[end]
        if end.tag == "branch":
            yield self._branch(target.content, stretch)
        elif end.tag == "fork":
            yield self._fork(end, target, stretch)
        else:
            yield self._run(target.content, stretch)
            link, stretch.link = stretch.link, None
            if link is not None:
                self._walk.links.add(target)
                yield self._enter(link, stretch)
            else:
                self._spend(len(self._steps), end)
                self._walk.sequences.add(target)
                self._walk.paths.append(Path(target.name, self._steps + stretch.step()))

    def _fork(self, fork: Element, function: Definition, stretch: _Stretch) -> Task:
        if function.identifier in self._states:
            refuse(fork, f"{function} forks twice on one path.", function.name)
        depth = len(self._steps)
        self._steps += stretch.step()
        name = self._walk.functions.get(function, function.name) or None
        for path in fork.children:
            state = self._states[function.identifier] = attribute(path, "state")
            yield self._branch(path.children, _Stretch(name, name and state, stretch.settings))
        del self._states[function.identifier], self._steps[depth:]

    def _run(self, elements: list[Element], stretch: _Stretch) -> Task:
        for element in elements:
            self._spend(1, element)
            tag, children = element.tag, element.children
            if tag == "block":
                yield self._run(children, stretch)
            elif tag == "rule":
                yield self._run(self._instructions.targets[element].content, stretch)
            elif tag == "if":
                yield self._run(children[1:2] if self._decide(children[0]) else children[2:], stretch)
            elif stretch.link is not None:
                refuse(element, f"<{tag}> follows the link to {stretch.link.name!r}; a link must come last.")
            elif tag == "event-tree":
                stretch.link = self._instructions.targets[element]
            elif tag == "collect-formula":
                stretch.formulas.append(self._flavoured(element, stretch.settings))
            elif tag == "collect-expression":
                factor = self._expressions.value_on_path(children[0], self._holds)
                if not isinstance(factor, Expression) and factor < 0:
                    refuse(
                        element, f"<collect-expression> has the value {factor}; use 0 or more.", value=factor
                    )
                stretch.factors.append(factor)
            else:
                house = self._instructions.targets[element].value
                self._spend(len(stretch.settings) // 50, element)
                state = constant(element, children)
                stretch.settings = stretch.settings - {(house, not state)} | {(house, state)}

    def _holds(self, test: Element) -> bool:
        name = attribute(test, "name")
        if test.tag == "test-initiating-event":
            return name in self._walk.initiators
        return self._states.get(name) == attribute(test, "state")

    def _decide(self, condition: Element) -> bool:
        value = self._expressions.value_on_path(condition, self._holds)
        if not isinstance(value, Expression):
            return bool(value)
        parts = [part for part in below([value]) if isinstance(part, Expression)]
        self._spend(len(parts), condition)
        self._expressions.settled.update(part.name for part in parts if isinstance(part, Parameter))
        if any(part is TIME for part in parts):
            refuse(condition, "An <if> whose condition depends on the mission time is not supported.")
        if any(part.operator in DEVIATES for part in parts):
            message = (
                f"An uncertain condition is decided once, at its mean, for all samples ({condition.place})."
            )
            warnings.warn(message, AnalysisWarning, stacklevel=2)
        return bool(value.value())

    def _flavoured(self, instruction: Element, settings: _Settings) -> Node:
        """Return a collected formula with constants in place of the house events that have been set."""
        formula = self._instructions.logic[instruction]
        if not settings and not self._varying:
            return formula
        made = self._flavours.setdefault(settings, {})
        known = len(made)

        def flavour(node: Node) -> Task:
            made[node] = node
            if isinstance(node, Gate):
                for item in node.inputs:
                    if item not in made:
                        yield flavour(item)
                if any(made[item] is not item for item in node.inputs):  # the name stays with the original
                    inputs = [made[item] for item in node.inputs]
                    made[node] = Gate.of(node.kind, inputs, k=node.k, label=node.label, place=node.place)
            elif (node, True) in settings or (node, False) in settings:
                made[node] = Gate.of("and" if (node, True) in settings else "or", ())
            elif node in self._varying:
                refuse(
                    instruction,
                    f"The probability of {node.name!r} depends on a test of events, which is not supported "
                    "in an event tree. Use <if> to collect one of two basic events.",
                    node.name,
                )

        if formula not in made:
            run(flavour(formula))
            self._spend((len(made) - known) // 4, instruction)
        return made[formula]

    def _spend(self, work: int, element: Element) -> None:
        if (self._work + work) >> 14 != self._work >> 14:
            checkpoint("unfolding event trees")
        self._work += work
        if self._work > MAX_WALK:
            refuse(element, f"The event trees unfold to more than the limit of {MAX_WALK:,} steps.")
