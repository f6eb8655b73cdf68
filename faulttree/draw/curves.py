"""Plots of unavailability over time, of uncertainty, and of sweeps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from eosa.errors import InputError, suggest
from faulttree.analysis.unavailability import SequenceCurves, Unavailability
from faulttree.draw.axes import MARKERS, STROKES, Rows, grid, legend, literal, logarithmic
from faulttree.draw.choices import Choices
from faulttree.draw.lettering import counted, figure
from faulttree.draw.palette import BLUE, INK, RED, SERIES, tint
from faulttree.draw.pictures import Chart, Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eosa.design.sweeps import Sweep
    from faulttree.analysis.uncertainty import Spread, Uncertainty

__all__ = ["draw_sweep", "draw_unavailability", "draw_uncertainty"]

_MOST_MARKED = 30
_USUAL_ROWS, _MOST_ROWS = 25, 200
_WIDE = 300  # values that span more than this ratio get a logarithmic scale
_ENTROPIES = ("redundancy", "robustness")


class _Curve(NamedTuple):
    name: str
    xs: Sequence[float]
    ys: Sequence[float | None]
    intervals: Sequence[tuple[float, float] | None] = ()


def draw_unavailability(result: Unavailability | SequenceCurves, choices: Choices) -> Picture:
    """Plot a system's failure probability, or an event tree's outcomes, against time."""
    if isinstance(result, Unavailability):
        title, quantity = "Unavailability" + f": {result.name}" * bool(result.name), "failure probability"
        curves = [_Curve(quantity, result.times, result.probabilities)]
    else:
        title, quantity = f"Sequences over time: {result.initiator}", "probability, given the initiator"
        curves = [_Curve(name, result.times, values) for name, values in result.probabilities.items()]
        curves.sort(key=lambda curve: -max(filter(None, curve.ys), default=0))
    claim = "Exact" if result.method == "exact" else "An upper bound"
    notes = [f"{claim} at each of {counted(len(result.times), 'time')}, and joined by straight lines."]
    return _curves("unavailability", title, curves, "time", quantity, notes, choices, from_zero=True)


def draw_sweep(sweep: Sweep, choices: Choices) -> Picture:
    """Plot a sweep against its last parameter, with a curve for each setting of the others."""
    *others, across = sweep.parameters
    if choices.measure is not None:
        measures = [_chosen(choices.measure, [*sweep.measures, *filter(None, [sweep.held])])]
    else:
        measures = [name for name in _ENTROPIES if name in sweep.measures and set(sweep[name]) != {None}]
        measures = measures or list(sweep.measures[:1])
    groups: dict[tuple[float, ...], list[int]] = {}
    for row in range(len(sweep)):
        groups.setdefault(tuple(sweep[name][row] for name in others), []).append(row)
    curves = []
    for setting, rows in groups.items():
        for measure in measures:
            words = [measure.replace("_", " ")] * (len(measures) > 1 or not others)
            words += [f"{name} = {value:g}" for name, value in zip(others, setting, strict=True)]
            bands = sweep.columns.get("interval") if measure == "failure_probability" else None
            xs, ys = ([sweep[name][row] for row in rows] for name in (across, measure))
            curves.append(_Curve(", ".join(words), xs, ys, [bands[row] for row in rows] if bands else ()))
    notes = [f"The reliability is held by changing {sweep.held}."] if sweep.held else []
    if methods := set(sweep.columns.get("method", ())) - {None, "exact"}:
        notes.append(f"Approximate, by the method {', '.join(sorted(methods))}.")
    notes += ["The band is the interval of each estimate."] * any(any(curve.intervals) for curve in curves)
    notes += ["A gap is a point without an answer."] * any(None in curve.ys for curve in curves)
    quantity = (
        "entropy"
        if len(measures) > 1
        else measures[0]
        if measures == [sweep.held]
        else measures[0].replace("_", " ")
    )
    title = f"Sweep of {', '.join(sweep.parameters)}"
    return _curves("sweep", title, curves, across, quantity, notes, choices, warnings=sweep.warnings)


def draw_uncertainty(result: Uncertainty, choices: Choices) -> Picture:
    """Plot the spread of a system's measure as a histogram, or that of each outcome of an event tree."""
    title = "Uncertainty" + f": {result.name}" * bool(result.name)
    notes, left_out = (
        [f"From {counted(result.samples, 'sample')} by Latin hypercube, seed {result.seed}."],
        [],
    )
    if result.probabilities and choices.measure is None:
        spreads = sorted((result.frequencies or result.probabilities).items(), key=lambda pair: -pair[1].mean)
        kept = dict(spreads[: choices.at_most(_USUAL_ROWS, _MOST_ROWS)])
        if len(kept) < len(spreads):
            left_out.append(
                f"The {len(kept)} greatest of {len(spreads):,} outcomes are shown; --limit draws more."
            )
        rows = Rows(kept)
        quantity = "frequency" if result.frequencies else "probability, given the initiator"
        chart = Chart(partial(_paint_ranges, rows, list(kept.values()), quantity), max(rows.height + 62, 120))
    else:
        measure = _chosen(choices.measure or "failure_probability", list(result.measures()))
        spread = result.measures()[measure]
        low, high = map(figure, spread.interval)
        notes.append(f"The mean's own 95% confidence interval is {low} to {high}.")
        chart = Chart(partial(_paint_histogram, spread, measure.replace("_", " ")), 250)
    return Picture("uncertainty", title, chart, notes, left_out, result.warnings)


