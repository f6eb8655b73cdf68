"""``faulttree convert``: write a model in another format."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from faulttree.cli.arguments import add_model, load_model
from faulttree.formats.convert import ENDINGS, save

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_model(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help=f"the file to write: {', '.join(ENDINGS)}"
    )
    parser.add_argument(
        "--top", metavar="NAME", help="write only this gate or sequence, and what lies under it"
    )


def run(arguments: Namespace) -> None:
    """Read the model and write it."""
    save(load_model(arguments), arguments.output, top=arguments.top)
