import math
from statistics import NormalDist

import pytest
from design_models import entropy, series

from eosa import AnalysisWarning, EventSystem, InputError
from eosa.design import compare, evaluate, solve
from eosa.levels import MultiLevelSystem

POINT = {"a": 0.9, "b": 0.8}


def ropes(given):
    return MultiLevelSystem(
        ["a", "b"], lambda failed: {"a": 0.5, "b": 0.5} if failed else {"a": 0.1, "b": 0.2}
    )


def test_measures_are_names_formulas_and_functions_that_may_use_each_other():
    measures = {
        "weight": "a + 2*b",
        "risk": lambda trial: trial["weight"] * trial["failure_probability"],
        "share": "relative_robustness",
        "index": "beta",
        "undefined": "sqrt(a - 1)",
        "nothing": "undefined + 1",
    }
    found = evaluate(series, POINT, measures=measures)
    bits = entropy(0.08, 0.18, 0.02)
    expected = [2.5, 0.7, bits / math.log2(3), NormalDist().inv_cdf(0.72), None, None]
    assert list(found.measures.values()) == pytest.approx(expected)
    assert found.to_records()[0]["robustness"] == pytest.approx(bits)


def test_paths_lead_into_the_result_and_entropies_follow_the_base():
    paths = ["levels.0.transitive", "2 * levels.1.collapse", "robustness"]
    found = evaluate(ropes, measures=paths, base=math.e)
    assert list(found.measures.values()) == pytest.approx([0.26, 0.26])
    assert found.robustness == pytest.approx(entropy(0.02, 0.04, 0.09) * math.log(2))
    assert found.entropy == pytest.approx(entropy(0.72, 0.02, 0.04, 0.04, 0.09, 0.09) * math.log(2))


def test_a_truncated_result_keeps_what_it_left_out():
    with pytest.warns(AnalysisWarning, match="not followed"):
        found = evaluate(lambda given: ropes(given).analyze(max_depth=1))
    assert (found.left_out, *found.interval) == pytest.approx((0.26, 0.02, 0.28))
    assert "not followed" in found.warnings[0]


@pytest.mark.parametrize(
    ("build", "parameters", "measures", "message"),
    [
        (series, POINT, ["robustnes"], "Did you mean 'robustness'"),
        (series, POINT, ["failure"], "is a Subsystem, not a number"),
        (series, POINT, ["a +"], "formula"),
        (series, POINT, {"x": "y", "y": "x + 1"}, "defined by itself"),
        (series, POINT, {"x": 3}, "a formula or a function"),
        (series, POINT, {"x": lambda trial: "3"}, "finite number"),
        (series, POINT, {"a": "b"}, "named twice"),
        (series, {"reliability": 1}, None, "name of a figure"),
        (series, {"a": "0.9"}, None, "finite number"),
        (series, [0.9], None, "give a dict"),
        (ropes, {}, ["levels.7.intact"], "no '7'.*There are 0, 1"),
        (series(POINT), {}, None, "has no parameters"),
        (lambda given: 0.99, {}, None, "a float, has no failure_probability"),
        (lambda given: {"reliability": 99}, {}, None, "not a probability"),
        (lambda given: {"reliability": math.nan}, {}, None, "finite number"),
    ],
)
def test_bad_input_is_refused(build, parameters, measures, message):
    with pytest.raises(InputError, match=message):
        evaluate(build, parameters, measures=measures)


@pytest.mark.filterwarnings("error")
def test_designs_of_equal_reliability_are_ranked():
    even = solve(series_with(0.9), "a", reliability=0.81, bounds=(0, 1), measures={"cost": "10 * a"})
    result = compare({"uneven": series({"a": 0.81, "b": 1}), "even": even}, measures=["beta"], base=4)
    assert result.comparable and result.ranking("robustness") == ("even", "uneven")
    assert result["even"].robustness == pytest.approx(entropy(9, 9, 1) / 2)
    first, second = result.to_records()
    assert (first["design"], first["a"], second["cost"]) == ("uneven", None, pytest.approx(9))
    assert first["beta"] == pytest.approx(NormalDist().inv_cdf(0.81))


def series_with(b):
    return lambda given: series({"a": given["a"], "b": b})


@pytest.mark.parametrize("side", ["failure_probability", "reliability"])
def test_reliabilities_that_differ_are_warned_of_however_near_to_certainty(side):
    with pytest.warns(AnalysisWarning, match=r"reliabilities differ.*1e-20 for 'a' and 2e-20 for 'c'"):
        result = compare({"a": {side: 1e-20}, "b": {side: 1.005e-20}, "c": {side: 2e-20}})
    assert not result.comparable and "do not rank" in result.warnings[0]
    assert result.ranking("reliability") == tuple("cba" if side == "reliability" else "abc")
    with pytest.raises(InputError, match="does not rank"):
        result.ranking("redundancy")


@pytest.mark.filterwarnings("ignore::eosa.AnalysisWarning")
def test_equality_allows_for_the_tolerance_and_for_sampling_but_not_for_missing_modes():
    exact, other = {"failure_probability": 0.01}, {"failure_probability": 0.011}
    assert not compare({"a": exact, "b": other}).comparable
    assert compare({"a": exact, "b": other}, tolerance=0.1).comparable
    assert compare({"a": exact, "b": {**other, "standard_error": 0.0006}}).comparable
    partial = EventSystem({"works": ("operational", 0.985), "fails": ("failure", 0.01)})
    result = compare({"a": exact, "b": partial})
    assert not result.comparable and result.warnings[1].startswith("b: The system is incomplete")


def test_different_partitions_are_warned_of():
    with pytest.warns(AnalysisWarning, match=r"different partitions \(exact, pairwise\)"):
        compare({name: {"reliability": 0.9, "partition": name} for name in ("exact", "pairwise")})


def test_a_comparison_needs_two_designs_and_names_a_bad_one():
    with pytest.raises(InputError, match="at least two"):
        compare({"a": series(POINT)})
    with pytest.raises(InputError, match="Design 'b': The result, a str"):
        compare({"a": series(POINT), "b": "model.toml"})
