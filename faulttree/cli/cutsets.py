"""``faulttree cutsets``: minimal cut sets, path sets or prime implicants, likeliest first."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.table import cell_text
from faulttree.analysis.reservations import warn_of
from faulttree.cli.arguments import (
    add_model,
    add_output,
    add_system,
    load_model,
    number,
    options_from,
    whole_number,
)
from faulttree.cli.listing import add_limit, emit_listing

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["configure", "run"]

_TITLES = {
    "minimal_cut_sets": "Minimal cut sets",
    "minimal_path_sets": "Minimal path sets",
    "prime_implicants": "Prime implicants",
}


def configure(parser: ArgumentParser) -> None:
    add_limit(parser)
    group = parser.add_argument_group("which sets")
    add = group.add_mutually_exclusive_group().add_argument
    add("--paths", action="store_true", help="minimal path sets, with the probability that all of one work")
    add("--prime-implicants", action="store_true", help="prime implicants; ~a means that a works")
    add(
        "--truncated",
        action="store_true",
        help="search within --max-order and --cutoff, with no whole diagram",
    )
    add = group.add_argument
    add("--max-order", type=whole_number, metavar="N", help="only sets of at most N events")
    add("--min-order", type=whole_number, metavar="N", help="only sets of at least N events")
    add("--cutoff", type=number, metavar="P", help="only sets of at least this probability")
    add(
        "--containing",
        action="append",
        default=[],
        metavar="EVENT",
        help="only sets with this event; may be repeated",
    )
    add(
        "--excluding",
        action="append",
        default=[],
        metavar="EVENT",
        help="only sets without it; may be repeated",
    )
    add_system(parser)
    add_output(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    options = options_from(arguments)
    system = load_model(arguments).system(options.top, time=options.time, engine=options.engine)
    kind = (
        "minimal_path_sets"
        if arguments.paths
        else "prime_implicants"
        if arguments.prime_implicants
        else "minimal_cut_sets"
    )
    filters = {name: getattr(arguments, name) for name in ("max_order", "min_order", "cutoff")}
    filters |= {name: _components(system, getattr(arguments, name)) for name in ("containing", "excluding")}
    filters = {name: value for name, value in filters.items() if value not in (None, [])}
    ranked = _has_probabilities(system, needed=options.cutoff is not None)

    checkpoint(f"finding the {_TITLES[kind].lower()} of {system.name}")
    record: dict[str, Any] = {
        "name": system.name,
        "kind": kind,
        "method": "exact",
        "truncated": options.truncated,
    }
    notes = []
    if options.truncated:
        whole = system.truncated_cut_sets(max_order=options.max_order, cutoff=options.cutoff)
        record["total"] = None
        notes.append("Truncated: minimal cut sets beyond --max-order or below --cutoff were not looked for.")
    else:
        whole = getattr(system, kind)()
        record["total"] = whole.count()
    family = whole.filter(**filters) if filters else whole
    if record["total"] and family.count() < record["total"]:
        hidden, total = cell_text(record["total"] - family.count()), cell_text(record["total"])
        notes.append(f"The filters leave out {hidden} of {total} sets.")
    emit_listing(
        arguments,
        title=f"{_TITLES[kind]} of {system.name}",
        record={**record, "filters": filters, "count": family.count()},
        key="sets",
        columns=("probability", "order", "events"),
        items=_items(system, family, ranked=ranked),
        notes=notes,
    )


def _has_probabilities(system: System, *, needed: bool) -> bool:
    """Tell whether the sets can be ranked. They can be listed without any event data."""
    lacking = [event.name for event in system.events if not event.has_data]
    if needed or not lacking:
        system.chances()
        return True
    warn_of([f"Event {lacking[0]!r} has no probability, so the sets are listed in no particular order."])
    return False


def _components(system: System, names: list[str]) -> list[Hashable]:
    by_text = {str(name): name for name in system.components} if names else {}
    for name in names:
        if name not in by_text:
            raise InputError(f"The system has no component {name!r}.{suggest(name, by_text)}", element=name)
    return [by_text[name] for name in names]


def _items(system: System, family: Any, *, ranked: bool) -> Iterator[dict[str, Any]]:
    positions = {name: index for index, name in enumerate(system.components)}
    found = (
        ((item.events, item.probability) for item in family.ranked())
        if ranked
        else ((events, None) for events in family)
    )
    for events, probability in found:
        names = sorted(events, key=lambda name: (positions.get(name, len(positions)), str(name)))
        yield {"events": list(map(str, names)), "order": len(names), "probability": probability}
