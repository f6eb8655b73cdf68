"""The exact probabilities and frequencies of an event tree's sequences."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from eosa.errors import AnalysisWarning, InputError, suggest
from eosa.table import Table, Tabular
from faulttree.analysis.sequence_logic import SequenceLogic, Term, terms_of
from faulttree.model.evaluation import Evaluator
from faulttree.model.event_trees import EventTree
from faulttree.model.expressions import Expression, Value
from faulttree.model.nodes import Event, Gate, Node

if TYPE_CHECKING:
    from eosa import EventSystem
    from faulttree.analysis.system import System

__all__ = [
    "FAILURE",
    "SequenceResult",
    "Sequences",
    "failed_sequences",
    "outcome_system",
    "quietly",
    "sequences",
]

FAILURE = "failure"
"""The end state of this name says which sequences are failure modes."""

_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class SequenceResult:
    """A sequence or an end state.

    Attributes
    ----------
    initiator, name, label
        Which it is.
    probability
        Given that the initiator has occurred.
    frequency
        That times the initiator's frequency; None if it has none.
    """

    initiator: str
    name: str
    probability: float
    frequency: float | None
    label: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Sequences(Tabular):
    """The sequences of one event tree. Iterate over them, or index by a sequence's or end state's name.

    Attributes
    ----------
    tree, time, engine
        What was analysed, and how.
    frequency
        The initiator's.
    sequences, end_states
        A `SequenceResult` for each name.
    overlapping
        Sequences of which two can occur together. Empty for a sound tree.
    warnings
        The reservations that were raised.
    """

    tree: EventTree
    time: float | None
    engine: str
    frequency: float | None
    sequences: Mapping[str, SequenceResult]
    end_states: Mapping[str, SequenceResult] = field(default_factory=dict)
    overlapping: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    method: str = "exact"

    def __iter__(self) -> Iterator[SequenceResult]:
        return iter(self.sequences.values())

    def __len__(self) -> int:
        return len(self.sequences)

    def __contains__(self, name: object) -> bool:
        return name in self.sequences or name in self.end_states

    def __getitem__(self, name: str) -> SequenceResult:
        if name not in self:
            raise _unknown(self.tree, name)
        return self.sequences.get(name) or self.end_states[name]

    def total(self) -> float:
        """Return the sum of the sequences' probabilities: 1 for a complete tree without overlaps."""
        return math.fsum(result.probability for result in self)

    def system(self, name: str) -> System:
        """Return a sequence or an end state as a `System` that "fails" when it occurs.

        Its components are all events under the functions on its paths, certain ones too. A success
        branch stands in it as negated logic, and factors as an event named like ``[NAME factor]``.
        """
        return outcome_system(self.tree, name, time=self.time, engine=self.engine)

    def modes(self, *, failure: str | Iterable[str] | None = None) -> EventSystem:
        """Return the sequences as a system of events, which is incomplete if the tree leaves some out.

        Parameters
        ----------
        failure
            The sequences or end states that count as failure; all others are operational. By default
            the end state named ``failure``. If there is none, each sequence's status is its first end
            state, or ``"sequence"``: the entropy is defined, but not redundancy and robustness.

        Raises
        ------
        InputError
            If sequences overlap, for modes must exclude each other.
        """
        from eosa import EventSystem

        if self.overlapping:
            raise InputError(
                f"{_overlap(self.tree, self.overlapping)} Modes must exclude each other.",
                place=self.tree.place,
            )
        failed = failed_sequences(self.tree, failure)
        if failed is None:
            status = {name: end.name for end in reversed(self.tree.end_states) for name in end.sequences}
        else:
            status = {name: FAILURE if name in failed else "operational" for name in self.sequences}
        rows = [(each.name, status.get(each.name, "sequence"), _rounded(each.probability)) for each in self]
        return EventSystem(rows, name=self.tree.initiator)

    def to_table(self) -> Table:
        """Return one row for each sequence."""
        ends: dict[str, list[str]] = {name: [] for name in self.sequences}
        for end in self.tree.end_states:
            for name in end.sequences:
                ends[name].append(end.name)
        extras = {name: {"end_states": states} if self.end_states else {} for name, states in ends.items()}
        note = "Exact; each probability is given the initiator."
        if abs(self.total() - 1) > _ROUNDING:
            note += f" They sum to {self.total():.10g}, not 1."
        return self._table("Sequences", self.sequences.values(), extras, note)

    def end_states_table(self) -> Table:
        """Return one row for each end state."""
        extras = {end.name: {"sequences": list(end.sequences)} for end in self.tree.end_states}
        return self._table("End states", self.end_states.values(), extras, None)

    def __repr__(self) -> str:
        return f"<Sequences of {self.tree.initiator!r}: {len(self)} sequences>"

    def _table(
        self,
        title: str,
        results: Iterable[SequenceResult],
        extras: Mapping[str, Mapping[str, Any]],
        note: str | None,
    ) -> Table:
        records = [
            {
                "name": result.name,
                "probability": result.probability,
                **({} if result.frequency is None else {"frequency": result.frequency}),
                **extras[result.name],
                **({"label": result.label} if result.label else {}),
            }
            for result in results
        ]
        return Table.from_records(f"{title} of {self.tree.initiator}", records, note)


