"""The flags that several commands share, and the library objects that they stand for."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from eosa.errors import InputError
from faulttree.analysis.summary import METHODS, PARTITIONS, Options
from faulttree.analysis.system import ENGINES

if TYPE_CHECKING:
    from faulttree.formats.model import Model

__all__ = [
    "add_analysis",
    "add_base",
    "add_method",
    "add_model",
    "add_output",
    "add_samples",
    "add_system",
    "load_model",
    "number",
    "number_range",
    "options_from",
    "whole_number",
]

_MOST_POINTS = 1_000_000
_RESULT_ENDINGS = (".json", ".csv", ".tsv", ".xlsx")


def number(text: str) -> float:
    """Read a flag's number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise ArgumentTypeError(f"{text!r} is not a number such as 0.5 or 1e-3")
    return value


def whole_number(text: str) -> int:
    """Read a flag's count, which may be written as ``1e6``."""
    try:
        value = int(text) if text.isdecimal() else float(text)
        if value >= 0 and value == int(value):
            return int(value)
    except (ValueError, OverflowError):
        pass
    raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")


def number_range(text: str) -> tuple[float, ...]:
    """Read numbers given as ``A,B,C`` or, evenly spaced with both ends, as ``START:STOP:COUNT``.

    Examples
    --------
    >>> number_range("0:100:5"), number_range("1,10")
    ((0.0, 25.0, 50.0, 75.0, 100.0), (1.0, 10.0))
    """
    if ":" not in text:
        return tuple(map(number, text.split(",")))
    parts = text.split(":")
    if len(parts) != 3 or not 2 <= (count := whole_number(parts[2])) <= _MOST_POINTS:
        raise ArgumentTypeError(f"{text!r} is not START:STOP:COUNT with a count from 2 to {_MOST_POINTS:,}")
    start, stop = number(parts[0]), number(parts[1])
    return (*(start + (stop - start) * step / (count - 1) for step in range(count - 1)), stop)


def add_model(parser: ArgumentParser) -> None:
    """Add the model's files, the flags that change its data, and the limits on the work."""
    parser.add_argument(
        "models", nargs="+", metavar="MODEL", help="a model file; several files make one model"
    )
    add = parser.add_argument_group("model data").add_argument
    add(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="override a constant, a parameter, or a key path such as variables.M1.mean; may be repeated",
    )
    add("--probabilities", metavar="TABLE", help="override event data from a CSV or xlsx table")
    add = parser.add_argument_group("resources").add_argument
    add("--max-memory", metavar="SIZE", help="such as 500M or 2G; by default 60%% of the machine's")
    add("--timeout", type=number, metavar="SECONDS", help="stop with exit status 3 after this time")
    add("--jobs", type=whole_number, metavar="N", help="threads to use; by default one for each core")
    add("--scheduler", metavar="ADDRESS", help="send independent work to this Dask scheduler")
    add("--quiet", action="store_true", help="show no progress")


def add_system(parser: ArgumentParser) -> None:
    """Add the flags that choose one of a model's systems."""
    add = parser.add_argument_group("system").add_argument
    add("--top", metavar="NAME", help="the gate or sequence to analyse")
    add("--time", type=number, help="the mission time, in the unit of the failure rates")
    add("--engine", choices=ENGINES, default="native", help="what builds the decision diagram")


def add_method(parser: ArgumentParser) -> None:
    """Add the flags that say how probabilities are computed."""
    add = parser.add_argument_group("method").add_argument
    add(
        "--method",
        choices=METHODS,
        metavar="METHOD",
        help="exact or sampling for a system; form, sorm or sampling for limit states",
    )
    add(
        "--partition",
        choices=PARTITIONS,
        metavar="KIND",
        help=f"how limit states divide into modes: {', '.join(PARTITIONS)}",
    )
    add("--seed", type=whole_number, metavar="N", help="the seed of anything sampled")
    add("--max-samples", type=whole_number, metavar="N", help="stop an estimate at this many samples")
    add(
        "--target-cov",
        type=number,
        metavar="C",
        help="sample until the coefficient of variation is this small",
    )
    add("--max-depth", type=whole_number, metavar="N", help="follow failures down to this level only")


