"""Other data for a model that has been read: named parameters, and tables of event data."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Hashable, Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from eosa.errors import InputError, suggest
from eosa.reservations import warn_of
from faulttree.model import Event
from faulttree.model.expressions import LAWS_OF_TIME, TIME, Expression, unnamed
from faulttree.model.frozen import below

if TYPE_CHECKING:
    from faulttree.formats.document import Section
    from faulttree.formats.syntax import KeyPath
    from faulttree.formats.text import FilePath

__all__ = [
    "Target",
    "changed_elements",
    "checked_value",
    "find_target",
    "known_events",
    "lost_laws",
    "read_event_table",
    "with_event_data",
]

CHANCES = ("probability", "reliability", "rate")

_ALIASES = {
    **dict.fromkeys(("event", "basic event", "component", "member", "pile", "edge", "mode", "id"), "name"),
    "failure probability": "probability",
    "failure rate": "rate",
}
_BLANKS = ("-", "\u2013", "\u2014")
_NAMING_TABLES = ("constants", "parameters", "house_events")
_MOST_NAMED = 20
_MOST_SUGGESTED_FROM = 20_000


class Target(NamedTuple):
    """What a parameter's name stands for.

    `home` is ``"document"`` with a key path, ``"logic"`` with the name of a parameter or house event,
    or ``"event"`` with an event's name and one of `CHANCES`.
    """

    home: str
    path: tuple[Any, ...]


def find_target(
    name: str, document: Section | None, named: Collection[str], events: Collection[Hashable]
) -> Target:
    """Resolve a name among the constants, the `named` parameters, the key paths and the events."""
    if document is not None:
        homes = [f"{table}.{name}" for table in _NAMING_TABLES if name in document.section(table)]
        if len(homes) > 1:
            raise InputError(f"{name!r} has two meanings; write {homes[0]!r} or {homes[1]!r}.", element=name)
        spellings = [f"{table}.{name}" for table in _NAMING_TABLES]
        for spelling in (spellings[0], name, *spellings[1:], f"{spellings[2]}.state", f"{name}.state"):
            path = _key_path(document.data, spelling)
            if path and path != ("format",) and _is_number(document, path):
                return Target("document", path)
    for spelling in (name, name.removeprefix("parameters."), name.removeprefix("house_events.")):
        if spelling in named:
            if sum(other == spelling for other in named) > 1:
                message = f"{spelling!r} is both a parameter and a house event; rename one to set it."
                raise InputError(message, element=name)
            return Target("logic", (spelling,))
    by_text = {str(event): event for event in events}
    rest = name.removeprefix("events.")
    stem, _, last = rest.rpartition(".")
    for event, key in ((stem, last), (rest, "probability" if rest != name else "")):
        if key in CHANCES and (event := _unquoted(event)) in by_text:
            return Target("event", (by_text[event], key))
    choices = [*named, *(_numeric_paths(document) if document else ())]
    choices += [f"events.{event}.probability" for event in by_text]
    hint = suggest(name, choices[:_MOST_SUGGESTED_FROM])
    if name in by_text:
        hint = f" For that event, write 'events.{name}.probability', or end in .reliability or .rate."
    elif not hint and choices:
        hint = f" Its parameters include {', '.join(map(repr, choices[:5]))}."
    raise InputError(f"The model has no parameter {name!r}.{hint}", element=name)


def checked_value(name: str, value: Any) -> float:
    """Return a parameter's value as a finite float."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(
            f"The parameter {name!r} is given {value!r}; give a finite number.", element=name, value=value
        )
    return float(value)


def changed_elements(
    old: Section, new: Section, changes: Collection[KeyPath]
) -> dict[Hashable, Event] | None:
    """Return the components of a graph that `changes` give other data; None if anything else may differ.

    It spares a sweep over probabilities from working out the geometry again at every point.
    """
    paths = {path for path in changes if path[0] != "constants"}
    if moved := {name for name, value in new.constants.items() if value != old.constants[name]}:
        paths.update(
            path
            for path, value in _leaves(new)
            if isinstance(value, str) and moved.intersection(re.findall(r"[^\W\d]\w*", value))
        )
    if not all(len(path) == 4 and path[3] in CHANCES for path in paths):
        return None
    events: dict[Hashable, Event] = {}
    for kind, group, name, key in cast("set[tuple[str, ...]]", paths):
        element = new.section(kind).section(group).section(name)
        data: dict[str, Any] = {key: element.number(key)}
        with element.located(key):
            events[name] = Event(name, **data)
    return events


def read_event_table(path: FilePath) -> dict[str, Event]:
    """Read a table with the columns name and probability, reliability or rate."""
    from faulttree.formats.tables import read_tables

    events: dict[str, Event] = {}
    for row in read_tables(path).require(
        "name", "|".join(CHANCES), optional=["label", "type"], aliases=_ALIASES
    ):
        name = row.text("name")
        data: dict[str, Any] = {key: row.number(key) for key in CHANCES if row.text(key, "-") not in _BLANKS}
        if not data:
            if row.word("type", "event") not in ("event", "basic", "basic event"):
                continue  # a gate, when the table is a whole fault tree
            raise row.error(f"Event {name!r} has no probability, reliability or rate.")
        if name in events:
            raise row.error(f"Event {name!r} is given twice; the first is at {events[name].place}.")
        events[name] = Event(name, **data, label=row.text("label", None), place=row.place)
    return events


