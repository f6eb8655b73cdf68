"""Events and gates: the failure logic of a fault tree. True always means "has failed"."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import index
from typing import TYPE_CHECKING, Literal, NoReturn, TypeAlias

from eosa.errors import InputError, suggest
from faulttree.model.expressions import Expression, Value, as_value, is_law
from faulttree.model.frozen import Attributes, Described, put, same_definition

if TYPE_CHECKING:
    from eosa.logic import Program
    from faulttree.model.common_causes import CommonCauseGroup

__all__ = ["Event", "Gate", "HouseEvent", "Kind", "Node", "atleast", "from_program", "substitute", "walk"]

Kind: TypeAlias = Literal["and", "or", "not", "xor", "atleast"]

_KINDS = ("and", "or", "not", "xor", "atleast")
# `a | b | c` becomes one gate up to this width. Copying wider ones would make a long chain quadratic.
_WIDEST_MERGE = 64
_SUM_TOLERANCE = 1e-9


class Node(Described):
    """An event, a house event or a gate. Combine nodes with ``&``, ``|``, ``^`` and ``~``."""

    __slots__ = ("name",)
    name: Hashable

    def __and__(self, other: Node) -> Gate:
        return _join("and", self, other) if isinstance(other, Node) else NotImplemented

    def __or__(self, other: Node) -> Gate:
        return _join("or", self, other) if isinstance(other, Node) else NotImplemented

    def __xor__(self, other: Node) -> Gate:
        return _join("xor", self, other) if isinstance(other, Node) else NotImplemented

    def __invert__(self) -> Gate:
        return Gate.of("not", (self,))

    def __bool__(self) -> NoReturn:
        raise TypeError("Events and gates have no truth value. Write &, | and ~ in place of and, or and not.")


class Event(Node):
    """A component that has failed with some probability, independently of all others.

    Events with one name and one definition are equal, and are one component of a system.

    Parameters
    ----------
    name
        Any hashable value but None.
    probability
        The probability of failure: a number or an `Expression`.
    reliability
        The probability of working. Give it when it is the small one, so that it stays exact.
        Both may be given as numbers, if they sum to 1.
    rate
        A constant failure rate, per unit of the time at which the system is analysed.
    group
        The common-cause group that sets the probability. `CommonCauseGroup.events` fills it in.
    label, attributes
        Remarks for people.
    place
        Where a file defines the event, for messages.

    Notes
    -----
    The fields hold what was given and None otherwise; `chances` gives the numbers. An event with no
    data serves for cut sets and counts only.

    Examples
    --------
    >>> Event("pump", 0.25).chances()
    (0.25, 0.75)
    >>> Event("seal", rate=1e-20).chances(time=2)
    (2e-20, 1.0)
    """

    __slots__ = ("group", "probability", "rate", "reliability")
    probability: Value | None
    reliability: Value | None
    rate: Value | None
    group: CommonCauseGroup | None

    def __init__(
        self,
        name: Hashable,
        probability: Value | None = None,
        *,
        reliability: Value | None = None,
        rate: Value | None = None,
        group: CommonCauseGroup | None = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", _checked_name(name, "An event"))
        self._describe(label, attributes, place)
        if probability is not None and not (type(probability) is float and 0.0 <= probability <= 1.0):
            probability = self._checked("probability", probability)
        if reliability is not None:
            reliability = self._checked("reliability", reliability)
        if rate is not None:
            rate = self._checked("rate", rate)
        given = (
            (probability is not None) + (reliability is not None) + (rate is not None) + (group is not None)
        )
        if given > 1:
            if not (isinstance(probability, float) and isinstance(reliability, float) and given == 2):
                self._refuse(
                    "has more than one of a probability, a reliability, a rate and a group; give one"
                )
            if abs(probability + reliability - 1) > _SUM_TOLERANCE:
                self._refuse(
                    f"has probability {probability} and reliability {reliability}; they must sum to 1"
                )
        put(self, "probability", probability)
        put(self, "reliability", reliability)
        put(self, "rate", rate)
        put(self, "group", group)

    def chances(self, time: float | None = None) -> tuple[float, float]:
        """Return the probabilities of having failed and of working at `time`, each to full precision.

        An uncertain parameter stands at its mean. `InputError` is raised when the event has no data,
        needs a time and gets none, or comes out beyond 0 to 1.
        """
        probability = self.probability
        if isinstance(probability, float):
            return probability, self.reliability if isinstance(self.reliability, float) else 1.0 - probability
        if isinstance(self.reliability, float):
            return 1.0 - self.reliability, self.reliability
        from faulttree.model.evaluation import Evaluator

        return Evaluator(time).chances(self)

    @property
    def has_data(self) -> bool:
        """Whether anything gives this event a probability."""
        return (self.probability, self.reliability, self.rate, self.group) != (None, None, None, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Event):
            return NotImplemented
        return self is other or (self.name == other.name and same_definition(self, other))

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        given = [] if self.probability is None else [repr(self.probability)]
        for key in ("reliability", "rate", "group"):
            if getattr(self, key) is not None:
                given.append(f"{key}={getattr(self, key)!r}")
        return f"Event({', '.join([repr(self.name), *given])})"

    def _checked(self, key: str, given: object) -> Value:
        allowed = "a finite value of 0 or more" if key == "rate" else "a value from 0 to 1"
        try:
            value = as_value(given)
        except InputError:
            value = math.nan
        if not isinstance(value, Expression) and not 0 <= value <= (math.inf if key == "rate" else 1):
            self._refuse(f"has {key} {given!r}; use {allowed}", given)
        if key != "probability" and is_law(value):
            self._refuse(
                f"has a law as its {key}, but a law gives the chance of failure; make it the probability"
            )
        return value

    def _refuse(self, reason: str, value: object = None) -> NoReturn:
        raise InputError(f"Event {self.name!r} {reason}.", place=self.place, element=self.name, value=value)


class HouseEvent(Node):
    """A switch in the logic, on or off for certain. It is not a component.

    Examples
    --------
    >>> HouseEvent("in_maintenance", False).state
    False
    """

    __slots__ = ("state",)
    state: bool

    def __init__(
        self,
        name: Hashable,
        state: bool,
        *,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", _checked_name(name, "A house event"))
        if state not in (True, False):
            message = f"House event {name!r} has the state {state!r}; use true or false."
            raise InputError(message, place=place, element=name, value=state)
        put(self, "state", bool(state))
        self._describe(label, attributes, place)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, HouseEvent):
            return NotImplemented
        return self.name == other.name and self.state == other.state

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"HouseEvent({self.name!r}, {self.state})"


class Gate(Node):
    """A name for a piece of logic. The operators and `Gate.of` also make gates without names.

    Attributes
    ----------
    kind
        ``"and"``, ``"or"``, ``"not"``, ``"xor"`` (an odd number of inputs) or ``"atleast"``.
    inputs
        The nodes below. An ``and`` of none is true and an ``or`` of none is false.
    k
        How many inputs an ``atleast`` gate needs; otherwise None.

    Examples
    --------
    >>> Gate("pumps", Event("a", 0.1) & Event("b", 0.2))
    <Gate 'pumps': and of 2 inputs>
    """

    __slots__ = ("inputs", "k", "kind")
    kind: Kind
    inputs: tuple[Node, ...]
    k: int | None

    def __init__(
        self,
        name: Hashable,
        logic: Node,
        *,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        _checked_name(name, "A gate")
        if isinstance(logic, Gate) and logic.name is None:
            self._fill(logic.kind, logic.inputs, logic.k, name, place)
        else:
            self._fill("or", (logic,), None, name, place)
        self._describe(label, attributes, place)

    @classmethod
    def of(
        cls,
        kind: str,
        inputs: Iterable[Node],
        *,
        k: int | None = None,
        name: Hashable = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> Gate:
        """Make a gate of any kind over any number of inputs.

        Examples
        --------
        >>> Gate.of("or", [Event(n, 0.1) for n in range(1000)], name="any")
        <Gate 'any': or of 1000 inputs>
        """
        gate = object.__new__(cls)
        gate._fill(kind, tuple(inputs), k, name if name is None else _checked_name(name, "A gate"), place)
        gate._describe(label, attributes, place)
        return gate

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        kind = self.kind if self.k is None else f"at least {self.k}"
        return f"<Gate{name}: {kind} of {len(self.inputs)} input{'s' * (len(self.inputs) != 1)}>"

    def _fill(
        self, kind: str, inputs: tuple[Node, ...], k: int | None, name: Hashable, place: str | None
    ) -> None:
        fault = None
        if kind == "atleast":
            if k is None or isinstance(k, bool) or not hasattr(k, "__index__") or not 0 <= k <= len(inputs):
                size = len(inputs)
                fault = f"asks for at least {k!r} of {size} inputs; use a whole number from 0 to {size}."
            else:
                k = index(k)
        elif kind not in _KINDS:
            fault = f"has the kind {kind!r}; use one of {', '.join(_KINDS)}.{suggest(kind, _KINDS)}"
        elif k is not None:
            fault = f"has the kind {kind!r}, which takes no k."
        elif kind == "not" and len(inputs) != 1:
            fault = f"negates {len(inputs)} inputs; 'not' takes one."
        for node in inputs:
            if not isinstance(node, Node):
                fault = f"has the input {node!r}; use events, house events and gates."
        if fault:
            subject = "A gate" if name is None else f"Gate {name!r}"
            raise InputError(f"{subject} {fault}", place=place, element=name)
        put(self, "name", name)
        put(self, "kind", kind)
        put(self, "inputs", inputs)
        put(self, "k", k)


def atleast(k: int, *inputs: Node | Iterable[Node]) -> Gate:
    """Return the gate that fails when `k` or more inputs have failed. Inputs may come in a list.

    Examples
    --------
    >>> atleast(2, Event("a", 0.1), Event("b", 0.1), Event("c", 0.1))
    <Gate: at least 2 of 3 inputs>
    """
    nodes: list[Node] = []
    for item in inputs:
        nodes += item if isinstance(item, Iterable) and not isinstance(item, str) else (item,)
    return Gate.of("atleast", nodes, k=k)


def walk(tops: Node | Iterable[Node]) -> Iterator[Node]:
    """Yield each node object under the tops once, depth first from the left, every gate after its inputs.

    Equal events that are separate objects are each yielded.

    Examples
    --------
    >>> a, b = Event("a", 0.1), Event("b", 0.2)
    >>> [node.name for node in walk(Gate("top", a | Gate("both", a & b)))]
    ['a', 'b', 'both', 'top']
    """
    seen: set[int] = set()
    gates: list[Gate] = []
    roots = (tops,) if isinstance(tops, Node) else tuple(tops)  # held, so that no id is used again
    stack = [iter(roots)]
    while stack:
        for node in stack[-1]:
            if id(node) not in seen:
                seen.add(id(node))
                if isinstance(node, Gate):
                    gates.append(node)
                    stack.append(iter(node.inputs))
                    break
                yield node
        else:
            stack.pop()
            if gates:
                yield gates.pop()


def substitute(tops: Iterable[Node], replace: Callable[[Node], Node]) -> list[Node]:
    """Return the tops with `replace` applied to each event and house event. Untouched gates are kept."""
    tops = list(tops)
    changed: dict[int, Node] = {}
    for node in walk(tops):
        if not isinstance(node, Gate):
            if (other := replace(node)) is not node:
                changed[id(node)] = other
        elif changed and any(id(item) in changed for item in node.inputs):
            changed[id(node)] = node._with(inputs=tuple(changed.get(id(item), item) for item in node.inputs))
    return [changed.get(id(top), top) for top in tops]


def from_program(program: Program, resolve: Callable[[str], Node], *, works: bool = False) -> Node:
    """Turn parsed logic text into failure logic.

    `resolve` gives the node for "this name has failed". With `works`, the text says when something
    works and its names mean "works"; the result is its dual, so it holds no negation that the text lacks.

    Examples
    --------
    >>> from eosa.logic import parse
    >>> from_program(parse("a | b"), Event, works=True)
    <Gate: and of 2 inputs>
    """
    nodes = {name: resolve(name) for name in program.names}
    stack: list[Node] = []
    for kind, operand, k in program.steps:
        if kind == "name":
            stack.append(nodes[str(operand)])
        elif kind == "const":
            stack.append(Gate.of("and" if bool(operand) != works else "or", ()))
        else:
            start = len(stack) - int(operand)
            stack[start:] = [_gate(kind, stack[start:], k, works)]
    return stack[0]


def _gate(kind: str, inputs: list[Node], k: int, dual: bool) -> Gate:
    if kind == "atleast":
        gate = Gate.of(kind, inputs, k=k)
        if not dual:
            return gate
        if k == 0:  # never fails, yet its inputs stay components
            return Gate.of("and", (Gate.of("or", ()), *inputs))
        return Gate.of(kind, inputs, k=len(inputs) - k + 1)
    if not dual:
        return Gate.of(kind, inputs)
    gate = Gate.of({"and": "or", "or": "and"}.get(kind, kind), inputs)
    return ~gate if kind == "xor" and len(inputs) % 2 == 0 else gate


def _join(kind: str, *sides: Node) -> Gate:
    inputs: tuple[Node, ...] = ()
    for side in sides:
        plain = side.name is None and side.label is None and not side.attributes
        if plain and isinstance(side, Gate) and side.kind == kind and len(side.inputs) < _WIDEST_MERGE:
            inputs += side.inputs
        else:
            inputs += (side,)
    return Gate.of(kind, inputs)


def _checked_name(name: Hashable, subject: str) -> Hashable:
    if type(name) is str and name:
        return name
    try:
        hash(name)
    except TypeError:
        pass
    else:
        if name is not None and name != "":
            return name
    raise InputError(f"{subject} has the name {name!r}; use text or another hashable value.", value=name)
