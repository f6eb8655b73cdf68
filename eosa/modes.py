"""A mode, and the protocol that every kind of set of modes follows."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, Self, TypeVar

from eosa.errors import InputError

if TYPE_CHECKING:
    from eosa.logic import Program
    from eosa.measures import Mass, Slope

__all__ = ["FAILURE", "OPERATIONAL", "Mode", "ModeSet", "Scheme", "check_meaning", "fold_in_pairs"]

OPERATIONAL = "operational"
FAILURE = "failure"

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Mode:
    """One of the mutually exclusive states of a system.

    Attributes
    ----------
    name
        Any hashable. A mode of a diagram is named by its set of failed components.
    status
        ``"operational"``, ``"failure"`` or a word of the user's.
    probability
        The probability that the system is in this mode.
    failed
        The components that have failed, where that is known. Selection by logic and by number
        failed needs it.
    tag
        ``O:(n−k)/n`` or ``F:k/n`` for k failed components of n. The system fills it in.

    Examples
    --------
    >>> Mode("E2", "failure", 0.002, failed={"pump"}).failed
    frozenset({'pump'})
    """

    name: Hashable
    status: str
    probability: float
    failed: frozenset[Hashable] | None = None
    tag: str | None = None

    def __post_init__(self) -> None:
        if self.failed is None or isinstance(self.failed, frozenset):
            return
        try:
            failed = frozenset([self.failed] if isinstance(self.failed, str) else self.failed)
        except TypeError:
            raise InputError(
                f"Mode {self.name!r} has failed = {self.failed!r}; give a list of components.",
                element=self.name,
            ) from None
        object.__setattr__(self, "failed", failed)


class Scheme:
    """What all subsystems of one system share. Subsystems combine only if they share this object.

    Parameters
    ----------
    components
        The components' names; none if the modes do not say what has failed.
    statuses
        Each status, with what it counts as: operational, failure or (None) neither.
    parameters
        The components or modes by whose probabilities derivatives are taken.

    Attributes
    ----------
    reservations
        Doubts about the model that the modes came from.
    """

    reservations: tuple[str, ...] = ()

    def __init__(
        self,
        components: Iterable[Hashable],
        statuses: Mapping[str, str | None],
        parameters: Iterable[Hashable],
    ) -> None:
        self.components = tuple(components)
        self.statuses = dict(statuses)
        self.parameters = tuple(parameters)

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        """Each component's place in `components`."""
        return {component: i for i, component in enumerate(self.components)}

    @cached_property
    def _spellings(self) -> dict[str, list[int]]:
        spellings: dict[str, list[int]] = {}
        for i, component in enumerate(self.components):
            spellings.setdefault(str(component), []).append(i)
        return spellings

    def resolve(self, program: Program) -> dict[str, int]:
        """Return the position of each component that the logic names."""
        program.check_names(self._spellings, what="component")
        for name in program.names:
            if len(self._spellings[name]) > 1:
                raise InputError(f"Several components are spelt {name!r}; rename one.", element=name)
        return {name: self._spellings[name][0] for name in program.names}

    def tag(self, status: str, failures: int) -> str | None:
        """Return a mode's k-out-of-n tag."""
        size, side = len(self.components), self.statuses[status]
        if side is None:
            return None
        return f"F:{failures}/{size}" if side == FAILURE else f"O:{size - failures}/{size}"

    def in_order(self, failed: Iterable[Hashable]) -> list[Hashable]:
        """Return components in the system's order."""
        return sorted(failed, key=self.positions.__getitem__)


class ModeSet(Protocol):
    """A set of one system's modes: all that a kind of system must supply.

    `Subsystem` builds every measure and relation on these methods, and checks their arguments.
    Each selecting method returns a subset of this set.
    """

    @property
    def scheme(self) -> Scheme:
        """The system that the modes belong to."""

    def count(self) -> int:
        """Return the number of modes, those of probability zero included."""

    def mass(self) -> Mass:
        """Return the probability and the entropy given the set."""

    def log_power_sum(self, order: float) -> float:
        """Return log2 of Σ p**order over modes with p > 0; for infinite order, of the greatest p."""

    def slopes(self) -> list[Slope]:
        """Return the derivatives by each of the scheme's parameters."""

    def ranked(self) -> Iterator[Mode]:
        """Yield the modes, likeliest first."""

    def everything(self) -> Self:
        """Return all modes of the scheme."""

    def with_status(self, statuses: Sequence[str]) -> Self:
        """Select by status."""

    def named(self, names: Sequence[object]) -> Self:
        """Select by name."""

    def with_failures(self, least: int, most: int) -> Self:
        """Select by the number of failed components."""

    def where(self, program: Program) -> Self:
        """Select by logic over the failed components."""

    def above(self, cutoff: float) -> Self:
        """Select the modes of at least a given, positive probability."""

    def __and__(self, other: Self) -> Self: ...

    def __or__(self, other: Self) -> Self: ...

    def __sub__(self, other: Self) -> Self: ...


def check_meaning(status: str, side: str) -> None:
    """Raise `InputError` unless `status` may count as `side`."""
    if side not in (OPERATIONAL, FAILURE) or (status in (OPERATIONAL, FAILURE) and side != status):
        raise InputError(
            f"Status {status!r} cannot count as {side!r}; a status of your own "
            f"may count as {OPERATIONAL!r} or as {FAILURE!r}.",
            element=status,
        )


def fold_in_pairs(combine: Callable[[Item, Item], Item], items: Iterable[Item]) -> Item:
    """Combine one or more items as a balanced tree, so that none is copied more than log n times."""
    level = list(items)
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [*map(combine, level[::2], level[1::2]), *odd]
    return level[0]
