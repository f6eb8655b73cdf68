"""The summary of a model's event trees, and its sequences by name."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from eosa.parallel import run_all
from eosa.reservations import collected_warnings, warn_of
from eosa.table import Table
from faulttree.analysis.sequences import SequenceResult, Sequences, outcome_system, quietly
from faulttree.analysis.summary import Options, Summary

if TYPE_CHECKING:
    from faulttree.analysis.importance import Importances
    from faulttree.analysis.system import System
    from faulttree.model import EventTree, LogicModel

__all__ = ["sequence_modes", "sequence_names", "sequence_system", "summarize"]

_Rows = dict[str, dict[str, Any]]


def sequence_names(model: LogicModel) -> list[str]:
    """Return the names of all sequences and end states: ``INITIATOR/NAME`` where trees share one."""
    return list(_outcomes(model))


def sequence_system(
    model: LogicModel, name: str, *, time: float | None = None, engine: str = "native"
) -> System:
    """Return the system of the sequence or end state that `sequence_names` calls `name`."""
    outcomes = _outcomes(model)
    if name not in outcomes:
        if shared := [key for key, (_, own) in outcomes.items() if own == name]:
            message = f"Several event trees have {name!r}; choose one of {', '.join(map(repr, shared))}."
        else:
            message = f"The model has no sequence or end state {name!r}.{suggest(name, outcomes)}"
        raise InputError(message, element=name)
    return outcome_system(*outcomes[name], time=time, engine=engine)


def summarize(model: LogicModel, options: Options) -> Summary:
    """Return the sequences and end states of every event tree. Its `result` is a list of `Sequences`."""
    time = max(options.times) if options.time is None and options.times else options.time
    options = replace(options, time=time)
    analyse = partial(quietly, time=time, engine=options.engine)
    results = run_all(analyse, model.event_trees.values(), options.executor)
    record: dict[str, Any] = {
        "method": "exact",
        "time": time,
        "sequences": [],
        "end_states": [],
        "event_trees": [],
    }
    tables = []
    for result in results:
        warn_of(result.warnings)
        tree = result.tree
        whole: dict[str, Any] = {
            "initiator": tree.initiator,
            "name": tree.name,
            "frequency": result.frequency,
        }
        whole |= {"total_probability": result.total(), "overlapping": list(result.overlapping)}
        whole["entropy"] = result.modes().entropy(base=options.base) if _are_modes(result) else None
        ends = {
            end.name: _row(result.end_states[end.name]) | {"sequences": list(end.sequences)}
            for end in tree.end_states
        }
        rows = {each.name: _row(each) for each in result}
        tables += [result.to_table(), *([result.end_states_table()] if ends else [])]
        if options.importance:
            tables += _add_importance(tree, rows, options)
        if options.times:
            tables.append(_add_curves(tree, [rows, ends], options))
        if options.uncertainty:
            tables.append(_add_uncertainty(tree, whole, [rows, ends], options))
        record["event_trees"].append(whole)
        record["sequences"] += rows.values()
        record["end_states"] += ends.values()
    if totals := _end_state_totals(results):
        record["end_state_totals"] = totals
        tables.append(Table.from_records("End states over all initiators", totals))
    modes = results[0].modes() if len(results) == 1 and _are_modes(results[0]) else None
    return Summary(record=record, tables=tables, modes=modes, result=results)


def sequence_modes(model: LogicModel, options: Options) -> Summary:
    """Return a summary that holds the sequences of a model's only event tree as a system of events."""
    if len(model.event_trees) != 1:
        raise InputError("Several event trees give no single system of events; choose a sequence with --top.")
    (tree,) = model.event_trees.values()
    modes = quietly(tree, time=options.time, engine=options.engine).modes()
    return Summary(record={"method": "exact"}, modes=modes)


def _are_modes(result: Sequences) -> bool:
    return not result.warnings and result.total() > 0


def _outcomes(model: LogicModel) -> dict[str, tuple[EventTree, str]]:
    pairs = [
        (tree, name)
        for tree in model.event_trees.values()
        for name in dict.fromkeys(outcome.name for outcome in (*tree.sequences, *tree.end_states))
    ]
    uses = Counter(name for _, name in pairs)
    hidden = {*model.tops, *model.gates}
    return {
        name if uses[name] == 1 and name not in hidden else f"{tree.initiator}/{name}": (tree, name)
        for tree, name in pairs
    }


def _row(result: SequenceResult) -> dict[str, Any]:
    keys = ("initiator", "name", "probability", "frequency", *(["label"] if result.label else []))
    return {key: getattr(result, key) for key in keys}


def _importance(tree: EventTree, options: Options, name: str) -> tuple[Importances, list[str]]:
    with collected_warnings() as notes:
        system = outcome_system(tree, name, time=options.time, engine=options.engine)
        importances = system.importance(effort=1.0 if options.effort is None else float(options.effort))
    return importances, [f"Sequence {name!r}: {note}" for note in notes]


def _add_importance(tree: EventTree, rows: _Rows, options: Options) -> list[Table]:
    found = run_all(partial(_importance, tree, replace(options, executor=None)), rows, options.executor)
    tables = []
    for (name, row), (importances, notes) in zip(rows.items(), found, strict=True):
        warn_of(notes)
        row["importance"] = importances.to_records()
        table = importances.to_table()
        tables.append(
            Table(f"Importance in sequence {name} of {tree.initiator}", table.columns, table.rows, table.note)
        )
    return tables


def _add_curves(tree: EventTree, lists: list[_Rows], options: Options) -> Table:
    from faulttree.analysis.unavailability import unavailability

    curves = unavailability(tree, options.times)
    for point in curves.to_records():
        name = point.pop("name")
        for rows in lists:
            if name in rows:
                rows[name].setdefault("over_time", []).append({"frequency": None, **point})
    return curves.to_table()


def _add_uncertainty(tree: EventTree, whole: dict[str, Any], lists: list[_Rows], options: Options) -> Table:
    from faulttree.analysis.risk_summary import sample, spread_record, uncertainty_record

    result = sample(tree, options, options.time)
    whole["uncertainty"] = uncertainty_record(result)
    for name, row in (item for rows in lists for item in rows.items()):
        row["uncertainty"] = {
            "probability": spread_record(result.probabilities[name]),
            "frequency": spread_record(result.frequencies[name]) if result.frequencies else None,
        }
    return result.to_table()


def _end_state_totals(results: list[Sequences]) -> list[dict[str, Any]]:
    """Sum each end state's frequency over the initiators; None where one of them has no frequency."""
    parts: dict[str, list[Any]] = {}
    for result in results if len(results) > 1 else ():
        for name, end in result.end_states.items():
            parts.setdefault(name, []).append(end.frequency)
    return [
        {"name": name, "frequency": None if None in values else math.fsum(values)}
        for name, values in parts.items()
    ]
