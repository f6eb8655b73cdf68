"""Read the ``[event_tree]`` and ``[event_trees]`` sections of a model file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from eosa.errors import suggest
from faulttree.formats.document import Section
from faulttree.formats.values import remarks
from faulttree.model.event_trees import STATES, EventTree, Function, Outcome, Path, Step
from faulttree.model.nodes import Node

if TYPE_CHECKING:
    from faulttree.formats.logic import LogicReader

__all__ = ["read_event_trees"]

_REMARKS = ("label", "attributes")


def read_event_trees(reader: LogicReader) -> dict[str, EventTree]:
    """Return a document's event trees by initiator."""
    root = reader.root
    sections = list(root.section("event_trees").sections())
    if "event_tree" in root:
        sections.insert(0, (root.section("event_tree").text("initiator"), root.section("event_tree")))
    trees = {}
    for default, section in sections:
        initiator = section.text("initiator", default)
        if initiator in trees:
            raise section.error(f"The initiator {initiator!r} has two event trees.")
        with section.located():
            trees[initiator] = _tree(reader, section, initiator)
    return trees


def _tree(reader: LogicReader, section: Section, initiator: str) -> EventTree:
    section.allow(
        "initiator", "name", "frequency", "functions", "sequences", "end_states", "paths", *_REMARKS
    )
    shared: dict[str, Any] = {
        "name": section.text("name", None),
        "frequency": reader.values.read(section, "frequency") if "frequency" in section else None,
        "end_states": _end_states(section.section("end_states")),
        "place": section.place(),
        **remarks(section),
    }
    functions, sequences = section.section("functions"), section.section("sequences")
    if "paths" in section:
        columns = [Function(name, **_only_remarks(entry)) for name, entry in functions.sections()]
        outcomes = [Outcome(name, **_only_remarks(entry)) for name, entry in sequences.sections()]
        logic: dict[str, Node] = {}
        paths = [_path(reader, entry, section, logic) for entry in section.section_list("paths")]
        return EventTree.from_paths(initiator, paths, functions=columns, sequences=outcomes, **shared)
    columns = [_function(reader, functions, name) for name in functions]
    ways = {}
    for name in sequences:
        entries = sequences.section_list(name) if isinstance(sequences.data[name], list) else None
        if entries == []:
            raise sequences.error(f"Sequence {name!r} has no path.", name)
        ways[name] = [_states(entry, functions) for entry in entries or [sequences.section(name)]]
    return EventTree(initiator, columns, ways, **shared)


def _only_remarks(entry: Section) -> dict[str, Any]:
    entry.allow(*_REMARKS)
    return remarks(entry)


def _function(reader: LogicReader, table: Section, name: str) -> Function:
    given = table.data[name]
    if isinstance(given, str):
        return Function(name, reader.logic(table, name))
    if isinstance(given, Mapping):
        entry = table.section(name)
        entry.allow("logic", "probability", "reliability", "rate", *_REMARKS)
        if "logic" in entry:
            entry.allow("logic", *_REMARKS)
            return Function(name, reader.logic(entry, "logic"), **remarks(entry))
    event = reader.event(table, name)
    if not event.has_data:
        raise table.error(f"Function {name!r} needs logic, a probability, a reliability or a rate.", name)
    if reader.nodes.get(name) != event:
        reader.claim(table, name, "a function with a probability")
    reader.nodes[name] = event
    return Function(name, event, label=event.label, attributes=event.attributes)


def _states(entry: Section, functions: Section) -> dict[str, str]:
    for name in entry:
        if name not in functions:
            raise entry.error(f"The event tree has no function {name!r}.{suggest(name, functions)}", name)
    return {name: entry.text(name, choices=STATES) for name in entry}


def _end_states(table: Section) -> list[Outcome]:
    found = []
    for name in table:
        if table.is_section(name):
            entry = table.section(name)
            entry.allow("sequences", *_REMARKS)
            found.append(Outcome(name, entry.texts("sequences"), place=entry.place(), **remarks(entry)))
        else:
            found.append(Outcome(name, table.texts(name), place=table.place(name)))
    return found


def _path(reader: LogicReader, entry: Section, tree: Section, logic: dict[str, Node]) -> Path:
    if reader.works:
        raise entry.error("Paths speak of failure, so they cannot stand beside 'works_when'.")
    entry.allow("sequence", "steps")
    entry.raw("steps")
    steps = []
    for step in entry.section_list("steps"):
        step.allow("function", "state", "logic", "factors")
        forks = "function" in step or "state" in step
        function = _listed(step, "function", tree.section("functions")) if forks else None
        if "logic" in step and step.text("logic") not in logic:
            logic[step.text("logic")] = reader.logic(step, "logic")
        formulas = [logic[step.text("logic")]] if "logic" in step else []
        factors = reader.values.read_list(step, "factors") if "factors" in step else []
        steps.append(Step(function, step.text("state") if forks else None, formulas, factors))
    return Path(_listed(entry, "sequence", tree.section("sequences")), steps)


def _listed(entry: Section, key: str, table: Section) -> str:
    """Return a name, which must be in the table if there is one."""
    name = entry.text(key)
    if len(table) and name not in table:
        raise entry.error(f"The event tree has no {key} {name!r}.{suggest(name, table)}", key)
    return name