def sequences(tree: EventTree, *, time: float | None = None, engine: str = "native") -> Sequences:
    """Return the probability and frequency of each sequence and end state of an event tree.

    The results are exact: functions that share components are not taken as independent, and success
    branches count. Events of probability 0 or 1 are folded into the logic, and all sequences are built
    together. Sequences that overlap draw an `AnalysisWarning`.

    Examples
    --------
    >>> power = Event("power", 0.5)
    >>> tree = EventTree(
    ...     "leak",
    ...     {"isolation": Event("valve", 0.5) | power, "cooling": Event("pump", 0.5) | power},
    ...     {
    ...         "isolated": {"isolation": "works"},
    ...         "cooled": {"isolation": "fails", "cooling": "works"},
    ...         "damage": {"isolation": "fails", "cooling": "fails"},
    ...     },
    ...     frequency=2.0,
    ... )
    >>> damage = sequences(tree)["damage"]
    >>> damage.probability, damage.frequency
    (0.625, 1.25)
    """
    result = quietly(tree, time=time, engine=engine)
    for message in result.warnings:
        warnings.warn(message, AnalysisWarning, stacklevel=2)
    return result


def quietly(tree: EventTree, *, time: float | None, engine: str) -> Sequences:
    """Do as `sequences` does, but only keep the warnings on the result."""
    if not isinstance(tree, EventTree):
        raise InputError(f"{tree!r} is not an event tree; a model's are in its .event_trees.")
    evaluator = Evaluator(time)
    logic = SequenceLogic(tree, at=evaluator, engine=engine)
    q, r = logic.chances(evaluator)
    probabilities = logic.probabilities(q, r, logic.weights(evaluator))
    frequency = logic.frequency(evaluator)
    found, ends = (
        {
            outcome.name: SequenceResult(
                initiator=tree.initiator,
                name=outcome.name,
                label=outcome.label,
                probability=probabilities[outcome.name],
                frequency=None if frequency is None else frequency * probabilities[outcome.name],
            )
            for outcome in outcomes
        }
        for outcomes in (tree.sequences, tree.end_states)
    )
    overlapping = tuple(name for name in logic.overlapping(q, r) if probabilities[name] > 0)
    overlapping = overlapping if len(overlapping) > 1 else ()
    total = math.fsum(result.probability for result in found.values())
    notes = []
    if overlapping:
        notes.append(f"{_overlap(tree, overlapping)} Each probability is right, but they do not add up.")
    elif total > 1 + _ROUNDING:
        notes.append(
            f"The factors of the event tree of {tree.initiator!r} make its sequences sum to {total:.10g}."
        )
    return Sequences(
        tree=tree,
        time=evaluator.time,
        engine=engine,
        frequency=frequency,
        sequences=found,
        end_states=ends,
        overlapping=overlapping,
        warnings=tuple(notes),
    )


def failed_sequences(tree: EventTree, failure: str | Iterable[str] | None = None) -> set[str] | None:
    """Return the sequences that count as failure, or None if nothing says which do."""
    if failure is None:
        if all(outcome.name != FAILURE for outcome in (*tree.end_states, *tree.sequences)):
            return None
        failure = FAILURE
    return {
        member
        for name in ([failure] if isinstance(failure, str) else failure)
        for member in _members(tree, name)
    }


def outcome_system(
    tree: EventTree, name: str, *, time: float | None = None, engine: str = "native"
) -> System:
    """Return one sequence or end state as a `System`, without analysing the others."""
    from faulttree.analysis.system import System

    members = set(_members(tree, name))
    terms = _merged(terms_of(path for path in tree.paths if path.sequence in members))
    if len(terms) > 1:
        both = Gate.of("atleast", [term.logic for term in terms], k=2)
        if System(both, engine=engine).diagram().constant is not False:
            raise InputError(
                f"{name!r} is reached by paths with different factors whose logic can hold together. Its "
                "probability is their sum, which no single system has; give each path a sequence of its own.",
                place=tree.place,
                element=name,
            )
    parts: list[Node] = []
    for count, term in enumerate(terms, 1):
        factor = f"[{name} factor{f' {count}' if len(terms) > 1 else ''}]"
        events = [Event(factor, _product(term.factors), place=tree.place)] if term.factors else []
        parts.append(Gate.of("and", [term.logic, *events]) if events else term.logic)
    return System(parts[0] if len(parts) == 1 else Gate.of("or", parts), name=name, time=time, engine=engine)


def _merged(terms: list[Term]) -> list[Term]:
    """Add up the factors of terms that have the same logic."""
    alike: dict[tuple[Node, ...], list[Term]] = {}
    for term in terms:
        logic = term.logic
        formulas = logic.inputs if isinstance(logic, Gate) and logic.kind == "and" else (logic,)
        alike.setdefault(formulas, []).append(term)
    return [
        Term(same[0].logic, (Expression("add", *(_product(term.factors) for term in same)),))
        if same[1:]
        else same[0]
        for same in alike.values()
    ]


def _product(factors: tuple[Value, ...]) -> Value:
    return factors[0] if len(factors) == 1 else Expression("mul", 1.0, *factors)


def _members(tree: EventTree, name: str) -> tuple[str, ...]:
    """Return the sequences that a name stands for."""
    if any(sequence.name == name for sequence in tree.sequences):
        return (name,)
    for end in tree.end_states:
        if end.name == name:
            return end.sequences
    raise _unknown(tree, name)


def _unknown(tree: EventTree, name: str) -> InputError:
    hint = suggest(name, [outcome.name for outcome in (*tree.sequences, *tree.end_states)])
    return InputError(
        f"The event tree of {tree.initiator!r} has no sequence or end state {name!r}.{hint}", element=name
    )


def _overlap(tree: EventTree, names: tuple[str, ...]) -> str:
    listed = ", ".join(map(repr, names[:8])) + ", …" * (len(names) > 8)
    some = "the sequences" if len(names) == 2 else "some of the sequences"
    return f"In the event tree of {tree.initiator!r}, {some} {listed} overlap: they can occur together."


def _rounded(probability: float) -> float:
    return 1.0 if 1 < probability <= 1 + _ROUNDING else probability
