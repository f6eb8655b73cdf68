"""Choosing a view, and drawing it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from eosa.reservations import collected_warnings, warn_of
from faulttree.analysis.summary import Options
from faulttree.draw.choices import VIEWS, Choices
from faulttree.draw.pictures import Picture
from faulttree.draw.source import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw_as_asked", "draw_view", "options_of", "picture", "plot", "views_of"]

_HIGHLIGHTS = "show_probabilities cut_set failed importance measure effort"
# The choices and the settings that each view reads, beside those that every analysis does.
_HEEDED = {
    "tree": f"{_HIGHLIGHTS} depth pages",
    "event-tree": "pages",
    "bdd": "show_probabilities depth",
    "graph": _HIGHLIGHTS,
    "venn": "subsystems",
    "partition": "depth max_order",
    "modes": "",
    "importance": "importance measure effort",
    "unavailability": "times",
    "uncertainty": "measure uncertainty",
    "sweep": "measure",
}
_OPTIONAL = [*_HIGHLIGHTS.split(), "depth", "pages", "subsystems", "max_order", "times", "uncertainty"]
_OPTIONAL += ["by_failures", "truncated", "sensitivity", "renyi", "unobserved"]
# Flags of the command whose work is done elsewhere in Python.
_ELSEWHERE = {
    "dpi": "the picture's save(path, dpi=...)",
    "set": "the model's with_parameters",
}


def picture(
    subject: Any,
    view: str | None = None,
    *,
    show_probabilities: bool = False,
    cut_set: int | None = None,
    failed: Iterable[Hashable] | None = None,
    importance: bool = False,
    measure: str | None = None,
    depth: int | None = None,
    limit: int | None = None,
    pages: bool = False,
    title: str | None = None,
    **settings: Any,
) -> Picture:
    """Return a picture of a model or a result. It shows inline in Jupyter, and saves as SVG, PNG or PDF.

    Parameters
    ----------
    subject
        A model or its file; a `System`, a gate, an event tree, limit states or a loaded structure; a system
        of events, a partition or a list of subsystems; or a result, such as importances or a sweep.
    view
        One of those that `views_of` lists; by default the one that suits the subject and the options.
    show_probabilities
        Write exact probabilities into a tree, a diagram or a graph.
    cut_set, failed
        Highlight the minimal cut set of this rank, 1 being the likeliest; or these failed components.
    importance, measure
        Shade the components by importance. `measure` names a field of `Importance`, ``"criticality"`` by
        default; or the figure to plot of a sweep or of uncertainty.
    depth, limit
        The most levels, and the most boxes, nodes, rows or bars, to draw. The picture says what is left out.
    pages
        Continue a tree on linked pages, and draw all of a model's trees.
    title
        In place of the picture's own.
    **settings
        Fields of `Options`, such as `top`, `time`, `times`, `method` and `subsystems`.

    Raises
    ------
    InputError
        If the view does not suit the subject; the message lists those that do.

    Examples
    --------
    >>> from faulttree.examples import example_path
    >>> picture(example_path("truss-10"), cut_set=1).notes[-1]
    'What remains is a mechanism; its motion is magnified.'
    """
    choices = Choices(
        show_probabilities=show_probabilities,
        cut_set=cut_set,
        failed=failed,
        importance=importance,
        measure=measure,
        effort=settings.get("effort"),
        depth=depth,
        limit=limit,
        pages=pages,
        title=title,
    )
    return draw_as_asked(Source(subject, options_of(settings, choices)), view, choices)


def plot(subject: Any, view: str | None = None, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw on matplotlib axes, by default new ones, and return them. The options are those of `picture`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from faulttree import System
    >>> ax = plot(System.fails_when("a | b & c", 0.1), "importance", ax=Figure().add_subplot())
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['a', 'b', 'c']
    """
    return picture(subject, view, **options).plot(ax)


def views_of(subject: Any, **settings: Any) -> tuple[str, ...]:
    """Return the views that suit a model or a result, the usual one first.

    Examples
    --------
    >>> from faulttree.examples import example_path
    >>> views_of(example_path("two-bars"))
    ('event-tree', 'partition', 'modes', 'venn')
    """
    return Source(subject, options_of(settings)).views


def options_of(settings: dict[str, Any], choices: Choices | None = None) -> Options:
    """Return the settings of an analysis, or name the one that is not."""
    known = [field.name for field in fields(Options)]
    for name in settings.keys() - set(known):
        if name in _ELSEWHERE:
            raise InputError(f"There is no option {name!r} here; use {_ELSEWHERE[name]}.")
        others = [field.name for field in fields(choices)] if choices else []
        raise InputError(f"There is no option {name!r}.{suggest(name, known + others)}")
    return Options(**settings)


