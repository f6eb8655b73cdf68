"""Initiating events and consequences, which turn the paths of event trees into `EventTree` objects."""

from __future__ import annotations

import json
import warnings

from eosa.errors import AnalysisWarning
from faulttree.formats.openpsa.definitions import Definition, Definitions
from faulttree.formats.openpsa.expressions import Expressions
from faulttree.formats.openpsa.formulas import Formulas
from faulttree.formats.openpsa.instructions import Instructions
from faulttree.formats.openpsa.paths import MAX_WALK, Walk, Walker
from faulttree.formats.openpsa.syntax import MARK, check_empty, number, refuse, unexpected
from faulttree.formats.openpsa.tasks import Task, refuse_cycle, run
from faulttree.formats.xml import Element
from faulttree.model.event_trees import EventTree, Function, Outcome
from faulttree.model.expressions import Value

__all__ = ["read_event_trees"]

_FREQUENCIES = ("parameter", "basic-event")


def read_event_trees(
    definitions: Definitions, formulas: Formulas, expressions: Expressions, not_kept: list[str]
) -> dict[str, EventTree]:
    """Return the event tree of each initiating event, adding to `not_kept` what they leave out."""
    instructions = Instructions(definitions, formulas, expressions)
    walker = Walker(instructions, expressions, definitions.of("functional-event"))
    groups = _groups(definitions, "initiating-event")
    walks: dict[Definition, tuple[Definition, Walk]] = {}
    for initiator in definitions.of("initiating-event"):
        opening = _opening(initiator)
        instructions.check(opening)
        owners = [initiator, *groups.get(initiator, ())]
        if tree := _tree_of(owners, definitions):
            walks[initiator] = tree, walker.walk(tree, {owner.identifier for owner in owners}, opening)
        else:
            _warn(initiator, "names no event tree, so nothing follows from it")
            not_kept.append(f"initiating event {initiator.name!r}, which has no event tree")
    entered = {tree for _, walk in walks.values() for tree in walk.trees}
    for tree in definitions.of("event-tree"):
        if tree not in entered:
            _warn(tree, "is reached from no initiating event, so it is not analysed")
            not_kept.append(f"event tree {tree.name!r}, which no initiating event reaches")
    reached = {item for _, walk in walks.values() for item in walk.sequences | walk.links}
    end_states = _consequences(definitions, walks)
    not_kept += _lost_remarks(definitions, walks)
    trees = {}
    for initiator, (tree, walk) in walks.items():
        # A sequence that nothing reaches is listed, at probability 0, with the tree that defines it.
        listed = walk.sequences | {item for item, _ in end_states.get(initiator, ())}
        sequences = [
            item
            for item in definitions.of("sequence")
            if item in listed or (item not in reached and item.tree in walk.trees)
        ]
        trees[initiator.name] = EventTree.from_paths(
            initiator.name,
            walk.paths,
            functions=[Function(name, **item.remarks) for item, name in walk.functions.items()],
            sequences=[Outcome(item.name, **item.remarks) for item in sequences],
            frequency=_frequency(initiator, definitions, expressions),
            end_states=_end_states(initiator, end_states.get(initiator, [])),
            name=tree.name,
            label=initiator.label or tree.label,
            attributes=initiator.attributes or tree.attributes,
            place=initiator.element.place,
        )
    if len(trees) < len(walks):
        refuse(initiator.element, f"Two initiating events have the same {MARK}name.")
    return trees


def _warn(definition: Definition, reason: str) -> None:
    warnings.warn(f"{definition} {reason} ({definition.element.place}).", AnalysisWarning, stacklevel=3)


def _groups(definitions: Definitions, kind: str) -> dict[Definition, dict[Definition, None]]:
    """Return the groups, at any remove, that each initiating event or consequence is in."""
    tags = (kind, f"{kind}-group")
    members: dict[Definition, dict[Definition, None]] = {}
    begun: dict[Definition, None] = {}
    memberships = 0

    def gather(group: Definition) -> Task:
        nonlocal memberships
        begun[group] = None
        found: dict[Definition, None] = {}
        for child in group.content:
            if child.tag not in tags:
                unexpected(child, f"in <{group.element.tag}>", tags)
            check_empty(child, "name")
            member = definitions.find(child, (child.tag,))
            if member in begun:
                refuse_cycle(child, begun, member)
            if member.kind != kind and member not in members:
                yield gather(member)
            inner = members.get(member, {member: None})
            found |= inner
            memberships += len(inner)
            if memberships > MAX_WALK:
                refuse(child, f"The groups unfold to more than the limit of {MAX_WALK:,} members.")
        members[group] = found
        del begun[group]

    groups: dict[Definition, dict[Definition, None]] = {}
    for group in definitions.of(tags[1]):
        if group not in members:
            run(gather(group))
        for member in members[group]:
            groups.setdefault(member, {})[group] = None
    return groups


