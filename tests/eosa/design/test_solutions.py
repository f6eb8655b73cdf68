import math
import pickle
from statistics import NormalDist

import numpy as np
import pytest
from design_models import entropy, series

from eosa import AnalysisWarning, Budget, ConvergenceError, EventSystem, InputError, ResourceError
from eosa.design import UnattainableError, solve
from eosa.limit_states import LimitStateModel, Normal


def pair(given):
    return series({"a": given["r"], "b": given["r"]})


def hump(given):
    return {"reliability": 0.95 - (given["x"] - 0.53) ** 2}


def test_the_solution_is_the_closed_form_with_all_its_figures():
    found = solve(pair, "r", reliability=0.81, bounds=(0, 1), measures={"cost": "2 * r"})
    assert (found.value, found["cost"], found.reliability) == pytest.approx((0.9, 1.8, 0.81), rel=1e-10)
    assert found.robustness == pytest.approx(entropy(0.09, 0.09, 0.01))
    assert (found.parameter, found.method, found.warnings, found.value_interval) == ("r", "exact", (), None)
    assert pickle.loads(pickle.dumps(found)) == found
    assert "robustness" in str(found) and "<table>" in found._repr_html_()


@pytest.mark.parametrize("target", [0.3, 1e-6, 1e-30, 1e-250])
@pytest.mark.parametrize("search", [{"bounds": (0, 1)}, {"start": 0.01}, {"bounds": (1e-200, 0.9)}])
@pytest.mark.parametrize("side", ["failure_probability", "reliability"])
def test_rare_targets_keep_their_digits(target, search, side):
    found = solve(lambda given: {side: given["q"] ** 2 / 2}, "q", **{side: target}, **search)
    assert found.value == pytest.approx(math.sqrt(2 * target), rel=1e-10, abs=0)


@pytest.mark.parametrize("start", [1e-3, 7, 1e4, 0])
def test_a_model_that_is_not_yet_analysed_is_solved_for_a_beta(start):
    def bar(given):
        return LimitStateModel({"R": Normal(given["mean"], 0.8), "S": Normal(7, 0.6)}, {"g": "R - S"})

    def unchecked(given):
        return bar(given).analyze(method="form", check=False)

    found = solve(bar if start == 7 else unchecked, "mean", beta=3.8, start=start)
    assert found.value == pytest.approx(7 + 3.8, rel=1e-7)  # β = (mean − 7) / 1
    assert found.failure_probability == pytest.approx(NormalDist().cdf(-3.8))


def test_a_negative_start_is_followed_away_from_zero():
    found = solve(lambda given: {"failure_probability": math.exp(given["x"])}, "x", beta=0, start=-0.1)
    assert found.value == pytest.approx(-math.log(2))


def test_the_reliability_of_an_incomplete_system_is_not_one_less_its_failure_probability():
    def table(given):
        return EventSystem({"works": ("operational", given["p"]), "fails": ("failure", 0.01)})

    with pytest.warns(AnalysisWarning, match="incomplete"):
        assert solve(table, "p", reliability=0.9, bounds=(0.5, 0.99)).value == pytest.approx(0.9)


@pytest.mark.parametrize("search", [{"bounds": (0, 1)}, {"start": 0.5}, {"bounds": (-3, 7)}])
def test_an_unattainable_target_gives_the_attainable_range(search):
    with pytest.raises(UnattainableError, match=r"reliability of 0\.99 is unattainable.* to 0\.9") as caught:
        solve(lambda given: series({"a": given["a"], "b": 0.9}), "a", reliability=0.99, **search)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.attainable == pytest.approx((0, 0.9), abs=1e-8)
    assert error.searched == pytest.approx((0, 1), abs=1e-8)


def test_a_parameter_without_effect_is_named_as_such():
    with pytest.raises(UnattainableError, match=r"it is 0\.5 throughout"):
        solve(lambda given: {"reliability": 0.5}, "x", reliability=0.9, start=1)


def test_a_solution_beside_the_edge_of_the_model_is_found():
    def limited(given):
        if given["x"] > 2.7:
            raise InputError("Too great.")
        return {"reliability": given["x"] / 3}

    assert solve(limited, "x", reliability=0.899, start=1).value == pytest.approx(2.697)


@pytest.mark.parametrize("drop", [0.04, 1e-6])
def test_both_solutions_around_a_peak_are_reported_even_between_scanned_points(drop):
    with pytest.warns(AnalysisWarning, match="also met at x"):
        found = solve(hump, "x", reliability=0.95 - drop, bounds=(0, 1), start=1)
    assert (found.value, *found.other_values) == pytest.approx((0.53 + drop**0.5, 0.53 - drop**0.5))


def test_the_attainable_range_reaches_a_peak_inside_the_bounds():
    with pytest.raises(UnattainableError) as caught:
        solve(hump, "x", reliability=0.96, bounds=(0, 1))
    assert caught.value.attainable == pytest.approx((0.95 - 0.53**2, 0.95), rel=1e-9)


def test_a_jump_across_the_target_is_no_solution():
    with pytest.raises(ConvergenceError, match=r"jumps from 0\.9 to 0\.999 at 2"):
        solve(lambda given: {"reliability": 0.9 if given["x"] < 2 else 0.999}, "x", reliability=0.99, start=1)


def test_a_target_finer_than_the_parameter_can_be_is_reported():
    with pytest.warns(AnalysisWarning, match="met only to a relative error"):
        solve(lambda given: {"reliability": given["r"]}, "r", failure_probability=1e-12, bounds=(0, 1))


def test_the_interval_of_a_sampled_solution_holds_the_true_one():
    def covers(seed):
        loads = np.random.default_rng(seed).exponential(size=20_000)

        def sampled(given):
            p = float(np.mean(loads > given["area"]))
            return {"failure_probability": p, "standard_error": math.sqrt(p * (1 - p) / len(loads))}

        low, high = solve(sampled, "area", failure_probability=0.05, start=1).value_interval
        assert high - low < 0.25  # about 4 / √1000
        return low < math.log(20) < high

    assert sum(map(covers, range(60))) >= 54


def test_a_spent_budget_ends_the_search():
    with Budget(timeout=1e-9), pytest.raises(ResourceError):
        solve(pair, "r", reliability=0.81, bounds=(0, 1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": (0, 1)}, "Give a target"),
        ({"reliability": 0.9, "beta": 3}, "reliability and beta are given together"),
        ({"reliability": 1, "start": 0.5}, "by its failure probability"),
        ({"reliability": 99, "start": 0.5}, "above 0 and below 1"),
        ({"failure_probability": math.nan}, "finite number"),
        ({"beta": 50}, "from -37 to 37"),
        ({"reliability": 0.9}, "Give bounds for 'r'"),
        ({"reliability": 0.9, "bounds": (1, 0)}, "the first must be the lower"),
        ({"reliability": 0.9, "bounds": 1}, "give two numbers"),
        ({"reliability": 0.9, "bounds": (0, math.inf)}, "finite number"),
        ({"reliability": 0.9, "bounds": (2, 3)}, "must lie from 0 to 1"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(pair, "r", **options)


def test_an_unknown_parameter_of_a_function_is_refused():
    with pytest.raises(InputError, match="asks for the parameter 'r', and is given 'x'"):
        solve(pair, "x", reliability=0.9, bounds=(0, 1))
