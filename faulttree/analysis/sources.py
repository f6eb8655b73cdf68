"""Failure logic from text, functions, lists of sets and decision diagrams."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.logic import parse
from faulttree.analysis.families import Negated
from faulttree.diagram import Diagram, Structure
from faulttree.model.nodes import Event, Gate, Node, from_program

__all__ = ["MAX_CALLABLE_COMPONENTS", "from_logic", "from_sets", "gates_of"]

MAX_CALLABLE_COMPONENTS = 20

_Nodes = Sequence[tuple[int, int, int]]


def from_logic(logic: Any, data: Any, *, works: bool) -> Node | tuple[Structure, list[Event]]:
    """Return the failure logic as gates or, where it has none, as a diagram with its events."""
    if isinstance(logic, str):
        return from_program(parse(logic), _events(data, works), works=works)
    if _is_pyeda(logic):
        from faulttree.analysis.pyeda_objects import bdd_nodes, expression_logic

        if isinstance(data, Mapping):
            data = {str(key) if _is_pyeda(key) else key: value for key, value in data.items()}
        if not hasattr(logic, "dfs_postorder"):
            return expression_logic(logic, _events(data, works), works=works)
        names, nodes, root = bdd_nodes(logic)
        events = list(map(_events(data, works), names))
    elif callable(logic):
        if not isinstance(data, Mapping):
            raise InputError("Logic given as a function needs a mapping that names every component.")
        events = list(map(_events(data, works), data))
        nodes, root = _tabulate(logic, list(data))
    else:
        hint = " For events and gates, use System(top)." if isinstance(logic, Node) else ""
        raise InputError(f"Logic is text, a pyeda object or a function, not {type(logic).__name__}.{hint}")
    if works:  # the dual: swap each node's branches, and the two terminals
        nodes = [(variable, _swapped(high), _swapped(low)) for variable, low, high in nodes]
        root = _swapped(root)
    if any(event.group is not None for event in events):
        return gates_of(nodes, root, events)  # common causes are expanded under gates
    layout = (len(events), tuple(nodes), root)
    return Structure(len(events), partial(_diagram, *layout), ("nodes", layout)), events


def from_sets(sets: Iterable[Iterable[Hashable]], data: Any, *, works: bool) -> Node:
    """Return the failure logic of cut sets or, if `works`, of path sets."""
    event = _events(data, works)
    inner, outer = ("or", "and") if works else ("and", "or")
    gates = []

    def member(name: Hashable) -> Node:
        return ~event(name.name) if isinstance(name, Negated) else event(name)

    for number, members in enumerate(sets, 1):
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise InputError(f"Set {number} is {members!r}; give each set as a list of names.", value=members)
        # Python lists a set of strings differently in each run, and results should repeat.
        ordered = sorted(members, key=str) if isinstance(members, set | frozenset) else members
        gates.append(Gate.of(inner, map(member, ordered)))
    return Gate.of(outer, gates)


def gates_of(nodes: _Nodes, root: int, events: Sequence[Event]) -> Node:
    """Return a BDD as gates. Events that it never tests go under a gate that is always false."""
    made: list[Node] = [Gate.of("or", ()), Gate.of("and", ())]
    for variable, low, high in nodes:
        branches = ((events[variable], high), (~events[variable], low))
        terms = [
            test if child == 1 else Gate.of("and", (test, made[child])) for test, child in branches if child
        ]
        made.append(terms[0] if len(terms) == 1 else Gate.of("or", terms))
    tested = {variable for variable, _, _ in nodes}
    idle = [event for variable, event in enumerate(events) if variable not in tested]
    return Gate.of("or", (made[root], Gate.of("and", (made[0], *idle)))) if idle else made[root]


def _events(data: Any, works: bool) -> Callable[[Hashable], Event]:
    """Return the function that gives the event of a name, from probabilities or reliabilities."""
    what = "reliability" if works else "probability"
    made: dict[Hashable, Event] = {}

    def event(name: Hashable) -> Event:
        if name not in made:
            listed = hasattr(data, "keys")
            value = (data[name] if name in data else None) if listed else data  # noqa: SIM401
            if value is None:
                hint = suggest(name, data.keys()) if listed else ""
                raise InputError(f"No {what} is given for {name!r}.{hint}", element=name)
            if isinstance(value, Event):
                if value.name != name:
                    raise InputError(
                        f"The event listed under {name!r} is called {value.name!r}.", element=name
                    )
                made[name] = value
            else:
                made[name] = Event(name, reliability=value) if works else Event(name, value)
        return made[name]

    return event


def _tabulate(function: Callable[[dict[Hashable, bool]], Any], names: list[Hashable]) -> tuple[_Nodes, int]:
    """Call a function on every state, and reduce its truth table to the nodes of a BDD."""
    if len(names) > MAX_CALLABLE_COMPONENTS:
        raise InputError(
            f"A function is called on every state, so it may have at most {MAX_CALLABLE_COMPONENTS} "
            f"components; this one has {len(names)}. Write the logic as text or gates."
        )
    row: list[int] = []
    for values in itertools.product((False, True), repeat=len(names)):
        if not len(row) % 4096:
            checkpoint("calling the logic on every state")
        state = dict(zip(names, values, strict=True))
        try:
            answer = function(state)
        except KeyError as error:
            name = error.args[0] if error.args else None
            message = f"The function asks for {name!r}, which is not a component.{suggest(name, names)}"
            raise InputError(message, element=name) from error
        # This catches a missing return, and `~`, which turns True into -2 and False into -1.
        if not isinstance(answer, Hashable) or answer not in (False, True):
            raise InputError(f"The function returns {answer!r} for {state}; it must return True or False.")
        row.append(int(answer))
    numbers: dict[tuple[int, int, int], int] = {}
    for variable in reversed(range(len(names))):
        row = [
            low if low == high else numbers.setdefault((variable, low, high), len(numbers) + 2)
            for low, high in zip(row[::2], row[1::2], strict=True)
        ]
    return list(numbers), row[0]


def _is_pyeda(item: object) -> bool:
    return type(item).__module__.startswith("pyeda.")


def _swapped(node: int) -> int:
    return node if node > 1 else 1 - node


def _diagram(variables: int, nodes: _Nodes, root: int) -> Diagram:
    return Diagram.from_nodes(list(range(variables)), nodes, root)
