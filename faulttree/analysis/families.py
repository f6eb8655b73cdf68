"""Families of cut sets, path sets and prime implicants, counted and ranked without being listed."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import islice
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError
from faulttree.analysis.names import Names
from faulttree.diagram import Family
from faulttree.model.frozen import Frozen, put

if TYPE_CHECKING:
    from eosa.table import Table

__all__ = ["Negated", "RankedSet", "SetFamily", "check_cutoff", "check_order", "cost_limit", "cost_of"]

_TITLES = {"cut": "minimal cut sets", "path": "minimal path sets", "prime": "prime implicants"}
_IMPOSSIBLE = 1e4  # in bits: beyond the cost of any cutoff that a float can hold
_SLACK = 1e-11  # in bits: a set whose probability equals the cutoff stays, however its logarithms round
_MOST_RECORDS = 1_000_000


class Negated(Frozen):
    """In a prime implicant, a component that must work. It reads ``~name``."""

    __slots__ = ("name",)
    name: Hashable

    def __init__(self, name: Hashable) -> None:
        put(self, "name", name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Negated) and self.name == other.name

    def __hash__(self) -> int:
        return ~hash(self.name)

    def __str__(self) -> str:
        return f"~{self.name}"

    def __repr__(self) -> str:
        return f"Negated({self.name!r})"


class RankedSet(Frozen):
    """A set with its probability: that all in it have failed or, for a path set, that all work.

    The probability is None when some component of the system has no data.
    """

    __slots__ = ("events", "probability")
    events: frozenset[Hashable]
    probability: float | None

    def __init__(self, events: frozenset[Hashable], probability: float | None) -> None:
        put(self, "events", events)
        put(self, "probability", probability)

    def __repr__(self) -> str:
        return f"RankedSet({set(self.events) or '{}'}, probability={self.probability})"


class SetFamily:
    """Sets of components, held in a zero-suppressed diagram. A `System` makes them.

    Iteration yields frozensets, likeliest first, and costs only what is taken. There is no ``len``,
    which overflows; use `count`.

    Attributes
    ----------
    kind
        ``"cut"``, ``"path"`` or ``"prime"``.
    truncated
        Whether the family comes from `System.truncated_cut_sets`, and so lacks an unknown number of sets.

    Examples
    --------
    >>> from faulttree import System
    >>> cuts = System.fails_when("a | b & c | b & d", 0.1).minimal_cut_sets()
    >>> cuts.count(), cuts.count_by_order(), {"b", "c"} in cuts
    (3, {1: 1, 2: 2}, True)
    >>> cuts.filter(containing="b", excluding="d").count()
    1
    """

    def __init__(
        self,
        sets: Family,
        kind: str,
        names: Names,
        chances: Callable[[], tuple[list[float], list[float]]] | None,
        *,
        truncated: bool = False,
    ) -> None:
        self.kind = kind
        self.truncated = truncated
        self._sets = sets
        self._names = names
        self._chances = chances
        self._by_order: dict[int, int] | None = None

    def count(self) -> int:
        """Return the exact number of sets."""
        return self._sets.count() if self._by_order is None else sum(self._by_order.values())

    def count_by_order(self) -> dict[int, int]:
        """Return the number of sets of each size that occurs."""
        if self._by_order is None:
            self._by_order = self._sets.count_by_size()
        return dict(self._by_order)

    def probability_sum(self) -> float:
        """Return the sum of the sets' probabilities: an upper bound on that of their union."""
        return self._sets.weigh(self._weights())

    def filter(
        self,
        *,
        min_order: int | None = None,
        max_order: int | None = None,
        containing: Hashable | Iterable[Hashable] = (),
        excluding: Hashable | Iterable[Hashable] = (),
        cutoff: float | None = None,
    ) -> SetFamily:
        """Return the sets that meet every condition given.

        Parameters
        ----------
        min_order, max_order
            Bounds on the number of members.
        containing, excluding
            A component, or several, that a set must all have, or have none of.
        cutoff
            The least probability.
        """
        check_order("min_order", min_order)
        check_order("max_order", max_order)
        check_cutoff(cutoff)
        sets, size = self._sets, self._sets.variables
        present, absent = self._variables(containing), self._variables(excluding)
        if present or absent:
            sets = sets.select(present, absent)
        if max_order is not None:
            sets = sets.within([1.0] * size, min(max_order, size))
        if min_order:
            sets = sets.within([-1.0] * size, -min(min_order, size + 1))
        if cutoff:
            sets = sets.within(list(map(cost_of, self._weights())), cost_limit(cutoff))
        return SetFamily(sets, self.kind, self._names, self._chances, truncated=self.truncated)

    def ranked(self) -> Iterator[RankedSet]:
        """Yield the sets with their probabilities, likeliest first; smallest first if there are no data."""
        known = self._chances is not None
        members: Any = self._names.names
        if self.kind == "prime":
            members = [member for name in members for member in (name, Negated(name))]
        ranking = self._sets.ranked(self._weights() if known else [0.5] * self._sets.variables)
        return (
            RankedSet(frozenset([members[index] for index in indices]), probability if known else None)
            for indices, probability in ranking
        )

    def to_table(self, *, limit: int | None = 20) -> Table:
        """Return the likeliest sets as a table, which says how many it leaves out. None lists them all."""
        from eosa.table import Table, cell_text

        check_order("limit", limit)
        count = self.count()
        if min(count, count if limit is None else limit) > _MOST_RECORDS:
            raise InputError(
                f"A table holds at most {_MOST_RECORDS:,} sets, and there are {cell_text(count)}. "
                "Give a limit, filter the family, or iterate over it."
            )
        listed = islice(self.ranked(), count if limit is None else min(limit, count))
        rows = [(sorted(item.events, key=str), len(item.events), item.probability) for item in listed]
        notes = [f"{cell_text(count - len(rows))} more are left out."] * (count > len(rows))
        notes += ["The search was truncated: there may be other sets."] * self.truncated
        return Table(
            _TITLES[self.kind].capitalize(), ("events", "order", "probability"), rows, note=" ".join(notes)
        )

    def to_records(self, *, limit: int | None = None) -> list[dict[str, Any]]:
        """Return the sets as dictionaries, likeliest first, for pandas."""
        return self.to_table(limit=limit).to_records()

    def __iter__(self) -> Iterator[frozenset[Hashable]]:
        return (item.events for item in self.ranked())

    def __bool__(self) -> bool:
        return self.count() > 0

    def __contains__(self, members: Hashable | Iterable[Hashable]) -> bool:
        listed = self._names.listed(members)
        if any(self._names.find(self._name_of(member)) is None for member in listed):
            return False
        return self._sets.contains(self._variables(listed))

    def __repr__(self) -> str:
        from eosa.table import cell_text

        return f"<SetFamily: {cell_text(self.count())} {_TITLES[self.kind]}{', truncated' * self.truncated}>"

    def _repr_html_(self) -> str:
        return self.to_table()._repr_html_()

    def _name_of(self, member: Hashable) -> Hashable:
        return member.name if self.kind == "prime" and isinstance(member, Negated) else member

    def _variables(self, members: Hashable | Iterable[Hashable]) -> list[int]:
        listed = self._names.listed(members)
        indices = [self._names.index(self._name_of(member)) for member in listed]
        if self.kind != "prime":
            return indices
        return [
            2 * index + isinstance(member, Negated) for index, member in zip(indices, listed, strict=True)
        ]

    def _weights(self) -> list[float]:
        if self._chances is None:
            raise InputError("Some components have no probability, so the sets have none.")
        q, r = self._chances()
        if self.kind == "prime":
            return [chance for pair in zip(q, r, strict=True) for chance in pair]
        return r if self.kind == "path" else q


def cost_of(probability: float) -> float:
    """Return a probability as a finite cost in bits. The costs of independent events add."""
    return -math.log2(probability) if probability else _IMPOSSIBLE


def cost_limit(cutoff: float) -> float:
    """Return the greatest cost of a set whose probability is at least `cutoff`."""
    return cost_of(cutoff) + _SLACK


def check_order(name: str, value: int | None) -> None:
    """Refuse anything but None or a whole number of 0 or more."""
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or value < 0):
        raise InputError(f"{name} is {value!r}; give a whole number of 0 or more.", value=value)


def check_cutoff(cutoff: float | None) -> None:
    """Refuse anything but None or a probability."""
    if cutoff is not None and not (isinstance(cutoff, Real) and 0 <= cutoff <= 1):
        raise InputError(f"The cutoff is {cutoff!r}; give a probability from 0 to 1.", value=cutoff)
