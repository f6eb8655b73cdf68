"""Subsystems as a model file or the command line defines them, before there is a system to select from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from eosa import EventSystem, InputError, Subsystem
from eosa.logic import parse

__all__ = ["SubsystemDefinition", "select_subsystems"]


@dataclass(frozen=True, kw_only=True)
class SubsystemDefinition:
    """The modes that meet all the conditions given.

    Attributes
    ----------
    name
        What the results call it.
    logic, works
        Logic over the components, and whether a name in it means "works" and not "has failed".
    statuses
        The statuses, of which a mode has one.
    failures
        The least and the most failed components.
    modes
        Modes by name; for a diagram, each is a set of failed components.
    place
        Where it is defined, for messages.
    """

    name: str
    logic: str | None = None
    works: bool = False
    statuses: tuple[str, ...] | None = None
    failures: tuple[int, int] | None = None
    modes: tuple[str | frozenset[str], ...] | None = None
    place: str | None = None

    def select(self, system: EventSystem) -> Subsystem:
        """Return these modes of a system."""
        part: Subsystem = system
        try:
            if self.modes is not None:
                part = part.named(*_spelt(self.modes, system))
            if self.statuses is not None:
                part = part.with_status(*self.statuses)
            if self.failures is not None:
                part = part.with_failures(min_order=self.failures[0], max_order=self.failures[1])
            if self.logic is not None:
                program = parse(self.logic)
                part = Subsystem(
                    part.mode_set.where(program.with_names_negated() if self.works else program), ""
                )
        except InputError as error:
            raise error.at(self.place) from None
        return Subsystem(part.mode_set, self.name)


def select_subsystems(
    system: EventSystem, definitions: Iterable[SubsystemDefinition] = (), logic: Iterable[str] = ()
) -> list[Subsystem]:
    """Return the subsystems that a model defines, then one for each piece of failure logic.

    Examples
    --------
    >>> system = EventSystem({"E1": ("operational", 0.9), "E2": ("failure", 0.1)})
    >>> [part.probability() for part in select_subsystems(system, logic=["E2", "~E2"])]
    [0.1, 0.9]
    """
    asked = [SubsystemDefinition(name=text, logic=text, place="--subsystem") for text in logic]
    return [definition.select(system) for definition in (*definitions, *asked)]


def _spelt(modes: Iterable[str | frozenset[str]], system: EventSystem) -> list[object]:
    """Return modes' names with the system's own components for those that the file spells as text."""
    own = {str(component): component for component in system.components}
    return [
        mode if isinstance(mode, str) else frozenset(own.get(name, name) for name in mode) for mode in modes
    ]
