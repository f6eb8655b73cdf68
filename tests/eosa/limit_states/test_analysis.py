"""The frame's figures are the paper's, recomputed by an independent FORM and by quadrature."""

import math
from concurrent.futures import ProcessPoolExecutor

import pytest
from scipy.special import ndtr
from structures import frame, standard, unchecked

from eosa import AnalysisWarning, ConvergenceError, InputError, NoAnswerError
from eosa.limit_states import LimitStateModel, Normal, Uniform

pytestmark = pytest.mark.filterwarnings("error::eosa.errors.AnalysisWarning", "error::RuntimeWarning")


@pytest.mark.parametrize(
    ("partition", "probability", "robustness", "count"),
    [
        ("exact", 4.641899e-3, 1.722830, 7),
        ("pairwise", 4.640752e-3, 1.723699, 6),
        ("independent", 5.604180e-3, 1.212445, 7),
        ("exclusive", 5.612340e-3, 1.197717, 3),
        ("inclusive", 3.346086e-3, 1.334527, 3),
    ],
)
def test_frame_partitions(partition, probability, robustness, count):
    result = unchecked(frame(), partition=partition)
    assert result.failure_probability == pytest.approx(probability, rel=2e-6)
    assert result.modes.failure_probability() == pytest.approx(probability, rel=2e-6)
    assert result.modes.robustness() == pytest.approx(robustness, rel=2e-6)
    assert result.modes.failure.count() == count
    for name, own in result.probabilities.items():
        assert result.modes.where(name).probability() == pytest.approx(own, rel=1e-5)
    assert result.check is None and "unchecked" in repr(result)


def test_frame_passes_its_check():
    with pytest.warns(AnalysisWarning, match="confirms FORM's total, but not its modes"):
        result = frame().analyze()
    assert (result.method, result.check.agrees, len(result.warnings)) == ("form", True, 1)
    assert result.betas == pytest.approx({"sway": 2.7118, "combined": 2.8825, "beam": 3.4375}, abs=5e-5)
    assert result.bounds.ditlevsen == pytest.approx((4.6408e-3, 4.6419e-3), abs=5e-8)
    pair = result.pairs().to_records()[0]
    both = result.modes.where("sway & combined").probability()
    assert pair["probability"] == pytest.approx(both, rel=1e-5)
    assert pair["dependence"] == pytest.approx(both / result.probabilities["combined"], rel=1e-5)


def test_the_papers_design_of_the_frame():
    result = unchecked(frame([82.5, 115, 35, 290, 82.5]), partition="pairwise")
    assert result.modes.robustness() == pytest.approx(2.1228, abs=5e-5)


@pytest.mark.parametrize("scheme", ["auto", "subset", "latin-hypercube"])
def test_frame_by_sampling(scheme):
    result = frame().analyze(method="sampling", scheme=scheme, target_cov=0.025)
    assert result.failure_probability == pytest.approx(4.8641e-3, rel=0.075)
    assert result.modes.failure_probability() == pytest.approx(result.failure_probability)


def test_processes_give_the_same_numbers():
    with ProcessPoolExecutor(2) as executor:
        shared = frame().analyze(method="sampling", target_cov=0.05, executor=executor)
    assert shared.interval == frame().analyze(method="sampling", target_cov=0.05).interval


@pytest.mark.parametrize("method", ["form", "sampling"])
def test_mixed_logic_gives_every_mode(method):
    """Independent limit states, so each mode is a product; the operational ones are rare too."""
    chances = {"a": ndtr(-3), "b": ndtr(-2.5), "c": ndtr(-4.2)}
    model = standard({"a": "3 - x1", "b": "1e-9 * (2.5 - x2)", "c": "4.2 - x3"}, 3, fails_when="a & b | c")
    result = model.analyze(method=method)
    assert result.modes.count() == 8 and result.bounds is None
    assert result.modes.probability() == pytest.approx(1, abs=1e-9)
    for mode in result.modes.list_modes(limit=5):
        exact = math.prod(p if name in mode.failed else 1 - p for name, p in chances.items())
        assert mode.status == (
            "failure" if {"a", "b"} <= mode.failed or "c" in mode.failed else "operational"
        )
        allowed = 4 * result.mode_estimates[mode.name].standard_error if result.sample else 1e-6 * exact
        assert abs(mode.probability - exact) <= allowed < 0.3 * exact


