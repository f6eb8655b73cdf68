"""``faulttree example``: list the bundled examples, or write one out."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from eosa.errors import InputError
from eosa.table import Table
from faulttree.cli.printing import complain, emit, say
from faulttree.examples import example_descriptions, example_path
from faulttree.formats.output import write_file
from faulttree.formats.text import ending

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="the example to print; without it, all are listed"
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("-o", "--output", metavar="FILE", help="write the example to this file, or into this folder")
    add("--json", action="store_true", help="list the examples as JSON")
    add("--csv", action="store_true", help="list the examples as CSV")
    parser.add_argument("--force", action="store_true", help="replace a file that holds something else")


def run(arguments: Namespace) -> None:
    if arguments.name is None:
        if arguments.output:
            raise InputError("Name the example to write; 'faulttree example' lists them.")
        note = "Write one out with 'faulttree example NAME -o FILE'."
        table = Table("", ("name", "description"), example_descriptions().items(), note)
        emit(arguments, {"examples": table.to_records()}, [table])
        return
    if arguments.json or arguments.csv:
        raise InputError(
            "--json and --csv are for the list of examples; 'faulttree convert' changes a format."
        )
    source = example_path(arguments.name)
    text = source.read_text(encoding="utf-8")
    if arguments.output is None:
        say(text.removesuffix("\n"))
        return
    path = (
        os.path.join(arguments.output, source.name) if os.path.isdir(arguments.output) else arguments.output
    )
    if ending(path) != source.suffix and (os.path.isfile(path) or not os.path.exists(path)):
        raise InputError(f"This example is a {source.suffix} file; give {path!r} that ending.")
    # An example is written out to be edited, so running the command again must not undo the edits.
    if os.path.isfile(path) and not arguments.force:
        with open(path, "rb") as file:
            if file.read() != text.encode():
                raise InputError(
                    f"{path!r} exists and holds something else. Choose another name, or add --force."
                )
    write_file(path, text, inputs=[source])
    complain(f"Wrote {path}. Next: faulttree analyze {path}")
