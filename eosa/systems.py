"""A whole system of events: its redundancy, its robustness and its other measures."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError
from eosa.measures import TOLERANCE, Mass, between, bits_per_unit, checked_count, checked_number
from eosa.modes import Mode, ModeSet
from eosa.subsystems import Subsystem
from eosa.table import Table

if TYPE_CHECKING:
    from eosa.derivatives import Derivatives
    from eosa.truncation import Truncation

__all__ = ["EventSystem"]

_ROUNDING = 1e-15
_MOST_SEPARATE_ROWS = 10_000


class EventSystem(Subsystem):
    """A system's mutually exclusive modes, each with a status and a probability.

    It offers all that a `Subsystem` does. Its own `entropy` is that of order one.

    Parameters
    ----------
    modes
        `Mode` objects, tuples or dicts of name, status, probability and optionally the failed
        components; a dict from the name to the rest; or a pandas table with those columns.
        A sum up to 1.0001 is taken as it stands. One below 0.9999 makes the system incomplete.
    name
        What tables call the system.
    components
        All the components. By default, those that have failed in some mode.
    counts_as
        Maps statuses of your own to ``"operational"`` or ``"failure"``. Others count as neither.

    References
    ----------
    K. Žiha, Event oriented system analysis, Probabilistic Engineering Mechanics 15(3), 2000;
    Redundancy and robustness of systems of events, the same journal, 15(4), 2000.

    Examples
    --------
    >>> system = EventSystem(
    ...     [("intact", "operational", 0.45), ("dented", "operational", 0.45), ("sunk", "failure", 0.1)]
    ... )
    >>> system.failure_probability(), system.redundancy(), system.robustness()
    (0.1, 1.0, 0.0)
    """

    def __init__(
        self,
        modes: Iterable[Mode | Sequence[Any] | Mapping[str, Any]] | Mapping[Any, Any],
        *,
        name: str | None = None,
        components: Iterable[Hashable] | None = None,
        counts_as: Mapping[str, str] | None = None,
    ) -> None:
        from eosa.listed import ListedModes, read_modes

        super().__init__(ListedModes.of(read_modes(modes), components, counts_as or {}, {}), name or "system")

    @staticmethod
    def from_mode_set(mode_set: ModeSet, *, name: str | None = None) -> EventSystem:
        """Return the system that consists of a set of modes of any kind, such as a diagram's."""
        system = EventSystem.__new__(EventSystem)
        Subsystem.__init__(system, mode_set, name or "system")
        return system

    @property
    def components(self) -> tuple[Hashable, ...]:
        """The components' names; none if the modes do not say what has failed."""
        return self.mode_set.scheme.components

    @property
    def statuses(self) -> dict[str, str | None]:
        """Each status, with what it counts as: ``"operational"``, ``"failure"`` or None."""
        return dict(self.mode_set.scheme.statuses)

    def called(self, name: str) -> EventSystem:
        """Return the same system under another name."""
        return EventSystem.from_mode_set(self.mode_set, name=str(name))

    def is_complete(self) -> bool:
        """Say whether the probabilities sum to 1, within the 1e-4 that rounding may take."""
        return self.probability() >= 1 - TOLERANCE

    def failure_probability(self) -> float:
        """Return the probability of the failure modes."""
        return self.failure.probability()

    def reliability(self) -> float:
        """Return the probability of the operational modes."""
        return self.operational.probability()

    def shannon_entropy(self, *, base: float = 2) -> float:
        """Return −Σ p log p. Unlike `entropy`, it is not divided by an incomplete system's probability."""
        return self.entropy(base=base) * self.probability()

    def redundancy(self, *, base: float = 2) -> float:
        """Return the entropy of the operational modes, given that the system works."""
        return self.operational.entropy(base=base)

    def robustness(self, *, base: float = 2) -> float:
        """Return the entropy of the failure modes, given that the system has failed."""
        return self.failure.entropy(base=base)

    def relative_redundancy(self, *, reference: EventSystem | None = None) -> float | None:
        """Return the redundancy as a share of its greatest value, or of that of `reference`."""
        return self.operational.relative_entropy(reference=self._reference(reference).operational)

    def relative_robustness(self, *, reference: EventSystem | None = None) -> float | None:
        """Return the robustness as a share of its greatest value, or of that of `reference`."""
        return self.failure.relative_entropy(reference=self._reference(reference).failure)

    def status_entropy(self, *, base: float = 2) -> float:
        """Return the entropy of order one of the two events "works" and "has failed"."""
        mass = self._status_mass()
        return (mass.entropy + self._unconditioning(mass)) / bits_per_unit(base)

    def max_status_entropy(self, *, base: float = 2) -> float:
        """Return the greatest status entropy, log(2 / P), where P is the two events' probability."""
        return (1 + self._unconditioning(self._status_mass())) / bits_per_unit(base)

    def relative_status_entropy(self) -> float:
        """Return the status entropy as a share of its greatest value."""
        return self.status_entropy() / self.max_status_entropy()

    def measures(self, *, base: float = 2) -> dict[str, Any]:
        """Return the counts and the four entropies, with their greatest, relative and average forms."""
        result: dict[str, Any] = {
            "modes": self.count(),
            "operational_modes": self.operational.count(),
            "failure_modes": self.failure.count(),
            "probability": self.probability(),
            "complete": self.is_complete(),
            "status_entropy": self.status_entropy(base=base),
            "max_status_entropy": self.max_status_entropy(base=base),
            "relative_status_entropy": self.relative_status_entropy(),
        }
        for measure, prefix, part in (
            ("entropy", "", self),
            ("redundancy", "operational_", self.operational),
            ("robustness", "failure_", self.failure),
        ):
            result[measure] = part.entropy(base=base)
            result[f"max_{measure}"] = part.max_entropy(base=base)
            result[f"relative_{measure}"] = part.relative_entropy()
            result[f"average_{prefix}modes"] = part.average_count()
            result[f"average_{prefix}probability"] = part.average_probability()
        return result

    def summary(self, *, base: float = 2) -> Table:
        """Return the measures as a table, with a note if the system is incomplete."""
        rows: list[tuple[object, ...]] = [
            (
                measure,
                part.entropy(base=base),
                part.max_entropy(base=base),
                part.relative_entropy(),
                part.count(),
                part.average_count(),
                part.probability(),
            )
            for measure, part in (
                ("redundancy", self.operational),
                ("robustness", self.failure),
                ("entropy", self),
            )
        ]
        status = self.status_entropy(base=base), self.max_status_entropy(base=base)
        rows.append(("status entropy", *status, self.relative_status_entropy(), None, None, None))
        unit = "bits" if base == 2 else "value"
        columns = ("measure", unit, "greatest", "relative", "modes", "average_modes", "probability")
        return Table(
            f"Event-oriented analysis: {self.name}", columns, rows, " ".join(self.reservations()) or None
        )

    def reservations(self) -> list[str]:
        """Say what a reader of the results must know: of the model, of missing modes, of neutral ones."""
        notes = list(self.mode_set.scheme.reservations)
        if not self.is_complete():
            notes.append(
                f"The system is incomplete: its modes sum to {self.probability():.6g}, "
                f"and {self._missing():.6g} is unobserved."
            )
        for status, side in self.statuses.items():
            if side is None and (part := self.with_status(status)).count():
                notes.append(
                    f"Status {status!r}, with probability {part.probability():.6g}, "
                    "counts as neither operational nor failure."
                )
        return notes

    def completed(
        self, count: int | None = None, *, shares: Iterable[float] | None = None, status: str = "unobserved"
    ) -> EventSystem:
        """Return a table of these modes and of unobserved ones, which take up the missing probability.

        Parameters
        ----------
        count
            The number of unobserved modes, however great; by default one. They share evenly.
        shares
            In place of `count`: a weight for each unobserved mode.
        status
            Their status. ``"failure"`` is the cautious choice.

        Examples
        --------
        >>> EventSystem({"E1": ("operational", 0.5)}).completed(2).entropy()
        1.5
        """
        from eosa.listed import ListedModes

        missing = self._missing()
        if missing <= 0:
            raise InputError(f"The modes sum to {self.probability():.8g}: nothing is left to be unobserved.")
        copies: dict[Hashable, int] = {}
        if shares is None:
            count = checked_count(1 if count is None else count, "The number of unobserved modes", least=1)
            copies = {"unobserved": count} if count > _MOST_SEPARATE_ROWS else {}
            weights = [1.0] * (1 if copies else count)
        else:
            weights = [checked_number(share, "A share", most=math.inf) for share in shares]
            if not 0 < sum(weights) < math.inf or count not in (None, len(weights)):
                raise InputError("Give one finite share for each unobserved mode, not all of them zero.")
        names = list(copies) or [f"unobserved {i + 1}" for i in range(len(weights))]
        total = math.fsum(weights)
        added = [Mode(name, status, missing * (w / total)) for name, w in zip(names, weights, strict=True)]
        counts_as = {word: side for word, side in self.statuses.items() if side}
        table = ListedModes.of([*self.list_modes(), *added], self.components, counts_as, copies)
        return EventSystem.from_mode_set(table, name=self.name)

    def truncate(self, *, cutoff: float | None = None, max_order: int | None = None) -> Truncation:
        """Keep the modes of probability at least `cutoff` with at most `max_order` failed components.

        The result gives the probability left out and each measure beside its exact value.

        Examples
        --------
        >>> system = EventSystem({"a": ("operational", 0.9), "b": ("failure", 0.09), "c": ("failure", 0.01)})
        >>> system.truncate(cutoff=0.05).left_out
        0.01
        """
        from eosa.truncation import truncate

        return truncate(self, cutoff, max_order)

    def sensitivity(self, *, base: float = 2) -> Derivatives:
        """Differentiate the failure probability, entropy, redundancy and robustness.

        A diagram is differentiated by each component's probability of failure, all at once, in time
        linear in its size. A table is differentiated by each mode's probability, the others held.
        """
        from eosa.derivatives import differentiate

        return differentiate(self, base)

    def _missing(self) -> float:
        everything = self.mode_set.everything()
        unlisted = 1 - everything.mass().probability
        return (unlisted if abs(unlisted) > _ROUNDING else 0.0) + (
            everything - self.mode_set
        ).mass().probability

    def _status_mass(self) -> Mass:
        works, fails = self.operational.mode_set, self.failure.mode_set
        return (works | fails).mass()._replace(entropy=between([works.mass(), fails.mass()]).entropy)

    def _reference(self, reference: EventSystem | None) -> EventSystem:
        if not isinstance(reference, EventSystem | None):
            raise InputError(f"The reference is {reference!r}; give an EventSystem.")
        return reference or self

    def _unconditioning(self, mass: Mass) -> float:
        # A sum that only rounding keeps from 1 is 1; its logarithm would swamp a tiny entropy.
        return -mass.log2 if mass.possible and abs(mass.probability - 1) > _ROUNDING else 0.0

    def _part(self, mode_set: ModeSet, name: str) -> Subsystem:
        return Subsystem(mode_set, name)

    def _overview(self) -> Table:
        return self.summary()
