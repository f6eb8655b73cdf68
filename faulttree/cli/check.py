"""``faulttree check``: validate a model without analysing it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from eosa.reservations import collected_warnings, warn_of
from eosa.table import Table, cell_text
from faulttree.cli.arguments import add_model, add_output, load_model, number
from faulttree.cli.printing import emit
from faulttree.formats.checking import check_model

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--time", type=number, help="also check the event data at this mission time")
    add_output(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    with collected_warnings() as notes:
        model = load_model(arguments)
        contents = check_model(model, time=arguments.time)
    warn_of(notes)
    rows = [("kind", model.kind.replace("_", " "))]
    rows += [(key.replace("_", " "), cell_text(value)) for key, value in contents.items() if value]
    remark = f", with {len(notes)} warning{'s' * (len(notes) > 1)}" if notes else ""
    record = {"name": model.name, "valid": True, "kind": model.kind, "files": model.files, **contents}
    emit(
        arguments,
        {**record, "warnings": notes},
        [Table(f"{model.name} is valid{remark}.", ("item", "value"), rows)],
    )
