"""Plots, read from the matplotlib axes that they return. Expected values are closed forms."""

import math

import numpy as np
import pytest
from drawings import prose
from matplotlib.figure import Figure

import eosa
import faulttree as ft
from eosa.design import sweep
from eosa.limit_states import LimitStateModel, Normal
from faulttree.examples import example_path

SYSTEM = ft.System.fails_when("a | b & c", {"a": 0.1, "b": 0.2, "c": 0.5})


def plotted(subject, view=None, **options):
    ax = Figure().add_subplot()
    assert ft.plot(subject, view, ax=ax, **options) is ax
    return ax


def names(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.usefixtures("graphviz")
def test_modes_fall_on_a_log_scale_with_a_marker_for_each_status():
    ax = plotted(SYSTEM, "modes")
    assert ax.get_xscale() == "log" and ax.yaxis_inverted()
    assert names(ax) == ["c", "none failed", "b", "b, c", "a", "a, c", "a, b", "a, b, c"]
    lines = dict(zip(legend(ax), ax.lines, strict=True))
    assert list(lines["operational"].get_xdata()) == pytest.approx([0.36, 0.36, 0.09])
    assert list(lines["failure"].get_xdata()) == pytest.approx([0.09, 0.04, 0.04, 0.01, 0.01])
    assert lines["failure"].get_marker() != lines["operational"].get_marker()


def test_rare_failure_modes_are_not_crowded_out():
    system = ft.System(ft.atleast(5, [ft.Event(n, 1e-3) for n in range(50)]))
    assert legend(plotted(system, "modes")) == ["operational", "failure"]
    assert "32 of 1.13e15 modes" in ft.picture(system, "modes").left_out[0]
    ranked = plotted(system, "modes", limit=200)
    assert ranked.get_yscale() == "log" and sum(len(line.get_xdata()) for line in ranked.lines) == 200


def test_modes_of_probability_zero_and_missing_modes_are_mentioned():
    modes = eosa.EventSystem({"up": ("operational", 0.5), "never": ("failure", 0.0)})
    with pytest.warns(ft.AnalysisWarning, match="incomplete"):
        text = prose(ft.picture(modes, "modes"))
    assert "1 mode of probability 0" in text and "incomplete" in text


@pytest.mark.usefixtures("graphviz")
@pytest.mark.parametrize(
    ("measure", "expected"),
    [(None, [0.09 / 0.19] * 3), ("birnbaum", [0.9, 0.45, 0.18]), ("fussell_vesely", [0.1 / 0.19] * 3)],
)
def test_importance_is_ranked(measure, expected):
    ax = plotted(SYSTEM, "importance", measure=measure)
    assert names(ax) == ["a", "b", "c"] and [bar.get_width() for bar in ax.patches] == pytest.approx(expected)


def test_infinite_and_negative_importance():
    ax = plotted(ft.System.fails_when("a & (b | c)", 0.5).importance(), measure="rrw", limit=2)
    assert [text.get_text() for text in ax.texts][:2] == ["∞", "1.5"] and "2 greatest of 3" in ax.texts[
        -1
    ].get_text()
    ax = plotted(ft.System.fails_when("a & ~b", 0.25), "importance", measure="birnbaum")
    assert [bar.get_width() for bar in ax.patches] == [0.75, -0.25] and ax.get_xlim()[0] < -0.25


def test_importance_factors_of_a_linear_limit_state():
    ax = plotted(LimitStateModel({"R": Normal(20, 3), "S": Normal(10, 4)}, {"g": "R - S"}), "importance")
    assert names(ax) == ["S", "R"] and [bar.get_width() for bar in ax.patches] == pytest.approx([0.64, 0.36])


def test_unavailability_over_time():
    (line,) = plotted(ft.Event("a", rate=0.01), times=[100, 0, 50]).lines
    assert list(line.get_xdata()) == [0, 50, 100]
    assert list(line.get_ydata()) == pytest.approx([0, 1 - math.exp(-0.5), 1 - math.exp(-1)])
    tree = ft.EventTree("i", {"f": ft.Event("a", rate=0.01)}, {"_ok": {"f": "works"}, "bad": {"f": "fails"}})
    assert legend(plotted(ft.unavailability(tree, [0, 50]))) == ["_ok", "bad"]
    with pytest.raises(ft.InputError, match="--times"):
        ft.picture(SYSTEM, "unavailability")


def test_uncertainty_of_a_system_and_of_sequences():
    event = ft.Event("a", ft.laws.uniform(0.1, 0.3))
    ax = plotted(event, "uncertainty", samples=2000)
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)
    marks = {
        name.partition(":")[0]: line.get_xdata()[0] for name, line in zip(legend(ax), ax.lines, strict=True)
    }
    assert marks == pytest.approx(
        {"mean": 0.2, "point value": 0.2, "5%": 0.11, "50%": 0.2, "95%": 0.29}, rel=0.01
    )
    tree = ft.EventTree("i", {"f": event}, {"bad": {"f": "fails"}, "ok": {"f": "works"}}, frequency=10)
    ax = plotted(ft.uncertainty(tree, samples=2000))
    ranges = [segment[:, 0] for segment in ax.collections[0].get_segments()]
    assert names(ax) == ["ok", "bad"] and np.allclose(ranges, [[7.1, 8.9], [1.1, 2.9]], rtol=0.01)


def test_a_sweep_has_a_curve_for_each_setting_of_the_other_parameters():
    result = sweep(
        lambda given: {"reliability": given["a"] * given["b"]}, {"a": [0.5, 1], "b": [0.2, 0.4, 0.6]}
    )
    ax = plotted(result, measure="reliability")
    assert legend(ax) == ["a = 0.5", "a = 1"] and (ax.get_xlabel(), ax.get_ylabel()) == ("b", "reliability")
    assert np.allclose([line.get_ydata() for line in ax.lines], [[0.1, 0.2, 0.3], [0.2, 0.4, 0.6]])
    with pytest.raises(ft.InputError, match=r"no measure 'relability'.*Did you mean"):
        ft.picture(result, measure="relability")


def test_a_sweep_shows_the_entropies_and_its_gaps():
    with pytest.warns(ft.AnalysisWarning):
        result = sweep(ft.load(example_path("piles-5")), {"corner": [0.9, 0.933016, 0.94]}, hold="centre")
        ax = plotted(result)
    assert legend(ax) == ["redundancy", "robustness"] and ax.get_xlim()[0] <= 0.9
    assert np.isnan(ax.lines[0].get_ydata()[0]) and list(ax.lines[1].get_ydata()[1:]) == list(
        result["robustness"][1:]
    )
    assert "without an answer" in ax.texts[-1].get_text()
