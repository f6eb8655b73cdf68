import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from design_models import cables, series

from eosa import AnalysisWarning, ConvergenceError, InputError
from eosa.design import Parametric, optimize

BOX = {"a": (1, 60), "b": (1, 60)}
UNIT = {"a": (0.5, 1), "b": (0.5, 1)}


def constant(given):
    return {"reliability": 0.9}


@pytest.mark.parametrize("limit", [1e-7, 1e-20])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_lightest_design_is_lagrange_s_whatever_the_units(limit, unit):
    best = optimize(
        cables, BOX, minimize=f"{unit} * (a + 3*b)", constraints=f"{limit} >= failure_probability", starts=3
    )
    # For rare failures, each cable takes a share of the probability in proportion to its price.
    assert (best["a"], best["b"]) == pytest.approx((-math.log(limit / 4), -math.log(0.75 * limit)), abs=2e-3)
    assert best.failure_probability <= limit * (1 + 1e-6)
    assert (best.agreeing, best.exact_derivatives, best.warnings) == (3, False, ())


def test_the_most_reliable_design_is_found_where_the_reliability_rounds_to_one():
    best = optimize(
        cables, BOX, maximize="reliability", constraints="weight <= 100", measures={"weight": "a + b"}
    )
    assert (best["a"], best["b"], best["weight"]) == pytest.approx((50, 50, 100), rel=1e-4)


def test_the_most_robust_series_system_has_equal_members_and_repeats_on_an_executor():
    options = {"maximize": "robustness", "constraints": "reliability == 0.81", "starts": 4, "seed": 3}
    best = optimize(series, UNIT, **options)
    assert (best["a"], best["b"]) == pytest.approx((0.9, 0.9), abs=1e-4)
    with ThreadPoolExecutor(2) as executor:
        assert optimize(series, UNIT, **options, executor=executor) == best
    assert optimize(series, UNIT, **{**options, "seed": 4}).runs[0].start != best.runs[0].start


def test_several_starts_pass_a_local_optimum():
    def wells(trial):
        return (trial["x"] ** 2 - 1) ** 2 + 0.1 * trial["x"]

    roots = sorted(np.roots([4, 0, -4, 0.1]).real)
    near = {"minimize": wells, "start": {"x": 1}}
    assert optimize(constant, {"x": (-2, 2)}, **near, starts=1)["x"] == pytest.approx(roots[2], abs=1e-4)
    assert optimize(constant, {"x": (-2, 2)}, **near)["x"] == pytest.approx(roots[0], abs=1e-4)


@pytest.mark.parametrize(("bounds", "best"), [((1e-12, 0.1), 1e-9), ((0.5, 1 - 1e-12), 1 - 1e-9)])
def test_a_range_over_many_orders_of_magnitude_is_resolved(bounds, best):
    found = optimize(constant, {"p": bounds}, minimize="(log10(min(p, 1 - p)) + 9)^2", starts=2)["p"]
    assert found == pytest.approx(best, abs=1e-11)


def test_a_symmetric_start_does_not_end_on_a_saddle():
    best = optimize(
        constant, UNIT, minimize="a * b", constraints="a + b == 1.5", start={"a": 0.6, "b": 0.6}, starts=1
    )
    assert sorted(best.parameters.values()) == pytest.approx([0.5, 1])


def test_chained_constraints_and_constraints_between_measures_bind():
    best = optimize(constant, BOX, maximize="a - b", constraints=["2 <= a / b <= 3", "a <= 30 - b"], starts=2)
    assert (best["a"], best["b"]) == pytest.approx((22.5, 7.5))


def test_a_region_without_answers_is_stepped_around():
    bounds = {"a": (0.5, 1.3), "b": (0.5, 1.3)}
    best = optimize(series, bounds, minimize="a + b", constraints="reliability >= 0.81")
    assert best.objective == pytest.approx(1.8) and "failed" in {run.status for run in best.runs}


def test_an_infeasible_problem_is_not_presented_as_a_design():
    with pytest.raises(
        ConvergenceError, match=r"No design was found; the runs ended 3 infeasible.*impossible"
    ):
        optimize(cables, BOX, minimize="a", constraints=["reliability >= 0.999", "a + b <= 4"], starts=3)


def test_an_unconverged_search_is_not_presented_as_a_design():
    with pytest.raises(ConvergenceError, match=r"2 unconverged.*Iteration limit"):
        optimize(constant, BOX, minimize="(a - 9)^4 + (a - b^2)^2", max_iterations=2, starts=2)


def test_a_better_run_that_did_not_converge_is_warned_of():
    with pytest.warns(AnalysisWarning, match="did not converge reached"):
        wells = "min((x - 0.9)^2 + 5, 10 * (x + 0.5)^4)"
        best = optimize(
            constant, {"x": (-1, 1)}, minimize=wells, start={"x": 0.9}, max_iterations=2, starts=4
        )
    assert best["x"] == pytest.approx(0.9)


class Hopeful(Parametric):
    """Drafts take the failure probability for `factor` times what it is."""

    def __init__(self, factor):
        self.factor = factor

    def __call__(self, given):
        warnings.warn("Checked.", AnalysisWarning, stacklevel=1)
        return cables(given)

    def draft(self, given):
        warnings.warn("Unchecked.", AnalysisWarning, stacklevel=1)
        return {"failure_probability": self.factor * math.exp(-given["a"])}


def test_the_final_design_is_analysed_in_full_and_keeps_only_its_own_reservations():
    problem = {"bounds": {"a": (1, 20)}, "minimize": "a", "constraints": "reliability >= 0.999", "starts": 2}
    with pytest.warns(AnalysisWarning) as raised:
        assert optimize(Hopeful(1), **problem).warnings == ("Checked.",)
    assert len(raised) == 1
    with pytest.raises(ConvergenceError, match=r"stands a full analysis.*reliability = 0\.998"):
        optimize(Hopeful(0.5), **problem)


def test_a_sampled_optimum_says_that_it_is_rough():
    loads = np.random.default_rng(1).exponential(size=40_000)

    def sampled(given):
        p = float(np.mean(loads > given["a"]))
        return {"failure_probability": p, "standard_error": math.sqrt(p / len(loads)), "method": "sampling"}

    with pytest.warns(AnalysisWarning, match="rough"):
        best = optimize(sampled, {"a": (1, 5)}, minimize="a", constraints="reliability >= 0.95", starts=2)
    assert best["a"] == pytest.approx(math.log(20), abs=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": None}, "either minimize or maximize"),
        ({"maximize": "a"}, "either minimize or maximize"),
        ({"minimize": "weight"}, "no measure or parameter 'weight'"),
        ({"minimize": "robustness"}, "'robustness' has no finite value"),
        ({"constraints": "reliability > 0.9"}, "<=, >= or =="),
        ({"constraints": "reliability"}, "<=, >= or =="),
        ({"constraints": [lambda trial: 0]}, "Name a function in `measures`"),
        ({"constraints": "reliability >= 99"}, "above 0 and below 1"),
        ({"constraints": "reliabilty >= 0.9"}, "Did you mean 'reliability'"),
        ({"bounds": {}}, "bounds of each free parameter"),
        ({"bounds": {"a": (2, 2)}}, "must be the lower"),
        ({"start": {"c": 1}}, "'c', which has no bounds"),
        ({"start": {"a": 99}}, "outside its bounds"),
        ({"starts": 0}, "at least 1"),
        ({"tolerance": 0}, "between 0 and 1"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        optimize(cables, **{"bounds": BOX, "minimize": "a", **options})
