"""The product of independent systems, held as disjoint rectangles and never listed."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Literal, TypeAlias

from eosa.budget import checkpoint
from eosa.errors import InputError
from eosa.logic import Program
from eosa.measures import TIE, Mass, Slope, log_sum, merge, merge_slopes
from eosa.modes import FAILURE, OPERATIONAL, Mode, ModeSet, Scheme, fold_in_pairs
from eosa.systems import EventSystem

__all__ = ["UNDECIDED", "Arrangement", "ProductModes", "compound_status", "deciding_status", "product"]

Arrangement: TypeAlias = Literal["series", "parallel"]
# A factor's modes, and the schemes of the user's systems that it is made of.
_Factor: TypeAlias = tuple[ModeSet, tuple[Scheme, ...]]
_Rectangle: TypeAlias = tuple[ModeSet, ModeSet]

#: The status of a compound mode that hangs on a mode which is neither operational nor failure.
UNDECIDED = "undecided"


def product(
    *systems: EventSystem, arrangement: Arrangement = "series", name: str | None = None
) -> EventSystem:
    """Return the system whose modes are all combinations of those of independent systems.

    Its entropy is the sum of theirs. The systems may be tables or diagrams of any size.
    A mode is named by the tuple of its parts' names.

    Parameters
    ----------
    *systems
        Two or more systems with no component in common.
    arrangement
        In ``"series"`` the whole fails when any system does, in ``"parallel"`` when all do.
    name
        What tables call the product.

    Examples
    --------
    >>> coin = EventSystem({"heads": ("operational", 0.5), "tails": ("failure", 0.5)})
    >>> both = product(coin, coin, arrangement="parallel")
    >>> both.count(), both.entropy(), both.failure_probability()
    (4, 2.0, 0.25)
    """
    deciding = deciding_status(arrangement)
    if len(systems) < 2 or not all(isinstance(system, EventSystem) for system in systems):
        raise InputError("A product takes two or more EventSystem objects.")
    factors: list[_Factor] = [(system.mode_set, (system.mode_set.scheme,)) for system in systems]
    modes, _ = fold_in_pairs(lambda a, b: (_ProductScheme(a, b, deciding).whole, a[1] + b[1]), factors)
    return EventSystem.from_mode_set(modes, name=name or " × ".join(system.name for system in systems))


def deciding_status(arrangement: str) -> str:
    """Return the status that any one system passes on to the whole."""
    if arrangement not in ("series", "parallel"):
        raise InputError(
            f"The arrangement is {arrangement!r}; use 'series' or 'parallel'.", value=arrangement
        )
    return FAILURE if arrangement == "series" else OPERATIONAL


def compound_status(first: str | None, second: str | None, deciding: str) -> str:
    """Return the status of a pair of modes, given what each counts as."""
    if deciding in (first, second):
        return deciding
    return first if first and second else UNDECIDED


class _ProductScheme(Scheme):
    def __init__(
        self,
        left: _Factor,
        right: _Factor,
        deciding: str,
    ) -> None:
        self.left, self.right, self.deciding = left[0], right[0], deciding
        self.widths = len(left[1]), len(right[1])
        for component in self.left.scheme.components:
            if component in self.right.scheme.positions:
                raise InputError(
                    f"Two of the systems have the component {component!r}, so they are not independent. "
                    "Rename it in one, or model both as one system.",
                    element=component,
                )
        factors = left[1] + right[1]
        statuses: dict[str, str | None] = {OPERATIONAL: OPERATIONAL, FAILURE: FAILURE}
        if any(None in factor.statuses.values() for factor in factors):
            statuses[UNDECIDED] = None
        numbered = [(i, name) for i, factor in enumerate(factors) for name in factor.parameters]
        plain = [name for _, name in numbered]
        components = self.left.scheme.components + self.right.scheme.components
        super().__init__(components, statuses, plain if len(set(plain)) == len(plain) else numbered)
        self.whole = ProductModes(self, [(self.left, self.right)])

    @cached_property
    def by_status(self) -> dict[str, list[_Rectangle]]:
        def side(modes: ModeSet, *sides: str | None) -> ModeSet:
            return modes.with_status([word for word, side in modes.scheme.statuses.items() if side in sides])

        left, right, deciding = self.left, self.right, self.deciding
        other = FAILURE if deciding == OPERATIONAL else OPERATIONAL
        return {
            deciding: [(side(left, deciding), right), (side(left, other, None), side(right, deciding))],
            other: [(side(left, other), side(right, other))],
            UNDECIDED: [(side(left, None), side(right, other, None)), (side(left, other), side(right, None))],
        }

    def pair(self, first: Mode, second: Mode) -> Mode:
        name: tuple[Hashable, ...] = ()
        for mode, width in zip((first, second), self.widths, strict=True):
            name += mode.name if width > 1 and isinstance(mode.name, tuple) else (mode.name,)
        sides = self.left.scheme.statuses[first.status], self.right.scheme.statuses[second.status]
        status, probability = compound_status(*sides, self.deciding), first.probability * second.probability
        if first.failed is None or second.failed is None:
            return Mode(name, status, probability)
        failed = first.failed | second.failed
        return Mode(name, status, probability, failed, self.tag(status, len(failed)))


class ProductModes:
    """A set of the modes of a product. It follows `eosa.modes.ModeSet`."""

    def __init__(self, scheme: _ProductScheme, rectangles: Iterable[_Rectangle]) -> None:
        self.scheme = scheme
        self._rectangles = [(left, right) for left, right in rectangles if left.count() and right.count()]
        self._count = sum(left.count() * right.count() for left, right in self._rectangles)
        self._mass: Mass | None = None

    def count(self) -> int:
        return self._count

    def mass(self) -> Mass:
        if self._mass is None:
            self._mass = merge(left.mass().times(right.mass()) for left, right in self._rectangles)
        return self._mass

    def log_power_sum(self, order: float) -> float:
        return log_sum((a.log_power_sum(order) + b.log_power_sum(order) for a, b in self._rectangles), order)

    def slopes(self) -> list[Slope]:
        result = []
        for side, factor in enumerate((self.scheme.left, self.scheme.right)):
            parts = [
                (pair[0].mass().times(pair[1].mass()), pair[side].slopes(), pair[1 - side].mass())
                for pair in self._rectangles
                if pair[1 - side].mass().possible
            ]
            for i in range(len(factor.scheme.parameters)):
                moving = [(mass, (own[i][0] * fixed.probability, own[i][1])) for mass, own, fixed in parts]
                result.append(merge_slopes(moving, self.mass()))
        return result

    def ranked(self) -> Iterator[Mode]:
        return iter(
            heapq.merge(*map(self._ranked_pairs, self._rectangles), key=lambda mode: -mode.probability)
        )

    def _ranked_pairs(self, rectangle: _Rectangle) -> Iterator[Mode]:
        left, right = rectangle[0].ranked(), rectangle[1].ranked()
        rows, columns = [next(left)], [next(right)]
        heap = [(0.0, 0, 0)]
        while heap:
            _, row, column = heapq.heappop(heap)
            yield self.scheme.pair(rows[row], columns[column])
            rows += islice(left, row + 1 == len(rows))
            columns += islice(right, column + 1 == len(columns))
            for i, j in [(row, column + 1), *([(row + 1, 0)] if column == 0 else [])]:
                if i < len(rows) and j < len(columns):
                    heapq.heappush(heap, (-rows[i].probability * columns[j].probability, i, j))

    def everything(self) -> ProductModes:
        return self.scheme.whole

    def with_status(self, statuses: Sequence[str]) -> ProductModes:
        return self._within(
            pair for status in dict.fromkeys(statuses) for pair in self.scheme.by_status[status]
        )

    def named(self, names: Sequence[object]) -> ProductModes:
        scheme = self.scheme
        split, width = scheme.widths[0], sum(scheme.widths)
        found = [ProductModes(scheme, [])]
        for name in names:
            if not isinstance(name, tuple | list) or len(name) != width:
                raise InputError(
                    f"There is no mode {name!r}; give a tuple of {width} names, one for each system."
                )
            first, second = (part if len(part) > 1 else part[0] for part in (name[:split], name[split:]))
            found.append(ProductModes(scheme, [(scheme.left.named([first]), scheme.right.named([second]))]))
        return self & fold_in_pairs(ProductModes.__or__, found)

    def with_failures(self, least: int, most: int) -> ProductModes:
        sizes = len(self.scheme.left.scheme.components), len(self.scheme.right.scheme.components)

        def cut(left: ModeSet, right: ModeSet) -> Iterator[_Rectangle]:
            # With these numbers failed on the left, any number will do on the right.
            free = range(least, min(sizes[0], most - sizes[1]) + 1)
            if free:
                yield left.with_failures(free[0], free[-1]), right.with_failures(0, sizes[1])
            for k in range(min(most, sizes[0]), max(0, least - sizes[1]) - 1, -1):
                if k not in free:
                    yield left.with_failures(k, k), right.with_failures(max(0, least - k), most - k)

        return self._each(cut)

    def where(self, program: Program) -> ProductModes:
        size = len(self.scheme.left.scheme.components)
        names = [name for name, position in self.scheme.resolve(program).items() if position < size]
        if len(names) == len(program.names):
            return self._each(lambda left, right: [(left.where(program), right)])

        def cut(left: ModeSet, right: ModeSet) -> Iterator[_Rectangle]:
            cases: list[tuple[ModeSet, dict[str, bool]]] = [(left, {})]
            while cases:
                checkpoint("selecting modes of a product")
                modes, values = cases.pop()
                if len(values) == len(names):
                    yield modes, right.where(program.fixed(values))
                elif modes.count():
                    name = names[len(values)]
                    failed = modes.where(Program([("name", name, 1)]))
                    cases += [(failed, {**values, name: True}), (modes - failed, {**values, name: False})]

        return self._each(cut)

    def above(self, cutoff: float) -> ProductModes:
        def cut(left: ModeSet, right: ModeSet) -> Iterator[_Rectangle]:
            least = math.log2(cutoff) - right.log_power_sum(math.inf) - TIE
            while (likeliest := left.log_power_sum(math.inf)) >= least and likeliest > -math.inf:
                checkpoint("selecting the modes above a cutoff")
                equals = left.above(math.exp2(likeliest))
                yield equals, right.above(cutoff / math.exp2(likeliest))
                left = left - equals

        return self._each(cut)

    def _each(self, cut: Callable[[ModeSet, ModeSet], Iterable[_Rectangle]]) -> ProductModes:
        return ProductModes(self.scheme, (part for pair in self._rectangles for part in cut(*pair)))

    def _within(self, rectangles: Iterable[_Rectangle]) -> ProductModes:
        return self & ProductModes(self.scheme, rectangles)

    def __and__(self, other: ProductModes) -> ProductModes:
        if other is self or other.count() == self.scheme.whole.count():
            return self
        if self.count() == self.scheme.whole.count():
            return other

        def cut(left: ModeSet, right: ModeSet) -> Iterator[_Rectangle]:
            checkpoint("combining subsystems of a product")
            for first, second in other._rectangles:
                if (common := left & first).count():
                    yield common, right & second

        return self._each(cut)

    def __or__(self, other: ProductModes) -> ProductModes:
        return ProductModes(self.scheme, self._rectangles + (other - self)._rectangles)

    def __sub__(self, other: ProductModes) -> ProductModes:
        rest = self._rectangles
        for first, second in other._rectangles:
            checkpoint("combining subsystems of a product")
            pieces = []
            for left, right in rest:
                common = left & first
                if common.count() and (right & second).count():
                    pieces += [(left - first, right), (common, right - second)]
                else:
                    pieces.append((left, right))
            rest = [(left, right) for left, right in pieces if left.count() and right.count()]
        return ProductModes(self.scheme, rest)
