"""``faulttree cutsets``: minimal cut sets, path sets or prime implicants, likeliest first."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterator
from typing import Any

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.reservations import warn_of
from eosa.table import cell_text
from faulttree.analysis.families import Negated, SetFamily
from faulttree.analysis.name_lists import names_in_order
from faulttree.analysis.system import System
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

__all__ = ["configure", "run"]

_TITLES = {"cut": "Minimal cut sets", "path": "Minimal path sets", "prime": "Prime implicants"}


def configure(parser: ArgumentParser) -> None:
    add_limit(parser)
    group = parser.add_argument_group("which sets")
    add = group.add_mutually_exclusive_group().add_argument
    add("--paths", action="store_true", help="minimal path sets, each with the probability that it works")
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
    add("--containing", action="append", metavar="EVENT", help="only sets with this event; may be repeated")
    add("--excluding", action="append", metavar="EVENT", help="only sets without it; may be repeated")
    add_system(parser)
    add_output(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    options, model = options_from(arguments), load_model(arguments)
    system = model.system(options.top, time=options.time, engine=options.engine)
    name = system.name or model.name
    filters = {key: getattr(arguments, key) for key in ("max_order", "min_order", "cutoff")}
    for key in ("containing", "excluding"):
        filters[key] = _members(system, getattr(arguments, key), negated=arguments.prime_implicants)
    filters = {key: value for key, value in filters.items() if value is not None}
    _check_data(system, needed=options.cutoff is not None)

    checkpoint(f"finding the sets of {name}")
    whole = _family(system, arguments)
    family = whole.filter(**filters)
    total, count = whole.count(), family.count()
    notes = []
    if whole.truncated:
        notes.append("Truncated: sets beyond --max-order or below --cutoff were not looked for.")
    if count < total:
        notes.append(f"The filters leave out {cell_text(total - count)} of {cell_text(total)} sets.")
    if not total and not whole.truncated:
        notes.append(f"There is none: no set of components makes it {'work' if arguments.paths else 'fail'}.")
    record = {"name": name, "kind": whole.kind, "method": "exact", "truncated": whole.truncated}
    emit_listing(
        arguments,
        title=f"{_TITLES[whole.kind]} of {name}",
        record={**record, "filters": filters, "total": None if whole.truncated else total, "count": count},
        key="sets",
        columns=("probability", "order", "events"),
        items=_items(family),
        notes=notes,
    )


def _family(system: System, arguments: Namespace) -> SetFamily:
    if arguments.truncated:
        return system.truncated_cut_sets(max_order=arguments.max_order, cutoff=arguments.cutoff)
    if arguments.prime_implicants:
        return system.prime_implicants()
    return system.minimal_path_sets() if arguments.paths else system.minimal_cut_sets()


def _check_data(system: System, *, needed: bool) -> None:
    """Refuse faulty event data before the long work. Without any, the sets can still be listed."""
    lacking = [event.name for event in system.events if not event.has_data]
    if needed or not lacking:
        system.chances()
    else:
        warn_of([f"Event {lacking[0]!r} has no probability, so the sets are listed smallest first."])


def _members(system: System, names: list[str] | None, *, negated: bool) -> list[Hashable] | None:
    if names is None:
        return None
    known: dict[str, Hashable] = {f"~{name}": Negated(name) for name in system.components if negated}
    known |= {str(name): name for name in system.components}
    for name in names:
        if name not in known:
            raise InputError(f"The system has no component {name!r}.{suggest(name, known)}", element=name)
    return [known[name] for name in names]


def _items(family: SetFamily) -> Iterator[dict[str, Any]]:
    for item in family.ranked():
        yield {
            "events": names_in_order(item.events),
            "order": len(item.events),
            "probability": item.probability,
        }