def known_events(
    events: Mapping[str, Event], names: Collection[Hashable], place: str | None
) -> dict[Hashable, Event]:
    """Return the table's events under the model's own names, and report those that the model lacks."""
    by_text = {str(name): name for name in names}
    unknown = [name for name in events if name not in by_text]
    if unknown:
        choices = list(by_text)[:_MOST_SUGGESTED_FROM]
        listed = [repr(name) + _aside(suggest(name, choices)) for name in unknown[:_MOST_NAMED]]
        more = f" and {len(unknown) - _MOST_NAMED:,} more" if len(unknown) > _MOST_NAMED else ""
        message = f"The model has no event named {', '.join(listed)}{more}"
        if len(unknown) == len(events):
            raise InputError(f"{message}, so the table changes nothing.", place=place, value=unknown)
        where = f" ({place})" if place else ""
        warn_of([f"{message}; {len(unknown):,} of {len(events):,} rows are not used{where}."])
    return {
        by_text[name]: event._with(name=by_text[name]) for name, event in events.items() if name in by_text
    }


def lost_laws(old: Mapping[Hashable, Event], new: Mapping[Hashable, Event]) -> list[str]:
    """Return a warning if a new rate takes the place of a law that says more than a rate does."""
    names = [name for name, event in new.items() if event.rate is not None and _has_law(old[name])]
    if not names:
        return []
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return [
        f"The new rate replaces the whole law of {', '.join(map(repr, names[:_MOST_NAMED]))}{more}, with any "
        "repair, tests, ageing or fixed exposure. To keep a law, set the parameter or key of its rate."
    ]


def _has_law(event: Event) -> bool:
    value = (event.group or event).probability
    if value is None or not isinstance(value := unnamed(value), Expression):
        return False
    if (
        value.operator == "exponential"
        and getattr(unnamed(value.arguments[1]), "operator", "") == TIME.operator
    ):
        return False
    return any(getattr(item, "operator", None) in LAWS_OF_TIME for item in below([value]))


def with_event_data(kind: str, content: Any, events: Mapping[Hashable, Event]) -> Any:
    """Return a model's content with other data for some events, or for some modes of a table."""
    if kind != "modes":
        return content.with_events(events)
    from dataclasses import replace

    from eosa import EventSystem

    for event in events.values():
        if event.probability is None:
            raise InputError(
                f"Mode {event.name!r} takes a probability, not a reliability or a rate.", place=event.place
            )
    modes = [
        replace(mode, probability=events[mode.name].chances()[0]) if mode.name in events else mode
        for mode in content
    ]
    counts_as = {status: side for status, side in content.statuses.items() if side not in (None, status)}
    try:
        return EventSystem(
            modes, name=content.name, components=content.components or None, counts_as=counts_as
        )
    except InputError as error:
        raise error.at(next(iter(events.values())).place) from None


def _aside(hint: str) -> str:
    return f" (is it {hint.removeprefix(' Did you mean ')})" if hint else ""


def _unquoted(part: str) -> str:
    return part[1:-1] if len(part) > 1 and part[0] == part[-1] == '"' else part


def _key_path(data: Any, name: str) -> KeyPath | None:
    """Follow a dotted name through the data. A key may itself hold dots, with or without quotation marks."""
    parts = re.findall(r'"[^"]*"|[^.]+', name)
    path: KeyPath = ()
    while parts:
        for count in range(len(parts), 0, -1):
            key = ".".join(map(_unquoted, parts[:count]))
            if isinstance(data, Mapping) and key in data:
                path, data = (*path, key), data[key]
                break
            if isinstance(data, list) and key in map(str, range(len(data))):
                path, data = (*path, int(key)), data[int(key)]
                break
        else:
            return None
        parts = parts[count:]
    return path


def _is_number(document: Section, path: KeyPath) -> bool:
    value = document.at(path)
    if not isinstance(value, str):
        return isinstance(value, int | float)
    try:
        document.evaluate(value)
    except InputError:
        return False
    return path[-1] not in ("name", "label")


def _numeric_paths(document: Section) -> Iterator[str]:
    from faulttree.formats.document import dotted

    yield from document.section("constants")
    for path, value in _leaves(document):
        if isinstance(value, int | float) and path != ("format",):
            yield dotted(path)


def _leaves(document: Section) -> Iterator[tuple[KeyPath, Any]]:
    """Yield every single value outside ``[constants]``, with its key path."""
    pending: list[tuple[KeyPath, Any]] = [
        ((key,), document.data[key]) for key in document if key != "constants"
    ]
    for path, value in pending:
        if isinstance(value, dict):
            pending += [((*path, key), item) for key, item in value.items()]
        elif isinstance(value, list):
            pending += [((*path, index), item) for index, item in enumerate(value)]
        else:
            yield path, value
