"""Everything that the files of one fault-tree or event-tree model define."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from faulttree.model.expressions import Parameter, as_value
from faulttree.model.frozen import Attributes, Described, Frozen, below, put, rewritten, same_definition
from faulttree.model.nodes import Event, Gate, HouseEvent, Node

if TYPE_CHECKING:
    from faulttree.model.common_causes import CommonCauseGroup
    from faulttree.model.event_trees import EventTree

__all__ = ["LogicModel"]


class LogicModel(Described):
    """Top events and event trees, with the named things that they are made of.

    Each attribute below is a dictionary by name, in the order of definition. Treat them as read-only.
    The constructor takes them as they are; `collect` finds them.

    Attributes
    ----------
    tops
        The logic that is analysed when no gate is named.
    events, house_events, gates, parameters, groups
        All that are defined, used or not. `events` includes the members of common-cause `groups`.
    event_trees
        By initiator.
    settled
        A set: the names whose values were built into an event tree when it was read, as a condition or
        a frequency. Changing them afterwards would give a wrong answer, and is refused.

    Examples
    --------
    >>> model = LogicModel.collect({"top": Event("power", 0.1) | Gate("pumps", Event("a", 0.2))})
    >>> list(model.events), list(model.gates)
    (['power', 'a'], ['pumps'])
    """

    __slots__ = (
        "event_trees",
        "events",
        "gates",
        "groups",
        "house_events",
        "name",
        "parameters",
        "settled",
        "tops",
    )
    name: str | None
    tops: Mapping[str, Node]
    events: Mapping[Hashable, Event]
    house_events: Mapping[Hashable, HouseEvent]
    gates: Mapping[Hashable, Gate]
    parameters: Mapping[str, Parameter]
    groups: Mapping[str, CommonCauseGroup]
    event_trees: Mapping[str, EventTree]
    settled: frozenset[str]

    def __init__(
        self,
        *,
        name: str | None = None,
        tops: Mapping[str, Node] | None = None,
        events: Mapping[Any, Event] | None = None,
        house_events: Mapping[Any, HouseEvent] | None = None,
        gates: Mapping[Any, Gate] | None = None,
        parameters: Mapping[str, Parameter] | None = None,
        groups: Mapping[str, CommonCauseGroup] | None = None,
        event_trees: Mapping[str, EventTree] | None = None,
        settled: Iterable[str] = (),
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", name)
        put(self, "tops", dict(tops or {}))
        put(self, "events", dict(events or {}))
        put(self, "house_events", dict(house_events or {}))
        put(self, "gates", dict(gates or {}))
        put(self, "parameters", dict(parameters or {}))
        put(self, "groups", dict(groups or {}))
        put(self, "event_trees", dict(event_trees or {}))
        put(self, "settled", frozenset(settled))
        self._describe(label, attributes, place)

    @classmethod
    def collect(
        cls,
        tops: Mapping[str, Node] | None = None,
        event_trees: Iterable[EventTree] = (),
        *,
        name: str | None = None,
        label: str | None = None,
    ) -> LogicModel:
        """Make the model of some tops and event trees by finding all that is named under them."""
        from faulttree.model.common_causes import CommonCauseGroup

        trees = list(event_trees)
        kinds: dict[type, str] = {Event: "events", HouseEvent: "house_events", Gate: "gates"}
        kinds |= {Parameter: "parameters", CommonCauseGroup: "groups"}
        found: dict[str, Any] = {key: {} for key in [*kinds.values(), "event_trees"]}

        def add(key: str, item_name: Hashable, item: Described) -> None:
            if not same_definition(found[key].setdefault(item_name, item), item):
                message = f"The name {item_name!r} is defined twice, in different ways."
                raise InputError(message, place=item.place, element=item_name)

        for tree in trees:
            add("event_trees", tree.initiator, tree)
        for item in below([*(tops or {}).values(), *trees]):
            own = getattr(item, "name", None)
            if own is not None and isinstance(item, Node | Parameter | CommonCauseGroup):
                add(next(key for kind, key in kinds.items() if isinstance(item, kind)), own, item)
        for group in found["groups"].values():
            for event in group.events:
                add("events", event.name, event)
        return cls(name=name, label=label, tops=tops, **found)

    def node(self, name: Hashable) -> Node:
        """Return the top, gate, event or house event of a name."""
        tables: list[Mapping[Any, Node]] = [self.tops, self.gates, self.events, self.house_events]
        for table in tables:
            if name in table:
                return table[name]
        hint = suggest(name, [key for table in tables for key in table])
        raise InputError(f"The model has no gate or event {name!r}.{hint}", element=name)

    def with_events(self, events: Mapping[Any, Event]) -> LogicModel:
        """Return the model with other data for some events, everywhere that they are used.

        An event without a label keeps the old one's. The members of a common-cause group share one
        probability, so they change together: give all of them the same data, or none of them any.
        """
        changes: dict[Hashable, Event] = {}
        for name, event in events.items():
            if name not in self.events:
                raise InputError(
                    f"The model has no event {name!r}.{suggest(name, self.events)}", element=name
                )
            self._require_unsettled(name)
            old = self.events[name]
            label, attributes = event.label or old.label, event.attributes or old.attributes
            changes[name] = event._with(name=name, label=label, attributes=attributes)
        groups = {}
        for key, group in self.groups.items():
            if any(member in changes for member in group.members):
                groups[key] = group.with_data([changes.pop(member, None) for member in group.members])

        def replace(item: Frozen) -> Frozen:
            if isinstance(item, Event):
                if item.group is not None and item.group.name in groups:
                    return item._with(group=groups[item.group.name])
                return changes.get(item.name, item)
            return item

        model = self._rewritten(replace)
        return model._with(groups={**model.groups, **groups})

    def with_parameters(self, values: Mapping[str, float]) -> LogicModel:
        """Return the model with fixed numbers for some parameters, or states (0 or 1) for house events.

        Those that are `settled` are refused.
        """
        from faulttree.model.evaluation import check

        changes: dict[int, Frozen] = {}
        for name, value in values.items():
            self._require_unsettled(name)
            if name in self.parameters:
                changes[id(self.parameters[name])] = self.parameters[name]._with(arguments=(as_value(value),))
            elif name in self.house_events:
                old = self.house_events[name]
                changes[id(old)] = old._with(state=HouseEvent(name, value).state)  # type: ignore[arg-type]
            else:
                hint = suggest(name, [*self.parameters, *self.house_events])
                raise InputError(f"The model has no parameter or house event {name!r}.{hint}", element=name)

        def replace(item: Frozen) -> Frozen:
            home = self.parameters.get(item.name, item) if isinstance(item, Parameter) else item
            return changes.get(id(home), item)

        model = self._rewritten(replace)
        for name, group in model.groups.items():
            if group is not self.groups[name]:
                group.check_factors()
        check(model)
        return model

    def _require_unsettled(self, name: Hashable) -> None:
        if name in self.settled:
            message = f"{name!r} is built into an event tree, so it can be changed only in the file."
            raise InputError(message, place=self.place, element=name)

    def _rewritten(self, replace: Callable[[Frozen], Frozen]) -> LogicModel:
        tables = {key: getattr(self, key) for key in LogicModel.__slots__ if key not in ("name", "settled")}
        new = rewritten([item for table in tables.values() for item in table.values()], replace)
        return self._with(
            **{key: {name: new(item) for name, item in table.items()} for key, table in tables.items()}
        )

    def __repr__(self) -> str:
        counts = [
            f"{len(getattr(self, key))} {key.replace('_', ' ')}"
            for key in ("tops", "gates", "events", "event_trees")
        ]
        return f"<LogicModel{'' if self.name is None else f' {self.name!r}'}: {', '.join(counts)}>"
