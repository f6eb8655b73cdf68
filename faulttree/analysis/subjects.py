"""One analysis for every kind of model: choosing the summariser, and adding what all kinds share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from eosa.errors import InputError
from eosa.parallel import run_all
from eosa.reservations import collected_warnings, warn_of
from eosa.table import Table
from faulttree.analysis.results import Analysis, headline
from faulttree.analysis.summary import LazyTables, Options, Summary

if TYPE_CHECKING:
    from eosa import EventSystem
    from faulttree.analysis.subsystems import SubsystemDefinition

__all__ = ["Subject", "analyze_subjects", "has_sides", "modes_of"]


class Subject(NamedTuple):
    """One thing to analyse. `kind` is a key of `_KINDS`."""

    kind: str
    name: str
    content: Any
    subsystems: Sequence[SubsystemDefinition]


class _Kind(NamedTuple):
    called: str
    summariser: str | None
    methods: tuple[str, ...]
    options: str  # those that it reads, beside the ones that apply to any system of events


_OF_COMPONENTS = "importance time times uncertainty"
_KINDS = {
    "system": _Kind("a system", "system_summary", ("exact", "sampling"), _OF_COMPONENTS),
    "sequences": _Kind("event trees", "sequences_summary", ("exact",), _OF_COMPONENTS),
    "modes": _Kind("a table of modes", None, ("exact",), ""),
    "limit_states": _Kind("limit states", "limit_states_summary", ("form", "sorm", "sampling"), "partition"),
    "levels": _Kind("levels of failure", "levels_summary", ("exact", "form", "sampling"), "max_depth cutoff"),
}
_OF_MODES = ("by_failures", "truncated", "renyi", "unobserved", "subsystems")
# Options that only qualify another.
_COMPANIONS = {
    "by_failures": ("max_order",),
    "truncated": ("max_order", "cutoff"),
    "uncertainty": ("samples",),
    "importance": ("effort",),
}
_REQUESTS = (
    *_OF_MODES,
    "importance",
    "effort",
    "sensitivity",
    "uncertainty",
    "time",
    "times",
    "partition",
    "max_depth",
    "max_order",
    "cutoff",
    "samples",
    "max_samples",
    "target_cov",
)


def analyze_subjects(
    name: str, subjects: Sequence[Subject], options: Options, earlier: Sequence[str]
) -> Analysis:
    """Summarise each subject. `earlier` holds the warnings that reading the model has raised already."""
    settled = replace(options, executor=None)
    if len(subjects) == 1:
        summaries = [_summarize(options, subjects[0])]
    else:
        summaries = run_all(partial(_summarize, settled), subjects, options.executor)
    notes = list(dict.fromkeys(note for summary in summaries for note in summary.record["warnings"]))
    warn_of(notes)
    of_sequences = subjects[0].kind == "sequences"
    return Analysis(
        name,
        results=() if of_sequences else summaries,
        sequences=summaries[0] if of_sequences else None,
        options=settled,
        warnings=[*earlier, *notes],
    )


def modes_of(subject: Subject, options: Options) -> Summary:
    """Return a summary that holds a subject's system of events, with no more work than that takes."""
    _check_method(subject, options)
    if subject.kind == "system" and options.method != "sampling":
        summary = Summary(record={"method": "exact"}, modes=subject.content.modes())
    elif subject.kind == "sequences":
        from faulttree.analysis.sequences_summary import sequence_modes

        summary = sequence_modes(subject.content, options)
    else:
        summary = _own_summary(subject, replace(options, cut_sets=False))
    if summary.modes is None:
        raise InputError(f"{subject.name!r} has no modes under --method {options.method}.")
    return replace(summary, name=subject.name, record={"method": "exact", **summary.record})


def _summarize(options: Options, subject: Subject) -> Summary:
    _check_method(subject, options)
    with collected_warnings() as notes:
        own = _own_summary(subject, options)
        record, shared = {"name": subject.name, **own.record}, None
        if own.modes is not None:
            rest = replace(options, sensitivity=options.sensitivity and "sensitivity" not in record)
            shared = _shared_summary(subject, own.modes.called(subject.name), rest)
            record |= {key: value for key, value in shared.record.items() if key not in record}
        warn_of(_unheeded(subject, options, record))
    record["warnings"] = list(dict.fromkeys([*record.pop("warnings", ()), *notes]))
    return Summary(
        name=subject.name,
        record=record,
        tables=LazyTables(partial(_tables, record, own.tables, shared.tables if shared else ())),
        modes=shared.modes if shared else None,
        result=subject.content if own.result is None else own.result,
    )


