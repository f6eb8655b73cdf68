"""Event trees: what follows an initiating event, as its safety functions work or fail."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

from eosa.errors import InputError, suggest
from faulttree.model.expressions import Expression, Value, as_value
from faulttree.model.frozen import Attributes, Described, Frozen, put
from faulttree.model.nodes import Event, Node

__all__ = ["STATES", "EventTree", "Function", "Outcome", "Path", "Step"]

STATES = ("works", "fails")
"""The states of a function in a tree that is given by its functions and sequences."""

_States: TypeAlias = Mapping[str, str]


class Step(Frozen):
    """One branch of a fork, with what is collected on it before the next fork.

    `function` and `state` are None on the stem before the first fork. Each of the `formulas` must hold
    on the branch, and each of the `factors` multiplies its probability.
    """

    __slots__ = ("factors", "formulas", "function", "state")
    function: str | None
    state: str | None
    formulas: tuple[Node, ...]
    factors: tuple[Value, ...]

    def __init__(
        self,
        function: str | None,
        state: str | None,
        formulas: Iterable[Node] = (),
        factors: Iterable[Value] = (),
    ) -> None:
        put(self, "function", function)
        put(self, "state", state)
        put(self, "formulas", tuple(formulas))
        put(self, "factors", tuple(map(as_value, factors)))

    def __repr__(self) -> str:
        return f"<Step {self.function!r}: {self.state!r}>"


class Path(Frozen):
    """One way from the initiator to a sequence. Several paths may end in one sequence."""

    __slots__ = ("sequence", "steps")
    sequence: str
    steps: tuple[Step, ...]

    def __init__(self, sequence: str, steps: Iterable[Step]) -> None:
        put(self, "sequence", sequence)
        put(self, "steps", tuple(steps))

    @property
    def states(self) -> dict[str, str]:
        """The state of each function that the path asks about."""
        return {step.function: step.state or "" for step in self.steps if step.function is not None}

    @property
    def formulas(self) -> list[Node]:
        """All logic that holds on the path."""
        return [formula for step in self.steps for formula in step.formulas]

    @property
    def factors(self) -> list[Value]:
        """All numbers that multiply the path's probability."""
        return [factor for step in self.steps for factor in step.factors]

    def __repr__(self) -> str:
        return f"<Path to {self.sequence!r}: {self.states}>"