def draw_as_asked(source: Source, view: str | None, choices: Choices) -> Picture:
    """Draw a view of a source, or the one that suits it and the options, and warn of options it ignores."""
    given = {**vars(source.options), **vars(choices)}
    asked = [name for name in _OPTIONAL if given[name] is not None and given[name] is not False]
    asked = [name for name in asked if given[name] != () or name == "failed"]
    if view is None:
        view = max(source.views, key=lambda view: len(_heeded(source, view).intersection(asked)))
    if view not in source.views:
        problem = f"The view {view!r} does not suit {source.name!r}"
        hint = " With --top, one gate or sequence has more." * (
            source.views[0] == "event-tree" and "tree" in source.views
        )
        if view not in (*VIEWS, "sweep"):
            problem, hint = f"There is no view {view!r}", suggest(view, source.views)
        raise InputError(f"{problem}; use {', '.join(source.views)}.{hint}")
    drawn = draw_view(source, view, choices)
    for name in asked:
        if name not in _heeded(source, view):
            flag = "subsystem" if name == "subsystems" else name.replace("_", "-")
            warn_of([f"--{flag} has no effect on this {view} picture."])
    if source.has_system and source.options.method not in (None, "exact"):
        warn_of([f"--method has no effect on this {view} picture."])
    return drawn


def draw_view(source: Source, view: str, choices: Choices) -> Picture:
    """Draw one of a source's views, with all that its reader must know of its figures."""
    with collected_warnings() as found:
        drawn = _draw(source, view, choices)
        notes = [*drawn.notes, *(source.provenance() if view != "graph" else ())]
        time = None if view == "unavailability" else source.time
        if time is not None and not any(f"at time {time:g}" in note for note in notes):
            notes.append(f"The mission time is {time:g}.")
    reservations = tuple(dict.fromkeys([*drawn.warnings, *found, *source.reservations(view)]))
    warn_of(reservations)
    return replace(
        drawn,
        title=choices.title or drawn.title,
        notes=tuple(notes),
        left_out=tuple(drawn.left_out),
        warnings=reservations,
    )


def _heeded(source: Source, view: str) -> set[str]:
    if source.is_levels and view in ("graph", "event-tree"):
        return {"failed"} if view == "graph" else set()
    return set(_HEEDED[view].split())


def _draw(source: Source, view: str, choices: Choices) -> Picture:
    options = source.options
    if view == "tree":
        from faulttree.draw.tree import draw_tree

        return draw_tree(source.trees(), choices, of_success=source.speaks_of_success)
    if view == "event-tree":
        from faulttree.draw.event_tree import draw_levels, draw_sequences

        if source.is_levels:
            return draw_levels(source.result, choices)
        return draw_sequences(source.sequences(), choices)
    if view == "bdd":
        from faulttree.draw.bdd import draw_bdd

        return draw_bdd(source.system, choices)
    if view == "graph":
        from faulttree.draw.graph import draw_graph

        assert source.model is not None
        return draw_graph(source.system if source.has_system else source.model.content, choices)
    if view == "venn":
        from faulttree.draw.venn import draw_venn

        return draw_venn(source.modes, source.subsystems(), choices, base=options.base)
    if view == "partition":
        from faulttree.draw.partition import draw_partition

        return draw_partition(source.modes, choices, max_order=options.max_order, base=options.base)
    return _rank(source, view, choices) if view in ("modes", "importance") else _chart(source, view, choices)


def _rank(source: Source, view: str, choices: Choices) -> Picture:
    from faulttree.draw.highlights import importances_for
    from faulttree.draw.rankings import draw_factors, draw_importance, draw_modes

    if view == "modes":
        return draw_modes(source.modes, choices)
    if source.has_system:
        found = importances_for(source.system, choices)
        return draw_importance(source.system.name, found, choices)
    if not hasattr(source.result, "design_points"):
        return draw_importance(None, source.result, choices)
    if not source.result.design_points:
        raise InputError("Importance factors come from design points; use --method form or sorm.")
    return draw_factors(source.result.modes.name, source.result, choices)


def _chart(source: Source, view: str, choices: Choices) -> Picture:
    from faulttree.analysis.risk_summary import sample
    from faulttree.analysis.unavailability import unavailability
    from faulttree.draw.curves import draw_sweep, draw_unavailability, draw_uncertainty

    result, model, options = source.subject, source.model, source.options
    if model is not None:
        subject: Any = source.system if source.has_system else next(iter(model.event_trees.values()))
        if view == "uncertainty":
            result = sample(subject, options, subject.time if source.has_system else options.time)
        elif options.times:
            result = unavailability(subject, options.times)
        else:
            raise InputError("The view 'unavailability' needs times, such as --times 0:1000:101.")
    draw: Any = {"sweep": draw_sweep, "unavailability": draw_unavailability, "uncertainty": draw_uncertainty}[
        view
    ]
    drawn: Picture = draw(result, choices)
    return drawn
