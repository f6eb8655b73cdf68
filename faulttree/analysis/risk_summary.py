"""The figures of ``--times`` and ``--uncertainty``, for programs and for people."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from faulttree.analysis.summary import Options, Summary

if TYPE_CHECKING:
    from faulttree.analysis.system import System
    from faulttree.analysis.uncertainty import Spread, Uncertainty
    from faulttree.model import EventTree

__all__ = ["extras", "sample", "spread_record", "uncertainty_record"]


def extras(system: System, options: Options) -> Summary:
    """Return a system's unavailability over time and its uncertainty, as far as they are asked for."""
    record: dict[str, Any] = {}
    tables = []
    if options.times:
        from faulttree.analysis.unavailability import unavailability

        curve = unavailability(system, options.times)
        record["unavailability"] = curve.to_records()
        tables.append(curve.to_table())
    if options.uncertainty:
        result = sample(system, options, system.time)
        record["uncertainty"] = uncertainty_record(result)
        tables.append(result.to_table())
    return Summary(name=str(system.name), record=record, tables=tables)


def sample(subject: System | EventTree, options: Options, time: float | None) -> Uncertainty:
    """Run the uncertainty analysis that the options describe."""
    from faulttree.analysis.uncertainty import uncertainty

    given: dict[str, Any] = {"samples": options.samples, "seed": options.seed}
    given = {key: value for key, value in given.items() if value is not None}
    return uncertainty(subject, time=time, base=options.base, executor=options.executor, **given)


def uncertainty_record(result: Uncertainty) -> dict[str, Any]:
    """Return how the samples were drawn, and the spread of the measures of the whole."""
    settings = {key: getattr(result, key) for key in ("method", "samples", "replicates", "seed", "clipped")}
    return settings | {key: spread_record(spread) for key, spread in result.measures().items()}


def spread_record(spread: Spread) -> dict[str, Any]:
    """Return one result's spread, without its samples."""
    return {
        "point": spread.point,
        "mean": spread.mean,
        "std": spread.std,
        "standard_error": spread.standard_error,
        "interval": list(spread.interval),
        "quantiles": {f"{level:g}": value for level, value in spread.quantiles.items()},
        "quantile_intervals": {f"{level:g}": list(ends) for level, ends in spread.quantile_intervals.items()},
    }