def _shared_summary(subject: Subject, modes: EventSystem, options: Options) -> Summary:
    from faulttree.analysis.modes_summary import summarize_modes

    if subject.kind == "sequences":  # a sequence does not say which components have failed
        options = replace(options, by_failures=False)
    if subject.kind != "sequences" or has_sides(modes):
        return summarize_modes(modes, options, subject.subsystems)
    # An event tree need not say which sequences are failures. Only the entropy of the whole is defined then.
    with collected_warnings() as notes:
        summary = summarize_modes(modes, options, subject.subsystems)
    warn_of(note for note in notes if note not in modes.reservations())
    undefined = ("operational", "failure", "redundancy", "robustness", "status")
    measures = {
        key: None if any(word in key for word in undefined) else value
        for key, value in summary.record["eosa"].items()
    }
    first, *others = summary.tables
    note = "For redundancy and robustness, group the sequences that fail in an end state named 'failure'."
    entropy = Table(first.title, first.columns, [row for row in first.rows if row[0] == "entropy"], note)
    return replace(summary, record={**summary.record, "eosa": measures}, tables=[entropy, *others])


def has_sides(modes: EventSystem) -> bool:
    """Tell whether any mode counts as operational or as failure."""
    return bool(modes.operational.count() or modes.failure.count())


def _tables(record: dict[str, Any], own: Sequence[Table], shared: Sequence[Table]) -> list[Table]:
    if "failure_probability" not in record:
        return [*own, *shared]
    return [headline(record), *shared[:1], *own, *shared[1:]]


def _own_summary(subject: Subject, options: Options) -> Summary:
    if summariser := _KINDS[subject.kind].summariser:
        summary: Summary = import_module(f"faulttree.analysis.{summariser}").summarize(
            subject.content, options
        )
        return summary
    modes = subject.content
    record = {
        "method": "exact",
        "components": len(modes.components) or None,
        "failure_probability": modes.failure_probability(),
        "reliability": modes.reliability(),
    }
    return Summary(record=record, modes=modes)


def _check_method(subject: Subject, options: Options) -> None:
    kind = _KINDS[subject.kind]
    if options.method not in (None, *kind.methods):
        hint = ", or choose one sequence with --top" * (
            subject.kind == "sequences" and options.method == "sampling"
        )
        raise InputError(
            f"The method {options.method!r} does not suit {kind.called}; use {', '.join(kind.methods)}{hint}."
        )


def _unheeded(subject: Subject, options: Options, record: dict[str, Any]) -> list[str]:
    """Say which requests this result does not answer, so that none is dropped in silence."""
    kind = _KINDS[subject.kind]
    estimated = subject.kind == "system" and record["method"] == "sampling"
    heeded = {*kind.options.split(), *(_OF_MODES if "eosa" in record else ())}
    heeded |= {"sensitivity"} & record.keys()
    if subject.kind == "sequences":
        heeded.discard("by_failures")
    if estimated:
        heeded -= {"importance", "times", "uncertainty"}
    if record["method"] != "exact":
        heeded |= {"max_samples", "target_cov"}
    for name, companions in _COMPANIONS.items():
        if name in heeded and getattr(options, name):
            heeded.update(companions)
    notes = []
    for name in _REQUESTS:
        value = getattr(options, name)
        if name not in heeded and value is not None and value is not False and value != ():
            leaders = [
                _flag(leader) for leader in _COMPANIONS if name in _COMPANIONS[leader] and leader in heeded
            ]
            reason = f"without {' or '.join(leaders)}" if leaders else f"on {kind.called}"
            if not leaders and (estimated or name in ("max_samples", "target_cov")):
                reason = f"with the method {record['method']!r}"
            notes.append(f"{_flag(name)} has no effect {reason}.")
    return notes


def _flag(option: str) -> str:
    return "--subsystem" if option == "subsystems" else f"--{option.replace('_', '-')}"
