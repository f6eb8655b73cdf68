"""Probabilities over a range of times, from one diagram."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, overload

from eosa.budget import checkpoint
from eosa.errors import InputError
from eosa.table import Table, Tabular
from faulttree.model.evaluation import Evaluator, checked_time
from faulttree.model.event_trees import EventTree

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["SequenceCurves", "Unavailability", "unavailability"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Unavailability(Tabular):
    """A system's probabilities of being down and of being up at each of some `times`.

    They are exact unless `method` is ``"truncated"``: a truss's `max_order` makes the first an upper bound.
    """

    name: str | None
    times: tuple[float, ...]
    probabilities: tuple[float, ...]
    reliabilities: tuple[float, ...]
    method: str = "exact"

    def to_table(self) -> Table:
        """Return one row for each time."""
        rows = zip(self.times, self.probabilities, self.reliabilities, strict=True)
        title = f"Unavailability of {self.name}" if self.name else "Unavailability"
        note = None if self.method == "exact" else "Each failure probability is an upper bound."
        return Table(title, ("time", "failure_probability", "reliability"), rows, note)

    def __repr__(self) -> str:
        return f"<Unavailability at {len(self.times)} times, at most {max(self.probabilities):.6g}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class SequenceCurves(Tabular):
    """By time: the exact `probabilities` of each sequence and end state, and the initiator's frequency."""

    initiator: str
    times: tuple[float, ...]
    probabilities: Mapping[str, tuple[float, ...]]
    frequencies: tuple[float, ...] | None
    method: str = "exact"

    def to_table(self) -> Table:
        """Return one row for each outcome and time."""
        records = [
            {"name": name, "time": time, "probability": curve[i]}
            | ({"frequency": curve[i] * self.frequencies[i]} if self.frequencies else {})
            for name, curve in self.probabilities.items()
            for i, time in enumerate(self.times)
        ]
        return Table.from_records(f"Sequences of {self.initiator} over time", records)

    def __repr__(self) -> str:
        return f"<SequenceCurves of {self.initiator!r} at {len(self.times)} times>"


@overload
def unavailability(subject: System, times: Iterable[float]) -> Unavailability: ...
@overload
def unavailability(subject: EventTree, times: Iterable[float]) -> SequenceCurves: ...
def unavailability(subject: System | EventTree, times: Iterable[float]) -> Unavailability | SequenceCurves:
    """Return a system's failure probability, or an event tree's sequences, at each of some times.

    The diagram is built once, and each time costs one pass over it. The result is the probability of
    being down at that instant. With repair or tests it is not the probability of having been down.

    Examples
    --------
    >>> from faulttree import Event, System
    >>> pair = System(Event("a", rate=1e-4) & Event("b", rate=3e-4), name="pair")
    >>> print(unavailability(pair, [0, 1000]))
    Unavailability of pair
    time  failure probability  reliability
       0                    0            1
    1000            0.0246644     0.975336
    """
    instants = _checked_times(times)
    if isinstance(subject, EventTree):
        return _sequence_curves(subject, instants)
    if not hasattr(subject, "diagram"):
        raise InputError(f"{subject!r} is not a system or an event tree.")
    events = subject.events
    first = Evaluator(instants[0])
    q, r = ([first.chances(event)[side] for event in events] for side in (0, 1))
    varying = [
        i for i, event in enumerate(events) if not isinstance(event.probability or event.reliability, float)
    ]
    diagram = subject.diagram()
    pairs = []
    for time in instants:
        checkpoint("following the system over time")
        evaluator = Evaluator(time)
        for i in varying:
            q[i], r[i] = evaluator.chances(events[i])
        pairs.append(diagram.probabilities(q, r))
    down, up = zip(*pairs, strict=True)
    method = "truncated" if getattr(subject, "truncated", False) else "exact"
    return Unavailability(
        name=subject.name, times=instants, probabilities=down, reliabilities=up, method=method
    )


def _sequence_curves(tree: EventTree, times: tuple[float, ...]) -> SequenceCurves:
    from faulttree.analysis.sequence_logic import SequenceLogic

    logic = SequenceLogic(tree)
    rows, frequencies = [], []
    for time in times:
        checkpoint("following the sequences over time")
        evaluator = Evaluator(time)
        rows.append(logic.probabilities(*logic.chances(evaluator), logic.weights(evaluator)))
        frequencies.append(logic.frequency(evaluator))
    return SequenceCurves(
        initiator=tree.initiator,
        times=times,
        probabilities={name: tuple(row[name] for row in rows) for name in rows[0]},
        frequencies=None if tree.frequency is None else tuple(frequencies),
    )


def _checked_times(times: Iterable[float]) -> tuple[float, ...]:
    given = list(times) if isinstance(times, Iterable) and not isinstance(times, str) else []
    checked = tuple(time for time in map(checked_time, given) if time is not None)
    if not checked or len(checked) < len(given):
        raise InputError("Give the times as a list of one or more numbers.", value=times)
    return checked
