"""The summary of a `System`: its probability, its cut sets and whatever else is asked for."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint
from eosa.table import Table, cell_text
from faulttree.analysis.summary import LazyTables, Options, Summary

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["names_text", "summarize"]

_LIKELIEST = 10


def summarize(system: System, options: Options) -> Summary:
    """Return a system's figures, exact unless the options ask for sampling."""
    if options.method == "sampling":
        from faulttree.analysis import sampling_summary

        return sampling_summary.summarize(system, options)
    if options.times and system.time is None:
        system = system.at_time(max(options.times))
    system.chances()  # missing data is refused before the long work
    checkpoint(f"building the decision diagram of {system.name}")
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
        rows = [(key.replace("_", " "), cell_text(value) or "none") for key, value in details.items()]
        tables.append(Table("Structure", ("figure", "value"), rows))
    if options.importance:
        checkpoint(f"measuring importance in {system.name}")
        importance = system.importance()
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
        tables=LazyTables(partial(_tables, system, cut_sets, tables)),
        modes=system.modes(),
        result=system,
    )


def names_text(names: Sequence[str]) -> str:
    """Write a set of components for people. A name that could be misread in the list is quoted.

    Examples
    --------
    >>> print(names_text(["pump A", "valve, main"]))
    pump A, "valve, main"
    """

    def spelt(name: str) -> str:
        plain = "," not in name and '"' not in name and name == name.strip() and name != "(none)"
        return name if plain else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(spelt, names)) or "(none)"


def _tables(system: System, cut_sets: Any, others: list[Table]) -> list[Table]:
    if cut_sets is None or not cut_sets.count():
        return others
    from itertools import islice

    positions = {name: index for index, name in enumerate(system.components)}
    rows = [
        (item.probability, len(item.events), _in_order(item.events, positions))
        for item in islice(cut_sets.ranked(), _LIKELIEST)
    ]
    rest = cut_sets.count() - len(rows)
    note = f"Left out: {cell_text(rest)}. 'faulttree cutsets' lists more." if rest else None
    return [
        Table("Minimal cut sets by order", ("order", "count"), cut_sets.count_by_order().items()),
        Table("Likeliest minimal cut sets", ("probability", "order", "events"), rows, note),
        *others,
    ]


def _in_order(events: Collection[Hashable], positions: Mapping[Hashable, int]) -> str:
    return names_text([str(name) for name in sorted(events, key=positions.__getitem__)])
