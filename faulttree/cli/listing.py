"""Listings of sets and modes: written as they are found, and honest about what they leave out."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from eosa.budget import checkpoint, require_memory
from eosa.table import Table, cell_text, plain_text
from faulttree.analysis.name_lists import names_text
from faulttree.cli.arguments import whole_number
from faulttree.cli.printing import complain, emit_json, emit_rows, output_form, say, show

__all__ = ["add_limit", "emit_listing"]

_DEFAULT_LIMIT = 20
_BYTES_PER_ROW = 500
_ROWS_PER_PAGE = 1000
_VERY_MANY = 10**7


def add_limit(parser: ArgumentParser) -> None:
    """Add ``--limit`` and ``--all``."""
    add = parser.add_mutually_exclusive_group().add_argument
    add("--limit", type=whole_number, metavar="N", help=f"list at most this many (default {_DEFAULT_LIMIT})")
    add("--all", action="store_true", help="list them all")


def emit_listing(
    arguments: Namespace,
    *,
    title: str,
    record: Mapping[str, Any],
    key: str,
    columns: Sequence[str],
    items: Iterator[Mapping[str, Any]],
    notes: Sequence[str] = (),
) -> None:
    """Write the first of `items`, of which there are ``record["count"]``, in the form that the flags ask for.

    In JSON they stand under `key`, after the record. `notes` are for people, and go to standard error
    beside output for programs.
    """
    count, form = record["count"], output_form(arguments)
    listed = (
        count if arguments.all else min(count, _DEFAULT_LIMIT if arguments.limit is None else arguments.limit)
    )
    if arguments.output:
        require_memory(min(listed, 2**70) * _BYTES_PER_ROW, f"a file of {cell_text(listed)} {key}")
    elif listed > _VERY_MANY:
        complain(f"warning: Listing {cell_text(listed)} {key} will take very long; Ctrl-C stops it.")
    if listed < count:
        notes = [
            f"Listed {cell_text(listed)} of {cell_text(count)} {key}; {cell_text(count - listed)} left out. "
            "Use --limit or --all for more.",
            *notes,
        ]
    items = _watched(islice(items, min(listed, sys.maxsize)), key)
    if form == "json":
        emit_json(arguments, {**record, "unlisted": count - listed, key: items})
        return
    rows = ([_cell(item[column], form) for column in columns] for item in items)
    if form == "rows":
        emit_rows(arguments, columns, rows)
        for note in notes:
            complain(note)
        return
    page = list(islice(rows, _ROWS_PER_PAGE))
    show([Table(f"{title}: {cell_text(count)}", columns, page)])
    while page := list(islice(rows, _ROWS_PER_PAGE)):
        show([Table("", columns, page)])
    for note in notes:
        say(plain_text(note))


def _cell(value: object, form: str) -> object:
    if not isinstance(value, list):
        return value
    return names_text(value) if value or form == "text" else ""


def _watched(items: Iterator[Mapping[str, Any]], key: str) -> Iterator[Mapping[str, Any]]:
    for number, item in enumerate(items):
        checkpoint(None if number % _ROWS_PER_PAGE else f"listing {key}, {number:,} so far")
        yield item
