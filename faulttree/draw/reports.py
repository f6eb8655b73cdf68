"""The HTML report: one page that needs no network and no other file."""

from __future__ import annotations

import base64
import hashlib
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from importlib.resources import files
from itertools import islice
from typing import Any, NamedTuple

from eosa.budget import checkpoint
from eosa.errors import InputError, ResourceError
from eosa.reservations import collected_warnings, warn_of
from eosa.table import Table, cell_text
from faulttree import __version__
from faulttree.analysis.modes_summary import summarize_modes
from faulttree.analysis.results import Analysis
from faulttree.analysis.summary import Options, Summary
from faulttree.analysis.system import System
from faulttree.draw.choices import Choices
from faulttree.draw.headlines import Headline, headlines, method_of
from faulttree.draw.highlights import listed
from faulttree.draw.lettering import counted, shown
from faulttree.draw.pictures import Picture, is_wide
from faulttree.draw.source import Source, as_model
from faulttree.draw.tree import draw_tree
from faulttree.draw.views import draw_view, options_of
from faulttree.formats.model import Model
from faulttree.formats.output import write_file
from faulttree.formats.text import FilePath

__all__ = ["Report", "check_ending", "make_report", "report"]

_TREE_PAGES, _MOST_ILLUSTRATED = 80, 6
_GROUPS, _MODES = 8, 20
_LARGE = ("tree", "event-tree", "graph")


class _Section(NamedTuple):
    """One result. Large pictures go in the `appendix`, which is printed sideways, after the tables."""

    name: str
    label: str | None
    headlines: list[Headline]
    pictures: list[Picture]
    tables: list[Table]
    appendix: list[Picture]
    method: str
    notes: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The report on a model. `faulttree.report` makes it; in Jupyter it shows inline.

    Attributes
    ----------
    title
        Its heading.
    analysis
        The figures that it states.
    warnings
        Every reservation. They stand at the top of the page.
    """

    title: str
    analysis: Analysis
    warnings: tuple[str, ...]
    _sections: Sequence[_Section] = field(kw_only=True)
    _files: dict[str, str] = field(kw_only=True)
    _settings: Sequence[tuple[str, str]] = field(kw_only=True)

    def to_html(self) -> str:
        """Return the page."""
        from jinja2 import Environment, StrictUndefined

        template, style, script = (
            (files(__package__) / "page" / f"report.{ending}").read_text(encoding="utf-8")
            for ending in ("html", "css", "js")
        )
        environment = Environment(
            autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        environment.filters.update(text=shown, cell=cell_text, order=_order, svg=_svg)
        return environment.from_string(template).render(
            title=self.title,
            warnings=self.warnings,
            sections=self._sections,
            files=[(os.path.basename(path), digest) for path, digest in self._files.items()],
            settings=self._settings,
            version=__version__,
            style=style,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )

    def save(self, path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
        """Write the page to a ``.html`` file, but never over the model's files or one of `inputs`."""
        check_ending(path)
        write_file(path, self.to_html(), inputs=[*self._files, *inputs])

    def __repr__(self) -> str:
        return f"<Report {self.title!r}>"

    def _repr_html_(self) -> str:
        from html import escape

        looks = 'sandbox="allow-scripts" style="width:100%;height:80vh;border:0"'
        return (
            f'<iframe title="{escape(shown(self.title))}" {looks} srcdoc="{escape(self.to_html())}"></iframe>'
        )


