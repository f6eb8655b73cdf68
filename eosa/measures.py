"""The arithmetic of probability and entropy over sets of modes.

A set is described by its probability, the logarithm of that, and its entropy given that it occurs.
This says as much as the papers' pair (P, S = −Σ p log p), but it survives underflow, and a tiny
entropy is never the difference of two large numbers. Everything here is in bits.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from eosa.errors import InputError

__all__ = [
    "CERTAIN",
    "IMPOSSIBLE",
    "TIE",
    "TOLERANCE",
    "Mass",
    "Slope",
    "between",
    "bits_per_unit",
    "checked_count",
    "checked_number",
    "log_sum",
    "merge",
    "merge_slopes",
    "power_of_two",
    "ratio",
]

#: Probabilities this close, in relative terms, count as equal when one of them is a cutoff.
TIE = 1e-11
#: How far from 1 the probabilities of a rounded, complete table may sum.
TOLERANCE = 1e-4 + 1e-12
_LN2 = math.log(2)
_FULL_PRECISION = 1e-290


class Mass(NamedTuple):
    """A set's probability (0.0 if it underflows), its base-2 logarithm, and the entropy given the set."""

    probability: float
    log2: float
    entropy: float

    @classmethod
    def of(cls, probability: float, count: int = 1) -> Mass:
        """Return the mass of `count` modes that share a probability evenly."""
        return cls(probability, math.log2(probability), math.log2(count)) if probability else IMPOSSIBLE

    @property
    def possible(self) -> bool:
        """Whether the probability is above zero, however little."""
        return self.log2 > -math.inf

    def times(self, other: Mass) -> Mass:
        """Return the mass of all pairs of modes from two independent sets."""
        if not (self.possible and other.possible):
            return IMPOSSIBLE
        return Mass(
            self.probability * other.probability, self.log2 + other.log2, self.entropy + other.entropy
        )


IMPOSSIBLE = Mass(0.0, -math.inf, 0.0)
CERTAIN = Mass(1.0, 0.0, 0.0)

#: The derivatives of a set's probability and of its entropy; None where the entropy has none.
Slope: TypeAlias = tuple[float, float | None]


def power_of_two(exponent: float) -> float:
    """Return 2 to a power; infinite beyond the range of a float."""
    return math.exp2(exponent) if exponent < 1024 else math.inf


def ratio(part: Mass, whole: Mass) -> float:
    """Return the quotient of two probabilities, even if they underflow; 0 if `part` is impossible."""
    if min(part.probability, whole.probability) > _FULL_PRECISION:
        return part.probability / whole.probability
    return power_of_two(part.log2 - whole.log2) if part.possible else 0.0


def merge(masses: Iterable[Mass]) -> Mass:
    """Return the mass of the union of disjoint sets.

    Examples
    --------
    >>> merge([Mass.of(0.25), Mass.of(0.25)])
    Mass(probability=0.5, log2=-1.0, entropy=1.0)
    """
    parts = sorted((mass for mass in masses if mass.possible), key=operator.attrgetter("log2"))
    if len(parts) < 2:
        return parts[0] if parts else IMPOSSIBLE
    # Weights are taken against the largest part, so that its share's logarithm comes from log1p.
    largest = parts[-1]
    weights = [(ratio(part, largest), part.entropy) for part in parts[:-1]]
    rest = math.fsum(weight for weight, _ in weights)
    growth = math.log1p(rest) / _LN2
    spread = math.fsum(weight * (entropy - math.log2(weight)) for weight, entropy in weights if weight)
    probability = math.fsum(part.probability for part in parts)
    log2 = largest.log2 + growth
    return Mass(
        probability if probability > _FULL_PRECISION else math.exp2(log2),
        log2,
        (largest.entropy + spread) / (1 + rest) + growth,
    )


def between(masses: Iterable[Mass]) -> Mass:
    """Return the mass of disjoint sets when each is taken as a single event."""
    return merge(Mass(mass.probability, mass.log2, 0.0) for mass in masses)


def merge_slopes(parts: Sequence[tuple[Mass, Slope]], whole: Mass) -> Slope:
    """Return the derivatives of `whole` from those of the disjoint parts of it that change."""
    change = math.fsum(slope[0] for _, slope in parts)
    if not whole.possible:
        # From impossible to possible the entropy jumps, unless a single mode appears.
        moving = [slope for _, slope in parts if slope != (0.0, 0.0)]
        return change, 0.0 if len(moving) < 2 and all(slope[1] == 0 for slope in moving) else None
    total = 0.0
    for mass, (probability, entropy) in parts:
        if probability:
            surprise = mass.entropy - mass.log2 + whole.log2 - whole.entropy
            total += surprise and probability * surprise * ratio(CERTAIN, whole)
        if mass.possible:
            total += math.nan if entropy is None else ratio(mass, whole) * entropy
    return change, None if math.isnan(total) else total


def log_sum(logarithms: Iterable[float], order: float) -> float:
    """Return log2 of a sum, given its terms' log2; the greatest term for Rényi's infinite order."""
    terms = list(logarithms)
    largest = max(terms, default=-math.inf)
    if order == math.inf or largest == -math.inf:
        return largest
    return largest + math.log2(math.fsum(math.exp2(term - largest) for term in terms))


def bits_per_unit(base: float) -> float:
    """Return what an entropy in bits is divided by to have it in another base."""
    value = _real(base)
    if not 1 < value < math.inf:
        raise InputError(f"The base of logarithms is {base!r}; use a number above 1, such as 2.", value=base)
    return math.log2(value)


def checked_number(value: object, what: str, *, most: float = 1.0) -> float:
    """Return a number from 0 to `most` as a float, or raise `InputError` about `what`."""
    number = _real(value)
    if not 0 <= number <= most:
        allowed = "of at least 0" if most == math.inf else f"from 0 to {most:g}"
        raise InputError(
            f"{what} is {'missing' if value is None else repr(value)}; use a number {allowed}.", value=value
        )
    return number + 0.0


def checked_count(value: Any, what: str, *, least: int = 0) -> int:
    """Return a whole number of at least `least`, or raise `InputError` about `what`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{what} is {value!r}; use a whole number of at least {least}.", value=value)
    return operator.index(value)


def _real(value: Any) -> float:
    if isinstance(value, str | bytes | bool):
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
