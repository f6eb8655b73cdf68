"""The list of commands, and their parsers. A command's module is imported only when it is run."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from eosa.errors import InputError, suggest
from faulttree import __version__

__all__ = ["COMMANDS", "command_parser", "parse"]

#: What each command does, and an example. ``faulttree.cli.NAME`` supplies ``configure`` and ``run``.
COMMANDS = {
    "analyze": (
        "failure probability, cut sets, redundancy and robustness of any model",
        "faulttree analyze cooling.toml --importance",
    ),
    "cutsets": (
        "list minimal cut sets, path sets or prime implicants, likeliest first",
        "faulttree cutsets piles-5.toml --max-order 2",
    ),
    "modes": (
        "list the disjoint modes with their tags, likeliest first",
        "faulttree modes piles-5.toml --status failure --limit 5",
    ),
    "draw": ("draw a picture of a model or its results", "faulttree draw cooling.toml -o cooling.svg"),
    "report": ("write a self-contained HTML report", "faulttree report cooling.toml -o cooling.html"),
    "solve": (
        "find the parameter that gives a target reliability",
        "faulttree solve piles-5.toml --vary corner --reliability 0.999",
    ),
    "sweep": (
        "tabulate the measures over a range of a parameter",
        "faulttree sweep piles-5.toml --vary corner=0.93:0.955:6 --hold centre --reliability 0.99",
    ),
    "compare": (
        "set several designs side by side",
        "faulttree compare cooling.toml piles-5.toml --vary '*.reliability' --reliability 0.99",
    ),
    "convert": ("write a model in another format", "faulttree convert cooling.toml -o cooling.xml"),
    "check": ("validate a model without analysing it", "faulttree check cooling.toml"),
    "example": ("list the bundled examples, or write one out", "faulttree example cooling -o my-model.toml"),
}

_OVERVIEW = """\
usage: faulttree COMMAND [options]

How a system can fail, how likely that is, and how redundant and robust it is.

commands:
{commands}

options:
  -h, --help  show this page; 'faulttree COMMAND --help' describes a command
  --version   show the version

example:
  faulttree example cooling -o cooling.toml
  faulttree analyze cooling.toml

exit status: 0 done, 2 bad input, 3 no answer (a resource limit, or no convergence)
"""


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        # argparse makes a formatter for every flag, and would import shutil just to find this width.
        try:
            width = os.get_terminal_size().columns
        except OSError:
            width = 100
        super().__init__(prog, max_help_position=28, width=min(max(width, 60), 110) - 2)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: -"):
            flag = message.split()[2].partition("=")[0]
            message = f"There is no option {flag}.{suggest(flag, self._option_string_actions)}"
        ending = "" if message.endswith((".", "?")) else "."
        raise InputError(f"{message[:1].upper()}{message[1:]}{ending}\nSee '{self.prog} --help'.")


def command_parser(name: str) -> argparse.ArgumentParser:
    """Return the parser of one command."""
    if name not in COMMANDS:
        hint = suggest(name, COMMANDS)
        if os.path.isfile(name):
            hint = f" To analyse that file, run 'faulttree analyze {name}'."
        raise InputError(f"There is no command {name!r}.{hint}\nSee 'faulttree --help'.")
    purpose, example = COMMANDS[name]
    module = import_module(f"faulttree.cli.{name}")
    parser = _Parser(
        prog=f"faulttree {name}",
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"example:\n  {example}",
        formatter_class=_Formatter,
        allow_abbrev=False,  # an abbreviation would stop working when a later flag shares it
    )
    module.configure(parser)
    parser.set_defaults(run=module.run, command=name)
    parser.usage = parser.usage or _usage(parser)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    """Parse a command line. Help and the version are printed here, and end in `SystemExit`."""
    if not words or words[0] in ("-h", "--help", "help"):
        if words[1:]:
            return parse([words[1], "--help"])
        commands = "\n".join(f"  {name:<10}{purpose}" for name, (purpose, _) in COMMANDS.items())
        print(_OVERVIEW.format(commands=commands), end="", file=sys.stdout if words else sys.stderr)
        raise SystemExit(0 if words else 2)
    if words[0] == "--version":
        print(f"faulttree {__version__}")
        raise SystemExit(0)
    parser = command_parser(words[0])
    # Files may stand before, between and after the flags. That mode of argparse does not honour "--".
    return parser.parse_args(words[1:]) if "--" in words else parser.parse_intermixed_args(words[1:])


def _usage(parser: argparse.ArgumentParser) -> str:
    """Name only what a command needs; the full list of flags follows in the help."""
    words = ["%(prog)s"]
    for action in parser._actions:
        name = str(action.metavar or action.dest.upper())
        if not action.option_strings:
            words.append({"+": f"{name}...", "?": f"[{name}]"}.get(str(action.nargs), name))
        elif action.required:
            words.append(f"{action.option_strings[0]} {name}")
    return " ".join([*words, "[options]"])
