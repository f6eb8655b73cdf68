import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosa import InputError
from faulttree.formats.numerals import decimal_marks, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,5", 0.5),
        ("0,001", 0.001),
        (",5", 0.5),
        ("5.", 5),
        ("5%", 0.05),
        ("0,07 %", 0.0007),
        ("1,2E-03", 0.0012),
        ("1,234E-03", 0.001234),
        ("1,234%", 0.01234),
        ("\u22122,5e\u22121", -0.25),
        ("+3", 3),
        ("1\u00a0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234", 1.234),
    ],
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        ".",
        "%",
        "nan",
        "inf",
        "1_0",
        "1,2,3",
        "1.2.3",
        "1 2",
        "1,234,5",
        "0x1",
        "1/2",
        "e5",
        "<0.1",
        "1e999",
        "1e-999",
    ],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match=r"not a number|beyond the range"):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "around", "value"), [("1,234", "0,5", 1.234), ("1,234", "0.5", 1234), ("1.234", "0.5", 1.234)]
)
def test_the_numbers_around_settle_a_doubt(text, around, value):
    assert parse_number(text, marks=lambda: decimal_marks([text, around])) == value


@pytest.mark.parametrize(
    ("text", "around"), [("1,234", ["7"]), ("1.234", ["0,5"]), ("1,234", ["0,5", "0.5"])]
)
def test_a_doubt_that_remains_is_refused(text, around):
    with pytest.raises(InputError, match=r"ambiguous.*Write 1234 or 1.2340"):
        parse_number(text, marks=lambda: decimal_marks([text, *around]))


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_every_float_comes_back_exactly(value, mark):
    assert parse_number(repr(value).replace(".", mark), marks=lambda: {mark}) == value
