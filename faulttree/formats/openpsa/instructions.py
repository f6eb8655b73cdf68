"""The branches and instructions of event trees: checking them all, whether or not a path meets them."""

from __future__ import annotations

import warnings

from eosa.errors import AnalysisWarning
from faulttree.formats.openpsa.definitions import Definition, Definitions
from faulttree.formats.openpsa.events import constant
from faulttree.formats.openpsa.expressions import Expressions
from faulttree.formats.openpsa.formulas import Formulas
from faulttree.formats.openpsa.syntax import (
    attribute,
    check,
    check_empty,
    identifier,
    only,
    refuse,
    unexpected,
)
from faulttree.formats.openpsa.tasks import Task, refuse_cycle, run
from faulttree.formats.xml import Element
from faulttree.model.nodes import Node

__all__ = ["Instructions"]

_ENDS = ("fork", "sequence", "branch")
_INSTRUCTIONS = (
    "collect-formula",
    "collect-expression",
    "set-house-event",
    "if",
    "block",
    "rule",
    "event-tree",
)
_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


class Instructions:
    """The event trees, rules and initiating events of a model, checked and with their names resolved.

    Attributes
    ----------
    targets
        The definition that each fork, reference or setting names.
    logic
        The formula of each ``collect-formula``, with house events at their defaults.
    starts
        The ``initial-state`` of each event tree.
    """

    def __init__(self, definitions: Definitions, formulas: Formulas, expressions: Expressions) -> None:
        self.targets: dict[Element, Definition] = {}
        self.logic: dict[Element, Node] = {}
        self.starts: dict[Definition, Element] = {}
        self._definitions = definitions
        self._formulas = formulas
        self._expressions = expressions
        self._begun: dict[Definition, None] = {}
        self._links: dict[Definition, Element | None] = {}
        for tree in definitions.of("event-tree"):
            self._declare(tree)
        for kind in ("event-tree", "branch", "sequence", "rule"):
            for definition in definitions.of(kind):
                run(self._visit(definition, definition.element))
        self._check_tests()

    def check(self, instructions: list[Element]) -> None:
        """Check instructions that stand outside any sequence."""
        _refuse_link(run(self._instructions(instructions)))

    def _declare(self, tree: Definition) -> None:
        for child in tree.content:
            if child.tag not in _TREE_PARTS:
                unexpected(child, "in an event tree", _TREE_PARTS)
            if child.tag != "initial-state":
                part = self._definitions.add(child.tag[7:], child, tree, local=child.tag != "define-sequence")
                if part.kind == "functional-event" and part.content:
                    unexpected(part.content[0], "in a functional event", ())
        starts = [child for child in tree.content if child.tag == "initial-state"]
        self.starts[tree] = only(tree.element, starts, "<initial-state>")
        check(starts[0])

    def _visit(self, definition: Definition, reference: Element) -> Task:
        """Check a definition once. Return a link among its instructions, if it is a rule that has one."""
        if definition in self._begun:
            refuse_cycle(reference, self._begun, definition)
        if definition not in self._links:
            self._begun[definition] = None
            if definition.kind == "event-tree":
                yield self._branch(self.starts[definition], self.starts[definition].children, definition)
                link = None
            elif definition.kind == "branch":
                link = yield self._branch(definition.element, definition.content, definition.tree)
            else:
                link = yield self._instructions(definition.content)
            self._links[definition] = link
            del self._begun[definition]
        return self._links[definition]

    def _branch(self, element: Element, content: list[Element], tree: Definition) -> Task:
        if not content or content[-1].tag not in _ENDS:
            if content and content[-1].tag not in _INSTRUCTIONS:
                unexpected(content[-1], "in a branch", _ENDS + _INSTRUCTIONS)
            refuse(element, f"<{element.tag}> must end in a <fork>, a <sequence> or a <branch>.")
        *instructions, end = content
        _refuse_link((yield self._instructions(instructions)))
        if end.tag != "fork":
            check_empty(end, "name")
            self.targets[end] = self._definitions.find(end, (end.tag,), tree)
            yield self._visit(self.targets[end], end)
            return
        check(end, "functional-event")
        function = self._definitions.find(end, ("functional-event",), tree, "functional-event")
        self.targets[end] = function
        if not end.children:
            refuse(end, f"The fork on {function.name!r} has no <path>.", function.name)
        states = set()
        for path in end.children:
            if path.tag != "path":
                unexpected(path, "in a fork", ["path"])
            check(path, "state")
            if (state := identifier(path, "state")) in states:
                refuse(path, f"The fork on {function.name!r} has the state {state!r} twice.", function.name)
            states.add(state)
            yield self._branch(path, path.children, tree)

    def _instructions(self, elements: list[Element]) -> Task:
        """Check instructions, and return a link that they hold or call."""
        link = None
        for element in elements:
            tag, children = element.tag, element.children
            if tag not in _INSTRUCTIONS:
                unexpected(element, "among instructions", _INSTRUCTIONS)
            if tag in ("rule", "event-tree"):
                check_empty(element, "name")
                self.targets[element] = self._definitions.find(element, (tag,))
                inner = yield self._visit(self.targets[element], element)
                link = link or (inner if tag == "rule" else element)
                continue
            if tag == "set-house-event":
                self._setting(element)
                continue
            check(element)
            if tag == "collect-formula":
                self.logic[element] = self._formulas.formula(only(element, children, "formula"))
            elif tag == "collect-expression":
                self._expressions.value(only(element, children, "expression"), None)
            elif tag == "block":
                link = (yield self._instructions(children)) or link
            elif len(children) in (2, 3):
                self._expressions.value(children[0], None)
                link = (yield self._instructions(children[1:])) or link
            else:
                refuse(element, "<if> takes a condition, an instruction and perhaps a second for 'else'.")
        return link

    def _setting(self, element: Element) -> None:
        check(element, "name", "direction")
        if "direction" in element.attributes:
            direction = attribute(element, "direction", ("forward", "backward", "both"))
            if direction != "forward":
                refuse(element, f"<set-house-event> with direction={direction!r} is not supported.")
        self.targets[element] = self._definitions.find(element, ("house-event",))
        constant(element, element.children)

    def _check_tests(self) -> None:
        """Warn of tests that name nothing. The standard makes them false, but they are likely misspelt."""
        of = self._definitions.of
        known = {
            "test-functional-event": {item.identifier for item in of("functional-event")},
            "test-initiating-event": {
                item.identifier for item in of("initiating-event") + of("initiating-event-group")
            },
        }
        for test in self._expressions.tests:
            if (name := attribute(test, "name")) not in known[test.tag]:
                message = f"<{test.tag}> names {name!r}, which is not defined, so it is false ({test.place})."
                warnings.warn(message, AnalysisWarning, stacklevel=2)


def _refuse_link(link: Element | None) -> None:
    if link is not None:
        refuse(link, f"The link to event tree {attribute(link, 'name')!r} may be used only in a sequence.")
