"""How the entropy of a union of subsystems divides into parts within them and between them."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

from eosa.budget import checkpoint, require_memory
from eosa.errors import InputError, ResourceError
from eosa.measures import between, bits_per_unit, checked_count, ratio
from eosa.modes import ModeSet, fold_in_pairs
from eosa.subsystems import Subsystem, require_one_system
from eosa.table import Table, Tabular, cell_text

__all__ = [
    "Relation",
    "Term",
    "TooManyTermsError",
    "disjoint_relation",
    "example_mode",
    "inclusive_relation",
    "require_disjoint",
]

_BYTES_PER_TERM = 600


class TooManyTermsError(ResourceError):
    """Subsystems overlap in more ways than the caller allowed."""


@dataclass(frozen=True)
class Term:
    """A subsystem, or an intersection of several, in a `Relation`.

    Attributes
    ----------
    names
        The subsystems that are intersected.
    sign
        1 for an odd number of them, −1 for an even number.
    modes, probability, entropy
        Those of the intersection.
    share
        Its probability given the union.
    within
        What it adds to the relation's `within`: sign × share × entropy.
    """

    names: tuple[str, ...]
    sign: int
    modes: int
    probability: float
    entropy: float
    share: float
    within: float


@dataclass(frozen=True)
class Relation(Tabular):
    """The entropy of a union U of subsystems, as ``within + between``.

    This is the papers' Σ ± P(A) H(A) = P(U) [H(U) − H′], divided by P(U).

    Attributes
    ----------
    terms
        The subsystems, then their intersections that hold any mode.
    modes, probability, entropy
        Those of the union, measured on the union itself.
    within
        Σ ± share × H(A): the uncertainty that remains when the subsystem is known.
    between
        H′ = −Σ ± share × log share: the uncertainty as to which subsystem occurs.
        Where subsystems overlap, either part can be negative.
    base
        The base of the logarithms.
    """

    terms: tuple[Term, ...]
    modes: int
    probability: float
    entropy: float
    within: float
    between: float
    base: float

    @property
    def disjoint(self) -> bool:
        """Whether no mode lies in two of the subsystems."""
        return all(len(term.names) == 1 for term in self.terms)

    @property
    def residual(self) -> float:
        """``entropy − within − between``, which only rounding keeps from 0."""
        return self.entropy - self.within - self.between

    def to_table(self) -> Table:
        """Return the terms; the note gives the totals."""
        rows = [
            (" & ".join(t.names), t.sign, t.modes, t.probability, t.share, t.entropy, t.within)
            for t in self.terms
        ]
        return Table(
            f"Relation of {'disjoint' if self.disjoint else 'overlapping'} subsystems",
            ("subsystem", "sign", "modes", "probability", "share", "entropy", "within"),
            rows,
            f"Union: probability {cell_text(self.probability)}, entropy {cell_text(self.entropy)} = "
            f"{cell_text(self.within)} within + {cell_text(self.between)} between.",
        )


def disjoint_relation(*subsystems: Subsystem, base: float = 2) -> Relation:
    """Relate subsystems that share no mode. They need not cover the system.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> system = EventSystem({"a": ("operational", 0.5), "b": ("failure", 0.25), "c": ("failure", 0.25)})
    >>> relation = disjoint_relation(system.operational, system.failure)
    >>> relation.entropy, relation.within, relation.between
    (1.5, 0.5, 1.0)
    """
    union = _union(subsystems)
    require_disjoint(subsystems, union, "Use inclusive_relation for subsystems that overlap.")
    return _relate(subsystems, union, base, overlapping=False, limit=None)


def inclusive_relation(*subsystems: Subsystem, base: float = 2, limit: int | None = None) -> Relation:
    """Relate any number of subsystems, which may overlap, by inclusion and exclusion.

    There is a term for every intersection that holds a mode: up to 2**n − 1 for n subsystems.
    If there are more than `limit`, `ResourceError` is raised.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> system = EventSystem({name: ("failure", 0.25) for name in "abcd"})
    >>> relation = inclusive_relation(system.named("a", "b", "c"), system.named("b", "c", "d"))
    >>> [(term.sign, term.modes) for term in relation.terms], relation.entropy
    ([(1, 3), (1, 3), (-1, 2)], 2.0)
    """
    if limit is not None:
        limit = checked_count(limit, "The limit", least=1)
    union = _union(subsystems)
    return _relate(subsystems, union, base, overlapping=_overlap(subsystems, union), limit=limit)


def require_disjoint(subsystems: Sequence[Subsystem], union: ModeSet, advice: str) -> None:
    """Raise `InputError`, naming two subsystems and a mode in both, if any overlap."""
    if not _overlap(subsystems, union):
        return
    seen = subsystems[0].mode_set
    for i, later in enumerate(subsystems[1:], 1):
        checkpoint("looking for subsystems that overlap")
        for earlier in subsystems[:i] if (seen & later.mode_set).count() else ():
            common = earlier.mode_set & later.mode_set
            if common.count():
                raise InputError(
                    f"Subsystems {earlier.name!r} and {later.name!r} overlap: both hold mode "
                    f"{example_mode(common)}. {advice}"
                )
        seen = seen | later.mode_set


def example_mode(modes: ModeSet) -> str:
    """Name the likeliest mode of a set that is not empty, for a message."""
    name = next(modes.ranked()).name
    return f"{{{cell_text(name)}}}" if isinstance(name, frozenset) else repr(name)


def _union(subsystems: Sequence[Subsystem]) -> ModeSet:
    if not subsystems:
        raise InputError("A relation needs at least one subsystem.")
    require_one_system(subsystems)
    return fold_in_pairs(operator.or_, [subsystem.mode_set for subsystem in subsystems])


def _overlap(subsystems: Sequence[Subsystem], union: ModeSet) -> bool:
    return sum(subsystem.count() for subsystem in subsystems) != union.count()


def _relate(
    subsystems: Sequence[Subsystem], union: ModeSet, base: float, *, overlapping: bool, limit: int | None
) -> Relation:
    unit, whole = bits_per_unit(base), union.mass()
    found: list[tuple[tuple[int, ...], Term]] = []
    stack: list[tuple[tuple[int, ...], ModeSet]] = [((i,), s.mode_set) for i, s in enumerate(subsystems)]
    while stack:
        checkpoint("relating subsystems")
        members, modes = stack.pop()
        count = modes.count()
        if count or len(members) == 1:
            mass, sign = modes.mass(), 1 if len(members) % 2 else -1
            names, share = tuple(subsystems[i].name for i in members), ratio(mass, whole)
            entropy = mass.entropy / unit
            found.append(
                (members, Term(names, sign, count, mass.probability, entropy, share, sign * share * entropy))
            )
        if count and overlapping:
            _require_room(len(found), limit)
            later = range(members[-1] + 1, len(subsystems))
            stack.extend(((*members, i), modes & subsystems[i].mode_set) for i in later)
    terms = tuple(term for _, term in sorted(found, key=lambda entry: (len(entry[0]), entry[0])))
    if overlapping:
        spread = math.fsum(-t.sign * t.share * math.log2(t.share) for t in terms if t.share)
    else:
        spread = between(subsystem.mode_set.mass() for subsystem in subsystems).entropy
    within = math.fsum(term.within for term in terms)
    return Relation(
        terms, union.count(), whole.probability, whole.entropy / unit, within, spread / unit, base
    )


def _require_room(terms: int, limit: int | None) -> None:
    if limit is not None and terms > limit:
        raise TooManyTermsError(
            f"The subsystems overlap in more than {limit:,} ways. Relate fewer at a time."
        )
    require_memory(terms * _BYTES_PER_TERM, "the terms of a relation")
