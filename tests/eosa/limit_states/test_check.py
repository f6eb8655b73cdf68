"""What a sample says of the modes. Independent planes give every figure as a product of normal tails."""

import math

import numpy as np
import pytest
from scipy.special import entr, ndtr
from structures import frame, standard, unchecked

from eosa import AnalysisWarning

pytestmark = pytest.mark.filterwarnings("error::eosa.errors.AnalysisWarning", "error::RuntimeWarning")


def bits(*probabilities):
    return entr(np.array(probabilities) / sum(probabilities)).sum() / math.log(2)


def test_the_check_shows_how_far_the_frames_modes_are_off():
    """The true figures integrate the horizontal load in closed form and the rest over 2**19 Sobol points."""
    with pytest.warns(AnalysisWarning, match="not its modes.*'combined & beam'"):
        result = frame().analyze(method="form")
    check = result.check
    assert check.agrees and check.modes_differ and "refutes the modes" in repr(result)
    low, high = check.entropy_intervals["robustness"]
    assert result.modes.robustness() < low < 1.8347 < high < 1.95
    assert check.estimates["combined"].probability == pytest.approx(2.708e-3, rel=0.07)
    assert check.mode_estimates["beam"].probability == pytest.approx(1.246e-4, rel=0.25)


@pytest.mark.parametrize("logic", ["a | b | c", "a & b | c", "atleast(2, a, b, c)", "a | b | ~c"])
def test_planes_draw_no_warning(logic):
    planes = {"a": "1 - 0.8*x1 - 0.6*x2", "b": "2.5 - 0.8*x1 - 0.6*x3", "c": "5 - 0.6*x1 - 0.8*x4"}
    check = standard(planes, 4, fails_when=logic).analyze().check
    assert check.agrees and not check.modes_differ and len(check.mode_estimates) == 8


def test_a_wrong_redundancy_is_reported_though_the_total_is_right():
    """Limit state a fails on two sides, and FORM sees one; only that side meets b."""
    model = standard({"a": "min(3 - x1, 3.1 + x1)", "b": "3.5 - x1"}, fails_when="a & b")
    with pytest.warns(AnalysisWarning) as caught:
        result = model.analyze()
    assert result.method == "form" and "the redundancy is" in str(caught[-1].message)
    exact = bits(ndtr(3) - ndtr(-3.1), ndtr(-3) - ndtr(-3.5) + ndtr(-3.1))
    assert result.check.entropy_intervals["redundancy"] == pytest.approx((exact, exact), rel=0.15)


def test_a_partition_that_skews_only_the_entropy_is_reported():
    model = standard({"a": "3 - 0.8*x1 - 0.6*x2", "b": "3.3 - 0.8*x1 - 0.6*x3"}, 3)
    with pytest.warns(AnalysisWarning, match="in the partition 'exclusive': the robustness is"):
        model.analyze(partition="exclusive")


@pytest.mark.parametrize("logic", ["a & b", "a | ~b"])
def test_a_rare_limit_state_is_found_on_both_sides_of_failure(logic):
    """The system's own sample sees b only together with a, or only without it."""
    result = standard({"a": "1 - x1", "b": "5 - x2"}, fails_when=logic).analyze(method="sampling")
    assert result.probabilities["b"] == pytest.approx(ndtr(-5), rel=0.15)
    assert result.modes.failure_probability() == pytest.approx(result.failure_probability)
    assert result.modes.probability() == pytest.approx(1)


def test_among_many_limit_states_one_seen_on_one_side_gets_a_wide_interval():
    others = {f"g{i}": f"{1 + i / 100} - x1" for i in range(12)}
    model = standard({**others, "rare": "5 - x2"}, fails_when=f"rare & ({' | '.join(others)})")
    with pytest.warns(AnalysisWarning, match="modes seen"):
        low, high = model.analyze(method="sampling", target_cov=0.05).estimates["rare"].interval
    assert low < ndtr(-5) < high


def test_a_mode_seen_by_a_few_light_points_keeps_a_safe_upper_limit():
    planes = {"a": "2 - 0.8*x1 - 0.6*x2", "b": "6 - 0.8*x1 - 0.6*x3", "c": "8 - 0.6*x1 - 0.8*x4"}
    model = standard(planes, 4, fails_when="a & b & c")
    exact = unchecked(model).modes.named("b & c").probability()  # by quadrature, exact for planes
    assert model.analyze(method="sampling", target_cov=0.05).mode_estimates["b & c"].interval[1] > exact


def test_the_intervals_of_the_entropies_cover():
    p, q = ndtr(-2.5), ndtr(-3)
    exact = {
        "a | b": ("robustness", bits(p * (1 - q), q * (1 - p), p * q)),
        "a & b": ("redundancy", bits(p * (1 - q), q * (1 - p), (1 - p) * (1 - q))),
    }
    for logic, (measure, value) in exact.items():
        model = standard({"a": "2.5 - x1", "b": "3 - x2"}, fails_when=logic)
        results = [model.analyze(method="sampling", target_cov=0.03, seed=10 * seed) for seed in range(12)]
        intervals = [result.entropy_intervals[measure] for result in results]
        assert sum(low <= value <= high for low, high in intervals) >= 10
        assert all(high - low < 0.3 * value for low, high in intervals)