def add_analysis(parser: ArgumentParser) -> None:
    """Add a flag for every field of `Options`."""
    add_system(parser)
    add = parser.add_argument_group("what to report").add_argument
    add("--no-cut-sets", dest="cut_sets", action="store_false", help="do not count the minimal cut sets")
    add("--importance", action="store_true", help="the importance measures of every component")
    add("--effort", type=number, metavar="X", help="allow X times the usual work for Fussell-Vesely")
    add("--sensitivity", action="store_true", help="derivatives of failure probability and entropies")
    add("--uncertainty", action="store_true", help="the spread that uncertain parameters cause")
    add_samples(add)
    add(
        "--times",
        type=number_range,
        default=(),
        metavar="RANGE",
        help="unavailability at A,B,C or START:STOP:COUNT",
    )
    add("--by-failures", action="store_true", help="the k-out-of-n groups of modes, up to --max-order")
    add(
        "--subsystem",
        dest="subsystems",
        action="append",
        default=[],
        metavar="LOGIC",
        help="the modes in which this failure logic holds; may be repeated",
    )
    add("--truncated", action="store_true", help="the measures of the modes within --max-order and --cutoff")
    add("--max-order", type=whole_number, metavar="N", help="the most failed components in a mode")
    add("--cutoff", type=number, metavar="P", help="the least probability of a mode or of a level's state")
    add(
        "--renyi", type=number_range, default=(), metavar="ORDERS", help="Renyi entropies of the orders A,B,C"
    )
    add("--unobserved", type=whole_number, metavar="N", help="complete an incomplete table with N modes")
    add_base(add)
    add_method(parser)


def add_samples(add: Callable[..., object]) -> None:
    """Add the flag that says how often uncertain parameters are drawn."""
    add("--samples", type=whole_number, metavar="N", help="how often to draw the uncertain parameters")


def add_base(add: Callable[..., object]) -> None:
    """Add ``--base`` with the ``add_argument`` of a group of flags."""
    add("--base", type=_base, default=2.0, help="the base of logarithms: 2 (the default), e, 10, ...")


def add_output(parser: ArgumentParser) -> None:
    """Add the flags that choose between output for people and for programs."""
    add = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print JSON")
    add("--csv", action="store_true", help="print the table as CSV")
    add("-o", "--output", type=_result_file, metavar="FILE", help="write a .json, .csv, .tsv or .xlsx file")


def load_model(arguments: Namespace, files: Sequence[str] | None = None) -> Model:
    """Read the model, or the one in `files`, and apply ``--set`` and ``--probabilities``.

    ``arguments.inputs`` then lists every file read, and an ``-o`` that cannot be written has been refused.
    """
    from faulttree.formats.load import load

    changes = dict(arguments.set)
    if len(changes) < len(arguments.set):
        names = [name for name, _ in arguments.set]
        raise InputError(f"--set gives {max(names, key=names.count)!r} twice.")
    model = load(*(files or arguments.models), parameters=changes, probabilities=arguments.probabilities)
    arguments.model = model  # for advice, should the work run out of time or memory
    arguments.inputs = [*vars(arguments).get("inputs", arguments.models), *model.files]
    if vars(arguments).get("output"):
        from faulttree.formats.output import check_output

        check_output(arguments.output, inputs=arguments.inputs)
    return model


def options_from(arguments: Namespace) -> Options:
    """Return the options that the command's flags give; the others keep their defaults."""
    flags = vars(arguments)
    given = {field.name: flags[field.name] for field in fields(Options) if field.name in flags}
    return Options(**given)


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip(), number(value)


def _base(text: str) -> float:
    return math.e if text == "e" else number(text)


def _result_file(text: str) -> str:
    if not text.lower().endswith(_RESULT_ENDINGS):
        raise ArgumentTypeError(f"{text!r} must end in {', '.join(_RESULT_ENDINGS)}")
    return text
