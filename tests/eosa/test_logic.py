import pickle
import random
import warnings
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mode_oracle import logic

from eosa import AnalysisWarning, InputError
from eosa.logic import parse, quote

STATES = [dict(zip("abc", values, strict=True)) for values in product((False, True), repeat=3)]


class Bit:
    """A truth value with the operators that Python's own grammar applies."""

    def __init__(self, value):
        self.value = bool(value)

    def __bool__(self):
        return self.value

    def __and__(self, other):
        return Bit(self.value and other)

    def __or__(self, other):
        return Bit(self.value or other)

    def __xor__(self, other):
        return Bit(self.value != bool(other))

    def __invert__(self):
        return Bit(not self.value)


def test_operators_bind_as_in_python():
    generator = random.Random(1)
    for _ in range(300):
        text, sign = "", "or"
        for _ in range(generator.randint(2, 6)):
            prefix = generator.choice(["", "", "~", "not " if sign.isalpha() else "~~"])
            sign = generator.choice(["&", "|", "^", "and", "or"])
            text += f"{prefix}{generator.choice('abc')} {sign} "
        text += "a"
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            program = parse(text)
        for state in STATES:
            assert program.evaluate(state) == bool(eval(text, {k: Bit(v) for k, v in state.items()})), text


@settings(max_examples=60)
@given(logic(list("abc")))
def test_arrays_evaluate_like_single_values(case):
    text, holds = case
    columns = {name: np.array([state[name] for state in STATES]) for name in "abc"}
    expected = [holds({name for name in state if state[name]}) for state in STATES]
    assert parse(text).evaluate(columns).tolist() == expected
    assert [parse(text).evaluate(state) for state in STATES] == expected
    flipped = {name: ~column for name, column in columns.items()}
    assert parse(text).with_names_negated().evaluate(flipped).tolist() == expected


@pytest.mark.parametrize("text", ["a | b and c", "a and b ^ c", "not a & b", "not a | b or c"])
def test_a_mix_of_words_and_symbols_that_may_mislead_warns(text):
    with pytest.warns(AnalysisWarning, match="binds tighter"):
        parse(text)


@pytest.mark.parametrize(
    "text", ["(a | b) and c", "a & b or c", "not (a & b)", "a & not b | c", "a or b | c"]
)
def test_a_mix_with_one_reading_is_quiet(text):
    with warnings.catch_warnings(action="error"):
        assert parse(text).names[:2] == ("a", "b")


def test_not_after_a_symbol_takes_one_operand():
    assert [step[:2] for step in parse("a & not b | c").steps] == [
        step[:2] for step in parse("a & ~b | c").steps
    ]


def test_a_run_of_one_operator_is_one_step():
    assert parse("a | b | atleast(1, c, a,)").steps[-2:] == [("atleast", 2, 1), ("or", 3, 0)]


def test_reserved_words_are_names_only_in_quotes():
    assert parse('"True" & True').steps == [("name", "True", 1), ("const", True, 0), ("and", 2, 0)]


@settings(max_examples=100)
@given(st.text('ab_1 Ž泵"\\\n&(²') | st.sampled_from(["and", "atleast", "false", "1", 'a"\\', "a\n"]))
def test_any_name_survives_quoting(name):
    assert parse(f"~{quote(name)}").names == (name,)


def test_size_and_depth_are_not_limited():
    wide = parse(" | ".join(f"e{i}" for i in range(100_000)))
    assert wide.steps[-1] == ("or", 100_000, 0)
    deep = pickle.loads(pickle.dumps(parse("~(a & " * 20_001 + "b" + ")" * 20_001)))
    assert deep.evaluate({"a": True, "b": True}) is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  ", "is empty"),
        ("a &", "column 4.*ends where a name"),
        ("a && b", "column 4.*expected a name"),
        ("a b", "column 3.*expected an operator.*double quotes"),
        ("pump-a", "column 5.*double quotes"),
        ("1a", "column 1.*double quotes"),
        ("a AND b", "write 'and'"),
        ("(a | b", "column 1.*never closed"),
        ("a | b)", "column 6.*never opened"),
        ('a | "b', "column 5.*quote is never closed"),
        ("a, b", "comma"),
        ("atleast(2, (a, b))", "comma"),
        ("atleast(3, a, b)", "3 of only 2"),
        ("atleast(1.5, a, b)", "whole number"),
        ("atleast(1,)", "expected a name"),
        ("any(a, b)", "only function"),
        ("a |\n b &\n ) c", "line 3, column 2"),
        (3, "must be text"),
    ],
)
def test_bad_logic_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match=r"'pmup' at column 5.*Did you mean 'pump'"):
        parse("a & pmup").evaluate({"a": True, "pump": True})


@pytest.mark.filterwarnings("ignore::eosa.AnalysisWarning")
def test_random_tokens_parse_to_a_sound_program_or_are_refused():
    tokens = [
        "a",
        "a",
        "b",
        "&",
        "|",
        "^",
        "~",
        "(",
        ")",
        ",",
        "not",
        "and",
        "atleast(1,",
        '"',
        "\\",
        "2",
        "True",
    ]
    generator, accepted = random.Random(2), 0
    for _ in range(8000):
        try:
            program = parse(" ".join(generator.choices(tokens, k=generator.randint(1, 7))))
        except InputError:
            continue
        accepted += 1
        assert sum(1 if kind in ("name", "const") else 1 - inputs for kind, inputs, _ in program.steps) == 1
        assert program.evaluate(dict.fromkeys(program.names, True)) in (True, False)
    assert accepted > 200
