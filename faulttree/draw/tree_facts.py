"""What a drawn fault tree states: its gates, their probabilities, and which of them have failed."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from eosa.budget import Budget, checkpoint
from eosa.errors import ResourceError
from faulttree.analysis.families import Negated, RankedSet
from faulttree.analysis.name_lists import names_in_order
from faulttree.analysis.system import System
from faulttree.diagram.circuit import Logic
from faulttree.draw.choices import Choices
from faulttree.draw.lettering import counted
from faulttree.model.nodes import Event, Gate, HouseEvent, Node, walk

__all__ = ["TreeFacts", "causes", "failed_nodes", "is_undeveloped", "tree_of"]

_USUAL_SETS, _MOST_SETS = 8, 500
_MOST_NODES = 4_000_000
_UNDEVELOPED = ("flavor", "undeveloped")


@dataclass
class TreeFacts:
    """A system's tree, the probabilities known so far by the identity of each node, and what is cut."""

    system: System
    top: Node
    probabilities: dict[int, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def quantify(self, nodes: Iterable[Node]) -> None:
        """Find the exact probability of each of the nodes, as far as that takes bounded work."""
        q, r = (dict(zip(self.system.components, each, strict=True)) for each in self.system.chances())
        wanted = {id(node): node for node in nodes if id(node) not in self.probabilities}
        self.probabilities |= {
            key: q[node.name] for key, node in wanted.items() if isinstance(node, Event) and node.name in q
        }
        self.probabilities[id(self.top)] = self.system.failure_probability()
        gates = [node for node in wanted.values() if isinstance(node, Gate) and node is not self.top]
        logic = Logic(gates)
        try:
            with Budget(max_nodes=_MOST_NODES):
                diagrams = logic.diagrams() if gates else []
        except ResourceError:
            checkpoint()  # the user's own limit on time still stands
            self.left_out.append(
                "The probabilities of the lower gates were too costly to find together; "
                "--top NAME gives that of any one."
            )
            return
        chances = [q[event.name] for event in logic.events], [r[event.name] for event in logic.events]
        for gate, diagram in zip(gates, diagrams, strict=True):
            self.probabilities[id(gate)] = diagram.probabilities(*chances)[0]


def tree_of(system: System, choices: Choices, failed: Set[Hashable] | None) -> TreeFacts:
    """Return a system's own gates or, if it has none, a tree of its likeliest cut sets."""
    top = system.top
    if top is None:
        return _from_sets(system, choices.at_most(_USUAL_SETS, _MOST_SETS), failed)
    return TreeFacts(system, Gate(system.name, top) if top.name is None else top)


def is_undeveloped(node: Node) -> bool:
    """Tell whether an event is marked, in the way of Open-PSA files, as one that is not developed."""
    return any(attribute[:2] == _UNDEVELOPED for attribute in node.attributes)


def failed_nodes(tops: Sequence[Node], failed: Set[Hashable]) -> set[int]:
    """Return the identities of the nodes that hold when just the `failed` components have failed."""
    holding = set()
    for node in walk(tops):
        if isinstance(node, Gate):
            count = sum(id(child) in holding for child in node.inputs)
            needed = {"and": len(node.inputs), "or": 1}.get(node.kind, node.k or 0)
            holds = {"not": count == 0, "xor": count % 2 == 1}.get(node.kind, count >= needed)
        else:
            holds = node.state if isinstance(node, HouseEvent) else node.name in failed
        if holds:
            holding.add(id(node))
    return holding


def causes(top: Node, holding: Set[int]) -> set[int]:
    """Return the identities of just enough gates to show why the top holds."""
    costs: dict[int, float] = {}
    needed: dict[int, list[Node]] = {}
    for node in walk(top):
        if isinstance(node, Gate) and id(node) in holding:
            held = [child for child in node.inputs if id(child) in holding]
            held.sort(key=lambda child: costs.get(id(child), 0))
            needed[id(node)] = held[: 1 if node.kind == "or" else node.k]
            costs[id(node)] = len(node.inputs) + sum(costs.get(id(child), 0.0) for child in needed[id(node)])
    found, stack = set(), [top]
    while stack:
        if (key := id(stack.pop())) in needed and key not in found:
            found.add(key)
            stack += needed[key]
    return found


def _from_sets(system: System, limit: int, failed: Set[Hashable] | None) -> TreeFacts:
    coherent = hasattr(system, "graph") or system.diagram().monotone
    family = system.minimal_cut_sets() if coherent else system.prime_implicants()
    noun = "cut set" if coherent else "implicant"
    sets = list(islice(family.ranked(), limit))
    names = [f"{noun} {rank}" for rank in range(1, len(sets) + 1)]
    beyond = None
    if failed is not None and system.fails(failed) and not any(_holds(each, failed) for each in sets):
        # The tree must hold the cause of the failure that it is to show.
        absent = [name for name in system.components if name not in failed]
        absent += [] if coherent else map(Negated, failed)
        sets += islice(family.filter(excluding=absent).ranked(), 1)
        names += [f"chosen {noun}"] * (len(sets) - len(names))
        if not any(_holds(each, failed) for each in sets):
            beyond = _unlisted_cut_set(system, failed)
    events = {event.name: event for event in system.events}
    inputs: list[Node] = []
    for name, each in zip(names, sets, strict=True):
        order = {text: place for place, text in enumerate(names_in_order(each.events))}
        members = sorted(each.events, key=lambda member: order[str(member)])
        nodes = [
            ~events[member.name] if isinstance(member, Negated) else events[member] for member in members
        ]
        inputs.append(nodes[0] if len(nodes) == 1 else Gate.of("and", nodes, name=name))
    if beyond is not None:
        inputs.append(Gate.of("and", [events[name] for name in beyond], name="chosen cut set"))
    rest = family.count() - len(sets)
    others = []
    if rest or family.truncated:
        name = f"other {noun}s" if family.truncated else counted(rest, f"other {noun}")
        others = [Event(_Rest(name), attributes=dict([_UNDEVELOPED]))]
    facts = TreeFacts(system, Gate.of("or", [*inputs, *others], name=system.name))
    kind = "minimal cut set" if coherent else "prime implicant"
    if not others:
        facts.notes.append(f"Drawn from all {counted(len(sets), kind)} of the system.")
        return facts
    share = ""
    if sets and sets[0].probability is not None:
        drawn = System(Gate.of("or", inputs), time=system.time).failure_probability()
        whole = system.failure_probability()
        total = "upper bound" if family.truncated else "failure probability"
        share = f" Those drawn account for {drawn:.4g} of the {total} {whole:.4g}."
    advice = (
        "--limit draws more; 'faulttree cutsets' lists them." if rest else "A greater max_order finds more."
    )
    opening = (
        f"Drawn from {len(sets):,} of the {counted(family.count(), kind)}{' found' * family.truncated}, "
        f"likeliest first{', and the chosen one' * (beyond is not None)}; the others are left out."
    )
    facts.left_out.append(f"{opening if sets else f'No {kind} lies within max_order.'}{share} {advice}")
    return facts


def _unlisted_cut_set(truss: Any, failed: Set[Hashable]) -> list[Hashable] | None:
    """Return a minimal cut set within `failed`, past a truss's `max_order`; None if the truss stands."""
    needed = [name for name in truss.components if name in failed]
    if truss.geometry.stands(needed):
        return None
    for name in needed[:]:
        checkpoint()
        if not truss.geometry.stands(fewer := [other for other in needed if other != name]):
            needed = fewer
    return needed


@dataclass(frozen=True)
class _Rest:
    """The name of the event that stands for the sets left out. It equals no component's."""

    text: str

    def __str__(self) -> str:
        return self.text


def _holds(each: RankedSet, failed: Set[Hashable]) -> bool:
    return all(
        name.name not in failed if isinstance(name, Negated) else name in failed for name in each.events
    )
