"""The event-oriented part of an analysis, for any system of events."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeAlias

from eosa import AnalysisWarning, EventSystem, Subsystem, Table
from faulttree.analysis.summary import Options, Summary

if TYPE_CHECKING:
    from eosa import Relation
    from faulttree.analysis.subsystems import SubsystemDefinition

__all__ = ["summarize_modes"]

# A key of the JSON record, its value, and the same for people.
_Section: TypeAlias = tuple[str, Any, list[Table]]

_MOST_TERMS = 255
_MOST_PAIRED = 6


def summarize_modes(
    modes: EventSystem, options: Options, definitions: Sequence[SubsystemDefinition] | None = None
) -> Summary:
    """Return the measures of a system of events, and whatever else of it the options ask for.

    Unobserved modes enter the measures only: nothing is known of their components.

    Examples
    --------
    >>> modes = EventSystem({"E1": ("operational", 0.5), "E2": ("failure", 0.25), "E3": ("failure", 0.25)})
    >>> summarize_modes(modes, Options()).record["eosa"]["robustness"]
    1.0
    """
    whole = modes if options.unobserved is None else modes.completed(options.unobserved)
    for reservation in modes.reservations():
        warnings.warn(reservation, AnalysisWarning, stacklevel=2)
    sections = [_measures(whole, options)]
    if options.by_failures:
        sections.append(_by_failures(modes, options))
    if definitions or options.subsystems:
        sections.extend(_subsystems(modes, options, definitions or ()))
    if options.truncated:
        sections.append(_truncation(modes, options))
    if options.sensitivity:
        table = modes.sensitivity(base=options.base).to_table()
        sections.append(("sensitivity", table.to_records(), [table]))
    return Summary(
        name=modes.name,
        record={key: value for key, value, _ in sections},
        tables=[table for *_, tables in sections for table in tables],
        modes=whole,
    )


def _measures(modes: EventSystem, options: Options) -> _Section:
    base = options.base
    record, tables = {**modes.measures(base=base), "base": base}, [modes.summary(base=base)]
    if options.unobserved is not None:
        record["unobserved"] = _group(modes.with_status("unobserved"), base)
    if options.renyi:
        parts = modes, modes.operational, modes.failure
        rows = [(order, *(part.renyi_entropy(order, base=base) for part in parts)) for order in options.renyi]
        tables.append(Table("Rényi entropy", ("order", "entropy", "redundancy", "robustness"), rows))
        record["renyi"] = tables[-1].to_records()
    return "eosa", record, tables


def _group(part: Subsystem, base: float) -> dict[str, Any]:
    return {
        "modes": part.count(),
        "probability": part.probability(),
        "log2_probability": part.log_probability(),
        "entropy": part.entropy(base=base),
    }


def _by_failures(modes: EventSystem, options: Options) -> _Section:
    size = len(modes.components)
    last = size if options.max_order is None else min(size, options.max_order)
    sides = {"operational": modes.operational, "failure": modes.failure}
    if None in modes.statuses.values():
        sides["other"] = modes - modes.operational - modes.failure
    records: list[dict[str, Any]] = []
    # From the most failures down, since a diagram's pass for those measures all the rest.
    for k in range(min(size, last + 1), -1, -1):
        most = size if k > last else k
        groups = {
            side: _group(part.with_failures(min_order=k, max_order=most), options.base)
            for side, part in sides.items()
        }
        records.append({"failed": k, **({"or_more": True} if k > last else {}), **groups})
    records.reverse()
    rows = [
        (
            f"{record['failed']} or more" if "or_more" in record else record["failed"],
            side,
            None
            if "or_more" in record or side == "other"
            else modes.mode_set.scheme.tag(side, record["failed"]),
            group["modes"],
            group["probability"],
            group["entropy"],
        )
        for record in records
        for side in sides
        if (group := record[side])["modes"]
    ]
    lost = any(row[4] == 0 and row[5] > 0 for row in rows)
    note = "A probability below 1e-308 may show as 0; the group's entropy is still exact." if lost else None
    columns = ("failed", "status", "tag", "modes", "probability", "entropy")
    return "by_failures", records, [Table("Modes by number of failed components", columns, rows, note)]


def _subsystems(
    modes: EventSystem, options: Options, definitions: Sequence[SubsystemDefinition]
) -> Iterator[_Section]:
    from faulttree.analysis.subsystems import select_subsystems

    parts = select_subsystems(modes, definitions, options.subsystems)
    records = [
        {
            "name": part.name,
            **_group(part, options.base),
            "relative_entropy": part.relative_entropy(),
            "average_modes": part.average_count(),
        }
        for part in parts
    ]
    shown = [{key: value for key, value in record.items() if key != "log2_probability"} for record in records]
    inverted = any(definition.works and definition.logic for definition in definitions)
    note = "Beside works_when, a name in the logic of [subsystems] means 'works'." if inverted else None
    yield "subsystems", records, [Table.from_records("Subsystems", shown, note)]
    if len(parts) > 1:
        yield _relations(parts, options.base)


def _relations(parts: Sequence[Subsystem], base: float) -> _Section:
    from eosa.relations import TooManyTermsError, inclusive_relation

    found: list[tuple[list[str], Relation]] = []
    try:
        found.append(
            ([part.name for part in parts], inclusive_relation(*parts, base=base, limit=_MOST_TERMS))
        )
    except TooManyTermsError:
        warnings.warn(
            f"The {len(parts)} subsystems overlap in more than {_MOST_TERMS} ways, "
            "so their relation is left out. Name fewer, or call eosa.inclusive_relation.",
            AnalysisWarning,
            stacklevel=2,
        )
    tables = [relation.to_table() for _, relation in found]
    if 2 < len(parts) <= _MOST_PAIRED:
        pairs = [([a.name, b.name], inclusive_relation(a, b, base=base)) for a, b in combinations(parts, 2)]
        rows = [(*names, r.modes, r.probability, r.entropy, r.within, r.between) for names, r in pairs]
        columns = ("first", "second", "modes", "probability", "entropy", "within", "between")
        tables.append(Table("Unions of two subsystems", columns, rows))
        found += pairs
    records = [
        {
            "subsystems": names,
            "disjoint": relation.disjoint,
            **{
                key: getattr(relation, key)
                for key in ("modes", "probability", "entropy", "within", "between")
            },
            "terms": [{**vars(term), "names": list(term.names)} for term in relation.terms],
        }
        for names, relation in found
    ]
    return "relations", records, tables


def _truncation(modes: EventSystem, options: Options) -> _Section:
    truncation = modes.truncate(cutoff=options.cutoff, max_order=options.max_order)
    table = truncation.to_table(base=options.base)
    record = {
        "cutoff": options.cutoff,
        "max_order": options.max_order,
        "modes": truncation.kept.count(),
        "left_out": truncation.left_out,
        **{row.pop("measure"): row for row in table.to_records()},
    }
    return "truncation", record, [table]
