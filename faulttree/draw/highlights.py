"""What is picked out in a tree or a graph: a set of failed components, or importance."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from eosa.errors import InputError, suggest
from eosa.reservations import collected_warnings
from faulttree.analysis.importance import Importances
from faulttree.analysis.name_lists import names_in_order
from faulttree.analysis.system import System
from faulttree.draw.choices import MEASURES, Choices
from faulttree.draw.lettering import counted, figure
from faulttree.draw.palette import GREY, Scale
from faulttree.draw.scene import Box, Pen, Point, Scene

__all__ = ["Highlights", "highlights_of", "importances_for", "listed", "resolved", "swatch"]

_DEEPEST_RANK = 100_000


@dataclass(frozen=True)
class Highlights:
    """The failed components, if any are chosen; each one's importance, if asked for; and notes on both."""

    failed: frozenset[Hashable] | None
    values: Mapping[Hashable, float]
    measure: str
    scale: Scale
    notes: list[str]

    def text(self, name: Hashable, *, brief: bool = False) -> list[str]:
        """Return a component's importance as a line of its label, if it has one."""
        prefix = "" if brief else f"{MEASURES[self.measure].short} "
        return [prefix + figure(self.values[name])] if name in self.values else []

    def colour(self, name: Hashable) -> str | None:
        """Return the shade of a component's importance, if it has one."""
        return self.scale.colour(self.values[name]) if name in self.values else None

    def add_key(self, scene: Scene) -> None:
        """Explain the shades."""
        for value in self.scale.steps() if self.values else ():
            meaning = f"{MEASURES[self.measure].short} {figure(value)}"
            scene.key.append((partial(swatch, self.scale.colour(value)), meaning))


def highlights_of(system: System, choices: Choices) -> Highlights:
    """Return what the choices pick out in a system."""
    failed, notes, values = None, [], {}
    if choices.cut_set is not None:
        cuts = system.minimal_cut_sets()
        if choices.cut_set > min(cuts.count(), _DEEPEST_RANK):
            raise InputError(
                f"There is no cut set of rank {choices.cut_set:,} to show: {system.name!r} has "
                f"{counted(cuts.count(), 'minimal cut set')}, and ranks go up to {_DEEPEST_RANK:,} at most."
            )
        cut = next(islice(cuts.ranked(), choices.cut_set - 1, None))
        failed = cut.events
        chance = "" if cut.probability is None else f", of probability {figure(cut.probability)}"
        notes.append(
            f"Minimal cut set {choices.cut_set:,} of {counted(cuts.count())}{chance}: {listed(failed)}."
        )
        if chance and not (hasattr(system, "graph") or (failed and system.diagram().monotone)):
            notes.append("That probability is of these failures alone; it leaves out what must still work.")
    elif choices.failed is not None:
        failed = resolved(choices.failed, system.components)
        notes.append(f"Taken as failed: {listed(failed)}.")
    measure = choices.importance_measure()
    if choices.importance or choices.measure:
        found = {item.name: getattr(item, measure) for item in importances_for(system, choices)}
        values = {name: value for name, value in found.items() if value is not None}
        notes.append(f"The shade of a component, and the figure with it, give its {MEASURES[measure].name}.")
        if len(values) < len(found):
            notes.append(f"It is undefined or unknown for {counted(len(found) - len(values), 'component')}.")
    return Highlights(failed, values, measure, Scale.over(values.values(), MEASURES[measure].idle), notes)


def importances_for(system: System, choices: Choices) -> Importances:
    """Return the importances, without the labour of Fussell-Vesely's unless it is the measure wanted."""
    if choices.importance_measure() == "fussell_vesely":
        return system.importance(effort=1.0 if choices.effort is None else float(choices.effort))
    system.diagram()  # its reservations still stand
    with collected_warnings():
        return system.importance(effort=0)


def resolved(names: Iterable[Hashable], components: Sequence[Hashable]) -> frozenset[Hashable]:
    """Return the components of these names, each given as it is or as its text."""
    known: dict[Hashable, Hashable] = {str(name): name for name in components}
    known |= {name: name for name in components}
    for name in (names := list(names)):
        if name not in known:
            hint = suggest(name, components)
            raise InputError(f"There is no component {name!r} to take as failed.{hint}", element=name)
    return frozenset(known[name] for name in names)


def listed(names: Iterable[Hashable], most: int = 12) -> str:
    """Return names in order, and the number of those beyond the first few."""
    ordered = names_in_order(names)
    rest = len(ordered) - most
    text = ", ".join(f"“{name}”" if "," in name else name for name in ordered[:most]) or "none"
    return text + f" and {rest:,} more" * (rest > 0)


def swatch(colour: str, scene: Scene, at: Point) -> None:
    """Draw a patch of colour, as a sample in a key."""
    scene.rectangle(Box.around(at, 18, 10), Pen(GREY, 0.5, colour))
