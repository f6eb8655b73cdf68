"""The built-in laws of unavailability. Each returns the probabilities of being down and of being up.

Both are sums of positive terms, so each keeps its relative precision however small it is.
"""

from __future__ import annotations

import math
from typing import TypeAlias

__all__ = ["exponential", "periodic_test", "repairable", "weibull"]

_Pair: TypeAlias = tuple[float, float]
# The states of a tested component are: available, failed unnoticed, in repair.
_State: TypeAlias = tuple[float, ...]
_Matrix: TypeAlias = list[_State]


def exponential(rate: float, time: float) -> _Pair:
    """A constant failure rate and no repair."""
    return -math.expm1(-rate * time), math.exp(-rate * time)


def repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> _Pair:
    """Constant rates of failure and repair, starting failed with probability `on_demand`."""
    total = rate + repair_rate
    if total == 0:
        return on_demand, 1 - on_demand
    settled, fresh = exponential(total, time)
    return rate / total * settled + on_demand * fresh, repair_rate / total * settled + (1 - on_demand) * fresh


def weibull(scale: float, shape: float, shift: float, time: float) -> _Pair:
    """Wear that begins at the time `shift`."""
    try:
        return exponential(math.pow(max(time - shift, 0.0) / scale, shape), 1.0)
    except OverflowError:
        return 1.0, 0.0


def periodic_test(*arguments: float) -> _Pair:
    """A component whose failures stay hidden until a test. Takes the 4, 5 or 11 Open-PSA arguments."""
    if len(arguments) == 11:
        return _tested_in_full(*arguments)
    rate, (interval, first, time) = arguments[0], arguments[-3:]
    if time <= first:
        return exponential(rate, time)
    periods, since = divmod(time - first, interval)
    if since == 0:  # an instant test has not yet happened at its own time
        periods, since = periods - 1, interval
    if len(arguments) == 4:
        return exponential(rate, since)
    down, up = exponential(rate, first)
    test: _Matrix = [(1.0, 0.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 1.0)]
    period = _product(test, _running(rate, arguments[1], 0.0, interval))
    state = _apply(_repeat((up, down, 0.0), period, int(periods)), test)
    return _chances(_apply(state, _running(rate, arguments[1], 0.0, since)))


def _tested_in_full(
    rate: float,
    test_rate: float,
    repair_rate: float,
    interval: float,
    first: float,
    test_failure: float,
    duration: float,
    available: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> _Pair:
    if time <= first:
        return exponential(rate, time)

    def testing(span: float) -> _Matrix:
        worn, sound = exponential(test_rate, span)
        broken = test_failure + (1 - test_failure) * worn
        return [
            ((1 - test_failure) * sound, (1 - coverage) * broken, coverage * broken),
            (0.0, 1 - coverage, coverage),
            _running(rate, repair_rate, bad_restart, span)[2],  # what is in repair is not tested
        ]

    periods, since = divmod(time - first, interval)
    down, up = exponential(rate, first)
    period = _product(testing(duration), _running(rate, repair_rate, bad_restart, interval - duration))
    state = _repeat((up, down, 0.0), period, int(periods))
    if since > duration:
        state = _apply(state, testing(duration))
        return _chances(_apply(state, _running(rate, repair_rate, bad_restart, since - duration)))
    test = testing(since)
    if not available:
        test[0] = (0.0, 1.0, 0.0)
    return _chances(_apply(state, test))


def _running(rate: float, repair_rate: float, bad_restart: float, span: float) -> _Matrix:
    """The transitions over a span without tests."""
    failed, sound = exponential(rate, span)
    repaired, waiting = exponential(repair_rate, span)
    slow, gap = min(rate, repair_rate) * span, abs(rate - repair_rate) * span
    kernel = math.exp(-slow) * (-math.expm1(-gap) / gap if gap else 1.0)
    back_up = repair_rate * span * kernel
    failed_again = max(-math.expm1(-slow) - slow * kernel, 0.0)
    return [
        (sound, failed, 0.0),
        (0.0, 1.0, 0.0),
        ((1 - bad_restart) * back_up, bad_restart * repaired + (1 - bad_restart) * failed_again, waiting),
    ]


def _apply(state: _State, matrix: _Matrix) -> _State:
    after = [state[0] * a + state[1] * b + state[2] * c for a, b, c in zip(*matrix, strict=True)]
    total = sum(after)  # 1 but for rounding, which repeated squaring would blow up
    return tuple(share / total for share in after)


def _product(first: _Matrix, second: _Matrix) -> _Matrix:
    return [_apply(row, second) for row in first]


def _repeat(state: _State, matrix: _Matrix, count: int) -> _State:
    while count:
        if count & 1:
            state = _apply(state, matrix)
        matrix = _product(matrix, matrix)
        count >>= 1
    return state


def _chances(state: _State) -> _Pair:
    return min(state[1] + state[2], 1.0), state[0]
