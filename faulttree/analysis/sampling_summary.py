"""The summary of a `System` whose failure probability is sampled."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eosa.table import Table
from faulttree.analysis.summary import Options, Summary

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["summarize"]


def summarize(system: System, options: Options) -> Summary:
    """Return the estimate and its interval. Cut sets and modes need the diagram, and are left out."""
    if options.times and system.time is None:
        system = system.at_time(max(options.times))
    estimate = system.estimate_failure_probability(
        seed=options.seed or 0,
        target_cov=options.target_cov,
        max_samples=options.max_samples,
        executor=options.executor,
    )
    record = {"method": "sampling", "time": system.time, "components": len(system.components)}
    record |= estimate.to_records()[0] | system.details()
    rows = [
        ("scheme", estimate.scheme),
        ("samples", estimate.samples),
        ("coefficient of variation", estimate.cov),
        ("seed", estimate.seed),
    ]
    note = "The interval has 95% confidence. Cut sets, importance and entropies need the exact method."
    table = Table("Sampling", ("figure", "value"), rows, note)
    return Summary(name=str(system.name), record=record, tables=[table], result=system)
