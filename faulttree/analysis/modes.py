"""The diagram kind of event system: all 2**n modes of a system, none of them listed.

A set of modes says, for each status and each range of the number of failures, which condition on
the components its modes meet. Conditions are small diagrams, so sets combine cheaply. The system's
own diagram is met only when a set is measured, and stays in its modules unless a condition cuts it.
"""

from __future__ import annotations

import heapq
import math
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from eosa.errors import InputError, suggest
from eosa.measures import CERTAIN, TIE, Mass, Slope, log_sum, merge
from eosa.modes import FAILURE, OPERATIONAL, Mode, Scheme, fold_in_pairs
from eosa.systems import EventSystem
from faulttree.analysis.mode_passes import MeasuredFunction, cofactor_slope, within_cost
from faulttree.diagram._kernel import Diagram
from faulttree.diagram.circuit import from_program

if TYPE_CHECKING:
    from eosa.logic import Program
    from faulttree.model.nodes import Node

__all__ = ["DiagramModes", "system_modes"]

# A constant, or a function and its side.
_Condition: TypeAlias = bool | tuple[MeasuredFunction, int]
# From which number of failures each condition holds; the first starts at 0.
_Steps: TypeAlias = tuple[tuple[int, _Condition], ...]
# A function, its side, and the least and most failures.
_Piece: TypeAlias = tuple[MeasuredFunction, int, int, int]

_STATUSES = (FAILURE, OPERATIONAL)  # in the order of the sides of the system's diagram
_ALL: _Steps = ((0, True),)
_NONE: _Steps = ((0, False),)
_PRODUCTS_KEPT = 32
_COST_UNITS_PER_BIT = 2**52


class _Source(Protocol):
    @property
    def name(self) -> str | None: ...

    @property
    def components(self) -> Sequence[Hashable]: ...

    @property
    def top(self) -> Node | None: ...

    def diagram(self) -> Diagram: ...

    def chances(self) -> tuple[Sequence[float], Sequence[float]]: ...


def system_modes(system: _Source) -> EventSystem:
    """Return the modes of a system with independent components, measured on its diagram."""
    return EventSystem.from_mode_set(DiagramModes(_DiagramScheme(system), (_ALL, _ALL)), name=system.name)


class _DiagramScheme(Scheme):
    def __init__(self, system: _Source) -> None:
        super().__init__(system.components, {OPERATIONAL: OPERATIONAL, FAILURE: FAILURE}, system.components)
        self.size = len(self.components)
        self.q, self.r = system.chances()
        self.fails = MeasuredFunction(system.diagram(), self.q, self.r)
        self.reservations = getattr(system, "warnings", ())
        # The system keeps its modes. A copy keeps none, so no cycle delays the freeing of a large diagram.
        self.source = copy(system)

    @cached_property
    def order(self) -> list[int]:
        return self.fails.diagram.order()

    @cached_property
    def always(self) -> MeasuredFunction:
        return MeasuredFunction(Diagram.from_nodes(self.order, [], 1), self.q, self.r)

    @cached_property
    def mass(self) -> Mass:
        """The mass of all modes: entropy adds over independent components."""
        rarer = [chance for chance in map(min, self.q, self.r) if chance]
        nats = math.fsum(-p * math.log(p) - (1 - p) * math.log1p(-p) for p in rarer)
        return Mass(1.0, 0.0, nats / math.log(2))

    def condition(self, diagram: Diagram) -> _Condition:
        constant = diagram.constant
        return (MeasuredFunction(diagram, self.q, self.r), 0) if constant is None else constant

    def both(self, first: _Condition, second: _Condition) -> _Condition:
        if isinstance(first, bool):
            return first and second
        if isinstance(second, bool):
            return second and first
        if first[0] is second[0]:
            return first == second and first
        return self._product(first, second)

    @cached_property
    def _product(self) -> Callable[[tuple[MeasuredFunction, int], tuple[MeasuredFunction, int]], _Condition]:
        # The parts of a partition meet the same few products again and again, and share their passes.
        @lru_cache(maxsize=_PRODUCTS_KEPT)
        def product(first: tuple[MeasuredFunction, int], second: tuple[MeasuredFunction, int]) -> _Condition:
            return self.condition(_side(first[0].flat, first[1]) & _side(second[0].flat, second[1]))

        return product

    def diagram(self, piece: _Piece) -> Diagram:
        function, side, least, most = piece
        if least == 0 and most == self.size:
            return _side(function.diagram, side)
        return _side(function.flat, side) & Diagram.between(self.order, least, most)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_product"}


