"""``faulttree modes``: the disjoint modes with their tags, likeliest first."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from eosa import EventSystem, Mode, Subsystem
from eosa.reservations import warn_of
from eosa.table import cell_text
from faulttree.analysis.name_lists import names_in_order, names_text
from faulttree.analysis.subjects import has_sides
from faulttree.cli.arguments import (
    add_method,
    add_model,
    add_output,
    add_system,
    load_model,
    number,
    options_from,
    whole_number,
)
from faulttree.cli.listing import add_limit, emit_listing
from faulttree.formats.modes import status_word

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    add_limit(parser)
    add = parser.add_argument_group("which modes").add_argument
    add("--status", help="operational, failure, or a status of the model's own")
    add("--where", metavar="LOGIC", help="only modes in which this failure logic holds")
    add("--max-order", type=whole_number, metavar="N", help="only modes with at most N failed components")
    add("--cutoff", type=number, metavar="P", help="only modes of at least this probability")
    add_system(parser)
    add_method(parser)
    add_output(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    options = replace(options_from(arguments), max_order=None)
    summary = load_model(arguments).summarize_modes(options)
    system = summary.modes
    assert system is not None
    warn_of(system.reservations() if has_sides(system) or not system.is_complete() else ())
    chosen = _select(system, arguments)
    how = {
        key: summary.record[key]
        for key in ("method", "partition", "interval", "left_out")
        if key in summary.record
    }
    # The sum over all modes is 1 but for rounding, which six digits would otherwise stretch to show.
    probability = 1.0 if abs(chosen.probability() - 1) < 1e-12 and chosen is system else chosen.probability()
    notes = [f"Together the {cell_text(chosen.count())} modes have probability {cell_text(probability)}."]
    if how["method"] != "exact":
        notes.append(
            f"The probabilities are approximate ({how['method']}); 'faulttree analyze' gives their error."
        )
    items = (_item(mode) for mode in chosen)
    first = list(islice(items, 1))
    columns = ["probability", "status", *(["tag", "failed"] if system.components else [])]
    if not system.components or any(item["name"] is not None for item in first):
        columns.insert(0, "name")
    emit_listing(
        arguments,
        title=f"Modes of {summary.name}",
        record={"name": summary.name, **how, "count": chosen.count(), "probability": chosen.probability()},
        key="modes",
        columns=columns,
        items=chain(first, items),
        notes=notes,
    )


def _select(system: EventSystem, arguments: Namespace) -> Subsystem:
    chosen: Subsystem = system
    if arguments.status is not None:
        status = arguments.status if arguments.status in system.statuses else status_word(arguments.status)
        sides = {"operational": system.operational, "failure": system.failure}
        chosen = sides[status] if status in sides else system.with_status(status)
    if arguments.where is not None:
        chosen = chosen.where(arguments.where)
    if arguments.max_order is not None:
        chosen = chosen.with_failures(min_order=0, max_order=arguments.max_order)
    if arguments.cutoff:
        chosen = Subsystem(chosen.mode_set.above(arguments.cutoff), chosen.name)
    return chosen


def _item(mode: Mode) -> dict[str, Any]:
    return {
        "name": None if mode.name == mode.failed else _name(mode.name),
        "failed": None if mode.failed is None else names_in_order(mode.failed),
        "status": mode.status,
        "tag": mode.tag,
        "probability": mode.probability,
    }


def _name(name: Hashable) -> str:
    """Write a mode's name. That of a level's mode is its route: what fails on each level."""
    if isinstance(name, tuple) and all(isinstance(step, frozenset) for step in name):
        return " > ".join(names_text(names_in_order(step)) for step in name)
    return str(name)
