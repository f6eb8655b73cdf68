"""The values of expressions and the chances of events, at one time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from eosa.errors import InputError
from faulttree.model.expressions import Expression, Fraction, Parameter, Value, as_value
from faulttree.model.frozen import Frozen, below
from faulttree.model.lifetimes import exponential
from faulttree.model.operators import FRACTION, FUNCTIONS, LAWS, NOT_NEGATIVE, Range, broken_rule, ranges

if TYPE_CHECKING:
    from faulttree.model.logic_model import LogicModel
    from faulttree.model.nodes import Event

__all__ = ["Evaluator", "Pair", "check", "checked_time", "depends_on_time"]

Pair: TypeAlias = tuple[Any, Any]
"""A value and 1 less that value, each to full precision: floats, or arrays of samples."""

# Stands for whatever needs the time when there is none. An undefined result is refused where it
# arises, so NaN has no other meaning.
_UNKNOWN = (math.nan, math.nan)


class Evaluator:
    """Evaluates at one time, with deviates at their means. What is shared is evaluated once.

    Only the chosen branch of a conditional is evaluated.

    Examples
    --------
    >>> from faulttree.model import Event
    >>> Evaluator(time=1e4).chances(Event("seal", rate=0.01))
    (1.0, 3.720075976020836e-44)
    """

    def __init__(self, time: float | None = None) -> None:
        self.time = checked_time(time)
        self._known: dict[Expression, Pair] = {}

    def value(self, value: Value, role: str = "An expression", place: str | None = None) -> Any:
        """Return the value of a number or expression. `role` and `place` describe it in messages."""
        return self._timed(self._pair(value, role, place), role, place)[0]

    def amount(self, value: Value, role: str, place: str | None = None) -> Any:
        """Return a value that may not be negative, such as a frequency."""
        pair = self._within(self._pair(value, role, place), NOT_NEGATIVE, f"{role} is", place)
        return self._timed(pair, role, place)[0]

    def chances(self, event: Event) -> Pair:
        """Return an event's probabilities of having failed and of working."""
        if isinstance(event.probability, float) or isinstance(event.reliability, float):
            return event.chances()
        if not event.has_data:
            message = (
                f"Event {event.name!r} has no probability; give it a probability, a reliability or a rate."
            )
            raise InputError(message, place=event.place, element=event.name)
        return self._timed(self._chances(event), f"Event {event.name!r}", event.place)

    def require_constant(self, rate: Value, role: str, place: str | None) -> None:
        """Refuse a rate that varies with time: 1 − exp(−rate · t) is not the probability that it leads to."""
        if isinstance(rate, Expression) and math.isnan(self._timeless._pair(rate, role, place)[0]):
            raise InputError(
                f"{role} has a rate that depends on time, but a rate is constant. Give the probability "
                "itself, as a Weibull law or as 1 - exp(-H) with H the integral of the rate.",
                place=place,
            )

    @cached_property
    def _timeless(self) -> Evaluator:
        return Evaluator()

    def _chances(self, event: Event) -> Pair:
        role, place = f"Event {event.name!r}", event.place
        source = event.group or event
        if source.rate is not None:
            self.require_constant(source.rate, role, place)
            rate = self._within(self._pair(source.rate, role, place), NOT_NEGATIVE, f"{role} has rate", place)
            return _UNKNOWN if self.time is None else self._exponential(rate[0], self.time)
        if source.probability is not None:
            pair = self._pair(source.probability, role, place)
            return self._within(pair, FRACTION, f"{role} has probability", place)
        if event.reliability is None:
            return _UNKNOWN
        pair = self._pair(event.reliability, role, place)
        return self._within(pair, FRACTION, f"{role} has reliability", place)[::-1]

    def _exponential(self, rate: Any, time: float) -> Pair:
        return exponential(rate, time)

    def _timed(self, pair: Pair, role: str, place: str | None) -> Pair:
        if isinstance(pair[0], float) and math.isnan(pair[0]):
            message = f"{role} depends on time, and no time is given. Use --time, or time= in Python."
            raise InputError(message, place=place)
        return pair

    def _within(self, pair: Pair, allowed: Range, subject: str, place: str | None) -> Pair:
        value = pair[0]
        if value < allowed.low or value > allowed.high or (not allowed.closed and value in allowed[:2]):
            when = "" if self.time is None else f" at time {self.time:g}"
            raise InputError(f"{subject} {value!r}{when}; use {allowed.text}.", place=place, value=value)
        return (value, 0.0) if allowed is FRACTION and pair[1] < 0 else pair

    def _pair(self, value: Value, role: str, place: str | None) -> Pair:
        if not isinstance(value, Expression):
            return value, 1 - value
        stack = [] if value in self._known else [(value, self._needs(value))]
        try:
            while stack:
                expression, needs = stack[-1]
                for needed in needs:
                    if isinstance(needed, Expression) and needed not in self._known:
                        stack.append((needed, self._needs(needed)))
                        break
                else:
                    self._known[expression] = self._compute(expression)
                    stack.pop()
        except InputError as error:
            names = [item.name for item, _ in stack if isinstance(item, Parameter)]
            owner = f"Parameter {names[-1]!r}" if names else role
            places = [item.place for item, _ in stack if item.place]
            where = places[-1] if places else place
            raise InputError(f"{owner}: {error.message}", place=where, value=error.value) from None
        return self._known[value]

    def _got(self, value: Value) -> Pair:
        return self._known[value] if isinstance(value, Expression) else (value, 1 - value)

    def _needs(self, expression: Expression) -> Iterator[Value]:
        """Yield the arguments to evaluate. Each is known by the time that the next is asked for."""
        arguments = expression.arguments
        if expression.operator not in ("ite", "switch"):
            yield from arguments
            return
        for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
            yield condition
            truth = self._got(condition)[0]
            if not isinstance(truth, float):  # samples may go either way
                yield value
            elif truth:
                if not math.isnan(truth):
                    yield value
                return
        yield arguments[-1]

    def _choose(self, arguments: tuple[Value, ...]) -> Pair:
        for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
            if truth := self._got(condition)[0]:
                return _UNKNOWN if math.isnan(truth) else self._got(value)
        return self._got(arguments[-1])

    def _compute(self, expression: Expression) -> Pair:
        name, arguments = expression.operator, expression.arguments
        if name in ("ite", "switch"):
            return self._choose(arguments)
        if name == "system-mission-time":
            return _UNKNOWN if self.time is None else (self.time, 1 - self.time)
        pairs = [self._got(argument) for argument in arguments]
        if name == "parameter":
            return pairs[0]
        if isinstance(expression, Fraction):
            return self._within(pairs[0], FRACTION, f"{expression.role} is", None)
        if name == "sub" and len(pairs) == 2 and isinstance(pairs[0][0], float) and pairs[0][0] == 1:
            return pairs[1][::-1]
        for position, (role, allowed) in enumerate(ranges(name, len(pairs))):
            pairs[position] = self._within(pairs[position], allowed, f"the {role} of {name!r} is", None)
        return self._apply(expression, [pair[0] for pair in pairs])

    def _apply(self, expression: Expression, values: list[Any]) -> Pair:
        name = expression.operator
        if fault := broken_rule(name, values):
            raise InputError(f"{name!r} {fault}.")
        if any(map(math.isnan, values)):
            return _UNKNOWN
        try:
            pair = (
                LAWS[name](*values) if name in LAWS else (value := float(FUNCTIONS[name](*values)), 1 - value)
            )
        except (ArithmeticError, ValueError):
            _undefined(name, values)
        if not math.isfinite(pair[0]):
            _undefined(name, values)
        return pair[0] + 0.0, pair[1] + 0.0


