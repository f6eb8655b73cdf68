"""``faulttree analyze``: the main job, for every kind of model."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from eosa.errors import InputError, ResourceError
from eosa.parallel import run_all
from eosa.reservations import collected_warnings, warn_of
from eosa.table import Table
from faulttree.cli.arguments import add_analysis, add_model, add_output, load_model, options_from
from faulttree.cli.printing import emit_json, emit_rows, output_form, say, show

if TYPE_CHECKING:
    from faulttree.analysis.results import Analysis
    from faulttree.analysis.summary import Options
    from faulttree.formats.model import Model

__all__ = ["configure", "run"]

# Lists of the JSON output, each with the option that asks for it.
_REQUESTED = {name: name for name in ("importance", "by_failures", "sensitivity", "subsystems")}
_REQUESTED |= {"unavailability": "times", "over_time": "times"}
_CAVEAT = (
    "Redundancy and robustness say how evenly probability is spread over the operational and the failure "
    "modes. They rank designs of equal reliability and equal detail; they are not safety scores."
)


def configure(parser: ArgumentParser) -> None:
    add_analysis(parser)
    add_output(parser)
    parser.add_argument("--table", metavar="NAME", help="which list of the JSON output goes into CSV or xlsx")
    parser.add_argument("--each", action="store_true", help="take each file as a model of its own")
    add_model(parser)


def run(arguments: Namespace) -> None:
    form, options = output_form(arguments), options_from(arguments)
    if arguments.table and form != "rows":
        raise InputError("--table chooses what --csv, or -o with a table's ending, writes; add one of them.")
    analyses = (
        _analyze_each(arguments, options) if arguments.each else [load_model(arguments).analyze(options)]
    )
    if form == "text":
        _show(analyses, arguments)
    elif form == "json":
        files = zip(arguments.models, analyses, strict=False)
        several = {"models": [{"file": file, **analysis.record} for file, analysis in files]}
        emit_json(arguments, several if arguments.each else analyses[0].record)
    else:
        records = [
            ({"file": file} if arguments.each else {}) | record
            for file, analysis in zip(arguments.models, analyses, strict=False)
            for record in analysis.to_records(arguments.table or _requested_table(analysis))
        ]
        table = Table.from_records("", records)
        emit_rows(arguments, table.columns, table.rows)


def _analyze_each(arguments: Namespace, options: Options) -> list[Analysis]:
    models = [load_model(arguments, [file]) for file in arguments.models]
    analyses = run_all(partial(_analyze, replace(options, executor=None)), models, options.executor)
    for model, analysis in zip(models, analyses, strict=True):
        warn_of(f"{model.files[0]}: {note}" for note in analysis.warnings if note not in model.warnings)
    return analyses


def _analyze(options: Options, model: Model) -> Analysis:
    try:
        with collected_warnings():
            return model.analyze(options)
    except InputError as error:
        raise error.at(model.files[0]) from None
    except ResourceError as error:
        raise ResourceError(f"{model.files[0]}: {error}") from None


def _requested_table(analysis: Analysis) -> str | None:
    """Return the table that a flag has asked for, if it is clear which."""
    names = analysis.table_names()
    asked = {table for table, option in _REQUESTED.items() if getattr(analysis.options, option)}
    wanted = [name for name in names if name.removeprefix("sequences.") in asked]
    if len(wanted) > 1:
        raise InputError(f"CSV and xlsx hold one table; choose with --table: {', '.join(names)}.")
    return wanted[0] if wanted else None


def _show(analyses: list[Analysis], arguments: Namespace) -> None:
    for file, analysis in zip(arguments.models, analyses, strict=False):
        if arguments.each:
            say(f"== {file}")
        show(analysis.tables)
        if arguments.each:
            say()
    measures = [summary.record.get("eosa", {}) for analysis in analyses for summary in analysis.summaries]
    if any(each.get("redundancy") is not None for each in measures):
        if not arguments.each:
            say()
        show([Table("", (), (), _CAVEAT)])