def _tree_of(owners: list[Definition], definitions: Definitions) -> Definition | None:
    """Return the event tree that an initiating event or one of its groups names."""
    trees = {
        definitions.find(owner.element, ("event-tree",), key="event-tree"): None
        for owner in owners
        if "event-tree" in owner.element.attributes
    }
    if len(trees) > 1:
        names = " and ".join(repr(tree.name) for tree in trees)
        refuse(owners[0].element, f"{owners[0]} leads to the event trees {names}; it may have only one.")
    return next(iter(trees), None)


def _opening(initiator: Definition) -> list[Element]:
    """Return the instructions of an initiating event."""
    for child in initiator.content:
        if child.tag in ("gate", "consequence", "consequence-group"):
            refuse(
                child,
                f"A <{child.tag}> as an initiating event is not supported. Give its frequency as a parameter "
                "or a basic event.",
            )
    return [child for child in initiator.content if child.tag not in _FREQUENCIES]


def _frequency(initiator: Definition, definitions: Definitions, expressions: Expressions) -> Value | None:
    element = initiator.element
    sources = [child for child in initiator.content if child.tag in _FREQUENCIES]
    mark = initiator.marks.get("frequency")
    if len(sources) + (mark is not None) > 1:
        refuse(element, f"{initiator} has more than one frequency.")
    if mark is not None:
        if not (mark[:1].isalpha() or mark[:1] == "_"):
            return number(element, mark)
        sources = [Element("parameter", {"name": mark}, element.file, element.line)]
    if not sources:
        return None
    source = definitions.find(sources[0], (sources[0].tag,))
    if source in expressions.varying:
        refuse(sources[0], f"The frequency of {initiator.name!r} depends on a test, which is not supported.")
    if source.kind == "parameter":
        return expressions.value(sources[0], None)
    check_empty(sources[0], "name")
    if not source.content:
        refuse(sources[0], f"{source} has no expression to give {initiator.name!r} its frequency.")
    expressions.settled.add(source.name)
    return expressions.value(source.content[0], source)


def _consequences(
    definitions: Definitions, walks: dict[Definition, tuple[Definition, Walk]]
) -> dict[Definition, list[tuple[Definition, Definition]]]:
    """Return, for each initiating event, pairs of a sequence and a consequence or group that holds it."""
    groups = _groups(definitions, "consequence")
    pairs: dict[Definition, list[tuple[Definition, Definition]]] = {}
    for consequence in definitions.of("consequence"):
        if [child.tag for child in consequence.content] != ["initiating-event", "sequence"]:
            refuse(consequence.element, f"{consequence} needs an <initiating-event> and then a <sequence>.")
        for child in consequence.content:
            check_empty(child, "name")
        initiator, sequence = (definitions.find(child, (child.tag,)) for child in consequence.content)
        walk = walks[initiator][1] if initiator in walks else Walk(())
        if sequence in walk.links or not (sequence.tree in walk.trees or sequence in walk.sequences):
            refuse(
                consequence.element,
                f"{consequence} names {sequence.name!r}, in which no path from {initiator.name!r} can end.",
            )
        holders = [consequence, *groups.get(consequence, ())]
        pairs.setdefault(initiator, []).extend((sequence, holder) for holder in holders)
    return pairs


def _end_states(initiator: Definition, pairs: list[tuple[Definition, Definition]]) -> list[Outcome]:
    held: dict[Definition, list[str]] = {}
    for sequence, holder in pairs:
        held.setdefault(holder, []).append(sequence.name)
    states = [Outcome(holder.name, sequences, **holder.remarks) for holder, sequences in held.items()]
    try:
        for state in json.loads(initiator.marks.get("end-states", "[]")):
            if not all(isinstance(name, str) for name in [state["name"], *state["sequences"]]):
                raise TypeError
            states.append(Outcome(**state, place=initiator.element.place))
    except (ValueError, TypeError, LookupError, RecursionError):
        refuse(initiator.element, f"The attribute {MARK}end-states of {initiator.name!r} is damaged.")
    if len({state.name for state in states}) < len(states):
        refuse(initiator.element, f"{initiator} has two consequences or groups of the same name.")
    return states


def _lost_remarks(definitions: Definitions, walks: dict[Definition, tuple[Definition, Walk]]) -> list[str]:
    """Name the labels that belong to what unfolding removes."""
    kept = {tree for initiator, (tree, _) in walks.items() if initiator.label in (None, tree.label)}
    links = {link for _, walk in walks.values() for link in walk.links}
    return [
        f"the label of {kind.replace('-', ' ')} {item.name!r}"
        for kind in ("event-tree", "sequence", "branch", "rule", "initiating-event-group")
        for item in definitions.of(kind)
        if item.label and item not in kept and (kind != "sequence" or item in links)
    ]
