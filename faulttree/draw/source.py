"""The thing to be drawn, and what each view takes from it. Nothing is computed before a view asks."""

from __future__ import annotations

import os
import sys
from functools import cached_property
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError
from eosa.subsystems import Subsystem
from eosa.systems import EventSystem
from faulttree.analysis.summary import Options, Summary
from faulttree.analysis.system import System
from faulttree.draw.lettering import figure
from faulttree.formats.model import Model
from faulttree.model.nodes import Gate, Node

if TYPE_CHECKING:
    from faulttree.analysis.sequences import Sequences

__all__ = ["Source", "as_model", "is_a"]

_OF_MODES = ("partition", "modes", "venn")
_LEVELS = "eosa.levels.results.Levels"
_LIMIT_STATES = "eosa.limit_states.results.LimitStateResult"
_RESULTS = {
    "faulttree.analysis.importance.Importances": ("importance",),
    "faulttree.analysis.unavailability.Unavailability": ("unavailability",),
    "faulttree.analysis.unavailability.SequenceCurves": ("unavailability",),
    "faulttree.analysis.uncertainty.Uncertainty": ("uncertainty",),
    "faulttree.analysis.sequences.Sequences": ("event-tree", *_OF_MODES),
    "eosa.design.sweeps.Sweep": ("sweep",),
    "eosa.subsystems.Subsystem": _OF_MODES,
    _LEVELS: ("event-tree", *_OF_MODES),
    _LIMIT_STATES: ("venn", "partition", "modes", "importance"),
}


def is_a(subject: object, dotted: str) -> bool:
    """Do as `isinstance` does, without importing a module that no object has come from yet."""
    module, _, name = dotted.rpartition(".")
    return module in sys.modules and isinstance(subject, getattr(sys.modules[module], name))


def as_model(subject: Any) -> Model | None:
    """Return a file, or anything that a file could define, as a `Model`; None for a result."""
    if isinstance(subject, str | os.PathLike):
        from faulttree.formats.load import load

        return load(subject)
    if isinstance(subject, Model):
        return subject
    if isinstance(subject, System | Node):
        return Model("graph", subject if isinstance(subject, System) else System(subject))
    if is_a(subject, "faulttree.model.event_trees.EventTree"):
        from faulttree.model.logic_model import LogicModel

        return Model("logic", LogicModel.collect(event_trees=[subject], name=subject.name))
    kinds = {
        "faulttree.model.logic_model.LogicModel": "logic",
        "eosa.systems.EventSystem": "modes",
        "eosa.limit_states.model.LimitStateModel": "limit_states",
        "eosa.levels.structures.LoadedStructure": "levels",
    }
    return next((Model(kind, subject) for dotted, kind in kinds.items() if is_a(subject, dotted)), None)


