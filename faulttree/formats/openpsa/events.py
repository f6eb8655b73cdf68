"""Basic events, house events and common-cause groups."""

from __future__ import annotations

from eosa.errors import InputError
from faulttree.formats.openpsa.definitions import Definition, Definitions
from faulttree.formats.openpsa.expressions import Expressions
from faulttree.formats.openpsa.syntax import attribute, boolean, check, integer, only, refuse, unexpected
from faulttree.formats.xml import Element
from faulttree.model.expressions import TIME, Expression, Value, is_law
from faulttree.model.frozen import below
from faulttree.model.nodes import Event, HouseEvent

__all__ = ["build_events", "constant"]

_GROUP_PARTS = ("members", "distribution", "factors", "factor")


def build_events(definitions: Definitions, expressions: Expressions) -> None:
    """Give each basic event, house event and common-cause group its value."""
    for house in definitions.of("house-event"):
        state = bool(house.content) and constant(house.element, house.content)
        house.value = HouseEvent(house.name, state, **house.remarks)
    data = _Data()
    for group in definitions.of("CCF-group"):
        _build_group(group, definitions, expressions, data)
    for event in definitions.of("basic-event"):
        if event.value is None:
            element = event.element
            given = (
                expressions.value(only(element, event.content, "expression"), event)
                if event.content
                else None
            )
            probability, reliability, rate = data.of(given)
            event.value = Event(
                event.name,
                probability,
                reliability=reliability,
                rate=rate,
                label=event.label,
                attributes=event.attributes,
                place=element.place,
            )


def constant(element: Element, content: list[Element]) -> bool:
    """Return the state that an element gives to a house event."""
    state = only(element, content, "<constant>")
    if state.tag not in ("constant", "bool"):
        unexpected(state, "as the state of a house event", ["constant"])
    return boolean(state)


class _Data:
    """Tells what kind of data expressions are, looking only once at the parts that they share."""

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self._timed: set[Value] = {TIME}
        self._kept: list[Expression] = []  # so that no id in _seen is used again

    def of(self, given: Value | None) -> tuple[Value | None, Value | None, Value | None]:
        """Return a probability, a reliability or a constant rate, whichever an expression amounts to."""
        if isinstance(given, Expression) and len(given.arguments) == 2 and not is_law(given.arguments[0]):
            first, second = given.arguments
            if given.operator == "exponential" and second is TIME and not self._varies(first):
                return None, None, first
            if (
                given.operator == "sub"
                and first == 1
                and not is_law(second)
                and (isinstance(second, Expression) or 0 <= second <= 1)
            ):
                return None, second, None
        return given, None, None

    def _varies(self, value: Value) -> bool:
        if isinstance(value, Expression):
            self._kept.append(value)
            for item in below([value], self._seen):
                if isinstance(item, Expression) and not self._timed.isdisjoint(item.arguments):
                    self._timed.add(item)
        return value in self._timed


def _build_group(group: Definition, definitions: Definitions, expressions: Expressions, data: _Data) -> None:
    from faulttree.model.common_causes import MODELS, CommonCauseGroup

    def value_in(element: Element, *keys: str) -> Value:
        check(element, *keys)
        return expressions.value(only(element, element.children, "expression"), group)

    for child in group.content:
        if child.tag not in _GROUP_PARTS:
            unexpected(child, "in a common-cause group", _GROUP_PARTS)
    listing, distribution, factors = (
        only(group.element, [child for child in group.content if child.tag.startswith(tag)], f"<{tag}>")
        for tag in ("members", "distribution", "factor")
    )
    model = attribute(group.element, "model", MODELS)
    members = [definitions.find(member, ("basic-event",), group.container) for member in listing.children]
    for member in members:  # the format gives a member no attributes of its own, so the group holds its name
        member.name = group.marks.get(f"name-{member.identifier}", member.name)
    if factors.tag == "factors":
        check(factors)
    level = {"beta-factor": len(members), "MGL": 2}.get(model, 1) - 1
    by_level: dict[int, Value] = {}
    for factor in factors.children if factors.tag == "factors" else [factors]:
        if factor.tag != "factor":
            unexpected(factor, "in <factors>", ["factor"])
        level = integer(factor, "level") if "level" in factor.attributes else level + 1
        if level in by_level:
            refuse(factor, f"{group} has two factors for level {level}.", group.name)
        by_level[level] = value_in(factor, "level")
    total = value_in(distribution)
    rate = data.of(total)[2]
    try:
        group.value = CommonCauseGroup(
            group.name,
            [member.name for member in members],
            model=model,
            factors=by_level,
            probability=total if rate is None else None,
            rate=rate,
            **group.remarks,
        )
    except InputError as error:
        raise error.at(group.element.place) from None
    for member in members:
        member.value = Event(member.name, group=group.value, place=member.element.place)
    if group in expressions.varying:
        expressions.varying.update(members)