def report(subject: Any, *, title: str | None = None, limit: int = 100, **settings: Any) -> Report:
    """Analyse a model of any kind, and return its report.

    Parameters
    ----------
    subject
        A model or its file, a `System`, an event tree, a system of events, limit states or a structure
        with loads.
    title
        By default the model's name.
    limit
        The most rows of any table. Each says what it leaves out.
    **settings
        Fields of `Options`. A system's importance measures and groups of modes are always included.

    Examples
    --------
    >>> from faulttree.examples import example_path
    >>> page = report(example_path("cooling"))
    >>> "Pump A fails to run" in page.to_html()
    True
    >>> page.save("cooling.html")
    """
    if (model := as_model(subject)) is None:
        raise InputError(
            f"There is no report on {type(subject).__name__}; give a model or its file, a system, "
            "an event tree, a system of events, limit states or a loaded structure."
        )
    return make_report(model, options_of(settings), title=title, limit=limit)


def check_ending(path: FilePath) -> None:
    """Refuse a name that a browser would not open as a page."""
    if not os.fspath(path).lower().endswith((".html", ".htm")):
        raise InputError(
            f"A report is a web page, so {os.fspath(path)!r} must end in .html. For PDF, print it."
        )


def make_report(
    model: Model,
    options: Options,
    *,
    title: str | None,
    limit: int,
    changes: Iterable[tuple[str, float]] = (),
) -> Report:
    """Return the report on a model, in which `changes` have been made to the numbers in its files."""
    Choices(limit=limit)
    wanted = options.importance or (Source(model, options).has_system and options.method != "sampling")
    with collected_warnings() as notes:
        analysis = model.analyze(replace(options, importance=wanted))
        count = len(analysis.summaries)
        sections = [
            _section(
                model,
                options,
                summary,
                limit,
                _TREE_PAGES // min(count, _MOST_ILLUSTRATED) * (place < _MOST_ILLUSTRATED),
            )
            for place, summary in enumerate(analysis.summaries)
        ]
    warn_of(notes)
    settings = [*_settings(analysis), *((f"set {name}", repr(value)) for name, value in changes)]
    return Report(
        title or model.name,
        analysis,
        tuple(dict.fromkeys([*analysis.warnings, *notes])),
        _sections=sections,
        _files={path: _digest(path) for path in model.files},
        _settings=settings,
    )


def _section(model: Model, options: Options, summary: Summary, limit: int, tree_pages: int) -> _Section:
    system = summary.result if isinstance(summary.result, System) else None
    source = Source(model, replace(options, top=summary.name) if system else options, summary)
    notes = (
        [] if tree_pages else ["There are many top events; report on this one with --top for its pictures."]
    )
    pictures = list(_pictures(source, summary, tree_pages, notes)) if tree_pages else []
    appendix = [each for each in pictures if each.view in _LARGE and (len(each.pages) > 1 or is_wide(each))]
    tables = [_shortened(table, limit) for table in _tables(summary, options, limit) if table.rows]
    return _Section(
        summary.name,
        system.top.label if system and system.top is not None else None,
        headlines(summary.record),
        [each for each in pictures if each not in appendix],
        tables,
        appendix,
        method_of(summary.record, model.kind),
        notes,
    )


def _pictures(source: Source, summary: Summary, tree_pages: int, notes: list[str]) -> Iterator[Picture]:
    """Yield each picture that has something to show. One that is too costly is named in the notes."""
    for view, choices in _wanted(source, summary):
        checkpoint(f"drawing the {view} picture")
        try:
            with collected_warnings() as found:
                if view == "tree":
                    drawn = draw_tree(
                        source.trees(), choices, most_pages=tree_pages, of_success=source.speaks_of_success
                    )
                else:
                    drawn = draw_view(source, view, choices)
        except ResourceError as error:
            checkpoint()
            notes.append(f"The {view} picture is left out: {error}")
        else:
            warn_of(found)
            yield drawn