class Source:
    """A model or a result, with the settings of its analysis. A `summary` spares analysing it again.

    Attributes
    ----------
    views
        Those that suit it, the best first.
    """

    def __init__(self, subject: Any, options: Options, summary: Summary | None = None) -> None:
        self.options, self._given = options, summary
        self.model = as_model(subject)
        if is_a(subject, "eosa.levels.callbacks.MultiLevelSystem"):
            subject = subject.analyze(max_depth=options.max_depth, cutoff=options.cutoff, base=options.base)
        self.subject = subject
        self.views = self._views_of_result() if self.model is None else self._views_of(self.model)

    @property
    def name(self) -> str:
        return self.model.name if self.model else str(getattr(self.subject, "name", None) or "the result")

    @property
    def has_system(self) -> bool:
        """Whether it is one fault tree or graph, or one chosen from several."""
        model = self.model
        if model is None or model.kind not in ("logic", "graph"):
            return False
        return self.options.top is not None or not model.event_trees

    @property
    def speaks_of_success(self) -> bool:
        """Whether its names and labels say that something works."""
        document = None if self.model is None else self.model.document
        return document is not None and "works_when" in document

    @property
    def time(self) -> float | None:
        """The mission time that its figures hold for, if there is one."""
        if self.model is None:
            return getattr(self.subject, "time", None)
        if self.model.kind == "graph":
            return self.system.time
        return self._asked_time if self.model.kind == "logic" else None

    @property
    def _asked_time(self) -> float | None:
        options = self.options
        return max(options.times) if options.time is None and options.times else options.time

    @cached_property
    def system(self) -> System:
        assert self.model is not None
        if self._given is not None and isinstance(self._given.result, System):
            return self._given.result
        return self._system_of(self.options.top)

    def trees(self) -> list[System]:
        """Return the chosen system; or else each top event, and each function of the event trees."""
        model = self.model
        assert model is not None
        if self.options.top is not None or (len(model.tops) <= 1 and not model.event_trees):
            return [self.system]
        systems = [self._system_of(top) for top in model.tops]
        for function in (function for tree in model.event_trees.values() for function in tree.functions):
            if (logic := function.logic) is not None and logic.name not in model.tops:
                top = (
                    logic if logic.name == function.name else Gate(function.name, logic, label=function.label)
                )
                systems.append(System(top, time=self._asked_time, engine=self.options.engine))
        return systems

    def sequences(self) -> list[Sequences]:
        """Return the analysis of each event tree."""
        from faulttree.analysis.sequences import quietly

        if self.model is None:
            return [self.subject]
        if self._given is not None:
            return list(self._given.result)
        trees = self.model.event_trees.values()
        return [quietly(tree, time=self.options.time, engine=self.options.engine) for tree in trees]

    @property
    def result(self) -> Any:
        """The analysis of limit states or of levels, or the result that was given."""
        return self.subject if self.model is None else self._summary.result

    @cached_property
    def modes(self) -> Subsystem:
        subject = self.subject
        if self.model is not None:
            assert self._summary.modes is not None
            return self._summary.modes.called(self._summary.name or self.name)
        if isinstance(subject, list | tuple):
            return EventSystem.from_mode_set(subject[0].mode_set.everything(), name="system")
        modes: Subsystem = subject.modes if is_a(subject, _LIMIT_STATES) else subject
        return modes if isinstance(modes, Subsystem) else subject.modes()

    def subsystems(self) -> list[Subsystem]:
        """Return those that are asked for; or else those that the model names, or its limit states."""
        from eosa.logic import quote

        if isinstance(self.subject, list | tuple) and not self.options.subsystems:
            return list(self.subject)
        modes = self.modes
        if self.options.subsystems:
            return [modes.where(logic).called(logic) for logic in self.options.subsystems]
        if self.model is not None and self.model.subsystems and isinstance(modes, EventSystem):
            return [definition.select(modes) for definition in self.model.subsystems]
        if not self._is_limit_states:
            raise InputError(
                "The view 'venn' needs subsystems: give --subsystem LOGIC once for each, or name them in the "
                "model's [subsystems]."
            )
        return [modes.where(quote(name)).called(f"{name} fails") for name in self.result.betas]

    def provenance(self) -> list[str]:
        """Say how the figures were found, unless they are exact."""
        if not (self._is_limit_states or self.is_levels):
            return []
        result, notes = self.result, []
        if result.method == "sampling":
            low, high = map(figure, result.interval)
            notes.append(f"Estimated by sampling; the failure probability's 95% interval is {low} to {high}.")
        elif result.method != "exact":
            notes.append(
                f"Approximate, by {result.method.upper()} with the partition {result.partition!r}; "
                "the error is known only as far as a sample has checked it."
            )
        if self.is_levels and result.left_out:
            notes.append(f"Routes of probability {figure(result.left_out)} were not analysed.")
        return notes

    def reservations(self, view: str) -> list[str]:
        """Return the doubts about a view's figures that an earlier analysis has raised already."""
        notes: list[str] = []
        if view in _OF_MODES:
            notes += self.modes.mode_set.scheme.reservations
        if view in _OF_MODES and isinstance(self.modes, EventSystem):
            sided = self.modes.operational.count() or self.modes.failure.count()
            notes += self.modes.reservations() if sided or not self.modes.is_complete() else []
        if self.model is not None and self.model.kind == "graph" and view != "graph":
            notes += getattr(self.system, "warnings", ())
        elif self.model is None or (view != "graph" and (self.is_levels or self._is_limit_states)):
            notes += getattr(self.result, "warnings", ())
        return notes

    @property
    def is_levels(self) -> bool:
        return self.model.kind == "levels" if self.model else is_a(self.subject, _LEVELS)

    @property
    def _is_limit_states(self) -> bool:
        return self.model.kind == "limit_states" if self.model else is_a(self.subject, _LIMIT_STATES)

    @cached_property
    def _summary(self) -> Summary:
        assert self.model is not None
        if self._given is not None and self._given.modes is not None:
            return self._given
        return self.model.summarize_modes(self.options)

    def _system_of(self, top: str | None) -> System:
        assert self.model is not None
        return self.model.system(top, time=self._asked_time, engine=self.options.engine)

    def _views_of_result(self) -> tuple[str, ...]:
        subject = self.subject
        if (
            isinstance(subject, list | tuple)
            and subject
            and all(isinstance(part, Subsystem) for part in subject)
        ):
            return ("venn",)
        for dotted, views in _RESULTS.items():
            if is_a(subject, dotted):
                return views
        raise InputError(
            f"There is no picture of {type(subject).__name__}. Give a model or its file, a system, "
            "an event tree, a system of events, a list of subsystems, or a result such as a sweep."
        )

    def _views_of(self, model: Model) -> tuple[str, ...]:
        over_time = ("unavailability", "uncertainty")
        if self.has_system:
            shapes = ("graph", "tree") if hasattr(model.content, "graph") else ("tree",)
            return (*shapes, "bdd", *_OF_MODES, "importance", *over_time)
        if self.options.top is not None:
            model.system(self.options.top)  # says why there is none
        if model.kind == "logic":
            trees = model.event_trees.values()
            logic = model.tops or any(
                function.logic is not None for tree in trees for function in tree.functions
            )
            return (
                "event-tree",
                *["tree"] * bool(logic),
                *((*_OF_MODES, *over_time) if len(trees) == 1 else ()),
            )
        if model.kind == "levels":
            return ("event-tree", *["graph"] * hasattr(model.content, "geometry"), *_OF_MODES)
        if model.kind == "limit_states":
            return _RESULTS[_LIMIT_STATES]
        return ("venn", "partition", "modes") if model.subsystems else _OF_MODES
