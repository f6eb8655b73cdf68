"""Everything that the commands write: tables for people, and JSON, CSV and workbooks for programs."""

from __future__ import annotations

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from eosa.table import Table, plain_text
from faulttree.cli.progress import Progress

__all__ = ["complain", "emit", "emit_json", "emit_rows", "output_form", "prepare_streams", "say", "show"]

_CONTROLS = "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]"
_NOTE_WIDTH = 100
_PIECES_PER_WRITE = 256


def prepare_streams() -> None:
    """Make the standard streams accept any text, whatever their encoding, and even if they are closed."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    """Write lines to standard output, with control characters spelt out."""
    _write([_harmless(text), "\n"])


def complain(text: str) -> None:
    """Write lines to standard error, with control characters spelt out."""
    with suppress(OSError):
        Progress.make_room()
        print(_harmless(text), file=sys.stderr, flush=True)


def output_form(arguments: Namespace) -> str:
    """Return what `add_output`'s flags ask for: ``"json"``, ``"rows"`` or ``"text"``."""
    if arguments.json or (arguments.output or "").lower().endswith(".json"):
        return "json"
    return "rows" if arguments.csv or arguments.output else "text"


def emit(arguments: Namespace, record: Mapping[str, object], tables: Sequence[Table]) -> None:
    """Give a result in the form that the flags ask for. CSV and xlsx hold the first table."""
    form = output_form(arguments)
    if form == "json":
        emit_json(arguments, record)
    elif form == "rows":
        emit_rows(arguments, tables[0].columns, tables[0].rows)
    else:
        show(tables)


def emit_json(arguments: Namespace, record: Mapping[str, object]) -> None:
    """Write a record, after the format's version, to standard output or to the file of ``-o``."""
    from faulttree.analysis.records import FORMAT, json_pieces

    pieces = json_pieces({"format": FORMAT, **record})
    if arguments.output:
        from faulttree.formats.output import write_file

        write_file(arguments.output, "".join(pieces) + "\n", inputs=arguments.inputs)
    else:
        _write(pieces)
        _write("\n")


def emit_rows(arguments: Namespace, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table as CSV to standard output, or to the file of ``-o`` in the form its ending names."""
    from faulttree.formats.table_writing import csv_lines, write_table

    if arguments.output:
        write_table(arguments.output, columns, rows, inputs=arguments.inputs)
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    controls = re.compile(_CONTROLS)
    _write(controls.sub(lambda found: plain_text(found[0]), line) for line in csv_lines(columns, rows))


def show(tables: Iterable[Table]) -> None:
    """Print tables for people. On a terminal their titles are bold, unless ``NO_COLOR`` is set."""
    from textwrap import wrap

    styled = (
        sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
    )
    for number, table in enumerate(tables):
        title = plain_text(table.title)
        lines = [""] * bool(number) + [f"\x1b[1m{title}\x1b[0m" if styled else title] * bool(title)
        if table.rows:
            lines.append(str(Table("", table.columns, table.rows, verbatim=table.verbatim)))
        lines += wrap(
            plain_text(table.note or ""), _NOTE_WIDTH, break_long_words=False, break_on_hyphens=False
        )
        _write(f"{line}\n" for line in lines)


def _harmless(text: str) -> str:
    return "\n".join(map(plain_text, text.split("\n")))


def _write(pieces: Iterable[str]) -> None:
    remaining = iter(pieces)
    while batch := list(islice(remaining, _PIECES_PER_WRITE)):
        if sys.stdout.isatty():
            Progress.make_room()
        sys.stdout.write("".join(batch))
