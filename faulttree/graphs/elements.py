"""The nodes and edges of a user's graph: their names and their checked attributes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from numbers import Real
from typing import Any

import networkx as nx

from eosa.errors import InputError, suggest

__all__ = [
    "CHANCES",
    "Edge",
    "edges_of",
    "flag",
    "frozen_copy",
    "hand_over",
    "index_names",
    "listing",
    "look_up",
    "node_name",
    "number",
    "refuse_misspelt",
    "sorting_key",
    "vector",
]

CHANCES = ("probability", "reliability", "rate")
"""The attributes that make an element a component."""

_MOST_LISTED = 12
_HANDED_OVER = "_handed_over"


@dataclass(frozen=True, slots=True)
class Edge:
    """An edge with the name that results give it."""

    name: Hashable
    tail: Hashable
    head: Hashable
    attributes: Mapping[str, Any]


def hand_over(graph: nx.Graph) -> nx.Graph:
    """Mark a graph that nothing else will use, so that the next `frozen_copy` need not copy it."""
    vars(graph)[_HANDED_OVER] = True
    return graph


def frozen_copy(graph: nx.Graph, kind: str) -> nx.Graph:
    """Return a copy of the user's graph that later changes to theirs do not reach."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"A {kind} is made from a networkx graph, not from {type(graph).__name__}.")
    if not len(graph):
        raise InputError(f"The graph of the {kind} has no nodes.")
    copy = graph if vars(graph).pop(_HANDED_OVER, False) else graph.copy()
    # networkx leaves the default values of a GraphML file here. Ignoring them would make elements perfect.
    for key, elements in (("node_default", copy.nodes), ("edge_default", copy.edges)):
        for name, value in copy.graph.get(key, {}).items():
            for attributes in elements.values():
                attributes.setdefault(name, value)
    return nx.freeze(copy)


def edges_of(graph: nx.Graph) -> list[Edge]:
    """List the edges. One without a ``name`` is called ``(u, v)``, or ``(u, v, key)`` in a multigraph."""
    rows = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    return [Edge(_name(row[-1], row[:-1]), row[0], row[1], row[-1]) for row in rows]


def node_name(graph: nx.Graph, node: Hashable) -> Hashable:
    """Return a node's ``name``, or else its key."""
    return _name(graph.nodes[node], node)


def _name(attributes: Mapping[str, Any], default: Hashable) -> Hashable:
    name: Hashable = attributes.get("name")
    try:
        hash(name)
    except TypeError:
        raise InputError(
            f"{default!r} has the name {name!r}; use text or another hashable value.",
            element=default,
            value=name,
        ) from None
    return default if name is None else name


def refuse_misspelt(
    attributes: Mapping[str, Any], keys: Iterable[str], owner: str = "The graph", element: Hashable = None
) -> None:
    """Refuse an attribute that resembles one of `keys` which is absent.

    Graphs may carry attributes of any name, but a misspelt one must not give way to a default.
    """
    absent = tuple(key for key in keys if key not in attributes)
    for other in attributes if absent else ():
        if meant := _meant(str(other), absent):
            raise InputError(f"{owner} has the attribute {other!r}. Did you mean {meant!r}?", element=element)


@lru_cache(maxsize=1024)
def _meant(given: str, keys: tuple[str, ...]) -> str | None:
    return next(iter(get_close_matches(given.strip().casefold(), keys, n=1, cutoff=0.85)), None)


def sorting_key(name: Hashable) -> tuple[int, str]:
    """Order names of any type. Going by length first puts "n9" before "n10"."""
    text = repr(name)
    return len(text), text


def index_names(names: Iterable[Hashable], plural: str) -> dict[Hashable, int]:
    """Number the names, and refuse one that comes twice."""
    index: dict[Hashable, int] = {}
    for name in names:
        if name in index:
            raise InputError(f"Two {plural} are named {name!r}; give each its own name.", element=name)
        index[name] = len(index)
    return index


def look_up(names: Iterable[Hashable], index: Mapping[Hashable, int], kind: str) -> set[int]:
    """Return the numbers of some names, and refuse an unknown one."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"Give a list or set of {kind}s, such as [{names!r}].", value=names)
    found = set()
    for name in names:
        if not isinstance(name, Hashable) or name not in index:
            raise InputError(f"There is no {kind} {name!r}.{suggest(name, index)}", element=name)
        found.add(index[name])
    return found


def listing(names: Iterable[Hashable]) -> str:
    """Quote names for a message, and count those beyond the first few."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - _MOST_LISTED:,} more" if len(quoted) > _MOST_LISTED else ""
    return ", ".join(quoted[:_MOST_LISTED]) + rest


def _is_finite(value: object) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


def number(value: Any, owner: str, key: str, element: Hashable = None) -> float:
    """Check a finite number that is not negative. `owner` opens the message, as in "Pile 'p1'"."""
    if not _is_finite(value) or value < 0:
        raise InputError(
            f"{owner} has {key} {value!r}; use a number, zero or more.", element=element, value=value
        )
    return float(value)


def vector(
    value: Any, sizes: tuple[int, ...], owner: str, key: str, element: Hashable = None
) -> tuple[float, ...]:
    """Check a list of finite coordinates whose length is one of `sizes`."""
    try:
        parts = [] if isinstance(value, str | bytes | Mapping | Set) else list(value)
    except TypeError:
        parts = []
    if len(parts) not in sizes or not all(map(_is_finite, parts)):
        raise InputError(
            f"{owner} has {key} {value!r}; give {' or '.join(map(str, sizes))} finite numbers.",
            element=element,
            value=value,
        )
    return tuple(map(float, parts))


def flag(value: Any, key: str) -> bool:
    """Check a setting that is true or false; text such as "false" would otherwise count as true."""
    if not isinstance(value, Hashable) or value not in (True, False):
        raise InputError(f"{key} is {value!r}; use true or false.", element=key, value=value)
    return bool(value)
