"""The summary of a `System`: its probability, its cut sets and whatever else is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint
from eosa.table import Table, cell_text
from faulttree.analysis.name_lists import names_in_order, names_text
from faulttree.analysis.summary import LazyTables, Options, Summary

if TYPE_CHECKING:
    from faulttree.analysis.families import SetFamily
    from faulttree.analysis.system import System

__all__ = ["summarize"]

_LIKELIEST = 10
_MOST_ORDERS = 25


def summarize(system: System, options: Options) -> Summary:
    """Return a system's figures, exact unless the options ask for sampling."""
    if options.method == "sampling":
        from faulttree.analysis import sampling_summary

        return sampling_summary.summarize(system, options)
    if options.times and system.time is None:
        system = system.at_time(max(options.times))
    system.chances()  # missing data is refused before the long work
    checkpoint(f"building the decision diagram of {system.name}")
    system.diagram()  # the modes need all of it, so the probability need not build a smaller one first
    record: dict[str, Any] = {
        "method": "exact",
        "engine": system.engine,
        "time": system.time,
        "components": len(system.components),
        "failure_probability": system.failure_probability(),
        "reliability": system.reliability(),
    }
    cut_sets, tables = None, []
    if options.cut_sets:
        checkpoint(f"counting the minimal cut sets of {system.name}")
        cut_sets = system.minimal_cut_sets()
        record["minimal_cut_sets"] = {"count": cut_sets.count(), "by_order": dict(cut_sets.count_by_order())}
    if details := system.details():
        record |= details
        tables += [_details_table(key, facts) for key, facts in details.items() if isinstance(facts, Mapping)]
    if options.importance:
        checkpoint(f"measuring importance in {system.name}")
        importance = system.importance(effort=1.0 if options.effort is None else float(options.effort))
        record["importance"] = importance.to_records()
        tables.append(importance.to_table())
    if options.times or options.uncertainty:
        from faulttree.analysis.risk_summary import extras

        more = extras(system, options)
        record |= more.record
        tables += more.tables
    checkpoint(f"measuring the modes of {system.name}")
    return Summary(
        name=str(system.name),
        record=record,
        tables=LazyTables(partial(_tables, cut_sets, tables)),
        modes=system.modes(),
        result=system,
    )


def _details_table(title: str, facts: Mapping[str, Any]) -> Table:
    rows = [
        (key.replace("_", " "), cell_text(value) or "none")
        for key, value in facts.items()
        if value is not None
    ]
    return Table(title.capitalize(), ("figure", "value"), rows)


def _tables(cut_sets: SetFamily | None, others: list[Table]) -> list[Table]:
    if cut_sets is None or not cut_sets.count():
        return others
    rows = [
        (item.probability, len(item.events), names_text(names_in_order(item.events)))
        for item in islice(cut_sets.ranked(), _LIKELIEST)
    ]
    rest = cut_sets.count() - len(rows)
    note = f"Left out: {cell_text(rest)}. 'faulttree cutsets' lists more." if rest else None
    orders: list[tuple[object, int]] = list(cut_sets.count_by_order().items())
    if len(higher := orders[_MOST_ORDERS:]) > 1:
        orders[_MOST_ORDERS:] = [(f"{higher[0][0]} to {higher[-1][0]}", sum(count for _, count in higher))]
    return [
        Table("Minimal cut sets by order", ("order", "count"), orders),
        Table("Likeliest minimal cut sets", ("probability", "order", "events"), rows, note),
        *others,
    ]
