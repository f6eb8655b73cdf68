"""What the writers of logic models share: naming the gates, and saying what a format cannot hold."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import NoReturn

from eosa.errors import AnalysisWarning, InputError
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Gate, Node

__all__ = ["FreshNames", "named_nodes", "refuse_loss", "top_gates", "warn_of_loss"]

_MOST_LISTED = 5


def refuse_loss(form: str, what: str, place: str | None = None) -> NoReturn:
    """Refuse to write a model in a format that would change its results or its names."""
    raise InputError(f"Nothing was written: {form} cannot hold {what}.", place=place)


def warn_of_loss(form: str, lost: Sequence[str]) -> None:
    """Name what is left out of a file, though no result depends on it."""
    if lost:
        more = f"; and {len(lost) - _MOST_LISTED:,} more" if len(lost) > _MOST_LISTED else ""
        message = f"Left out of {form}: {'; '.join(lost[:_MOST_LISTED])}{more}."
        warnings.warn(message, AnalysisWarning, stacklevel=3)


def named_nodes(model: LogicModel, form: str) -> dict[str, Node]:
    """Return the gates and events by the text of their names, which must all differ."""
    nodes: dict[str, Node] = {}
    for node in (*model.gates.values(), *model.events.values(), *model.house_events.values()):
        if nodes.setdefault(str(node.name), node) is not node:
            refuse_loss(form, f"two things that are both called {str(node.name)!r}; rename one", node.place)
    return nodes


def top_gates(model: LogicModel, nodes: dict[str, Node]) -> dict[str, Gate]:
    """Return a gate for each top event. It has the top's name, unless one of `nodes` has that already."""
    gates = {}
    for name, top in model.tops.items():
        if isinstance(top, Gate) and nodes.get(name) is top:
            gates[name] = top
        else:
            own = top if isinstance(top, Gate) and top.name is None else Gate.of("or", [top])
            gates[name] = Gate.of(
                own.kind,
                own.inputs,
                k=own.k,
                name=None if name in nodes else name,
                label=own.label,
                attributes=own.attributes,
            )
    return gates


class FreshNames:
    """Makes names that are not taken, by numbering.

    Examples
    --------
    >>> fresh = FreshNames(["g", "g_2"])
    >>> fresh("g"), fresh("g"), fresh("h")
    ('g_1', 'g_3', 'h')
    """

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}

    def __call__(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name
