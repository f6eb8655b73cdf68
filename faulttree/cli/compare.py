"""``faulttree compare``: several designs side by side."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from eosa.design import compare, evaluate, solve
from eosa.errors import InputError
from eosa.parallel import run_all
from eosa.reservations import collected_warnings
from faulttree.cli.arguments import number
from faulttree.cli.designing import add_design, bounded_name, design_record, load_parametric, shared, target
from faulttree.cli.printing import emit

if TYPE_CHECKING:
    from eosa.design import Design
    from faulttree.formats.parametric import ParametricModel

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    parser.description = f"{parser.description} Each file is one design."
    parser.add_argument(
        "--vary",
        type=bounded_name,
        metavar="NAME[=LOW:HIGH]",
        help="first solve each design for this parameter, to reach the target",
    )
    parser.add_argument(
        "--tolerance",
        type=number,
        default=0.01,
        metavar="SHARE",
        help="how far failure probabilities may differ and count as equal; by default 0.01",
    )
    add_design(parser)


def run(arguments: Namespace) -> None:
    files = arguments.models
    if len(files) < 2 or len(set(files)) < len(files):
        raise InputError("Give at least two files, each once; each is one design.")
    if bool(arguments.vary) != bool(target(arguments)):
        raise InputError("--vary and a target such as --reliability go together.")
    builds = [load_parametric(arguments, [file]) for file in files]
    names = [build.model.name for build in builds]
    names = names if len(set(names)) == len(names) else files
    work = partial(_design, arguments.vary, {**target(arguments), **shared(arguments)})
    designs = dict(zip(names, run_all(work, builds, arguments.executor), strict=True))
    result = compare(designs, tolerance=arguments.tolerance, base=arguments.base)
    record = {
        "comparable": result.comparable,
        "designs": [
            {"name": name, "file": file, **design_record(result[name])}
            for name, file in zip(names, files, strict=True)
        ],
        "warnings": result.warnings,
    }
    emit(arguments, record, [result.to_table()])


def _design(
    vary: tuple[str, tuple[float, float] | None] | None, keywords: dict[str, Any], build: ParametricModel
) -> Design:
    try:
        with collected_warnings():  # the comparison raises them, under the design's name
            return solve(build, vary[0], bounds=vary[1], **keywords) if vary else evaluate(build, **keywords)
    except InputError as error:
        raise error.at(build.model.files[0]) from None
