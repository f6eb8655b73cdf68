"""The whole answer of an analysis, for programs and for people."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from eosa.errors import InputError, suggest
from eosa.table import Table, cell_text
from faulttree.analysis.records import FORMAT, flatten, json_text, strict
from faulttree.analysis.summary import Options, Summary

__all__ = ["Analysis", "headline"]

_HEADLINE = {
    "failure_probability": "failure probability",
    "interval": "interval",
    "standard_error": "standard error",
    "left_out": "probability left out",
    "reliability": "reliability",
    "time": "time",
    "components": "components",
    "method": "method",
}


class Analysis:
    """All that ``faulttree analyze`` reports of a model. `Model.analyze` makes it.

    It prints as tables, and displays in Jupyter.

    Attributes
    ----------
    name
        The model's name.
    results
        One `Summary` for each top event, or for the whole of any other kind of model.
    sequences
        The `Summary` of the event trees, or None.
    options
        The settings that were used.
    warnings
        Every reservation, those from reading the files included.
    """

    def __init__(
        self,
        name: str,
        *,
        results: Iterable[Summary],
        sequences: Summary | None,
        options: Options,
        warnings: Iterable[str],
    ) -> None:
        self.name = name
        self.results = tuple(results)
        self.sequences = sequences
        self.options = options
        self.warnings = tuple(dict.fromkeys(warnings))

    @property
    def summaries(self) -> tuple[Summary, ...]:
        """The results, and then the summary of the sequences if there is one."""
        return self.results if self.sequences is None else (*self.results, self.sequences)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The JSON output as Python data."""
        record = {
            "format": FORMAT,
            "name": self.name,
            "results": [s.record for s in self.results],
            "sequences": [],
        }
        if self.sequences is not None:
            record |= self.sequences.record
        return dict(strict(record | {"warnings": self.warnings}))

    @property
    def tables(self) -> list[Table]:
        """The figures for people, in the order in which the command prints them."""
        return [table for summary in self.summaries for table in summary.tables]

    def to_json(self) -> str:
        """Return strict JSON: infinity is ``"inf"``, an undefined value null, and counts are exact."""
        return json_text(self.record)

    def to_records(self, table: str | None = None) -> list[dict[str, Any]]:
        """Return one of the JSON output's lists as flat rows, such as ``pandas.DataFrame`` takes.

        By default these are the results, or the sequences. `table` names another list, such as
        ``"importance"`` or ``"by_failures"``; its rows then begin with the `result` that they belong to.
        """
        if table in (None, "results") and self.sequences is None:
            return [flatten(summary.record) for summary in self.results]
        name = table or "sequences"
        rows = [
            ({} if summary is self.sequences else {"result": summary.name}) | row
            for summary in self.summaries
            for row in _lists(summary.record).get(name, ())
        ]
        if not rows:
            names = self.table_names()
            raise InputError(
                f"The analysis has no table {name!r}; it has {', '.join(names)}.{suggest(name, names)}"
            )
        return rows

    def table_names(self) -> list[str]:
        """Return the names that `to_records` takes."""
        names = [name for summary in self.summaries for name in _lists(summary.record)]
        return list(dict.fromkeys(["results"] * bool(self.results) + names))

    def __repr__(self) -> str:
        return f"<Analysis of {self.name!r}: {', '.join(self.table_names())}>"

    def __str__(self) -> str:
        return "\n\n".join(map(str, self._shown()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._shown())

    def _shown(self) -> list[Table]:
        notes = [Table("Warnings", ["warning"], ([note] for note in self.warnings))]
        return self.tables + notes * bool(self.warnings)


def headline(record: Mapping[str, Any]) -> Table:
    """Return the figures of a result that come first."""
    rows = []
    for key, label in _HEADLINE.items():
        value = record.get(key)
        if value is not None and (key != "left_out" or value):
            rows.append(
                (label, " to ".join(map(cell_text, value)) if key == "interval" else cell_text(value))
            )
    if "minimal_cut_sets" in record:
        rows.insert(-1, ("minimal cut sets", cell_text(record["minimal_cut_sets"]["count"])))
    return Table(record["name"], ("figure", "value"), rows)


def _lists(record: Mapping[str, Any], prefix: str = "") -> dict[str, list[dict[str, Any]]]:
    """Find every list of records. One inside another's entries is joined, each row led by its owner."""
    found: dict[str, list[dict[str, Any]]] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            found |= _lists(value, f"{prefix}{key}.")
        elif isinstance(value, Sequence) and value and isinstance(value[0], Mapping):
            found[f"{prefix}{key}"] = [flatten(item) for item in value]
            for number, item in enumerate(value, 1):
                for name, rows in _lists(item, f"{prefix}{key}.").items():
                    owner = {"initiator": item["initiator"]} if "initiator" in item else {}
                    owner[key.removesuffix("s")] = item.get("name", number)
                    found.setdefault(name, []).extend(owner | row for row in rows)
    return found
