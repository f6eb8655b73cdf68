"""``faulttree solve``: the parameter that gives a target reliability."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from eosa.design import solve
from eosa.errors import InputError
from eosa.table import Table
from faulttree.cli.designing import add_design, bounded_name, design_record, load_parametric, shared, target
from faulttree.cli.printing import emit, output_form

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        required=True,
        action="append",
        type=bounded_name,
        metavar="NAME[=LOW:HIGH]",
        help="the parameter to solve for, and perhaps the range to search",
    )
    add_design(parser)


def run(arguments: Namespace) -> None:
    if len(arguments.vary) > 1:
        raise InputError("One target fixes one parameter. To give several the same value, use --group.")
    if not target(arguments):
        raise InputError("Give a target: --reliability, --failure-probability or --beta.")
    (name, bounds), build = arguments.vary[0], load_parametric(arguments)
    solution = solve(build, name, bounds=bounds, **target(arguments), **shared(arguments))
    table = solution.to_table()
    if output_form(arguments) == "rows":
        table = Table.from_records("", solution.to_records())
    record = {"name": build.model.name, "target": target(arguments), **design_record(solution)}
    emit(arguments, record, [table])
