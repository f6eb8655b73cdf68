"""Which elements of a graph can fail, as the events of a system."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import networkx as nx

from eosa.errors import InputError
from eosa.reservations import warn_of
from faulttree.graphs.elements import CHANCES, edges_of, node_name
from faulttree.model.nodes import Event

__all__ = ["PERFECT", "Components", "refuse_chances", "with_data"]

PERFECT = -1
"""Stands for the variable of an element that never fails."""


class Components:
    """Collects the events of a graph, and the reservations that come up on the way."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self._kinds: dict[Hashable, str] = {}
        self._unread: dict[str, str] = {}

    def add(self, kind: str, name: Hashable, attributes: Mapping[str, Any]) -> int:
        """Return the variable of an element, or `PERFECT`. `kind` is a word such as "Edge"."""
        given = _chances(attributes)
        if not given:
            for key in attributes:
                if isinstance(key, str) and key not in self._unread:
                    self._unread[key] = f"{kind} {name!r}"
            return PERFECT
        if len(given) > 1:
            raise InputError(
                f"{kind} {name!r} has both {' and '.join(list(given)[:2])}; give one.", element=name
            )
        if name in self._kinds:
            raise InputError(
                f"{kind} {name!r} has the name of {'another' if self._kinds[name] == kind else 'the'} "
                f"{self._kinds[name].lower()}; give each component its own name.",
                element=name,
            )
        label = attributes.get("label")
        try:
            self.events.append(Event(name, **given, label=label if isinstance(label, str) else None))
        except InputError as error:
            message = kind + error.message.removeprefix("Event")
            raise InputError(message, element=name, value=error.value) from None
        self._kinds[name] = kind
        return len(self.events) - 1

    def reservations(self, *others: str) -> tuple[str, ...]:
        """Warn of signs that an element is perfect by mistake, and of `others`; return the messages."""
        messages = [
            f"{owner} has the attribute {key!r}, which is not read, so it never fails. "
            f"Did you mean {near[0]!r}?"
            for key, owner in self._unread.items()
            if key not in CHANCES and (near := _resembling(key))
        ]
        if not self.events:
            advice = " Strengths are for LoadedTruss and LoadedFoundation." * ("strength" in self._unread)
            messages.append(
                f"Nothing in the graph has a probability or a reliability, so nothing can fail.{advice}"
            )
        messages += others
        warn_of(messages)
        return tuple(messages)


def refuse_chances(kind: str, name: Hashable, attributes: Mapping[str, Any], instead: str) -> None:
    """Refuse a probability on an element whose failure has no meaning, rather than pass over it."""
    for key in _chances(attributes):
        raise InputError(f"{kind} {name!r} has a {key}, but only {instead} can fail.", element=name)


def with_data(graph: nx.Graph, events: Iterable[Event]) -> nx.Graph:
    """Return a frozen copy of a graph whose components have the data of the events of their names."""
    copy = graph.copy()
    by_name = {event.name: event for event in events}
    elements: list[tuple[Hashable, Any]] = [(edge.name, edge.attributes) for edge in edges_of(copy)]
    elements += [(node_name(copy, node), attributes) for node, attributes in copy.nodes.items()]
    for name, attributes in elements:
        # An element that never fails may have the name of a component.
        if old := _chances(attributes):
            for key in old:
                del attributes[key]
            attributes.update(_chances({key: getattr(by_name[name], key) for key in CHANCES}))
    return nx.freeze(copy)


def _chances(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: attributes[key] for key in CHANCES if attributes.get(key) is not None}


def _resembling(key: str) -> list[str]:
    plain = key.strip().casefold()
    held = [word for word in CHANCES[:2] if word in plain or (len(plain) > 2 and word.startswith(plain))]
    return held or get_close_matches(plain, CHANCES, n=1, cutoff=0.8)
