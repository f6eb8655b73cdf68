"""Laws of failure over time, and distributions for uncertain values.

Each function returns an `Expression` to use as an event's probability or rate, or inside another
expression. Any argument may itself be an expression. A distribution stands at its mean except in
`faulttree.uncertainty`; each call makes a new, independent random quantity.

Examples
--------
>>> from faulttree.model import Event
>>> pump = Event("pump", repairable(rate=lognormal(1e-3, error_factor=3), repair_rate=0.1))
>>> round(pump.chances(time=1000)[0], 6)
0.009901
"""

from __future__ import annotations

from collections.abc import Sequence

from eosa.errors import InputError
from faulttree.model.expressions import TIME, Expression, Value

__all__ = [
    "beta",
    "exponential",
    "gamma",
    "histogram",
    "lognormal",
    "normal",
    "periodic_test",
    "repairable",
    "uniform",
    "weibull",
]


def exponential(rate: Value, *, time: Value = TIME) -> Expression:
    """Return 1 − exp(−rate · time). Give `time` to fix the exposure, whatever the time of the analysis.

    Examples
    --------
    >>> exponential(1e-20, time=8).value()
    8e-20
    """
    return Expression("exponential", rate, time)


def repairable(rate: Value, repair_rate: Value, *, on_demand: Value = 0.0, time: Value = TIME) -> Expression:
    """Return the unavailability of a component whose repair starts as soon as it fails (Open-PSA's GLM).

    It starts failed with probability `on_demand`, and settles at rate / (rate + repair_rate).

    Examples
    --------
    >>> repairable(1, 3).value(time=100)
    0.25
    """
    return Expression("GLM", on_demand, rate, repair_rate, time)


def weibull(*, scale: Value, shape: Value, shift: Value = 0.0, time: Value = TIME) -> Expression:
    """Return 1 − exp(−((time − shift) / scale) ** shape), and 0 before `shift`.

    Examples
    --------
    >>> round(weibull(scale=100, shape=2).value(time=100), 4)
    0.6321
    """
    return Expression("Weibull", scale, shape, shift, time)


def periodic_test(
    rate: Value,
    interval: Value,
    *,
    first_test: Value | None = None,
    repair_rate: Value | None = None,
    duration: Value | None = None,
    test_rate: Value | None = None,
    test_failure: Value | None = None,
    available: Value | None = None,
    coverage: Value | None = None,
    bad_restart: Value | None = None,
    time: Value = TIME,
) -> Expression:
    """Return the unavailability of a component whose failures stay hidden until it is tested.

    Parameters
    ----------
    rate, interval
        The failure rate, and the time from one test to the next.
    first_test
        The time of the first test; by default one interval.
    repair_rate
        By default repair takes no time. The options below need a repair rate.
    duration, test_rate
        How long a test lasts (by default no time), and the failure rate meanwhile (by default `rate`).
    test_failure
        The probability that starting a test breaks the component; by default 0.
    available
        Whether the component can serve during a test; by default it can.
    coverage
        The probability that a test finds a failure; by default 1.
    bad_restart
        The probability that a repair leaves the component failed, unnoticed; by default 0.

    Examples
    --------
    >>> round(periodic_test(1e-5, interval=720).value(time=820), 6)
    0.001
    """
    first = interval if first_test is None else first_test
    options = (test_rate, test_failure, duration, available, coverage, bad_restart)
    plain = all(option is None for option in options)
    if repair_rate is None:
        if not plain:
            raise InputError("A periodic test with a duration, a coverage or the like needs a repair_rate.")
        return Expression("periodic-test", rate, interval, first, time)
    if plain:
        return Expression("periodic-test", rate, repair_rate, interval, first, time)
    defaults = (rate, 0.0, 0.0, 1.0, 1.0, 0.0)
    tested, *rest = (
        default if option is None else float(option) if isinstance(option, bool) else option
        for option, default in zip(options, defaults, strict=True)
    )
    return Expression("periodic-test", rate, tested, repair_rate, interval, first, *rest, time)


def uniform(lower: Value, upper: Value) -> Expression:
    """Return a value spread evenly between two bounds.

    Examples
    --------
    >>> uniform(1, 2).value()
    1.5
    """
    return Expression("uniform-deviate", lower, upper)


def normal(mean: Value, std: Value) -> Expression:
    """Return a normal value. Its tails can leave the range of a probability or a rate.

    Examples
    --------
    >>> normal(0.5, 0.01).value()
    0.5
    """
    return Expression("normal-deviate", mean, std)


def lognormal(mean: Value, error_factor: Value, *, level: Value = 0.95) -> Expression:
    """Return a lognormal value whose `level` quantile is `error_factor` times its median.

    Examples
    --------
    >>> lognormal(1e-3, error_factor=3).value()
    0.001
    """
    return Expression("lognormal-deviate", mean, error_factor, level)


def gamma(shape: Value, scale: Value) -> Expression:
    """Return a gamma value, of mean shape · scale.

    Examples
    --------
    >>> gamma(2, 0.25).value()
    0.5
    """
    return Expression("gamma-deviate", shape, scale)


def beta(alpha: Value, beta: Value) -> Expression:
    """Return a beta value, of mean alpha / (alpha + beta).

    Examples
    --------
    >>> beta(1, 3).value()
    0.25
    """
    return Expression("beta-deviate", alpha, beta)


def histogram(bounds: Sequence[Value], weights: Sequence[Value]) -> Expression:
    """Return a value that falls in each bin in proportion to its weight, and evenly within it.

    Examples
    --------
    >>> histogram([0, 1, 3], weights=[3, 1]).value()
    0.875
    """
    if len(weights) == 0 or len(bounds) != len(weights) + 1:
        raise InputError(
            f"A histogram has {len(bounds)} bounds and {len(weights)} weights; "
            "give at least one weight, and one bound more than weights."
        )
    bins = [value for pair in zip(bounds[1:], weights, strict=True) for value in pair]
    return Expression("histogram", bounds[0], *bins)
