"""The `System`: named components with probabilities, and a diagram that says when the whole has failed."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar

from eosa.errors import InputError, suggest
from faulttree.analysis.names import Names
from faulttree.diagram import Diagram, Family, Structure
from faulttree.diagram.circuit import Logic
from faulttree.model.nodes import Event, Node, substitute

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import networkx as nx

    from eosa.systems import EventSystem
    from faulttree.analysis.families import SetFamily
    from faulttree.analysis.importance import Importances
    from faulttree.analysis.sampling import SystemEstimate
    from faulttree.analysis.sampling.lanes import Criterion

__all__ = ["ENGINES", "System", "from_gate_graph"]

ENGINES = ("native", "pyeda")

_Kept = TypeVar("_Kept")
_Data: TypeAlias = Mapping[Any, float | Event] | float


class System:
    """Independent components, each failed or working, and the logic by which the whole fails.

    A system never changes. Its decision diagram is built on first use, and every analysis is a pass over
    it. The ``with_`` methods and `at_time` return systems that share the diagram.

    Parameters
    ----------
    top
        The event or gate that means system failure. The components are all the events under it, with
        common-cause groups expanded into their causes.
    name
        By default the top's.
    time
        The mission time, for events that depend on it.
    engine
        ``"native"``, or ``"pyeda"`` to have pyeda build the diagram of a small system.

    Examples
    --------
    >>> system = System(Event("power", 0.5) | Event("a", 0.5) & Event("b", 0.5))
    >>> system.failure_probability()
    0.625
    >>> [sorted(cut) for cut in system.minimal_cut_sets()]
    [['power'], ['a', 'b']]
    """

    name: str
    events: tuple[Event, ...]
    time: float | None
    engine: str
    structure: Structure
    logic: Logic | None
    """The gates as a numbered circuit; None when the system has none. Its events may have older data."""
    _written: Node | None

    def __init__(
        self, top: Node, *, name: str | None = None, time: float | None = None, engine: str = "native"
    ) -> None:
        if not isinstance(top, Node):
            raise InputError(
                f"A System is made from an Event or a Gate, not from {type(top).__name__}. "
                "For logic text, use System.fails_when."
            )
        logic = Logic([top])
        name = name or ("system" if top.name is None else str(top.name))
        if any(event.group is not None for event in logic.events):
            from faulttree.model.common_causes import expand_common_causes

            top = expand_common_causes(top)
            logic = Logic([top])
        self._start(Structure(len(logic.events), logic.diagram, logic.key), logic.events, name)
        self.logic, self._written = logic, top
        self._configure(time, engine)

    @classmethod
    def from_structure(cls, structure: Structure, events: Sequence[Event], *, name: str = "system") -> Self:
        """Make a system whose diagram does not come from gates. `events` are its variables, in order."""
        system = object.__new__(cls)
        system._start(structure, tuple(events), name)
        if len(system._names) != structure.variables or len(events) != structure.variables:
            raise InputError(f"The diagram needs {structure.variables} events with different names.")
        for event in events:
            if event.group is not None:
                message = f"Event {event.name!r} is in a common-cause group, which needs a system of gates."
                raise InputError(message, element=event.name)
        return system

    @staticmethod
    def fails_when(
        logic: Any,
        probabilities: _Data,
        *,
        name: str | None = None,
        time: float | None = None,
        engine: str = "native",
    ) -> System:
        """Make a system from logic in which a name means "has failed".

        Parameters
        ----------
        logic
            Text, a pyeda expression or BDD, or a function of ``{name: bool}``. A function is called on
            every state of the names in `probabilities`, so it may have at most 20.
        probabilities
            The failure probability, or the `Event`, of each name; or one probability for all.

        Examples
        --------
        >>> System.fails_when("atleast(2, a, b, c)", 0.5).failure_probability()
        0.5
        """
        from faulttree.analysis.sources import from_logic

        return _made(from_logic(logic, probabilities, works=False), name, time, engine)

    @staticmethod
    def works_when(
        logic: Any,
        reliabilities: _Data,
        *,
        name: str | None = None,
        time: float | None = None,
        engine: str = "native",
    ) -> System:
        """Make a system from its structure function, in which a name means "works". See `fails_when`."""
        from faulttree.analysis.sources import from_logic

        return _made(from_logic(logic, reliabilities, works=True), name, time, engine)

    @staticmethod
    def from_cut_sets(
        sets: Iterable[Iterable[Hashable]],
        probabilities: _Data,
        *,
        name: str | None = None,
        time: float | None = None,
        engine: str = "native",
    ) -> System:
        """Make the system that fails when all of some set have failed. The sets need not be minimal."""
        from faulttree.analysis.sources import from_sets

        return _made(from_sets(sets, probabilities, works=False), name, time, engine)

    @staticmethod
    def from_path_sets(
        sets: Iterable[Iterable[Hashable]],
        reliabilities: _Data,
        *,
        name: str | None = None,
        time: float | None = None,
        engine: str = "native",
    ) -> System:
        """Make the system that works when all of some set work. The sets need not be minimal."""
        from faulttree.analysis.sources import from_sets

        return _made(from_sets(sets, reliabilities, works=True), name, time, engine)

    @property
    def components(self) -> tuple[Hashable, ...]:
        """The names of `events`, in the order of the diagram's variables."""
        return self._names.names

    @property
    def top(self) -> Node | None:
        """The failure logic over `events`; None for a system that did not come from gates."""
        if self._written is None or self.logic is None or self.logic.events is self.events:
            return self._written

        def current(node: Node) -> Node:
            return self.events[self._names.index(node.name)] if isinstance(node, Event) else node

        written = self._written
        return self._once("top", lambda: substitute([written], current)[0])

    def diagram(self) -> Diagram:
        """Return the decision diagram of failure, building it if need be."""
        return self.structure.diagram()

    def chances(self) -> tuple[list[float], list[float]]:
        """Return the components' probabilities of having failed and of working."""
        q, r = self._once("chances", self._evaluate)
        return list(q), list(r)

    def failure_probability(self) -> float:
        """Return the exact probability that the system has failed, to full precision however small."""
        return self._probabilities()[0]

    def reliability(self) -> float:
        """Return the exact probability that the system works, to full precision however small."""
        return self._probabilities()[1]

    def estimate_failure_probability(
        self,
        *,
        seed: int = 0,
        target_cov: float | None = None,
        max_samples: int | None = None,
        executor: Executor | None = None,
    ) -> SystemEstimate:
        """Sample the failure probability, however small, from the gates or the network, with no diagram.

        Parameters
        ----------
        seed, executor
            The same seed gives the same numbers, wherever the batches run.
        target_cov
            The coefficient of variation to stop at, 2.5% by default, for the rarer of failure and survival.
        max_samples
            Stop here with a warning. The pilot run that plans the sampling is not counted.

        Raises
        ------
        ConvergenceError
            If no failure is found, or no survival.

        Examples
        --------
        >>> estimate = System.fails_when("a & b | b & c | a & c", 1e-6).estimate_failure_probability()
        >>> f"{estimate.failure_probability:.2g}"
        '3e-12'
        """
        from faulttree.analysis.sampling import estimate_failure_probability

        return estimate_failure_probability(
            self._criterion, seed=seed, target_cov=target_cov, max_samples=max_samples, executor=executor
        )

    def fails(self, failed: Iterable[Hashable]) -> bool:
        """Tell whether the system has failed when just these components have."""
        indices = self._names.indices(failed)
        return self.diagram().evaluate(indices)

    def minimal_cut_sets(self) -> SetFamily:
        """Return the least sets of components whose failure fails the system while all others work."""
        return self._family("cut")

    def minimal_path_sets(self) -> SetFamily:
        """Return the least sets of components whose working saves the system when all others have failed."""
        return self._family("path")

    def prime_implicants(self) -> SetFamily:
        """Return the least sets of failures and `Negated` failures that fail the system whatever the rest do.

        Without negation in the logic they are the minimal cut sets.
        """
        return self._family("prime")

    def truncated_cut_sets(self, *, max_order: int | None = None, cutoff: float | None = None) -> SetFamily:
        """Return the minimal cut sets up to an order or down to a probability, without the whole diagram.

        Every such set is found, also under negation. How much the others matter stays unknown, and the
        family is marked `truncated`.
        """
        from faulttree.analysis.truncated_sets import truncated_cut_sets

        circuit = self.logic if self.engine == "native" else None
        return truncated_cut_sets(
            circuit, self.diagram, self.chances, partial(self._family, "cut"), max_order, cutoff
        )

    def modes(self) -> EventSystem:
        """Return the system's disjoint modes, for entropy, redundancy and robustness. None is listed."""
        from faulttree.analysis.modes import system_modes

        return self._once("modes", lambda: system_modes(self))

    def importance(self, *, effort: float = 1.0) -> Importances:
        """Return the importance measures of all components, the most critical first.

        Fussell-Vesely importance takes a diagram for each component. Where that work passes a fixed
        amount times `effort`, it is left as None, with bounds and a warning.
        """
        from faulttree.analysis.importance import importances

        q, r = self.chances()
        return importances(self.diagram(), self._names, q, r, effort)

    def details(self) -> dict[str, Any]:
        """Return what this kind of system adds to the JSON of its analysis."""
        return {}

    def with_probabilities(
        self,
        probabilities: Mapping[Any, float] | None = None,
        *,
        reliabilities: Mapping[Any, float] | None = None,
    ) -> Self:
        """Return the system with other probabilities for some components, sharing the diagram.

        Examples
        --------
        >>> System.fails_when("a & b", 0.5).with_probabilities({"a": 0.25}).failure_probability()
        0.125
        """
        failing, working = probabilities or {}, reliabilities or {}
        return self.with_events(
            {key: Event(key, failing.get(key), reliability=working.get(key)) for key in (*failing, *working)}
        )

    def with_events(self, events: Mapping[Any, Event]) -> Self:
        """Return the system with the data of `events` for the components they are listed under."""
        changed = list(self.events)
        for key, event in events.items():
            if not isinstance(event, Event) or event.group is not None:
                raise InputError(f"Component {key!r} needs an Event with data of its own.", element=key)
            index = self._names.index(key)
            old = changed[index]
            label, attributes = event.label or old.label, event.attributes or old.attributes
            changed[index] = event._with(name=old.name, label=label, attributes=attributes)
        return self._copy(events=tuple(changed))

    def at_time(self, time: float | None) -> Self:
        """Return the system at another mission time, sharing the diagram."""
        return self._copy()._configure(time, self.engine)

    def with_engine(self, engine: str) -> Self:
        """Return the system with its diagram built by another engine."""
        return self if engine == self.engine else self._copy()._configure(self.time, engine)

    def reusing(self, other: System) -> Self:
        """Return the system with the diagram of `other` if their logic is the same, and as it is if not."""
        key = self.structure.key
        if key is None or key != other.structure.key or self.engine != other.engine:
            return self
        return self._copy(structure=other.structure, _native=other._native)

    def to_networkx(self) -> nx.DiGraph:
        """Return the failure logic as a graph with an edge from each gate to each input.

        `from_gate_graph` reads it back. A system without gates gives two for each node of its diagram.
        """
        from faulttree.analysis.gate_graphs import to_gate_graph
        from faulttree.analysis.sources import gates_of

        top = self.top
        graph = to_gate_graph(gates_of(*self.diagram().nodes(), self.events) if top is None else top)
        graph.graph.update(name=self.name, **({} if self.time is None else {"time": self.time}))
        return graph

    def to_pyeda(self, form: Literal["expression", "bdd"] = "expression") -> Any:
        """Return the failure logic as a pyeda expression or BDD, in which a variable means "has failed"."""
        from faulttree.analysis.pyeda_objects import to_pyeda

        return to_pyeda(self.logic, self.diagram, self.components, form)

    def __repr__(self) -> str:
        count = len(self.events)
        return f"<{type(self).__name__} {self.name!r}: {count:,} component{'s' * (count != 1)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_kept": {}}

    def _start(self, structure: Structure, events: tuple[Event, ...], name: str) -> None:
        self.name, self.events, self.time, self.engine = name, events, None, "native"
        self.structure = self._native = structure
        self.logic = None
        self._written = None
        self._names = Names([event.name for event in events])
        self._kept: dict[str, Any] = {}

    def _configure(self, time: float | None, engine: str) -> Self:
        if engine not in ENGINES:
            raise InputError(f"There is no engine {engine!r}; use native or pyeda.{suggest(engine, ENGINES)}")
        if time is not None:
            from faulttree.model.evaluation import checked_time

            time = checked_time(time)
        if engine != self.engine:
            self.structure = self._native
            if engine == "pyeda":
                from faulttree.diagram.pyeda_engine import build, rebuild

                make = partial(rebuild, self._native) if self.logic is None else partial(build, self.logic)
                self.structure = Structure(len(self.events), make, self._native.key)
        self.time, self.engine = time, engine
        return self

    def _copy(self, **changes: object) -> Self:
        other = object.__new__(type(self))
        other.__dict__.update(self.__getstate__(), **changes)
        return other

    def _once(self, name: str, make: Callable[[], _Kept]) -> _Kept:
        # Threads may both make it; all then get the one that came first.
        kept: _Kept = self._kept[name] if name in self._kept else self._kept.setdefault(name, make())
        return kept

    def _evaluate(self) -> tuple[list[float], list[float]]:
        if all(type(event.probability) is float or type(event.reliability) is float for event in self.events):
            pairs = [event.chances() for event in self.events]
        else:
            from faulttree.model.evaluation import Evaluator

            pairs = list(map(Evaluator(self.time).chances, self.events))
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _probabilities(self) -> tuple[float, float]:
        def compute() -> tuple[float, float]:
            q, r = self.chances()
            fixed = {index: q[index] > 0 for index in range(len(q)) if not (q[index] and r[index])}
            if fixed and self.logic is not None and self.engine == "native":
                # Plant models are full of certain events, and are often far smaller without them.
                logic = self.logic
                return self.structure.settled(fixed, lambda: logic.diagrams(fixed=fixed)[0]).probabilities(
                    q, r
                )
            return self.diagram().probabilities(q, r)

        return self._once("probabilities", compute)

    def _criterion(self, survival: bool) -> Criterion:
        from faulttree.analysis.sampling.folding import fold
        from faulttree.analysis.sampling.gates import GateCriterion

        if self.logic is None:
            raise InputError(
                f"Sampling needs gates or a network, and {self.name!r} has neither; use the exact method. "
                "A truss that is too large for it can be given a max_order, which bounds the answer."
            )
        return GateCriterion(fold(self.logic.gates, self.logic.outputs[0] ^ survival, *self.chances()))

    def _family(self, kind: str, sets: Family | None = None) -> SetFamily:
        from faulttree.analysis.families import SetFamily

        if sets is None:
            self.diagram()  # a subclass may have something to say about its diagram
            structure = self.structure
            sets = (
                structure.prime_implicants()
                if kind == "prime"
                else structure.minimal_sets(dual=kind == "path")
            )
        chances = self.chances if all(event.has_data for event in self.events) else None
        return SetFamily(sets, kind, self._names, chances)


