"""``faulttree report``: one self-contained page on any kind of model."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from faulttree.cli.arguments import add_analysis, add_model, load_model, options_from, whole_number

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("page").add_argument
    add("-o", "--output", required=True, metavar="FILE.html", help="the page to write")
    add("--title", metavar="TEXT", help="its heading; by default the model's name")
    add(
        "--limit",
        type=whole_number,
        default=100,
        metavar="N",
        help="the most rows of a table; by default 100",
    )
    add_analysis(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    from faulttree.draw.reports import check_ending, make_report

    check_ending(arguments.output)
    options, model = options_from(arguments), load_model(arguments)
    page = make_report(model, options, title=arguments.title, limit=arguments.limit, changes=arguments.set)
    page.save(arguments.output, inputs=arguments.inputs)