def _wanted(source: Source, summary: Summary) -> Iterator[tuple[str, Choices]]:
    record, options, views = summary.record, source.options, source.views
    solved = source.has_system and record["method"] != "sampling"
    if "graph" in views:
        yield "graph", Choices(importance=solved)
        if solved and record.get("minimal_cut_sets", {}).get("count"):
            yield "graph", Choices(cut_set=1, title=f"Likeliest minimal cut set: {summary.name}")
    if "event-tree" in views:
        yield "event-tree", Choices(pages=True)
    if "tree" in views:
        gates = not source.has_system or source.system.top is not None
        if gates or (solved and options.cut_sets):
            yield "tree", Choices(show_probabilities=solved, pages=gates)
    if "importance" in views and (solved or getattr(summary.result, "design_points", None)):
        yield "importance", Choices()
    for view, asked in (("unavailability", options.times), ("uncertainty", options.uncertainty)):
        if asked and view in views and record["method"] != "sampling":
            yield view, Choices()
    if summary.modes is not None:
        if "subsystems" in record or "limit_states" in record:
            yield "venn", Choices()
        yield "modes", Choices(limit=_MODES if summary.modes.count() > 100 else None)
        yield "partition", Choices()


def _tables(summary: Summary, options: Options, limit: int) -> Iterator[Table]:
    record, modes = summary.record, summary.modes
    # The headlines stand for the first table, and a longer list of cut sets for the summary's own.
    for table in summary.tables[int("failure_probability" in record) :]:
        yield _cut_sets(summary.result, limit) if table.title == "Likeliest minimal cut sets" else table
    if modes is not None and modes.components and "by_failures" not in record:
        groups = Options(by_failures=True, max_order=_GROUPS, base=options.base)
        with collected_warnings():  # the analysis has raised them
            table = summarize_modes(modes, groups).tables[-1]
        yield table
    if hasattr(summary.result, "mode_set"):
        yield summary.result.to_table(limit=limit)


def _cut_sets(system: System, limit: int) -> Table:
    cuts = system.minimal_cut_sets()
    rows = [
        (rank, cut.probability, len(cut.events), listed(cut.events, 60))
        for rank, cut in enumerate(islice(cuts.ranked(), limit), 1)
    ]
    rest = cuts.count() - len(rows)
    note = (
        f"Left out: {counted(rest, 'less likely set', exact=True)}. 'faulttree cutsets' lists more."
        if rest
        else None
    )
    return Table("Likeliest minimal cut sets", ("rank", "probability", "order", "events"), rows, note)


def _shortened(table: Table, limit: int) -> Table:
    if len(table.rows) <= limit:
        return table
    note = f"The first {limit:,} of {len(table.rows):,} rows; sorting orders these only. --limit shows more."
    return Table(table.title, table.columns, table.rows[:limit], " ".join(filter(None, [note, table.note])))


def _settings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """Yield what was in force: what the results record, and every option that was changed."""
    recorded = ("method", "engine", "time", "partition", "dependence", "scheme", "seed", "samples")
    found: dict[str, dict[str, None]] = {}
    for key in (*recorded, "components", "standard_error", "integration_error", "left_out"):
        values = (summary.record.get(key) for summary in analysis.summaries)
        found[key] = dict.fromkeys(cell_text(value) for value in values if value is not None)
    for option in fields(Options):
        value = getattr(analysis.options, option.name)
        if (value != option.default or option.name == "base") and not found.get(option.name):
            long = option.name == "times" and len(value) > 8
            text = f"{len(value):,} from {min(value):g} to {max(value):g}" if long else cell_text(value)
            found[option.name] = {text: None}
    return ((key.replace("_", " "), ", ".join(values)) for key, values in found.items() if values)


def _digest(path: str) -> str:
    try:
        if os.path.isfile(path):  # a pipe cannot be read twice
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return "not available"


def _order(value: object) -> str:
    """Return a cell's number as the page's script sorts by it, or nothing for text."""
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        return ""
    if isinstance(value, int):
        return str(value) if abs(value) < 10**18 else cell_text(value)
    return repr(float(value)) if math.isfinite(value) else "-1e999" if value < 0 else "1e999"


def _svg(picture: Picture) -> str:
    checkpoint("writing the report")
    return picture.to_svg(bare=True)