def from_gate_graph(
    graph: nx.DiGraph,
    top: Hashable = None,
    *,
    name: str | None = None,
    time: float | None = None,
    engine: str = "native",
) -> System:
    """Make a system from a networkx graph with an edge from each gate to each of its inputs.

    A gate has a ``kind`` (``and``, ``or``, ``not``, ``xor``, or ``atleast`` with ``k``). An event has a
    ``probability``, ``reliability`` or ``rate``, and a house event a ``state``. Any node may have a
    ``name`` and a ``label``. An edge's ``count`` repeats an input. Edges may also all run the other way.

    Parameters
    ----------
    top
        The node that means system failure. By default the graph's ``top``, or the only node that is no input.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.DiGraph([("both", "a"), ("both", "b")])
    >>> graph.add_node("both", kind="and")
    >>> graph.add_nodes_from("ab", probability=0.5)
    >>> from_gate_graph(graph).failure_probability()
    0.25
    """
    from faulttree.analysis.gate_graphs import gate_graph_logic

    logic = gate_graph_logic(graph, top)
    time = graph.graph.get("time") if time is None else time
    return System(logic, name=name or graph.name, time=time, engine=engine)


def _made(
    source: Node | tuple[Structure, list[Event]], name: str | None, time: float | None, engine: str
) -> System:
    if isinstance(source, Node):
        return System(source, name=name, time=time, engine=engine)
    return System.from_structure(*source, name=name or "system")._configure(time, engine)
