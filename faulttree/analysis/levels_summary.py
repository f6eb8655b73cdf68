"""The JSON record and the tables of a structure that is followed through its levels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from eosa.errors import InputError
from eosa.levels.results import ENTROPIES, INDICES, Level, Levels
from eosa.levels.structures import LoadedStructure
from eosa.levels.tallies import STATUSES
from eosa.table import Table
from faulttree.analysis.summary import Options, Summary

__all__ = ["summarize"]

_MOST_BRANCHES = 25
_MOST_LISTED = 300_000
_DEPENDENCE = {
    "shared": "Members are brittle. All see the same loads, and their strengths stay what they were.",
    "independent": "Members are brittle, and independent of one another and from level to level.",
}


def summarize(structure: LoadedStructure, options: Options) -> Summary:
    """Analyse the structure as the options say.

    Examples
    --------
    >>> from eosa.levels import LoadSharing
    >>> from eosa.limit_states import Uniform
    >>> rope = LoadSharing(1, {"rope": {"area": 1, "strength": Uniform(0, 4)}})
    >>> round(summarize(rope, Options()).record["levels"][0]["collapse"], 12)
    0.25
    """
    if options.sensitivity:
        raise InputError("Levels have no sensitivities; sweep a parameter to see its effect.")
    result = structure.analyze(
        max_depth=options.max_depth,
        cutoff=options.cutoff,
        method=options.method,
        seed=options.seed or 0,
        target_cov=options.target_cov,
        max_samples=options.max_samples,
        base=options.base,
        executor=options.executor,
    )
    tree = result.tree(limit=_MOST_BRANCHES)
    record: dict[str, Any] = {
        "method": result.method,
        "dependence": result.dependence,
        "components": len(result.components),
        "failure_probability": result.failure_probability,
        "reliability": result.reliability,
        **_accuracy(result),
        "levels": [_level(level) for level in result.levels],
        "tree": [{**branch, "lost": list(map(str, branch["lost"]))} for branch in tree.to_records()],
    }
    tables = [*_tables(result), tree.to_table()]
    selects = options.by_failures or options.subsystems or options.truncated or options.renyi
    modes = result.modes(limit=_MOST_LISTED) if selects or options.unobserved else result.modes()
    return Summary(name=result.name, record=record, tables=tables, modes=modes, result=result)


def _accuracy(result: Levels) -> dict[str, Any]:
    record: dict[str, Any] = {"interval": list(result.interval)} if result.interval else {}
    if result.max_depth is not None or result.cutoff is not None:
        record |= {"left_out": result.left_out, "max_depth": result.max_depth, "cutoff": result.cutoff}
    if result.method == "sampling":
        return record | {
            "standard_error": result.standard_error,
            "seed": result.seed,
            "samples": result.samples,
        }
    return record | {"integration_error": result.integration_error}


def _level(level: Level) -> dict[str, Any]:
    keys = ("level", "states", *STATUSES, "settled", "left_out", *ENTROPIES, *INDICES)
    record = {key: getattr(level, key) for key in keys} | {"counts": dict(level.counts)}
    if level.intervals:
        record["intervals"] = {status: list(interval) for status, interval in level.intervals.items()}
        record["standard_errors"] = dict(level.standard_errors)
    return record


def _tables(result: Levels) -> list[Table]:
    def table(title: str, keys: Sequence[str], note: str | None = None) -> Table:
        rows = [[level.level, *(getattr(level, key) for key in keys)] for level in result.levels]
        return Table(title, ("level", *keys), rows, note)

    cut = ("left_out",) if result.cutoff else ()
    relation = "Each level's entropy is that of the level before plus its conditional entropy"
    tables = [
        table("Levels", ("states", *STATUSES, *cut), _DEPENDENCE[result.dependence]),
        table(
            "Entropy up to each level", ENTROPIES[:5], relation + (", but for the cutoff." if cut else ".")
        ),
        table("Entropy of each level's own modes", ENTROPIES[5:]),
        Table(
            "Classical indices of redundancy",
            ("level", "RI", "RF", "RO"),
            [(level.level, level.r_i, level.r_f, level.r_o) for level in result.levels],
        ),
    ]
    if result.method == "sampling":
        rows = [
            (level.level, status, getattr(level, status), *level.intervals[status])
            for level in result.levels
            for status in STATUSES
        ]
        note = "Modes that no point met are not counted. --json gives the entropies' standard errors."
        tables.insert(1, Table("95% intervals", ("level", "status", "probability", "from", "to"), rows, note))
    return tables
