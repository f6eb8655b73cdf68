import math
import pickle

import numpy as np
import pytest
from scipy import stats
from structures import frame, standard, unchecked

from eosa import AnalysisWarning, InputError
from eosa.limit_states import LimitStateModel, Normal


@pytest.mark.parametrize(
    "function",
    [
        lambda x1, x2: 3 - x1,
        lambda x1, unrelated=3: unrelated - x1,
        lambda **values: 3 - values["x1"],
        pytest.param(lambda x1: 3 - x1 if x1 > 0 else 3 - math.fsum([x1]), id="branches"),
        pytest.param(lambda x1: math.sqrt(4 - x1) - 1, id="raises"),
        pytest.param(lambda x1: (4 - x1) ** 0.5 - 1 if x1 else 1.0, id="complex"),
        pytest.param(lambda x1, x2: 3 + x2 - np.max([x1 + x2]), id="silently wrong on arrays"),
    ],
)
def test_callables(function):
    assert unchecked(standard(function)).betas["g"] == pytest.approx(3)


def test_scipy_distributions():
    result = LimitStateModel({"x": stats.rayleigh()}, {"g": "5 - x"}).analyze()
    assert result.failure_probability == pytest.approx(math.exp(-12.5))


@pytest.mark.parametrize(
    "logic", ["a | b & c", "a ^ b ^ c", "atleast(2, a, b, c)", "~a & (b | False) | c", "atleast(0, a, b) & c"]
)
def test_the_system_margin_follows_the_logic(logic):
    model = standard({"a": "x1", "b": "x2", "c": "x3"}, 3, fails_when=logic)
    margins = np.random.default_rng(0).choice([-1, 0, 2, np.nan], (300, 3))
    assert ((model.system_margin(margins) <= 0) == model.fails(~(margins > 0))).all()


@pytest.mark.parametrize(
    ("logic", "series"),
    [
        ({}, True),
        ({"works_when": "a & b"}, True),
        ({"fails_when": "atleast(1, a, b)"}, True),
        ({"fails_when": "a ^ b"}, False),
        ({"works_when": "a | b"}, False),
    ],
)
def test_series_systems_are_recognised(logic, series):
    assert standard({"a": "x1", "b": "x2"}, **logic).is_series is series


def test_an_unused_limit_state_is_reported():
    with pytest.warns(AnalysisWarning, match="does not use 'b'"):
        assert list(standard({"a": "x1", "b": "x2"}, fails_when="a").limit_states) == ["a"]


def test_changed_copies_leave_the_model_alone():
    model = standard("c - x1", constants={"c": 3})
    changed = model.with_constants({"c": 5}).with_variables({"x1": Normal(1, 2)})
    assert [unchecked(m).betas["g"] for m in (changed, model)] == pytest.approx([2, 3])


def test_models_and_results_pickle():
    result = pickle.loads(pickle.dumps(unchecked(pickle.loads(pickle.dumps(frame())))))
    assert result.modes.robustness() == unchecked(frame()).modes.robustness()


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: standard("x1 - x22"), "'g' uses 'x22'.*Did you mean 'x2'"),
        (lambda: standard(lambda x1, load: x1), "'load', an unknown name"),
        (lambda: standard(lambda *x: x[0]), "by name"),
        (lambda: standard("x1 < 3"), "true or false"),
        (lambda: standard(lambda x1: x1 < 3), "true or false"),
        (lambda: standard(lambda x1: None), "must return a number"),
        (lambda: standard(lambda x1: [x1, x1]), "one number"),
        (lambda: standard(lambda x1: int("a")), "raised ValueError"),
        (lambda: standard("1 + 2"), "no random variable"),
        (lambda: standard(3), "not a formula"),
        (lambda: standard({}), "at least one limit state"),
        (lambda: standard("x1", fails_when="h"), "Unknown limit state 'h'"),
        (lambda: standard("x1", fails_when="g", works_when="g"), "not both"),
        (lambda: standard("x1", constants={"x1": 2}), "both a variable and a constant"),
        (lambda: standard("x1", constants={"pi": 2}), "'pi'"),
        (lambda: LimitStateModel({"x": 3}, {"g": "x"}), "Variable 'x'"),
        (lambda: standard("x1").with_variables({"x3": Normal(0, 1)}), "no variable 'x3'"),
    ],
)
def test_bad_models(build, words):
    with pytest.raises(InputError, match=words):
        build()
