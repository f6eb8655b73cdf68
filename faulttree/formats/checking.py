"""What can be checked of a model beyond reading it, without building any diagram."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Sequence
from typing import TYPE_CHECKING

from eosa.errors import InputError
from eosa.reservations import warn_of
from faulttree.model import Event, Parameter, walk
from faulttree.model.evaluation import Evaluator, check, checked_time, depends_on_time
from faulttree.model.frozen import below

if TYPE_CHECKING:
    from faulttree.formats.model import Model
    from faulttree.model import LogicModel

__all__ = ["check_model", "warn_of_mixed_units"]

_MOST_NAMED = 10
_TIME_UNITS = {
    **{word: word for word in ("second", "minute", "hour", "day", "week", "month", "year", "fit")},
    **{"s": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day", "y": "year", "yr": "year"},
}


def check_model(model: Model, *, time: float | None = None) -> dict[str, int]:
    """Raise `InputError` for wrong data, warn of likely oversights, and count what the model holds.

    Examples
    --------
    >>> import faulttree as ft
    >>> from faulttree.examples import example_path
    >>> check_model(ft.load(example_path("cooling")))["events"]
    3
    """
    checked_time(time)
    content = model.content
    if model.kind == "modes":
        warn_of(content.reservations())
        for definition in model.subsystems:
            definition.select(content)
        counts = {"modes": content.count()}
    elif model.kind == "logic":
        counts = _check_logic(content, time)
        if not model.event_trees:
            _check_subsystems(model, content.events)
    elif model.kind == "graph":
        _check_data(content.events, time)
        _check_subsystems(model, content.components)
        counts = {"components": len(content.components)}
    elif model.kind == "limit_states":
        _check_subsystems(model, content.limit_states)
        counts = {"variables": len(content.variables), "limit_states": len(content.limit_states)}
    else:
        _check_subsystems(model, content.components)
        counts = {"components": len(content.components)}
    return {**counts, "subsystems": len(model.subsystems)}


def warn_of_mixed_units(logic: LogicModel) -> None:
    """Warn if the data of the events come in several units of time. Frequencies may have their own."""
    first: dict[str, Parameter] = {}
    for item in below(logic.events.values()):
        if isinstance(item, Parameter):
            for word in re.findall("[a-z]+", (item.unit or "").lower()):
                if unit := _TIME_UNITS.get(word) or _TIME_UNITS.get(word.removesuffix("s")):
                    first.setdefault(unit, item)
    if len(first) > 1:
        listed = ", ".join(f"{item.name!r} is in {item.unit}" for item in first.values())
        warn_of([f"The events' parameters have different units of time, and nothing is converted: {listed}."])


def _check_logic(logic: LogicModel, time: float | None) -> dict[str, int]:
    check(logic)
    roots = [*logic.tops.values(), *(node for tree in logic.event_trees.values() for node in tree.nodes())]
    if not roots and not logic.event_trees:
        raise InputError("The model has no top event and no event tree.", place=logic.place)
    reached = list(walk(roots))
    used = {node.name for node in reached}
    events = {node.name: node for node in reached if isinstance(node, Event)}
    _check_data(list(events.values()), time)
    for what, defined in (("events", logic.events), ("gates", logic.gates)):
        if unused := [name for name, node in defined.items() if name not in used and node.name not in used]:
            warn_of([f"No top event or sequence uses these {what}: {_some(unused)}."])
    return {
        "tops": len(logic.tops),
        "gates": len(logic.gates),
        "events": len(logic.events),
        "house_events": len(logic.house_events),
        "parameters": len(logic.parameters),
        "common_causes": len(logic.groups),
        "event_trees": len(logic.event_trees),
        "sequences": sum(len(tree.sequences) for tree in logic.event_trees.values()),
    }


def _check_data(events: Sequence[Event], time: float | None) -> None:
    if lacking := [event.name for event in events if not event.has_data]:
        warn_of([f"Only cut sets can be listed, because these events have no probability: {_some(lacking)}."])
    if time is None and depends_on_time(events):
        warn_of(["The model depends on time, so an analysis will need --time."])
        return
    evaluator = Evaluator(time)
    for event in events:
        if event.has_data:
            evaluator.chances(event)


def _check_subsystems(model: Model, components: Collection[Hashable]) -> None:
    from eosa.logic import parse

    known = dict.fromkeys(map(str, components))
    for definition in model.subsystems:
        try:
            if definition.logic is not None:
                parse(definition.logic).check_names(known, what="component")
        except InputError as error:
            raise error.at(definition.place) from None


def _some(names: Sequence[Hashable]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(repr(str(name)) for name in names[:_MOST_NAMED]) + more
