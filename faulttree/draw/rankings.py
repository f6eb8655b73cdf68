"""The views ``modes`` and ``importance``: things in falling order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

from eosa import Mode, Subsystem
from faulttree.analysis.importance import Importances
from faulttree.analysis.name_lists import names_in_order
from faulttree.draw.axes import MARKERS, Rows, grid, legend, logarithmic
from faulttree.draw.choices import MEASURES, Choices
from faulttree.draw.lettering import counted, figure
from faulttree.draw.mode_words import in_order, mode_name
from faulttree.draw.palette import BLUE, FAINT, INK, SERIES, side_colour
from faulttree.draw.pictures import Chart, Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eosa.limit_states.results import LimitStateResult

__all__ = ["draw_factors", "draw_importance", "draw_modes"]

_USUAL_MODES, _MOST_NAMED, _MOST_MODES = 32, 60, 20_000
_USUAL_BARS, _MOST_BARS = 20, 200
_DEPTH = 1e-12


def draw_modes(modes: Subsystem, choices: Choices) -> Picture:
    """Plot the likeliest modes of each status: by name if they are few, and else by rank."""
    sides = modes.mode_set.scheme.statuses
    groups = {"operational": modes.operational, "failure": modes.failure}
    groups["neither"] = modes - modes.operational - modes.failure
    room, chosen = choices.at_most(_USUAL_MODES, _MOST_MODES), list[Mode]()
    parts = sorted((part for part in groups.values() if part.count()), key=Subsystem.count)
    for place, part in enumerate(parts):
        chosen += part.list_modes(limit=max(1, (room - len(chosen)) // (len(parts) - place)))
    if len(chosen) < modes.count() and room <= _USUAL_MODES:
        # Modes far below the likeliest of every status would only squeeze the scale.
        tops = [next(iter(part)).probability for part in parts]
        floor = _DEPTH * min(filter(None, tops), default=0)
        chosen = [mode for mode in chosen if mode.probability >= floor]
    chosen = in_order(chosen)
    plotted = [mode for mode in chosen if mode.probability > 0]
    notes, left_out = [], []
    if len(plotted) <= _MOST_NAMED and any(isinstance(mode.name, frozenset) for mode in plotted):
        notes.append("A mode is named by the components that have failed in it; all others work.")
    if len(plotted) < len(chosen):
        notes.append(
            f"A log scale has no place for {counted(len(chosen) - len(plotted), 'mode')} of probability 0."
        )
    if len(chosen) < modes.count():
        total = figure(math.fsum(mode.probability for mode in chosen))
        left_out.append(
            f"The likeliest of each status are shown: {len(chosen):,} of {counted(modes.count(), 'mode')}, "
            f"with probability {total} in all. --limit draws more; 'faulttree modes' lists them."
        )
    rows = Rows(map(mode_name, plotted)) if len(plotted) <= _MOST_NAMED else None
    chart = Chart(partial(_paint_modes, plotted, dict(sides), rows), rows.height + 62 if rows else 280)
    return Picture("modes", f"Modes: {modes.name}", chart, notes, left_out)


def draw_importance(name: str | None, importances: Importances, choices: Choices) -> Picture:
    """Rank the components by one measure."""
    measure = choices.importance_measure()
    values = [(str(item.name), getattr(item, measure)) for item in importances]
    known = [(name, value) for name, value in values if value is not None]
    notes = [MEASURES[measure].meaning]
    if len(known) < len(values):
        notes.append(f"It is undefined or unknown for {counted(len(values) - len(known), 'component')}.")
    title = "Importance" if name is None else f"Importance: {name}"
    return _bars(title, known, MEASURES[measure].name, "component", notes, choices)


def draw_factors(name: str, result: LimitStateResult, choices: Choices) -> Picture:
    """Rank the variables of each limit state by their importance factors."""
    several = len(result.design_points) > 1
    values = [
        (f"{variable} in {state}" if several else str(variable), share)
        for state, variable, _, share in result.importance().rows
    ]
    notes = ["A variable's share of the variance of its limit state, linearised at the design point."]
    return _bars(f"Importance: {name}", values, "importance factor", "factor", notes, choices)


def _bars(
    title: str,
    values: Sequence[tuple[str, float]],
    measure: str,
    noun: str,
    notes: list[str],
    choices: Choices,
) -> Picture:
    ranked = sorted(values, key=lambda pair: -abs(pair[1]))[: choices.at_most(_USUAL_BARS, _MOST_BARS)]
    ranks = {name: rank for rank, name in enumerate(names_in_order(name for name, _ in ranked))}
    ranked.sort(key=lambda pair: (-float(f"{pair[1]:.11e}"), ranks[pair[0]]))
    left_out = [
        f"The {len(ranked):,} greatest of {counted(len(values), noun)} are shown. "
        f"--limit draws up to {_MOST_BARS}; 'faulttree analyze --importance' lists all."
    ] * (len(ranked) < len(values))
    rows = Rows(name for name, _ in ranked)
    paint = partial(_paint_bars, rows, [value for _, value in ranked], measure)
    return Picture("importance", title, Chart(paint, rows.height + 62), notes, left_out)


def _paint_bars(rows: Rows, values: Sequence[float], measure: str, ax: Axes) -> None:
    finite = [0.0, *filter(math.isfinite, values)]
    low, high = min(finite), max(finite) or float(not min(finite))
    lengths = [min(value, 1.08 * high) for value in values]
    bars = ax.barh(rows.places, lengths, height=10, color=BLUE)
    for bar, value, place, length in zip(bars, values, rows.places, lengths, strict=True):
        if math.isinf(value):
            bar.set(facecolor="white", edgecolor=BLUE, hatch="////")
        _write(ax, "∞" if math.isinf(value) else figure(value), max(length, 0), place, 3)
    rows.put(ax)
    ax.set(xlim=(1.03 * low, high + 0.2 * (high - low)), xlabel=measure)
    ax.xaxis.set_major_formatter(lambda value, _: figure(value))
    ax.locator_params(axis="x", nbins=6)
    if low < 0:
        ax.axvline(0, color=INK, linewidth=0.8)
    grid(ax, "x")


def _paint_modes(modes: Sequence[Mode], sides: dict[str, str | None], rows: Rows | None, ax: Axes) -> None:
    chances = [mode.probability for mode in modes]
    low = logarithmic(ax, "x" if rows else "y", chances)
    places = rows.places if rows else range(1, len(modes) + 1)
    entries, spare = [], cycle(SERIES[2:])
    for (status, side), marker in zip(sides.items(), cycle(MARKERS)):
        if own := [
            (mode.probability, at) for mode, at in zip(modes, places, strict=True) if mode.status == status
        ]:
            across, down = zip(*own, strict=True)
            colour = side_colour(side) if side else next(spare)
            points = (across, down) if rows else (down, across)
            (line,) = ax.plot(*points, marker, color=colour, markersize=5.5 if rows else 3, zorder=3)
            line.set_markerfacecolor("white" if side == "operational" else colour)
            entries.append((line, status))
    if rows:
        ax.hlines(rows.places, low, chances, color=FAINT, linewidth=1)
        for chance, place in zip(chances, rows.places, strict=True):
            _write(ax, figure(chance), chance, place, 6)
        rows.put(ax)
        high = max(chances, default=1.0)
        ax.set_xlim(low, max(ax.get_xlim()[1], 10 ** (1.25 * math.log10(high) - 0.25 * math.log10(low))))
        ax.minorticks_off()
        ax.set_xlabel("probability")
    else:
        ax.set(xlabel="rank among the modes shown", ylabel="probability")
    if entries:
        legend(ax, entries)


def _write(ax: Axes, text: str, x: float, y: float, gap: float) -> None:
    ground = {"facecolor": ax.get_facecolor(), "edgecolor": "none", "pad": 0.8}
    ax.annotate(text, (x, y), (gap, 0), textcoords="offset points", va="center", size=7.5, bbox=ground)
