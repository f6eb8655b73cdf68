"""Graphs of the usual girders and pile groups, ready to be changed or analysed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import networkx as nx

from eosa.errors import InputError
from faulttree.graphs.elements import number, vector

__all__ = ["cross_braced_girder", "pratt_girder", "rectangular_piles", "ring_piles", "warren_girder"]


def pratt_girder(panels: int, *, width: float = 1.0, height: float = 1.0, **attributes: Any) -> nx.Graph:
    """Return a Pratt girder with sloping end posts, whose diagonals fall towards the middle.

    The bottom joints run from ``B0`` (a pin) to ``Bn`` (a roller), and ``Ti`` stands above ``Bi``. The
    members of panel i are ``bi``, ``ti`` and ``di`` (bottom, top, diagonal or end post); ``vi`` joins
    ``Bi`` and ``Ti``.

    Parameters
    ----------
    panels
        At least 2.
    width, height
        The size of one panel.
    **attributes
        Given to every member, such as ``reliability=0.99``.

    Examples
    --------
    >>> pratt_girder(4, reliability=0.99).edges["T1", "B2"]
    {'reliability': 0.99, 'name': 'd2'}
    """
    graph = _girder("pratt", _count(panels, "panels", 2), width, height, range(1, panels), 0.0, attributes)
    for i in range(1, panels + 1):
        rising = i == 1 or (i < panels and 2 * i > panels + 1)
        ends = (f"B{i - 1}", f"T{i}") if rising else (f"T{i - 1}", f"B{i}")
        graph.add_edge(*ends, **attributes, name=f"d{i}")
        if i < panels:
            graph.add_edge(f"B{i}", f"T{i}", **attributes, name=f"v{i}")
    return graph


def warren_girder(panels: int, *, width: float = 1.0, height: float = 1.0, **attributes: Any) -> nx.Graph:
    """Return a Warren girder without verticals.

    Names and parameters are as in `pratt_girder`, but ``Ti`` stands over the middle of panel i, with the
    diagonal ``di`` rising to it and ``ei`` falling from it.

    Examples
    --------
    >>> warren_girder(3, width=4, height=3).nodes["T1"]
    {'pos': (2.0, 3.0)}
    """
    tops = range(1, _count(panels, "panels", 1) + 1)
    graph = _girder("warren", panels, width, height, tops, 0.5, attributes)
    for i in tops:
        graph.add_edge(f"B{i - 1}", f"T{i}", **attributes, name=f"d{i}")
        graph.add_edge(f"T{i}", f"B{i}", **attributes, name=f"e{i}")
    return graph


def cross_braced_girder(
    panels: int, *, width: float = 1.0, height: float = 1.0, **attributes: Any
) -> nx.Graph:
    """Return a girder with all verticals and two diagonals in each panel, not joined where they cross.

    Names and parameters are as in `pratt_girder`; the diagonal ``di`` rises and ``ei`` falls.

    Examples
    --------
    >>> cross_braced_girder(50).number_of_edges()
    251
    """
    tops = range(_count(panels, "panels", 1) + 1)
    graph = _girder("cross-braced", panels, width, height, tops, 0.0, attributes)
    for i in tops:
        graph.add_edge(f"B{i}", f"T{i}", **attributes, name=f"v{i}")
        if i:
            graph.add_edge(f"B{i - 1}", f"T{i}", **attributes, name=f"d{i}")
            graph.add_edge(f"T{i - 1}", f"B{i}", **attributes, name=f"e{i}")
    return graph


def rectangular_piles(
    rows: int, columns: int, *, spacing: float | tuple[float, float] = 1.0, **attributes: Any
) -> nx.Graph:
    """Return a grid of piles ``p1``, ``p2``, ..., row by row, centred on a load at the origin.

    Parameters
    ----------
    rows, columns
        At least 2 each. Rows run along x.
    spacing
        The distance between neighbours, or a pair for x and y.
    **attributes
        Given to every pile, such as ``reliability=0.99`` or ``capacity=500``.

    Examples
    --------
    >>> rectangular_piles(2, 3, spacing=(2, 1)).nodes["p3"]
    {'pos': (2.0, -0.5)}
    """
    _count(rows, "rows", 2)
    _count(columns, "columns", 2)
    pair = spacing if isinstance(spacing, tuple | list) else (spacing, spacing)
    across, along = (_length(step, "spacing") for step in vector(pair, (2,), "The pile group", "spacing"))
    positions = [
        (across * (column - (columns - 1) / 2), along * (row - (rows - 1) / 2))
        for row in range(rows)
        for column in range(columns)
    ]
    return _piles(f"piles-{rows}x{columns}", positions, attributes)


def ring_piles(count: int, *, radius: float = 1.0, centre: bool = False, **attributes: Any) -> nx.Graph:
    """Return piles ``p1``, ``p2``, ... evenly spaced anticlockwise around a load at the origin.

    Parameters
    ----------
    count
        The piles on the ring, at least 3. The first is on the x axis.
    radius
        The ring's radius.
    centre
        Whether one more pile stands in the middle.
    **attributes
        Given to every pile.

    Examples
    --------
    >>> ring_piles(4, centre=True).nodes["p5"]
    {'pos': (0.0, 0.0)}
    """
    radius = _length(radius, "radius")
    angles = [math.tau * i / count for i in range(_count(count, "count", 3))]
    positions = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return _piles(f"ring-{count}", [*positions, (0.0, 0.0)] if centre else positions, attributes)


def _girder(
    kind: str,
    panels: int,
    width: float,
    height: float,
    tops: range,
    setback: float,
    attributes: Mapping[str, Any],
) -> nx.Graph:
    """Return the joints, the supports and both chords."""
    width, height = _length(width, "width"), _length(height, "height")
    _refuse_own(attributes)
    graph = nx.Graph(name=f"{kind}-{panels}")
    graph.add_nodes_from((f"B{i}", {"pos": (i * width, 0.0)}) for i in range(panels + 1))
    graph.add_nodes_from((f"T{i}", {"pos": ((i - setback) * width, height)}) for i in tops)
    graph.nodes["B0"]["support"] = "xy"
    graph.nodes[f"B{panels}"]["support"] = "y"
    for i in range(1, panels + 1):
        graph.add_edge(f"B{i - 1}", f"B{i}", **attributes, name=f"b{i}")
    for i in tops[1:]:
        graph.add_edge(f"T{i - 1}", f"T{i}", **attributes, name=f"t{i}")
    return graph


def _piles(name: str, positions: list[tuple[float, float]], attributes: Mapping[str, Any]) -> nx.Graph:
    _refuse_own(attributes)
    graph = nx.Graph(name=name, load_pos=(0.0, 0.0))
    graph.add_nodes_from((f"p{i}", {**attributes, "pos": pos}) for i, pos in enumerate(positions, 1))
    return graph


def _refuse_own(attributes: Mapping[str, Any]) -> None:
    for key in ("name", "pos", "support", "tension", "load_pos", "load", "tolerance", "max_order"):
        if key in attributes:
            raise InputError(
                f"{key!r} cannot be given to every member or pile. Set it on the graph that is returned, "
                "or pass it to truss() or foundation().",
                element=key,
            )


def _count(value: int, key: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{key} is {value!r}; give a whole number of at least {least}.", value=value)
    return value


def _length(value: float, key: str) -> float:
    if not number(value, "The shape", key):
        raise InputError(f"The shape has {key} 0; use a positive length.", value=value)
    return float(value)
