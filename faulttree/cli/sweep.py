"""``faulttree sweep``: the figures over a range of a parameter."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from eosa.design import sweep
from eosa.errors import InputError
from eosa.table import Table
from faulttree.cli.arguments import number_range
from faulttree.cli.designing import add_design, bounded_name, by_name, load_parametric, shared, target
from faulttree.cli.printing import emit, output_form

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        required=True,
        action="append",
        type=_values,
        metavar="NAME=RANGE",
        help="a parameter and its values: A,B,C or START:STOP:COUNT, with :log after it for even ratios; "
        "several make a grid",
    )
    parser.add_argument(
        "--hold",
        type=bounded_name,
        metavar="NAME[=LOW:HIGH]",
        help="solve for this parameter at each point, to keep the target or else the present reliability",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="also plot redundancy and robustness, as SVG, PNG or PDF"
    )
    add_design(parser)


def run(arguments: Namespace) -> None:
    if target(arguments) and not arguments.hold:
        raise InputError("A target needs --hold, the parameter that is to keep it.")
    values, (hold, bounds) = by_name(arguments.vary, "--vary"), arguments.hold or (None, None)
    build = load_parametric(arguments)
    if arguments.plot:
        from faulttree.draw.pictures import format_of
        from faulttree.formats.output import check_output

        format_of(arguments.plot)
        check_output(arguments.plot, inputs=arguments.inputs)
    result = sweep(
        build,
        values,
        hold=hold,
        bounds=bounds,
        executor=arguments.executor,
        **target(arguments),
        **shared(arguments),
    )
    table = result.to_table()
    record = {
        "name": build.model.name,
        "parameters": result.parameters,
        "held": result.held,
        "points": [
            {"method": None if point["reliability"] is None else "exact", **point}
            for point in table.to_records()
        ],
        "warnings": result.warnings,
    }
    if output_form(arguments) == "text" and "note" in result.columns:
        rows = [row[:-1] for row in table.rows]
        note = "--csv and --json give the note on each point."
        table = Table(table.title, table.columns[:-1], rows, note, verbatim=table.verbatim)
    emit(arguments, record, [table])
    if arguments.plot:
        from faulttree.draw.views import picture

        picture(result).save(arguments.plot, inputs=arguments.inputs)


def _values(text: str) -> tuple[str, tuple[float, ...]]:
    name, _, given = text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError(f"{text!r} is not NAME=A,B,C or NAME=START:STOP:COUNT")
    values = number_range(given.removesuffix(":log"))
    if given.endswith(":log"):
        first, last = values[0], values[-1]
        if given.count(":") != 3 or not (first > 0 and last > 0):
            raise ArgumentTypeError(f"{given!r} is not START:STOP:COUNT:log with both ends above 0")
        shares = (step / (len(values) - 1) for step in range(len(values)))
        values = tuple(first ** (1 - share) * last**share for share in shares)
    # Fifteen digits make the third of 0.1:0.5:5 what was meant, 0.3.
    return name.strip(), tuple(float(f"{x:.15g}") for x in values) if ":" in given else values
