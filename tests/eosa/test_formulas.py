import math
import pickle
import random

import numpy as np
import pytest

from eosa.errors import InputError
from eosa.formulas import FUNCTIONS, MAX_DEPTH, MAX_LENGTH, Formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2**2", -4),
        ("2**-1", 0.5),
        ("2**3**2", 512),
        ("2^3", 8),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("2 * -3 + +1", -5),
        ("1_000 + .5e1", 1005),
        ("min(3, 1, 2) + max(1, 2)", 3),
        ("where(1 < 2 and not 2 <= 1, 5, 6)", 5),
        ("(1 < 2) + (1 < 2)", 2),
        ("atan2(1, 1) * 4 - pi", 0),
        ("where(1 > 2, sqrt(-1), 7)", 7),
        ("-1 > 0 and log(-1) < 1", 0),
    ],
)
def test_binds_as_python_does(text, expected):
    assert Formula(text).value() == expected


def test_functions_agree_with_the_math_module():
    for name, (least, _) in FUNCTIONS.items():
        reference = getattr(math, name.replace("arc", "a"), None)
        if reference:
            arguments = (0.3, 0.7)[:least]
            text = f"{name}({', '.join(map(str, arguments))})"
            assert Formula(text).value() == pytest.approx(reference(*arguments))


@pytest.mark.parametrize(
    "text",
    ["min(1, y)", "max(y, 1)", "y < 1", "where(y < 1, 1, 2)", "y**0", "1**y", "not y", "1 and y", "0 or y"],
)
def test_an_undefined_value_is_never_hidden(text):
    result = Formula(text.replace("y", "sqrt(x)"))({"x": np.array([-1.0, 4.0])})
    assert np.isnan(result).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x.__class__", "__class__"),
        ("__import__(x)", "unknown function '__import__'"),
        ("x[0]", "not arithmetic"),
        ("'x'", "not arithmetic"),
        ("lambda: 1", "not arithmetic"),
        ("1 if x else 2", "lacks an operator before 'if'"),
        ("2x", "lacks an operator"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("min(x)", "at least 2"),
        ("sqrt(x, x)", "instead of 1"),
        ("1 < x < 2", "chains"),
        ("1 < x == 2", "chains"),
        ("(x", "never closed"),
        ("x)", "stray"),
        ("(x, x)", "stray"),
        ("x +", "ends too early"),
        (" ", "empty"),
        ("1e999", "too large"),
        ("lod", "Did you mean 'load'"),
        pytest.param("(" * (MAX_DEPTH + 1) + "x" + ")" * (MAX_DEPTH + 1), "nested", id="brackets"),
        pytest.param("-" * 5000 + "x", "nested", id="signs"),
        pytest.param("x+" * MAX_LENGTH + "x", "characters", id="long"),
    ],
)
def test_refuses_what_is_not_arithmetic(text, words):
    with pytest.raises(InputError, match=words):
        Formula(text, names=["x", "load"])


def test_a_tower_of_powers_is_merely_too_large():
    with pytest.raises(InputError, match="too large"):
        Formula("9**9**9**9").value()


def test_a_long_sum_evaluates_and_pickles():
    formula = pickle.loads(pickle.dumps(Formula("+".join(["x"] * 10_000))))
    assert formula.value({"x": 2}) == 20_000


def test_random_text_is_refused_or_agrees_with_python():
    generator = random.Random(1)
    pieces = ["x", "2.0", "0.5"] * 4 + ["+", "-", "*", "/", "**", "(", ")", "abs(", "<", ",", "not", ".", "["]
    accepted = 0
    for _ in range(20_000):
        text = " ".join(generator.choices(pieces, k=generator.randint(1, 8)))
        try:
            value = Formula(text)({"x": 1.5})
        except InputError:
            continue
        if math.isfinite(value) and "+ not" not in text:
            try:
                expected = eval(text, {"x": 1.5})
            except ZeroDivisionError:
                continue
            accepted += 1
            assert value == pytest.approx(float(expected)), text
    assert accepted > 1000
