"""Talking to Graphviz: users' text in DOT, and the positions that a layout gives."""

from __future__ import annotations

import json
import math
import re
import shutil
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import graphviz

from eosa.budget import checkpoint, current_budget
from eosa.errors import NoAnswerError, ResourceError
from faulttree.draw.lettering import FACE, wrap
from faulttree.draw.scene import Box, Point

__all__ = ["Layout", "caption", "inches", "label", "lay_out", "new_graph"]

_PATIENCE = 60.0


@dataclass(frozen=True)
class Layout:
    """Where Graphviz has put things, in points with y downward.

    Attributes
    ----------
    boxes
        Of nodes and clusters, by identifier.
    curves
        The control points of edges, by their ``id`` attribute.
    """

    boxes: dict[str, Box]
    curves: dict[str, list[Point]]


def label(lines: Iterable[str]) -> str:
    r"""Return lines as a DOT label in which nothing is taken for an escape, an entity or markup.

    Examples
    --------
    >>> print(label([r"C:\new", "<a> &lt;"]))
    C:\\new\n<a> &amp;lt;
    """
    escaped = (re.sub(r"&(?=#?\w*;)", "&amp;", line).replace("\\", "\\\\") for line in lines)
    text: str = graphviz.nohtml("\\n".join(escaped))
    return text


def inches(points: float) -> str:
    """Return a length as DOT takes it."""
    return f"{points / 72:.4f}"


def new_graph(**attributes: str) -> Any:
    """Return an empty directed graph in the pictures' typeface."""
    lettering = {"fontname": FACE, "fontsize": "9"}
    return graphviz.Digraph(graph_attr=lettering | attributes, node_attr=lettering, edge_attr=lettering)


def caption(graph: Any, title: str, notes: Iterable[str]) -> str:
    """Return a graph's DOT text, with a title and notes under it."""
    graph = graph.copy()
    graph.attr(label=label(line for text in (title, *notes) for line in wrap(text, 460, 9)), labelloc="b")
    return str(graph.source)


def lay_out(graph: Any, engine: str) -> Layout:
    """Lay a graph out with the ``dot`` on PATH, or else with the Graphviz that comes with pygraphviz."""
    checkpoint("laying out the picture")
    found = json.loads(_by_program(graph.source, engine) or _by_library(graph.source, engine))
    boxes = {}
    for item in found.get("objects", ()):
        if "pos" in item:
            size = 72 * float(item["width"]), 72 * float(item["height"])
            boxes[item["name"]] = Box.around(_point(item["pos"]), *size)
        elif "bb" in item:
            left, bottom, right, top = map(float, item["bb"].split(","))
            boxes[item["name"]] = Box(left, -top, right, -bottom)
    curves = {
        edge["id"]: [_point(pair) for pair in edge["pos"].split() if pair[0] not in "es"]
        for edge in found.get("edges", ())
        if "id" in edge and "pos" in edge
    }
    return Layout(boxes, curves)


def _point(pair: str) -> Point:
    x, y = pair.split(",")
    return float(x), -float(y)


def _by_program(source: str, engine: str) -> bytes | None:
    """Return None if there is no ``dot``, or if it lacks the engine or fails."""
    if (program := shutil.which("dot")) is None:
        return None
    seconds = min(current_budget().seconds_left(), _PATIENCE)
    command = [program, f"-K{engine}", "-Tjson0"]
    try:
        done = subprocess.run(
            command, input=source.encode(), capture_output=True, timeout=seconds, check=True
        )
    except subprocess.TimeoutExpired:
        message = f"Graphviz found no layout in {math.ceil(seconds)} s. Draw less, with --limit."
        raise ResourceError(message) from None
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout


def _by_library(source: str, engine: str) -> bytes:
    try:
        import pygraphviz
    except ImportError:
        raise NoAnswerError(
            "This view needs Graphviz, but no working dot is on PATH and pygraphviz cannot be imported. "
            "Install either: 'pip install pygraphviz' brings Graphviz with it."
        ) from None
    return bytes(pygraphviz.AGraph(string=source).draw(format="json0", prog=engine))
