"""Subsystems: sets of modes, their measures, and the ways to select and combine them."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint, require_memory
from eosa.errors import InputError, suggest
from eosa.measures import Mass, bits_per_unit, checked_count, checked_number, power_of_two
from eosa.modes import FAILURE, OPERATIONAL, Mode, ModeSet
from eosa.table import Table, cell_text, plain_text

if TYPE_CHECKING:
    from eosa.partitions import Partition, Split

__all__ = ["Subsystem", "require_one_system"]

_BYTES_PER_MODE = 700
_LONGEST_NAME = 200
# Closer to order one than this, Rényi's formula loses more to rounding than its limit is off.
_NEAR_ORDER_ONE = 1e-8
# From this order on, the entropy equals its limit to a float's precision, and the powers may overflow.
_NEAR_INFINITE_ORDER = 1e16


class Subsystem:
    """A set of one system's modes, measured without listing them.

    Subsystems are selected from an `EventSystem` or from one another, and combine with ``&``,
    ``|`` and ``-``. One that is empty has no modes, probability 0 and entropy 0.

    Attributes
    ----------
    name
        How it was selected, or what `called` gave it.
    mode_set
        The table's or the diagram's own form of the set.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> system = EventSystem({"E1": ("operational", 0.8), "E2": ("failure", 0.1), "E3": ("failure", 0.1)})
    >>> system.failure.count(), system.failure.probability(), system.failure.entropy()
    (2, 0.2, 1.0)
    >>> [mode.name for mode in system.failure - system.named("E2")]
    ['E3']
    """

    def __init__(self, mode_set: ModeSet, name: str) -> None:
        self.mode_set = mode_set
        self.name = name

    def count(self) -> int:
        """Return the exact number of modes, those of probability zero included."""
        return self.mode_set.count()

    def probability(self) -> float:
        """Return the probability that one of the modes occurs."""
        return self.mode_set.mass().probability

    def log_probability(self, *, base: float = 2) -> float:
        """Return the logarithm of the probability, which stays right where that underflows."""
        return self.mode_set.mass().log2 / bits_per_unit(base)

    def entropy(self, *, base: float = 2) -> float:
        """Return the entropy given that the subsystem occurs; 0 if it cannot.

        For an `EventSystem` it is the entropy of order one, −Σ p log p / Σ p, which is
        Shannon's entropy when the system is complete.
        """
        mass = self.mode_set.mass()
        return (mass.entropy + self._unconditioning(mass)) / bits_per_unit(base)

    def renyi_entropy(self, order: float, *, base: float = 2) -> float:
        """Return Rényi's entropy of any order from 0 to infinity; order 1 is `entropy`.

        It is log(Σ p**order / Σ p) / (1 − order). As in `entropy`, a subsystem's probabilities
        are those given that it occurs. Order 0 counts the modes that are possible.
        """
        order = checked_number(order, "The order of Rényi's entropy", most=math.inf)
        mass = self.mode_set.mass()
        if abs(order - 1) < _NEAR_ORDER_ONE or not mass.possible:
            return self.entropy(base=base)
        order = math.inf if order >= _NEAR_INFINITE_ORDER else order
        log_sum = self.mode_set.log_power_sum(order)
        given = mass.log2 - log_sum if order == math.inf else (log_sum - order * mass.log2) / (1 - order)
        return (max(0.0, given) + self._unconditioning(mass)) / bits_per_unit(base)

    def max_entropy(self, *, base: float = 2) -> float:
        """Return the entropy if all N modes were equally likely: log N, or log(N / P) for a system."""
        greatest = math.log2(self.count() or 1) + self._unconditioning(self.mode_set.mass())
        return greatest / bits_per_unit(base)

    def relative_entropy(self, *, reference: Subsystem | None = None) -> float | None:
        """Return the entropy as a share of its greatest value, or of that of `reference`.

        The reference may be any system or subsystem. The share is None if the greatest value is 0.
        """
        if not isinstance(reference, Subsystem | None):
            raise InputError(f"The reference is {reference!r}; give a system or a subsystem.")
        greatest = (reference or self).max_entropy()
        return self.entropy() / greatest if greatest > 0 else None

    def average_count(self) -> float:
        """Return 2**H, the number of equally likely modes that have this entropy.

        It is 0 if no mode is possible, and infinite beyond 1e308.
        """
        return power_of_two(self.entropy()) if self.mode_set.mass().possible else 0.0

    def average_probability(self) -> float:
        """Return 2**−H, the weighted geometric mean of the modes' probabilities; 0 if none is possible."""
        return power_of_two(-self.entropy()) if self.mode_set.mass().possible else 0.0

    def _unconditioning(self, mass: Mass) -> float:
        """Return what turns the entropy given the set into the entropy that this class reports."""
        return 0.0

    @cached_property
    def operational(self) -> Subsystem:
        """The modes in which the system works."""
        return self._side(OPERATIONAL)

    @cached_property
    def failure(self) -> Subsystem:
        """The modes in which the system has failed."""
        return self._side(FAILURE)

    def _side(self, side: str) -> Subsystem:
        statuses = [status for status, meaning in self.mode_set.scheme.statuses.items() if meaning == side]
        return self._part(self.mode_set.with_status(statuses), side)

    def with_status(self, *statuses: str) -> Subsystem:
        """Select the modes that have one of these statuses, or one that counts as it."""
        known = self.mode_set.scheme.statuses
        for status in statuses:
            if not isinstance(status, str) or status not in known:
                raise InputError(
                    f"There is no status {status!r}; this system has {', '.join(map(repr, known))}."
                    f"{suggest(status, known)}",
                    value=status,
                )
        wanted = [status for status, side in known.items() if status in statuses or side in statuses]
        return self._part(self.mode_set.with_status(wanted), " or ".join(statuses))

    def named(self, *names: object) -> Subsystem:
        """Select modes by name. A mode of a diagram is named by its set of failed components."""
        shown = (f"{{{cell_text(n)}}}" if isinstance(n, set | frozenset | list) else str(n) for n in names)
        return self._part(self.mode_set.named(names), ", ".join(shown))

    def with_failures(
        self, count: int | None = None, *, min_order: int | None = None, max_order: int | None = None
    ) -> Subsystem:
        """Select the modes with exactly `count` failed components, or with `min_order` to `max_order`."""
        if (count is None) == (min_order is None and max_order is None):
            raise InputError(
                "Give either a number of failed components, or 'min_order', 'max_order' or both."
            )
        if count is not None:
            min_order = max_order = count
        low = 0 if min_order is None else checked_count(min_order, "The number of failed components")
        if max_order is None:
            high, name = sys.maxsize, f"{low} or more failed"
        else:
            high = checked_count(max_order, "The number of failed components", least=low)
            name = f"{low} failed" if low == high else f"{low} to {high} failed"
        return self._part(self.mode_set.with_failures(low, high), name)

    def where(self, logic: str) -> Subsystem:
        """Select the modes in which `logic` holds. A name in it means "this component has failed".

        In a fault tree a name may also be a gate's. In a table that names no components, it is a mode's.
        """
        from eosa.logic import parse

        return self._part(self.mode_set.where(parse(logic)), logic)

    def above(self, cutoff: float) -> Subsystem:
        """Select the modes whose probability is at least `cutoff`."""
        cutoff = checked_number(cutoff, "The cutoff")
        return self._part(self.mode_set.above(cutoff) if cutoff else self.mode_set, f"at least {cutoff:g}")

    def called(self, name: str) -> Subsystem:
        """Return the same subsystem under the name that tables and relations should show."""
        return Subsystem(self.mode_set, str(name))

    def _part(self, mode_set: ModeSet, name: str) -> Subsystem:
        return Subsystem(mode_set, _joined(self.name, "&", name))

    def __and__(self, other: Subsystem) -> Subsystem:
        require_one_system([self, other])
        return Subsystem(self.mode_set & other.mode_set, _joined(self.name, "&", other.name))

    def __or__(self, other: Subsystem) -> Subsystem:
        require_one_system([self, other])
        return Subsystem(self.mode_set | other.mode_set, _joined(self.name, "|", other.name))

    def __sub__(self, other: Subsystem) -> Subsystem:
        require_one_system([self, other])
        return Subsystem(self.mode_set - other.mode_set, _joined(self.name, "-", other.name))

    def partition(self, *splits: Split, max_order: int | None = None) -> Partition:
        """Split the modes into parts, those into parts again, and so on.

        Parameters
        ----------
        *splits
            One for each level: ``"status"``; ``"failures"``, for the number of failed components;
            logic, for the modes where it holds and the rest; or subsystems, in a list or in a
            dict by name, that hold each mode exactly once. By default, ``"status"``.
        max_order
            Where a split by ``"failures"`` stops; the modes with more failures form one part.

        Examples
        --------
        >>> from eosa import EventSystem
        >>> system = EventSystem({"a": ("operational", 0.5), "b": ("failure", 0.25), "c": ("failure", 0.25)})
        >>> system.partition("status", "b")["failure"]["b"].probability()
        0.25
        """
        from eosa.partitions import build_partition

        return build_partition(self, splits or ("status",), max_order)

    def modes(self, *, limit: int | None = None) -> Iterator[Mode]:
        """Yield the modes lazily, likeliest first, up to `limit` of them."""
        if limit is not None:
            limit = min(checked_count(limit, "The limit"), sys.maxsize)
        return _watched(islice(self.mode_set.ranked(), limit))

    def __iter__(self) -> Iterator[Mode]:
        return self.modes()

    def list_modes(self, *, limit: int | None = None) -> list[Mode]:
        """Return `modes` as a list, or raise `ResourceError` at once if that cannot fit in memory."""
        modes, count = self.modes(limit=limit), self.count()
        listed = count if limit is None else min(count, limit)
        require_memory(min(listed, 2**70) * _BYTES_PER_MODE, f"a list of {cell_text(listed)} modes")
        return list(modes)

    def to_table(self, *, limit: int | None = None) -> Table:
        """Return the modes as a table, likeliest first; its note says what `limit` leaves out."""
        modes, in_order = self.list_modes(limit=limit), self.mode_set.scheme.in_order
        columns = ["name", "status", "probability", "failed", "tag"]
        rows = (
            (m.name, m.status, m.probability, None if m.failed is None else in_order(m.failed), m.tag)
            for m in modes
        )
        width = len(columns) if any(mode.failed is not None for mode in modes) else 3
        rest = self.count() - len(modes)
        note = f"Modes left out: {cell_text(rest)}." if rest else None
        return Table(f"Modes: {self.name}", columns[:width], (row[:width] for row in rows), note)

    def to_records(self, *, limit: int | None = None) -> list[dict[str, Any]]:
        """Return one dict for each mode, as ``pandas.DataFrame`` and `EventSystem` take them."""
        return self.to_table(limit=limit).to_records()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    def _overview(self) -> Table:
        row = (self.count(), self.probability(), self.entropy())
        return Table(plain_text(self.name), ("modes", "probability", "entropy"), [row])

    def __str__(self) -> str:
        return str(self._overview())

    def _repr_html_(self) -> str:
        return self._overview()._repr_html_()


def require_one_system(subsystems: Iterable[object]) -> None:
    """Raise `InputError` unless these are all subsystems of one system."""
    first: Subsystem | None = None
    for subsystem in subsystems:
        if not isinstance(subsystem, Subsystem):
            raise InputError(f"{subsystem!r} is not a subsystem; select one with where() or named().")
        first = first or subsystem
        if subsystem.mode_set.scheme is not first.mode_set.scheme:
            raise InputError(
                f"Subsystems {first.name!r} and {subsystem.name!r} belong to different systems; "
                "select both from the same EventSystem."
            )


def _joined(first: str, sign: str, second: str) -> str:
    loose = ("|", "^", " - ", " or ", "not ", " and ", ", ")
    sides = [
        f"({name})" if any(mark in name for mark in loose) or (sign == "-" and "&" in name) else name
        for name in (first, second)
    ]
    name = f" {sign} ".join(sides)
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."


def _watched(modes: Iterator[Mode]) -> Iterator[Mode]:
    for mode in modes:
        checkpoint("listing modes")
        yield mode
