"""A model of any kind, as read from its files."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from eosa.reservations import collected_warnings, warn_of
from faulttree.analysis.summary import Options, Summary
from faulttree.formats.text import FilePath, stem

if TYPE_CHECKING:
    from eosa import EventSystem
    from faulttree.analysis.results import Analysis
    from faulttree.analysis.subjects import Subject
    from faulttree.analysis.subsystems import SubsystemDefinition
    from faulttree.analysis.system import System
    from faulttree.formats.document import Section
    from faulttree.formats.overrides import Target
    from faulttree.formats.parametric import ParametricModel
    from faulttree.model import Event, EventTree

__all__ = ["Model"]

_WITHOUT_SYSTEM = {
    "modes": "A table of modes",
    "limit_states": "A limit-state model",
    "levels": "A model with levels of failure",
}
_MOST_NAMED = 12


class Model:
    """What one or several files define: systems, event trees, modes, limit states or levels.

    `load` makes it. It never changes: `with_parameters` and `with_probabilities` return new models,
    which share decision diagrams with this one wherever the logic is the same.

    Attributes
    ----------
    kind, content
        ``"logic"`` with a `LogicModel`; ``"graph"`` with the `System` of a network, truss or
        foundation; ``"modes"`` with an `EventSystem`; ``"limit_states"``; or ``"levels"``.
    name
        The model's own name, or else that of its first file.
    files
        Every file that was read.
    document
        The tables of a TOML or JSON model; otherwise None.
    subsystems
        The definitions in ``[subsystems]``.
    warnings
        The reservations that came up while reading.

    Examples
    --------
    >>> import faulttree as ft
    >>> from faulttree.examples import example_path
    >>> model = ft.load(example_path("cooling"))
    >>> model.tops
    ('cooling',)
    >>> round(model.with_parameters({"events.power": 0}).system().failure_probability(), 10)
    0.0006
    """

    def __init__(
        self, kind: str, content: Any, *, files: Sequence[str] = (), document: Section | None = None
    ) -> None:
        self.kind = kind
        self.content = content
        self.files = tuple(files)
        self.document = document
        own = getattr(content, "name", None) if document is None else document.text("name", None)
        self.name: str = own or (stem(files[0]) if files else "model")
        self.subsystems: tuple[SubsystemDefinition, ...] = ()
        if document is not None and "subsystems" in document:
            from faulttree.formats.subsystems import read_subsystems

            self.subsystems = read_subsystems(document)
        self.warnings: tuple[str, ...] = ()
        # Overrides that the document does not show, kept so that they outlast reading it again.
        self._event_data: dict[Hashable, Event] = {}
        self._settings: dict[str, float] = {}
        # The latest system of each top and engine, shared with every model derived from this one.
        self._built: dict[tuple[str, str], System] = {}

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.kind.replace('_', ' ')}>"

    @property
    def overridden(self) -> bool:
        """Whether `content` holds data that neither the files nor `document` show."""
        return bool(self._event_data or self._settings)

    @property
    def tops(self) -> tuple[str, ...]:
        """The names of the top events; none if the model has no logic or graph."""
        return tuple(self.content.tops) if self.kind == "logic" else (self.name,) * (self.kind == "graph")

    @property
    def event_trees(self) -> Mapping[str, EventTree]:
        """The event trees, by initiator."""
        return dict(self.content.event_trees) if self.kind == "logic" else {}

    @property
    def sequences(self) -> tuple[str, ...]:
        """The names by which `system` takes the sequences of the event trees."""
        if not self.event_trees:
            return ()
        from faulttree.analysis.sequences_summary import sequence_names

        return tuple(sequence_names(self.content))

    def system(self, top: str | None = None, *, time: float | None = None, engine: str = "native") -> System:
        """Return the system of a top event, of any other gate, of a sequence, or of an event tree's function.

        `top` may be left out when the model has one top event and no event tree.
        """
        if self.kind in _WITHOUT_SYSTEM:
            raise InputError(
                f"{_WITHOUT_SYSTEM[self.kind]} has no independent components, so it has no system, "
                "top event or cut sets. Use analyze or modes, without --top.",
                place=self._place,
            )
        name = self._only_top() if top is None else top
        system = self._new_system(name, time, engine)
        earlier = self._built.get((name, engine))
        self._built[name, engine] = system = system if earlier is None else system.reusing(earlier)
        return system

    def modes(self, options: Options | None = None, /, **settings: Any) -> EventSystem:
        """Return the model's system of events. The settings are the fields of `Options`."""
        modes = self.summarize_modes(options_with(options, settings)).modes
        assert modes is not None
        return modes

    def summarize_modes(self, options: Options) -> Summary:
        """Return a `Summary` that holds the system of events and says how it was obtained."""
        from faulttree.analysis.subjects import modes_of

        if options.top is None and not self.event_trees and len(self.tops) > 1:
            self._only_top()
        return modes_of(self._subjects(options)[0], options)

    def analyze(self, options: Options | None = None, /, **settings: Any) -> Analysis:
        """Return all that ``faulttree analyze`` reports. The settings are the fields of `Options`.

        A model with event trees gives its sequences, and any other each of its top events,
        unless `top` names one gate or sequence.

        Examples
        --------
        >>> import faulttree as ft
        >>> from faulttree.examples import example_path
        >>> analysis = ft.load(example_path("piles-5")).analyze(importance=True)
        >>> analysis.record["results"][0]["minimal_cut_sets"]
        {'count': 6, 'by_order': {'2': 2, '3': 4}}
        """
        from faulttree.analysis.subjects import analyze_subjects

        options = options_with(options, settings)
        return analyze_subjects(self.name, self._subjects(options), options, self.warnings)

    def parametric(
        self,
        options: Options | None = None,
        /,
        *,
        groups: Mapping[str, str | Iterable[str]] | None = None,
        **settings: Any,
    ) -> ParametricModel:
        """Return the model as a function of its parameters, for `eosa.design`. See `ParametricModel`."""
        from faulttree.formats.parametric import ParametricModel

        return ParametricModel(self, options, groups=groups, **settings)

    def parameter(self, name: str) -> float:
        """Return the present value of anything that `with_parameters` can set."""
        home, path = self._target(name)
        if home == "logic":
            if path[0] in self.content.parameters:
                return float(self.content.parameters[path[0]].value())
            return float(self.content.house_events[path[0]].state)
        if home == "event":
            return self._event_value(*path)
        assert self.document is not None
        if overridden := self._overridden(path):
            return self._event_value(*overridden)
        value = self.document.at(path)
        return float(value) if isinstance(value, bool) else self.document.evaluate(value)

    def with_parameters(self, values: Mapping[str, float]) -> Model:
        """Return the model with other values for some of its numbers.

        Each name is one of:

        - an entry of ``[constants]``, a parameter, or a house event (0 or 1);
        - a number's key path in the file, such as ``variables.M1.mean`` or ``truss.joints.B.pos.0``;
        - ``events.NAME.probability``, ``.reliability`` or ``.rate``, for a component, in any format.
        """
        from faulttree.formats.overrides import Target, checked_value
        from faulttree.model import Event

        changes: dict[Any, object] = {}
        events, settings, replaced = {}, {}, set[Target]()
        names: dict[Target, str] = {}
        for name, given in values.items():
            value, target = checked_value(name, given), self._target(name)
            home, path = target
            first = names.setdefault(target._replace(path=path[:1]) if home == "event" else target, name)
            if first != name:
                raise InputError(f"{first!r} and {name!r} set the same thing; give one.", element=name)
            if home == "event":
                data: dict[str, Any] = {path[1]: value}
                events[path[0]] = Event(path[0], **data)
            elif home == "logic":
                settings[path[0]] = value
            else:
                assert self.document is not None
                changes[path] = _like(self.document.at(path), value, name)
        for name, target in ((name, target) for target, name in names.items() if target.home == "document"):
            for whole in self._holders(target.path):
                if whole in names:
                    raise InputError(
                        f"{names[whole]!r} and {name!r} set the same thing; give one.", element=name
                    )
                replaced.add(whole)
        model = self._reread(changes, replaced) if changes else self
        return model._overriding(events, settings)._noting(self._lost_laws(events))

    def with_probabilities(self, table: FilePath | Mapping[Any, float]) -> Model:
        """Return the model with the event data of a CSV or xlsx table, or with failure probabilities by name.

        The table has the columns name and probability, reliability or rate. Names that the model lacks are
        reported in a warning; if it has none of them, that is an error.
        """
        from faulttree.formats.overrides import known_events, read_event_table
        from faulttree.model import Event

        if self.kind in ("limit_states", "levels"):
            raise InputError(
                f"{_WITHOUT_SYSTEM[self.kind]} derives its probabilities and has no event data to override. "
                "Change its numbers with --set.",
                place=self._place,
            )
        if not isinstance(table, str | os.PathLike | Mapping):
            raise InputError(f"Give a table's path or probabilities by name, not a {type(table).__name__}.")
        with collected_warnings() as notes:
            if isinstance(table, Mapping):
                file, given = None, {str(name): Event(name, value) for name, value in table.items()}
            else:
                file, given = os.fspath(table), read_event_table(table)
            events = known_events(given, self._event_names(), file)
        model = self._overriding(events, {})._noting([*notes, *self._lost_laws(events)])
        if file is not None:
            model.files = (*self.files, file)
        return model

    @property
    def _place(self) -> str | None:
        return self.files[0] if self.files else None

    def _only_top(self) -> str:
        if len(self.tops) == 1 and not self.event_trees:
            return self.tops[0]
        if not (names := [*self.sequences, *self.tops]):
            raise InputError("The model has no top event and no event tree.", place=self._place)
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        what = "event trees" if self.event_trees else "several top events"
        raise InputError(
            f"The model has {what}; choose with --top: {', '.join(map(repr, names[:_MOST_NAMED]))}{more}.",
            place=self._place,
        )

    def _new_system(self, name: str, time: float | None, engine: str) -> System:
        from faulttree.analysis.system import System

        if self.kind == "graph":
            if name != self.name:
                raise InputError(f"The model is one system and has no gate {name!r}.", place=self._place)
            system: System = self.content if time is None else self.content.at_time(time)
            return system if engine == system.engine else system.with_engine(engine)
        logic = self.content
        tables = (logic.tops, logic.gates, logic.events, logic.house_events)
        # A sequence goes before an event of the same name, which is hardly a system worth asking for.
        if name not in logic.tops and name not in logic.gates and self.event_trees:
            from faulttree.analysis.sequences_summary import sequence_system

            if any(name in (known, known.partition("/")[2]) for known in self.sequences):
                return sequence_system(logic, name, time=time, engine=engine)
        if any(name in table for table in tables):
            return System(logic.node(name), name=name, time=time, engine=engine)
        trees = self.event_trees.values()
        functions = [
            (each.name, each.logic) for tree in trees for each in tree.functions if each.logic is not None
        ]
        named = {id(top): top for own, top in functions if own == name}
        if len(named) > 1:
            message = f"Several event trees have a function {name!r}; give its logic a gate, and choose that."
            raise InputError(message, place=self._place, element=name)
        for top in named.values():
            return System(top, name=name, time=time, engine=engine)
        raise InputError(
            f"The model has no gate{' or sequence' * bool(self.event_trees)} {name!r}."
            + suggest(name, [*logic.tops, *logic.gates, *self.sequences, *dict(functions)]),
            place=self._place,
            element=name,
        )

    def _subjects(self, options: Options) -> list[Subject]:
        from faulttree.analysis.subjects import Subject

        if options.top is None and self.event_trees:
            return [Subject("sequences", self.name, self.content, self.subsystems)]
        if options.top is None and self.kind in _WITHOUT_SYSTEM:
            return [Subject(self.kind, self.name, self.content, self.subsystems)]
        subjects = []
        for name in [options.top] if options.top is not None else self.tops or [self._only_top()]:
            system = self.system(name, time=options.time, engine=options.engine)
            # The model's subsystems speak of all its components, which a gate further down may not have.
            subjects.append(Subject("system", name, system, self.subsystems if name in self.tops else ()))
        return subjects

    def _event_names(self) -> Collection[Hashable]:
        if self.kind == "modes":
            return [mode.name for mode in self.content]
        if self.kind in _WITHOUT_SYSTEM:
            return ()
        return list(self.content.events if self.kind == "logic" else self.content.components)

    def _event_value(self, name: Hashable, key: str) -> float:
        if self.kind == "modes":
            if key != "probability":
                raise InputError(f"Mode {name!r} has a probability and no {key}.", element=name)
            return float(self.content.named(name).probability())
        events = self.content.events.values() if self.kind == "logic" else self.content.events
        event = next(event for event in events if event.name == name)
        if key != "rate":
            return float(event.chances()[key == "reliability"])
        if event.rate is None:
            raise InputError(f"Event {name!r} has no rate.", element=name)
        return float(event.rate if isinstance(event.rate, float) else event.rate.value())

    def _target(self, name: str) -> Target:
        from faulttree.formats.overrides import find_target

        named = [*self.content.parameters, *self.content.house_events] if self.kind == "logic" else []
        return find_target(str(name), self.document, named, self._event_names())

    def _overridden(self, path: tuple[Any, ...]) -> tuple[Hashable, str] | None:
        """Return the event and the key, if a key path leads to data that a table has overridden."""
        from faulttree.formats.overrides import CHANCES

        if path[0] == "events" and len(path) == 2:
            path = (*path, "probability")
        return path[-2:] if len(path) > 2 and path[-1] in CHANCES and path[-2] in self._event_data else None

    def _holders(self, path: tuple[Any, ...]) -> list[Target]:
        """Return the events or the parameter whose data a key path leads into."""
        from faulttree.formats.overrides import CHANCES, Target

        events = list((self._overridden(path) or ())[:1])
        if self.kind == "logic" and len(path) > 1:
            inner = path[1:] if path[0] == "event_trees" else path
            if path[0] in ("parameters", "house_events"):
                return [Target("logic", path[1:2])]
            if path[0] == "events":
                events = [path[1]]
            elif path[0] == "common_causes" and path[2] in CHANCES:
                events = list(self.content.groups[path[1]].members)
            elif path[0] in ("event_tree", "event_trees") and inner[1] == "functions":
                events = [inner[2]]
        return [Target("event", (event,)) for event in events]

    def _lost_laws(self, events: Mapping[Hashable, Event]) -> list[str]:
        from faulttree.formats.overrides import lost_laws

        return lost_laws(self.content.events, events) if self.kind == "logic" else []

    def _noting(self, notes: Sequence[str]) -> Model:
        """Raise and keep the warnings on a model that has just been derived."""
        self.warnings += tuple(notes)
        warn_of(notes)
        return self

    def _reread(self, changes: Mapping[Any, object], replaced: Collection[Target]) -> Model:
        from faulttree.formats.kinds import read_content
        from faulttree.formats.overrides import changed_elements

        assert self.document is not None
        document = self.document.replaced(changes)
        elements = changed_elements(self.document, document, changes) if self.kind == "graph" else None
        notes: list[str] = []
        if elements is None:
            with collected_warnings() as notes:
                kind, content = read_content(document, self.name)
        else:
            kind, content = self.kind, self.content.with_events(elements)
        model = self._derived(kind, content, document)._noting([n for n in notes if n not in self.warnings])
        events = {
            name: event for name, event in self._event_data.items() if ("event", (name,)) not in replaced
        }
        settings = {
            name: value for name, value in self._settings.items() if ("logic", (name,)) not in replaced
        }
        return model._overriding(events, settings)

    def _overriding(self, events: Mapping[Hashable, Event], settings: Mapping[str, float]) -> Model:
        from faulttree.formats.overrides import with_event_data

        if not events and not settings:
            return self
        content = self.content.with_parameters(settings) if settings else self.content
        content = with_event_data(self.kind, content, events) if events else content
        model = self._derived(self.kind, content, self.document)
        model._event_data, model._settings = {**self._event_data, **events}, {**self._settings, **settings}
        return model

    def _derived(self, kind: str, content: Any, document: Section | None) -> Model:
        model = Model(kind, content, files=self.files, document=document)
        model.name, model.warnings, model._built = self.name, self.warnings, self._built
        return model


def options_with(options: Options | None, settings: Mapping[str, Any]) -> Options:
    """Return the options with some changed, and refuse a setting that is not one of them."""
    from dataclasses import replace

    for name in settings:
        if name not in Options.__dataclass_fields__:
            raise InputError(f"There is no option {name!r}.{suggest(name, Options.__dataclass_fields__)}")
    return replace(options or Options(), **settings)


def _like(old: object, value: float, name: str) -> object:
    """Give a new value the type that the file had, where a reader may insist on it."""
    if not isinstance(old, bool):
        return int(value) if isinstance(old, int) and value.is_integer() and abs(value) < 2**53 else value
    if value not in (0, 1):
        raise InputError(f"{name!r} is true or false, and is given {value!r}; use 1 or 0.", element=name)
    return bool(value)