class DiagramModes:
    """A set of the modes of a diagram. It follows `eosa.modes.ModeSet`."""

    def __init__(self, scheme: _DiagramScheme, sides: tuple[_Steps, _Steps]) -> None:
        self.scheme = scheme
        self._sides = sides

    def count(self) -> int:
        return self._measured[0]

    def mass(self) -> Mass:
        return self._measured[1]

    @cached_property
    def _measured(self) -> tuple[int, Mass]:
        if self._sides == (_ALL, _ALL):
            return 1 << self.scheme.size, self.scheme.mass
        pieces = self._pieces()[::-1]  # the most failures first: that pass serves the others
        return (
            sum(function.count(*rest) for function, *rest in pieces),
            merge(function.mass(*rest) for function, *rest in pieces),
        )

    def log_power_sum(self, order: float) -> float:
        scheme = self.scheme
        diagrams = map(scheme.diagram, self._pieces())
        return log_sum((diagram.log_power_sums(scheme.q, scheme.r, order)[0] for diagram in diagrams), order)

    def slopes(self) -> list[Slope]:
        scheme = self.scheme
        q, r = scheme.q, scheme.r
        if self._sides == (_ALL, _ALL):
            return [cofactor_slope(0.0, *chances, CERTAIN, CERTAIN) for chances in zip(q, r, strict=True)]
        diagrams = [scheme.diagram(piece) for piece in self._pieces()]
        if not diagrams:
            return [(0.0, 0.0)] * scheme.size
        diagram = fold_in_pairs(operator.or_, diagrams)
        changes, cofactors = diagram.slopes(q, r), diagram.cofactors(q, r)
        return [
            cofactor_slope(changes[i], q[i], r[i], Mass(*failed), Mass(*working))
            for i, (failed, working) in enumerate(cofactors)
        ]

    def ranked(self) -> Iterator[Mode]:
        streams = [self._stream(piece, _STATUSES[side]) for side in (1, 0) for piece in self._pieces_of(side)]
        return iter(heapq.merge(*streams, key=lambda mode: -mode.probability))

    def _stream(self, piece: _Piece, status: str) -> Iterator[Mode]:
        scheme = self.scheme
        for variables, probability in scheme.diagram(piece).ranked(scheme.q, scheme.r):
            failed = frozenset(scheme.components[i] for i in variables)
            yield Mode(failed, status, probability, failed, scheme.tag(status, len(failed)))

    def _pieces(self) -> list[_Piece]:
        if self._sides[0] == self._sides[1]:
            return self._cut(self._sides[0], True)
        return sorted(self._pieces_of(0) + self._pieces_of(1), key=operator.itemgetter(2))

    def _pieces_of(self, side: int) -> list[_Piece]:
        return self._cut(self._sides[side], (self.scheme.fails, side))

    def _cut(self, steps: _Steps, within: _Condition) -> list[_Piece]:
        scheme = self.scheme
        ends = [*(start - 1 for start, _ in steps[1:]), scheme.size]
        pieces = []
        for (least, condition), most in zip(steps, ends, strict=True):
            met = scheme.both(condition, within)
            if met:
                function, side = (scheme.always, 0) if met is True else met
                pieces.append((function, side, least, most))
        return pieces

    def everything(self) -> DiagramModes:
        return DiagramModes(self.scheme, (_ALL, _ALL))

    def with_status(self, statuses: Sequence[str]) -> DiagramModes:
        failure, operational = self._sides
        sides = failure if FAILURE in statuses else _NONE, operational if OPERATIONAL in statuses else _NONE
        return DiagramModes(self.scheme, sides)

    def named(self, names: Sequence[object]) -> DiagramModes:
        order = self.scheme.order
        minterms = [Diagram.from_nodes(order, [], 0)]
        for name in names:
            failed = self._variables(name)
            nodes = [
                (v, 0, below) if v in failed else (v, below, 0) for below, v in enumerate(order[::-1], 1)
            ]
            minterms.append(Diagram.from_nodes(order, nodes, len(nodes) + 1))
        return self._meeting(fold_in_pairs(operator.or_, minterms))

    def _variables(self, name: object) -> set[int]:
        positions = self.scheme.positions
        several = isinstance(name, set | frozenset | list) or (
            isinstance(name, tuple) and name not in positions
        )
        components: Any = name if several else [name]
        for component in components:
            if not isinstance(component, Hashable) or component not in positions:
                raise InputError(
                    f"A mode of this system is named by its failed components, and {component!r} "
                    f"is not a component.{suggest(component, positions)}",
                    element=component,
                )
        return {positions[component] for component in components}

    def with_failures(self, least: int, most: int) -> DiagramModes:
        edges = {0: False, least: True, most + 1: False}
        return self._within(tuple(edge for edge in edges.items() if edge[0] <= self.scheme.size))

    def where(self, program: Program) -> DiagramModes:
        scheme = self.scheme
        if not all(name in scheme.positions for name in program.names) and scheme.source.top is not None:
            from faulttree.analysis.gate_conditions import condition_on_gates

            return self._meeting(
                condition_on_gates(program, scheme.source.top, scheme.components, scheme.order)
            )
        return self._meeting(from_program(program, scheme.resolve(program), scheme.order))

    def above(self, cutoff: float) -> DiagramModes:
        # Against the likeliest mode, each component in its rarer state costs a fixed number of bits.
        scheme = self.scheme
        chances = [sorted(pair) for pair in zip(scheme.q, scheme.r, strict=True)]
        spare = math.fsum(math.log2(high) for _, high in chances) - math.log2(cutoff) + TIE
        if spare < 0:
            return self._within(_NONE)
        bits = [math.log2(high) - math.log2(low) if low else spare + 1 for low, high in chances]
        likelier = list(map(operator.gt, scheme.q, scheme.r))
        if len(set(bits)) == 1 and bits[0] and not any(likelier):
            return self.with_failures(0, int(spare / bits[0]))
        costs = [round(cost * _COST_UNITS_PER_BIT) for cost in bits]
        return self._meeting(within_cost(scheme.order, costs, likelier, round(spare * _COST_UNITS_PER_BIT)))

    def _meeting(self, diagram: Diagram) -> DiagramModes:
        return self._within(((0, self.scheme.condition(diagram)),))

    def _within(self, steps: _Steps) -> DiagramModes:
        return self & DiagramModes(self.scheme, (steps, steps))

    def __and__(self, other: DiagramModes) -> DiagramModes:
        return self._combine(other, self.scheme.both)

    def __or__(self, other: DiagramModes) -> DiagramModes:
        return self._combine(other, lambda a, b: _negation(self.scheme.both(_negation(a), _negation(b))))

    def __sub__(self, other: DiagramModes) -> DiagramModes:
        return self._combine(other, lambda a, b: self.scheme.both(a, _negation(b)))

    def _combine(
        self, other: DiagramModes, join: Callable[[_Condition, _Condition], _Condition]
    ) -> DiagramModes:
        failure, operational = (
            _join_steps(*pair, join) for pair in zip(self._sides, other._sides, strict=True)
        )
        return DiagramModes(self.scheme, (failure, operational))


def _join_steps(
    first: _Steps, second: _Steps, join: Callable[[_Condition, _Condition], _Condition]
) -> _Steps:
    left, right = dict(first), dict(second)
    a, b = left[0], right[0]
    steps: list[tuple[int, _Condition]] = []
    for start in sorted(left.keys() | right.keys()):
        a, b = left.get(start, a), right.get(start, b)
        condition = join(a, b)
        if not steps or steps[-1][1] != condition:
            steps.append((start, condition))
    return tuple(steps)


def _negation(condition: _Condition) -> _Condition:
    return not condition if isinstance(condition, bool) else (condition[0], 1 - condition[1])


def _side(diagram: Diagram, side: int) -> Diagram:
    return ~diagram if side else diagram