def _chosen(measure: str, measures: Sequence[str]) -> str:
    if measure not in measures:
        offer = f"use {', '.join(measures)}" if measures else "this result has none"
        raise InputError(f"There is no measure {measure!r} to plot; {offer}.{suggest(measure, measures)}")
    return measure


def _curves(
    view: str,
    title: str,
    curves: Sequence[_Curve],
    across: str,
    quantity: str,
    notes: list[str],
    choices: Choices,
    *,
    from_zero: bool = False,
    warnings: Sequence[str] = (),
) -> Picture:
    kept = curves[: choices.at_most(len(SERIES), len(SERIES))]
    left_out = [f"The first {len(kept)} of {len(curves):,} curves are shown; the result's table holds all."]
    chart = Chart(partial(_paint_curves, kept, across, quantity, from_zero))
    return Picture(view, title, chart, notes, left_out * (len(kept) < len(curves)), warnings)


def _paint_curves(curves: Sequence[_Curve], across: str, quantity: str, from_zero: bool, ax: Axes) -> None:
    entries = []
    for curve, colour, stroke, marker in zip(curves, SERIES, STROKES, MARKERS, strict=False):
        order = np.argsort(curve.xs, kind="stable")
        xs, ys = np.array(curve.xs)[order], np.array(curve.ys, dtype=float)[order]
        marked = marker if len(xs) <= _MOST_MARKED else ""
        (line,) = ax.plot(xs, ys, color=colour, linestyle=stroke, marker=marked, markersize=4, linewidth=1.5)
        entries.append((line, curve.name))
        ax.update_datalim([(xs[0], 0), (xs[-1], 0)], updatey=False)  # a gap at either end must show
        if any(curve.intervals):
            ends = np.array([interval or (math.nan, math.nan) for interval in curve.intervals])[order]
            ax.fill_between(xs, ends[:, 0], ends[:, 1], color=colour, alpha=0.18, linewidth=0)
    values = [y for curve in curves for y in curve.ys if y is not None and math.isfinite(y)]
    positive = [value for value in values if value > 0]
    several = from_zero and len(curves) > 1  # rare sequences would vanish beside the likely ones
    if positive and (several or len(positive) == len(values)) and max(positive) > _WIDE * min(positive):
        logarithmic(ax, "y", positive)
    else:
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 5))
        grid(ax, "y")
        if from_zero:
            ax.set_ylim(bottom=0)
    steps = sorted({x for curve in curves for x in curve.xs})
    if len(steps) > 2 and 0 < _WIDE * steps[0] < steps[-1] and steps[len(steps) // 2] < steps[-1] / 5:
        logarithmic(ax, "x", steps)
    ax.set(xlabel=literal(across, 300), ylabel=literal(quantity, 190))
    if len(curves) > 1:
        legend(ax, entries)


def _paint_histogram(spread: Spread, quantity: str, ax: Axes) -> None:
    values = spread.values
    low, high = float(values.min()), float(values.max())
    count = min(40, max(5, round(math.sqrt(len(values)))))
    if low > 0 and high > 10 * low:
        edges = np.geomspace(low, high, count + 1)
        logarithmic(ax, "x", [low, high])
        ax.grid(False)
    else:
        room = 0 if high - low > 1e-12 * abs(high) else 0.05 * (abs(high) or 1)
        edges = np.linspace(low - room, high + room, count + 1)
        ax.ticklabel_format(axis="x", useOffset=False, scilimits=(-3, 5))
        ax.locator_params(axis="x", nbins=5)
    shares = np.histogram(values, edges)[0] / len(values)
    ax.bar(
        edges[:-1],
        shares,
        np.diff(edges),
        align="edge",
        color=tint(BLUE, 0.4),
        edgecolor="white",
        linewidth=0.5,
    )
    marks: list[tuple[str, float, str, Any]] = [
        ("mean", spread.mean, RED, "-"),
        ("point value", spread.point, INK, "--"),
    ]
    marks += [(f"{100 * level:g}%", value, BLUE, ":") for level, value in spread.quantiles.items()]
    lines = [
        ax.axvline(value, color=colour, linestyle=stroke, linewidth=1.3) for _, value, colour, stroke in marks
    ]
    legend(
        ax, [(line, f"{name}: {figure(value)}") for line, (name, value, *_) in zip(lines, marks, strict=True)]
    )
    ax.set(xlabel=quantity, ylabel="share of the samples")


def _paint_ranges(rows: Rows, spreads: Sequence[Spread], quantity: str, ax: Axes) -> None:
    levels: Mapping[float, float] = spreads[0].quantiles
    ends = [[spread.quantiles[pick(levels)] for spread in spreads] for pick in (min, max) if levels]
    means, points = [spread.mean for spread in spreads], [spread.point for spread in spreads]
    low = logarithmic(ax, "x", [value for row in (*ends, means, points) for value in row if value > 0])
    entries: list[tuple[Any, str]] = []
    if ends:
        lows, highs = np.maximum(ends, low)
        bands = ax.hlines(rows.places, lows, highs, color=tint(BLUE, 0.45), linewidth=6)
        entries.append((bands, f"{100 * min(levels):g}% to {100 * max(levels):g}%"))
    for name, values, marker, colour in (("mean", means, "o", RED), ("point value", points, "|", INK)):
        shown = [value or math.nan for value in values]
        entries.append(
            (
                ax.plot(shown, rows.places, marker, color=colour, markersize=5 if marker == "o" else 10)[0],
                name,
            )
        )
    for mean, place in zip(means, rows.places, strict=True):
        if not mean:
            ax.annotate("0", (low, place), (3, 0), textcoords="offset points", va="center", size=7.5)
    rows.put(ax)
    ax.set_xlabel(quantity)
    legend(ax, entries)
