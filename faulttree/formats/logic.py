"""Read the logic of a model file: events, gates, common causes and event trees."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint
from eosa.errors import InputError
from eosa.logic import Program, parse
from faulttree.formats.document import Section
from faulttree.formats.values import Values, in_order, remarks
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event, Gate, HouseEvent, Node, from_program

if TYPE_CHECKING:
    from faulttree.model.common_causes import CommonCauseGroup

__all__ = ["LogicReader", "read_logic"]

_DATA = ("probability", "reliability", "rate")
_REMARKS = ("label", "attributes")


def read_logic(root: Section, *, name: str | None = None) -> LogicModel:
    """Return the logic model in a document. `name` serves if the document has none.

    The top is ``fails_when`` or ``works_when``; without either, each gate that no other gate uses.

    Examples
    --------
    >>> document = {"name": "pair", "fails_when": "a & b", "events": {"a": 0.1, "b": {"rate": 1e-3}}}
    >>> read_logic(Section.of(document))
    <LogicModel 'pair': 1 tops, 0 gates, 2 events, 0 event trees>
    """
    return LogicReader(root).model(root.text("name", name))


class LogicReader:
    """The names that a document defines, and the means to read logic over them."""

    def __init__(self, root: Section) -> None:
        if "fails_when" in root and "works_when" in root:
            raise root.error("The model has both 'fails_when' and 'works_when'; give one.", "works_when")
        self.root = root
        self.works = "works_when" in root
        self.values = Values(root)
        self.nodes: dict[Any, Node] = {}
        self.groups: dict[str, CommonCauseGroup] = {}
        self.house_events: dict[str, HouseEvent] = {}
        self._used: set[str] = set()
        self._read_events()
        self._read_groups()
        self._read_house_events()
        self._read_gates()

    def model(self, name: str | None) -> LogicModel:
        """Read the top and the event trees, and return the whole."""
        root = self.root
        gates = {key: self.nodes[key] for key in root.section("gates")}
        tops = {key: gate for key, gate in gates.items() if key not in self._used}
        key = "works_when" if self.works else "fails_when"
        if key in root:
            top = self.logic(root, key)
            # The top must not hide a gate or an event that has the model's name.
            tops = {
                next(n for n in (name, "top", key, f"({key})") if n and self.nodes.get(n, top) is top): top
            }
        trees = {}
        if "event_tree" in root or "event_trees" in root:
            from faulttree.formats.event_trees import read_event_trees

            trees = read_event_trees(self)
        if not tops and not trees:
            raise root.error(
                "The model has no logic; give 'fails_when', 'works_when', [gates] or [event_tree]."
            )
        model = LogicModel(
            name=name,
            label=root.text("label", None),
            tops=tops,
            events={key: node for key, node in self.nodes.items() if isinstance(node, Event)},
            house_events=self.house_events,
            gates={key: gate for key, gate in gates.items() if isinstance(gate, Gate)},
            parameters=self.values.parameters,
            groups=self.groups,
            event_trees=trees,
            place=root.place(),
        )
        if model.parameters or trees or any(event.place for event in model.events.values()):
            from faulttree.model.evaluation import check

            check(model)
        return model

    def logic(self, section: Section, key: str) -> Node:
        """Return the failure logic of the text under a key."""
        return self._build(self._parse(section, key), section, key)

    def event(self, table: Section, name: str) -> Event:
        """Return the event that an entry describes."""
        try:
            if not table.is_section(name):
                if self.works:
                    raise InputError(
                        f"Event {name!r} is a bare value, which is ambiguous beside 'works_when'; "
                        "write { reliability = ... } or { probability = ... }.",
                        element=name,
                    )
                given = table.data[name]
                if type(given) is float:
                    return Event(name, given)
                data: dict[str, Any] = {"probability": self.values.read(table, name)}
                notes = {}
            else:
                entry = table.section(name)
                entry.allow(*_DATA, *_REMARKS)
                data = {key: self.values.read(entry, key) for key in _DATA if key in entry}
                if len(data) > 1:
                    raise InputError(
                        f"Event {name!r} has {' and '.join(map(repr, data))}; give one.", element=name
                    )
                notes = remarks(entry) if len(entry) > len(data) else {}
            # Finding a line is slow, and a plain probability can cause no later error.
            plain = "rate" not in data and any(isinstance(value, float) for value in data.values())
            return Event(name, **data, **notes, place=None if plain else table.place(name))
        except InputError as error:
            raise error.at(table.place(name)) from None

    def claim(self, table: Section, name: str, kind: str) -> None:
        """Refuse a name that is taken."""
        if name in self.nodes:
            other = "an event" if isinstance(self.nodes[name], Event) else "a gate"
            other = "a house event" if name in self.house_events else other
            raise table.error(f"{name!r} is defined twice: as {other} and as {kind}.", name)

    def _read_events(self) -> None:
        table = self.root.section("events")
        for count, name in enumerate(table):
            if count % 4096 == 4095:
                checkpoint("reading events")
            self.nodes[name] = self.event(table, name)

    def _read_groups(self) -> None:
        for name, entry in self.root.section("common_causes").sections():
            from faulttree.model.common_causes import CommonCauseGroup

            entry.allow("members", "model", "probability", "rate", "factors", *_REMARKS)
            data: dict[str, Any] = {key: self.values.read(entry, key) for key in _DATA if key in entry}
            with entry.located():
                self.groups[name] = group = CommonCauseGroup(
                    name,
                    entry.texts("members"),
                    model=entry.text("model"),
                    factors=self.values.read_list(entry, "factors"),
                    place=entry.place(),
                    **data,
                    **remarks(entry),
                )
            for member in group.events:
                listed = self.nodes.get(member.name, Event(member.name))
                if isinstance(listed, Event) and listed.has_data:
                    source = f"the group {listed.group.name!r}" if listed.group else "[events]"
                    message = (
                        f"{member.name!r} has its probability from both {source} and the group {name!r}."
                    )
                    raise entry.error(message, "members")
                self.nodes[member.name] = member._with(label=listed.label, attributes=listed.attributes)

    def _read_house_events(self) -> None:
        table = self.root.section("house_events")
        for name in table:
            self.claim(table, name, "a house event")
            entry, key, notes = self._entry(table, name, "state")
            with table.located(name):
                self.house_events[name] = house = HouseEvent(name, entry.flag(key), **notes)
            # The state stays as the file gives it, so that setting it later means the same.
            self.nodes[name] = ~house if self.works else house

    def _read_gates(self) -> None:
        table = self.root.section("gates")
        entries, programs = {}, {}
        for count, name in enumerate(table):
            if count % 1024 == 1023:
                checkpoint("reading gates")
            self.claim(table, name, "a gate")
            entries[name] = entry, key, _ = self._entry(table, name, "logic")
            programs[name] = self._parse(entry, key)
            self._used.update(programs[name].names)
        for name in in_order({name: program.names for name, program in programs.items()}, table, "Gates"):
            entry, key, notes = entries[name]
            logic = self._build(programs[name], entry, key)
            with table.located(name):
                self.nodes[name] = Gate(name, logic, **notes)

    def _entry(self, table: Section, name: str, key: str) -> tuple[Section, str, dict[str, Any]]:
        """Find the value of an entry that is either bare or a table with remarks."""
        if not table.is_section(name):
            return table, name, {}
        entry = table.section(name)
        entry.allow(key, *_REMARKS)
        return entry, key, remarks(entry)

    def _parse(self, section: Section, key: str) -> Program:
        with section.located(key):
            return parse(section.text(key))

    def _build(self, program: Program, section: Section, key: str) -> Node:
        with section.located(key):
            if not all(name in self.nodes for name in program.names):
                program.check_names({**self.root.section("gates").data, **self.nodes}, what="event or gate")
            return from_program(program, self.nodes.__getitem__, works=self.works)