class Function(Described):
    """A column of an event tree. `logic` says when it fails, if the tree was given in that form."""

    __slots__ = ("logic", "name")
    name: str
    logic: Node | None

    def __init__(
        self,
        name: str,
        logic: Node | None = None,
        *,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", name)
        put(self, "logic", logic)
        self._describe(label, attributes, place)


class Outcome(Described):
    """A sequence's name and remarks, or an end state with the `sequences` that it groups."""

    __slots__ = ("name", "sequences")
    name: str
    sequences: tuple[str, ...]

    def __init__(
        self,
        name: str,
        sequences: Iterable[str] = (),
        *,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", name)
        put(
            self, "sequences", (sequences,) if isinstance(sequences, str) else tuple(dict.fromkeys(sequences))
        )
        self._describe(label, attributes, place)


class EventTree(Described):
    """An initiating event and the sequences that can follow it. `faulttree.sequences` analyses it.

    Parameters
    ----------
    initiator
        The name of the initiating event.
    functions
        For each safety function, in order, the logic of its failure. A bare probability stands for
        an event of the function's name.
    sequences
        For each sequence, whether each function that matters to it ``"works"`` or ``"fails"``.
        A list of such mappings gives several paths to one sequence.
    frequency
        How often the initiator occurs, in any unit.
    end_states
        For each end state, the sequences that it groups.
    name
        The tree's own name, if it has one beside the initiator's.

    Attributes
    ----------
    functions, sequences, end_states
        Tuples of `Function`, `Outcome` and `Outcome`.
    paths
        The tree itself, as a tuple of `Path`.

    Examples
    --------
    >>> tree = EventTree(
    ...     "leak",
    ...     {"isolation": Event("valve", 0.1)},
    ...     {"isolated": {"isolation": "works"}, "spill": {"isolation": "fails"}},
    ...     frequency=2.0,
    ... )
    >>> tree.paths[1]
    <Path to 'spill': {'isolation': 'fails'}>
    """

    __slots__ = ("end_states", "frequency", "functions", "initiator", "name", "paths", "sequences")
    initiator: str
    name: str
    frequency: Value | None
    functions: tuple[Function, ...]
    sequences: tuple[Outcome, ...]
    end_states: tuple[Outcome, ...]
    paths: tuple[Path, ...]

    def __init__(
        self,
        initiator: str,
        functions: Mapping[str, Node | Value] | Iterable[Function],
        sequences: Mapping[str, _States | Sequence[_States]],
        *,
        frequency: Value | None = None,
        end_states: Mapping[str, Iterable[str]] | Iterable[Outcome] = (),
        name: str | None = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        self._begin(initiator, name, frequency, label, attributes, place)
        if isinstance(functions, Mapping):
            functions = [
                Function(key, logic if isinstance(logic, Node) else Event(key, logic, place=place))
                for key, logic in functions.items()
            ]
        functions = tuple(functions)
        branches = {}
        for function in functions:
            if not isinstance(function, Function) or function.logic is None:
                self._refuse(
                    f"has the function {function!r} without logic; map each name to its failure logic."
                )
            branches[function.name] = {
                "works": Step(function.name, "works", (~function.logic,)),
                "fails": Step(function.name, "fails", (function.logic,)),
            }
        if not isinstance(sequences, Mapping):
            self._refuse("needs its sequences as a mapping from names to the states of functions.")
        columns = {key: column for column, key in enumerate(branches)}
        paths = []
        for sequence, given in sequences.items():
            ways: Any = given if isinstance(given, list | tuple) and given else [given]
            for states in ways:
                self._check_states(sequence, states, columns)
                asked = sorted(states, key=columns.__getitem__)
                paths.append(Path(sequence, [branches[key][states[key]] for key in asked]))
        self._finish(paths, functions, (), end_states)

    @classmethod
    def from_paths(
        cls,
        initiator: str,
        paths: Iterable[Path],
        *,
        functions: Iterable[Function] = (),
        sequences: Iterable[Outcome] = (),
        frequency: Value | None = None,
        end_states: Mapping[str, Iterable[str]] | Iterable[Outcome] = (),
        name: str | None = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> EventTree:
        """Make a tree of the general kind: forks with any states, collecting any logic and factors.

        `functions` and `sequences` fix the order and carry labels; those that only the paths name are
        added. A listed sequence that no path reaches has probability 0.

        Paths to one sequence that collect only logic are united. Paths that part at a fork before
        their last factor exclude each other, so their probabilities add.

        Examples
        --------
        >>> paths = [Path("wet", [Step("rain", "heavy", factors=[0.1])])]
        >>> EventTree.from_paths("storm", paths).functions
        (<Function 'rain'>,)
        """
        tree = object.__new__(cls)
        tree._begin(initiator, name, frequency, label, attributes, place)
        tree._finish(paths, functions, sequences, end_states)
        return tree

    def nodes(self) -> list[Node]:
        """Return the logic that the tree's functions and paths hold, each object once."""
        found = [function.logic for function in self.functions if function.logic is not None]
        found += [formula for path in self.paths for formula in path.formulas]
        return list({id(node): node for node in found}.values())

    def __repr__(self) -> str:
        return f"<EventTree {self.initiator!r}: {len(self.sequences)} sequences>"

    def _begin(
        self,
        initiator: str,
        name: str | None,
        frequency: Value | None,
        label: str | None,
        attributes: Attributes,
        place: str | None,
    ) -> None:
        if not isinstance(initiator, str) or not initiator:
            raise InputError(f"An event tree has the initiator {initiator!r}; give its name.", place=place)
        put(self, "initiator", initiator)
        put(self, "name", name or initiator)
        self._describe(label, attributes, place)
        try:
            value = None if frequency is None else as_value(frequency)
        except InputError:
            value = -1.0
        if value is not None and not isinstance(value, Expression) and value < 0:
            self._refuse(f"has the frequency {frequency!r}; use a finite value of 0 or more.")
        put(self, "frequency", value)

    def _check_states(self, sequence: str, states: object, functions: Mapping[str, int]) -> None:
        if not isinstance(states, Mapping):
            self._refuse(f"gives {states!r} for sequence {sequence!r}; map functions to 'works' or 'fails'.")
        for function, state in states.items():
            if function not in functions:
                self._refuse(
                    f"has no function {function!r}, which sequence {sequence!r} asks about."
                    + suggest(function, functions)
                )
            if state not in STATES:
                self._refuse(
                    f"gives function {function!r} the state {state!r} in sequence {sequence!r}; "
                    f"use 'works' or 'fails'.{suggest(state, STATES)}"
                )

    def _finish(
        self,
        paths: Iterable[Path],
        functions: Iterable[Function],
        sequences: Iterable[Outcome],
        end_states: Mapping[str, Iterable[str]] | Iterable[Outcome],
    ) -> None:
        put(self, "paths", tuple(paths))
        if not self.paths:
            self._refuse("has no sequences.")
        columns = {function.name: function for function in functions}
        outcomes = {sequence.name: sequence for sequence in sequences}
        for path in self.paths:
            if path.sequence not in outcomes:
                outcomes[path.sequence] = Outcome(path.sequence)
            for step in path.steps:
                if step.function is not None and step.function not in columns:
                    columns[step.function] = Function(step.function)
                for factor in step.factors:
                    if not isinstance(factor, Expression) and factor < 0:
                        self._refuse(
                            f"has the factor {factor} on a path to {path.sequence!r}; use 0 or more."
                        )
        if isinstance(end_states, Mapping):
            end_states = [Outcome(key, members) for key, members in end_states.items()]
        put(self, "functions", tuple(columns.values()))
        put(self, "sequences", tuple(outcomes.values()))
        put(self, "end_states", tuple(end_states))
        for end_state in self.end_states:
            if end_state.name in outcomes and end_state.sequences != (end_state.name,):
                self._refuse(f"uses the name {end_state.name!r} for both a sequence and an end state.")
            for sequence in end_state.sequences:
                if sequence not in outcomes:
                    self._refuse(
                        f"has no sequence {sequence!r}, which end state {end_state.name!r} lists."
                        + suggest(sequence, outcomes),
                        end_state.place,
                    )

    def _refuse(self, reason: str, place: str | None = None) -> NoReturn:
        message = f"The event tree of {self.initiator!r} {reason}"
        raise InputError(message, place=place or self.place, element=self.initiator)
