"""The flags that solve, sweep and compare share, and the library objects that they stand for."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from eosa.errors import InputError
from faulttree.cli.arguments import (
    add_base,
    add_method,
    add_model,
    add_output,
    add_system,
    load_model,
    number,
    options_from,
)

if TYPE_CHECKING:
    from eosa.design import Design
    from faulttree.formats.parametric import ParametricModel

__all__ = ["add_design", "bounded_name", "by_name", "design_record", "load_parametric", "shared", "target"]

Value = TypeVar("Value")

_TARGETS = ("reliability", "failure_probability", "beta")


def add_design(parser: ArgumentParser) -> None:
    """Add the target, the groups and the measures, and the flags that every analysis has."""
    add = parser.add_argument_group("target").add_mutually_exclusive_group().add_argument
    add("--reliability", type=number, metavar="R", help="the reliability to reach")
    add("--failure-probability", type=number, metavar="P", help="the failure probability to reach")
    add("--beta", type=number, metavar="B", help="the reliability index to reach")
    add = parser.add_argument_group("parameters and measures").add_argument
    add(
        "--group",
        action="append",
        default=[],
        type=_group,
        metavar="NAME=A,B,C",
        help="a new parameter that sets all of these, such as m1.reliability or 'd*.rate'; may be repeated",
    )
    add(
        "--measure",
        action="append",
        default=[],
        type=_measure,
        metavar="[NAME=]FORMULA",
        help="a further figure, such as relative_redundancy or weight=a1+a2; may be repeated",
    )
    add("--cutoff", type=number, metavar="P", help="the least probability of a level's state")
    add_base(add)
    add_system(parser)
    add_method(parser)
    add_output(parser)
    add_model(parser)


def bounded_name(text: str) -> tuple[str, tuple[float, float] | None]:
    """Read ``NAME`` or ``NAME=LOW:HIGH``.

    Examples
    --------
    >>> bounded_name("area=1:5"), bounded_name("area")
    (('area', (1.0, 5.0)), ('area', None))
    """
    name, sign, ends = text.rpartition("=")
    if not sign:
        return text.strip(), None
    if not name.strip() or ends.count(":") != 1:
        raise ArgumentTypeError(f"{text!r} is not NAME or NAME=LOW:HIGH")
    low, high = map(number, ends.split(":"))
    return name.strip(), (low, high)


def by_name(pairs: Iterable[tuple[str, Value]], flag: str) -> dict[str, Value]:
    """Return what a repeated flag gives, and refuse a name that it gives twice."""
    found: dict[str, Value] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"{flag} gives {name!r} twice.", element=name)
        found[name] = value
    return found


def load_parametric(arguments: Namespace, files: Sequence[str] | None = None) -> ParametricModel:
    """Read the model, or the one in `files`, with the options and the groups of the flags."""
    from faulttree.formats.parametric import ParametricModel

    groups = by_name(arguments.group, "--group")
    return ParametricModel(load_model(arguments, files), options_from(arguments), groups=groups)


def target(arguments: Namespace) -> dict[str, Any]:
    """Return the target as a keyword of `solve`; nothing if none is given."""
    return {name: vars(arguments)[name] for name in _TARGETS if vars(arguments)[name] is not None}


def shared(arguments: Namespace) -> dict[str, Any]:
    """Return the keywords that every design tool takes."""
    return {"measures": by_name(arguments.measure, "--measure"), "base": arguments.base}


def design_record(design: Design) -> dict[str, Any]:
    """Return a design for the JSON output."""
    return {key: value for key, value in vars(design).items() if key != "result"}


def _group(text: str) -> tuple[str, list[str]]:
    name, _, listed = text.partition("=")
    members = [member.strip() for member in listed.split(",")]
    if not name.strip() or not all(members):
        raise ArgumentTypeError(f"{text!r} is not NAME=A,B,C")
    return name.strip(), members


def _measure(text: str) -> tuple[str, str]:
    name, _, formula = text.partition("=")
    named = name.strip().isidentifier() and formula and not formula.startswith("=")
    return (name.strip(), formula.strip()) if named else (text.strip(), text.strip())