def _undefined(name: str, values: list[float]) -> NoReturn:
    raise InputError(f"{name!r} has no finite value for {', '.join(map(repr, values[:11]))}.") from None


def checked_time(time: object) -> float | None:
    """Return a time as a float, or None for None; refuse anything but a finite number of 0 or more."""
    if time is None:
        return None
    try:
        value = as_value(time)
    except InputError:
        value = -1.0
    if isinstance(value, Expression) or value < 0:
        raise InputError(f"The time is {time!r}; use a finite number of 0 or more.", value=time)
    return value


def depends_on_time(items: Iterable[object]) -> bool:
    """Tell whether a rate or the mission time stands anywhere under some nodes, trees or expressions."""
    return any(
        getattr(item, "rate", None) is not None or getattr(item, "operator", None) == "system-mission-time"
        for item in below(item for item in items if isinstance(item, Frozen))
    )


def check(model: LogicModel) -> None:
    """Raise `InputError` for any value of a model that is wrong whatever the time."""
    evaluator = Evaluator()
    for name, parameter in model.parameters.items():
        evaluator._pair(parameter, f"Parameter {name!r}", parameter.place)
    for group in model.groups.values():
        evaluator._chances(group.events[0])
    for event in model.events.values():
        if not isinstance(event.probability, float):
            evaluator._chances(event)
    for tree in model.event_trees.values():
        amounts = {factor: "A factor" for path in tree.paths for factor in path.factors}
        if tree.frequency is not None:
            amounts[tree.frequency] = "The frequency"
        for value, what in amounts.items():
            role = f"{what} in the event tree of {tree.initiator!r}"
            evaluator._within(
                evaluator._pair(value, role, tree.place), NOT_NEGATIVE, f"{role} is", tree.place
            )
