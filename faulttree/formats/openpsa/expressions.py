"""Parameters and expressions."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from eosa.errors import AnalysisWarning
from faulttree.formats.openpsa.definitions import Definition, Definitions
from faulttree.formats.openpsa.syntax import (
    UNITS,
    attribute,
    boolean,
    check,
    check_empty,
    integer,
    number,
    only,
    refuse,
    unexpected,
)
from faulttree.formats.openpsa.tasks import Task, refuse_cycle, run
from faulttree.formats.xml import Element
from faulttree.model.expressions import ARITIES, TIME, Expression, Parameter, Value

__all__ = ["TESTS", "Expressions"]

TESTS = ("test-initiating-event", "test-functional-event")

_LEAVES = ("float", "int", "bool", "parameter", *TESTS)
_PAIRS = {"switch": "case", "histogram": "bin"}


class Expressions:
    """Builds expressions, and the parameters they use.

    Attributes
    ----------
    varying
        The definitions whose value depends on a test of events. Their own value is the one off any
        event tree, where every test is false.
    tests
        Every test met so far.
    settled
        The names whose values an event tree has taken over, so that a later change would not reach it.
    """

    def __init__(self, definitions: Definitions) -> None:
        self.varying: set[Definition] = set()
        self.tests: dict[Element, None] = {}
        self.settled: set[str] = set()
        self._definitions = definitions
        self._begun: dict[Definition, None] = {}
        self._holds: Callable[[Element], bool] | None = None
        self._on_path: dict[Definition, Value] = {}
        # A deviate is one draw, so an element must give the same object on every path that meets it.
        self._made: dict[tuple[object, ...], Expression] = {}

    def build_parameters(self) -> None:
        """Give each parameter's definition its value."""
        for definition in self._definitions.of("parameter"):
            if definition.value is None:
                run(self._parameter(definition))

    def value(self, element: Element, owner: Definition | None) -> Value:
        """Return the value of an expression that stands in the definition `owner`."""
        value: Value = _float(element) if element.tag == "float" else run(self._expression(element, owner))
        return value

    def value_on_path(self, element: Element, holds: Callable[[Element], bool]) -> Value:
        """Return the value of an expression in an event tree, where `holds` decides each test."""
        self._holds, self._on_path = holds, {}
        value = self.value(element, None)
        self._holds = None
        return value

    def _parameter(self, definition: Definition) -> Task:
        element = definition.element
        unit = attribute(element, "unit", UNITS) if "unit" in element.attributes else None
        self._begun[definition] = None
        value = yield self._expression(only(element, definition.content, "expression"), definition)
        del self._begun[definition]
        if self._holds:
            self._on_path[definition] = value
            self.settled.add(definition.name)
        elif definition.name:
            definition.value = Parameter(definition.name, value, unit=unit, **definition.remarks)
        else:
            definition.value = value

    def _expression(self, element: Element, owner: Definition | None) -> Task:
        tag = element.tag
        if tag == "float":
            return _float(element)
        if tag == "int":
            check_empty(element, "value")
            return float(integer(element, "value"))
        if tag == "bool":
            return float(boolean(element))
        if tag == "system-mission-time":
            check_empty(element, "unit")
            _check_unit(element, "The mission time", "hours")
            return TIME
        if tag in TESTS:
            return self._test(element, owner)
        if tag == "parameter":
            return (yield self._reference(element, owner))
        if tag not in ARITIES:
            unexpected(element, "in an expression", [*ARITIES, *_LEAVES])
        check(element)
        arguments = []
        for argument in _arguments(element):
            arguments.append((yield self._expression(argument, owner)))
        key = (element, *arguments)
        if key not in self._made:
            self._made[key] = Expression(tag, *arguments, place=element.place)
            if tag == "histogram":
                warnings.warn(
                    "A histogram is read as SCRAM reads it, each bin being an upper bound and a weight. Some "
                    f"editions of the standard make the second number the bin's value ({element.place}).",
                    AnalysisWarning,
                    stacklevel=2,
                )
        return self._made[key]

    def _reference(self, element: Element, owner: Definition | None) -> Task:
        check_empty(element, "name", "unit")
        target = self._definitions.find(element, ("parameter",), owner and owner.container)
        _check_unit(element, str(target), target.element.attributes.get("unit", "").strip())
        if target in self._begun:
            refuse_cycle(element, self._begun, target)
        if self._holds and target in self.varying:
            if target not in self._on_path:
                yield self._parameter(target)
            return self._on_path[target]
        if target.value is None:
            yield self._parameter(target)
        if owner and target in self.varying:
            self.varying.add(owner)
        return target.value

    def _test(self, element: Element, owner: Definition | None) -> float:
        keys = ("name", "state") if element.tag == "test-functional-event" else ("name",)
        check_empty(element, *keys)
        for key in keys:
            attribute(element, key)
        self.tests[element] = None
        if owner:
            self.varying.add(owner)
        return float(self._holds(element)) if self._holds else 0.0


def _float(element: Element) -> float:
    text = element.attributes.get("value")
    if not text or len(element.attributes) > 1 or element.children or element.text:
        check_empty(element, "value")
        text = attribute(element, "value")
    return number(element, text)


def _check_unit(reference: Element, subject: str, unit: str) -> None:
    if "unit" in reference.attributes and (asked := attribute(reference, "unit", UNITS)) != unit:
        has = f"is in {unit}" if unit else "has no unit"
        refuse(reference, f"{subject} {has}, but is used as if in {asked}. Units are never converted.")


def _arguments(element: Element) -> list[Element]:
    """Return an operator's arguments, with the pairs of a switch or a histogram laid flat."""
    if element.tag not in _PAIRS:
        return element.children
    pair = _PAIRS[element.tag]
    single = len(element.children) - 1 if element.tag == "switch" else 0
    flat = []
    for position, child in enumerate(element.children):
        if (child.tag == pair) == (position == single):
            layout = (
                "<case> elements and then a default" if pair == "case" else "a lower bound and then <bin>s"
            )
            refuse(child, f"<{child.tag}> is out of place: <{element.tag}> takes {layout}.")
        if child.tag == pair:
            check(child)
            if len(child.children) != 2:
                refuse(child, f"<{pair}> has {len(child.children)} expressions; it takes 2.")
        flat += child.children if child.tag == pair else [child]
    return flat