@pytest.mark.parametrize(
    ("formula", "exact", "words"),
    [
        ("3 - abs(x1)", 2 * ndtr(-3), "further design point"),
        ("max(3 - x1, 3 - x2)", ndtr(-3) ** 2, "Changed to sampling"),
        ("where(x1 > 4, -1, 1)", ndtr(-4), "no design point"),
        ("16 - x1**2 - x2**2", math.exp(-8), "not within 10%"),
    ],
)
def test_by_default_a_wrong_form_gives_way_to_sampling(formula, exact, words):
    with pytest.warns(AnalysisWarning, match=words):
        result = standard(formula).analyze()
    assert result.method == "sampling" and words in result.warnings[0]
    assert result.failure_probability == pytest.approx(exact, rel=0.04)


def test_a_method_that_is_asked_for_stands_with_a_warning():
    with pytest.warns(AnalysisWarning, match="Do not rely"):
        result = standard("3 - abs(x1)").analyze(method="form")
    assert result.failure_probability == pytest.approx(ndtr(-3))
    assert not result.check.agrees


def test_a_rare_reliability_is_what_gets_checked():
    with pytest.warns(AnalysisWarning, match="a reliability of"):
        result = standard("abs(x1) - 9").analyze()
    assert result.reliability == pytest.approx(2 * ndtr(-9), rel=0.04, abs=0)


def test_a_wrong_minor_mode_is_reported():
    with pytest.warns(AnalysisWarning) as caught:
        result = standard({"main": "2 - x1", "minor": "3.3 - x2 + 2 * x1**2"}).analyze()
    assert result.method == "form"
    assert "limit state 'minor'" in str(caught[0].message)


def test_a_surface_that_only_touches_zero_is_not_believed():
    model = LimitStateModel({"x": Normal(0, 1)}, {"g": "(x - 2)**2 + 1e-30"})
    with pytest.raises(ConvergenceError, match="None of"):
        model.analyze(max_samples=20_000)


def test_a_limit_state_that_cannot_fail_leaves_the_others():
    model = LimitStateModel({"x": Uniform(0, 1), "y": Normal(0, 1)}, {"never": "x + 1", "g": "3 - y"})
    with pytest.warns(AnalysisWarning, match="'never'"):
        result = model.analyze()
    assert result.failure_probability == pytest.approx(ndtr(-3), rel=0.04)
    assert result.probabilities["never"] == 0 < result.estimates["never"].interval[1]


def test_undefined_points_count_as_failures():
    with pytest.warns(AnalysisWarning, match=r"'g' is undefined at a share of 3\.\d+e-05"):
        result = standard("sqrt(x1 + 4) - 0.5").analyze(method="sampling")
    assert result.failure_probability == pytest.approx(ndtr(-3.75), rel=0.04)
    assert result.undefined == pytest.approx(ndtr(-4), rel=0.08)


def test_many_limit_states():
    model = standard({f"g{i}": f"3.5 - x{i}" for i in range(1, 14)}, 13)
    exact = 1 - ndtr(3.5) ** 13
    with pytest.raises(InputError, match=r"up to 12 limit states.*'sampling'.*'pairwise'"):
        model.analyze(method="form")
    assert model.analyze(partition="pairwise").failure_probability == pytest.approx(exact, rel=1e-4)
    with pytest.warns(AnalysisWarning) as caught:
        assert model.analyze(target_cov=0.02).failure_probability == pytest.approx(exact, rel=0.08)
    assert "modes seen in the sample" in str(caught[1].message)


def test_partitions_say_when_they_mislead():
    alike = standard(dict.fromkeys("abcd", "3 - x1"))
    with pytest.warns(AnalysisWarning) as caught:
        result = alike.analyze(partition="pairwise")
    assert result.failure_probability == pytest.approx(6 * ndtr(-3))
    assert "several times too large" in str(caught[0].message)
    assert "true correlations give 0.00135" in str(caught[1].message)
    with pytest.raises(NoAnswerError, match="more than 1"):
        unchecked(standard(dict.fromkeys("abc", "x1")), partition="exclusive")


def test_the_separated_bound_is_withheld_for_opposed_modes():
    assert unchecked(standard({"a": "1 - x1", "b": "1 + x1"})).bounds.separated is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "exact"}, "form, sorm, sampling"),
        ({"partition": "pairwise"}, "needs a series system"),
        ({"partition": "exat"}, "Did you mean 'exact'"),
        ({"check": False}, "name the method"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        standard({"a": "x1", "b": "x2"}, fails_when="a & b").analyze(**options)
